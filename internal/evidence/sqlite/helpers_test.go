package sqlite

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ncruces/go-sqlite3"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/shared"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func dataOf(p []byte) container.Data {
	if p == nil {
		return nil
	}
	return container.Plain(bytes.NewReader(p), int64(len(p)))
}

func newBudget() *container.Budget { return container.NewBudget(container.DefaultLimits, nil) }

func openData(t testing.TB, d, wal container.Data) (*database, container.Problems) {
	t.Helper()
	b := newBudget()
	t.Cleanup(func() { must(t, b.Close()) })
	db, problems, err := Open(t.Context(), d, wal, b)
	must(t, err)
	return db.(*database), problems
}

func open(t testing.TB, main, wal []byte) (*database, container.Problems) {
	t.Helper()
	return openData(t, dataOf(main), dataOf(wal))
}

func sample(t testing.TB, name string) []byte {
	t.Helper()
	r, err := gzip.NewReader(bytes.NewReader(shared.ReadCase(t, "windows/"+name+".gz")))
	must(t, err)
	data, err := io.ReadAll(r)
	must(t, err)
	return data
}

// write has SQLite run a script, and returns the files as they are before it closes them.
func write(t testing.TB, script string) (main, wal []byte) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.db")
	conn, err := sqlite3.Open(path)
	must(t, err)
	defer func() { must(t, conn.Close()) }()
	must(t, conn.AnyCollationNeeded())
	must(t, conn.Exec("PRAGMA synchronous=off; PRAGMA locking_mode=exclusive;"+script))
	main, err = os.ReadFile(path)
	must(t, err)
	if wal, err = os.ReadFile(path + "-wal"); !os.IsNotExist(err) {
		must(t, err)
	}
	return main, wal
}

// series is the start of a statement that has a table s of the numbers i from 1 to n.
func series(n int) string {
	return fmt.Sprintf("WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i+1 FROM s WHERE i<%d) ", n)
}

// show puts a value in words. IsWhole is false if it owns up to damage.
func show(t testing.TB, v container.Value) (text string, isWhole bool) {
	if v.Kind != container.Deferred {
		return fmt.Sprintf("%d:%d:%v:%s", v.Kind, v.Int, v.Float, v.Bytes), v.Kind != container.Unreadable
	}
	d, err := v.Opener.Open(t.Context())
	must(t, err)
	if d.Size() != v.Int {
		t.Fatalf("a value of %d bytes opens as %d", v.Int, d.Size())
	}
	faults, err := d.Faults(t.Context(), 0, d.Size())
	must(t, err)
	if len(faults) > 0 {
		return "", false
	}
	data, err := container.Read(d, 0, int(d.Size()))
	must(t, err)
	return show(t, container.Value{Kind: container.Blob, Bytes: data})
}

// A result is what a scan gave.
type result struct {
	rows   []string
	broken int // rows with a value that owns up to damage
	lost   container.Problems
}

func (r *result) add(t testing.TB, row *container.Row) bool {
	if row.Lost != nil {
		r.lost = append(r.lost, *row.Lost)
		return true
	}
	texts := make([]string, len(row.Values))
	for i, v := range row.Values {
		var isWhole bool
		if texts[i], isWhole = show(t, v); !isWhole {
			r.broken++
			return true
		}
	}
	r.rows = append(r.rows, strings.Join(texts, "|"))
	return true
}

func read(t testing.TB, db *database, request container.Scan) (r result) {
	t.Helper()
	for row, err := range db.Rows(t.Context(), request) {
		must(t, err)
		r.add(t, row)
	}
	return r
}

func whole(db *database, name string) container.Scan {
	request := container.Scan{Table: name}
	for _, c := range db.byName[name].columns {
		request.Columns = append(request.Columns, c.name)
	}
	return request
}

func verify(t testing.TB, db *database) container.Problems {
	t.Helper()
	problems, err := db.Verify(t.Context(), nil)
	must(t, err)
	return problems
}

// catalog is a script for tables like those of Windows.db, with rows in proportion to a number.
func catalog(n int) string {
	script := `CREATE TABLE Names (Id INTEGER PRIMARY KEY, Name TEXT NOT NULL, UNIQUE (Name COLLATE "UNICODE_en-US"));
		CREATE TABLE Properties (IndexID INT, PropertyID INT, Property BLOB, PRIMARY KEY (IndexID, PropertyID)) WITHOUT ROWID;
		CREATE TABLE Store (WorkId INTEGER, ColumnId INTEGER, Value BLOB NOT NULL, PRIMARY KEY (WorkId, ColumnId)) WITHOUT ROWID;
		CREATE TABLE Data (Partition INT, szKey BLOB, PID INT, Data BLOB, PRIMARY KEY (Partition, szKey, PID)) WITHOUT ROWID;
		CREATE TABLE Occ (OccID INT, OccPage BLOB, PRIMARY KEY (OccID)) WITHOUT ROWID;
		INSERT INTO Properties VALUES (1, 0, x'01'), (1, 100, x'02');`
	filler := func(size string) string {
		return "replace(printf('%.*c', (" + size + ")/8, 'x'), 'x', printf('%07d.', i))"
	}
	return script +
		series(4*n) + "INSERT INTO Names SELECT 3*i, 'name ' || i FROM s;" +
		series(20*n) + "INSERT INTO Store SELECT i/5+1, i%5, iif(i%3, " + filler("iif(i%100, 16, 1200)") + ", i) FROM s;" +
		series(n) + "INSERT INTO Data SELECT i/20, CAST(" + filler("iif(i%7, 8, 400)") + " AS BLOB), i, CAST(" + filler("i*131%2000") +
		" AS BLOB) FROM s;" +
		series(n) + "INSERT INTO Occ SELECT i, CAST(" + filler("1600") + " AS BLOB) FROM s;" +
		"DELETE FROM Store WHERE WorkId%7 = 0 OR WorkId BETWEEN 30 AND 60;"
}

const smallPage = 512

func smallCatalog(t testing.TB, n int) []byte {
	t.Helper()
	main, _ := write(t, "PRAGMA page_size=512;"+catalog(n))
	return main
}

func pageOf(main []byte, page uint32, size int) []byte { return main[int(page-1)*size:][:size] }

// A census is a visitor that lists what a tree has.
type census struct {
	leaves, interiors []*node
	spilled           []*cell
}

func (c *census) lost(container.Problem) error { return nil }

func (c *census) node(n *node) error {
	if n.interior {
		c.interiors = append(c.interiors, n)
	} else {
		c.leaves = append(c.leaves, n)
	}
	return nil
}

func (c *census) row(_ *node, row *cell) error {
	if row.overflow != 0 {
		c.spilled = append(c.spilled, row)
	}
	return nil
}

func censusOf(t testing.TB, db *database, of *tree) (c census) {
	t.Helper()
	w := walk{ctx: t.Context(), db: db, tree: of, visitor: &c, credit: db.newCredit()}
	must(t, w.run())
	return c
}

func says(problems container.Problems, kind container.ProblemKind, part string) bool {
	return slices.ContainsFunc(problems, func(p container.Problem) bool { return p.Kind == kind && strings.Contains(p.Message, part) })
}
