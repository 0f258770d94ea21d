package ese

import (
	"context"
	"errors"
	"iter"
	"slices"
)

const (
	deepestTree  = 32
	mostSalvages = 4096 // in one walk
)

// A tree is a B-tree, as the catalog describes it.
type tree struct {
	object, root uint32
	kind         uint32 // the flag of its pages: indexPage, longValuePage, or none for rows
	table        string
}

// isSorted reports whether the keys alone are in order. Those of a secondary index may repeat.
func (t *tree) isSorted() bool { return t.kind != indexPage }

// objection says why a page is not one of the tree's. A repair leaves the flag of a root
// on a leaf that it puts under a new root.
func (t *tree) objection(p *page) cause {
	switch {
	case !p.damage.isNone():
		return p.damage
	case p.object != t.object:
		return foreign
	case p.isFree():
		return freed
	case p.flags&(spacePage|indexPage|longValuePage) != t.kind:
		return wrongLevel
	case p.number == t.root && p.flags&rootPage == 0:
		return wrongLevel
	case p.number != t.root && p.flags&(rootPage|leafPage) == rootPage:
		return wrongLevel
	case t.isSorted() && !p.sorted:
		return unsorted
	}
	return cause{}
}

// A step of a walk is some nodes of a leaf, or else a loss.
type step struct {
	leaf     *page
	from, to int
	lost     *loss
}

// live yields the indexes of the nodes that are not deleted.
func (s step) live(yield func(int) bool) {
	for i := s.from; i < s.to; i++ {
		if !s.leaf.nodes[i].deleted && !yield(i) {
			return
		}
	}
}

// walk yields the nodes of a tree that have some keys, in order and each once, and a loss
// wherever some may be missing.
func (f *file) walk(ctx context.Context, t *tree, wanted span) iter.Seq2[step, error] {
	return func(yield func(step, error) bool) {
		w := walker{file: f, tree: t, wanted: wanted, yield: yield, visitsLeft: 2*f.lastPage() + 64}
		err := w.visit(ctx, t.root, span{})
		if err == nil {
			err = w.checkEnd()
		}
		if err != nil && !errors.Is(err, errStopped) {
			yield(step{}, err)
		}
	}
}

var errStopped = errors.New("the walk is stopped")

// A walker goes down from the root, and gives each page the keys that its parent assigns
// to it. It holds the links between the leaves against that order.
type walker struct {
	*file
	tree   *tree
	wanted span
	yield  func(step, error) bool

	path       []*page
	visitsLeft int64
	salvages   int

	last     *page  // the latest leaf
	lastKeys span   // those assigned to it
	broken   bool   // a page was lost since
	floor    []byte // keys below this are dealt with
}

func (w *walker) visit(ctx context.Context, number uint32, keys span) error {
	p, err := w.load(ctx, number)
	if err != nil {
		return err
	}
	if p.damage != cutOff {
		w.visitsLeft--
		if w.visitsLeft < 0 {
			w.yield(step{lost: &loss{number, tangled, span{low: keys.low}}}, nil)
			return errStopped
		}
	}
	if c := w.objection(p, keys); !c.isNone() {
		return w.bridge(ctx, &loss{number, c, keys})
	}
	if p.isLeaf() {
		return w.visitLeaf(ctx, p, keys)
	}
	w.path = append(w.path, p)
	err = w.visitChildren(ctx, p, keys)
	w.path = w.path[:len(w.path)-1]
	return err
}

// objection says why a page cannot stand where it was reached. In an unclean database a page
// may be older or newer than its parent, so there only its keys are left out that do not fit.
func (w *walker) objection(p *page, keys span) cause {
	if c := w.tree.objection(p); !c.isNone() {
		return c
	}
	inCircle := slices.ContainsFunc(w.path, func(above *page) bool { return above.number == p.number })
	switch {
	case inCircle || len(w.path) == deepestTree:
		return tangled
	case w.expectsLeaf() && !p.isLeaf():
		return wrongLevel
	case w.tree.isSorted() && !w.unclean && !p.liesIn(keys):
		return outOfRange
	}
	return cause{}
}

func (w *walker) expectsLeaf() bool {
	return len(w.path) > 0 && w.path[len(w.path)-1].flags&parentOfLeaf != 0
}

func (w *walker) visitChildren(ctx context.Context, p *page, keys span) error {
	first, end := 0, len(p.nodes)
	if w.tree.isSorted() {
		both := keys.within(w.wanted)
		_, last := p.nodesIn(both)
		first, end = p.childFor(both.low), last+1
	}
	for i := first; i < end; i++ {
		assigned := keys
		if w.tree.isSorted() {
			assigned = keys.within(p.keysOfChild(i))
		}
		if err := w.visit(ctx, p.child(i), assigned); err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) visitLeaf(ctx context.Context, p *page, keys span) error {
	err := w.checkLinks(ctx, p, keys)
	if err != nil {
		return err
	}
	w.last, w.lastKeys, w.broken = p, keys, false
	if !w.tree.isSorted() {
		return w.send(step{leaf: p})
	}
	if w.unclean {
		err = w.giveOutOfStep(ctx, p, keys)
	} else {
		err = w.give(p, keys.high)
	}
	w.floor = keys.high
	return err
}

// giveOutOfStep gives a leaf of an unclean database, with a loss on each side where it has keys that are not its own.
func (w *walker) giveOutOfStep(ctx context.Context, p *page, keys span) error {
	from, to := p.nodesIn(keys)
	stray := step{lost: &loss{p.number, outOfRange, keys}}
	if from > 0 {
		if err := w.send(stray); err != nil {
			return err
		}
	}
	if err := w.give(p, keys.high); err != nil {
		return err
	}
	if to < len(p.nodes) {
		return w.send(stray)
	}
	return w.giveUnlisted(ctx, keys)
}

// bridge tells of a lost page, and gives what other pages have of its keys.
func (w *walker) bridge(ctx context.Context, l *loss) error {
	w.broken = true
	switch {
	case !w.tree.isSorted():
	case !w.expectsLeaf() && w.salvages < mostSalvages:
		w.salvages++
		return w.giveSalvaged(ctx, l)
	case w.unclean && w.last != nil: // it may still have the rows that were to move
		if err := w.give(w.last, l.keys.high); err != nil {
			return err
		}
	}
	return w.send(step{lost: l})
}

// give sends the wanted nodes of a leaf from the floor up to some key, and raises the floor past them.
func (w *walker) give(p *page, high []byte) error {
	from, to := p.nodesIn(w.wanted.within(span{w.floor, high}))
	if from < to {
		w.floor = after(p.key(to - 1))
	}
	return w.send(step{leaf: p, from: from, to: to})
}

func (w *walker) send(s step) error {
	if !w.yield(s, nil) {
		return errStopped
	}
	return nil
}
