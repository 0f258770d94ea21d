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
		s.branch, s.err = d.node.Open(ctx)
		if !ends {
			s.child = d.route.choose(d.depth, s.branch.Nodes)
		}
		d.steps = append(d.steps, s)
		if s.child < 0 {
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

// Opening returns a descent for Deepen.
func (t *Tree) Opening() *Descent { return &Descent{from: t.Root, node: t.Root.Node} }

// Deepen reads one more level of the way to the first field of the file's first
// record or, if there is no record, of the file. It reports whether it is there.
// The levels above a huge record can so be shown before that is read.
func (d *Descent) Deepen(ctx context.Context) (done bool) {
	if !d.node.Leaf() && d.node.Field.Role != annotate.Record {
		branch, err := d.node.Open(ctx)
		d.steps = append(d.steps, step{branch, err, min(0, len(branch.Nodes)-1)})
		if len(branch.Nodes) > 0 {
			d.node = branch.Nodes[0]
			return false
		}
	}
	tries := firstTries
	if steps := toRecord(ctx, &d.from.Node, d.steps, &tries); steps != nil {
		d.steps = steps
	}
	return true
}

// toRecord searches below a node. The known steps lead from it through first
// children, and spare reading those again.
func toRecord(ctx context.Context, n *annotate.Node, known []step, tries *int) []step {
	if n.Leaf() || *tries == 0 {
		return nil
	}
	*tries--
	var s step
	if len(known) > 0 {
		s, known = known[0], known[1:]
	} else {
		s.branch, s.err = n.Open(ctx)
	}
	if n.Field.Role == annotate.Record {
		s.child = min(0, len(s.branch.Nodes)-1)
		return []step{s}
	}
	for s.child = range s.branch.Nodes {
		child := &s.branch.Nodes[s.child]
		if child.Field.Role == annotate.Record && child.Leaf() {
			return []step{s}
		}
		if below := toRecord(ctx, child, known, tries); below != nil {
			return slices.Insert(below, 0, s)
		}
		known = nil
	}
	return nil
}

// Reveal unfolds the way that a descent has gone, and returns its end.
func (t *Tree) Reveal(d *Descent) *Item {
	it := d.from
	for _, s := range d.steps {
		it.passing = it.passing || !it.Open
		it.attach(s.branch, s.err)
		if s.child < 0 || s.child >= len(it.Kids) {
			break
		}
		it = it.Kids[s.child]
	}
	t.list()
	return it
}

// Arrive unfolds the way that a descent has gone and puts the cursor at its
// end. What earlier descents have unfolded elsewhere is folded again.
func (t *Tree) Arrive(d *Descent) {
	if !t.Holds(d.from) {
		return
	}
	t.Cursor = t.Reveal(d)
	for _, row := range t.Rows {
		if row.passing && !t.Cursor.Within(row) {
			row.detach()
		}
	}
	t.list()
}
