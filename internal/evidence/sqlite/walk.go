package sqlite

import (
	"cmp"
	"context"
	"errors"

	"cifoscope/internal/evidence/container"
)

const (
	misplaced  fault = "does not fit the page that leads to it"
	badPointer fault = "leads to a page that cannot be one of its own"
)

// errStop ends a walk early.
var errStop = errors.New("stopped")

// A visitor is told what a walk meets. An error ends the walk.
type visitor interface {
	node(*node) error
	row(*node, *cell) error
	lost(container.Problem) error
}

// A walk goes through a tree in the order of its keys. It gives a row only if its page has the
// tree's type, the right depth, and keys between those that the pages above have for it.
type walk struct {
	ctx     context.Context
	db      *database
	tree    *tree
	visitor visitor
	from    int64  // as in container.Scan
	credit  *int64 // how many more pages may be read

	outline  *outline
	last     *cell             // no key that is yet to come can be this or less
	seen     map[uint32]bool   // only where the keys cannot show that a page comes twice
	told     container.Problem // the last loss, unless a row has come since
	unwanted bool              // all rows below the page that it is on are passed over
	stumbled bool              // it has met damage, even if only among rows that it passes over
}

// newCredit returns more reads than any sound file takes.
func (f *file) newCredit() *int64 { return new(2*f.held() + 64) }

func (w *walk) run() (err error) {
	if w.outline, err = w.db.outlineOf(w.ctx, w.tree); err != nil {
		return err
	}
	if !w.tree.isOrdered() {
		w.seen = map[uint32]bool{}
	}
	return w.descend(w.tree.root, 1, nil)
}

func (w *walk) lose(page uint32, why fault) error {
	w.stumbled = true
	p := w.db.lossAt(w.tree, page, why)
	if p == w.told || w.unwanted {
		return nil
	}
	w.told = p
	return w.visitor.lost(p)
}

func (f *file) lossAt(t *tree, page uint32, why fault) container.Problem {
	effect := "rows of " + t.table + " are lost: "
	switch {
	case t.isIndex:
		effect = "an index of " + t.table + " is damaged, which costs no rows: "
	case t.table == "" && why == brokenSpace:
		effect = "the list of tables may lack some: "
	case t.table == "":
		effect = "part of the list of tables is lost: "
	case why == brokenSpace:
		effect = "rows of " + t.table + " may be lost: "
	}
	if why == pastTheEnd {
		return f.problemAt(page, t.table, effect+"some of its pages lie beyond the end of the file")
	}
	return f.problemAt(page, t.table, effect+f.describe(page, why))
}

// spend counts pages that are read, and ends the walk when they are too many.
func (w *walk) spend(pages int64) error {
	*w.credit -= pages
	if *w.credit >= 0 {
		return w.ctx.Err()
	}
	message := "the rest of " + cmp.Or(w.tree.table, "the list of tables") + " is not read: the same pages are led to again and again"
	if err := w.visitor.lost(container.Problem{Kind: container.Damaged, Message: message, Table: w.tree.table}); err != nil {
		return err
	}
	return errStop
}

// descend walks the pages from one down. High is the key that follows them, if one does.
func (w *walk) descend(page uint32, depth int, high *cell) error {
	if !w.db.has(page) {
		return w.lose(page, pastTheEnd)
	}
	if err := w.spend(1); err != nil {
		return err
	}
	n, why, err := w.db.node(w.ctx, w.tree, page)
	switch {
	case err != nil:
		return err
	case why != "":
		return w.lose(page, why)
	case !w.fits(n, depth, high):
		return w.lose(page, misplaced)
	case w.outline.twins[page] != nil:
		return w.lose(page, fault("may belong to "+w.outline.twins[page].table+" instead"))
	}
	if w.seen != nil {
		w.seen[page] = true
	}
	w.stumbled = w.stumbled || n.flaw != ""
	if err := w.visitor.node(n); err != nil {
		return err
	}
	return w.cross(n, depth, high)
}

func (w *walk) fits(n *node, depth int, high *cell) bool {
	wrongLevel := w.outline.height > 0 && n.interior != (depth < w.outline.height)
	mayBeEmpty := depth == 1 && (!n.interior || n.page == 1)
	if wrongLevel || depth > maxDepth || w.seen[n.page] || len(n.cells) == 0 && !mayBeEmpty {
		return false
	}
	first, last := n.goodFrom(0, 1), n.goodFrom(len(n.cells)-1, -1)
	switch {
	case first == nil:
		return true
	case w.last != nil && !w.tree.precedes(w.last, first):
		return false
	case high == nil:
		return true
	case w.tree.hasRowid:
		return last.rowid <= high.rowid
	}
	return w.tree.precedes(last, high)
}

// cross goes through the cells of a node, and its children between them.
func (w *walk) cross(n *node, depth int, high *cell) error {
	for i := w.seek(n); i < len(n.cells); i++ {
		if n.interior {
			if err := w.enter(n, i, depth, high); err != nil {
				return err
			}
		}
		if err := w.pass(n, &n.cells[i]); err != nil {
			return err
		}
	}
	if n.mayLackMore {
		if err := w.lose(n.page, n.flaw); err != nil {
			return err
		}
	}
	if n.interior {
		return w.enter(n, len(n.cells), depth, high)
	}
	return nil
}

func (w *walk) enter(n *node, i, depth int, high *cell) error {
	if !w.unwanted && i < len(n.cells) && w.isFirstWanted(&n.cells[i]) {
		// SQLite looks into this child all the same, so the walk has to.
		w.unwanted = true
		defer func() { w.unwanted = false }()
	}
	child := n.child(i)
	isStray := child == 0 || w.db.roots[child] || child > w.db.stated && !w.db.has(child)
	if isStray {
		if n.flaw != "" {
			return w.lose(n.page, n.flaw)
		}
		return w.lose(n.page, badPointer)
	}
	if next := n.goodFrom(i, 1); next != nil {
		high = next
	}
	return w.descend(child, depth+1, high)
}

// isFirstWanted reports whether a cell is a row with the very key that the walk is to start at.
func (w *walk) isFirstWanted(c *cell) bool {
	if w.from <= 0 || c.bad || len(w.tree.order) != 1 || w.tree.order[0].descending {
		return false
	}
	fields := fieldsOf(c.head)
	f := fields.next()
	return f.serial.isInteger() && f.integer(c.head) == w.from
}

func (w *walk) pass(n *node, c *cell) error {
	if c.bad {
		return w.lose(n.page, n.flaw)
	}
	w.last = c
	isRow := !n.interior || !w.tree.hasRowid
	if !isRow || w.from > 0 && w.tree.isBelow(c, w.from) {
		return nil
	}
	w.told.Message = ""
	return w.visitor.row(n, c)
}

// seek returns the first cell of a node that may be wanted, or have wanted rows before it.
func (w *walk) seek(n *node) int {
	descends := !w.tree.hasRowid && len(w.tree.order) > 0 && w.tree.order[0].descending
	if w.from <= 0 || descends {
		return 0
	}
	i := n.search(func(c *cell) bool { return w.tree.isBelow(c, w.from) })
	if i > 0 {
		w.last = &n.cells[i-1]
	}
	return i
}
