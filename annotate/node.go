package annotate

import (
	"context"
	"iter"
	"strconv"
)

// A Node is one occurrence of a field. Nodes are values that may be dropped at
// any time: asking the parent again gives the same ones.
type Node struct {
	Field *Field
	Span  Span

	// Encoding is set on leaves that store a number, which is Value.
	Encoding *Encoding
	Value    uint64
	// Derived is what the node comes to in its context, such as the document id
	// that a gap leads to. Only its Field knows what it means.
	Derived int64
	// Text, if set, is the node's summary.
	Text string
	// Target is set on pointers.
	Target *Target

	// A group has either its Children at hand, or Expand to decode them. Use
	// Open to get them in both cases.
	Children []Node
	Expand   func(context.Context) (Branch, error)
}

// A Branch is the children of a node, with what was found while decoding them.
type Branch struct {
	Nodes    []Node
	Findings []Finding
}

// A Target is the place that a pointer names.
type Target struct {
	File string // a name in the same folder, in any letter case; empty for the same file
	Bit  int64  // a file bit
}

// Leaf reports whether the node has no children.
func (n *Node) Leaf() bool { return n.Expand == nil && len(n.Children) == 0 }

// Open returns the node's children. It may read much of the file; it then
// reports progress to the context and stops when that is cancelled. With an
// error it still returns what it has read. It is safe for concurrent use.
func (n *Node) Open(ctx context.Context) (Branch, error) {
	if n.Expand != nil {
		return n.Expand(ctx)
	}
	return Branch{Nodes: n.Children}, nil
}

// Summary words the node's value in one line. It may be empty for a group.
func (n *Node) Summary() string {
	switch {
	case n.Text != "":
		return n.Text
	case n.Field.Show != nil:
		return n.Field.Show(n)
	case n.Encoding != nil:
		return strconv.FormatUint(n.Value, 10)
	}
	return ""
}

// Working lists the steps from the node's bits to what its value means.
func (n *Node) Working() []string {
	var steps []string
	if n.Encoding != nil {
		steps = n.Encoding.Work(n)
	}
	if n.Field.Work != nil {
		steps = append(steps, n.Field.Work(n)...)
	}
	return steps
}

// A Visit is one node met by Walk, with its depth below the starting node.
type Visit struct {
	*Node
	Depth int
}

// Walk yields the node and all below it, parents first, in bounded memory.
// Folds are passed through, not yielded. An error ends the walk.
func (n *Node) Walk(ctx context.Context) iter.Seq2[Visit, error] {
	return func(yield func(Visit, error) bool) { n.walk(ctx, 0, yield) }
}

func (n *Node) walk(ctx context.Context, depth int, yield func(Visit, error) bool) bool {
	if n.Field.Role != Fold {
		if !yield(Visit{n, depth}, nil) {
			return false
		}
		depth++
	}
	branch, err := n.Open(ctx)
	for i := range branch.Nodes {
		if !branch.Nodes[i].walk(ctx, depth, yield) {
			return false
		}
	}
	if err != nil {
		yield(Visit{}, err)
	}
	return err == nil
}
