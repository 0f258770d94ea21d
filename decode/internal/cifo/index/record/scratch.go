package record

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

// A Scratch is what is remembered of a record's postings in order to check the
// skips and the SBRI data that follow them. Its memory is bounded, and is used
// again for the next record.
type Scratch struct {
	// seen has a bit for each document. It is smaller than the range of ids only
	// for a very sparse or very large record, and then ids share bits.
	seen []uint64
	// Marks holds the entries at multiples of the skips' stride.
	Marks    []EntryMark
	follower Entries
	at       int64 // where the follower stands

	run    Run
	Denied format.Posting
}

type EntryMark struct {
	Pos         int64
	Before, Doc uint32
}

func (a *Scratch) reset(count uint32, limit uint64, documents bool) {
	a.Marks, a.seen, a.Denied = a.Marks[:0], a.seen[:0], format.Posting{}
	if documents {
		words := 1 << bits.Len64(min(limit, 256*uint64(count), mostSeenBits-1)/64)
		a.seen = append(a.seen, make([]uint64, words)...)
	}
}

func (a *Scratch) see(docs ...uint32) {
	if seen := a.seen; len(seen) > 0 {
		for _, doc := range docs {
			seen[int(doc>>6)&(len(seen)-1)] |= 1 << (doc & 63)
		}
	}
}

func (a *Scratch) saw(doc uint64) bool { return a.seen[doc>>6&uint64(len(a.seen)-1)]>>(doc&63)&1 != 0 }

func (a *Scratch) mark(pos int64, before, doc uint64) {
	if len(a.Marks) < mostMarks {
		a.Marks = append(a.Marks, EntryMark{pos, uint32(before), uint32(doc)})
	}
}

// follow gets ready to find the entries of a list that starts at first.
func (a *Scratch) follow(list Entries, first int64) {
	list.N, list.Doc, list.nextSkip = 0, 0, math.MaxUint32
	list.Listeners, list.listened, list.scratch, list.lengths, list.tolerance = Listeners{}, false, nil, nil, math.MaxInt
	a.follower, a.at = list, first
}

// find returns where entry n starts, the document before it and its own. Most
// skips lead to a mark; for others it reads the entries again from the last.
// The numbers asked for must not descend.
func (a *Scratch) find(c *cursor.Cursor, n uint32) (pos int64, before, doc uint64) {
	f := &a.follower
	nearest := min(int(n/f.Stride()), len(a.Marks)-1)
	m, marked := a.Marks[nearest], uint32(nearest)*f.Stride()
	if marked == n {
		return m.Pos, uint64(m.Before), uint64(m.Doc)
	}
	if marked > f.N {
		f.N, f.Doc, a.at = marked, uint64(m.Before), m.Pos
	}
	back := c.Pos()
	c.Try(a.at, func() {
		for f.N < n && c.OK() {
			StepEntry(c, f)
		}
		a.at = c.Pos()
		doc = c.Step(f.ID, f.Doc)
	})
	c.Resume()
	c.MoveTo(back)
	return a.at, f.Doc, doc
}
