package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
)

type anyRow = map[string]json.RawMessage

func TestEveryListingAgreesWithCheckOnAFileThatIsNotWhatItShouldBe(t *testing.T) {
	t.Parallel()
	clean, _ := writeSoundDemo(t)
	copyOf := func(name string) func(string) error {
		return func(path string) error {
			return os.WriteFile(path, must(os.ReadFile(filepath.Join(clean, name))), 0o600)
		}
	}
	needed := [][]string{{"docs"}, {"docs", "--list"}, {"docs", "--csv"}, {"find", "the"}, {"find", "--json", "the"}}
	withoutFacts := [][]string{{"docs", "--json"}, {"find", "zzz"}}
	for name, commands := range map[string][][]string{
		sample.Shadow + ".ci":  slices.Concat(needed, withoutFacts),
		sample.Master + ".ci":  slices.Concat(needed, withoutFacts),
		sample.Shadow + ".wid": slices.Concat(needed, withoutFacts),
		sample.Master + ".wsb": slices.Concat(needed, withoutFacts),
		sample.Shadow + ".bsi": needed,
	} {
		for how, put := range map[string]func(path string) error{
			"a directory": copyOf(sample.Master + ".dir"),
			"a header":    copyOf("INDEX.000"),
			"FIXML":       func(path string) error { return os.WriteFile(path, []byte(oneFIXML(t)), 0o600) },
			"empty":       func(path string) error { return os.WriteFile(path, nil, 0o600) },
			"a folder":    func(path string) error { return os.Mkdir(path, 0o700) },
			"missing":     func(string) error { return nil },
		} {
			dir := copyAs(t, clean, t.TempDir(), strings.Clone)
			check(t, os.Remove(filepath.Join(dir, name)))
			check(t, put(filepath.Join(dir, name)))
			run(t, "check", dir).want(t, exitFound)
			for _, command := range commands {
				o := run(t, append(command, dir)...)
				if o.code != exitFound || !strings.Contains(o.stderr, name) || strings.Count(o.stderr, "\n") > 3 {
					t.Errorf("%s is %s: %q exits with %d, and says:\n%s", name, how, command, o.code, o.stderr)
				}
			}
		}
	}
}

func oneFIXML(t *testing.T) string {
	var text strings.Builder
	check(t, sample.FIXML(&text, 1, 0))
	return text.String()
}

func TestEveryRowHasTheFactsOfTheList(t *testing.T) {
	t.Parallel()
	dir, _ := writeSoundDemo(t)
	names := writeFile(t, "names.csv", []byte("WorkId,path\n17,plan.docx\n"))
	keyOf := func(row anyRow) string { return string(row["component"]) + string(row["doc"]) }
	listed := map[string]anyRow{}
	for _, row := range rows[anyRow](t, run(t, "docs", "--list", "--json", "--names", names, dir)) {
		listed[keyOf(row)] = row
	}
	for _, command := range [][]string{{"find", "NOT zzz"}, {"docs", "--facts"}} {
		met := map[string]bool{}
		for _, row := range rows[anyRow](t, run(t, append(command, "--json", "--names", names, dir)...).want(t, exitSound, `"folder"`)) {
			met[keyOf(row)] = true
			for _, own := range []string{"hits", "pid", "text", "accented"} {
				delete(row, own)
			}
			if !reflect.DeepEqual(row, listed[keyOf(row)]) {
				t.Fatalf("%q gives %s, and the list %s", command, row, listed[keyOf(row)])
			}
		}
		if len(met) != len(listed) {
			t.Errorf("%q gives %d of %d documents", command, len(met), len(listed))
		}
	}
	list := records(t, run(t, "docs", "--list", "--csv", "--id", "17", dir))[0]
	match := records(t, run(t, "find", "--csv", "letterbox", dir))[0]
	for column, want := range list {
		if match[column] != want {
			t.Errorf("find has %q as its %s, want %q", match[column], column, want)
		}
	}
}

func TestSeveralIDs(t *testing.T) {
	t.Parallel()
	dir, _ := writeSoundDemo(t)
	for _, command := range [][]string{{"docs", "--pid", "2"}, {"docs", "--list"}, {"find", "NOT zzz"}} {
		var got []uint32
		for _, row := range rows[listRow](t, run(t, append(command, "--json", "--id", "27,2", "--id", "17", "--id", "2,9999", dir)...)) {
			got = append(got, row.Doc)
		}
		if !slices.Equal(got, []uint32{2, 17, 27}) {
			t.Errorf("%q gives %v", command, got)
		}
	}
	run(t, "docs", "--id", "1,,2", dir).want(t, exitFailed, "not a number")
}

func TestNoticesAreFolded(t *testing.T) {
	t.Parallel()
	dir := writeDemo(t)
	lines := func(o outcome) int { return strings.Count(o.stderr, "\n") }
	if o := run(t, "docs", "--id", "17", dir).want(t, exitFound, "torn write", "--verbose lists 3 more notices"); lines(o) != 2 {
		t.Errorf("docs says:\n%s", o.stderr)
	}
	if o := run(t, "docs", "--verbose", "--id", "17", dir).want(t, exitFound, "page.signature-mismatch"); lines(o) != 5 {
		t.Errorf("--verbose says:\n%s", o.stderr)
	}
	damaged := []string{sample.Master + ".ci", sample.Master + ".wid", sample.Master + ".bsi", sample.Shadow + ".wid"}
	for _, name := range damaged {
		check(t, os.Truncate(filepath.Join(dir, name), 3000))
	}
	if o := run(t, "docs", dir).want(t, exitFound, append(damaged, sample.Shadow+".ci", "is left out")...); lines(o) != 3 {
		t.Errorf("much damage gives:\n%s", o.stderr)
	}
}

func TestALongPathIsPrintedOnce(t *testing.T) {
	t.Parallel()
	clean, fast := writeSoundDemo(t)
	tree := filepath.Dir(fast)
	for i := range 2 {
		copyAs(t, clean, filepath.Join(tree, fmt.Sprint("deep", i)), strings.Clone)
	}
	for _, command := range [][]string{{"docs"}, {"docs", "--list"}, {"find", "NOT zzz"}} {
		text := run(t, append(command, tree)...).want(t, exitSound).stdout
		for _, name := range []string{"deep0", "deep1", "collection.xml.gz"} {
			if n := strings.Count(text, name); n != 1 {
				t.Errorf("%q prints %s %d times", command, name, n)
			}
		}
	}
}

func TestTextThatIsLostIsNotCalledAbsent(t *testing.T) {
	t.Parallel()
	dir, _ := writeSoundDemo(t)
	check(t, os.Remove(filepath.Join(dir, sample.DemoIndex)))
	run(t, "docs", "--id", "17", dir).want(t, exitFound, "folder: ", "no text could be read")
	run(t, "docs", "--json", "--facts", "--id", "17", dir).want(t, exitFound, `"text":"","partial":true`)
}
