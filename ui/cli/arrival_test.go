package cli

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cifoscope/internal/sample"
)

// Evidence as collectors deliver it.

// copyAs copies a folder's files to the names that rename gives.
func copyAs(t *testing.T, from, to string, rename func(name string) string) string {
	t.Helper()
	check(t, os.MkdirAll(to, 0o700))
	for _, e := range must(os.ReadDir(from)) {
		name := rename(e.Name())
		if !e.IsDir() {
			check(t, os.WriteFile(filepath.Join(to, name), must(os.ReadFile(filepath.Join(from, e.Name()))), 0o600))
		}
	}
	return to
}

// accompany puts a file beside each of a folder.
func accompany(t *testing.T, dir string, companions map[string]string) string {
	t.Helper()
	for _, e := range must(os.ReadDir(dir)) {
		for pattern, data := range companions {
			check(t, os.WriteFile(filepath.Join(dir, fmt.Sprintf(pattern, e.Name())), []byte(data), 0o600))
		}
	}
	return dir
}

var companions = map[string]string{
	"._%s":         "\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X        \x00\x02",
	"%s.md5":       "d41d8cd98f00b204e9800998ecf8427e *file\r\n",
	"%s.FileSlack": strings.Repeat("\x00\x01slack", 30),
}

func verdictOf(t *testing.T, o outcome) verdictRow {
	t.Helper()
	all := slices.DeleteFunc(rows[verdictRow](t, o), func(r verdictRow) bool { return r.Type != "verdict" })
	if len(all) == 0 {
		t.Fatalf("%q gives no verdict", o.args)
	}
	return all[0]
}

func TestACatalogReadsTheSameHoweverItArrives(t *testing.T) {
	for kind, clean := range map[string]string{
		"damaged": writeDemo(t), "sound": writeCatalog(t, sample.Options{Size: 8 << 10, Version: 0x54}),
		"Index Server": writeCatalog(t, sample.Options{Size: 8 << 10, Version: sample.ServerVersion}),
	} {
		checked, docs := run(t, "check", "--json", clean), run(t, "docs", "--json", clean)
		want, terms := verdictOf(t, checked), strings.Count(run(t, "terms", clean).stdout, "\n")
		renamed := func(format string) string {
			return copyAs(t, clean, t.TempDir(), func(name string) string { return strings.ReplaceAll(format, "%s", name) })
		}
		deep := t.TempDir()
		copyAs(t, clean, filepath.Join(deep, "C", "ProgramData", "CiFiles"), strings.ToLower)
		for how, c := range map[string]struct{ path, note string }{
			"a suffix":            {renamed("%s.locked"), "renamed"},
			"a ransom note":       {renamed("%s.id-1E857D00.[x@example.com].ci"), "renamed"},
			"a prefix":            {renamed("4711-128-1_%s"), "renamed"},
			"from memory":         {renamed("file.0xfa80.0xfa81.DataSectionObject.%s.dat"), "renamed"},
			"companions":          {accompany(t, renamed("%s"), companions), "companion files"},
			"renamed, with those": {accompany(t, renamed("%s.enc"), companions), "companion files"},
			"deep in a tree":      {deep, "CiFiles"},
			"by wildcards":        {filepath.Join(deep, "?", "program*", "*"), "CiFiles"},
		} {
			t.Run(kind+"/"+how, func(t *testing.T) {
				t.Parallel()
				got := verdictOf(t, run(t, "check", "--json", c.path).want(t, checked.code, c.note))
				if got.State != want.State || got.Errors != want.Errors || got.Warnings != want.Warnings || got.Text[0] != want.Text[0] {
					t.Errorf("the verdict is %+v, want %+v", got, want)
				}
				if o := run(t, "docs", "--json", "--verbose", c.path).want(t, docs.code); o.stdout != docs.stdout ||
					how != "by wildcards" && !strings.Contains(o.stderr, c.note) {
					t.Errorf("the documents differ, or there is no note: %s", o.stderr)
				}
				if n := strings.Count(run(t, "terms", c.path).stdout, "\n"); n != terms {
					t.Errorf("%d lines of terms, want %d", n, terms)
				}
			})
		}
	}
}

func TestACompanionDoesNotStandInForItsFile(t *testing.T) {
	dir := accompany(t, writeCatalog(t, sample.Options{Size: 8 << 10}), companions)
	check(t, os.Remove(filepath.Join(dir, sample.Master+".dir")))
	if v := verdictOf(t, run(t, "check", "--json", dir).want(t, exitFound, "catalog.file-missing")); v.Errors != 1 {
		t.Errorf("the verdict is %+v", v)
	}
}

func TestARenamedFileAloneFindsItsNeighbours(t *testing.T) {
	dir := copyAs(t, writeCatalog(t, sample.Options{Size: 8 << 10}), t.TempDir(), func(name string) string { return "17_" + name + ".bin" })
	index := filepath.Join(dir, "17_"+sample.Master+".ci.bin")
	run(t, "check", index).want(t, exitSound, "file.renamed")
	run(t, "detect", index).want(t, exitSound, "from INDEX.00")
	run(t, "docs", "--deleted", index).want(t, exitSound, "in "+sample.Master+": deleted")
}

func TestRowsOfSeveralCatalogsNameTheirFile(t *testing.T) {
	clean, tree := writeCatalog(t, sample.Options{Size: 8 << 10}), t.TempDir()
	for _, name := range []string{"a\xFE", "a\xFF"} {
		if os.Mkdir(filepath.Join(tree, name), 0o700) != nil {
			t.Skip("the system has no such names")
		}
		copyAs(t, clean, filepath.Join(tree, name), strings.Clone)
	}
	type row struct {
		File string
		Hex  string `json:"file_hex"`
		Path string `json:"path_hex"`
	}
	for command, files := range map[string]int{"docs": 4, "terms": 12, "detect": 2 * len(must(os.ReadDir(clean))), "check": 2} {
		exact := map[string]bool{}
		for _, r := range rows[row](t, run(t, command, "--json", tree).want(t, exitSound)) {
			if path := string(must(hex.DecodeString(r.Hex + r.Path))); path != "" {
				must(os.Stat(path))
				exact[path] = true
			}
		}
		if len(exact) != files {
			t.Errorf("%s tells %d paths apart, want %d", command, len(exact), files)
		}
	}
}

func TestEveryCommandNamesALinkThatItSkips(t *testing.T) {
	tree, elsewhere := t.TempDir(), writeDemo(t)
	copyAs(t, writeCatalog(t, sample.Options{Size: 8 << 10}), filepath.Join(tree, "here"), strings.Clone)
	if errors.Join(os.Symlink(elsewhere, filepath.Join(tree, "linked")), os.Symlink("..", filepath.Join(tree, "here", "loop"))) != nil {
		t.Skip("no symbolic links here")
	}
	for _, command := range [][]string{{"check"}, {"docs"}, {"terms"}, {"detect"}, {"report", "-o", "-"}} {
		run(t, append(command, tree)...).want(t, exitSound, "linked: a link to a folder is skipped", "loop: a link")
	}
	run(t, "check", "--json", tree).want(t, exitSound, `"type":"skipped"`)
	run(t, "check", filepath.Join(tree, "linked")).want(t, exitFound)
}

func TestAFolderInAFilesPlaceIsAnError(t *testing.T) {
	clean := writeCatalog(t, sample.Options{Size: 8 << 10})
	for _, name := range []string{sample.Master + ".ci", sample.Master + ".cix", sample.Master + ".wsb", "INDEX.001", "CiQR0000.002"} {
		for how, put := range map[string]func(string) error{
			"folder": func(path string) error { return os.Mkdir(path, 0o700) },
			"link":   func(path string) error { return os.Symlink(t.TempDir(), path) },
		} {
			dir := copyAs(t, clean, t.TempDir(), strings.Clone)
			if errors.Join(os.Remove(filepath.Join(dir, name)), put(filepath.Join(dir, name))) != nil {
				t.Skip("cannot make a " + how)
			}
			run(t, "check", dir).want(t, exitFound, name+" is a folder")
		}
	}
}

// A link to nowhere cannot be read by anyone, not even by root.
func TestAFileThatCannotBeReadFailsEveryCommand(t *testing.T) {
	clean := writeCatalog(t, sample.Options{Size: 8 << 10})
	for name, alone := range map[string][]string{
		sample.Master + ".wid": {"docs"},
		sample.Shadow + ".ci":  nil,
		"INDEX.000":            {"docs", "terms", "check", "dump", "detect"},
	} {
		dir := copyAs(t, clean, t.TempDir(), strings.Clone)
		if errors.Join(os.Remove(filepath.Join(dir, name)), os.Symlink("nowhere", filepath.Join(dir, name))) != nil {
			t.Skip("no symbolic links here")
		}
		for _, command := range [][]string{{"check"}, {"docs"}, {"docs", "--deleted"}, {"terms"}, {"detect"}, {"report", "-o", "-"}, {}} {
			run(t, append(command, dir)...).want(t, exitFailed, name)
		}
		for _, command := range alone {
			run(t, command, filepath.Join(dir, sample.Master+".ci")).want(t, exitFailed, name)
		}
	}
}

func TestOutputReplacesOnlyText(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 8 << 10})
	for contents, code := range map[string]int{"": exitSound, "<p>an older page</p>\r\n": exitSound, "\x00\x00\x00\x00": exitFailed,
		strings.Repeat("text first ", 9000) + "\x01": exitFailed} {
		target := writeFile(t, "disk.img", []byte(contents))
		run(t, "report", dir, "-o", target).want(t, code)
		if (string(must(os.ReadFile(target))) == contents) != (code == exitFailed) {
			t.Errorf("%.20q is replaced, or kept, against the exit code", contents)
		}
	}
}

func TestStandardInputIsNotCopiedIntoTheEvidence(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 8 << 10})
	loose := filepath.Dir(writeFile(t, "a.ci", must(os.ReadFile(filepath.Join(dir, sample.Master+".ci")))))
	file := must(os.Open(filepath.Join(loose, "a.ci")))
	defer release(file)
	for evidence, stdin := range map[string]io.Reader{dir: bytes.NewReader(must(os.ReadFile(file.Name()))), loose: file} {
		old := time.Now().Add(-time.Hour).Truncate(time.Second)
		check(t, os.Chtimes(evidence, old, old))
		t.Setenv("TMPDIR", evidence)
		runWith(t, stdin, "check", "-").want(t, exitSound)
		if !must(os.Stat(evidence)).ModTime().Equal(old) {
			t.Errorf("%s has been written to", evidence)
		}
	}
}
