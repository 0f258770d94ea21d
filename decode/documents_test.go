package decode

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/internal/sample"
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

func documentsWhere(docs []Document, keep func(Document) bool) []Document {
	return slices.DeleteFunc(slices.Clone(docs), func(d Document) bool { return !keep(d) })
}

func documentsCatalog(tb testing.TB, o sample.Options) string {
	tb.Helper()
	dir := tb.TempDir()
	if err := sample.Write(tb.Context(), dir, o); err != nil {
		tb.Fatal(err)
	}
	return dir
}

// documentsDemo returns the sound demo catalog, and the documents that went into it.
func documentsDemo(t *testing.T) (dir string, docs []Document) {
	t.Helper()
	dir = t.TempDir()
	if err := sample.SoundDemo(dir); err != nil {
		t.Fatal(err)
	}
	for _, text := range sample.DemoCorpus() {
		docs = append(docs, Document{Component: text.Component, Doc: text.Doc, State: DocumentState(text.State), Pid: text.Pid, Text: text.Text})
	}
	return dir, docs
}

func rewriteSet(t *testing.T, dir, component string, change func(data []byte) []byte) {
	t.Helper()
	path := filepath.Join(dir, component+".wid")
	data, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, change(data), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func removeMatching(t *testing.T, dir, pattern string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, pattern))
	for _, path := range paths {
		if err := os.Remove(path); err != nil {
			t.Fatal(err)
		}
	}
}

func TestDocumentsOfTheDemo(t *testing.T) {
	dir, all := documentsDemo(t)
	for name, c := range map[string]struct {
		filter DocumentFilter
		keep   func(Document) bool
	}{
		"all":       {DocumentFilter{}, func(Document) bool { return true }},
		"text only": {DocumentFilter{TextOnly: true}, func(Document) bool { return true }},
		"deleted":   {DocumentFilter{DeletedOnly: true}, func(d Document) bool { return d.State == StateDeleted }},
		"one id":    {DocumentFilter{Doc: sample.DemoReplaced}, func(d Document) bool { return d.Doc == sample.DemoReplaced }},
		"component": {DocumentFilter{Component: "0001000b"}, func(d Document) bool { return d.Component == sample.Shadow }},
	} {
		t.Run(name, func(t *testing.T) {
			docs, notices := rebuilt(t, dir, c.filter)
			sameRows(t, documentRows(docs), documentRows(documentsWhere(all, c.keep)))
			if notices != "" || slices.ContainsFunc(docs, func(d Document) bool { return d.Partial || (d.Words == nil) != c.filter.TextOnly }) {
				t.Errorf("a document is partial or has the wrong Words; notices: %s", notices)
			}
		})
	}
}

func TestDocumentsInPages(t *testing.T) {
	dir, want := documentsDemo(t)
	var all []Document
	for filter := (DocumentFilter{Limit: 7}); ; {
		page, _ := rebuilt(t, dir, filter)
		if len(page) == 0 {
			break
		}
		all = append(all, page...)
		last := page[len(page)-1]
		filter.FromComponent, filter.FromDoc = last.Component, last.Doc+1
		page = slices.CompactFunc(page, func(a, b Document) bool { return a.Doc == b.Doc && a.Component == b.Component })
		if len(page) != filter.Limit && len(all) < len(want) {
			t.Fatalf("a page has %d documents", len(page))
		}
	}
	sameRows(t, documentRows(all), documentRows(want))
}

func TestEachWordLeadsToItsPosting(t *testing.T) {
	dir, _ := documentsDemo(t)
	docs, _ := rebuilt(t, filepath.Join(dir, sample.DemoIndex), DocumentFilter{})
	f, err := Open(t.Context(), docs[0].File, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	proved := map[annotate.Span]string{}
	for term, err := range f.Terms(t.Context(), TermFilter{}) {
		if err != nil {
			t.Fatal(err)
		}
		if term.Kind == "content" {
			for p := range term.Postings {
				proved[p.Span] = fmt.Sprint(term.Text, term.Pid, p.Doc, p.Position)
			}
		}
	}
	for _, d := range docs {
		for _, w := range d.Words {
			if proved[w.Span] != fmt.Sprint(w.Text, d.Pid, d.Doc, w.Position) || !strings.HasPrefix(d.Text[w.Offset:], w.Text) {
				t.Fatalf("%+v of document %d leads to %q", w, d.Doc, proved[w.Span])
			}
			delete(proved, w.Span)
		}
	}
	if len(proved) > 0 {
		t.Errorf("%d postings are in no document", len(proved))
	}
}

func TestDocumentsAreTheSameInEverySchemeAndDuringAMerge(t *testing.T) {
	states := func(docs []Document) map[DocumentState]int {
		seen := map[DocumentState]int{}
		for _, d := range docs {
			seen[d.State]++
		}
		return seen
	}
	for _, o := range []sample.Options{
		{Scheme: sample.List, Version: 0x52},
		{Scheme: sample.ListWithHints, Version: 0x54},
		{Scheme: sample.Bitmap},
		{Scheme: sample.IndexedBitmap},
		{Merge: sample.MasterMerge},
		{Merge: sample.ShadowMerge},
	} {
		want, _ := rebuilt(t, documentsCatalog(t, sample.Options{Version: o.Version}), DocumentFilter{})
		docs, notices := rebuilt(t, documentsCatalog(t, o), DocumentFilter{})
		sameRows(t, documentRows(docs), documentRows(want))
		if seen := states(docs); len(seen) != 3 || seen[StateUnknown] > 0 ||
			strings.Contains(notices, "unfinished merge") != (o.Merge != sample.NoMerge) {
			t.Errorf("%+v: states %v, notices: %s", o, seen, notices)
		}
	}
}

func TestAnUnfinishedMergeOnRequest(t *testing.T) {
	dir := documentsCatalog(t, sample.Options{Merge: sample.ExtendedMasterMerge})
	docs, _ := rebuilt(t, dir, DocumentFilter{Unfinished: true})
	target := documentsWhere(docs, func(d Document) bool { return d.Component == sample.MergeTarget })
	named, _ := rebuilt(t, dir, DocumentFilter{Component: sample.MergeTarget})
	sameRows(t, documentRows(target), documentRows(named))
	for _, d := range target {
		if d.Partial != strings.Contains(d.Text, "[…") || d.Lost != nil {
			t.Fatalf("document %d, partial %t: %s", d.Doc, d.Partial, d.Text)
		}
	}
}

// statesOf returns the states of a document's copies, the oldest first.
func statesOf(t *testing.T, dir string, doc uint32) (states string, notices string) {
	t.Helper()
	docs, notices := rebuilt(t, dir, DocumentFilter{Doc: doc})
	return fmt.Sprint(slices.Collect(func(yield func(DocumentState) bool) {
		for _, d := range slices.CompactFunc(docs, func(a, b Document) bool { return a.Component == b.Component }) {
			yield(d.State)
		}
	})), notices
}

func TestDocumentStates(t *testing.T) {
	const bdateAt, flagAt, outdatedAt, bitmapAt = 4, 8, 12, 0x1000
	options := sample.Options{Scheme: sample.Bitmap}
	docs, _ := rebuilt(t, documentsCatalog(t, options), DocumentFilter{})
	first := func(state DocumentState) uint32 {
		return docs[slices.IndexFunc(docs, func(d Document) bool { return d.State == state })].Doc
	}
	fresh, replaced, deleted := first(StateFresh), first(StateReplaced), first(StateDeleted)
	// flip changes the freshness of the replaced document, and keeps the estimate right.
	flip := func(t *testing.T, dir, component string, more byte) {
		rewriteSet(t, dir, component, func(data []byte) []byte {
			data[bitmapAt+(replaced-uint32(data[0x20]&^31))/8] ^= 1 << (replaced % 8)
			data[outdatedAt] += more
			return data
		})
	}
	header := func(t *testing.T, dir string, offset int, value uint32) {
		rewriteSet(t, dir, sample.Shadow, func(data []byte) []byte {
			copy(data[offset:], sample.Words(value))
			return data
		})
	}
	for name, c := range map[string]struct {
		change func(t *testing.T, dir string)
		want   string // of the fresh, the replaced and the deleted document
		notice string
	}{
		"replaced, then deleted": {func(t *testing.T, dir string) { flip(t, dir, sample.Shadow, 1) },
			"[fresh] [replaced deleted] [deleted]", ""},
		"the older set has not been told": {func(t *testing.T, dir string) {
			flip(t, dir, sample.Master, 0xFF)
			header(t, dir, flagAt, 1<<31)
		}, "[fresh] [replaced fresh] [deleted]", ""},
		"Bdate decides, not the name": {func(t *testing.T, dir string) {
			flip(t, dir, sample.Master, 0xFF)
			header(t, dir, bdateAt, 1)
		}, "[fresh] [fresh replaced] [deleted]", ""},
		"the newer set is cut": {func(t *testing.T, dir string) {
			rewriteSet(t, dir, sample.Shadow, func(data []byte) []byte { return data[:bitmapAt] })
		}, "[fresh] [unknown unknown] [unknown]", "cut short"},
		"the newer set is cut, and may not have told the older": {func(t *testing.T, dir string) {
			header(t, dir, flagAt, 1<<31)
			rewriteSet(t, dir, sample.Shadow, func(data []byte) []byte { return data[:bitmapAt] })
		}, "[unknown] [unknown unknown] [unknown]", "cut short"},
		"no newer set": {func(t *testing.T, dir string) { removeMatching(t, dir, sample.Shadow+".wid") },
			"[fresh] [unknown unknown] [unknown]", "0001000B.wid is missing"},
		"no older set": {func(t *testing.T, dir string) { removeMatching(t, dir, sample.Master+".wid") },
			"[unknown] [unknown fresh] [unknown]", "00010006.wid is missing"},
		"no table and no newer index": {func(t *testing.T, dir string) {
			removeMatching(t, dir, sample.IndexTable+".*")
			removeMatching(t, dir, sample.Shadow+".ci")
		}, "[fresh] [replaced] [deleted]", "may have a newer copy"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := documentsCatalog(t, options)
			c.change(t, dir)
			a, notices := statesOf(t, dir, fresh)
			b, _ := statesOf(t, dir, replaced)
			d, _ := statesOf(t, dir, deleted)
			if got := a + " " + b + " " + d; got != c.want || !strings.Contains(notices, c.notice) || c.notice == "" && notices != "" {
				t.Errorf("states %s, want %s; notices: %s", got, c.want, notices)
			}
		})
	}
}

func TestDocumentsOfALoneIndex(t *testing.T) {
	dir, want := documentsDemo(t)
	lone := filepath.Join(t.TempDir(), "file0001.chk")
	if err := os.Rename(filepath.Join(dir, sample.DemoIndex), lone); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(filepath.Join(dir, sample.Shadow+".ci"), filepath.Join(filepath.Dir(lone), "other.ci")); err != nil {
		t.Fatal(err)
	}
	want = documentsWhere(want, func(d Document) bool { return d.Component == sample.Master })
	for i := range want {
		want[i].Component, want[i].State = "file0001", StateUnknown
	}
	docs, notices := rebuilt(t, lone, DocumentFilter{})
	sameRows(t, documentRows(docs), documentRows(want))
	if !strings.Contains(notices, "inferred") || strings.Count(notices, "is missing") != 1 {
		t.Errorf("notices: %s", notices)
	}
	if docs, notices := rebuilt(t, lone, DocumentFilter{DeletedOnly: true}); len(docs) > 0 || !strings.Contains(notices, "cannot be told") {
		t.Errorf("%d deleted documents; notices: %s", len(docs), notices)
	}
}

// A text that is not as it was says so, and no word is made up without being marked.
func TestDocumentsOfDamagedCatalogs(t *testing.T) {
	for seed := range uint64(3) {
		options := sample.Options{Seed: seed, Size: 40 << 10, Version: uint16(0x52 + seed)}
		sound, _ := rebuilt(t, documentsCatalog(t, options), DocumentFilter{})
		texts, words := map[string]string{}, map[string]bool{}
		place := func(d Document) string { return fmt.Sprint(d.Component, d.Doc, d.Pid, d.State) }
		word := func(d Document, w Word) string { return fmt.Sprint(place(d), w.Position, w.Text) }
		for _, d := range sound {
			texts[place(d)] = d.Text
			for _, w := range d.Words {
				words[word(d, w)] = true
			}
		}
		for _, damage := range sample.Damages() {
			t.Run(fmt.Sprint(damage.Name, seed), func(t *testing.T) {
				options.Damage = damage.Name
				docs, notices := rebuilt(t, documentsCatalog(t, options), DocumentFilter{})
				found := 0
				for _, d := range docs {
					if d.Text != texts[place(d)] && !d.Partial {
						t.Fatalf("%s is not partial: %.200s", place(d), d.Text)
					}
					for _, w := range d.Words {
						if words[word(d, w)] {
							found++
						} else if !w.Partial {
							t.Fatalf("%s is made up", word(d, w))
						}
					}
				}
				if found < len(words) && !strings.Contains(notices, "may be missing") || damage.Name != "truncate" && found < len(words)*7/10 {
					t.Errorf("%d of %d words; notices: %s", found, len(words), notices)
				}
			})
		}
	}
}

//ci:race
func TestDocumentsReportProgressAndStop(t *testing.T) {
	dir := documentsCatalog(t, sample.Options{})
	var done, total int64
	ctx := annotate.WithProgress(t.Context(), func(d, of int64) {
		if d < done || d > of {
			t.Errorf("progress goes from %d to %d of %d", done, d, of)
		}
		done, total = d, of
	})
	for _, err := range Documents(ctx, dir, Options{}, DocumentFilter{}) {
		if err != nil {
			t.Fatal(err)
		}
	}
	if done != total || total == 0 {
		t.Errorf("progress ends at %d of %d", done, total)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var errs []error
	for _, err := range Documents(ctx, dir, Options{}, DocumentFilter{}) {
		errs = append(errs, err)
		cancel()
	}
	if len(errs) != 2 || errs[0] != nil || !errors.Is(errs[1], context.Canceled) {
		t.Errorf("after cancelling: %v", errs)
	}
}

func TestPathsWithNoDocuments(t *testing.T) {
	dir := documentsCatalog(t, sample.Options{Size: 8 << 10})
	for path, want := range map[string]error{
		t.TempDir():                              ErrNoDocuments,
		filepath.Join(dir, sample.Master+".bsi"): ErrNoDocuments, filepath.Join(dir, "gone"): os.ErrNotExist,
	} {
		var errs []error
		for _, err := range Documents(t.Context(), path, Options{}, DocumentFilter{}) {
			errs = append(errs, err)
		}
		if len(errs) != 1 || !errors.Is(errs[0], want) {
			t.Errorf("%s: %v, want %v", path, errs, want)
		}
	}
}

// BenchmarkDocuments shows the same speed at ten times the size, where the words
// no longer fit in memory.
func BenchmarkDocuments(b *testing.B) {
	for _, size := range []int64{4 << 20, 40 << 20} {
		b.Run(fmt.Sprint(size>>20, "MiB"), func(b *testing.B) {
			dir := documentsCatalog(b, sample.Options{Size: size})
			b.SetBytes(size)
			for b.Loop() {
				for _, err := range Documents(b.Context(), dir, Options{}, DocumentFilter{TextOnly: true}) {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}

func TestUndecodedPostingsAreNotTakenForNoDocuments(t *testing.T) {
	dir := documentsCatalog(t, sample.Options{Size: 16 << 10, Dialect: sample.Dialect{UnknownFrom: 1}})
	var errs []error
	for _, err := range Documents(t.Context(), dir, Options{}, DocumentFilter{}) {
		errs = append(errs, err)
	}
	if len(errs) != 1 || !errors.Is(errs[0], ErrNoDocuments) || !strings.Contains(errs[0].Error(), "not decoded") {
		t.Errorf("got %v", errs)
	}
}
