// Package compare finds the differences between two files, field by field.
//
// It walks both lazy trees side by side in bounded memory, passes over whatever
// has the same bits, and aligns lists so that an inserted record is one
// difference. Padding and slack count like any other field.
package compare

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

// A File is one side of a comparison, such as a *decode.File.
type File interface {
	io.ReaderAt
	Root() annotate.Node
}

// A Kind says how a node differs.
type Kind uint8

// The kinds of difference.
const (
	Changed Kind = iota // in both files, with other bits
	Removed             // only in A
	Added               // only in B
)

// String returns "changed", "removed" or "added".
func (k Kind) String() string { return [...]string{"changed", "removed", "added"}[k] }

// A Difference is a leaf that has changed, or a whole node that one file lacks.
// Its strings come from the files.
type Difference struct {
	Kind Kind
	// Path names the groups around the node, outermost first, without the root.
	Path []string
	Name string // the field's
	A, B Side
}

// A Side is what one file has at a difference.
type Side struct {
	Node *annotate.Node // nil if the file lacks it
	// Bit is the file bit to look at: where the node starts or would be, or in a
	// stretch of bytes the first that differs.
	Bit  int64
	Text string // the value in words; those of a changed leaf tell the sides apart
}

// Files yields the differences in the order of the trees. It yields none only if
// the bytes are the same. An error ends it.
func Files(ctx context.Context, a, b File) iter.Seq2[Difference, error] {
	return func(yield func(Difference, error) bool) {
		rootA, rootB := a.Root(), b.Root()
		c := &comparison{
			ctx: annotate.WithProgress(ctx, func(int64, int64) {}), progress: annotate.ProgressOf(ctx), size: rootA.Span.Len >> 3,
			a: &reader{ctx: ctx, src: a}, b: &reader{ctx: ctx, src: b}, yield: yield,
		}
		c.pair(&rootA, &rootB, nil)
		if c.err != nil && !errors.Is(c.err, errEnough) {
			yield(Difference{}, c.err)
		}
	}
}

var errEnough = errors.New("the caller wants no more")

type comparison struct {
	ctx      context.Context
	progress annotate.Progress
	size     int64
	a, b     *reader
	yield    func(Difference, error) bool
	found    int
	err      error // the first one sticks
}

// A trail is the groups around a node. The root's has no parent.
type trail struct {
	parent *trail
	node   *annotate.Node
}

func (t *trail) names() []string {
	var names []string
	for ; t != nil && t.parent != nil; t = t.parent {
		name := t.node.Field.Name
		if role := t.node.Field.Role; (role == annotate.Item || role == annotate.Record) && t.node.Summary() != "" {
			name = t.node.Summary()
		}
		names = append(names, name)
	}
	slices.Reverse(names)
	return names
}

func (c *comparison) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *comparison) emit(d Difference, around *trail) {
	c.found++
	d.Path = around.names()
	if c.err == nil && !c.yield(d, nil) {
		c.err = errEnough
	}
}

// pair compares two nodes that stand for the same thing.
func (c *comparison) pair(a, b *annotate.Node, around *trail) {
	c.progress(a.Span.First()>>3, c.size)
	atA, atB, differ := c.firstDifference(a.Span, b.Span)
	if !differ {
		return
	}
	before := c.found
	if !a.Leaf() && !b.Leaf() {
		c.lists(c.children(a), c.children(b), a.Span.Len == b.Span.Len, &trail{around, a})
	}
	if c.found > before {
		return
	}
	d := Difference{Kind: Changed, Name: a.Field.Name, A: side(a), B: side(b)}
	switch numbers := a.Encoding != nil && b.Encoding != nil; {
	case !numbers:
		d.A.Bit, d.B.Bit = atA, atB
		if d.A.Text == d.B.Text {
			d.A.Text += c.a.excerpt(a.Span, atA)
			d.B.Text += c.b.excerpt(b.Span, atB)
		}
	case d.A.Text == d.B.Text:
		d.A.Text += stored(a)
		d.B.Text += stored(b)
	}
	c.emit(d, around)
}

func side(n *annotate.Node) Side { return Side{Node: n, Bit: n.Span.First(), Text: n.Summary()} }

func stored(n *annotate.Node) string {
	return fmt.Sprintf(" (0x%X in %s)", n.Value, words.Count(n.Span.Len, "bit"))
}
