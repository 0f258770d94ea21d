package facts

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

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/rebuild"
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

func listed(t *testing.T, dir string, filter rebuild.Filter, budget int) (list []Facts) {
	t.Helper()
	filter.Notice = func(string) {}
	l := &lister{Filter: filter, budget: cmp.Or(budget, tableBytes), yield: func(f *Facts) bool { list = append(list, *f); return true }}
	folder, name, err := file.Locate(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	if err := l.list(t.Context(), folder, name); err != nil {
		t.Fatal(err)
	}
	return list
}

func (f *Facts) key() string { return fmt.Sprint(f.Component, "/", f.Doc) }

func TestListsTheDocumentsThatHaveText(t *testing.T) {
	t.Parallel()
	for _, o := range []sample.Options{{Version: 0x52}, {Version: 0x53, Anchor: true}, {Version: 0x54, Scheme: sample.Bitmap}, {Version: sample.ServerVersion}} {
		o.Size = 30 << 10
		dir, states := written(t, o), map[string]catalog.State{}
		lengths := map[string][]Length{}
		for _, f := range listed(t, dir, rebuild.Filter{}, 0) {
			states[f.key()], lengths[f.key()] = f.State, f.Lengths
			if hasScopes := o.Version != sample.ServerVersion && !o.Anchor; f.Partial || hasScopes && (f.Folder.Value == "" || len(f.Dates) != 2 || len(f.Scopes) != 3) {
				t.Fatalf("version %#x: %+v", o.Version, f)
			}
		}
		seen := map[string]bool{}
		filter := rebuild.Filter{Notice: func(string) {}, Checked: func(file.Result) {}}
		err := rebuild.Documents(t.Context(), dir, file.Options{}, filter, func(d *rebuild.Document) bool {
			key := fmt.Sprint(d.Component, "/", d.Doc)
			state, ok := states[key]
			long := slices.ContainsFunc(lengths[key], func(n Length) bool { return n.Pid == d.Pid && n.Tokens >= d.Words[len(d.Words)-1].Position })
			if seen[key] = true; !ok || state != d.State || !long && o.Version != sample.ServerVersion {
				t.Fatalf("version %#x: %s, pid %d, is listed %v as %v with %v", o.Version, key, d.Pid, ok, state, lengths[key])
			}
			return true
		})
		if err != nil || len(seen) != len(states) || len(seen) == 0 {
			t.Errorf("version %#x: %d have text, %d are listed; %v", o.Version, len(seen), len(states), err)
		}
	}
}

func TestPagesAndSmallTablesGiveTheSame(t *testing.T) {
	t.Parallel()
	for _, o := range []sample.Options{{Size: 100 << 10, Documents: 5000}, {Size: 30 << 10, Version: sample.ServerVersion}} {
		dir := written(t, o)
		all := listed(t, dir, rebuild.Filter{}, 0)
		if small := listed(t, dir, rebuild.Filter{}, 40<<10); !reflect.DeepEqual(small, all) {
			t.Errorf("small tables give %d documents, and one gives %d, or they differ", len(small), len(all))
		}
		for _, at := range []int{0, len(all) / 2, len(all) - 20} {
			want := all[at:min(at+len(all)/3, len(all))]
			if page := listed(t, dir, rebuild.Filter{FromComponent: want[0].Component, FromDoc: want[0].Doc, Limit: len(all) / 3}, 0); !reflect.DeepEqual(page, want) {
				t.Errorf("the page from %s differs", want[0].key())
			}
			if one := listed(t, dir, rebuild.Filter{Component: want[0].Component, Doc: want[0].Doc}, 0); !reflect.DeepEqual(one, want[:1]) {
				t.Errorf("%s alone: %+v", want[0].key(), one)
			}
		}
		if got := listed(t, dir, rebuild.Filter{Component: all[0].Component, Docs: []uint32{all[5].Doc, all[1].Doc}}, 0); !reflect.DeepEqual(got, []Facts{all[1], all[5]}) {
			t.Errorf("two documents: %+v", got)
		}
		deleted := slices.DeleteFunc(slices.Clone(all), func(f Facts) bool { return f.State != catalog.Deleted })
		if got := listed(t, dir, rebuild.Filter{DeletedOnly: true}, 0); len(got) == 0 || !reflect.DeepEqual(got, deleted) {
			t.Errorf("%d deleted documents, want %d", len(got), len(deleted))
		}
	}
}

// falseFact words something that a document is given and does not have.
func falseFact(got, truth *Facts) string {
	switch {
	case truth == nil && got.State == catalog.Unknown && got.Partial:
		return ""
	case truth == nil:
		return "its id"
	case got.Folder != (Scope{}) && got.Folder != truth.Folder, !strings.Contains(cmp.Or(truth.Within.Value, truth.Folder.Value), got.Within.Value):
		return "its folder"
	case got.HasRank && (!truth.HasRank || got.Rank != truth.Rank), got.Language != 0 && got.Language != truth.Language:
		return "its rank or language"
	case slices.ContainsFunc(got.Lengths, func(n Length) bool { return !slices.Contains(truth.Lengths, n) }):
		return "a length"
	case slices.ContainsFunc(got.Scopes, func(s Scope) bool { return !slices.Contains(truth.Scopes, s) && s != truth.Folder }):
		return "a scope"
	}
	for _, d := range got.Dates {
		if !slices.ContainsFunc(truth.Dates, func(e Date) bool { return e.Pid == d.Pid && strings.HasPrefix(e.UTC, d.UTC) }) {
			return "a date"
		}
	}
	return ""
}

// spoilt lists a catalog with some of its files changed, and returns the first false fact.
func spoilt(t *testing.T, dir string, truth []Facts, spoil func([]byte) []byte, names ...string) (list []Facts, wrong string) {
	t.Helper()
	for _, name := range names {
		path := filepath.Join(dir, name)
		data, err := os.ReadFile(path)
		if err = cmp.Or(err, os.WriteFile(path, spoil(slices.Clone(data)), 0o600)); err != nil {
			t.Fatal(err)
		}
		defer func() { _ = os.WriteFile(path, data, 0o600) }()
	}
	byKey := map[string]*Facts{}
	for i := range truth {
		byKey[truth[i].key()] = &truth[i]
	}
	list = listed(t, dir, rebuild.Filter{}, 0)
	for _, f := range list {
		if what := falseFact(&f, byKey[f.key()]); what != "" {
			return list, fmt.Sprintf("%s: %+v", what, f)
		}
	}
	return list, ""
}

func TestLostPagesGiveNoFalseFact(t *testing.T) {
	t.Parallel()
	dir := written(t, sample.Options{Size: 100 << 10, Documents: 2500})
	truth := listed(t, dir, rebuild.Filter{}, 0)
	master := strings.TrimSuffix(filepath.Base(truth[0].File), ".ci")
	within := 0
	for page := range 4 {
		for _, name := range []string{master + ".bsi", master + ".ci"} {
			for how, spoil := range map[string]func([]byte) []byte{
				"zeroed": func(b []byte) []byte { clear(b[page*4096:][:4096]); return b },
				"cut":    func(b []byte) []byte { return b[:page*4096+2000] },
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
	truth := listed(t, dir, rebuild.Filter{}, 0)
	if !slices.ContainsFunc(truth, func(f Facts) bool { return f.HasRank && f.Language != 0 }) {
		t.Fatal("no document has a rank and a language")
	}
	for range 15 {
		bit := random.IntN(8 * 250)
		flip := func(b []byte) []byte { b[bit/8] ^= 1 << (bit % 8); return b }
		if list, _ := spoilt(t, dir, truth, flip, "CiQR0000.001", "CiDL0000.002"); !reflect.DeepEqual(list, truth) {
			t.Errorf("bit %d: the sound copy is not used", bit)
		}
		if _, wrong := spoilt(t, dir, truth, flip, "CiQR0000.001", "CiQR0000.002", "CiDL0000.001", "CiDL0000.002"); wrong != "" {
			t.Errorf("bit %d: %s", bit, wrong)
		}
	}
}

func TestRecordsThatDisagreeAreDoubted(t *testing.T) {
	t.Parallel()
	const date = "2013 2013-11 2013-11-18 2013-11-18T23 "
	for values, want := range map[string]string{
		date + "http://a http://a/b http://a/b/c a":   "",
		date + "2013-11-18T22 http://a/b sts4://a/id": "",
		"http://a http://a/b http://a/c":              "http://a/b http://a/c",
		"a http://e http://e/b":                       "a http://e http://e/b",
		date + "2013-11-19":                           "2013-11-19",
		"2013 2013-11 2013-11-18 2013-11-19T23":       "2013-11-18 2013-11-19T23",
		"2013 2013-11 2013-11-38 2013-11-38T23":       "2013-11-38 2013-11-38T23",
	} {
		table := newTable(0, 9, tableBytes)
		for value := range strings.FieldsSeq(values) {
			s := keys.Scope{Pid: keys.PidSiteScope, Text: value}
			if value[0] == '2' {
				s.Pid, s.DatePart = 14, map[int]string{4: "year", 7: "month", 10: "day", 13: "hour"}[len(value)]
			}
			table.add(newScopeColumn(s), 1, 0)
		}
		l := &lister{Filter: rebuild.Filter{Notice: func(string) {}}, said: map[string]bool{}}
		(&component{lister: l, Component: &catalog.Component{}}).crossCheck(t.Context(), table)
		var doubted []string
		for _, c := range table.columns {
			if c.doubted {
				doubted = append(doubted, c.Text)
			}
		}
		if got := strings.Join(doubted, " "); got != want {
			t.Errorf("of %s, %q are doubted, want %q", values, got, want)
		}
	}
}
