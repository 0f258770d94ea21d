package ese_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ese"
	"cifoscope/internal/evidence/ese/esetest"
)

var le = binary.LittleEndian

func plain(file []byte) container.Data {
	return container.Plain(bytes.NewReader(file), int64(len(file)))
}

func open(t testing.TB, file []byte) (container.Database, container.Problems) {
	t.Helper()
	db, problems, err := ese.Open(t.Context(), plain(file))
	if err != nil {
		t.Fatal(err)
	}
	return db, problems
}

func verify(t testing.TB, db container.Database) container.Problems {
	t.Helper()
	problems, err := db.Verify(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return problems
}

// scan returns copies of the rows, with those that are lost in their places.
func scan(t testing.TB, db container.Database, s container.Scan) (rows []container.Row) {
	t.Helper()
	for row, err := range db.Rows(t.Context(), s) {
		if err != nil {
			t.Fatal(err)
		}
		values := slices.Clone(row.Values)
		for i := range values {
			values[i].Bytes = bytes.Clone(values[i].Bytes)
		}
		rows = append(rows, container.Row{Values: values, Lost: row.Lost})
	}
	return rows
}

func whole(table container.Table) container.Scan {
	return container.Scan{Table: table.Name, Columns: table.Columns}
}

func losses(rows []container.Row) (problems container.Problems) {
	for _, row := range rows {
		if row.Lost != nil {
			problems = append(problems, *row.Lost)
		}
	}
	return problems
}

func soundRows(rows []container.Row) []container.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row container.Row) bool { return row.Lost != nil })
}

func sameValue(a, b container.Value) bool {
	return a.Kind == b.Kind && a.Int == b.Int && math.Float64bits(a.Float) == math.Float64bits(b.Float) && bytes.Equal(a.Bytes, b.Bytes)
}

func sameRow(a, b container.Row) bool { return slices.EqualFunc(a.Values, b.Values, sameValue) }

// checkAgainst requires that rows be sound ones in their order, but for values that say
// that they are unreadable, and that a lost row stand wherever some are missing.
func checkAgainst(t testing.TB, rows, sound []container.Row) {
	t.Helper()
	agrees := func(got, want container.Value) bool { return got.Kind == container.Unreadable || sameValue(got, want) }
	announced := false
	for _, row := range rows {
		if row.Lost != nil {
			announced = true
			continue
		}
		skipped := slices.IndexFunc(sound, func(want container.Row) bool { return slices.EqualFunc(row.Values, want.Values, agrees) })
		if skipped < 0 {
			t.Fatalf("row %d is made up, doubled or out of order", row.Values[0].Int)
		}
		if skipped > 0 && !announced {
			t.Fatalf("%d rows are silently missing before row %d", skipped, row.Values[0].Int)
		}
		sound, announced = sound[skipped+1:], false
	}
	if len(sound) > 0 && !announced {
		t.Fatalf("the last %d rows are silently missing", len(sound))
	}
}

// checkVerified requires that Verify's problems include each lost row's.
func checkVerified(t testing.TB, problems container.Problems, rows []container.Row) {
	t.Helper()
	const listed = 100
	for _, lost := range losses(rows) {
		if len(problems) <= listed && !slices.Contains(problems, lost) {
			t.Fatalf("Verify lacks %+v", lost)
		}
	}
}

func mentions(problems container.Problems, text string) bool {
	return slices.ContainsFunc(problems, func(p container.Problem) bool { return strings.Contains(p.Message, text) })
}

func contents(t testing.TB, v container.Value) ([]byte, []container.Fault) {
	t.Helper()
	d, err := v.Opener.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	b, err := container.Read(d, 0, int(d.Size()))
	if err != nil || int64(len(b)) != v.Int {
		t.Fatalf("read %d of %d bytes: %v", len(b), v.Int, err)
	}
	faults, err := d.Faults(t.Context(), 0, d.Size())
	if err != nil {
		t.Fatal(err)
	}
	return b, faults
}

func noise(seed uint64, size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(b)
	return b
}

// items returns a database with deep trees, and one table whose ids are 10, 20 and so on.
func items(count int) esetest.Database {
	table := esetest.Table{Name: "Items", Key: []string{"ID"}, Indexed: []string{"Kind"}, Columns: []esetest.Column{
		{Name: "ID", Type: esetest.Uint32},
		{Name: "Kind", Type: esetest.Uint8},
		{Name: "Name", Type: esetest.Text},
		{Name: "Note", Type: esetest.LongText, Packing: esetest.SevenBit},
		{Name: "Data", Type: esetest.LongBinary, Packing: esetest.Xpress, Separated: true},
	}}
	for i := range int64(count) {
		name := fmt.Sprintf("item number %d", i)
		row := esetest.Row{esetest.Int(10 + 10*i), esetest.Int(i % 3), esetest.UTF16(name), esetest.UTF16("a note on " + name)}
		if i%8 == 0 {
			row = append(row, bytes.Repeat([]byte(name), 1+int(i%3)*400))
		}
		table.Rows = append(table.Rows, row)
	}
	return esetest.Database{Tables: []esetest.Table{table}, PageSize: 16 << 10, Fanout: 4}
}

var allItems = container.Scan{Table: "Items", Columns: []string{"ID", "Kind", "Name", "Note", "Data"}}

// The objects of that database, and the flags that tell pages apart.
const (
	catalogObject, shadowObject               = 2, 3
	itemsObject, indexObject, longValueObject = 8, 9, 10

	interior, root, leaf, parentOfLeaves, levelFlags = 0, 1, 2, 4, 7
)

// The offsets of fields in a page.
const previousAt, nextAt, objectAt, tagCountAt, flagsAt, numberAt, bodyAt = 16, 20, 24, 34, 36, 64, 80

func lastPage(file []byte) uint32 { return uint32(len(file))/le.Uint32(file[236:]) - 2 }

// pagesOf returns the pages of one level of a tree. The writer numbers them in the order of their keys.
func pagesOf(file []byte, object, level uint32) (numbers []uint32) {
	for number := uint32(1); number <= lastPage(file); number++ {
		page := esetest.Page(file, number)
		flags := le.Uint32(page[flagsAt:]) & levelFlags
		if flags&root != 0 {
			flags = root
		}
		if le.Uint32(page[objectAt:]) == object && flags == level {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// edit changes a page and gives it its checksums.
func edit(file []byte, number uint32, change func(page []byte)) {
	page := esetest.Page(file, number)
	change(page)
	esetest.Seal(page)
}

func set(file []byte, number uint32, at int, value uint32) {
	edit(file, number, func(page []byte) { le.PutUint32(page[at:], value) })
}

// nodeOf returns the bytes of a node, counting from zero.
func nodeOf(page []byte, i int) []byte {
	tag := page[len(page)-4*(i+2):]
	return page[bodyAt+int(le.Uint16(tag[2:])):][:le.Uint16(tag)]
}

func setChild(file []byte, parent uint32, i int, child uint32) {
	edit(file, parent, func(page []byte) {
		node := nodeOf(page, i)
		le.PutUint32(node[len(node)-4:], child)
	})
}

// dropNodes takes nodes off the end of a page.
func dropNodes(file []byte, number uint32, count uint16) {
	edit(file, number, func(page []byte) { le.PutUint16(page[tagCountAt:], le.Uint16(page[tagCountAt:])-count) })
}
