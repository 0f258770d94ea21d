package index

import (
	"context"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
)

// A Follower tries single records in pages that need not be one file. It
// recovers nothing: its caller decides where to try, and in which layout.
type Follower struct{ fitter *fitter }

// NewFollower returns a follower of the stream in some signed pages.
func NewFollower(ctx context.Context, src cursor.Source) Follower {
	f := (&File{src: src}).fitter(ctx, record.Layout{})
	f.searches = false
	return Follower{f}
}

// An Outcome is how a record has fared.
type Outcome struct {
	// Reader holds the record until the next read.
	*record.Reader
	Sound bool
	Cut   bool // it had no fault when the pages ended
	// End is where a sound record ends, or else how far it could be read.
	End int64
	// Shift is how many pages of the file come before the first one here, if the
	// record's pointer to its skips tells. It is sound only by that reckoning.
	Shift int64
}

// Unknown stands before a record of whose predecessor nothing is known.
func Unknown() record.Preceding { return unknownPreceding(record.Readings{Widths: record.AnyWidth}) }

// Err returns the read error or cancellation that has stopped the follower.
func (f Follower) Err() error { return f.fitter.w.Cursor.Err() }

// MayStart reports whether a record may start at a position, by a quick look at the
// fields before its postings.
func (f Follower) MayStart(l *record.Layout, pos int64) bool {
	f.fitter.w.Layout = *l
	return f.fitter.w.Sieve(pos, record.AnyWidth)
}

// Read tries the record at a position. With anyBias, values are checked only as
// far as their bias does not matter.
func (f Follower) Read(l *record.Layout, anyBias bool, pos int64, prev *record.Preceding) Outcome {
	w := f.fitter.w
	w.Layout, w.AnyBias = *l, anyBias
	read := func(prev *record.Preceding) Outcome {
		w.debt = 0
		a := w.read(pos, prev, strict)
		return Outcome{Reader: &w.Reader, Sound: a.clean(), Cut: a.cut && a.Faults == 0, End: a.end}
	}
	o := read(prev)
	o.Shift = w.Tail.PagesOff
	if o.Shift < 0 { // no file starts after its own pages
		o.Sound, o.Cut = false, false
	}
	if o.Sound || prev.Widths.Decided() || l.Skips != record.InlineSkips || w.LogC == 0 || w.EntriesAt == 0 {
		return o
	}
	// It has failed with every width of DocIDMax; the true one gets farthest.
	at, best := *prev, prev.Widths
	for rest := prev.Widths; rest != 0; rest &= rest - 1 {
		at.Widths = record.OnlyWidth(rest.Narrowest())
		if next := read(&at); next.End >= o.End {
			o, best = next, at.Widths
		}
	}
	at.Widths = best
	return read(&at)
}

// Fit returns the dialect that the records from a position on call for, as far as
// their Links lead. That is the layout given, unless they fail in it systematically.
func (f Follower) Fit(l record.Layout, pos int64, prev record.Preceding) record.Layout {
	const mostMisfits, reach = 64, 128 * bitstream.PageBits
	var records []linked
	f.fitter.kind = l
	s := &score{Layout: l}
	for r := range f.fitter.records(pos, prev) {
		if r.short() && (s.add(f.fitter, &r) || len(records) < probeRecords) {
			records = append(records, r)
		}
		if len(s.misfits) == mostMisfits || r.end > pos+reach {
			break
		}
	}
	return f.fitter.improve(dialect{Layout: l}, records, 0).Layout
}
