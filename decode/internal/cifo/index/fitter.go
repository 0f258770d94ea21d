package index

import (
	"cmp"
	"context"
	"iter"
	"math/bits"
	"slices"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

// A linked record is one whose ends are known without any grammar: it has a key
// in order, and its Link leads to another such record.
type linked struct {
	start, keyEnd, end int64
	before             record.Preceding
	kind               keys.Kind
	pid                uint32
}

// short reports whether a record is cheap enough to be read many times.
func (r *linked) short() bool { return r.end-r.start <= 2*bitstream.PageBits }

// A fitter tries layouts on the linked records of a file.
type fitter struct {
	w    *walker
	kind record.Layout
	// searches says that the chain of Links is searched for again where it breaks
	// and the directory does not help.
	searches bool
	// whole says that the last chain has run from the first record to the max key.
	whole  bool
	before record.Preceding // before the record that was read last
}

func (f *File) fitter(ctx context.Context, kind record.Layout) *fitter {
	return &fitter{w: f.trial(ctx, kind, record.Readings{Widths: record.AnyWidth}), kind: kind, searches: true}
}

// records yields the linked records in order. It leaves out those on bad pages.
func (f *fitter) records(start int64, at record.Preceding) iter.Seq[linked] {
	return func(yield func(linked) bool) {
		w, places := f.w, searchPlaces(f.w.Cursor.Source().Size, f.kind.Paging())
		slices.Sort(places)
		at.Widths, f.whole = record.AnyWidth, false
		var last linked
		proved := start // how far the records are known; a wrong Link may lead far past that
		for pos, unbroken := start, start == 0; w.Cursor.Err() == nil; {
			w.Layout, w.AnyBias, w.debt = f.kind.KeysOnly(), false, 0
			prev := at
			a := w.read(pos, &prev, strict)
			this := linked{pos, w.KeyEnd, a.end, prev, w.Kind, w.Key.Pid}
			at = w.Next()
			if hasKey := this.keyEnd != 0 && a.Faults == 0; hasKey && last.end == pos && pos > start {
				proved = last.end - 1
				if (!last.short() || !w.touchesBadPage(last.start, last.end)) && !yield(last) {
					return
				}
			}
			last = this
			if a.clean() && this.kind == keys.Max || pos == w.end {
				f.whole = unbroken && this.kind == keys.Max
				return
			}
			pos = a.end
			if a.clean() && pos <= w.end {
				continue
			}
			if pos, at, places = f.rejoin(proved+1, places); pos == 0 {
				return
			}
			last, proved, unbroken = linked{}, pos, false
		}
	}
}

// rejoin finds the chain again from a position on, or returns zero. It uses up places.
func (f *fitter) rejoin(from int64, places []int64) (int64, record.Preceding, []int64) {
	w, at := f.w, unknownPreceding(record.Readings{Widths: record.AnyWidth})
	w.Layout = f.kind.KeysOnly()
	if e, found, _ := w.nextEntry(from, at.Readings); found && e.Pos < w.end {
		at.Key = e.Key
		return e.Pos, at, places
	}
	for ; f.searches && len(places) > 0; places = places[1:] {
		if end := min(w.Paging().Next(places[0]), w.end, w.Cursor.End()); from < end {
			if pos, found := w.scan(max(from, places[0]), end, chain{start: at}); found {
				return pos, at, places[1:]
			}
		}
	}
	return 0, at, nil
}

// first returns the first n short records.
func (f *fitter) first(n int) (list []linked) {
	passed := 0
	for r := range f.records(0, record.Preceding{}) {
		passed++
		if r.short() {
			list = append(list, r)
		}
		if len(list) == n || passed == 16*n {
			break
		}
	}
	return list
}

// fits reports whether a record ends at its Link in a layout, whatever its ids
// come to. It leaves the walker as that attempt has left it.
func (f *fitter) fits(l *record.Layout, r *linked) bool {
	a := f.read(l, r, true)
	return a.clean()
}

// readsOneWay reports whether a record fits a layout with just one width of
// DocIDMax. Of a long record it tries only the first page, unless that cannot tell
// how a dialect codes its lengths.
func (f *fitter) readsOneWay(l *record.Layout, r *linked) bool {
	var a attempt
	if r.short() || r.kind != keys.Content && l.PositionK != record.PositionK {
		a = f.read(l, r, true)
		return a.clean() && !a.ambiguous
	}
	f.w.Cursor.Limit(r.start+bitstream.PageBits, func() { a = f.read(l, r, true) })
	return a.cut && a.Faults == 0 && !a.ambiguous
}

func (f *fitter) read(l *record.Layout, r *linked, anyBias bool) attempt {
	w := f.w
	w.Layout, w.AnyBias, w.debt = *l, anyBias, 0
	at := &f.before
	*at = r.before
	if l.Older {
		return w.read(r.start, at, strict)
	}
	// A wrong DocIDMax is no reason to look for a dialect, so it only says which
	// width to try first.
	w.DocIDMax = 0
	if l.DocIDMax != 0 {
		at.Widths = record.OnlyWidth(record.Log2(l.DocIDMax))
		if a := w.read(r.start, at, strict); a.clean() || !w.UsedWidth || !r.short() {
			return a
		}
		at.Widths = record.AnyWidth
	}
	return w.read(r.start, at, strict)
}

// A score says how some records fare in a layout.
type score struct {
	record.Layout
	misfits []linked
	flipped int // of those, the ones whose OccSkip is wrong in one bit
	// The records that have a long entry, and those that have skips.
	long, skipping share
	records        int
	words          int // records of content keys
}

func (f *fitter) score(l record.Layout, records []linked) *score {
	s := &score{Layout: l}
	for i := range records {
		s.add(f, &records[i])
	}
	return s
}

// add reads a record, and reports whether it is of a kind that few may be.
func (s *score) add(f *fitter, r *linked) (rare bool) {
	a := f.read(&s.Layout, r, true)
	fits := a.clean()
	s.flipped += oneIf(a.Worst.Rule == record.OccSkipRule && bits.OnesCount64(a.Worst.Stored^a.Worst.Expected) == 1)
	s.records++
	if r.kind == keys.Content {
		s.words++
	}
	if !fits {
		s.misfits = append(s.misfits, *r)
	}
	rare = f.w.MetLong && s.long.add(fits)
	return f.w.LogC != 0 && s.skipping.add(fits) || rare || !fits
}

type share struct{ fit, misfit int }

// add counts a record, and reports whether it is among the first few.
func (s *share) add(fits bool) bool {
	s.fit, s.misfit = s.fit+oneIf(fits), s.misfit+oneIf(!fits)
	return s.fit <= convincing
}

// systematic reports whether the misfits are too many, or too much alike, for damage.
func (s *score) systematic() bool {
	return s.failsWidely() || s.long.misfit > s.long.fit || s.skipping.misfit > s.skipping.fit
}

func (s *score) failsWidely() bool {
	n := len(s.misfits)
	return n >= 2 && n >= cmp.Or(s.words, s.records) || n >= 4 && 4*n >= s.records
}

// failsWhenLong reports whether the records with long entries fail, and hardly any others.
func (s *score) failsWhenLong() bool {
	return s.long.misfit >= convincing/2 && s.long.misfit > 4*s.long.fit && 8*(len(s.misfits)-s.long.misfit) <= s.long.misfit
}

func oneIf(set bool) int {
	if set {
		return 1
	}
	return 0
}
