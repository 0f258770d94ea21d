package sqlite

import (
	"slices"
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
