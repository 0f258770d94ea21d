package index

import (
	"context"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// A probe tries one layout on a few places of a file, and counts the records
// that agree with their Links.
type probe struct {
	record.Layout
	good, bad int
	long      bool  // a record was sound for over a page
	skipping  bool  // and its skips bear that out
	bare      bool  // the first record is the max key
	ended     bool  // the max key was reached from the start
	opening   int64 // how far the records from the start have been counted
	tried     int   // how many of the places that a search has found
	votes     [32]int
	readings  record.Readings

	w *walker
}

const (
	probeRecords  = 48
	probeFailures = 4
	probeBits     = 8 * bitstream.PageBits
	// convincing is how many agreeing Links end the search for evidence.
	convincing = 8
)

// trial returns a walker that reads the file with a layout.
func (f *File) trial(ctx context.Context, l record.Layout, r record.Readings) *walker {
	trial := &File{
		src:        f.src,
		dialect:    dialect{Layout: l},
		final:      true,
		directory:  f.directory,
		unfinished: f.unfinished,
		validEnd:   f.validEnd,
		decided:    r,
	}
	return trial.walker(cursor.New(annotate.WithProgress(ctx, nil), f.src, trial.data()))
}

func newProbe(f *File, l record.Layout) *probe {
	p := &probe{Layout: l, readings: record.Readings{Widths: record.AnyWidth}}
	if l.DocIDMax != 0 {
		p.readings.Widths = record.OnlyWidth(record.Log2(l.DocIDMax))
	}
	p.w = f.trial(context.Background(), l, p.readings) // it reads little, so there is nothing to cancel
	p.opening = p.run(0, record.Preceding{Readings: p.readings})
	if !p.ended && !p.satisfied() {
		for _, m := range p.w.directoryMarks(0, p.w.Cursor.End(), 8) {
			if !p.satisfied() {
				p.run(m.Pos, m.State.Preceding)
			}
		}
	}
	return p
}

// satisfied reports whether more evidence would change nothing.
func (p *probe) satisfied() bool {
	return (p.ended || p.skipping) && p.bad == 0 ||
		p.good >= convincing && (p.Skips != record.InlineSkips || p.DocIDMax != 0 && p.bad == 0 || p.sureOfWidth())
}

// sureOfWidth reports whether several records fit one width of DocIDMax best.
func (p *probe) sureOfWidth() bool { return p.widths().Decided() && slices.Max(p.votes[:]) >= 2 }

// seek looks for records in a page that nothing points to.
func (p *probe) seek(pos int64) (int64, bool) {
	if bitstream.IsText(p.w.Cursor.Source(), pos/bitstream.PageBits) { // its signatures may match, and a scan is slow
		return 0, false
	}
	p.w.farthest = pos + probeBits
	return p.w.scan(pos, min(pos+bitstream.PageBits, p.w.Cursor.End()), chain{start: unknownPreceding(p.readings), goal: -1, stale: true})
}

// run counts records from a position, and returns where the last sound one
// ends. It passes bad ones by their Links.
func (p *probe) run(start int64, at record.Preceding) (reached int64) {
	w, failures := p.w, 0
	w.farthest = start + probeBits
	for pos, n := start, 0; n < probeRecords && failures < probeFailures && pos < min(w.farthest, w.end, w.Cursor.End()); n++ {
		at.Readings = p.readings
		a := w.read(pos, &at, strict)
		_, suspect := w.suspects.First(pos, max(a.end, pos+1))
		switch {
		case a.clean():
			p.count(&a)
			if w.Kind == keys.Max {
				p.ended, p.bare = p.ended || start == 0, p.bare || pos == 0
				return a.end
			}
			pos, reached, at = a.end, a.end, w.Next()
			continue
		case suspect || a.cut || a.Worst.Rule == record.NoLink:
			return reached
		case a.endless:
			p.countLong(&a)
			return a.end
		case w.Link == 0 && a.Worst.Rule == record.Overrun: // too little of it was left to read
			return reached
		}
		p.bad++
		failures++
		if w.Link == 0 {
			return reached
		}
		pos, at = pos+w.Link, unknownPreceding(p.readings)
	}
	return reached
}

// count takes a sound record as evidence. Widths are put to the vote, since a
// short record may fit a wrong one, and a damaged one only a wrong one.
func (p *probe) count(a *attempt) {
	w := p.w
	p.good++
	if w.UsedWidth {
		for rest := w.Widths; rest != 0; rest &= rest - 1 {
			p.votes[rest.Narrowest()-1]++
		}
	}
	if a.end-w.Start > bitstream.PageBits {
		p.countLong(a)
	}
	if !a.ambiguous {
		p.readings.Decided, p.readings.Second = w.Decided, w.Second
	}
}

// countLong takes a long record, or the start of one, as evidence. Any bits
// may read as postings, but not as skips that agree, or as a pointer to them.
func (p *probe) countLong(a *attempt) {
	w := p.w
	p.long = true
	switch {
	case w.UsedWidth && !a.ambiguous && w.Entries.N > 2*w.Entries.Stride():
		p.skipping = true
		p.votes[w.Width-1] += 2
	case w.Tail.At != 0:
		offset := w.Cursor.Look(w.Tail.At+32, 32)
		p.skipping = p.skipping || offset < bitstream.PageBits && w.Tail.To > w.EntriesAt && w.Tail.To < w.Cursor.End()
	}
}

// widths returns the widths of DocIDMax that most records fit.
func (p *probe) widths() record.WidthSet {
	set, most := p.readings.Widths, 0
	for i, votes := range p.votes {
		width := record.OnlyWidth(uint(i + 1))
		if votes > most {
			set, most = width, votes
		} else if votes == most && most > 0 {
			set |= width
		}
	}
	return set
}

// result returns what the probe has decided.
func (p *probe) result() record.Readings {
	return record.Readings{Widths: p.widths(), Decided: p.readings.Decided, Second: p.readings.Second}
}

// score orders probes by their evidence.
func (p *probe) score() int {
	score := 4*p.good - p.bad
	if p.long {
		score += 2
	}
	if p.skipping {
		score += 4 * convincing
	}
	return score
}

// searchPlaces returns where to look when a file's start tells too little: the
// next pages, then places spread over all of it.
func searchPlaces(size int64, paging *bitstream.Paging) []int64 {
	const near, spread = 3, 24
	pages := (size + bitstream.PageBytes - 1) / bitstream.PageBytes
	var places []int64
	for page := range min(near, pages) {
		places = append(places, page*paging.Bits)
	}
	for i := range min(spread, pages-near) {
		// A stride that is prime to the count visits far places early.
		page := near + (pages-near)*(i*7%spread)/spread
		if pages-near < spread {
			page = near + i
		}
		places = append(places, page*paging.Bits)
	}
	return places
}
