package windows

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ncruces/go-sqlite3"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func written(t *testing.T, db Database) string {
	t.Helper()
	dir := t.TempDir()
	must(t, Write(t.Context(), dir, db))
	return dir
}

func filesIn(t *testing.T, dir string) map[string][]byte {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	files := map[string][]byte{}
	for _, entry := range entries {
		files[entry.Name()], err = os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
	}
	return files
}

func sameFiles(t *testing.T, a, b string) bool {
	return maps.EqualFunc(filesIn(t, a), filesIn(t, b), bytes.Equal)
}

// ask returns the first value of a query. SQLite folds the log into the file, if there is one.
func ask(t *testing.T, dir, query string) string {
	t.Helper()
	conn, err := sqlite3.Open(filepath.Join(dir, FileName))
	must(t, err)
	defer func() { must(t, conn.Close()) }()
	must(t, conn.CreateCollation("UNICODE_en-US", bytes.Compare))
	must(t, conn.Exec("PRAGMA locking_mode=EXCLUSIVE"))
	statement, _, err := conn.Prepare(query)
	must(t, err)
	defer func() { must(t, statement.Close()) }()
	if !statement.Step() {
		t.Fatalf("%s: no row: %v", query, statement.Err())
	}
	return statement.ColumnText(0)
}

func expect(t *testing.T, dir, query, want string) {
	t.Helper()
	if got := ask(t, dir, query); got != want {
		t.Errorf("%s: got %s, want %s", query, got, want)
	}
}

func TestSmallBlobsSplitLists(t *testing.T) {
	db := Demo()
	db.BlobBytes = 300
	dir := written(t, db)
	expect(t, dir, "PRAGMA integrity_check", "ok")
	expect(t, dir, "SELECT count(*) > 0 FROM SystemIndex_1_DATA_8 WHERE Partition = 0 AND WidStart > 0", "1")
	expect(t, dir, "SELECT count(*) > 0 FROM SystemIndex_1_OCC_8 WHERE substr(OccPage, 1, 1) = x'01'", "1")
}

func TestTheLogHasTheLastGeneration(t *testing.T) {
	const counts = "SELECT (SELECT count(*) FROM SystemIndex_1) || ' ' || count(DISTINCT WorkId) FROM SystemIndex_1_PropertyStore"
	db := Demo()
	db.WAL = true
	with, without := written(t, db), written(t, db)
	if !sameFiles(t, with, without) || len(filesIn(t, with)) != 2 {
		t.Error("want the same two files each time")
	}
	must(t, os.Remove(filepath.Join(without, WALName)))
	expect(t, with, counts, "3 25")
	expect(t, without, counts, "2 20")
	expect(t, with, "PRAGMA integrity_check", "ok")
	expect(t, without, "PRAGMA integrity_check", "ok")
}

func TestPlantedSelectorsChangeAByteEach(t *testing.T) {
	db := Demo()
	sound := filesIn(t, written(t, db))[FileName]
	db.Generations[0].DataSelector, db.Generations[1].OccSelector = 0x6B, 0xFC
	var changed []byte
	for i, b := range filesIn(t, written(t, db))[FileName] {
		if b != sound[i] {
			changed = append(changed, b)
		}
	}
	if !bytes.Equal(changed, []byte{0x6B, 0xFC}) {
		t.Errorf("changed to %x", changed)
	}
}

func TestBatchesLeaveNoTrace(t *testing.T) {
	g := Demo().Generations[0]
	dirs := []string{t.TempDir(), t.TempDir()}
	for i, size := range []int{1, batchBytes} {
		must(t, create(t.Context(), dirs[i], 0, func(f *file) {
			f.batchBytes = size
			f.generation(g, byID(g.Documents))
		}))
	}
	if !sameFiles(t, dirs[0], dirs[1]) {
		t.Error("many runs give another file than one")
	}
}

func TestGenerate(t *testing.T) {
	const size = 2 << 20
	dir, again := t.TempDir(), t.TempDir()
	must(t, Generate(t.Context(), dir, size, 1))
	must(t, Generate(t.Context(), again, size, 1))
	if !sameFiles(t, dir, again) {
		t.Error("the same seed gives another file")
	}
	if got := len(filesIn(t, dir)[FileName]); got < size*4/5 || got > size*6/5 {
		t.Errorf("%d bytes, want about %d", got, size)
	}
	expect(t, dir, "PRAGMA integrity_check", "ok")
	expect(t, dir, "SELECT max(length(Data)) BETWEEN 28000 AND 32686 FROM SystemIndex_1_DATA_1", "1")
	expect(t, dir, "SELECT max(length(OccPage)) BETWEEN 30000 AND 32650 FROM SystemIndex_1_OCC_1", "1")
}

func TestNothingIsOverwrittenOrLeftBehind(t *testing.T) {
	dir := written(t, Database{})
	before := filesIn(t, dir)
	if err := Write(t.Context(), dir, Demo()); !errors.Is(err, os.ErrExist) || !maps.EqualFunc(before, filesIn(t, dir), bytes.Equal) {
		t.Errorf("writing again: %v", err)
	}

	dir = t.TempDir()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Generate(cancelled, dir, 1<<30, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if Write(t.Context(), dir, Database{Generations: []Generation{{Documents: []Document{{ID: 1}, {ID: 1}}}}}) == nil {
		t.Error("an id may be used twice")
	}
	if len(filesIn(t, dir)) > 0 {
		t.Error("files are left")
	}
}

func TestTheDemoHasEveryState(t *testing.T) {
	states := map[uint32][]State{}
	for _, c := range Copies(Demo()) {
		states[c.ID] = append(states[c.ID], c.State)
	}
	for id, want := range map[uint32][]State{
		DemoDeleted: {Deleted}, DemoReplaced: {Replaced, Fresh}, DemoRenamed: {Fresh, Fresh}, DemoUnknown: {Unknown}, 74: {Unindexed},
	} {
		if !slices.Equal(states[id], want) {
			t.Errorf("document %d: %v, want %v", id, states[id], want)
		}
	}
	for _, p := range Postings(Demo()) {
		if p.Doc == DemoRenamed && p.Voided != (p.Generation == 8 && p.Pid != PidContents) {
			t.Errorf("the renamed document has %+v", p)
		}
	}
}
