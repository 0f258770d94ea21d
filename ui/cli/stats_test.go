package cli

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
)

//ci:race
func TestStatsAgreeWithWhatWasWritten(t *testing.T) {
	t.Parallel()
	type row struct {
		Type, Component, Text                       string
		Documents, Fresh, Tokens, Postings          int
		DocCount                                    int `json:"doc_count"`
		Keys, IDs, Positions, Skips, Padding, Other int64
	}
	for _, version := range []uint16{0x52, 0x53, 0x54} {
		var bits int64
		postings, fresh, lengths, holding := 0, map[string]bool{}, map[string]int{}, map[string]int{}
		o := sample.Options{Size: 200 << 10, Version: version}
		o.Record = func(r sample.Record) {
			if strings.HasSuffix(r.File, ".ci") {
				bits += r.Bits
			}
		}
		o.Indexed = func(text sample.Text) {
			id, tokens := text.Component+string(rune(text.Doc)), strings.Fields(text.Text)
			lengths[id] += len(tokens)
			if text.State == sample.Fresh {
				fresh[id] = true
			}
			slices.Sort(tokens)
			for _, token := range slices.Compact(tokens) {
				postings++
				if text.Component == sample.Master && text.Pid == 1 {
					holding[token]++
				}
			}
		}
		var sum row
		all := rows[row](t, run(t, "stats", "--json", writeCatalog(t, o)).want(t, 0))
		for _, r := range all {
			sum.Documents += r.Documents
			sum.Fresh += r.Fresh
			sum.Postings += r.Postings
			sum.Tokens = max(sum.Tokens, r.Tokens)
			sum.Keys += r.Keys + r.IDs + r.Positions + r.Skips + r.Padding + r.Other
		}
		want := row{Documents: len(lengths), Fresh: len(fresh), Postings: postings, Keys: bits}
		for _, n := range lengths {
			want.Tokens = max(want.Tokens, n)
		}
		if sum != want {
			t.Errorf("%#x: the sums are %+v, want %+v", version, sum, want)
		}
		top := slices.MaxFunc(all, func(a, b row) int { return cmp.Compare(a.DocCount, b.DocCount) })
		for token, n := range holding {
			if n > top.DocCount || token == top.Text && n != top.DocCount {
				t.Errorf("%#x: %q is in %d documents, and the commonest is %+v", version, token, n, top)
			}
		}
	}
}

func TestStatsAreOneScreenfulAndSayWhatTheyLack(t *testing.T) {
	t.Parallel()
	if o := run(t, "stats", writeCatalog(t, sample.Options{Size: 64 << 10})).
		want(t, 0, "█", "a merge frees"); strings.Count(o.stdout, "\n") > 26 {
		t.Errorf("it is too long:\n%s", o.stdout)
	}
	demo := writeDemo(t)
	run(t, "stats", "--verbose", demo).want(t, 1, "its figures are those of what can be read")
	run(t, "stats", filepath.Join(demo, "fast")).want(t, 0, "intranet", "6 documents", "bcatcontent/bconf1")
	run(t, "report", demo, "-o", "-").want(t, 1, "Terms that take most space", "Text is lost", "cifoscope repair")
}
