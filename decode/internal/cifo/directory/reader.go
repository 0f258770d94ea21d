package directory

import (
	"bytes"
	"context"
	"iter"
	"math"
	"sort"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// mostMisses is how many unreadable pages in a row a lookup passes over.
const mostMisses = 8

// A Reader looks things up in level 1 of a directory. It passes over what is
// damaged, and its answers are only hints until the index confirms them. It is
// not safe for concurrent use.
type Reader struct {
	ctx   context.Context
	src   cursor.Source
	pages int64
	cut   bool // level 1 may have more of them
	// A directory of Index Server is read in stretches the size of a page, up to
	// the end of its level 1.
	server bool
	end    int64

	cached  int64 // the page that entries holds
	entries []Entry
	whole   bool
}

// NewReader returns a reader of a directory's bytes, in either layout.
func NewReader(ctx context.Context, src cursor.Source) *Reader {
	r := &Reader{ctx: ctx, src: src, pages: (src.Size + pageBytes - 1) / pageBytes, cached: -1}
	r.server = serverEvidence(src) != nil
	if r.server {
		r.end = level1End(src)
		r.pages = (r.end + pageBytes - 1) / pageBytes
	} else if h, ok := parseHeader(src.Head(0, pageHeaderBytes+fileHeaderBytes)); ok {
		r.pages, r.cut = min(r.pages, h.level1Pages), r.pages < h.level1Pages
	} else {
		r.cut = true
	}
	return r
}

// From yields the entries that point to a stream bit or past it, in ascending
// order and without the closing record.
func (r *Reader) From(pos int64) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		gap, misses, next := false, 0, pos
		for page := r.pageOf(func(e *Entry) bool { return e.Pos > pos }); page < r.pages && misses <= mostMisses; page++ {
			entries, whole := r.page(page)
			misses++
			for _, e := range entries[sort.Search(len(entries), func(i int) bool { return entries[i].Pos >= next }):] {
				e.AfterGap = e.AfterGap || gap
				if !yield(e) {
					return
				}
				gap, misses, next = false, 0, e.Pos+1
			}
			gap = gap || !whole
		}
	}
}

// Below returns the last entry whose key string is less than str.
func (r *Reader) Below(str []byte) (Entry, bool) {
	return r.lastBefore(func(e *Entry) bool { return bytes.Compare(e.Key.Bytes(), str) >= 0 })
}

// Before returns the last entry that points below a stream bit.
func (r *Reader) Before(pos int64) (Entry, bool) {
	return r.lastBefore(func(e *Entry) bool { return e.Pos >= pos })
}

func (r *Reader) lastBefore(reached func(*Entry) bool) (Entry, bool) {
	entries, _ := r.page(r.pageOf(reached))
	if i := sort.Search(len(entries), func(i int) bool { return reached(&entries[i]) }); i > 0 {
		return entries[i-1], true
	}
	return Entry{}, false
}

// Last returns the entry that points farthest.
func (r *Reader) Last() (Entry, bool) {
	return r.Before(math.MaxInt64)
}

// Ends reports whether the end of level 1 can be read, so that no entry is missing after the last.
func (r *Reader) Ends() bool {
	_, whole := r.page(r.pages - 1)
	return whole && !r.cut
}

// pageOf returns the last readable page whose first entry is not yet past what
// is sought.
func (r *Reader) pageOf(past func(*Entry) bool) int64 {
	if n := len(r.entries); n > 0 && !past(&r.entries[0]) && past(&r.entries[n-1]) {
		return r.cached
	}
	found := sort.Search(int(r.pages), func(page int) bool {
		for p := int64(page); p < min(int64(page)+mostMisses, r.pages); p++ {
			if e, ok := r.first(p); ok {
				return past(&e)
			}
		}
		return true
	})
	return int64(max(found-1, 0))
}

// first returns the first entry of a page, if that points into the index.
func (r *Reader) first(page int64) (Entry, bool) {
	if !r.server {
		e, ok := firstEntry(r.ctx, r.src, page)
		return e, ok && e.flags&hasPosition != 0 && !e.closes()
	}
	for _, reach := range []int64{longestEntry, pageBytes} { // the second is for damage
		if entries, _ := readStretch(r.src, page, min(r.end, page*pageBytes+reach)); len(entries) > 0 {
			return entries[0], true
		}
	}
	return Entry{}, false
}

func (r *Reader) page(number int64) ([]Entry, bool) {
	switch {
	case number == r.cached:
	case r.server:
		r.entries, r.whole = readStretch(r.src, number, r.end)
	default:
		r.entries, r.whole = readPage(r.ctx, r.src, number)
	}
	r.cached = number
	return r.entries, r.whole
}

// openPage returns a cursor on a page's first record, and the page's header.
func openPage(ctx context.Context, src cursor.Source, number int64) (*cursor.Cursor, records) {
	c := cursor.New(annotate.WithProgress(ctx, nil), src, src.Whole())
	s := records{page: number * pageBits}
	c.MoveTo(s.page)
	s.base = c.U32(pageBase)
	c.U32(firstRecord)
	s.count = int64(c.LE(recordCount, 2))
	c.Skip(headerPadding, 16)
	if number == 0 {
		c.Skip(fileHeader, 8*fileHeaderBytes)
	}
	if s.count == 0 || s.count > mostRecords {
		c.Fail()
	}
	return c, s
}

func firstEntry(ctx context.Context, src cursor.Source, number int64) (e Entry, ok bool) {
	c, s := openPage(ctx, src, number)
	ok = c.OK() && decodeEntry(c, s.base, &e) == "" && c.OK()
	return e, ok
}

// startsClosing reports whether a page starts with what looks like the closing
// record. Only the last such record is it: the index's max key may look the same.
func startsClosing(ctx context.Context, src cursor.Source, number int64) bool {
	e, ok := firstEntry(ctx, src, number)
	return ok && e.flags&hasPosition != 0 && e.closes()
}

// readPage returns the level 1 entries of a page, up to the first that is
// malformed or out of order, and whether all of the page is sound.
func readPage(ctx context.Context, src cursor.Source, number int64) (entries []Entry, whole bool) {
	c, s := openPage(ctx, src, number)
	if whole = c.OK(); whole {
		entries = make([]Entry, 0, s.count)
	}
	var e Entry
	for n := range s.count {
		if stored, _ := s.storedOffset(c, n); s.page+8*stored != c.Pos() {
			whole = false
		}
		if !c.OK() || decodeEntry(c, s.base, &e) != "" || !c.OK() || c.Pos() > s.arrayStart() || e.flags&hasPosition == 0 {
			return entries, false
		}
		if e.closes() && n == s.count-1 && !startsClosing(ctx, src, number+1) {
			break
		}
		if n > 0 && (e.Pos <= entries[n-1].Pos || e.Key.Compare(&entries[n-1].Key) <= 0) {
			return entries[:n-1], false // either of the two may be the wrong one
		}
		entries = append(entries, e)
	}
	return entries, whole
}
