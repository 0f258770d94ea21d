package index

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/format"
)

// Few bytes of Microsoft's confirm the prose of 2.3.1, so a file whose records do
// not end at their Links may be sound and follow another grammar. Damage strikes
// keys and Links as it does postings, and strikes here and there. A dialect leaves
// the chain of Links whole, and fails all records of some kind.

// A dialect is the layout that a file is read with, and the evidence for it.
type dialect struct {
	record.Layout
	widthEvidence string
	biases        []format.Parameter
	whyUndecoded  string
}

// parameters names each departure, with its evidence.
func (d *dialect) parameters() []format.Parameter {
	list := d.Departures()
	for i := range list {
		list[i].Source = d.widthEvidence
	}
	if d.Decoded != record.Everything {
		value := map[record.Extent]string{
			record.OnlyKeys:     "not decoded",
			record.ShortEntries: "not decoded where a document has 8 or more occurrences",
		}[d.Decoded]
		list = append(list, format.Parameter{Name: "postings", Value: value, Source: "no grammar fits the Links", Inferred: true})
	}
	return append(list, d.biases...)
}

// improve returns the dialect that some records call for. That is the one given,
// unless they fail in it systematically.
func (f *fitter) improve(d dialect, records []linked, tableVersion uint16) dialect {
	// Among so many grammars, some will fit one or two damaged records.
	const telling = 3
	now, departs := f.score(d.Layout, records), d.Departs()
	if len(now.misfits) == 0 || !departs && !now.systematic() {
		return d
	}
	if !d.Scope && !d.Click {
		s := &search{fitter: f, records: slices.Clone(records), version: tableVersion}
		s.run(now, departs || len(now.misfits) >= telling)
		// Padding that takes the place of OccSkip would hide a flipped bit in it.
		modest := s.misses == 0 && now.flipped < len(now.misfits)
		if gain := len(now.misfits) - s.misses; gain >= telling || gain > 0 && modest {
			d.Layout, now = s.best, f.score(s.best, records)
			d.widthEvidence = fmt.Sprintf("inferred: with the departures, %d of %d records tried end at their Links; by MS-CIFO, %d do",
				len(records)-s.misses, len(records), len(records)-len(f.score(d.Documented(), records).misfits))
			if s.tied {
				d.widthEvidence += "; other departures would fit as well"
			}
		}
	}
	switch {
	case now.failsWhenLong():
		d.Decoded = record.ShortEntries
	case now.failsWidely():
		d.Layout = d.KeysOnly()
	default:
		return d
	}
	d.whyUndecoded = f.whyUndecoded(now)
	return d
}

// confirmedBits is how far opening reads to confirm a dialect.
const confirmedBits = 1 << 22

// confirm reads on, up to a position, until records of every kind have borne a
// dialect out, and returns it or a better one.
func (f *fitter) confirm(d dialect, limit int64, tableVersion uint16) dialect {
	const mostMisfits = 32
	var records []linked
	s := &score{Layout: d.Layout}
	for r := range f.records(0, record.Preceding{}) {
		if r.short() && (s.add(f, &r) || len(records) < probeRecords) {
			records = append(records, r)
		}
		confirmed := s.long.fit >= convincing && (d.Skips == record.NoSkips || s.skipping.fit >= 2)
		if confirmed || len(s.misfits) == mostMisfits || r.end > limit {
			break
		}
	}
	if !s.systematic() && !d.Departs() {
		return d
	}
	// Scattered damage in a long stretch is no reason to give the postings up.
	if better := f.improve(d, records, tableVersion); better.Decoded != record.OnlyKeys {
		return better
	}
	return d
}

// reconsider is called when a record fails. Opening reads only the first records,
// and a departure may show in few, so the first failure has the whole file asked.
// The answer does not depend on where it was. It reports whether the layout has changed.
func (w *walker) reconsider() bool {
	if w.final {
		return false
	}
	before := w.Layout
	w.Layout, w.final = w.file.settle(w.Cursor.Context()), true
	if w.Layout != before {
		w.huge = nil
	}
	return w.Layout != before
}

func (f *File) settle(ctx context.Context) record.Layout {
	f.settling.Lock()
	defer f.settling.Unlock()
	if f.settled.Load() == nil {
		fitter := f.fitter(ctx, f.Layout)
		d := fitter.confirm(f.dialect, math.MaxInt64, f.tableVersion)
		if fitter.w.Cursor.Err() == nil {
			f.settled.Store(&d)
		}
	}
	return f.current().Layout
}

// current returns the dialect as far as it is known.
func (f *File) current() *dialect { return cmp.Or(f.settled.Load(), &f.dialect) }
