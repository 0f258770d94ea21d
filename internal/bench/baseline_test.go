package main

import (
	"path/filepath"
	"strconv"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

// A baseline that skipped work would flatter no one, but one that misread the
// file would make every ratio meaningless.
func TestTheBaselineWalksEveryPosting(t *testing.T) {
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, sample.Options{Size: 5 << 20, Documents: 40000}); err != nil {
		t.Fatal(err)
	}
	index, b := filepath.Join(dir, sample.Master+".ci"), &bench{ctx: t.Context()}
	text, _ := b.inspect(index)
	docIDMax, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		t.Fatal(err, b.err)
	}
	got, err := baseline(index, uint32(docIDMax))
	if err != nil {
		t.Fatal(err)
	}

	f, err := decode.Open(t.Context(), index, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	want := walked{sum: got.sum}
	for term, err := range f.Terms(t.Context(), decode.TermFilter{}) {
		if err != nil {
			t.Fatal(err)
		}
		if term.Kind != "max" {
			want.records, want.postings = want.records+1, want.postings+uint64(term.DocCount)
		}
		for p := range term.Postings {
			want.positions += uint64(min(p.Position, 1))
		}
	}
	if got != want {
		t.Errorf("the baseline has walked %+v, the decoder %+v", got, want)
	}
}
