package decode

import (
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/shared"
)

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

func TestAccentsAndBareLengthsOfTheFactsCase(t *testing.T) {
	docs, _ := rebuilt(t, shared.Case(t, "catalogs/facts"), DocumentFilter{Doc: 1})
	if len(docs) != 1 || docs[0].Text != "resume resume ano ano" || docs[0].Accented != "résumé resume año ano" {
		t.Fatalf("got %+v", docs)
	}
	if w := docs[0].Words[2]; w.Accented != "año" || w.AccentedOffset != len("résumé resume ") {
		t.Errorf("the third word is %+v", w)
	}
}
