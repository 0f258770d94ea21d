package sqlite

import (
	"bytes"
	"slices"
	"testing"

	"cifoscope/internal/evidence/container"
)

const forever = "WITH RECURSIVE r(i) AS (SELECT 1 UNION ALL SELECT i+1 FROM r) SELECT max(i) FROM r"

func namesOf(db *database) (names []string) {
	for _, t := range db.Tables() {
		names = append(names, t.Name)
	}
	return names
}

func TestHostileSchemas(t *testing.T) {
	const start = `CREATE TABLE a (k INT PRIMARY KEY, v) WITHOUT ROWID; CREATE TABLE m (k INT PRIMARY KEY, v) WITHOUT ROWID;
		CREATE TABLE z (k); INSERT INTO a VALUES (1, 2); INSERT INTO m VALUES (3, 4); INSERT INTO z VALUES (5); PRAGMA writable_schema=on;`
	redefine := func(sql string) string { return "UPDATE sqlite_schema SET sql = '" + sql + "' WHERE name = 'm'" }
	add := func(values string) string { return "INSERT INTO sqlite_schema VALUES (" + values + ")" }
	const costly = "length(hex(zeroblob(900000000)))"
	for _, c := range []struct {
		script        string
		hasM, problem bool
	}{
		{"DROP TABLE m; CREATE VIEW m AS " + forever, false, false},
		{"CREATE TRIGGER x BEFORE INSERT ON m BEGIN " + forever + "; END", true, false},
		{"DROP TABLE m;" + add("'table', 'm', 'm', 0, 'CREATE VIRTUAL TABLE m USING fts5(k)'"), false, false},
		{add("'view', 'm', 'm', 0, 'CREATE VIEW m AS " + forever + "'"), true, false},
		{add("'index', 'sqlite_autoindex_a_1', 'a', 3, NULL"), true, false},
		{add("'table', 'm', 'm', 2, 'CREATE TABLE m (k)'"), true, true},
		{add("1, 2, 3, 4, 5"), true, true},
		{"ANALYZE", true, false},
		{redefine("CREATE TABLE m (k INT PRIMARY KEY, g AS (" + costly + "), v) WITHOUT ROWID"), true, false},
		{redefine("CREATE TABLE m (k INT PRIMARY KEY, v AS (" + costly + ") STORED CHECK (" + costly + ")) WITHOUT ROWID"), true, false},
		{redefine(`CREATE TABLE m (k INT COLLATE "UNICODE_en-US" PRIMARY KEY, v DEFAULT (` + costly + ")) WITHOUT ROWID"), true, false},
		{redefine("CREATE VIEW m AS " + forever), false, true},
		{redefine("CREATE TABLE m AS " + forever), false, true},
		{redefine("CREATE TABLE m (k, v); " + forever), false, true},
		{redefine("CREATE TABLE temp.m (k, v)"), false, true},
		{redefine("CREATE TABLE other (k, v)"), false, true},
		{redefine("CREATE TABLE m (k, "), false, true},
	} {
		main, _ := write(t, start+c.script)
		db, problems := open(t, main, nil)
		want := map[string]string{"a": "1:1:0:|1:2:0:", "z": "1:5:0:"}
		if c.hasM {
			want["m"] = "1:3:0:|1:4:0:"
		}
		if len(db.tables) != len(want) || (len(problems) > 0) != c.problem {
			t.Errorf("%s: %v, %v", c.script, namesOf(db), problems)
		}
		for _, name := range namesOf(db) {
			if got := read(t, db, whole(db, name)); !slices.Equal(got.rows, []string{want[name]}) {
				t.Errorf("%s: %s has %v", c.script, name, got)
			}
		}
	}
}

// Every child of each page is the next page, so that the last is reached in more ways than can be gone.
func TestTreesThatLeadToTheSamePages(t *testing.T) {
	sound := smallCatalog(t, 600)
	db, _ := open(t, sound, nil)
	c := censusOf(t, db, db.byName["Occ"].tree)
	pages := c.interiors[:15]
	for _, end := range []uint32{c.leaves[0].page, pages[1].page} {
		for _, spoilKeys := range []bool{false, true} {
			main := bytes.Clone(sound)
			for i, n := range pages {
				next, data := end, pageOf(main, n.page, smallPage)
				if i+1 < len(pages) {
					next = pages[i+1].page
				}
				be.PutUint32(data[8:], next)
				for _, cell := range n.cells {
					be.PutUint32(data[cell.start:], next)
					if spoilKeys {
						data[cell.at] = 0
					}
				}
			}
			db, _ := open(t, main, nil)
			got := read(t, db, whole(db, "Occ"))
			if len(got.lost) == 0 || len(verify(t, db)) == 0 {
				t.Errorf("%d rows, %d losses", len(got.rows), len(got.lost))
			}
			if len(slices.Compact(slices.Sorted(slices.Values(got.rows)))) != len(got.rows) {
				t.Error("rows are doubled")
			}
		}
	}
}

// readAnything reads all of a database in each way. Where SQLite gives rows, they must be those of the cells.
func readAnything(t *testing.T, main, wal []byte) {
	b := newBudget()
	defer func() { must(t, b.Close()) }()
	opened, _, err := Open(t.Context(), dataOf(main), dataOf(wal), b)
	if err != nil {
		return
	}
	db := opened.(*database)
	verify(t, db)
	for _, table := range db.tables {
		all := whole(db, table.name)
		some := all
		some.Deferred = all.Columns[len(all.Columns)-1]
		if len(table.key) > 0 {
			some.From = 3
		}
		for _, request := range []container.Scan{all, some} {
			var fromCells result
			must(t, db.scan(t.Context(), table, request, nil, func(row *container.Row) bool { return fromCells.add(t, row) }))
			if got := read(t, db, request); !slices.Equal(got.rows, fromCells.rows) || !slices.Equal(got.lost, fromCells.lost) {
				t.Fatalf("%v: SQLite gives %q, the cells %q", request, got.rows, fromCells.rows)
			}
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(smallCatalog(f, 4))
	small, _ := write(f, `PRAGMA page_size=512; CREATE TABLE t (k INT, r REAL, v, PRIMARY KEY (k, r DESC)) WITHOUT ROWID;`+
		series(40)+"INSERT INTO t SELECT i/2, i, iif(i%20, 'text', zeroblob(600)) FROM s")
	f.Add(small)
	f.Add([]byte(magic))
	f.Fuzz(func(t *testing.T, main []byte) { readAnything(t, append([]byte{}, main...), nil) })
}
