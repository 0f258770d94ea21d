package ese

import "context"

// linked returns the leaf beside another, if that is sound, has nodes and links back. Else it returns nil.
func (f *file) linked(ctx context.Context, t *tree, p *page, d direction) (*page, error) {
	next, err := f.filledLeaf(ctx, t, p.links[d])
	if next == nil || next.links[d.opposite()] != p.number {
		return nil, err
	}
	return next, nil
}

// filledLeaf returns a page if it is a sound leaf of a tree, and has nodes. Else it returns nil.
func (f *file) filledLeaf(ctx context.Context, t *tree, number uint32) (*page, error) {
	p, err := f.load(ctx, number)
	if err != nil || !t.objection(p).isNone() || !p.isLeaf() || len(p.nodes) == 0 {
		return nil, err
	}
	return p, nil
}

// leafBeside returns the leaf that the tree lists just before or after a span, or nil if that is lost.
func (f *file) leafBeside(ctx context.Context, t *tree, keys span, d direction) (*page, error) {
	number := t.root
	for range deepestTree {
		p, err := f.load(ctx, number)
		switch {
		case err != nil || !t.objection(p).isNone():
			return nil, err
		case p.isLeaf():
			return p, nil
		case d == backward:
			number = p.child(p.below(keys.low))
		default:
			number = p.child(p.childFor(keys.high))
		}
	}
	return nil, nil
}

// checkLinks tells of a gap between a leaf and the one before it: their parents may not list every leaf.
func (w *walker) checkLinks(ctx context.Context, p *page, keys span) (err error) {
	var gap bool
	between := keys
	switch {
	case w.broken:
	case w.last != nil:
		gap = w.last.links[forward] != p.number || p.links[backward] != w.last.number
		between.low = w.lastKeys.low
	case keys.low == nil:
		gap = p.links[backward] != 0
	case p.below(after(w.wanted.low)) == 0:
		gap, err = w.startsAfterGap(ctx, p, keys)
	}
	if gap {
		return w.send(step{lost: &loss{p.number, unlinked, between}})
	}
	return err
}

// startsAfterGap reports whether wanted keys may lie before the leaf that a search has led to.
func (w *walker) startsAfterGap(ctx context.Context, p *page, keys span) (bool, error) {
	before, err := w.linked(ctx, w.tree, p, backward)
	if err != nil {
		return false, err
	}
	if before != nil {
		return before.below(w.wanted.low) < len(before.nodes), nil
	}
	listed, err := w.leafBeside(ctx, w.tree, keys, backward)
	return listed != nil && listed.number != p.links[backward], err
}

// checkEnd tells of leaves after the last that is listed.
func (w *walker) checkEnd() error {
	reachedEnd := w.last != nil && !w.broken && w.lastKeys.high == nil
	if reachedEnd && w.last.links[forward] != 0 {
		return w.send(step{lost: &loss{w.last.number, notLast, w.lastKeys}})
	}
	return nil
}
