package ese_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ese/esetest"
	"cifoscope/internal/shared"
)

const store = "SystemIndex_PropertyStore"

func sample(t testing.TB, name string) []byte {
	t.Helper()
	r, err := gzip.NewReader(bytes.NewReader(shared.ReadCase(t, "windows/"+name+"/Windows.edb.gz")))
	if err != nil {
		t.Fatal(err)
	}
	file, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestTheSampleOfWindows10(t *testing.T) {
	db, problems := open(t, sample(t, "c"))
	problems = append(problems, verify(t, db)...)
	if len(problems) > 0 || len(db.Tables()) != 19 {
		t.Fatalf("%d tables: %+v", len(db.Tables()), problems)
	}
	isUnreadable := func(v container.Value) bool { return v.Kind == container.Unreadable }
	for _, table := range db.Tables() {
		rows := scan(t, db, whole(table))
		if slices.ContainsFunc(rows, func(row container.Row) bool { return row.Lost != nil || slices.ContainsFunc(row.Values, isUnreadable) }) {
			t.Errorf("%s is not read whole", table.Name)
		}
		if table.Name == store && (len(rows) != 918 || len(table.Columns) != 598 || !slices.Equal(table.Key, []string{"WorkID"})) {
			t.Errorf("the store has %d rows, %d columns and the key %v", len(rows), len(table.Columns), table.Key)
		}
	}
	names := scan(t, db, container.Scan{Table: store, Columns: []string{"WorkID", "11-System_FileName"}, From: 500})
	if names[0].Values[0].Int != 500 {
		t.Errorf("%+v", names[0])
	}
}

func TestTheSamplesBlobsHaveTheirExactSize(t *testing.T) {
	db, _ := open(t, sample(t, "c"))
	count := 0
	for _, table := range db.Tables() {
		if !strings.Contains(table.Name, "_DATA_") {
			continue
		}
		for _, row := range scan(t, db, container.Scan{Table: table.Name, Columns: []string{"Data"}, Deferred: "Data"}) {
			b, _ := contents(t, row.Values[0])
			end := 40
			for end+8 <= len(b) && le.Uint32(b[end+4:]) > 0 {
				end += 8 * int(le.Uint32(b[end+4:]))
			}
			if end != len(b) {
				t.Errorf("%s: the streams of %d bytes end at %d", table.Name, len(b), end)
			}
			count++
		}
	}
	if count != 30 {
		t.Errorf("%d blobs", count)
	}
}

// The other sample is what the engine's own repair made of this one.
func TestTheUncleanSampleHasTheRowsOfItsRepair(t *testing.T) {
	repaired, _ := open(t, sample(t, "c"))
	db, problems := open(t, sample(t, "c-unclean"))
	if len(problems) != 1 || problems[0].Kind != container.NotRead || !mentions(problems, "logs are not replayed") {
		t.Errorf("%+v", problems)
	}
	var lost container.Problems
	for _, table := range repaired.Tables() {
		rows := scan(t, db, whole(table))
		lost = append(lost, losses(rows)...)
		if !slices.EqualFunc(soundRows(rows), scan(t, repaired, whole(table)), sameRow) {
			t.Errorf("%s differs", table.Name)
		}
	}
	if len(lost) != 15 || !slices.Equal(lost, verify(t, db)) {
		t.Errorf("%+v", lost)
	}
	for _, p := range lost {
		if p.Table != store || !strings.HasSuffix(p.Message, "the likely cause is that the logs are not replayed") {
			t.Errorf("%+v", p)
		}
	}
}

// spoil damages some pages, or cuts the file short. It leaves the headers and the catalog's copy alone.
func spoil(r *rand.Rand, sound []byte) []byte {
	const lastUsed = 259
	file := bytes.Clone(sound)
	for range 1 + r.IntN(12) {
		number := 1 + r.Uint32N(lastUsed)
		if r.IntN(8) == 0 {
			roots := []uint32{4, 33, 41, 52, 185, 245}
			number = roots[r.IntN(len(roots))]
		}
		page := esetest.Page(file, number)
		if le.Uint32(page[objectAt:]) == shadowObject {
			continue
		}
		switch r.IntN(4) {
		case 0:
			clear(page)
		case 1:
			page[r.IntN(len(page))] ^= 1 << r.IntN(8)
		case 2:
			copy(page[512*r.IntN(64):], noise(r.Uint64(), 512))
		default:
			copy(page, esetest.Page(sound, 1+r.Uint32N(lastUsed)))
		}
	}
	if r.IntN(6) == 0 {
		return file[:(50+r.IntN(200))<<15+r.IntN(2)*1000]
	}
	return file
}

func TestDamagedCopiesOfTheSample(t *testing.T) {
	file := sample(t, "c")
	db, _ := open(t, file)
	var scans []container.Scan
	var sound [][]container.Row
	for _, table := range db.Tables() {
		s := container.Scan{Table: table.Name, Columns: table.Columns[:min(len(table.Columns), 40)]}
		scans, sound = append(scans, s), append(sound, scan(t, db, s))
	}
	for seed := range uint64(30) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			db, _ := open(t, spoil(rand.New(rand.NewPCG(seed, 0)), file))
			problems := verify(t, db)
			for i, s := range scans {
				rows := scan(t, db, s)
				checkAgainst(t, rows, sound[i])
				checkVerified(t, problems, rows)
			}
		})
	}
}
