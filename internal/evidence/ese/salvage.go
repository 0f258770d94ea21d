package ese

import (
	"context"
	"slices"
	"sort"
	"sync"

	"cifoscope/internal/evidence/container"
)

// salvaged remembers the leaves that were found only by their links, since every
// search for a long value would otherwise look for them again.
type salvaged struct {
	mu     sync.Mutex
	leaves map[gap]chains
	ends   map[uint32]*treeEnds // by object; nil until the file is surveyed
}

// A gap is the keys of a lost page, or those that are left after a leaf.
type gap struct {
	object    uint32
	leaf      uint32 // or zero
	low, high string
}

// chains are the leaves that were reached from either side of a gap, by direction. Each is in the order of its keys.
type chains [2][]uint32

// treeEnds counts the leaves that claim to be of a tree, and those that claim to be at either end.
type treeEnds struct {
	leaves int
	claims [2]int
	page   [2]uint32
}

// remember returns the leaves of a gap, and finds them unless they are known.
func (s *salvaged) remember(g gap, find func() (chains, error)) (chains, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if leaves, known := s.leaves[g]; known {
		return leaves, nil
	}
	leaves, err := find()
	if err != nil || len(leaves[forward])+len(leaves[backward]) == 0 {
		return chains{}, err
	}
	if s.leaves == nil {
		s.leaves = map[gap]chains{}
	}
	s.leaves[g] = leaves
	return leaves, nil
}

// giveSalvaged gives the leaves below a lost page, and the loss where the chains fail to meet.
func (w *walker) giveSalvaged(ctx context.Context, l *loss) error {
	g := gap{object: w.tree.object, low: string(l.keys.low), high: string(l.keys.high)}
	leaves, err := w.salvaged.remember(g, func() (chains, error) { return w.salvage(ctx, w.tree, l.keys) })
	if err != nil {
		return err
	}
	if err := w.giveAll(ctx, leaves[forward], l.keys); err != nil {
		return err
	}
	passedOver := false
	if len(leaves[backward]) > 0 {
		p, err := w.load(ctx, leaves[backward][0])
		if err != nil {
			return err
		}
		passedOver = p.below(after(w.wanted.low)) > 0
	}
	if !passedOver {
		if err := w.send(step{lost: l}); err != nil {
			return err
		}
	}
	return w.giveAll(ctx, leaves[backward], l.keys)
}

// giveUnlisted gives the leaves that were split off the latest after their parent was written.
func (w *walker) giveUnlisted(ctx context.Context, keys span) error {
	g := gap{object: w.tree.object, leaf: w.last.number, high: string(keys.high)}
	found, err := w.salvaged.remember(g, func() (leaves chains, err error) {
		next, err := w.linked(ctx, w.tree, w.last, forward)
		if err == nil {
			leaves[forward], err = w.chain(ctx, w.tree, next, forward, new(keys.beyond(w.last, forward)))
		}
		return leaves, err
	})
	leaves := found[forward]
	if len(leaves) == 0 {
		return err
	}
	if w.last, err = w.load(ctx, leaves[len(leaves)-1]); err != nil {
		return err
	}
	return w.giveAll(ctx, leaves, keys)
}

// giveAll gives the wanted nodes of a chain of leaves.
func (w *walker) giveAll(ctx context.Context, leaves []uint32, keys span) (err error) {
	first := sort.Search(len(leaves), func(i int) bool {
		var p *page
		if err == nil {
			p, err = w.filledLeaf(ctx, w.tree, leaves[i])
		}
		return p == nil || p.below(w.wanted.low) < len(p.nodes)
	})
	if err != nil {
		return err
	}
	for _, number := range leaves[first:] {
		p, err := w.filledLeaf(ctx, w.tree, number)
		if p == nil || w.wanted.high != nil && p.below(w.wanted.high) == 0 {
			return err
		}
		if err := w.give(p, keys.high); err != nil {
			return err
		}
	}
	return nil
}

// salvage returns the leaves with some keys that an unbroken chain of links leads to from
// either side. A freed page is in no chain, since its old neighbours do not link to it.
func (f *file) salvage(ctx context.Context, t *tree, keys span) (leaves chains, err error) {
	left := keys
	for _, d := range [...]direction{forward, backward} {
		p, err := f.startOfChain(ctx, t, keys, d)
		if err != nil {
			return chains{}, err
		}
		if leaves[d], err = f.chain(ctx, t, p, d, &left); err != nil {
			return chains{}, err
		}
	}
	slices.Reverse(leaves[backward])
	return leaves, nil
}

// chain follows the links from a leaf, which may be nil, while the keys are among those that are left.
func (f *file) chain(ctx context.Context, t *tree, p *page, d direction, left *span) (leaves []uint32, err error) {
	for p != nil && p.liesIn(*left) {
		leaves, *left = append(leaves, p.number), left.beyond(p, d)
		p, err = f.linked(ctx, t, p, d)
	}
	return leaves, err
}

// startOfChain returns the first leaf of a gap as it is entered in some direction, or nil.
func (f *file) startOfChain(ctx context.Context, t *tree, keys span, d direction) (*page, error) {
	isAtEnd := d == forward && keys.low == nil || d == backward && keys.high == nil
	if isAtEnd {
		return f.leafAtEnd(ctx, t, d.opposite())
	}
	outside, err := f.leafBeside(ctx, t, keys, d.opposite())
	if outside == nil {
		return nil, err
	}
	return f.linked(ctx, t, outside, d)
}

// leafAtEnd returns the first or last leaf of a tree without the help of its parents, or nil. Just one
// page must claim that place. In an unclean database none is trusted: it may be freed and not yet marked so.
func (f *file) leafAtEnd(ctx context.Context, t *tree, end direction) (*page, error) {
	if f.unclean {
		return nil, nil
	}
	if f.salvaged.ends == nil {
		ends, err := f.survey(ctx)
		if err != nil {
			return nil, err
		}
		f.salvaged.ends = ends
	}
	ends := f.salvaged.ends[t.object]
	if ends == nil || ends.claims[end] != 1 {
		return nil, nil
	}
	p, err := f.filledLeaf(ctx, t, ends.page[end])
	if p == nil || ends.leaves == 1 {
		return p, err
	}
	neighbour, err := f.linked(ctx, t, p, end.opposite())
	if neighbour == nil {
		return nil, err
	}
	return p, nil
}

// survey reads the header of every page.
func (f *file) survey(ctx context.Context) (map[uint32]*treeEnds, error) {
	all := map[uint32]*treeEnds{}
	for number := range uint32(min(max(f.lastPage(), 0), 1<<31)) {
		b, err := container.Read(f.data, f.offsetOf(number+1), pageHeaderSize)
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		h := parsePageHeader(b)
		if h.isFree() || h.flags&(leafPage|rootPage|spacePage) != leafPage {
			continue
		}
		if all[h.object] == nil {
			all[h.object] = &treeEnds{}
		}
		all[h.object].add(number+1, h)
	}
	return all, nil
}

func (e *treeEnds) add(number uint32, h pageHeader) {
	e.leaves++
	for end, link := range h.links {
		if link == 0 {
			e.claims[end]++
			e.page[end] = number
		}
	}
}
