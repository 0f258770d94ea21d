package tree

import (
	"slices"

	"cifoscope/annotate"
)

// A Route leads from the root to one node. Its zero value leads to the root.
type Route struct {
	// Unfold asks for the node to be unfolded too.
	Unfold bool

	arrived func(depth int, n *annotate.Node) bool
	choose  func(depth int, children []annotate.Node) int // negative for none
}

// Unfolded returns the route with Unfold set.
func (r Route) Unfolded() Route {
	r.Unfold = true
	return r
}

func (r Route) ends(depth int, n *annotate.Node) bool {
	return r.choose == nil || n.Leaf() || r.arrived != nil && r.arrived(depth, n)
}

// ToBit leads to the leaf that holds a file bit.
func ToBit(bit int64) Route {
	return Route{choose: func(_ int, children []annotate.Node) int {
		return slices.IndexFunc(children, func(n annotate.Node) bool { return n.Span.Contains(bit) })
	}}
}

// ToStart leads to the record or item that starts at a file bit, or else to the
// leaf that holds it.
func ToStart(bit int64) Route {
	r := ToBit(bit).Unfolded()
	r.arrived = func(_ int, n *annotate.Node) bool {
		return (n.Field.Role == annotate.Record || n.Field.Role == annotate.Item) && n.Span.First() == bit
	}
	return r
}

// ToSpan leads to the outermost node that starts with a span and is no longer
// than it, or else to the leaf that holds its first bit.
func ToSpan(span annotate.Span) Route {
	r := ToBit(span.First())
	r.arrived = func(depth int, n *annotate.Node) bool {
		return depth > 0 && n.Field.Role != annotate.Fold && n.Span.First() == span.First() && n.Span.Len <= span.Len &&
			(n.Span.Len == span.Len || n.Field.Role != annotate.Plain) && (len(n.Children) != 1 || n.Field.Role == annotate.Record)
	}
	return r
}

// ToPath leads along the indexes that Item.Path returns.
func ToPath(path []int) Route {
	return Route{
		arrived: func(depth int, _ *annotate.Node) bool { return depth == len(path) },
		choose:  func(depth int, children []annotate.Node) int { return min(path[depth], len(children)-1) },
	}
}
