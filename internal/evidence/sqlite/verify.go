package sqlite

import (
	"context"
	"errors"
	"fmt"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// An audit walks every tree and the list of free pages, and notes whose each page is.
type audit struct {
	walk
	problems container.Problems
	progress func(done int64)

	inMain  []owner // by page
	further map[uint32]owner
	claimed int64
	beyond  bool // a page is in use that the header does not count
	owner   owner
	shared  map[[2]owner]bool
}

// An owner is one more than the index of a tree, or one of these.
type owner int32

const (
	nobody   owner = 0
	freeList owner = -1
)

// Verify implements container.Database.
func (db *database) Verify(ctx context.Context, progress func(done int64)) (container.Problems, error) {
	a := &audit{progress: progress, inMain: make([]owner, int64(db.inMain)+1), further: map[uint32]owner{}}
	a.shared = map[[2]owner]bool{}
	credit := db.newCredit()
	for i, t := range db.trees {
		a.walk = walk{ctx: ctx, db: db, tree: t, visitor: a, credit: credit}
		a.owner = owner(i + 1)
		if err := a.run(); err != nil && !errors.Is(err, errStop) {
			return nil, err
		}
		if *credit < 0 {
			a.problems.Add(container.NotVerified, "the rest of the database is not verified")
			return a.problems, nil
		}
	}
	if err := a.checkFreeList(); err != nil {
		return nil, err
	}
	a.checkAllAreUsed()
	if progress != nil {
		progress(db.main.Size())
	}
	return a.problems, ctx.Err()
}

func (a *audit) lost(p container.Problem) error {
	a.problems.AppendOnce(p)
	return nil
}

func (a *audit) node(n *node) error {
	if n.flaw != wrongColumns || n.goodFrom(0, 1) != nil {
		a.claim(n.page)
	}
	return nil
}

func (a *audit) row(n *node, c *cell) error {
	if int32(c.local) == c.size {
		return nil
	}
	var next [4]byte
	ch, err := a.db.follow(a.ctx, c, int64(c.size), next[:], func() {})
	if err != nil {
		return err
	}
	if !ch.isAstray() {
		for _, page := range ch.pages {
			a.claim(page)
		}
	}
	if ch.why != "" {
		page, why := ch.page, ch.why
		if page == 0 {
			page, why = n.page, "does not lead to the rest of it"
		}
		a.problems.AppendOnce(a.db.problemAt(page, a.tree.table, "a value in "+a.nameOf(a.owner)+" is broken: "+a.db.describe(page, why)))
	}
	return a.spend(int64(len(ch.pages)))
}

func (a *audit) ownerOf(page uint32) owner {
	if page <= a.db.inMain {
		return a.inMain[page]
	}
	return a.further[page]
}

// claim gives a page to what is being walked, and reports whether it was nobody's.
func (a *audit) claim(page uint32) bool {
	if first := a.ownerOf(page); first != nobody {
		a.sayShared(page, first)
		return false
	}
	if page <= a.db.inMain {
		a.inMain[page] = a.owner
	} else {
		a.further[page] = a.owner
	}
	a.beyond = a.beyond || page > a.db.stated
	a.claimed++
	if a.claimed%1024 == 0 && a.progress != nil {
		a.progress(min(a.claimed*int64(a.db.pageSize), a.db.main.Size()))
	}
	return true
}

// sayShared tells of the first page that two owners have in common.
func (a *audit) sayShared(page uint32, first owner) {
	pair := [2]owner{first, a.owner}
	if a.shared[pair] {
		return
	}
	a.shared[pair] = true
	if first == a.owner {
		message := a.nameOf(first) + " may hold bytes that belong elsewhere in it: " + a.db.describe(page, "is used twice")
		a.problems.AppendOnce(a.db.problemAt(page, a.tableOf(first), message))
		return
	}
	for i, o := range pair {
		if o > 0 {
			why := fault("is also part of " + a.nameOf(pair[1-i]))
			a.problems.AppendOnce(a.db.problemAt(page, a.tableOf(o), a.nameOf(o)+" may hold what is not its own: "+a.db.describe(page, why)))
		}
	}
}

func (a *audit) tableOf(o owner) string {
	if o <= 0 {
		return ""
	}
	return a.db.trees[o-1].table
}

func (a *audit) nameOf(o owner) string {
	switch {
	case o == freeList:
		return "the list of free pages"
	case a.db.trees[o-1].isIndex:
		return "an index of " + a.tableOf(o)
	case o == 1:
		return "the list of tables"
	}
	return a.tableOf(o)
}

// checkFreeList follows the trunks of the list of free pages: section 1.5.
func (a *audit) checkFreeList() error {
	if a.db.badHeader {
		return nil
	}
	a.owner = freeList
	const effect = "the list of free pages is damaged, which costs no rows: "
	var count int64
	data := make([]byte, a.db.usable)
	for trunk := a.db.header.firstTrunk(); trunk != 0 && a.ctx.Err() == nil; trunk = be.Uint32(data) {
		why, err := a.db.read(a.ctx, trunk, data)
		if err != nil {
			return err
		}
		leaves, ok := a.leavesOf(data)
		if why == "" && (!ok || a.ownerOf(trunk) == freeList) {
			why = "does not fit into it"
		}
		if why != "" {
			a.problems.AppendOnce(a.db.problemAt(trunk, "", effect+a.db.describe(trunk, why)))
			return nil
		}
		if !a.claim(trunk) {
			return nil
		}
		for _, leaf := range leaves {
			if a.db.has(leaf) {
				a.claim(leaf)
			}
		}
		count += 1 + int64(len(leaves))
	}
	if stated := a.db.header.freePages(); count != int64(stated) {
		message := fmt.Sprintf("%sit has %s, and the header says %s", effect, words.Count(count, "page"), words.Number(stated))
		a.problems.AppendOnce(container.Problem{Kind: container.Damaged, Message: message})
	}
	return nil
}

func (a *audit) leavesOf(trunk []byte) (leaves []uint32, ok bool) {
	count := int64(be.Uint32(trunk[4:]))
	if 8+4*count > int64(len(trunk)) {
		return nil, false
	}
	for i := range count {
		leaf := be.Uint32(trunk[8+4*i:])
		if !a.db.mayOverflowTo(leaf) {
			return nil, false
		}
		leaves = append(leaves, leaf)
	}
	return leaves, true
}

// isReserved reports whether a page is the lock page or a pointer map: sections 1.4 and 1.8.
func (f *file) isReserved(page uint32) bool {
	isMap := func(page uint32) bool {
		return f.header.autoVacuum() && page >= 2 && (page-2)%uint32(f.usable/5+1) == 0
	}
	return page == f.lockPage() || isMap(page) || page == f.lockPage()+1 && isMap(page-1)
}

// checkAllAreUsed tells of pages that nothing leads to, unless other damage explains them.
func (a *audit) checkAllAreUsed() {
	if a.beyond {
		a.problems.Add(container.Damaged, "the header counts %s, but later ones are in use", words.Count(a.db.stated, "page"))
	}
	if len(a.problems) > 0 || a.db.unnamed || a.db.badHeader || a.db.missingPages() > 0 {
		return
	}
	var first, count uint32
	for page := a.db.stated; page > 0; page-- {
		if a.ownerOf(page) == nobody && !a.db.isReserved(page) {
			first = page
			count++
		}
	}
	if count > 0 {
		message := fmt.Sprintf("rows may be lost: %s %s neither in a table nor free, from page %d on",
			words.Count(count, "page"), words.IsOrAre(count), first)
		a.problems.AppendOnce(a.db.problemAt(first, "", message))
	}
}
