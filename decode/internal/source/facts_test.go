package source

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
	"cifoscope/internal/sample"
)

func written(t *testing.T, o sample.Options) string {
	t.Helper()
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, o); err != nil {
		t.Fatal(err)
	}
	return dir
}

func listed(t *testing.T, dir string, r component.Request, budget int) (list []document.Doc) {
	t.Helper()
	for d, err := range Docs(t.Context(), &Catalog{Path: dir, factsBudget: budget}, Request{Request: r}) {
		check(t, err)
		list = append(list, *d)
	}
	return list
}

func keyOf(d *document.Doc) string { return fmt.Sprint(d.Component, "/", d.ID) }

func TestListsTheDocumentsThatHaveText(t *testing.T) {
	t.Parallel()
	for _, o := range []sample.Options{
		{Version: 0x52},
		{Version: 0x53, Anchor: true},
		{Version: 0x54, Scheme: sample.Bitmap},
		{Version: sample.ServerVersion},
	} {
		o.Size = 30 << 10
		dir, states := written(t, o), map[string]document.State{}
		lengths := map[string][]document.Length{}
		for _, f := range listed(t, dir, component.Request{}, 0) {
			states[keyOf(&f)], lengths[keyOf(&f)] = f.State, f.Lengths
			if hasScopes := o.Version != sample.ServerVersion && !o.Anchor; f.Partial ||
				hasScopes && (f.Folder.Value == "" || len(f.Dates) != 2 || len(f.Scopes) != 3) {
				t.Fatalf("version %#x: %+v", o.Version, f)
			}
		}
		seen := map[string]bool{}
		var r Request
		r.Want = document.WithText | document.WithWords
		for d, err := range Docs(t.Context(), &Catalog{Path: dir}, r) {
			check(t, err)
			key := keyOf(d)
			seen[key] = true
			for text := range d.Texts {
				last := text.Words[len(text.Words)-1].Position
				long := slices.ContainsFunc(lengths[key], func(n document.Length) bool { return n.Pid == text.Pid && n.Tokens >= last })
				if states[key] != d.State || !long && o.Version != sample.ServerVersion {
					t.Fatalf("version %#x: %s, pid %d, is listed as %q with %v", o.Version, key, text.Pid, states[key], lengths[key])
				}
			}
		}
		if len(seen) != len(states) || len(seen) == 0 {
			t.Errorf("version %#x: %d have text, %d are listed", o.Version, len(seen), len(states))
		}
	}
}

func TestPagesAndSmallTablesGiveTheSame(t *testing.T) {
	t.Parallel()
	for _, o := range []sample.Options{{Size: 100 << 10, Documents: 5000}, {Size: 30 << 10, Version: sample.ServerVersion}} {
		dir := written(t, o)
		all := listed(t, dir, component.Request{}, 0)
		if small := listed(t, dir, component.Request{}, 40<<10); !reflect.DeepEqual(small, all) {
			t.Errorf("small tables give %d documents, and one gives %d, or they differ", len(small), len(all))
		}
		for _, at := range []int{0, len(all) / 2, len(all) - 20} {
			want := all[at:min(at+len(all)/3, len(all))]
			if page := listed(t, dir, component.Request{
				Page: component.Page{FromComponent: want[0].Component, FromID: want[0].ID, Limit: len(all) / 3},
			}, 0); !reflect.DeepEqual(page, want) {
				t.Errorf("the page from %s differs", keyOf(&want[0]))
			}
			if one := listed(t, dir,
				component.Request{
					Select: document.Selection{Component: want[0].Component, IDs: []uint32{want[0].ID}},
				}, 0); !reflect.DeepEqual(one, want[:1]) {
				t.Errorf("%s alone: %+v", keyOf(&want[0]), one)
			}
		}
		if got := listed(t, dir, component.Request{
			Select: document.Selection{Component: all[0].Component, IDs: []uint32{all[5].ID, all[1].ID}},
		}, 0); !reflect.DeepEqual(got, []document.Doc{all[1], all[5]}) {
			t.Errorf("two documents: %+v", got)
		}
		deleted := slices.DeleteFunc(slices.Clone(all), func(f document.Doc) bool { return f.State != document.Deleted })
		if got := listed(t, dir, component.Request{Select: document.Selection{DeletedOnly: true}},
			0); len(got) == 0 || !reflect.DeepEqual(got, deleted) {
			t.Errorf("%d deleted documents, want %d", len(got), len(deleted))
		}
	}
}

// falseFact words something that a document is given and does not have.
func falseFact(got, truth *document.Doc) string {
	switch {
	case truth == nil && got.State == document.Unknown && got.Partial:
		return ""
	case truth == nil:
		return "its id"
	case got.Folder != (document.Scope{}) && got.Folder != truth.Folder,
		!strings.Contains(cmp.Or(truth.Within, truth.Folder.Value), got.Within):
		return "its folder"
	case got.HasRank && (!truth.HasRank || got.Rank != truth.Rank), got.Language != 0 && got.Language != truth.Language:
		return "its rank or language"
	case slices.ContainsFunc(got.Lengths, func(n document.Length) bool { return !slices.Contains(truth.Lengths, n) }):
		return "a length"
	case slices.ContainsFunc(got.Scopes, func(s document.Scope) bool { return !slices.Contains(truth.Scopes, s) && s != truth.Folder }):
		return "a scope"
	}
	for _, d := range got.Dates {
		if !slices.ContainsFunc(truth.Dates, func(e document.Moment) bool { return e.Pid == d.Pid && strings.HasPrefix(e.UTC(), d.UTC()) }) {
			return "a date"
		}
	}
	return ""
}

// spoilt lists a catalog with some of its files changed, and returns the first false fact.
func spoilt(
	t *testing.T, dir string, truth []document.Doc, spoil func([]byte) []byte, names ...string,
) (list []document.Doc, wrong string) {
	t.Helper()
	for _, name := range names {
		path := filepath.Join(dir, name)
		data, err := os.ReadFile(path)
		if err = cmp.Or(err, os.WriteFile(path, spoil(slices.Clone(data)), 0o600)); err != nil {
			t.Fatal(err)
		}
		defer func() { _ = os.WriteFile(path, data, 0o600) }()
	}
	byKey := map[string]*document.Doc{}
	for i := range truth {
		byKey[keyOf(&truth[i])] = &truth[i]
	}
	list = listed(t, dir, component.Request{}, 0)
	for _, f := range list {
		if what := falseFact(&f, byKey[keyOf(&f)]); what != "" {
			return list, fmt.Sprintf("%s: %+v", what, f)
		}
	}
	return list, ""
}

func TestLostPagesGiveNoFalseFact(t *testing.T) {
	t.Parallel()
	dir := written(t, sample.Options{Size: 100 << 10, Documents: 2500})
	truth := listed(t, dir, component.Request{}, 0)
	master := strings.TrimSuffix(filepath.Base(truth[0].File), ".ci")
	within := 0
	for page := range 4 {
		for _, name := range []string{master + ".bsi", master + ".ci"} {
			for how, spoil := range map[string]func([]byte) []byte{
				"zeroed": func(b []byte) []byte {
					clear(b[page*4096:][:4096])
					return b
				},
				"cut": func(b []byte) []byte { return b[:page*4096+2000] },
			} {
				list, wrong := spoilt(t, dir, truth, spoil, name)
				if wrong != "" || len(list) < len(truth)*9/10 {
					t.Errorf("%s %s at page %d: %d of %d listed; %s", name, how, page, len(list), len(truth), wrong)
				}
				if list[0].Folder.Value == "" && list[0].Partial {
					within++
				}
			}
		}
	}
	if within == 0 {
		t.Error("no folder was lost")
	}
}

func TestFlipsInSparseArraysGiveNoFalseFact(t *testing.T) {
	t.Parallel()
	dir, random := written(t, sample.Options{Size: 20 << 10, Documents: 300}), rand.New(rand.NewPCG(1, 2))
	truth := listed(t, dir, component.Request{}, 0)
	if !slices.ContainsFunc(truth, func(f document.Doc) bool { return f.HasRank && f.Language != 0 }) {
		t.Fatal("no document has a rank and a language")
	}
	for range 15 {
		bit := random.IntN(8 * 250)
		flip := func(b []byte) []byte {
			b[bit/8] ^= 1 << (bit % 8)
			return b
		}
		if list, _ := spoilt(t, dir, truth, flip, "CiQR0000.001", "CiDL0000.002"); !reflect.DeepEqual(list, truth) {
			t.Errorf("bit %d: the sound copy is not used", bit)
		}
		if _, wrong := spoilt(t, dir, truth, flip, "CiQR0000.001", "CiQR0000.002", "CiDL0000.001", "CiDL0000.002"); wrong != "" {
			t.Errorf("bit %d: %s", bit, wrong)
		}
	}
}
