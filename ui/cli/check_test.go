package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
)

type checkRow struct {
	Type, File, Path, State, Severity  string
	Files, Errors, Omitted, Unreadable int
}

func rowsOfType(list []checkRow, kind string) []checkRow {
	return slices.DeleteFunc(slices.Clone(list), func(r checkRow) bool { return r.Type != kind })
}

func TestEveryDamageIsJudged(t *testing.T) {
	for _, d := range sample.Damages() {
		dir := t.TempDir()
		run(t, "sample", dir, "--damage", d.Name, "--size", "32K").want(t, exitSound, d.Name+": ")
		want := exitFound
		if d.Benign {
			want = exitSound
		}
		one := run(t, "check", "--workers", "1", dir).want(t, want, "Verdict: ")
		if many := run(t, "check", "--workers", "4", dir); many.stdout != one.stdout {
			t.Errorf("%s: the number of workers changes the output", d.Name)
		}
	}
}

func TestQuickIsNotSound(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 32 << 10, Damage: "bit-flip"})
	run(t, "check", "--json", dir).want(t, exitFound, `"state":"damaged"`)
	run(t, "check", "--json", "--quick", dir).want(t, exitSound, `"state":"passed"`)
	if page := run(t, "report", "--quick", dir, "-o", "-").want(t, exitSound, ">passed<").stdout; strings.Contains(page, ">sound<") {
		t.Error("a quick report calls something sound")
	}
}

func TestSampleOptions(t *testing.T) {
	dir := t.TempDir()
	run(t, "sample", dir, "--size", "16K", "--index-version", "0x54", "--seed", "5", "--documents", "70", "--anchor", "--diacritics",
		"--merge", "extended-master", "--scheme", "bitmap", "--reading", "wide-occskip", "--reading", "click-distance-bucket").want(t, exitSound)
	want := writeCatalog(t, sample.Options{Size: 16 << 10, Version: 0x54, Seed: 5, Documents: 70, Anchor: true, Diacritics: true,
		Merge: sample.ExtendedMasterMerge, Scheme: sample.Bitmap, Readings: sample.Readings{WideOccSkip: true, ClickDistanceBucket: true}})
	for _, e := range must(os.ReadDir(want)) {
		if !bytes.Equal(must(os.ReadFile(filepath.Join(dir, e.Name()))), must(os.ReadFile(filepath.Join(want, e.Name())))) {
			t.Errorf("%s differs", e.Name())
		}
	}
}

func TestTreeOfCatalogs(t *testing.T) {
	root := t.TempDir()
	check(t, os.Mkdir(filepath.Join(root, "b"), 0o700))
	check(t, sample.Write(t.Context(), filepath.Join(root, "a"), sample.Options{Size: 32 << 10}))
	check(t, sample.Write(t.Context(), filepath.Join(root, "b", "c"), sample.Options{Size: 32 << 10, Damage: "torn-page"}))
	list := rows[checkRow](t, run(t, "check", "--json", root).want(t, exitFound))
	verdicts, summary := rowsOfType(list, "verdict"), list[len(list)-1]
	if len(verdicts) != 2 || verdicts[0].State != "sound" ||
		verdicts[1].State != "damaged" || verdicts[1].Path != filepath.Join(root, "b", "c") {
		t.Fatalf("verdicts %+v", verdicts)
	}
	if files := 2 * len(must(os.ReadDir(filepath.Join(root, "a")))); summary.Type != "summary" ||
		summary.Files != files || summary.Errors != verdicts[1].Errors {
		t.Errorf("summary %+v", summary)
	}
	run(t, "check", root).want(t, exitFound, "In all, ")
}

func TestUnknownFormat(t *testing.T) {
	file := writeFile(t, "letter.txt", []byte("Nothing here is an index of any kind.\n"))
	run(t, "check", file).want(t, exitFailed, "was not checked")
	run(t, "check", "--json", filepath.Dir(file)).want(t, exitSound, `"severity":"note"`, `"state":"unchecked"`)
	run(t, "check", filepath.Dir(file)).want(t, exitSound, "letter.txt is of no known format")
	run(t, "detect", "--json", file).want(t, exitSound, `"format":"unknown"`)
	run(t, "dump", file).want(t, exitSound, "Not decoded", "format is unknown")
	run(t, "terms", file).want(t, exitFailed, "has no terms")
	run(t, "check", "--format", "content-index", file).want(t, exitFound)
}

func TestUnreadableIsNotDamage(t *testing.T) {
	file := writeFile(t, "a.ci", smallIndex())
	dir := filepath.Dir(file)
	check(t, os.Symlink("gone", filepath.Join(dir, "b.txt")))
	for _, args := range [][]string{{dir}, {filepath.Join(dir, "b.txt"), file}} {
		list := rows[checkRow](t, run(t, append([]string{"check", "--json"}, args...)...).want(t, exitFailed, "b.txt"))
		if summary := list[len(list)-1]; summary.Errors != 0 || summary.Unreadable != 1 || len(rowsOfType(list, "unreadable")) != 1 {
			t.Errorf("%+v", list)
		}
	}
	check(t, os.Chmod(file, 0))
	if os.Geteuid() > 0 { // root reads anything
		run(t, "check", file).want(t, exitFailed, "permission denied")
	}
}

func TestOmittedFindingsAreCounted(t *testing.T) {
	file := filepath.Join(writeCatalog(t, sample.Options{Size: 1 << 20}), sample.Master+".ci")
	data := must(os.ReadFile(file))
	for page := 0; page < 240; page += 2 {
		data[(page+1)*sample.PageSize-4] ^= 0x10
	}
	check(t, os.WriteFile(file, data, 0o600))
	run(t, "check", "--quick", file).want(t, exitFound, "115 more findings of these kinds", "120 errors")
	run(t, "check", "--quick", "--all", file).want(t, exitFound, "20 more findings left out", "120 errors")
	list := rows[checkRow](t, run(t, "check", "--quick", "--json", file))
	if summary := list[len(list)-1]; summary.Omitted != 20 || len(rowsOfType(list, "finding")) != 100 {
		t.Errorf("summary %+v", summary)
	}
}
