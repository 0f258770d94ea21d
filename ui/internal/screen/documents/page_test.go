package documents

import (
	"slices"
	"strings"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

func demo(t *testing.T) query {
	dir := t.TempDir()
	if err := sample.Demo(dir); err != nil {
		t.Fatal(err)
	}
	return query{path: dir}
}

func texts(p page) (all []string) {
	for _, e := range p.entries {
		for _, d := range e.texts {
			all = append(all, d.Text)
		}
	}
	return all
}

func TestSmallPagesHoldEachTextOnce(t *testing.T) {
	q := demo(t)
	q.deletedOnly = true
	want := texts(readPage(t.Context(), q, decode.Options{}, start{}, pageWords))
	var got []string
	parted := 0
	for from := new(start); from != nil; {
		p := readPage(t.Context(), q, decode.Options{}, *from, 15)
		if p.err != nil || len(p.entries) == 0 || len(p.entries) > 3 {
			t.Fatalf("the page from %v has %d documents and the error %v", *from, len(p.entries), p.err)
		}
		if got, from = append(got, texts(p)...), p.next; p.entries[0].continued {
			parted++
		}
	}
	if !slices.Equal(got, want) || parted == 0 {
		t.Errorf("%d texts, want %d; %d documents are parted", len(got), len(want), parted)
	}
}

func TestWordsAndTheirMarksMakeTheText(t *testing.T) {
	shared := decode.Document{Text: "[…2] a {b|c} […1] d […4]", Words: []decode.Word{
		{Text: "a", Offset: 7}, {Text: "b", Offset: 10}, {Text: "c", Offset: 12}, {Text: "d", Offset: 22},
	}}
	all := []decode.Document{shared}
	for _, e := range readPage(t.Context(), demo(t), decode.Options{}, start{}, pageWords).entries {
		all = append(all, e.texts...)
	}
	for _, d := range all {
		var joined strings.Builder
		for i, word := range d.Words {
			lead, tail := around(&d, i)
			joined.WriteString(lead + word.Text + tail)
		}
		if joined.String() != d.Text && len(d.Words) > 0 {
			t.Errorf("%q is shown as %q", d.Text, joined.String())
		}
	}
}
