package sqlite

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"sync/atomic"
)

const (
	maxKey   = 64 << 10 // bytes of a record up to the end of its key
	maxDepth = 20       // as in SQLite

	wrongColumns fault = "holds rows that do not have its columns"
	outOfOrder   fault = "holds keys that are out of order"
)

// A tree is the b-tree of a table or an index.
type tree struct {
	*shape
	table   string // that it is or belongs to; empty for the schema
	isIndex bool
	root    uint32
	outline atomic.Pointer[outline] // nil until it is first walked
}

// A shape is what the records of a tree look like.
type shape struct {
	hasRowid bool
	rules    []rule    // one for each field; nil if they are not known
	order    []sorting // of the fields that are the key, unless there is a rowid
}

// A rule says whether a field can be NULL.
type rule uint8

const (
	anyValue rule = iota
	neverNull
	alwaysNull // it stands for the rowid
)

type sorting struct{ descending, collated bool }

// resembles reports whether a page of one shape can pass for one of another.
func (s *shape) resembles(o *shape) bool {
	return s.hasRowid == o.hasRowid && len(s.rules) == len(o.rules) && len(s.order) == len(o.order)
}

// isOrdered reports whether any two keys can be compared.
func (s *shape) isOrdered() bool {
	return s.hasRowid || len(s.order) > 0 && !slices.ContainsFunc(s.order, func(o sorting) bool { return o.collated })
}

// precedes reports whether one cell's key may lie before another's.
func (s *shape) precedes(a, b *cell) bool {
	if s.hasRowid {
		return a.rowid < b.rowid
	}
	inA, inB := fieldsOf(a.head), fieldsOf(b.head)
	for _, o := range s.order {
		x, y := inA.next(), inB.next()
		order := compareFields(x, a.head, y, b.head)
		switch {
		case order == 0:
		case o.collated && x.serial.isText() && y.serial.isText():
			return true
		default:
			return (order < 0) != o.descending
		}
	}
	return len(s.order) == 0
}

// isBelow reports whether the first column of a cell's key is a number below another.
func (s *shape) isBelow(c *cell, n int64) bool {
	if s.hasRowid {
		return c.rowid < n
	}
	fields := fieldsOf(c.head)
	f := fields.next()
	if f.serial.isInteger() {
		return f.integer(c.head) < n
	}
	return f.serial == serialReal && f.number(c.head) < float64(n)
}

// checkRecord holds a record's header against the shape, and returns where its key ends.
func (s *shape) checkRecord(c *cell) (keyEnd int64, why fault) {
	fields := fieldsOf(c.head)
	count, obeys := 0, true
	for ; fields.more(); count++ {
		f := fields.next()
		if !f.serial.isValid() {
			return 0, brokenCells
		}
		c.endsInText = f.serial.isText() || c.endsInText && f.serial.size() == 0
		if count < len(s.order) {
			keyEnd = f.end()
		}
		if count < len(s.rules) && s.rules[count] != anyValue {
			obeys = obeys && (f.serial == serialNull) == (s.rules[count] == alwaysNull)
		}
	}
	switch {
	case count == 0 || fields.at != int64(c.size):
		return 0, brokenCells
	case s.rules != nil && (count != len(s.rules) || !obeys):
		return 0, wrongColumns
	}
	return keyEnd, ""
}

// A nodeCache keeps nodes that were read lately, each in the one slot that its page has.
type nodeCache []atomic.Pointer[node]

func newNodeCache(pageSize int) nodeCache { return make(nodeCache, 2<<20/pageSize) }

// node returns a page of a tree with its bad cells marked, or else why none of it can be used.
func (db *database) node(ctx context.Context, t *tree, page uint32) (*node, fault, error) {
	slot := &db.nodes[page%uint32(len(db.nodes))]
	if n := slot.Load(); n != nil && n.page == page && n.tree == t {
		return n, "", nil
	}
	if !db.has(page) {
		return nil, pastTheEnd, nil
	}
	data := make([]byte, db.usable)
	why, err := db.read(ctx, page, data)
	if why != "" || err != nil {
		return nil, why, err
	}
	n, why := layOut(page, data, t.hasRowid)
	if why != "" {
		return nil, why, nil
	}
	n.tree = t
	fetched, err := db.checkRecords(ctx, n)
	if err != nil {
		return nil, "", err
	}
	if !n.checkOrder() {
		return nil, outOfOrder, nil
	}
	if n.flaw != "" {
		n.rejectTorn()
	}
	if n.miscounted {
		n.dropStaleChildren()
	}
	if fetched <= 2*db.pageSize {
		slot.Store(n)
	}
	return n, "", nil
}

// checkRecords rejects the cells whose records are not the tree's. It fetches the keys that
// do not end on the page, and says how many bytes that took.
func (db *database) checkRecords(ctx context.Context, n *node) (fetched int, err error) {
	if n.interior && n.tree.hasRowid {
		return 0, nil
	}
	for i := range n.cells {
		c := &n.cells[i]
		if c.bad {
			continue
		}
		if c.overflow != 0 {
			if err := db.fetchKey(ctx, n.tree, c, fetched); err != nil {
				return 0, err
			}
			fetched += len(c.head) - int(c.local)
		}
		keyEnd, why := n.tree.checkRecord(c)
		if why != "" || keyEnd > int64(len(c.head)) {
			n.reject(c, cmp.Or(why, brokenCells))
		}
	}
	return fetched, nil
}

// fetchKey lengthens the head of a cell to the end of its header, and then of its key.
func (db *database) fetchKey(ctx context.Context, t *tree, c *cell, fetched int) error {
	const mostForPage = 16 * maxKey
	fetch := func(end int64) (err error) {
		if int64(len(c.head)) < end && end <= min(maxKey, int64(c.size)) && fetched < mostForPage {
			c.head, _, err = db.readRecord(ctx, c, end, nil)
		}
		return err
	}
	headerEnd, _ := varint(c.head)
	if err := fetch(int64(headerEnd)); err != nil {
		return err
	}
	keyEnd, _ := t.checkRecord(c)
	return fetch(keyEnd)
}

// checkOrder rejects both of any two neighbours whose keys do not ascend, since either may
// be the wrong one. It reports whether that leaves the keys in order.
func (n *node) checkOrder() bool {
	for range 2 {
		var last *cell
		inOrder := true
		for i := range n.cells {
			c := &n.cells[i]
			if c.bad {
				continue
			}
			if last != nil && !n.tree.precedes(last, c) {
				n.reject(last, outOfOrder)
				n.reject(c, outOfOrder)
				inOrder = false
			}
			last = c
		}
		if inOrder {
			return true
		}
	}
	return false
}

// child returns the page before a cell, or after the last.
func (n *node) child(i int) uint32 {
	if i < len(n.cells) {
		return n.cells[i].child
	}
	return n.right
}

// goodFrom returns the first good cell that some steps lead to, or nil.
func (n *node) goodFrom(i, step int) *cell {
	for ; 0 <= i && i < len(n.cells); i += step {
		if !n.cells[i].bad {
			return &n.cells[i]
		}
	}
	return nil
}

// search returns the place after the last good cell that lies before some key.
func (n *node) search(isBefore func(*cell) bool) int {
	return sort.Search(len(n.cells), func(i int) bool {
		c := n.goodFrom(i, 1)
		return c == nil || !isBefore(c)
	})
}
