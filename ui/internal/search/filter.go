package search

import (
	"context"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/ui/internal/tree"
)

// A Filter keeps some nodes of a tree.
type Filter struct {
	Keeps func(*annotate.Node) bool
	// Enters, if set, says whether a group may hold any.
	Enters func(*annotate.Node) bool
}

// Named keeps the fields of a name, in any case.
func Named(name string) Filter {
	return Filter{Keeps: func(n *annotate.Node) bool { return strings.EqualFold(n.Field.Name, name) }}
}

const filterPage = 200

var moreField = &annotate.Field{Name: "More", Role: annotate.Fold, Meaning: "The fields after these that the filter keeps."}

// Apply returns a root whose children are the nodes that are kept, a page at a time. Each says which record it is in.
func (f Filter) Apply(root annotate.Node) annotate.Node {
	filtered := root
	filtered.Children, filtered.Expand = nil, f.page(root, nil)
	return filtered
}

func (f Filter) page(root annotate.Node, after []int) func(context.Context) (annotate.Branch, error) {
	return func(ctx context.Context) (annotate.Branch, error) {
		c := &collector{Filter: f, progress: annotate.ProgressOf(ctx), size: root.Span.Len >> 3}
		err := c.collect(annotate.WithProgress(ctx, nil), &root, after, nil)
		if len(c.nodes) == filterPage {
			// It has no bits, so that no way to a bit reads page after page.
			more := annotate.Node{Field: moreField, Text: "more…", Span: annotate.Span{Start: c.nodes[filterPage-1].Span.First()}}
			more.Expand = f.page(root, slices.Clone(c.path))
			c.nodes = append(c.nodes, more)
		}
		return annotate.Branch{Nodes: c.nodes}, err
	}
}

type collector struct {
	Filter
	progress annotate.Progress
	size     int64
	nodes    []annotate.Node
	path     []int // once the page is full, that of its last node
}

// collect gathers what lies below a node, and after the path from there.
func (c *collector) collect(ctx context.Context, n *annotate.Node, after []int, record *annotate.Node) error {
	if n.Expand != nil {
		if err := ctx.Err(); err != nil {
			return err
		}
		c.progress(n.Span.First()>>3, c.size)
	}
	if n.Field.Role == annotate.Record {
		record = n
	}
	branch, err := n.Open(ctx)
	first := 0
	if len(after) > 0 {
		first, after = after[0], after[1:]
		if len(after) == 0 {
			first++
		}
	}
	for i := first; i < len(branch.Nodes) && err == nil; i, after = i+1, nil {
		child := &branch.Nodes[i]
		c.path = append(c.path, i)
		switch {
		case c.Enters != nil && !c.Enters(child):
		case child.Field.Role != annotate.Fold && c.Keeps(child):
			c.nodes = append(c.nodes, placed(*child, record))
		case !child.Leaf():
			err = c.collect(ctx, child, after, record)
		}
		if len(c.nodes) == filterPage {
			break
		}
		c.path = c.path[:len(c.path)-1]
	}
	return err
}

func placed(n annotate.Node, record *annotate.Node) annotate.Node {
	if record != nil {
		name, _ := tree.Label(record)
		name, _, _ = strings.Cut(name, " · ")
		n.Text = strings.TrimPrefix(n.Summary()+" · in "+name, " · ")
	}
	return n
}
