package sqlite

import (
	"bytes"
	"context"
	"slices"
)

// An outline is what a few ways down a tree show of it.
type outline struct {
	// All leaves lie equally deep, so a page from another level is outvoted. The height is zero if no leaf was reached.
	height int
	// The pages along a tree's edges have no key before or after them, so one from a like table would fit.
	// Twins has those that another tree has too.
	twins map[uint32]*tree
}

// maxPeers is how many like tables are searched for a page.
const maxPeers = 64

func (db *database) outlineOf(ctx context.Context, t *tree) (*outline, error) {
	if o := t.outline.Load(); o != nil {
		return o, nil
	}
	const lastWay = 4
	o := &outline{twins: map[uint32]*tree{}}
	var heights []int
	var edges []*node
	for way := range lastWay + 1 {
		path, err := db.pathDown(ctx, t, func(n *node) int { return len(n.cells) * way / lastWay })
		if err != nil {
			return nil, err
		}
		if len(path) > 0 && !path[len(path)-1].interior {
			heights = append(heights, len(path))
		}
		if way == 0 {
			edges = path
		} else if way == lastWay && len(path) > 0 {
			edges = append(edges, path[1:]...)
		}
	}
	if len(heights) > 0 {
		slices.Sort(heights)
		o.height = heights[len(heights)/2]
	}
	for _, peer := range db.peersOf(t) {
		for _, n := range edges {
			if err := db.findTwin(ctx, n, peer, o); err != nil {
				return nil, err
			}
		}
	}
	t.outline.Store(o)
	return o, nil
}

// pathDown returns the nodes from the root of a tree to a leaf or to damage. A function chooses each child.
func (db *database) pathDown(ctx context.Context, t *tree, choose func(*node) int) (path []*node, err error) {
	for page := t.root; len(path) < maxDepth; {
		n, _, err := db.node(ctx, t, page)
		if n == nil {
			return path, err
		}
		path = append(path, n)
		if !n.interior {
			break
		}
		page = n.child(choose(n))
	}
	return path, ctx.Err()
}

func (db *database) peersOf(t *tree) (peers []*tree) {
	for _, other := range db.tables {
		if other.tree != t && t.root != 1 && other.resembles(t.shape) && len(peers) < maxPeers {
			peers = append(peers, other.tree)
		}
	}
	return peers
}

// findTwin looks for a node where its first key would be in another tree.
func (db *database) findTwin(ctx context.Context, n *node, peer *tree, o *outline) error {
	key := n.goodFrom(0, 1)
	if key == nil {
		return nil
	}
	path, err := db.pathDown(ctx, peer, func(m *node) int {
		return m.search(func(c *cell) bool { return peer.precedes(c, key) })
	})
	if slices.ContainsFunc(path, n.isTwinOf) {
		o.twins[n.page] = peer
	}
	return err
}

// isTwinOf reports whether a node has the same cells as one of another tree, and not by chance.
func (n *node) isTwinOf(m *node) bool {
	isSame := func(a, b cell) bool {
		return a.start == b.start && a.rowid == b.rowid && a.child == b.child && a.overflow == b.overflow && bytes.Equal(a.head, b.head)
	}
	if !slices.EqualFunc(n.cells, m.cells, isSame) {
		return false
	}
	sharePages := n.page == m.page || n.interior || slices.ContainsFunc(n.cells, func(c cell) bool { return c.overflow != 0 })
	// Tables that are defined alike may well hold the same rows.
	return sharePages || n.tree.shape != m.tree.shape
}
