package bitstream

import (
	"encoding/binary"

	"cifoscope/decode/internal/cursor"
)

// Suspects knows which of the pages that a cursor has read are bad: by their
// signatures, or bare and zeroed. It learns this from the cursor's own reads.
type Suspects struct {
	c      *cursor.Cursor
	paging *Paging
	grid   *Grid
	bad    map[int64]uint64 // a bit for each page, by page / 64
}

// Watch starts to follow a cursor on the stream.
func Watch(c *cursor.Cursor) *Suspects {
	s := &Suspects{c: c, paging: PagingOf(c.Last()), grid: GridOf(c.Source())}
	c.Watch(s.see)
	return s
}

func (s *Suspects) see(offset int64, raw []byte) {
	for page := offset / PageBytes; len(raw) >= PageBytes; page, raw = page+1, raw[PageBytes:] {
		if s.paging.isBad(raw[:PageBytes]) || s.grid.breaks(page) {
			s.add(page)
		}
	}
}

func (s *Suspects) add(page int64) {
	if s.bad == nil {
		s.bad = map[int64]uint64{}
	}
	s.bad[page>>6] |= 1 << (page & 63)
}

// Suppose takes a page for bad until undo is called.
func (s *Suspects) Suppose(page int64) (undo func()) {
	if s.Holds(page * s.paging.Bits) {
		return func() {}
	}
	s.add(page)
	return func() { s.bad[page>>6] &^= 1 << (page & 63) }
}

func (p *Paging) isBad(page []byte) bool {
	start, end := binary.LittleEndian.Uint32(page), binary.LittleEndian.Uint32(page[PageBytes-4:])
	if p == Bare {
		return start|end == 0 && isZero(page)
	}
	return start == 0 || start != end
}

// Holds reports whether a bit of the stream lies in a bad page. It reads the
// page if need be.
func (s *Suspects) Holds(pos int64) bool {
	s.c.Reach(pos)
	return s.isBad(pos / s.paging.Bits)
}

func (s *Suspects) isBad(page int64) bool { return s.bad[page>>6]>>(page&63)&1 != 0 }

// First returns the first bad page that holds one of the bits from start up to
// end, all of which the cursor has read.
func (s *Suspects) First(start, end int64) (page int64, found bool) {
	if s.bad == nil {
		return 0, false
	}
	for page = start / s.paging.Bits; page*s.paging.Bits < end; page++ {
		if s.isBad(page) {
			return page, true
		}
	}
	return 0, false
}

// Sniff looks at a few pages spread over a file, and counts those with sound
// signatures.
func Sniff(src cursor.Source) (sound, seen int) {
	const samples = 8
	pages := src.Size / PageBytes
	for i := range min(pages, samples) {
		offset := i * pages / min(pages, samples) * PageBytes
		start, end := src.Head(offset, 4), src.Head(offset+PageBytes-4, 4)
		seen++
		if len(start) == 4 && string(start) == string(end) && !isZero(start) {
			sound++
		}
	}
	return sound, seen
}
