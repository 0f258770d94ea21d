package source

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// randomTexts returns documents in which some words are common enough to have skips.
func randomTexts(n uint32) (texts []sample.Text) {
	r := rand.New(rand.NewPCG(1, 2))
	zipf := rand.NewZipf(r, 1.2, 1, 3000)
	add := func(component string, doc uint32, state sample.State) {
		for _, pid := range []uint32{sample.PidBody, sample.PidTitle, sample.PidName} {
			most := 3
			if pid == sample.PidBody {
				most = 30
			}
			words := make([]string, 1+r.IntN(most))
			for i := range words {
				words[i] = strconv.FormatUint(zipf.Uint64()*7919%46649, 36)
			}
			text := strings.Join(words, " ")
			texts = append(texts, sample.Text{Component: component, Doc: doc, State: state, Pid: pid, Text: text, Original: text})
		}
	}
	for doc := uint32(1); doc <= n; doc++ {
		add(sample.Master, doc, map[uint32]sample.State{0: sample.Fresh, 1: sample.Fresh, 2: sample.Replaced, 3: sample.Deleted}[doc%16/4])
	}
	for doc := uint32(1); doc <= n; doc++ {
		if doc%16/4 == 2 {
			add(sample.Shadow, doc, sample.Fresh)
		}
	}
	return texts
}

func writeTexts(t *testing.T, o sample.Options) (dir string, docs []*plainDocument) {
	dir, texts := t.TempDir(), randomTexts(400)
	check(t, sample.WriteTexts(dir, o, texts))
	for i, text := range texts {
		if o.Version == sample.ServerVersion {
			texts[i].Pid = map[uint32]uint32{
				sample.PidBody:  sample.ServerPidContents,
				sample.PidTitle: sample.ServerPidTitle,
				sample.PidName:  sample.ServerPidName,
			}[text.Pid]
			if text.Component == sample.Master && text.State == sample.Fresh {
				texts[i].State = "unknown" // the fresh log does not list it
			}
		}
	}
	return dir, plainDocuments(texts)
}

func TestAgreesWithPlainSearch(t *testing.T) {
	t.Parallel()
	for name, o := range map[string]sample.Options{
		"0x52": {Version: 0x52}, "0x53": {Version: 0x53}, "0x54": {Version: 0x54}, "Index Server": {Version: sample.ServerVersion},
		"other skips":  {Version: 0x54, Readings: sample.Readings{SkipHoldsPrevious: true, SkipsPastCount: true}},
		"dialect":      {Dialect: sample.Dialect{NoSkips: true}},
		"no directory": {},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, docs := writeTexts(t, o)
			if name == "no directory" {
				check(t, os.Remove(filepath.Join(dir, sample.Master+".dir")))
			}
			agree(t, dir, docs)
		})
	}
}

func TestAgreesWithWrittenCorpus(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"v52", "v53", "v54", "anchor", "merging", "large"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := shared.Path(t, "written/"+name)
			table, err := os.ReadFile(filepath.Join(dir, "corpus.tsv"))
			if err != nil {
				table = must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, "corpus.tsv.gz"))))))))
			}
			var texts []sample.Text
			for _, line := range slices.Collect(strings.Lines(string(table)))[1:] {
				c := strings.Split(line, "\t")
				texts = append(texts, sample.Text{
					Component: c[0],
					Doc:       uint32(must(strconv.Atoi(c[1]))),
					State:     sample.State(c[2]),
					Pid:       uint32(must(strconv.Atoi(c[3]))),
					Text:      c[4],
				})
			}
			agree(t, filepath.Join(dir, "catalog"), plainDocuments(texts))
		})
	}
}

// Whatever the damage, an answer is right or says that it may not be.
func TestDamageIsTold(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func(dir string, index []byte) []byte{
		"zeroed page": func(_ string, index []byte) []byte {
			clear(index[8*sample.PageSize:][:sample.PageSize])
			return index
		},
		"no directory either": func(dir string, index []byte) []byte {
			check(t, os.Remove(filepath.Join(dir, sample.Master+".dir")))
			clear(index[8*sample.PageSize:][:sample.PageSize])
			return index
		},
		"cut": func(_ string, index []byte) []byte { return index[:8*sample.PageSize] },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, docs := writeTexts(t, sample.Options{})
			path := filepath.Join(dir, sample.Master+".ci")
			check(t, os.WriteFile(path, damage(dir, must(os.ReadFile(path))), 0o600))
			var wrong, untroubled int
			for i, first := range "0123456789abcdefghijklmnopqrstuvwxyz" {
				q, o := plainPhrase([]string{string(first) + "*"}), options{small: int64(i % 2), NoContext: true}
				a := find(t, dir, parsed(t, q.text), o)
				switch right := slices.EqualFunc(a.lines(), q.answer(docs, false), strings.EqualFold); {
				case a.err != nil || !right && !a.damage:
					t.Errorf("%s is wrong and says %q, %v", q.text, a.incomplete, a.err)
				case !right:
					wrong++
					not := find(t, dir, parsed(t, "NOT "+q.text), o)
					if !strings.Contains(fmt.Sprint(not.incomplete), "NOT may let") || len(not.matches) == 0 || !not.matches[0].InDoubt {
						t.Errorf("NOT %s says %q", q.text, not.incomplete)
					}
				case !a.damage:
					untroubled++
				}
			}
			if wrong == 0 || untroubled < 5 {
				t.Errorf("%d answers are wrong, and %d are told of no damage", wrong, untroubled)
			}
		})
	}
}

func TestUndecodedPostingsAreTold(t *testing.T) {
	t.Parallel()
	q := parsed(t, strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyz", ""), "* OR ")+"*")
	for _, from := range []int{8, 1} {
		dir := t.TempDir()
		check(t, sample.Write(t.Context(), dir, sample.Options{Size: 40 << 10, Dialect: sample.Dialect{UnknownFrom: from}}))
		a := find(t, filepath.Join(dir, sample.Master+".ci"), q, options{NoContext: true})
		if a.damage || !strings.Contains(fmt.Sprint(a.incomplete), "not decoded") ||
			errors.Is(a.err, document.ErrNothingToSearch) != (from == 1) {
			t.Errorf("from %d: %q, damage %t, %v", from, a.incomplete, a.damage, a.err)
		}
	}
}

func TestDiacritics(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, sample.Options{Diacritics: true}))
	f := must(file.OpenPath(t.Context(), filepath.Join(dir, sample.Master+".ci"), file.Options{}))
	var bare, word string
	for r, err := range f.Decoder.Index.Records(t.Context(), nil) {
		check(t, err)
		bare, word = r.Key.Text(), r.Key.Accented()
		if word != "" {
			break
		}
	}
	check(t, f.Close())
	has := func(query string) (bool, answer) {
		a := find(t, dir, parsed(t, query), options{NoContext: true})
		return slices.ContainsFunc(a.matches, func(m document.Doc) bool {
			return slices.ContainsFunc(m.Hits, func(h document.Hit) bool { return h.Accented.Match == word && h.Match == bare })
		}), a
	}
	for query, want := range map[string]bool{word: true, strings.ToUpper(word): true, word + "*": true, bare + "*": true, bare: false} {
		if got, a := has(query); got != want || !want && !strings.Contains(fmt.Sprint(a.notices), "with other accents") {
			t.Errorf("%s finds %s: %t; %q", query, word, got, a.notices)
		}
	}
	check(t, os.Remove(filepath.Join(dir, "SETTINGS.DIA")))
	for _, query := range []string{word, bare} {
		if got, _ := has(query); !got {
			t.Errorf("without the setting, %s does not find %s", query, word)
		}
	}
}

func TestSpanLeadsToThePosition(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	check(t, sample.SoundDemo(dir))
	m := find(t, dir, parsed(t, sample.DemoTerm), options{}).matches[0]
	f := must(file.OpenPath(t.Context(), m.File, file.Options{}))
	span := m.Hits[0].Span
	path := must(f.Locate(t.Context(), span.Layout.FileBit(span.Start)))
	if leaf := path[len(path)-1]; leaf.Field.Name != "OccsDelta" || leaf.Span != span {
		t.Errorf("the span %v leads to %s at %v", span, leaf.Field.Name, leaf.Span)
	}
	check(t, f.Close())
}

func TestStops(t *testing.T) {
	t.Parallel()
	dir, _ := writeTexts(t, sample.Options{})
	for _, cancels := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		matches := 0
		var last error
		for _, last = range Docs(ctx, &Catalog{Path: dir}, Request{Query: parsed(t, "0")}) {
			if last == nil {
				matches++
			}
			if !cancels {
				break
			}
			cancel()
		}
		cancel()
		if matches != 1 || errors.Is(last, context.Canceled) != cancels {
			t.Errorf("cancelled %t: %d matches, %v", cancels, matches, last)
		}
	}
}

// A large catalog's states rest on less reading, and are those of a small one all the same.
func TestASetOfAnotherCatalogGivesNoState(t *testing.T) {
	t.Parallel()
	dir, _ := writeTexts(t, sample.Options{})
	other := t.TempDir()
	check(t, sample.WriteTexts(other, sample.Options{}, randomTexts(300)))
	for _, name := range []string{sample.Master + ".wid", sample.Master + ".wsb"} {
		check(t, os.WriteFile(filepath.Join(dir, name), must(os.ReadFile(filepath.Join(other, name))), 0o600))
	}
	q := parsed(t, "a*")
	small, large := find(t, dir, q, options{NoContext: true}), find(t, dir, q, options{small: 1})
	if !slices.Equal(small.lines(), large.lines()) || !slices.Equal(small.notices, large.notices) || large.matches[0].Reason == "" {
		t.Errorf("small: %q %q\nlarge: %q %q", small.lines(), small.notices, large.lines(), large.notices)
	}
}
