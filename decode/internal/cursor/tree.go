package cursor

import (
	"context"

	"cifoscope/annotate"
)

// A tree collects the nodes of a recording cursor.
type tree struct {
	nodes   []annotate.Node // the open groups, each followed by its children so far
	open    []int           // where in nodes the open groups are
	current *annotate.Node  // the node that was added or closed last; nil if that made none
	store   []annotate.Node // where the children of closed groups go, many to an allocation
}

func (t *tree) add(f *annotate.Field, span annotate.Span) *annotate.Node {
	t.nodes = append(t.nodes, annotate.Node{Field: f, Span: span})
	t.current = &t.nodes[len(t.nodes)-1]
	return t.current
}

func (t *tree) close(pos int64) {
	at := t.open[len(t.open)-1]
	t.open = t.open[:len(t.open)-1]
	children := t.nodes[at+1:]
	if len(children) == 0 {
		t.nodes, t.current = t.nodes[:at], nil
		return
	}
	if cap(t.store)-len(t.store) < len(children) {
		t.store = make([]annotate.Node, 0, max(len(children), min(2*cap(t.store), 256), 16))
	}
	from := len(t.store)
	t.store = append(t.store, children...)
	t.nodes, t.current = t.nodes[:at+1], &t.nodes[at]
	t.current.Children = t.store[from:len(t.store):len(t.store)]
	t.current.Span.Len = pos - t.current.Span.Start
}

// Open starts a group, which Close ends. A group with no children is dropped.
func (c *Cursor) Open(f *annotate.Field) {
	if c.tree != nil {
		c.openGroup(f)
	}
}

func (c *Cursor) openGroup(f *annotate.Field) {
	c.tree.open = append(c.tree.open, len(c.tree.nodes))
	c.tree.add(f, c.Since(c.pos))
}

// Close ends the group that was opened last.
func (c *Cursor) Close() {
	if c.tree != nil {
		c.tree.close(c.pos)
	}
}

// The methods below add to the current node: the leaf that was read last, or
// the group that was closed last. They cost nothing unless the cursor records.

// Label sets the summary of the current node to a text that is at hand.
func (c *Cursor) Label(text string) {
	if c.tree != nil && c.tree.current != nil {
		c.tree.current.Text = text
	}
}

// Describe sets the summary of the current node. It calls text only if needed.
func (c *Cursor) Describe(text func() string) {
	if c.tree != nil && c.tree.current != nil {
		c.tree.current.Text = text()
	}
}

// Derive says what the current node comes to, for its field's Show and Work.
func (c *Cursor) Derive(v int64) {
	if c.tree != nil && c.tree.current != nil {
		c.tree.current.Derived = v
	}
}

// Point makes the current node a pointer to a file bit. An empty name means
// this file.
func (c *Cursor) Point(file string, bit int64) {
	if c.tree != nil && c.tree.current != nil {
		c.tree.current.Target = &annotate.Target{File: file, Bit: bit}
	}
}

// PointWithin makes the current node a pointer to a position of the cursor.
func (c *Cursor) PointWithin(pos int64) {
	if c.tree != nil {
		c.Point("", c.layout.FileBit(pos))
	}
}

// Aside adds a leaf with no bits, for something that follows from the file but
// is not stored in it.
func (c *Cursor) Aside(f *annotate.Field) {
	if c.tree != nil && !c.failed {
		c.tree.add(f, c.Since(c.pos))
	}
}

// Branch adds a group of known extent that is decoded only when it is opened,
// by a cursor of its own. It leaves this cursor where it is. A cursor that
// only checks runs decode at once. Since decode may run later, often and
// concurrently, it must not change what it captures.
func (c *Cursor) Branch(f *annotate.Field, span annotate.Span, decode func(*Cursor)) {
	if c.tree != nil {
		*c.tree.add(f, span) = Lazy(c.src, f, span, decode)
		return
	}
	inner := New(c.ctx, c.src, span)
	inner.findings = c.findings
	decode(inner)
	c.findings = inner.findings
	if inner.err != nil {
		c.Abort(inner.err)
	}
}

// Lazy returns a group whose children decode records when it is opened. What
// decode leaves of the span becomes a "not decoded" leaf.
func Lazy(src Source, f *annotate.Field, span annotate.Span, decode func(*Cursor)) annotate.Node {
	return annotate.Node{Field: f, Span: span, Expand: func(ctx context.Context) (annotate.Branch, error) {
		c := New(ctx, src, span)
		return c.record(span.End(), decode)
	}}
}

func (c *Cursor) record(end int64, decode func(*Cursor)) (annotate.Branch, error) {
	c.tree = new(tree)
	decode(c)
	c.Rest(end)
	return annotate.Branch{Nodes: c.tree.nodes, Findings: c.log.Findings}, c.err
}

// Silently runs decode without recording, for a look ahead.
func (c *Cursor) Silently(decode func()) {
	t := c.tree
	if t == nil {
		decode()
		return
	}
	c.tree = nil
	c.tune()
	decode()
	c.tree = t
	c.tune()
}

// Replay records, from start, what has been checked already. It raises no
// findings and leaves the cursor as it was. A cursor that only checks skips it.
func (c *Cursor) Replay(start int64, decode func()) {
	if c.tree == nil || c.err != nil {
		return
	}
	pos, last, failed, cut, outer := c.pos, c.last, c.failed, c.cut, c.findings
	c.Resume()
	c.MoveTo(start)
	c.findings = findings{trial: true}
	decode()
	c.pos, c.last, c.findings = pos, last, outer
	c.failed, c.cut = failed || c.err != nil, cut
}
