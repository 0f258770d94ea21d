package index

import (
	"context"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// A probe tries one layout on a few places of a file, and counts the records
// that agree with their Links.
type probe struct {
	layout
	good, bad int
	long      bool  // a record was sound for over a page
	skipping  bool  // and its skips bear that out
	bare      bool  // the first record is the max key
	ended     bool  // the max key was reached from the start
	opening   int64 // how far the records from the start have been counted
	tried     int   // how many of the places that a search has found
	votes     [32]int
	readings  readings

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
func (f *File) trial(ctx context.Context, l layout, r readings) *walker {
	trial := &File{src: f.src, dialect: dialect{layout: l}, final: true, directory: f.directory, unfinished: f.unfinished, validEnd: f.validEnd, decided: r}
	return trial.walker(cursor.New(annotate.WithProgress(ctx, nil), f.src, trial.data()))
}

func newProbe(f *File, l layout) *probe {
	p := &probe{layout: l, readings: readings{widths: anyWidth}}
	if l.docIDMax != 0 {
		p.readings.widths = onlyWidth(log2(l.docIDMax))
	}
	p.w = f.trial(context.Background(), l, p.readings) // it reads little, so there is nothing to cancel
	p.opening = p.run(0, place{readings: p.readings})
	if !p.ended && !p.satisfied() {
		for _, m := range p.w.directoryMarks(0, p.w.c.End(), 8) {
			if !p.satisfied() {
				p.run(m.Pos, m.State.place)
			}
		}
	}
	return p
}

// satisfied reports whether more evidence would change nothing.
func (p *probe) satisfied() bool {
	return (p.ended || p.skipping) && p.bad == 0 || p.good >= convincing && (p.skips != inlineSkips || p.docIDMax != 0 && p.bad == 0 || p.sureOfWidth())
}

// sureOfWidth reports whether several records fit one width of DocIDMax best.
func (p *probe) sureOfWidth() bool { return p.widths().decided() && slices.Max(p.votes[:]) >= 2 }

// seek looks for records in a page that nothing points to.
func (p *probe) seek(pos int64) (int64, bool) {
	if bitstream.IsText(p.w.c.Source(), pos/bitstream.PageBits) { // its signatures may match, and a scan is slow
		return 0, false
	}
	p.w.farthest = pos + probeBits
	return p.w.scan(pos, min(pos+bitstream.PageBits, p.w.c.End()), chain{start: unknownPlace(p.readings), goal: -1, stale: true})
}

// run counts records from a position, and returns where the last sound one
// ends. It passes bad ones by their Links.
func (p *probe) run(start int64, at place) (reached int64) {
	w, failures := p.w, 0
	w.farthest = start + probeBits
	for pos, n := start, 0; n < probeRecords && failures < probeFailures && pos < min(w.farthest, w.end, w.c.End()); n++ {
		at.readings = p.readings
		a := w.read(pos, &at, strict)
		_, suspect := w.suspects.First(pos, max(a.end, pos+1))
		switch {
		case a.clean():
			p.count(&a)
			if w.kind == keys.Max {
				p.ended, p.bare = p.ended || start == 0, p.bare || pos == 0
				return a.end
			}
			pos, reached, at = a.end, a.end, w.next()
			continue
		case suspect || a.cut || a.Worst.Rule == noLink:
			return reached
		case a.endless:
			p.countLong(&a)
			return a.end
		case w.link == 0 && a.Worst.Rule == overrun: // too little of it was left to read
			return reached
		}
		p.bad++
		if failures++; w.link == 0 {
			return reached
		}
		pos, at = pos+w.link, unknownPlace(p.readings)
	}
	return reached
}

// count takes a sound record as evidence. Widths are put to the vote, since a
// short record may fit a wrong one, and a damaged one only a wrong one.
func (p *probe) count(a *attempt) {
	w := p.w
	p.good++
	if w.usedWidth {
		for rest := w.widths; rest != 0; rest &= rest - 1 {
			p.votes[rest.narrowest()-1]++
		}
	}
	if a.end-w.start > bitstream.PageBits {
		p.countLong(a)
	}
	if !a.ambiguous {
		p.readings.decided, p.readings.second = w.decided, w.second
	}
}

// countLong takes a long record, or the start of one, as evidence. Any bits
// may read as postings, but not as skips that agree, or as a pointer to them.
func (p *probe) countLong(a *attempt) {
	w := p.w
	p.long = true
	switch {
	case w.usedWidth && !a.ambiguous && w.entries.n > 2*w.entries.stride():
		p.skipping = true
		p.votes[w.width-1] += 2
	case w.tail.at != 0:
		offset := w.c.Look(w.tail.at+32, 32)
		p.skipping = p.skipping || offset < bitstream.PageBits && w.tail.to > w.entriesAt && w.tail.to < w.c.End()
	}
}

// widths returns the widths of DocIDMax that most records fit.
func (p *probe) widths() widthSet {
	set, most := p.readings.widths, 0
	for i, votes := range p.votes {
		if width := onlyWidth(uint(i + 1)); votes > most {
			set, most = width, votes
		} else if votes == most && most > 0 {
			set |= width
		}
	}
	return set
}

// result returns what the probe has decided.
func (p *probe) result() readings {
	return readings{p.widths(), p.readings.decided, p.readings.second}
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
