package index

import (
	"slices"
	"testing"

	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

func TestSkipsLeadToTheSamePostings(t *testing.T) {
	t.Parallel()
	for _, o := range []sample.Options{
		{}, {Version: record.Version54}, {Version: record.Version54, Readings: sample.Readings{SkipHoldsPrevious: true}},
		{Dialect: sample.Dialect{CrowdedSkips: true}}, {Dialect: sample.Dialect{IDsUnchanged: true}},
	} {
		o.Size = 40 << 10
		files, _ := catalog(t, o)
		f, _ := openFile(t, files, masterIndex)
		walk, compared := f.Walk(t.Context(), false), 0
		err := walk.Read(func(r *format.Record) bool {
			if r.DocCount < 30 {
				return true
			}
			all := slices.Collect(r.Postings)
			for _, p := range []format.Posting{all[0], all[len(all)/3], all[len(all)/2], all[len(all)-1]} {
				docs := []uint32{p.Doc, p.Doc + 1, p.Doc + 90}
				want := slices.DeleteFunc(slices.Clone(all), func(p format.Posting) bool { return !slices.Contains(docs, p.Doc) })
				got := slices.Collect(func(yield func(format.Posting) bool) { r.Among(docs, yield) })
				compared++
				if !slices.Equal(got, want) {
					t.Fatalf("%+v: %s, documents %v:\n got %v\nwant %v", o, &r.Key, docs, got, want)
				}
			}
			return true
		})
		if err != nil || compared == 0 {
			t.Errorf("%+v: %d compared, %v", o, compared, err)
		}
	}
}
