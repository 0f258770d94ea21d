package campaign

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ncruces/go-sqlite3"

	"cifoscope/internal/sample/windows"
)

type databaseDamage struct {
	name  string
	times int // in a round, if more than once
	do    func(*testing.T, *damage)
}

// databaseDamages has all that a catalog's files suffer, and more.
var databaseDamages = func() (all []databaseDamage) {
	const flips = 4
	for _, kind := range damageKinds {
		all = append(all, databaseDamage{name: kind.name, do: func(_ *testing.T, d *damage) { kind.do(d) }})
	}
	all[0].times = flips
	return append(all,
		databaseDamage{"Flip in a page's head", flips, flipInHead},
		databaseDamage{"Flip in the first pages", flips, flipInFirstPages},
		databaseDamage{"Deleted DATA row", 1, deleteRow("*_DATA_*", "Partition, szKey, PID, WidStart")},
		databaseDamage{"Deleted OCC row", 1, deleteRow("*_OCC_*", "OccID")},
		databaseDamage{"Deleted Properties row", 1, deleteRow("*_Properties", "IndexID, PropertyID")},
		databaseDamage{"Dropped table", 1, dropTable},
	)
}()

// now returns a file as the damage has left it, or nil.
func (d *damage) now(name string) []byte {
	if data, isChanged := d.files[name]; isChanged {
		return data
	}
	return d.history.files[name]
}

// flipInHead strikes the header and the first pointers of a page, or the header of a frame of the log.
func flipInHead(_ *testing.T, d *damage) {
	const head = 24
	first, step := 0, page
	if d.name == windows.WALName {
		first, step = logHeader, frame
	}
	d.flipAt(first + d.IntN(len(d.sound)/step)*step + d.IntN(head))
}

// flipInFirstPages strikes the schema, or the roots of the small tables.
func flipInFirstPages(_ *testing.T, d *damage) {
	const pages = 8
	at := d.place()
	for at >= pages*page {
		at = d.place()
	}
	d.flipAt(at)
}

func deleteRow(tables, key string) func(*testing.T, *damage) {
	return func(t *testing.T, d *damage) {
		d.alter(t, tables, func(table string, rows int) string {
			row := []int{0, rows - 1, d.IntN(rows), d.IntN(rows)}[d.IntN(4)] // no neighbour tells of the first and the last
			return fmt.Sprintf("DELETE FROM %[1]s WHERE (%[2]s) = (SELECT %[2]s FROM %[1]s LIMIT 1 OFFSET %[3]d)", table, key, row)
		})
	}
}

func dropTable(t *testing.T, d *damage) {
	d.alter(t, "SystemIndex*", func(table string, _ int) string { return "DROP TABLE " + table })
}

// alter lets SQLite change one of the tables whose names match a pattern. That takes in the log.
func (d *damage) alter(t *testing.T, tables string, statement func(table string, rows int) string) {
	if d.name != windows.FileName {
		return
	}
	dir := d.history.lay(t, false)
	conn := connect(t, dir)
	names, err := selectRows(conn, "SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB '"+tables+"'")
	must(t, err)
	table := names[d.IntN(len(names))]
	rows, err := selectRows(conn, "SELECT 1 FROM "+table)
	must(t, err)
	sql := statement(table, len(rows))
	must(t, conn.Exec(sql))
	must(t, conn.Close())
	data, err := os.ReadFile(filepath.Join(dir, d.name))
	must(t, err)
	must(t, os.RemoveAll(dir))
	d.become(data, "%s, of %d rows", sql, len(rows))
	if slices.Contains(d.history.names, windows.WALName) {
		d.files[windows.WALName] = []byte{}
	}
}

func connect(t *testing.T, dir string) *sqlite3.Conn {
	conn, err := sqlite3.Open(filepath.Join(dir, windows.FileName))
	must(t, err)
	must(t, conn.AnyCollationNeeded())
	return conn
}

// selectRows returns the first column of each.
func selectRows(conn *sqlite3.Conn, query string) (rows []string, _ error) {
	stmt, _, err := conn.Prepare(query)
	if err != nil {
		return nil, err
	}
	for stmt.Step() {
		rows = append(rows, stmt.ColumnText(0))
	}
	return rows, stmt.Close() // which has the error of the last step
}
