package cli

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

type matchRow struct {
	File, Component, State, Name, ID string
	Doc                              uint32
	Allow                            []string
	Hits                             []struct {
		Pid, Position, Length int
		Context, Match, Text  string
		At                    int `json:"match_at"`
	}
}

// writeSoundDemo returns the demo's catalog without its FAST Search files, and those.
func writeSoundDemo(t *testing.T) (catalog, fast string) {
	catalog, fast = t.TempDir(), filepath.Join(t.TempDir(), "fast")
	check(t, sample.SoundDemo(catalog))
	check(t, os.Rename(filepath.Join(catalog, "fast"), fast))
	return catalog, fast
}

func TestFindRows(t *testing.T) {
	t.Parallel()
	dir, _ := writeSoundDemo(t)
	var got, want []string
	for _, text := range sample.DemoCorpus() {
		for i, word := range strings.Fields(text.Text) {
			if word == sample.DemoTerm {
				want = append(want, fmt.Sprintln(text.Component, text.Doc, text.State, text.Pid, i+1))
			}
		}
	}
	for _, r := range rows[matchRow](t, run(t, "find", "--json", "BUDGET\n", dir).want(t, exitSound)) {
		for _, h := range r.Hits {
			if r.File != filepath.Join(dir, r.Component+".ci") ||
				h.Text == h.Match || !strings.HasPrefix(string([]rune(h.Text)[h.At:]), sample.DemoTerm) {
				t.Errorf("%+v", r)
			}
			got = append(got, fmt.Sprintln(r.Component, r.Doc, r.State, h.Pid, h.Position))
		}
	}
	wantSameLines(t, got, want)

	names := writeFile(t, "names.csv", []byte("WorkId,path\n17,=plan.docx\n"))
	run(t, "find", "--deleted", "--names", names, `"maintenance budget"`, dir).want(t, exitSound,
		"document 17 in 00010006: deleted\n  name: =plan.docx · folder: http://intranet/finance · dates: date (pid 14) = ",
		"\n  contents (pid 1), word 36: ", "in the «maintenance budget» until", "1 document found")
	table := must(csv.NewReader(strings.NewReader(run(t, "find",
		"--deleted", "--csv", "--no-context", "--names", names, "budget", dir).stdout)).ReadAll())
	if want := []string{"00010006", "17", "deleted", "'=plan.docx", "1", "1", "37",
		"budget", "«budget»", "false"}; len(table) != 2 || !slices.Equal(table[1][1:11], want) {
		t.Errorf("%q", table)
	}
	if list := rows[matchRow](t, run(t, "find", "--json", "--pid", "2", "budget", dir)); len(list) != 2 || len(list[0].Hits) != 1 {
		t.Errorf("in titles: %+v", list)
	}
}

func TestFindSaysWhatLimitsIt(t *testing.T) {
	t.Parallel()
	dir, fast := writeSoundDemo(t)
	run(t, "find", "no-such-word", dir).want(t, exitSound, `as "no such word"`, "no document matches\n")
	run(t, "find", "é (b\nc", dir).want(t, exitFailed, "character 3: this ( is not closed\n  é (b c\n    ^\n")
	run(t, "find", "a", t.TempDir()).want(t, exitFailed, "no content index to search")
	run(t, "find", "a", filepath.Join(dir, "INDEX.000")).want(t, exitFailed, "no content index to search")
	run(t, "find", "--component", "7", "a", dir).want(t, exitFailed, `no component "7"`)
	run(t, "find", "--deleted", "a", dir, fast).want(t, exitSound, "is left out: it has no states")

	merging := writeCatalog(t, sample.Options{Size: 20 << 10, Merge: sample.MasterMerge})
	run(t, "find", "a*", merging).want(t, exitSound, "component 0001000C is left out")
	run(t, "find", "--unfinished", "z*", merging).want(t, exitSound, "what the index lacks may hide")

	check(t, os.Truncate(filepath.Join(dir, sample.DemoIndex), 2*sample.PageSize))
	run(t, "find", "warehouse", dir).want(t, exitFound, `damage may hide or alter occurrences of "warehouse"`)
	run(t, "find", "audit NOT warehouse", dir).want(t, exitFound, "NOT may let documents through", "(the match is in doubt)")
	check(t, os.Remove(filepath.Join(dir, sample.DemoIndex)))
	run(t, "find", "zzz", dir).want(t, exitFound, "component 00010006 is left out", "no document matches in what was searched")
}

func TestFindInFIXML(t *testing.T) {
	t.Parallel()
	_, fast := writeSoundDemo(t)
	all := rows[matchRow](t, run(t, "find", "--json", "NOT zzz", fast).want(t, exitSound))
	last := all[slices.IndexFunc(all, func(r matchRow) bool { return strings.HasSuffix(r.File, ".gz") })+1]
	found := rows[matchRow](t, run(t, "find", "--json", last.ID, fast).want(t, exitSound))
	if len(found) != 1 || found[0].ID != last.ID || found[0].File != last.File ||
		found[0].Hits[0].Context != "contentid" || found[0].Hits[0].Match != last.ID {
		t.Errorf("%s gives %+v", last.ID, found)
	}
	run(t, "find", last.ID, fast).want(t, exitSound, last.File+":\n"+last.ID, "allow: ")
}

func TestFindInADiskImage(t *testing.T) {
	t.Parallel()
	var docs []uint32
	for _, r := range rows[matchRow](t, run(t, "find", "--json", "padakuzi", shared.Case(t, "images/gpt.E01"))) {
		docs = append(docs, r.Doc)
	}
	slices.Sort(docs)
	if !slices.Equal(slices.Compact(docs), []uint32{1, 348, 533}) {
		t.Errorf("documents %v", docs)
	}
}
