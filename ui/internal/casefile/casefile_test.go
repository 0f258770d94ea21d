package casefile

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"cifoscope/annotate"
)

const large = 2 << 20

var pages = &annotate.Layout{Period: 4096, Skip: 4, Take: 4088, Word: 4}

type source struct {
	*bytes.Reader
	path string
}

func (s source) Path() string { return s.path }

func pattern(n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(i*7 + i/251)
	}
	return data
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func identify(path string, data []byte) *File {
	return must(Identify(source{bytes.NewReader(data), path}))
}

func newStore(t *testing.T) *Store { return must(Open(filepath.Join(t.TempDir(), "new", "case.json"))) }

func wantMatch(t *testing.T, s *Store, f *File, want Match) {
	t.Helper()
	got := unrelated
	for _, n := range must(s.Notes(f)) {
		got = n.Match
		if (n.Caveat() == "") != (got == Same) {
			t.Errorf("match %d has the caveat %q", got, n.Caveat())
		}
	}
	if got != want {
		t.Errorf("%s: match %d, want %d", f.src.Path(), got, want)
	}
}

func TestNotesComeBackExactly(t *testing.T) {
	s, f := newStore(t), identify("a.ci", pattern(8192))
	var want []Note
	for _, span := range []annotate.Span{
		{},
		annotate.Bytes(8, 4),
		{Start: 99, Len: 3, Layout: &annotate.Layout{Word: 4, Opaque: true}},
		{Start: 32700, Len: 9, Layout: pages},
	} {
		want = append(want, must(s.Add(f, span, "Link", "検索\n\x1b")))
	}
	if err := s.Edit(want[1].ID, ""); err != nil {
		t.Fatal(err)
	}
	want[1].Text = ""
	extra := must(s.Add(f, annotate.Bytes(0, 1), "", ""))
	if s.Remove(extra.ID) != nil || s.Remove(extra.ID) == nil {
		t.Error("a note can be removed exactly once")
	}
	if got := must(must(Open(s.Path())).Notes(f)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestSmallCopies(t *testing.T) {
	s, data := newStore(t), pattern(8192)
	must(s.Add(identify("INDEX.001", data), annotate.Bytes(0, 4), "", "x"))
	wantMatch(t, s, identify("INDEX.001", data), Same)
	wantMatch(t, s, identify("INDEX.002", data), Identical)
	data[5000]++
	wantMatch(t, s, identify("INDEX.001", data), Changed)
	wantMatch(t, s, identify("INDEX.002", data), unrelated)
}

func TestLargeFilesThatDifferDeepInside(t *testing.T) {
	s, original := newStore(t), identify("a.ci", pattern(large))
	altered := func(at int) *File {
		data := pattern(large)
		data[at]++
		return identify("b.ci", data)
	}
	if s.Unsettled(original) {
		t.Error("a file with no notes need not be hashed")
	}
	must(s.Add(original, annotate.Bytes(10000, 4), "", "x"))
	moved, deep := identify("moved.ci", pattern(large)), altered(20000)
	wantMatch(t, s, original, Same)
	wantMatch(t, s, altered(10001), unrelated)
	wantMatch(t, s, moved, Alike)
	wantMatch(t, s, deep, Alike)
	for _, f := range []*File{original, moved, deep} {
		if !s.Unsettled(f) || s.Settle(t.Context(), f) != nil || s.Unsettled(f) {
			t.Errorf("%s was not settled", f.src.Path())
		}
	}
	wantMatch(t, s, moved, Identical)
	wantMatch(t, s, deep, unrelated)
}

type hugeSource struct{ read int }

func (*hugeSource) Path() string { return "huge.ci" }
func (*hugeSource) Size() int64  { return 4 << 30 }
func (h *hugeSource) ReadAt(p []byte, _ int64) (int, error) {
	h.read += len(p)
	return len(p), nil
}

func TestIdentifyReadsLittle(t *testing.T) {
	var src hugeSource
	must(Identify(&src))
	if src.read > wholeLimit {
		t.Errorf("read %d bytes", src.read)
	}
}

func TestWritersLoseNothing(t *testing.T) {
	path, f := newStore(t).Path(), identify("a.ci", pattern(100))
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for i := range int64(5) {
				must(must(Open(path)).Add(f, annotate.Bytes(i, 1), "", ""))
			}
		})
	}
	wg.Wait()
	if n := len(must(must(Open(path)).Notes(f))); n != 20 {
		t.Errorf("%d of 20 notes are left", n)
	}
}

func TestUnreadableCaseFileIsKept(t *testing.T) {
	sound := string(must(os.ReadFile("testdata/version1.json")))
	for name, text := range map[string]string{
		"empty":         "",
		"cut":           sound[:200],
		"other JSON":    `{"notes":[]}`,
		"later version": strings.Replace(sound, `"version": 1`, `"version": 2`, 1),
		"unknown key":   strings.Replace(sound, `"field"`, `"colour"`, 1),
		"wild layout":   strings.Replace(sound, `"take": 4088`, `"take": 0`, 1),
	} {
		path := filepath.Join(t.TempDir(), "case.json")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		s, f := must(Open(path)), identify("a.ci", pattern(100))
		_, readErr := s.Notes(f)
		_, addErr := s.Add(f, annotate.Bytes(0, 1), "", "x")
		if readErr == nil || addErr == nil || string(must(os.ReadFile(path))) != text {
			t.Errorf("%s: reading gave %v, adding gave %v", name, readErr, addErr)
		}
	}
}

func TestNeverInsideTheCatalog(t *testing.T) {
	dir := t.TempDir()
	evidence := filepath.Join(dir, "INDEX.000")
	if err := os.WriteFile(evidence, pattern(100), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := must(Open(filepath.Join(dir, "case.json"))).Add(identify(evidence, pattern(100)), annotate.Bytes(0, 1), "", "")
	if err == nil || len(must(os.ReadDir(dir))) != 1 {
		t.Errorf("adding gave %v", err)
	}
}

func TestDefaultPlace(t *testing.T) {
	dir := must(filepath.EvalSymlinks(t.TempDir()))
	t.Setenv("XDG_STATE_HOME", dir)
	if got := must(Open("")).Path(); got != filepath.Join(dir, "cifoscope", "notes.json") {
		t.Error(got)
	}
}

// The fixture is frozen: every later release must read it as this one does.
func TestVersion1(t *testing.T) {
	s := must(Open("testdata/version1.json"))
	notes := append(must(s.Notes(identify("small", pattern(8192)))), must(s.Notes(identify("large", pattern(large))))...)
	want := []Note{
		{ID: "B", Span: annotate.Bytes(8, 4), Match: Identical},
		{ID: "A", Span: annotate.Span{Start: 32700, Len: 9, Layout: pages}, Field: "Link", Text: "crosses a page", Match: Identical},
		{ID: "C", Span: annotate.Span{Start: 80000, Len: 65408, Layout: &annotate.Layout{Opaque: true}}, Text: "known by samples", Match: Alike},
	}
	for i, n := range notes {
		notes[i] = Note{ID: n.ID, Span: n.Span, Field: n.Field, Text: n.Text, Match: n.Match}
	}
	if !reflect.DeepEqual(notes, want) {
		t.Errorf("got %+v", notes)
	}
	var saved bytes.Buffer
	if err := must(load(s.Path())).write(&saved); err != nil || !bytes.Equal(saved.Bytes(), must(os.ReadFile(s.Path()))) {
		t.Errorf("saving changed it (%v):\n%s", err, &saved)
	}
}
