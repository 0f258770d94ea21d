package tree

import (
	"context"
	"slices"

	"cifoscope/annotate"
)

// firstTries is how many groups are opened in search of the first record.
const firstTries = 64

// A Descent follows a route below what is unfolded. It shares nothing that
// changes with its tree, so it may run on any goroutine.
type Descent struct {
	route Route
	from  *Item
	depth int
	node  annotate.Node // where it has come to
	steps []step
}

// A step is a node that has been opened, and the child that was taken.
type step struct {
	branch annotate.Branch
	err    error
	child  int // negative for none
}

// Descend follows a route as far as it can without reading. If it reports that
// there is more, Run goes on. Arrive takes the result.
func (t *Tree) Descend(r Route) (d *Descent, more bool) {
	d = &Descent{route: r, from: t.Root}
	for d.from.Open && !r.ends(d.depth, &d.from.Node) {
		children := make([]annotate.Node, len(d.from.Kids))
		for i, kid := range d.from.Kids {
			children[i] = kid.Node
		}
		child := r.choose(d.depth, children)
		if child < 0 {
			return d, false
		}
		d.from, d.depth = d.from.Kids[child], d.depth+1
	}
	d.node = d.from.Node
	return d, !d.from.Open && !d.advance(context.Background(), false)
}

// Run reads its way to the end of the route.
func (d *Descent) Run(ctx context.Context) { d.advance(ctx, true) }

func (d *Descent) advance(ctx context.Context, mayRead bool) (done bool) {
	for {
		ends := d.route.ends(d.depth, &d.node)
		if ends && (!d.route.Unfold || d.node.Leaf()) {
			return true
		}
		if d.node.Expand != nil && !mayRead {
			return false
		}
		s := step{child: -1}
		if s.branch, s.err = d.node.Open(ctx); !ends {
			s.child = d.route.choose(d.depth, s.branch.Nodes)
		}
		if d.steps = append(d.steps, s); s.child < 0 {
			return true
		}
		d.node, d.depth = s.branch.Nodes[s.child], d.depth+1
	}
}

// Err returns the first error that the descent has met.
func (d *Descent) Err() error {
	for _, s := range d.steps {
		if s.err != nil {
			return s.err
		}
	}
	return nil
}

// Opening returns a descent for RunToFirstRecord.
func (t *Tree) Opening() *Descent { return &Descent{from: t.Root, node: t.Root.Node} }

// RunToFirstRecord reads its way to the first field of the file's first record
// or, if it finds no record, of the file.
func (d *Descent) RunToFirstRecord(ctx context.Context) {
	tries := firstTries
	if d.steps = toRecord(ctx, &d.node, &tries); d.steps == nil {
		d.route = ToPath([]int{0, 0})
		d.Run(ctx)
	}
}

func toRecord(ctx context.Context, n *annotate.Node, tries *int) []step {
	if n.Leaf() || *tries == 0 {
		return nil
	}
	*tries--
	branch, err := n.Open(ctx)
	if n.Field.Role == annotate.Record {
		return []step{{branch, err, min(0, len(branch.Nodes)-1)}}
	}
	for i := range branch.Nodes {
		child := &branch.Nodes[i]
		if child.Field.Role == annotate.Record && child.Leaf() {
			return []step{{branch, err, i}}
		}
		if below := toRecord(ctx, child, tries); below != nil {
			return slices.Insert(below, 0, step{branch, err, i})
		}
	}
	return nil
}

// Arrive unfolds the way that a descent has gone and puts the cursor at its
// end. What earlier descents have unfolded elsewhere is folded again.
func (t *Tree) Arrive(d *Descent) {
	if !t.Holds(d.from) {
		return
	}
	it := d.from
	for _, s := range d.steps {
		it.passing = it.passing || !it.Open
		if it.attach(s.branch, s.err); s.child < 0 || s.child >= len(it.Kids) {
			break
		}
		it = it.Kids[s.child]
	}
	t.Cursor = it
	for _, row := range t.Rows {
		if row.passing && !it.Within(row) {
			row.detach()
		}
	}
	t.list()
}
