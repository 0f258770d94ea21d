package documents

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// demo returns a listing of the built-in sample, and a batch of its master's documents.
func demo(t *testing.T) (l *listing, b batch) {
	l = &listing{path: t.TempDir()}
	if err := errors.Join(sample.Demo(l.path), l.fill(t.Context())); err != nil {
		t.Fatal(err)
	}
	v := l.refresh(view{}, everyState)
	for it, err := range v.items(t.Context(), 0, v.len(), 0) {
		if err != nil {
			t.Fatal(err)
		} else if it.Component == sample.Master {
			b.items = append(b.items, it.item)
		}
	}
	b.wanted = textID{file: b.items[0].File, component: sample.Master, id: sample.DemoDeleted}
	return l, b
}

// settle does the screen's work in turn, and counts the passes that rebuild texts.
func settle(s *Screen) (passes int) {
	for s.Sync(); len(s.sh.Tasks.Jobs()) > 0; s.Sync() {
		if s.reading.Busy() {
			passes++
		}
		for _, work := range s.sh.Tasks.Commands() {
			work().(task.Answer).Apply()
		}
	}
	return passes
}

func TestPartsHoldEachTextOnce(t *testing.T) {
	t.Parallel()
	l, b := demo(t)
	whole := b.read(t.Context(), l, partWords)[b.wanted]
	var got []passage
	for parts := 1; b.wanted.part < parts; b.wanted.part++ {
		entries := b.read(t.Context(), l, 5)
		got, parts = append(got, entries[b.wanted].texts...), entries[b.wanted].parts
		if entries[textID{file: b.wanted.file, component: b.wanted.component, id: 1}] != nil {
			t.Error("a neighbour is kept beyond the limit")
		}
	}
	if !slices.EqualFunc(got, whole.texts, func(a, b passage) bool { return a.Text == b.Text }) || whole.parts != 1 || b.wanted.part < 2 {
		t.Errorf("%d texts in %d parts, want %d", len(got), b.wanted.part, len(whole.texts))
	}
}

func TestHitsAreVisitedAcrossParts(t *testing.T) {
	t.Parallel()
	l, _ := demo(t)
	sh := shell.New(t.Context(), shell.Config{Path: l.path})
	Open(sh, Request{Path: l.path, Query: "letterbox warehouse"})
	s := sh.Top().(*Screen)
	s.partWords = 1
	press := func(a keys.Action) string {
		s.Key(a)
		settle(s)
		_, word := s.text.word()
		return fmt.Sprint(s.part, word.Text)
	}
	press(keys.None)
	var got []string
	for _, a := range []keys.Action{keys.NextMatch, keys.NextMatch, keys.NextMatch, keys.NextMatch, keys.PrevMatch, keys.PrevMatch} {
		got = append(got, press(a))
	}
	if want := []string{"0warehouse", "0letterbox", "1warehouse", "0warehouse", "1warehouse", "0letterbox"}; !slices.Equal(got, want) {
		t.Errorf("visited %q, want %q", got, want)
	}
	press(keys.Bottom)
	if press(keys.Down) != "1confidential" || press(keys.Up) != "0it" {
		t.Error("the ends of a part do not lead to the parts beside it")
	}
}

func TestPagingSeldomReadsTheIndex(t *testing.T) {
	t.Parallel()
	const documents, page = 4000, 20
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, sample.Options{Size: 400 << 10, Documents: documents}); err != nil {
		t.Fatal(err)
	}
	sh := shell.New(t.Context(), shell.Config{Path: dir})
	Open(sh, Request{Path: dir})
	s, passes := sh.Top().(*Screen), 0
	defer s.Close()
	for at := 0; at < documents; at += page {
		s.list.Cursor = at
		passes += settle(s)
		if s.text.entry == nil || len(s.text.entry.head().Words) == 0 || s.text.item.ID != s.selected().ID {
			t.Fatalf("row %d lacks its text", at)
		}
	}
	if passes > 10 {
		t.Errorf("%d passes over the index for %d pages", passes, documents/page)
	}
}

func TestWordsAndTheirMarksMakeTheText(t *testing.T) {
	shared := decode.Text{Text: "[…2] a {b|c} […1] d […4]", Words: []decode.Word{
		{Text: "a", Offset: 7}, {Text: "b", Offset: 10}, {Text: "c", Offset: 12}, {Text: "d", Offset: 22},
	}}
	all := []passage{{rebuilt: shared}}
	l, b := demo(t)
	for _, e := range b.read(t.Context(), l, partWords) {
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
