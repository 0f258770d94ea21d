package index

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

// A visitedRecord sums up the wanted occurrences of a record.
type visitedRecord struct {
	key     string
	partial bool
	count   int
	digest  uint64
}

func (h *visitedRecord) add(o record.Occurrence, at record.Field) {
	h.count, h.digest = h.count+1, ((h.digest*31+uint64(o.Doc))*31+uint64(o.Position))*31+uint64(at)
}

type testStretch struct {
	collector record.Collector
	reported  []visitedRecord
	kept      *[]visitedRecord
}

func (s *testStretch) Collector() *record.Collector { return &s.collector }
func (s *testStretch) End()                         {}
func (s *testStretch) Keep()                        { *s.kept = append(*s.kept, s.reported...) }

func (s *testStretch) Visit(r *format.Record, occurrences iter.Seq[*record.Collection]) {
	h := visitedRecord{key: r.Key.String(), partial: r.Partial}
	for c := range occurrences {
		for i, o := range c.Occurrences {
			if s.collector.WithFields && r.Kind == keys.Content {
				h.add(o, c.Fields[i])
			} else {
				h.add(o, 0)
			}
		}
	}
	s.reported = append(s.reported, h)
}

// byPostings is what stretches should see, from one walk that reads each record twice.
func byPostings(t *testing.T, files decodetest.Files, name string, k record.Collector) (all []visitedRecord) {
	f, _ := openFile(t, files, name)
	observe := func(seen *Seen) {
		h := visitedRecord{key: seen.Key.String(), partial: seen.Partial}
		if seen.Postings != nil && record.BearsText(seen.Kind, seen.Key.Pid) {
			for p := range seen.Postings {
				var at record.Field
				if seen.Kind != keys.Content {
					p.Position = p.Value
				} else if k.WithFields {
					at = record.NewField(p.Span.Start, p.Span.Len)
				}
				if k.Wants(p.Doc) && p.Position != 0 {
					h.add(record.Occurrence{Doc: p.Doc, Position: p.Position}, at)
				}
			}
		}
		all = append(all, h)
	}
	f.NewCheck(Hooks{showsKeys: true, Observer: func(func(annotate.Finding)) func(*Seen) { return observe }}).
		Verify(cursor.New(t.Context(), f.src, f.src.Whole()), 1)
	return all
}

//ci:race
func TestStretchesSeeWhatOneWalkDoes(t *testing.T) {
	smallParts(t)
	rng := rand.New(rand.NewPCG(12, 12))
	some := &record.Choice{From: 20, Bits: []uint64{0x1234_5678_9ABC_DEF0, 1 << 40}, Keep: func(doc uint32) bool { return doc%7 == 0 }}
	for _, version := range versions {
		files, _ := catalog(t, sample.Options{Version: version, Size: 100 << 10})
		for i := range cases(18) {
			damaged := files.With(masterIndex, harm(rng, i/2))
			if i%5 == 4 {
				damaged = without(damaged, sample.Master+".dir")
			}
			k := []record.Collector{{Last: math.MaxUint32}, {First: 30, Last: 31}, {Last: math.MaxUint32, Choice: some}}[i%3]
			k.WithFields, k.Room = i%6 > 2, []int{50, 1 << 20}[rng.IntN(2)]
			var got []visitedRecord
			f, _ := openFile(t, damaged, masterIndex)
			check := f.NewCheck(Hooks{Stretches: func(_, _ uint32) Stretch { return &testStretch{collector: k, kept: &got} }})
			c := cursor.New(t.Context(), f.src, f.src.Whole())
			survival := check.Verify(c, 1+i%4)
			name := fmt.Sprintf("0x%X, case %d", version, i)
			if want := byPostings(t, damaged, masterIndex, k); !slices.Equal(got, want) ||
				!slices.ContainsFunc(got, func(h visitedRecord) bool { return h.count > 0 }) {
				t.Fatalf("%s: the %d records reported differ from the %d of one walk", name, len(got), len(want))
			}
			if found, want := (verified{
				findings: c.Log().Findings,
				survival: survival,
			}).String(), verify(t, damaged, masterIndex, 1).String(); found != want {
				t.Fatalf("%s: reading finds\n%s\na check finds\n%s", name, found, want)
			}
		}
	}
}
