package index

import (
	"math"
	"math/bits"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

const (
	mostMarks    = 1 << 17
	mostSeenBits = 1 << 26
)

// aids is what is remembered of a record's postings in order to check the
// skips and the SBRI data that follow them. Its memory is bounded, and is used
// again for the next record.
type aids struct {
	// seen has a bit for each document. It is smaller than the range of ids only
	// for a very sparse or very large record, and then ids share bits.
	seen []uint64
	// marks holds the entries at multiples of the skips' stride.
	marks    []entryMark
	follower entries
	at       int64 // where the follower stands

	passed   [passLength]uint32 // the ids of the last pass
	stranger format.Posting
}

type entryMark struct {
	pos         int64
	before, doc uint32
}

func (a *aids) reset(count uint32, limit uint64, documents bool) {
	a.marks, a.seen, a.stranger = a.marks[:0], a.seen[:0], format.Posting{}
	if documents {
		words := 1 << bits.Len64(min(limit, 256*uint64(count), mostSeenBits-1)/64)
		a.seen = append(a.seen, make([]uint64, words)...)
	}
}

func (a *aids) see(docs ...uint32) {
	if seen := a.seen; len(seen) > 0 {
		for _, doc := range docs {
			seen[int(doc>>6)&(len(seen)-1)] |= 1 << (doc & 63)
		}
	}
}

func (a *aids) saw(doc uint64) bool { return a.seen[doc>>6&uint64(len(a.seen)-1)]>>(doc&63)&1 != 0 }

func (a *aids) mark(pos int64, before, doc uint64) {
	if len(a.marks) < mostMarks {
		a.marks = append(a.marks, entryMark{pos, uint32(before), uint32(doc)})
	}
}

// follow gets ready to find the entries of a list that starts at first.
func (a *aids) follow(list entries, first int64) {
	list.n, list.doc, list.nextSkip = 0, 0, math.MaxUint32
	list.listeners, list.listened, list.aids, list.tolerance = listeners{}, false, nil, math.MaxInt
	a.follower, a.at = list, first
}

// find returns where entry n starts, the document before it and its own. Most
// skips lead to a mark; for others it reads the entries again from the last.
// The numbers asked for must not descend.
func (a *aids) find(c *cursor.Cursor, n uint32) (pos int64, before, doc uint64) {
	f := &a.follower
	nearest := min(int(n/f.stride()), len(a.marks)-1)
	m, marked := a.marks[nearest], uint32(nearest)*f.stride()
	if marked == n {
		return m.pos, uint64(m.before), uint64(m.doc)
	}
	if marked > f.n {
		f.n, f.doc, a.at = marked, uint64(m.before), m.pos
	}
	back := c.Pos()
	c.Try(a.at, func() {
		for f.n < n && c.OK() {
			stepEntry(c, f)
		}
		a.at = c.Pos()
		doc = c.Step(f.id, f.doc)
	})
	c.Resume()
	c.MoveTo(back)
	return a.at, f.doc, doc
}
