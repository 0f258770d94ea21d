package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/evidence/ese/esetest"
	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample/windows"
	"cifoscope/internal/shared"
)

const searchFolder = "ProgramData/Microsoft/Search/Data/Applications/Windows"

// writeDatabase writes the sample, with its last changes in a WAL. It returns the folder.
func writeDatabase(t *testing.T) string {
	dir, db := t.TempDir(), windows.Demo()
	db.WAL = true
	check(t, windows.Write(t.Context(), dir, db))
	return dir
}

func sameFiles(a, b []imagetest.File) bool {
	return slices.EqualFunc(a, b, func(a, b imagetest.File) bool { return a.Path == b.Path && slices.Equal(a.Data, b.Data) })
}

func TestEveryCommandTakesADatabaseAndLeavesItAlone(t *testing.T) {
	t.Parallel()
	dir := writeDatabase(t)
	path, before := filepath.Join(dir, windows.FileName), must(imagetest.Files(dir, ""))
	run(t, path).want(t, exitSound, "database of Windows Search (SQLite)", "No damage was found")
	run(t, "detect", dir).want(t, exitSound, "database of Windows Search")
	run(t, "dump", "--depth", "2", filepath.Join(path, "SystemIndex_1_OCC_8", "0")).want(t, exitSound, "OCC blob", "ValueCount")
	run(t, "dump", "--term", "auditors", path).want(t, exitSound, "SystemIndex_1_DATA_9", "auditors")
	run(t, "terms", "--json", "--postings", "--prefix", "letterbox", path).
		want(t, exitSound, `"component":"8","docs":[{"id":17,"voided":true,"not_in_store":true`)
	run(t, "stats", path).want(t, exitSound, "16 fresh, 2 replaced, 3 deleted, 1 of unknown state", "System.ItemPathDisplay (pid 4447)")
	run(t, "find", "--json", "letterbox", path).want(t, exitSound, `"doc":17,"state":"deleted"`, `"blob":"SystemIndex_1_OCC_8/0"`)
	run(t, "find", "vacancy", path).want(t, exitSound, "74 in store", "only names and summaries are searched")
	run(t, "docs", "--list", "--csv", "--deleted", path).want(t, exitSound, `c:\users\office\documents\where the spare key is.txt`)
	run(t, "docs", "--json", "--id", "17", path).want(t, exitSound, `"recovered":true`)
	run(t, "docs", "--timeline", "--id", "17", path).want(t, exitSound, `"2023-01-19T12:17:00+00:00","timestamp_desc":"System.DateModified"`)
	run(t, "docs", "--changes", path).want(t, exitSound, "gained: the roof comes first")
	run(t, "report", "--deleted-text", "-o", "-", path).want(t, exitSound, "Windows.db-wal", "stuffed pike")
	run(t, "repair", path).want(t, exitFailed, "is not repaired")

	exported := filepath.Join(t.TempDir(), "texts")
	run(t, "docs", "--id", "27", "--export", exported, path).want(t, exitSound)
	if texts := must(filepath.Glob(filepath.Join(exported, "*.txt"))); len(texts) != 2 {
		t.Errorf("a document and its remnant are exported as %q", texts)
	}
	for _, target := range []string{path, path + "-wal", path + "-shm"} {
		run(t, "report", "-o", target, path).want(t, exitFailed)
	}
	if !sameFiles(before, must(imagetest.Files(dir, ""))) {
		t.Error("the folder of the evidence has changed")
	}
}

func TestADatabaseIsFoundInContainers(t *testing.T) {
	t.Parallel()
	dir := writeDatabase(t)
	files := must(imagetest.Files(dir, searchFolder))
	want, _ := rowsBelow(t, "docs", dir, dir)
	for path, within := range map[string]string{
		writeFile(t, "case.zip", imagetest.Zip(files...)):                 "",
		writeFile(t, "case.tgz", imagetest.Gzip(imagetest.Tar(files...))): "",
		writeE01(t, files...): "p1",
	} {
		got, code := rowsBelow(t, "docs", path, filepath.Join(path, within, searchFolder))
		wantSameLines(t, got, want)
		if code != exitSound || len(want) < 100 {
			t.Errorf("%s: exit code %d, %d rows", path, code, len(want))
		}
		run(t, "check", path).want(t, exitSound, "No damage was found in the database")
	}
}

func TestTheWALIsFoundAsItArrives(t *testing.T) {
	t.Parallel()
	dir := writeDatabase(t)
	db := must(os.ReadFile(filepath.Join(dir, windows.FileName)))
	wal := must(os.ReadFile(filepath.Join(dir, windows.FileName+"-wal")))
	for name, walName := range map[string]string{
		"WINDOWS.DB": "windows.db-WAL", "Windows.db.locked": "Windows.db-wal.locked", "evidence1": "evidence1-wal",
		"Windows.db.gz": "Windows.db-wal.gz",
	} {
		db, wal := db, wal
		if strings.HasSuffix(name, ".gz") {
			db, wal = imagetest.Gzip(db), imagetest.Gzip(wal)
		}
		path := writeFile(t, name, db)
		check(t, os.WriteFile(filepath.Join(filepath.Dir(path), walName), wal, 0o600))
		run(t, "docs", "--changes", path).want(t, exitSound, "the roof comes first")
	}
	alone := run(t, "docs", "--changes", writeFile(t, windows.FileName, db)).want(t, exitSound)
	if strings.Contains(alone.stdout, "the roof comes first") || strings.Count(alone.stderr, "there is no -wal file") != 1 {
		t.Errorf("without its WAL:\n%s%s", alone.stdout, alone.stderr)
	}
}

func TestTheDatabaseOfWindows7IsNamedAsNotRead(t *testing.T) {
	t.Parallel()
	table := esetest.Table{
		Name: "SystemIndex_0A", Key: []string{"DocID"}, Columns: []esetest.Column{{Name: "DocID", Type: esetest.Int32}},
		Rows: []esetest.Row{{esetest.Int(1)}},
	}
	old := imagetest.File{Path: "C/Windows.edb", Data: esetest.Write(esetest.Database{Tables: []esetest.Table{table}})}
	run(t, "find", "budget", writeFile(t, "Windows.edb", old.Data)).want(t, exitFailed, "Vista or 7", "--names")
	run(t, "find", "budget", writeE01(t, append(catalogFiles(t), old)...)).want(t, exitSound, "Vista or 7", "--names")
}

func TestRealDatabasesAreFoundInAnImage(t *testing.T) {
	t.Parallel()
	var files []imagetest.File
	for _, name := range []string{"b/Windows.db.gz", "b/Windows.db-wal.gz", "c/Windows.edb.gz"} {
		files = append(files, imagetest.File{Path: name, Data: shared.ReadCase(t, "windows/"+name)})
	}
	run(t, "docs", "--list", "--state", "deleted,unknown", writeFile(t, "case.zip", imagetest.Zip(files...))).
		want(t, exitSound, "b/Windows.db.gz", "document 858 in 14: deleted")
}
