package index

import (
	"fmt"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
)

func formatOf(name string) *format.Format {
	for _, f := range []*format.Format{ClickDistance, Scope} {
		if f.Named(strings.ToLower(name)) {
			return f
		}
	}
	return Content
}

func openFile(t testing.TB, files decodetest.Files, name string) (*File, *format.Decoder) {
	t.Helper()
	d, err := formatOf(name).Open(t.Context(), files.Input(name))
	if err != nil {
		t.Fatal(err)
	}
	return d.Index.(*File), d
}

// A row is a record with its documents.
type row struct {
	key, text    string
	pid, count   uint32
	start, bits  int64
	docs, values []uint32
	positions    uint64 // a digest of them
	partial      bool
}

func recordsOf(t testing.TB, files decodetest.Files, name string) []row {
	t.Helper()
	f, _ := openFile(t, files, name)
	var rows []row
	for r, err := range f.Records(t.Context(), nil) {
		if err != nil {
			t.Fatal(err)
		}
		got := row{key: r.Key.Hex(), text: r.Key.Text(), pid: r.Key.Pid, count: r.DocCount, start: r.Span.Start, bits: r.Span.Len, partial: r.Partial}
		for p := range r.Postings {
			if n := len(got.docs); n == 0 || got.docs[n-1] != p.Doc {
				got.docs, got.values = append(got.docs, p.Doc), append(got.values, p.Value)
			}
			got.positions = got.positions*31 + uint64(p.Position)
		}
		rows = append(rows, got)
	}
	return rows
}

type verified struct {
	findings []annotate.Finding
	warnings int
	survival format.Survival
}

func (v verified) String() string {
	text := fmt.Sprintf("%+v", v.survival)
	for _, f := range v.findings {
		text += fmt.Sprintf("\n%s at %d+%d: %s", f.Rule.ID, f.Span.Start, f.Span.Len, f.Message())
	}
	return text
}

func verify(t testing.TB, files decodetest.Files, name string, workers int) verified {
	t.Helper()
	f, _ := openFile(t, files, name)
	c := cursor.New(t.Context(), f.src, f.src.Whole())
	survival := f.Verify(c, workers)
	if c.Err() != nil {
		t.Fatal(c.Err())
	}
	return verified{c.Log().Findings, c.Log().Warnings, survival}
}

func errorsIn(findings []annotate.Finding) (n int) {
	for _, f := range findings {
		if f.Rule.Severity == annotate.Error {
			n++
		}
	}
	return n
}
