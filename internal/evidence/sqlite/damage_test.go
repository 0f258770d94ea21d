package sqlite

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"cifoscope/internal/evidence/container"
)

// isPartOf reports whether some rows are among others, each once and in the same order.
func isPartOf(some, all []string) bool {
	for _, row := range some {
		at := slices.Index(all, row)
		if at < 0 {
			return false
		}
		all = all[at+1:]
	}
	return true
}

func TestAnEmptyLeafCostsOnlyItsRows(t *testing.T) {
	sound := smallCatalog(t, 60)
	db, _ := open(t, sound, nil)
	for _, name := range []string{"Names", "Store", "Data", "Occ"} {
		want := read(t, db, whole(db, name)).rows
		leaves := censusOf(t, db, db.byName[name].tree).leaves
		for _, leaf := range []*node{leaves[0], leaves[len(leaves)/2], leaves[len(leaves)-1]} {
			main := bytes.Clone(sound)
			clear(pageOf(main, leaf.page, smallPage))
			damaged, _ := open(t, main, nil)
			got := read(t, damaged, whole(db, name))
			loss := container.Problems{{
				Message: fmt.Sprintf("rows of %s are lost: page %d is all zeros", name, leaf.page),
				Table:   name, Offset: int64(leaf.page-1) * smallPage, Length: smallPage,
			}}
			if len(got.rows) != len(want)-len(leaf.cells) || !isPartOf(got.rows, want) || !slices.Equal(got.lost, loss) {
				t.Errorf("%s, page %d: %d rows of %d, %v", name, leaf.page, len(got.rows), len(want), got.lost)
			}
			if problems := verify(t, damaged); !slices.Equal(problems, loss) {
				t.Errorf("%s, page %d: %v", name, leaf.page, problems)
			}
		}
	}
}

func TestASeekTellsOnlyOfLaterLosses(t *testing.T) {
	main := smallCatalog(t, 40)
	db, _ := open(t, main, nil)
	leaves := censusOf(t, db, db.byName["Occ"].tree).leaves
	var lastLost int64
	for _, leaf := range leaves[:3] {
		lastLost += int64(len(leaf.cells)) + 1
	}
	lastLost--
	copy(pageOf(main, leaves[2].page, smallPage), pageOf(main, leaves[5].page, smallPage))
	db, _ = open(t, main, nil)
	for from := int64(1); from <= 41; from++ {
		got := read(t, db, container.Scan{Table: "Occ", Columns: []string{"OccID"}, From: from})
		if from <= lastLost {
			if len(got.lost) != 1 {
				t.Errorf("from %d: %v", from, got.lost)
			}
		} else if len(got.lost) > 0 || len(got.rows) != int(41-from) || from < 41 && got.rows[0] != fmt.Sprintf("1:%d:0:", from) {
			t.Errorf("from %d: %v", from, got)
		}
	}
}

func TestBrokenValues(t *testing.T) {
	sound := smallCatalog(t, 10)
	db, _ := open(t, sound, nil)
	c := censusOf(t, db, db.byName["Occ"].tree).spilled[0]
	ch, err := db.follow(t.Context(), c, int64(c.size), make([]byte, 4), func() {})
	must(t, err)
	for _, test := range []struct {
		spoil func(page []byte)
		kinds []container.FaultKind
	}{
		{func(page []byte) { clear(page) }, []container.FaultKind{container.Lost}},
		{func(page []byte) { be.PutUint32(page, ch.pages[0]) }, []container.FaultKind{container.Suspect, container.Lost}},
	} {
		main := bytes.Clone(sound)
		test.spoil(pageOf(main, ch.pages[1], smallPage))
		db, _ := open(t, main, nil)
		if got := read(t, db, whole(db, "Occ")); got.broken != 1 || len(got.rows) != 9 {
			t.Errorf("%d broken, %d rows", got.broken, len(got.rows))
		}
		if problems := verify(t, db); len(problems) != 1 || !says(problems, container.Damaged, "a value in Occ is broken") {
			t.Error(problems)
		}
		for row, err := range db.Rows(t.Context(), container.Scan{Table: "Occ", Columns: []string{"OccPage"}, Deferred: "OccPage"}) {
			must(t, err)
			d, err := row.Values[0].Opener.Open(t.Context())
			must(t, err)
			faults, err := d.Faults(t.Context(), 0, d.Size())
			must(t, err)
			start, err := container.Read(d, 0, 512)
			must(t, err)
			areRight := slices.EqualFunc(faults, test.kinds, func(f container.Fault, kind container.FaultKind) bool { return f.Kind == kind })
			if !areRight || !bytes.Equal(start, bytes.Repeat([]byte("0000001."), 64)) {
				t.Errorf("%v, %q", faults, start)
			}
			break
		}
	}
}

func TestDamagedHeaders(t *testing.T) {
	sound := smallCatalog(t, 10)
	db, _ := open(t, sound, nil)
	want := read(t, db, whole(db, "Store")).rows
	for _, spoil := range []func(h []byte){
		func(h []byte) { clear(h[:headerSize]) },
		func(h []byte) { h[16] = 16 },
		func(h []byte) { h[17] = 1 },
		func(h []byte) { h[20] = 8 },
		func(h []byte) { h[21] = 0 },
		func(h []byte) { h[28] = 0x7f },
		func(h []byte) { h[31] = 3 },
		func(h []byte) { h[59] = 2 },
	} {
		main := bytes.Clone(sound)
		spoil(main)
		db, problems := open(t, main, nil)
		problems = append(problems, verify(t, db)...)
		if got := read(t, db, whole(db, "Store")).rows; !slices.Equal(got, want) || len(problems) != 1 {
			t.Errorf("%x: %d rows of %d, %v", main[16:60], len(got), len(want), problems)
		}
	}
}

func TestAPageThatTheEvidenceLacksInPart(t *testing.T) {
	main, _ := write(t, "CREATE TABLE t (v); INSERT INTO t VALUES (printf('%.3000c', 'x'))")
	var held container.Joined
	held.Add(dataOf(main), 0, 6144)
	held.AddFault(512, container.Lost, "a bad sector")
	held.Add(dataOf(main), 6656, 1536)
	db, _ := openData(t, &held, nil)
	if got := read(t, db, whole(db, "t")); len(got.rows) > 0 || !says(got.lost, container.Damaged, "missing from the evidence") {
		t.Error(got)
	}
}

func TestALostPageOfTheSchemaHidesNoOtherTable(t *testing.T) {
	main := smallCatalog(t, 2)
	db, _ := open(t, main, nil)
	clear(pageOf(main, censusOf(t, db, db.trees[0]).leaves[0].page, smallPage))
	db, problems := open(t, main, nil)
	if len(problems) != 1 || db.byName["Names"] != nil || len(read(t, db, whole(db, "Occ")).rows) != 2 {
		t.Errorf("%v, %v", namesOf(db), problems)
	}
}

func TestVerifyAccountsForEveryPage(t *testing.T) {
	sound, _ := write(t, "PRAGMA page_size=512;"+catalog(20)+"DELETE FROM Data")
	db, _ := open(t, sound, nil)
	trunk, used := db.header.firstTrunk(), db.byName["Occ"].tree.root
	for want, spoil := range map[string]func(main []byte){
		"neither in a table nor free":         func(main []byte) { clear(main[32:40]) },
		"and the header says":                 func(main []byte) { main[39]++ },
		"does not fit into it":                func(main []byte) { be.PutUint32(pageOf(main, trunk, smallPage), trunk) },
		"also part of the list of free pages": func(main []byte) { be.PutUint32(pageOf(main, trunk, smallPage)[8:], used) },
		"an index of Names is damaged":        func(main []byte) { clear(pageOf(main, 3, smallPage)) },
	} {
		main := bytes.Clone(sound)
		spoil(main)
		db, _ := open(t, main, nil)
		if problems := verify(t, db); len(problems) != 1 || !says(problems, container.Damaged, want) {
			t.Errorf("want %q: %v", want, problems)
		}
	}
}

// A campaign damages a database, and holds what is read against the sound one.
type campaign struct {
	sound []byte
	db    *database
	rows  map[string][]string
	nodes []*node
}

func newCampaign(t *testing.T, sound []byte) *campaign {
	c := &campaign{sound: sound, rows: map[string][]string{}}
	c.db, _ = open(t, sound, nil)
	for _, table := range c.db.tables {
		c.rows[table.name] = read(t, c.db, whole(c.db, table.name)).rows
		found := censusOf(t, c.db, table.tree)
		c.nodes = slices.Concat(c.nodes, found.leaves, found.interiors)
	}
	return c
}

// spoil returns a damaged copy, what was done, and how many rows may have changed within their own bytes.
func (c *campaign) spoil(r *rand.Rand) (main []byte, what string, altered int) {
	main = bytes.Clone(c.sound)
	n, other := c.nodes[r.IntN(len(c.nodes))], c.nodes[r.IntN(len(c.nodes))]
	page := pageOf(main, n.page, c.db.pageSize)
	switch r.IntN(7) {
	case 0:
		clear(page)
		what = "zeroed"
	case 1:
		for i := range page {
			page[i] = byte(r.Uint32())
		}
		what = "random"
	case 2, 3:
		copy(page, pageOf(c.sound, other.page, c.db.pageSize))
		what = fmt.Sprintf("replaced by page %d of %s", other.page, other.tree.table)
		if other.tree == n.tree && n.page == n.tree.root {
			return c.spoil(r) // What is left is a sound table, and only Verify misses the rest.
		}
	case 4:
		at := r.IntN(12 + 2*len(n.cells))
		page[at] ^= 1 << r.IntN(8)
		what = fmt.Sprintf("a bit of byte %d flipped", at)
	case 5:
		at := r.IntN(len(page))
		page[at] ^= 1 << r.IntN(8)
		what, altered = fmt.Sprintf("a bit of byte %d flipped", at), 1
	case 6:
		main = main[:int(n.page)*len(page)-r.IntN(len(page))]
		what = "the last"
	}
	return main, fmt.Sprintf("page %d of %s %s", n.page, n.tree.table, what), altered
}

func (c *campaign) trial(t *testing.T, r *rand.Rand) {
	main, what, altered := c.spoil(r)
	b := newBudget()
	defer func() { must(t, b.Close()) }()
	opened, problems, err := Open(t.Context(), dataOf(main), nil, b)
	must(t, err)
	db := opened.(*database)
	verified := verify(t, db)
	for name, want := range c.rows {
		if db.byName[name] == nil {
			if !says(problems, container.Damaged, "list of tables") {
				t.Errorf("%s: %s is gone without a word", what, name)
			}
			continue
		}
		got := read(t, db, whole(db, name))
		isSound := map[string]bool{}
		for _, row := range want {
			isSound[row] = true
		}
		kept := slices.DeleteFunc(slices.Clone(got.rows), func(row string) bool { return !isSound[row] })
		if len(got.rows)-len(kept) > altered || !isPartOf(kept, want) {
			t.Errorf("%s: %s has rows that are not its own; %v", what, name, verified)
		}
		if len(got.rows)+got.broken != len(want) && len(got.lost) == 0 {
			t.Errorf("%s: %s has %d rows of %d without a word", what, name, len(got.rows), len(want))
		}
		for _, p := range got.lost {
			if !slices.Contains(verified, p) && len(verified) <= 100 {
				t.Errorf("%s: Verify does not say %v", what, p)
			}
		}
	}
}

func TestSeededDamage(t *testing.T) {
	c := newCampaign(t, smallCatalog(t, 40))
	r := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		c.trial(t, r)
	}
}

func TestSeededDamageOfASample(t *testing.T) {
	c := newCampaign(t, sample(t, "b/Windows.db"))
	r := rand.New(rand.NewPCG(3, 4))
	for range 10 {
		c.trial(t, r)
	}
}

func TestAPageOfALikeTableIsNotTaken(t *testing.T) {
	sound, _ := write(t, "PRAGMA page_size=512;"+catalog(20)+
		"CREATE TABLE Occ2 (OccID INT, OccPage BLOB, PRIMARY KEY (OccID)) WITHOUT ROWID; INSERT INTO Occ2 VALUES (1, 2)")
	db, _ := open(t, sound, nil)
	for victim, source := range map[string]string{"Properties": "Store", "Occ2": "Occ"} {
		found := censusOf(t, db, db.byName[source].tree)
		for _, n := range []*node{found.leaves[0], found.leaves[2], found.interiors[0]} {
			main := bytes.Clone(sound)
			copy(pageOf(main, db.byName[victim].tree.root, smallPage), pageOf(main, n.page, smallPage))
			damaged, _ := open(t, main, nil)
			if got := read(t, damaged, whole(db, victim)); len(got.rows) > 0 || !says(got.lost, container.Damaged, "may belong to "+source) {
				t.Errorf("page %d in %s: %d rows, %v", n.page, victim, len(got.rows), got.lost)
			}
		}
	}
}
