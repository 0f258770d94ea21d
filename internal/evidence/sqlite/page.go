package sqlite

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"cifoscope/internal/evidence/container"
)

// The types of b-tree page: section 1.6.
const (
	interiorKeyed = 2
	interiorRowid = 5
	leafKeyed     = 10
	leafRowid     = 13
)

const (
	notOfTable  fault = "is damaged, or is not one of its pages"
	brokenCells fault = "is damaged in part"
	brokenSpace fault = "does not account for all its bytes"
)

// A node is a page of a tree, taken apart. It does not change once it is checked.
type node struct {
	tree     *tree
	page     uint32
	interior bool
	cells    []cell
	right    uint32 // the child after the last cell

	flaw        fault // why some cells are bad, or may be missing
	miscounted  bool  // its bytes do not add up
	mayLackMore bool  // than the bad ones
}

// A cell is a row, the key between two children, or both.
type cell struct {
	head     []byte // the start of its record: what is on the page, and at least the key
	rowid    int64
	size     int32 // of the record
	child    uint32
	overflow uint32 // the first page of the rest of the record
	start    uint16 // of the cell on its page
	length   uint16
	at       uint16 // of the record on the page
	local    uint16 // how much of it is there
	bad      bool

	endsInText bool
}

func (c *cell) end() int { return int(c.start) + int(c.length) }

// layOut finds the cells in the usable part of a page.
func layOut(page uint32, data []byte, hasRowid bool) (*node, fault) {
	head := data
	if page == 1 {
		head = data[headerSize:]
	}
	n := &node{page: page, interior: head[0] == interiorKeyed || head[0] == interiorRowid}
	isRowid, isKeyed := head[0] == interiorRowid || head[0] == leafRowid, head[0] == interiorKeyed || head[0] == leafKeyed
	switch {
	case container.IsZero(head):
		return nil, allZeros
	case hasRowid && !isRowid, !hasRowid && !isKeyed:
		return nil, notOfTable
	}
	pointers := head[8:]
	if n.interior {
		n.right, pointers = be.Uint32(head[8:]), head[12:]
	}
	count, content := int(be.Uint16(head[3:])), int(be.Uint16(head[5:])-1)+1
	if content > len(data) || len(data)-len(pointers)+2*count > content {
		return nil, notOfTable
	}
	n.cells = make([]cell, count)
	taken, firstFree := int(head[7]), int(be.Uint16(head[1:]))
	for _, size := range freeBlocks(data, firstFree, content) {
		taken += size
	}
	for i := range n.cells {
		c := &n.cells[i]
		c.start = be.Uint16(pointers[2*i:])
		if int(c.start) < content || !c.parse(data, n.interior, hasRowid) {
			n.reject(c, brokenCells)
			n.miscounted = true
		}
		taken += int(c.length)
	}
	if taken != len(data)-content {
		n.miscounted, n.mayLackMore = true, n.flaw == ""
		n.flaw = cmp.Or(n.flaw, brokenSpace)
		n.rejectOverlaps()
		n.rejectDeleted(freeBlocks(data, firstFree, content))
	}
	return n, ""
}

// freeBlocks yields the start and size of each free block, as far as their list is sound.
func freeBlocks(data []byte, first, content int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for block, from := first, content; block >= from && block+4 <= len(data); {
			size := max(4, int(be.Uint16(data[block+2:])))
			if !yield(block, size) {
				return
			}
			block, from = int(be.Uint16(data[block:])), block+size
		}
	}
}

func (c *cell) parse(data []byte, interior, hasRowid bool) (ok bool) {
	at := int(c.start)
	if at+4 > len(data) {
		return false
	}
	if interior {
		c.child = be.Uint32(data[at:])
		at += 4
	}
	if !interior || !hasRowid {
		size, n := varint(data[at:])
		if n == 0 || size > math.MaxInt32 {
			return false
		}
		c.size = int32(size)
		at += n
	}
	if hasRowid {
		rowid, n := varint(data[at:])
		if n == 0 {
			return false
		}
		c.rowid = int64(rowid)
		at += n
	}
	local := localSize(int(c.size), len(data), hasRowid)
	end := at + local
	if local < int(c.size) {
		end += 4
	}
	if end > len(data) {
		return false
	}
	if local < int(c.size) {
		c.overflow = be.Uint32(data[end-4:])
	}
	c.head, c.at, c.local = data[at:at+local:at+local], uint16(at), uint16(local)
	c.length = uint16(max(4, end-int(c.start)))
	return true
}

// localSize returns how much of a record is kept on its page.
func localSize(size, usable int, hasRowid bool) int {
	most := usable - 35
	if !hasRowid {
		most = (usable-12)*64/255 - 23
	}
	if size <= most {
		return size
	}
	least := (usable-12)*32/255 - 23
	if local := least + (size-least)%(usable-4); local <= most {
		return local
	}
	return least
}

func (n *node) reject(c *cell, why fault) {
	c.bad, n.flaw = true, cmp.Or(n.flaw, why)
}

func (n *node) goodCells() (good []*cell) {
	for i := range n.cells {
		if !n.cells[i].bad {
			good = append(good, &n.cells[i])
		}
	}
	return good
}

// rejectOverlaps rejects the cells that begin within another, and that other.
func (n *node) rejectOverlaps() {
	cells := n.goodCells()
	slices.SortFunc(cells, func(a, b *cell) int { return cmp.Compare(a.start, b.start) })
	for i := 1; i < len(cells); i++ {
		if cells[i-1].end() > int(cells[i].start) {
			cells[i-1].bad, cells[i].bad = true, true
		}
	}
}

// rejectDeleted rejects the cells in free blocks, which a count that is too high brings back.
func (n *node) rejectDeleted(free iter.Seq2[int, int]) {
	isFree := make([]bool, maxPageSize)
	for start, size := range free {
		for at := start; at < min(start+size, len(isFree)); at++ {
			isFree[at] = true
		}
	}
	for _, c := range n.goodCells() {
		c.bad = isFree[c.start]
	}
}

// dropStaleChildren cuts off the children of the bad cells at the end of a node. After
// the last true pointer stand old ones, which may lead to deleted rows.
func (n *node) dropStaleChildren() {
	for i := len(n.cells) - 1; i >= 0 && n.cells[i].bad; i-- {
		n.cells[i].child = 0
	}
}

// rejectTorn rejects the cells that run on into a sector in which only bad ones begin,
// since a disk loses whole sectors.
func (n *node) rejectTorn() {
	var hasGood, hasBad [maxPageSize / sectorSize]bool
	for _, c := range n.cells {
		if c.bad {
			hasBad[c.start/sectorSize] = true
		} else {
			hasGood[c.start/sectorSize] = true
		}
	}
	for _, c := range n.goodCells() {
		last := (c.end() - 1) / sectorSize
		c.bad = hasBad[last] && !hasGood[last]
	}
}
