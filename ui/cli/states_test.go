package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
	"cifoscope/internal/words"
)

func TestSoundStatesGiveNoErrorInAnyCommand(t *testing.T) {
	for name, warnings := range map[string]int{
		"windows7":        0,
		"merge-begun":     0,
		"merge-first":     0,
		"zombie":          0,
		"cix-incomplete":  0,
		"anchor-no-click": 0,
		"max-pid":         0,
		"float-ranks":     0,
		"tombstone":       0,
		"emptied":         0,
		"newer-file":      0,
		"facts":           0,
	} {
		t.Run(name, func(t *testing.T) {
			dir := shared.Case(t, "catalogs/"+name)
			run(t, "check", dir).want(t, exitSound, "0 errors, "+words.Count(warnings, "warning"))
			for _, command := range []string{"check --quick", "report -o -", "docs", "docs --unfinished", "terms"} {
				run(t, append(strings.Fields(command), dir)...).want(t, exitSound)
			}
			for _, e := range must(os.ReadDir(dir)) {
				run(t, "check", filepath.Join(dir, e.Name())).want(t, exitSound)
			}
		})
	}
	run(t, "check", shared.Case(t, "catalogs/stale-table")).want(t, exitFound)
}

func TestPlainFloatRanksAreReadAsSuchEvenAlone(t *testing.T) {
	const name = "catalogs/float-ranks/CiQR00AC.001"
	run(t, "dump", shared.Case(t, name)).want(t, exitSound, "document 2 · 12.5")
	run(t, "dump", writeFile(t, filepath.Base(name), shared.ReadCase(t, name))).want(t, exitSound, "document 2 · 12.5", "inferred")
}

func TestAnIgnoredFileIsNeitherDamagedNorSound(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 1, Anchor: true})
	scopes := filepath.Join(dir, sample.Master+".0000000A.csi")
	check(t, os.Truncate(scopes, 0))
	run(t, "check", "--json", scopes).want(t, exitSound, `"severity":"note"`, "file.empty", `"state":"unchecked"`, "does not rely on it")
	run(t, "terms", dir).want(t, exitSound, "does not rely on it")
	run(t, "report", dir, "-o", "-").want(t, exitSound, ">ignored</span>")
	run(t, "check", writeFile(t, filepath.Base(scopes), nil)).want(t, exitFound, "The file is damaged")
}

func TestAMissingFileIsTheFileOfItsFinding(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 1})
	lost := filepath.Join(dir, sample.Shadow+".bsd")
	check(t, os.Remove(lost))
	got := rows[findingRow](t, run(t, "check", "--json", dir).want(t, exitFound, `"files":`+words.Number(len(must(os.ReadDir(dir))))+","))[0]
	if got.File != lost || got.Other != filepath.Join(dir, "INDEX.001") || got.Rule != "catalog.file-missing" {
		t.Errorf("got %+v", got)
	}
	if text := run(t, "check", dir).want(t, exitFound, sample.Shadow+".bsd: missing").stdout; strings.Contains(text, "INDEX") {
		t.Errorf("the table is named:\n%s", text)
	}
}
