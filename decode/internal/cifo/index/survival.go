package index

import (
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/format"
)

// A toll is what is known of the whole records that gaps have held.
type toll struct {
	bits int64 // that may have held some
	// listed is the part of them in pages on which, by the directory, records start.
	listed int64
	// unsure counts the gaps that no Link spans, and unlisted those of them for
	// which the directory does not answer.
	unsure, unlisted int64
}

func (t *toll) add(other toll) {
	*t = toll{t.bits + other.bits, t.listed + other.listed, t.unsure + other.unsure, t.unlisted + other.unlisted}
}

// tollOf returns the toll of the gap from a broken record up to end, which is that
// of the file if last is set.
func (w *walker) tollOf(k *brokenRecord, end int64, last bool) toll {
	from, linked := k.readable, k.Link != 0 && (!k.explained || k.Start+record.LinkBits <= k.readable)
	switch {
	case linked && k.Start+k.Link == end && !last:
		return toll{}
	case linked && (k.Start+k.Link < end || k.explained):
		from = k.Start + k.Link
	case !k.explained:
		from = k.Start
	}
	return w.tollBetween(from, end, last)
}

func (w *walker) tollBetween(from, end int64, last bool) toll {
	t := toll{bits: max(end-from, 0), unsure: 1, unlisted: 1}
	if w.Dir == nil || !w.file.directoryFits() || last && !w.Dir.Ends() {
		return t
	}
	if last {
		end = math.MaxInt64
	}
	answered := last
	for e := range w.Dir.From(w.Paging().Next(from) - w.Paging().Bits) {
		if e.AfterGap {
			return t
		}
		t.listed += max(min(w.Paging().Next(e.Pos), end)-max(e.Pos, from), 0)
		if e.Pos >= end {
			if entry := listingOf(&e); e.Pos >= w.Cursor.End() || !w.suspects.Holds(e.Pos) && !entry.standsAt(w.Cursor, e.Pos) {
				return t // the pages may have other numbers
			}
			answered = true
			break
		}
	}
	if answered || w.Dir.Ends() {
		t.unlisted = 0
	}
	return t
}

// estimate settles how many records are lost, and what supports that.
func (t *tally) estimate(pageBits int64) {
	read := float64(t.Records + t.Partial)
	switch {
	case t.toll.unsure == 0:
		t.Basis = format.ByLinks
	case t.toll.unlisted == 0 && t.startBits > 0:
		// Pages differ much in how many records they hold, and so do parts of an index.
		lost, left := float64(t.toll.listed)/float64(pageBits), float64(t.startBits)/float64(pageBits)
		const perPage, perPart = 1.0, 0.15
		t.Lost += int64(math.Round(lost * read / left))
		if perPage*math.Sqrt(lost+lost*lost/left)+perPart*lost <= (lost+left)/10 {
			t.Basis = format.ByDirectory
		}
	default:
		// Where few records survive, the estimate leans on the size of a typical one.
		const typicalBits, weight = 300, 10
		t.Lost += int64(float64(t.toll.bits) * float64(t.terms+weight) / float64(t.termBits+weight*typicalBits))
	}
	if n := len(t.Losses); n > 0 && t.Losses[n-1].Before == "" {
		t.Lost = max(t.Lost, 1) // the max key
	}
}

// flagWrongEnd tells that the sound record just read runs past the end that the merge
// log gives. Then nothing says how many of the records after it are valid.
func (w *walker) flagWrongEnd(end int64) {
	w.Cursor.Report(annotate.Finding{Rule: wrongEnd, Span: w.Cursor.Span(w.end, 1), Detail: bitstream.Where(w.end)})
	if w.tally != nil {
		loss := format.Loss{Span: w.Cursor.Span(end, 0), After: w.Key.String(), Cause: "the merge log does not say how far the index is valid"}
		w.tally.lose(loss, toll{unsure: 1, unlisted: 1}, false)
	}
}
