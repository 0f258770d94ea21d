package carve

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

// A run is pages in a row that are signed and can be read.
type run struct{ start, end int64 }

// runEnd returns where the run ends that the page at an offset lies in.
func (s *scanner) runEnd(offset int64) int64 {
	if r := s.run; r.start <= offset && offset < r.end && (offset-r.start)%pageBytes == 0 {
		return r.end
	}
	s.run = run{offset, offset}
	for buf := make([]byte, 2*pageBytes); s.ctx.Err() == nil; {
		n, _ := s.src.ReadAt(buf, s.run.end) // the scan meets an error again, and tells it
		pages := buf[:n]
		for ; signed(pages); pages = pages[pageBytes:] {
			s.run.end += pageBytes
		}
		if len(pages) > 0 || n < len(buf) {
			break
		}
		if len(buf) < blockBytes {
			buf = make([]byte, 4*len(buf))
		}
	}
	return s.run.end
}

// follow returns the pages that the records from a seed run through, or nil if
// they prove nothing.
func (s *scanner) follow(offset int64, at seed) (*extent, error) {
	end := s.runEnd(offset)
	// Hostile pages can have every seed read far past its find. Real ones come nowhere
	// near this allowance, which keeps the time linear.
	const allowance, perByte, frugal = 64 << 20, 4, 8 * pageBytes
	if s.wasted > allowance+perByte*offset {
		end = min(end, offset+frugal)
	}
	progress := annotate.ProgressOf(s.ctx)
	f := index.NewFollower(s.ctx, s.section(offset, end))
	w := walk{Follower: f, seed: at, bits: (end - offset) / pageBytes * pageBits, links: &s.links}
	w.page = func(number int64) []byte {
		return s.src.Head(offset+number*pageBytes, int(min(2*pageBytes, end-offset-number*pageBytes)))
	}
	w.progress = func(pages int64) { progress(offset+pages*pageBytes, s.src.Size) }
	if !at.fitted {
		var e evidence
		if w.seed, e = bestLayout(f, at); !e.proves() {
			s.wasted += e.end / 8
			return nil, f.Err()
		}
	}
	w.run()
	if w.pages == 0 || f.Err() != nil {
		return nil, f.Err()
	}
	e := &extent{
		start:   offset,
		end:     offset + w.pages*pageBytes,
		reach:   offset + max(w.pages, w.reach/pageBits)*pageBytes,
		outcome: w.outcome,
		layout:  w.layout,
		first:   at.first,
	}
	e.sound = e.sound && at.first && !w.fitted
	s.wasted += e.reach - e.end
	return e, nil
}

// An outcome is what a walk has met.
type outcome struct {
	sound     bool // no fault, as far as it has gone
	last      bool // the max key
	undecoded bool
	basic     bool // a key of a basic scope
}

// A walk follows records for as long as they are those of one index. It passes a
// fault only if that lies within one page, since pages are written whole: a record
// that fails after it has crossed into another page may have met another file.
type walk struct {
	index.Follower
	seed
	outcome
	bits     int64
	links    *links
	page     func(number int64) []byte // with the next, if there is one
	progress func(pages int64)

	pages int64 // up to the last in which a sound record starts
	reach int64 // how far the record after that could be read
	// doubted holds the starts of the last records, if only their keys were read.
	// Any bits pass for one such record, so it takes several more to confirm it.
	doubted []int64
	words   int // records that were read with their positions
	fits    int
	// placed says that shift is known: the number that the first page has in its file.
	placed bool
	shift  int64
}

const confirmingKeys = 8

func (w *walk) run() {
	w.sound = true
	pos, prev := w.pos, w.preceding()
	if w.first {
		w.pages, w.placed = 1, true
	}
	for pos < w.bits && w.Err() == nil {
		o := w.Read(&w.layout, w.fitted, pos, &prev)
		if !o.Sound && !o.Cut {
			o = w.refit(pos, &prev)
		}
		switch {
		case o.Cut:
			w.reach = w.bits
			return
		case o.Sound && w.isAnother(o):
			return
		case !o.Sound:
			w.reach, w.sound = max(w.reach, o.End), false
			pos, prev = w.resume(pos, o), index.Unknown()
			if pos == 0 {
				return
			}
		case o.Kind == keys.Max:
			w.pages, w.last = (o.End-1)/pageBits+1, true
			return
		default:
			w.keep(o)
			pos, prev = o.End, o.Next()
		}
	}
}

// isAnother reports whether a sound record is of another index: the first of one, or
// from pages with other numbers.
func (w *walk) isAnother(o index.Outcome) bool {
	if o.Tail.At != 0 {
		if w.placed && o.Shift != w.shift {
			return true
		}
		w.placed, w.shift = true, o.Shift
	}
	return o.Start%pageBits == 0 && o.Unordered && o.Prefix == 0 && o.Key.Buf[0] == 0 && !o.Scope
}

func (w *walk) keep(o index.Outcome) {
	start := o.Start
	w.basic = w.basic || o.Key.Pid == keys.PidScope
	w.reach = o.End
	if o.Undecoded {
		w.undecoded = true
		w.doubted = append(w.doubted, start)
		if len(w.doubted) <= confirmingKeys {
			return
		}
		start, w.doubted = w.doubted[0], w.doubted[1:]
	} else {
		w.doubted = w.doubted[:0]
		if o.Kind == keys.Content {
			w.words++
		}
	}
	if pages := start/pageBits + 1; pages > w.pages {
		w.pages = pages
		w.progress(pages)
	}
}

// refit reads a record that has failed again, in the dialect that it and those
// after it call for. That becomes the walk's if the record is sound in it.
func (w *walk) refit(pos int64, prev *record.Preceding) index.Outcome {
	const mostFits, fewWords = 8, 8
	w.fits++
	if w.fits <= mostFits {
		l := w.Fit(w.layout, pos, *prev)
		if l.Decoded == record.OnlyKeys && w.words >= fewWords { // those are another file's records
			l = w.layout
		}
		if o := w.Read(&l, true, pos, prev); o.Sound {
			w.layout, w.fitted = l, true
			return o
		}
	}
	return w.Read(&w.layout, w.fitted, pos, prev)
}

// resume returns where the records go on after one that has a fault in the page
// where it starts, or zero. A sound record must have shown that page to be this index's.
func (w *walk) resume(start int64, o index.Outcome) int64 {
	page := start / pageBits
	if page >= w.pages || o.End > (page+1)*pageBits {
		return 0
	}
	proves := func(pos int64) bool {
		return weigh(w.Follower, &seed{pos: pos, layout: w.layout, fitted: w.fitted}).proves()
	}
	for _, end := range []int64{start + o.Link, o.End} {
		if end > start && end < w.bits && !w.undecoded && proves(end) {
			return end
		}
	}
	w.links.load(w.page(page))
	for pos := range w.links.starts() {
		if pos := page*pageBits + int64(pos); pos > start && proves(pos) {
			return pos
		}
	}
	return 0
}
