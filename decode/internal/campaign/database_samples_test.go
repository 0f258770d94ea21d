package campaign

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cifoscope/internal/sample/windows"
)

// databaseOptions has blobs that fit in a page, that overflow it, and of the real size.
var databaseOptions = []windows.Database{{BlobBytes: 700}, {BlobBytes: 6000, WAL: true}, {}}

// A database is a sample with what is read of it undamaged. Its history has only files.
type database struct {
	history
	options windows.Database
	answers *databaseReading
	// truths has the claims of those answers, and others that hold as well.
	truths map[claim]bool
}

func newDatabase(t *testing.T, o windows.Database, seed uint64) *database {
	now, earlier := grow(o, seed)
	other, _ := grow(o, seed+1000)
	db := &database{options: o, truths: map[claim]bool{}}
	db.written, db.foreign = writeDatabase(t, now), writeDatabase(t, other)
	db.moments = []*written{writeDatabase(t, earlier)}
	db.answers = readDatabase(t, db.lay(t, false))
	if db.answers.reported {
		t.Fatalf("%v is called damaged: %v", db, db.answers.verdict)
	}
	// An item that the index has lost is shown as the store has it.
	stored := readDatabase(t, writeDatabase(t, windows.Database{Store: now.Store}).lay(t, false))
	for _, a := range slices.Concat(db.answers.answers, stored.answers) {
		for c := range a.claims {
			db.truths[c] = true
		}
	}
	for _, p := range windows.Postings(now) {
		word := claim{subject: aboutWord, component: fmt.Sprint(p.Generation), doc: p.Doc, pid: uint32(p.Pid), value: p.Term}
		db.truths[word] = true // if its positions are lost
		for _, position := range p.Positions {
			word.position = position + 1
			db.truths[word] = true
		}
	}
	if j := db.judge(db.answers); len(j.wrong) > 0 || j.words.of == 0 || j.facts.of == 0 {
		t.Fatalf("%v is read as %+v", db, j)
	}
	return db
}

func (db *database) String() string {
	if db.options.BlobBytes == 0 {
		return "blobs of real size"
	}
	return fmt.Sprintf("blobs of %d bytes", db.options.BlobBytes)
}

// grow adds made-up documents to each generation of the demo, and lets the later ones replace and
// delete some. The earlier database lacks the last generation.
func grow(o windows.Database, seed uint64) (now, earlier windows.Database) {
	random, demo := rand.New(rand.NewPCG(seed, 0)), windows.Demo()
	var vocabulary []string
	store := map[uint32]windows.Document{}
	for _, d := range demo.Store {
		store[d.ID] = d
		vocabulary = append(vocabulary, strings.Fields(d.Text)...)
	}
	now, id := o, uint32(100)
	for i, g := range demo.Generations {
		earlier = now
		add := func(id uint32) {
			store[id] = madeUp(random, vocabulary, id)
			g.Documents = append(g.Documents, store[id])
		}
		for old := uint32(100); old < id; old++ {
			if fate := random.IntN(20); fate < 2 && store[old].ID != 0 {
				g.Voids = append(g.Voids, windows.Void{Doc: old})
				delete(store, old)
				if fate == 1 {
					add(old)
				}
			}
		}
		for range []int{50, 8, 8}[i] {
			add(id)
			id++
		}
		now.Generations, now.Store = append(now.Generations, g), slices.Collect(maps.Values(store))
	}
	return now, earlier
}

func madeUp(random *rand.Rand, vocabulary []string, id uint32) windows.Document {
	some := func(n int) string {
		words := make([]string, n)
		for i := range words {
			words[i] = vocabulary[random.IntN(len(vocabulary))]
		}
		return strings.Join(words, " ")
	}
	created := time.Unix(1_640_995_200+random.Int64N(365*86400), 0)
	d := windows.Document{ID: id, Path: fmt.Sprintf(`C:\Users\office\Desktop\%s %d.txt`, some(2), id), Text: some(16 << random.IntN(7))}
	d.Size, d.Created, d.Modified = int64(len(d.Text)), created, created.Add(time.Hour)
	d.Accessed, d.Gathered = created.Add(2*time.Hour), created.Add(3*time.Hour)
	return d
}

func writeDatabase(t *testing.T, db windows.Database) *written {
	w, dir := &written{files: map[string][]byte{}, names: []string{windows.FileName}}, t.TempDir()
	must(t, windows.Write(t.Context(), dir, db))
	if db.WAL {
		w.names = append(w.names, windows.WALName)
	}
	for _, name := range w.names {
		data, err := os.ReadFile(filepath.Join(dir, name))
		must(t, err)
		w.files[name] = data
	}
	return w
}
