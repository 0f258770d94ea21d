package sqlite

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"cifoscope/internal/evidence/container"
)

// checkSound holds what SQLite gives against what the cells give, for every table.
func checkSound(t *testing.T, db *database) {
	t.Helper()
	if problems := verify(t, db); len(problems) > 0 {
		t.Errorf("a sound database has problems: %v", problems)
	}
	for _, table := range db.tables {
		for _, from := range []int64{0, 2, 100} {
			request := whole(db, table.name)
			if len(table.key) > 0 {
				request.From = from
			}
			var fromCells result
			must(t, db.scan(t.Context(), table, request, nil, func(row *container.Row) bool { return fromCells.add(t, row) }))
			got := read(t, db, request)
			if len(got.lost) > 0 || got.broken > 0 || !slices.Equal(got.rows, fromCells.rows) {
				t.Errorf("%s from %d: %d rows, %d from the cells, lost %v", table.name, from, len(got.rows), len(fromCells.rows), got.lost)
			}
			checkCursor(t, db, request, got.rows)
		}
	}
}

// checkCursor runs SQLite's statement to its end, with no walk beside it.
func checkCursor(t *testing.T, db *database, request container.Scan, want []string) {
	t.Helper()
	table := db.byName[request.Table]
	if db.encoding != utf8Text || request.From > 0 && !table.canSeek {
		return
	}
	c := db.pool.open(t.Context(), table, request)
	if c == nil {
		t.Fatalf("SQLite does not read %s", table.name)
	}
	defer c.close()
	var got result
	row := container.Row{Values: make([]container.Value, len(request.Columns))}
	for c.next(row.Values) {
		got.add(t, &row)
	}
	if !slices.Equal(got.rows, want) {
		t.Errorf("%s from %d: %d rows, but SQLite alone has %d", table.name, request.From, len(want), len(got.rows))
	}
}

func TestSamples(t *testing.T) {
	for _, c := range []struct {
		main, wal string
		items     int
	}{{"a/Windows.db", "", 839}, {"b/Windows.db", "", 758}, {"b/Windows.db", "b/Windows.db-wal", 850}} {
		main := sample(t, c.main)
		var wal []byte
		if c.wal != "" {
			wal = sample(t, c.wal)
		}
		db, problems := open(t, main, wal)
		lacksWAL := len(problems) == 1 && problems[0].Kind == container.NotVerified
		if !Sniff(main) || wal == nil && !lacksWAL || wal != nil && len(problems) > 0 {
			t.Errorf("%v: %v", c, problems)
		}
		ids := read(t, db, container.Scan{Table: "SystemIndex_1_PropertyStore", Columns: []string{"WorkId"}}).rows
		if got := len(slices.Compact(ids)); got != c.items {
			t.Errorf("%v: %d items", c, got)
		}
		checkSound(t, db)
	}
}

func TestSoundDatabases(t *testing.T) {
	const oddities = `
		CREATE TABLE "a ""b"" c" ("x y" REAL, "select" TEXT, z, PRIMARY KEY (z DESC, "select")) WITHOUT ROWID;
		INSERT INTO "a ""b"" c" VALUES (1, 'é', 1), (2.5, '', 200), (NULL, '検索', 3.5), (-1e300, 'a', 'text'), (0, 'b', x''), (0, 'c', -1<<63);
		CREATE TABLE collated (k TEXT COLLATE NOCASE PRIMARY KEY, v) WITHOUT ROWID;
		INSERT INTO collated VALUES ('a', 0), ('B', 1), ('c', 1<<40);
		CREATE TABLE named (k TEXT PRIMARY KEY, v CHECK (length(v) < 9) DEFAULT (1+1));
		INSERT INTO named VALUES ('z', 1), ('a', NULL);
		CREATE TABLE counted (v, id INTEGER PRIMARY KEY AUTOINCREMENT REFERENCES named);
		INSERT INTO counted VALUES ('a', -5), (zeroblob(70000), 100);
		CREATE TABLE empty (v);
		CREATE INDEX narrow ON Store (ColumnId);`
	for _, pragmas := range []string{
		"page_size=512", "page_size=65536", "page_size=1024; PRAGMA auto_vacuum=incremental", "encoding='UTF-16le'", "encoding='UTF-16be'",
	} {
		t.Run(pragmas, func(t *testing.T) {
			main, _ := write(t, "PRAGMA foreign_keys=off; PRAGMA "+pragmas+";"+catalog(100)+oddities)
			db, problems := open(t, main, nil)
			if len(problems) > 0 || len(db.Tables()) != 10 {
				t.Fatalf("%v, %v", problems, db.Tables())
			}
			checkSound(t, db)
			odd := db.Tables()[5]
			if !slices.Equal(odd.Columns, []string{"x y", "select", "z"}) || !slices.Equal(odd.Key, []string{"z", "select"}) {
				t.Errorf("%v", odd)
			}
			got := read(t, db, container.Scan{Table: odd.Name, Columns: []string{"select"}, From: 2}).rows
			if want := []string{"3:0:0:b", "3:0:0:a", "3:0:0:", "3:0:0:検索"}; !slices.Equal(got, want) {
				t.Errorf("%q", got)
			}
		})
	}
}

// A counter counts the bytes that are read, and fails once it is told to.
type counter struct {
	container.Data
	bytes atomic.Int64
	err   error
}

func (c *counter) ReadAt(p []byte, offset int64) (int, error) {
	if c.err != nil {
		return 0, c.err
	}
	c.bytes.Add(int64(len(p)))
	return c.Data.ReadAt(p, offset)
}

func TestOnlyWhatIsAskedForIsRead(t *testing.T) {
	main, _ := write(t, catalog(1000)+"UPDATE Occ SET OccPage = randomblob(32000) WHERE OccID < 200; DELETE FROM Occ WHERE OccID >= 200")
	d := &counter{Data: dataOf(main)}
	db, _ := openData(t, d, nil)
	d.bytes.Store(0)
	var openers []container.Value
	for row, err := range db.Rows(t.Context(), container.Scan{Table: "Occ", Columns: []string{"OccID", "OccPage"}, Deferred: "OccPage"}) {
		must(t, err)
		openers = append(openers, row.Values[1])
	}
	if got := d.bytes.Swap(0); got > 199*32000/5 {
		t.Errorf("listing the blobs read %d bytes", got)
	}
	for _, err := range db.Rows(t.Context(), container.Scan{Table: "Store", Columns: []string{"Value"}, From: 3000}) {
		must(t, err)
		break
	}
	if got := d.bytes.Load(); got > 30*4096 {
		t.Errorf("a seek read %d bytes", got)
	}
	for i, want := range read(t, db, container.Scan{Table: "Occ", Columns: []string{"OccPage"}}).rows {
		if got, _ := show(t, openers[i]); got != want || openers[i].Kind != container.Deferred {
			t.Fatalf("blob %d differs when it is deferred", i)
		}
	}
}

func TestLargeValues(t *testing.T) {
	main, _ := write(t, `CREATE TABLE t (k INT PRIMARY KEY, v) WITHOUT ROWID; CREATE TABLE u (v);
		INSERT INTO t VALUES (1, 1), (2, zeroblob(9<<20)), (3, 3); INSERT INTO u VALUES (zeroblob((32<<20) + 1))`)
	db, _ := open(t, main, nil)
	for from, want := range []int{3, 3, 2, 1} {
		if got := read(t, db, container.Scan{Table: "t", Columns: []string{"k"}, From: int64(from)}); len(got.rows) != want {
			t.Errorf("from %d: %v", from, got)
		}
	}
	if got := read(t, db, whole(db, "t")).rows; len(got[1]) < 9<<20 {
		t.Errorf("the value has %d bytes", len(got[1]))
	}
	if got := read(t, db, whole(db, "u")); got.broken != 1 {
		t.Error("a value beyond the limit is read")
	}
}

func lastError(ctx context.Context, db *database, request container.Scan, each func()) (last error) {
	for _, err := range db.Rows(ctx, request) {
		last = err
		each()
	}
	return last
}

func TestErrors(t *testing.T) {
	d := &counter{Data: dataOf(smallCatalog(t, 50))}
	db, _ := openData(t, d, nil)
	for _, request := range []container.Scan{{Table: "Nothing"}, {Table: "Store", Columns: []string{"Nothing"}}} {
		if lastError(t.Context(), db, request, func() {}) == nil {
			t.Errorf("%v gives no error", request)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, _, notSQLite := Open(ctx, dataOf(make([]byte, 8192)), nil, newBudget())
	scanned := lastError(ctx, db, whole(db, "Store"), cancel)
	_, verified := db.Verify(ctx, nil)
	if notSQLite == nil || !errors.Is(scanned, context.Canceled) || !errors.Is(verified, context.Canceled) {
		t.Errorf("%v, %v, %v", notSQLite, scanned, verified)
	}
	d.err = errors.New("the disk is gone")
	if err := lastError(t.Context(), db, whole(db, "Occ"), func() {}); !errors.Is(err, d.err) {
		t.Errorf("a failed read gives %v", err)
	}
}

//ci:race
func TestScansSideBySideAndNested(t *testing.T) {
	b := newBudget()
	opened, _, err := Open(t.Context(), dataOf(smallCatalog(t, 10)), nil, b)
	must(t, err)
	db := opened.(*database)
	request := whole(db, "Store")
	want := read(t, db, request).rows
	var nest func(depth int)
	nest = func(depth int) {
		var got result
		for row, err := range db.Rows(t.Context(), request) {
			if err != nil {
				t.Error(err)
				return
			}
			if len(got.rows) == 3 && depth < 2*maxConns {
				nest(depth + 1)
			}
			got.add(t, row)
		}
		if !slices.Equal(got.rows, want) {
			t.Errorf("%d rows at depth %d, not %d", len(got.rows), depth, len(want))
		}
	}
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() { nest(0) })
	}
	nest(0)
	must(t, b.Close())
	group.Wait()
	if len(db.pool.idle) > 0 {
		t.Error("connections are left open")
	}
}
