package decode

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/shared"
)

// rebuilt returns the documents that a filter selects, and the notices.
func rebuilt(t *testing.T, path string, filter DocumentFilter) (docs []Document, notices string) {
	t.Helper()
	filter.Notice = func(message string) { notices += message + "\n" }
	for d, err := range Documents(t.Context(), path, Options{}, filter) {
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, d)
	}
	return docs, notices
}

func documentRows(docs []Document) (rows []string) {
	for _, d := range docs {
		rows = append(rows, fmt.Sprintf("%s\t%d\t%s\t%d\t%s", d.Component, d.Doc, d.State, d.Pid, d.Text))
	}
	return rows
}

func sameRows(t *testing.T, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("row %d is\n%.300s\nwant\n%.300s", i, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%d rows, want %d and at least one", len(got), len(want))
	}
}

func writtenCorpus(t *testing.T, name string) []string {
	t.Helper()
	if name != "large" {
		return strings.Split(strings.TrimSpace(string(shared.Read(t, "written/"+name+"/corpus.tsv"))), "\n")[1:]
	}
	r, err := gzip.NewReader(bytes.NewReader(shared.Read(t, "written/large/corpus.tsv.gz")))
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(data)), "\n")[1:]
}

func TestDocumentsReproduceTheWrittenCorpora(t *testing.T) {
	for _, name := range []string{"v52", "v53", "v54", "anchor", "merging", "large"} {
		t.Run(name, func(t *testing.T) {
			docs, notices := rebuilt(t, shared.Path(t, "written/"+name+"/catalog"), DocumentFilter{})
			sameRows(t, documentRows(docs), writtenCorpus(t, name))
			if slices.ContainsFunc(docs, func(d Document) bool { return d.Partial }) {
				t.Error("a document is partial")
			}
			if strings.Contains(notices, "0001000C is left out") != (name == "merging") || name != "merging" && notices != "" {
				t.Errorf("notices: %s", notices)
			}
		})
	}
}

func TestDocumentsOfAnUnfinishedMerge(t *testing.T) {
	docs, _ := rebuilt(t, shared.Path(t, "written/merging/catalog"), DocumentFilter{Unfinished: true})
	target := slices.IndexFunc(docs, func(d Document) bool { return d.Component == "0001000C" })
	if target < 0 {
		t.Fatal("the target is left out")
	}
	sameRows(t, documentRows(docs[:target]), writtenCorpus(t, "merging"))
	for _, d := range docs[target:] {
		if d.State != StateFresh || d.Partial != strings.Contains(d.Text, "[…") || d.Lost != nil {
			t.Fatalf("document %d is %s, partial %t: %s", d.Doc, d.State, d.Partial, d.Text)
		}
	}
}
