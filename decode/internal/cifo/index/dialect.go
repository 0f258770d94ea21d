package index

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Few bytes of Microsoft's confirm the prose of 2.3.1, so a file whose records do
// not end at their Links may be sound and follow another grammar. Damage strikes
// keys and Links as it does postings, and strikes here and there. A dialect leaves
// the chain of Links whole, and fails all records of some kind.

// A dialect is the layout that a file is read with, and the evidence for it.
type dialect struct {
	layout
	widthEvidence string
	biases        []format.Parameter
	whyUndecoded  string
}

// A departure is a way in which a grammar may differ from the documented one, and
// which the Links can tell.
type departure struct {
	name  string
	of    func(*grammar) uint8
	words func(uint8) string
}

func number(format string) func(uint8) string {
	return func(n uint8) string { return fmt.Sprintf(format, n) }
}

func either(zero, other string) func(uint8) string {
	return func(n uint8) string { return [...]string{zero, other}[min(n, 1)] }
}

func bit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}

var (
	presence  = either("absent", "present")
	bitWidth  = func(n uint8) string { return either("absent", words.Count(n, "bit"))(n) }
	variables = []departure{
		{"DocIDCount", func(g *grammar) uint8 { return g.countBias }, either("stored unchanged", "stored plus one")},
		{"IsSBRIPresent", func(g *grammar) uint8 { return bit(g.hasSBRI) }, presence},
		{"logCDocIDs and skips", func(g *grammar) uint8 { return uint8(g.skips) }, presence},
		{"MaxDocIDOccBucket", func(g *grammar) uint8 { return g.bucketBits }, bitWidth},
		{"OccCount", func(g *grammar) uint8 { return g.occCountK }, number("BitCompress(%d)")},
		{"OccCount values", func(g *grammar) uint8 { return g.occCountBias }, either("stored unchanged", "stored less one")},
		{"OccSkip", func(g *grammar) uint8 { return bit(g.hasOccSkip) }, presence},
		{"Padding_dword_align before positions", func(g *grammar) uint8 { return bit(g.hasPadding) }, presence},
		{"OccsDelta", func(g *grammar) uint8 { return g.positionK }, number("BitCompress(%d)")},
	}
)

// distance counts the departures from another grammar.
func (g *grammar) distance(other *grammar) (n int) {
	for _, v := range variables {
		n += int(bit(v.of(g) != v.of(other)))
	}
	return n
}

// departs reports whether some width or optional field is not the documented one.
func (l *layout) departs() bool {
	documented := l.documented()
	return l.decoded != onlyKeys && l.distance(&documented.grammar) > 0
}

// parameters names each departure, with its evidence.
func (d *dialect) parameters() (list []format.Parameter) {
	documented := d.documented()
	for _, v := range variables {
		if value := v.of(&d.grammar); value != v.of(&documented.grammar) && d.decoded != onlyKeys {
			list = append(list, format.Parameter{Name: v.name, Value: v.words(value), Source: d.widthEvidence, Inferred: true})
		}
	}
	if d.decoded != everything {
		value := map[extent]string{onlyKeys: "not decoded", shortEntries: "not decoded where a document has 8 or more occurrences"}[d.decoded]
		list = append(list, format.Parameter{Name: "postings", Value: value, Source: "no grammar fits the Links", Inferred: true})
	}
	return append(list, d.biases...)
}

// improve returns the dialect that some records call for. That is the one given,
// unless they fail in it systematically.
func (f *fitter) improve(d dialect, records []linked, tableVersion uint16) dialect {
	// Among so many grammars, some will fit one or two damaged records.
	const telling = 3
	now, departs := f.score(d.layout, records), d.departs()
	if len(now.misfits) == 0 || !departs && !now.systematic() {
		return d
	}
	if !d.scope && !d.click {
		s := &search{fitter: f, records: slices.Clone(records), version: tableVersion}
		s.run(now, departs || len(now.misfits) >= telling)
		// Padding that takes the place of OccSkip would hide a flipped bit in it.
		modest := s.misses == 0 && now.flipped < len(now.misfits)
		if gain := len(now.misfits) - s.misses; gain >= telling || gain > 0 && modest {
			d.layout, now = s.best, f.score(s.best, records)
			d.widthEvidence = fmt.Sprintf("inferred: with the departures, %d of %d records tried end at their Links; by MS-CIFO, %d do",
				len(records)-s.misses, len(records), len(records)-len(f.score(d.documented(), records).misfits))
			if s.tied {
				d.widthEvidence += "; other departures would fit as well"
			}
		}
	}
	switch {
	case now.failsWhenLong():
		d.decoded = shortEntries
	case now.failsWidely():
		d.layout = d.keysOnly()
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
	s := &score{layout: d.layout}
	for r := range f.records(0, place{}) {
		if r.short() && (s.add(f, &r) || len(records) < probeRecords) {
			records = append(records, r)
		}
		confirmed := s.long.fit >= convincing && (d.skips == noSkips || s.skipping.fit >= 2)
		if confirmed || len(s.misfits) == mostMisfits || r.end > limit {
			break
		}
	}
	if !s.systematic() && !d.departs() {
		return d
	}
	// Scattered damage in a long stretch is no reason to give the postings up.
	if better := f.improve(d, records, tableVersion); better.decoded != onlyKeys {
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
	before := w.layout
	w.layout, w.final = w.file.settle(w.c.Context()), true
	if w.layout != before {
		w.huge = nil
	}
	return w.layout != before
}

func (f *File) settle(ctx context.Context) layout {
	f.settling.Lock()
	defer f.settling.Unlock()
	if f.settled.Load() == nil {
		fitter := f.fitter(ctx, f.layout)
		if d := fitter.confirm(f.dialect, math.MaxInt64, f.tableVersion); fitter.w.c.Err() == nil {
			f.settled.Store(&d)
		}
	}
	return f.current().layout
}

// current returns the dialect as far as it is known.
func (f *File) current() *dialect { return cmp.Or(f.settled.Load(), &f.dialect) }
