package ese_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ese"
	"cifoscope/internal/evidence/ese/esetest"
)

// A specimen is a file of 128 items, in a tree of four levels.
type specimen struct {
	file                   []byte
	root                   uint32
	upper, parents, leaves []uint32
}

func newSpecimen(unclean bool) specimen {
	database := items(128)
	database.Unclean = unclean
	file := esetest.Write(database)
	return specimen{file, pagesOf(file, itemsObject, root)[0],
		pagesOf(file, itemsObject, interior), pagesOf(file, itemsObject, parentOfLeaves), pagesOf(file, itemsObject, leaf)}
}

func (s specimen) wipe(numbers ...uint32) {
	for _, number := range numbers {
		clear(esetest.Page(s.file, number))
	}
}

// leaveStale puts a copy of a leaf, with other rows, in a page that the tree does not have.
func (s specimen) leaveStale(number uint32) {
	spare := pagesOf(s.file, indexObject, leaf)[0]
	edit(s.file, spare, func(page []byte) {
		copy(page, bytes.ReplaceAll(esetest.Page(s.file, number), esetest.UTF16("item"), esetest.UTF16("gone")))
		le.PutUint32(page[numberAt:], spare)
	})
}

var damages = []struct {
	name    string
	unclean bool
	do      func(s specimen)
	missing int
	says    string
}{
	{"a zeroed leaf", false, func(s specimen) { s.wipe(s.leaves[5]) }, 4, "is all zeros"},
	{"a bit in the last block", false, func(s specimen) { esetest.Page(s.file, s.leaves[5])[15000] ^= 1 }, 4, "fails its checksum"},
	{"two bits that keep the XOR", false, func(s specimen) { copy(esetest.Page(s.file, s.leaves[5])[9000:], "\x01\x00\x00\x00\x01") },
		4, "fails its checksum"},
	{"a page in another's place", false, func(s specimen) { copy(esetest.Page(s.file, s.leaves[5]), esetest.Page(s.file, s.leaves[6])) },
		4, "belongs elsewhere in the file"},
	{"another table's page", false, func(s specimen) { set(s.file, s.leaves[5], objectAt, 77) }, 4, "belongs to another table"},
	{"a freed page", true, func(s specimen) { set(s.file, s.leaves[5], flagsAt, 0x280A) }, 4, "unused; the likely cause is that the logs"},
	{"a leaf listed twice", false, func(s specimen) { setChild(s.file, s.parents[1], 1, s.leaves[4]) }, 4, "entries that belong elsewhere"},
	{"the same when unclean", true, func(s specimen) { setChild(s.file, s.parents[1], 1, s.leaves[4]) }, 0, "entries that belong elsewhere"},
	{"too many tags", false, func(s specimen) { set(s.file, s.leaves[5], tagCountAt-2, 0x0FFF0000) }, 4, "malformed"},
	{"a malformed row", false, func(s specimen) { edit(s.file, s.leaves[5], func(page []byte) { nodeOf(page, 0)[4] = 0xFF }) },
		1, "malformed row"},
	{"a circle", false, func(s specimen) { setChild(s.file, s.upper[0], 1, s.upper[0]) }, 0, "in a circle"},
	{"an interior page", false, func(s specimen) { s.wipe(s.parents[2]) }, 0, "is all zeros"},
	{"the same when unclean", true, func(s specimen) { s.wipe(s.parents[0]) }, 0, "is all zeros"},
	{"it and a leaf below", false, func(s specimen) { s.wipe(s.upper[1], s.leaves[20]) }, 4, "is all zeros"},
	{"it and a stale leaf", false, func(s specimen) {
		s.leaveStale(s.leaves[9])
		s.wipe(s.parents[2], s.leaves[9])
	}, 4, "is all zeros"},
	{"the root", false, func(s specimen) { s.wipe(s.root) }, 0, "is all zeros"},
	{"the root when unclean", true, func(s specimen) { s.wipe(s.root) }, 128, "is all zeros"},
	{"the root and a stale first leaf", false, func(s specimen) {
		s.leaveStale(s.leaves[0])
		s.wipe(s.root, s.leaves[0])
	}, 4, "is all zeros"},
	{"leaves that no parent lists", false, func(s specimen) { dropNodes(s.file, s.parents[2], 2) }, 8, "does not follow on"},
	{"the same at the end", false, func(s specimen) { dropNodes(s.file, s.parents[7], 1) }, 4, "says that more follow"},
	{"the same when unclean", true, func(s specimen) {
		dropNodes(s.file, s.parents[2], 2)
		dropNodes(s.file, s.upper[1], 2)
	}, 0, ""},
}

func TestDamagedTrees(t *testing.T) {
	db, _ := open(t, newSpecimen(false).file)
	sound := scan(t, db, allItems)
	for _, damage := range damages {
		t.Run(damage.name, func(t *testing.T) {
			s := newSpecimen(damage.unclean)
			damage.do(s)
			db, _ := open(t, s.file)
			rows := scan(t, db, allItems)
			lost := losses(rows)
			saysRight := mentions(lost, damage.says) || damage.says == "" && len(lost) == 0
			if missing := len(sound) - len(soundRows(rows)); missing != damage.missing || !saysRight {
				t.Errorf("%d rows are missing: %+v", missing, lost)
			}
			problems := verify(t, db)
			for passed := range sound {
				from := allItems
				from.From = int64(10*passed + 5)
				rows := scan(t, db, from)
				checkAgainst(t, rows, sound[passed:])
				checkVerified(t, problems, rows)
			}
		})
	}
}

func TestALostRowNamesItsPage(t *testing.T) {
	s := newSpecimen(false)
	s.wipe(s.leaves[1])
	db, _ := open(t, s.file)
	lost := losses(scan(t, db, allItems))
	if len(lost) != 1 || lost[0].Table != "Items" || lost[0].Offset != int64(s.leaves[1]+1)<<14 || lost[0].Length != 16<<10 {
		t.Errorf("%+v", lost)
	}
	from := allItems
	from.From = 90
	if lost = losses(scan(t, db, from)); len(lost) > 0 {
		t.Errorf("a loss among the rows that are passed over: %+v", lost)
	}
}

func TestDeletedRowsStayOut(t *testing.T) {
	s := newSpecimen(false)
	edit(s.file, s.leaves[0], func(page []byte) { nodeOf(page, 1)[1] |= 0x40 })
	db, _ := open(t, s.file)
	if rows := scan(t, db, allItems); len(rows) != 127 || rows[1].Values[0].Int != 30 {
		t.Errorf("%d rows", len(rows))
	}
}

func TestBytesThatTheImageHasLost(t *testing.T) {
	s := newSpecimen(false)
	fault := container.Fault{Offset: int64(s.leaves[1]+1)<<14 + 4096, Length: 512, Kind: container.Lost, Reason: "a bad sector"}
	db, _, err := ese.Open(t.Context(), container.WithFaults(plain(s.file), fault))
	if err != nil || !mentions(losses(scan(t, db, allItems)), "a bad sector") {
		t.Error("the fault is not told of", err)
	}
}

func TestADamagedIndexCostsNoRow(t *testing.T) {
	s := newSpecimen(false)
	s.wipe(pagesOf(s.file, indexObject, leaf)[3])
	db, _ := open(t, s.file)
	if problems := verify(t, db); len(problems) != 1 || problems[0].Table != "" || !mentions(problems, "no row is lost") {
		t.Errorf("%+v", problems)
	}
}

func TestPagesThatAreListedOverAndOver(t *testing.T) {
	database := items(200)
	database.Fanout = 2
	file := esetest.Write(database)
	chain := slices.Concat(pagesOf(file, indexObject, root), pagesOf(file, indexObject, interior)[:28])
	for i, number := range chain[1:] {
		setChild(file, chain[i], 0, number)
		setChild(file, chain[i], 1, number)
	}
	db, _ := open(t, file)
	if problems := verify(t, db); !mentions(problems, "over and over") {
		t.Errorf("%+v", problems)
	}
}

func TestDamagedCatalog(t *testing.T) {
	s := newSpecimen(false)
	catalog, shadow := pagesOf(s.file, catalogObject, leaf), pagesOf(s.file, shadowObject, leaf)
	last := len(catalog) - 1
	s.wipe(catalog[last], catalog[last-1], shadow[0])
	db, problems := open(t, s.file)
	if len(problems) != 3 || !mentions(problems, "read from its copy") || len(scan(t, db, allItems)) != 128 {
		t.Errorf("%+v", problems)
	}
	if !slices.Contains(verify(t, db), problems[0]) {
		t.Errorf("Verify lacks %+v", problems[0])
	}
	s.wipe(shadow[last])
	if _, problems = open(t, s.file); !mentions(problems, "tables or columns may be missing") {
		t.Errorf("%+v", problems)
	}
}

func TestDamagedLongValue(t *testing.T) {
	for _, packing := range []esetest.Packing{esetest.Plain, esetest.Xpress} {
		value := bytes.Repeat(noise(1, 1000), 80)
		table := tableOf([]example{{column: esetest.Column{Type: esetest.LongBinary, Packing: packing}, stored: value}})
		file := esetest.Write(esetest.Database{Tables: []esetest.Table{table}, Fanout: 2})
		const object, chunk = itemsObject + 1, 8150
		leaves := pagesOf(file, object, leaf)
		clear(esetest.Page(file, leaves[2]))
		dropNodes(file, leaves[4], 1)
		clear(esetest.Page(file, pagesOf(file, object, root)[0]))
		db, _ := open(t, file)
		s := whole(db.Tables()[0])
		if got := scan(t, db, s)[0].Values[0]; got.Kind != container.Unreadable {
			t.Errorf("it is of kind %d", got.Kind)
		}
		s.Deferred = s.Columns[0]
		b, faults := contents(t, scan(t, db, s)[0].Values[0])
		clear(value[3*chunk : 5*chunk])
		clear(value[8*chunk : 9*chunk])
		if !bytes.Equal(b, value) || len(faults) != 2 || faults[0].Offset != 3*chunk || faults[1].Length != chunk {
			t.Errorf("packing %d: %+v", packing, faults)
		}
	}
}

func TestRowsThatShareOneHugeValue(t *testing.T) {
	table := esetest.Table{Name: "T", Columns: []esetest.Column{{Name: "A", Type: esetest.LongBinary, Packing: esetest.Xpress}}}
	table.Rows = slices.Repeat([]esetest.Row{{make([]byte, 2000)}}, 100)
	table.Rows[0] = esetest.Row{make([]byte, 4<<20)}
	file := esetest.Write(esetest.Database{Tables: []esetest.Table{table}, PageSize: 16 << 10})
	edit(file, 1, func(page []byte) {
		for i := range table.Rows {
			node := nodeOf(page, i)
			node[len(node)-8] = 1
		}
	})
	db, _ := open(t, file)
	var last string
	for row, err := range db.Rows(t.Context(), whole(db.Tables()[0])) {
		if err == nil && row.Values[0].Kind == container.Unreadable {
			last = string(row.Values[0].Bytes)
		}
	}
	if !strings.Contains(last, "more long values than the file can hold") {
		t.Error(last)
	}
}
