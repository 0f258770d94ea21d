package decode_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

// A listed term outlives the iteration.
type listed struct {
	decode.Term
	docs []uint32
}

func listTerms(t *testing.T, f *decode.File, filter decode.TermFilter) (list []listed) {
	t.Helper()
	for term, err := range f.Terms(t.Context(), filter) {
		if err != nil {
			t.Fatal(err)
		}
		l := listed{Term: term}
		for p := range term.Postings {
			l.docs = append(l.docs, p.Doc)
		}
		list = append(list, l)
	}
	return list
}

func TestFiltersSelectWhatAFullListingHolds(t *testing.T) {
	dir := soundDemo(t)
	path := filepath.Join(dir, sample.DemoIndex)
	all := listTerms(t, openPath(t, path), decode.TermFilter{})
	starts := func(prefix string) func(listed) bool {
		return func(l listed) bool { return l.Kind == "content" && strings.HasPrefix(l.Text, prefix) }
	}
	tests := []struct {
		decode.TermFilter
		keeps func(listed) bool
	}{
		{decode.TermFilter{Prefix: "bud"}, starts("bud")},
		{decode.TermFilter{Prefix: "BUDGET"}, starts("budget")},
		{decode.TermFilter{Prefix: "w"}, starts("w")},
		{decode.TermFilter{Pids: []uint32{2, 56}}, func(l listed) bool { return l.Pid == 2 || l.Pid == 56 }},
		{decode.TermFilter{Doc: sample.DemoDeleted}, func(l listed) bool { return slices.Contains(l.docs, sample.DemoDeleted) }},
	}
	for _, directory := range []string{"with", "without"} {
		for _, test := range tests {
			want := slices.DeleteFunc(slices.Clone(all), func(l listed) bool { return !test.keeps(l) })
			got := listTerms(t, openPath(t, path), test.TermFilter)
			if len(want) == 0 || !slices.EqualFunc(got, want, func(a, b listed) bool { return a.Span == b.Span && a.KeyHex == b.KeyHex }) {
				t.Errorf("%+v %s the directory: %d terms, want %d", test.TermFilter, directory, len(got), len(want))
			}
		}
		if err := os.RemoveAll(filepath.Join(dir, sample.Master+".dir")); err != nil {
			t.Fatal(err)
		}
	}
}

func TestOnlyAnIndexHasTerms(t *testing.T) {
	f := openPath(t, filepath.Join(soundDemo(t), sample.IndexTable+".000"))
	var errs []error
	for _, err := range f.Terms(t.Context(), decode.TermFilter{}) {
		errs = append(errs, err)
	}
	if f.HasTerms() || len(errs) != 1 || !errors.Is(errs[0], decode.ErrNoIndex) {
		t.Error(errs)
	}
}
