// Package tree holds the unfolded part of a file's lazy tree, and a cursor in
// it. Folding a node throws away all that is below it, so memory follows what
// is in view and not the size of the file. A Tree never reads the file: a
// Descent does, away from the screen.
package tree

import (
	"slices"

	"cifoscope/annotate"
)

// An Item is a node that is in the tree.
type Item struct {
	annotate.Node
	Parent *Item
	Index  int // among its siblings
	Open   bool
	Kids   []*Item
	Err    error // why not all of its children could be read

	row      int
	findings []annotate.Finding
	passing  bool // it was unfolded only on the way to another item
}

// Label returns what a row calls the item, and the value that follows.
func (it *Item) Label() (name, value string) { return Label(&it.Node) }

// Label returns what a row calls a node, and the value that follows. Elements
// of lists and ranges go by their summary.
func Label(n *annotate.Node) (name, value string) {
	summary := n.Summary()
	if role := n.Field.Role; summary != "" && (role == annotate.Item || role == annotate.Record || role == annotate.Fold) {
		return summary, ""
	}
	return n.Field.Name, summary
}

// Row returns the item's place among the rows.
func (it *Item) Row() int { return it.row }

// Path returns the index of each item on the way from the root, which has none.
func (it *Item) Path() (path []int) {
	for ; it.Parent != nil; it = it.Parent {
		path = append(path, it.Index)
	}
	slices.Reverse(path)
	return path
}

// Within reports whether the item is another one, or lies below it.
func (it *Item) Within(other *Item) bool {
	for ; it != nil; it = it.Parent {
		if it == other {
			return true
		}
	}
	return false
}

// A Tree is the rows of a field tree.
type Tree struct {
	Root   *Item
	Cursor *Item
	Rows   []*Item
	// Findings are those of the unfolded branches.
	Findings []annotate.Finding
}

// New returns a tree in which only the root is seen.
func New(root annotate.Node) *Tree {
	t := &Tree{Root: &Item{Node: root}}
	t.Cursor = t.Root
	t.list()
	return t
}

// Holds reports whether an item is still one of the rows.
func (t *Tree) Holds(it *Item) bool { return it != nil && it.row < len(t.Rows) && t.Rows[it.row] == it }

// Beside returns the item that is some rows from the cursor, or the nearest.
func (t *Tree) Beside(rows int) *Item { return t.Rows[max(min(t.Cursor.row+rows, len(t.Rows)-1), 0)] }

// Unfold gives an item the children that opening its node has returned.
func (t *Tree) Unfold(it *Item, branch annotate.Branch, err error) {
	if t.Holds(it) {
		it.attach(branch, err)
		t.list()
	}
}

// Fold throws away all that is below an item.
func (t *Tree) Fold(it *Item) {
	if t.Cursor.Within(it) {
		t.Cursor = it
	}
	it.detach()
	t.list()
}

func (it *Item) attach(branch annotate.Branch, err error) {
	if it.Open {
		return
	}
	it.Open, it.Err, it.findings = true, err, branch.Findings
	it.Kids = make([]*Item, len(branch.Nodes))
	for i, n := range branch.Nodes {
		it.Kids[i] = &Item{Node: n, Parent: it, Index: i}
	}
}

func (it *Item) detach() {
	it.Open, it.passing, it.Kids, it.Err, it.findings = false, false, nil, nil, nil
}

func (t *Tree) list() {
	clear(t.Rows)
	t.Rows, t.Findings = t.Rows[:0], nil
	t.add(t.Root)
}

func (t *Tree) add(it *Item) {
	it.row = len(t.Rows)
	t.Rows, t.Findings = append(t.Rows, it), append(t.Findings, it.findings...)
	for _, kid := range it.Kids {
		t.add(kid)
	}
}
