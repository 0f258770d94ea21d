package sqlite

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"cifoscope/internal/evidence/container"
)

// BenchmarkHotPaths reads a file of a million rows of the store and 2,000 blobs.
func BenchmarkHotPaths(b *testing.B) {
	main, _ := write(b, catalog(1)+"DELETE FROM Store; DELETE FROM Occ;"+
		series(1_000_000)+"INSERT INTO Store SELECT i/25+1, i%25, iif(i%3, printf('%.40c', 'x'), i) FROM s;"+
		series(2000)+"INSERT INTO Occ SELECT i, randomblob(32600) FROM s")
	path := filepath.Join(b.TempDir(), "Windows.db")
	must(b, os.WriteFile(path, main, 0o600))
	f, err := os.Open(path)
	must(b, err)
	defer func() { must(b, f.Close()) }()
	db, _ := openData(b, container.Plain(f, int64(len(main))), nil)
	run := func(name string, work func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work()
			}
		})
	}
	store, blobs := whole(db, "Store"), whole(db, "Occ")
	blobs.Deferred = "OccPage"
	var openers []container.Opener
	run("list blobs", func() {
		openers = openers[:0]
		for row, err := range db.Rows(b.Context(), blobs) {
			must(b, err)
			openers = append(openers, row.Values[1].Opener)
		}
	})
	run("read a blob", func() {
		d, err := openers[rand.IntN(len(openers))].Open(b.Context())
		must(b, err)
		_, err = container.Read(d, 0, int(d.Size()))
		must(b, err)
	})
	run("scan", func() { must(b, lastError(b.Context(), db, store, func() {})) })
	run("seek", func() {
		request, rows := store, 0
		request.From = 1 + rand.Int64N(40_000)
		for _, err := range db.Rows(b.Context(), request) {
			must(b, err)
			rows++
			if rows == 25 {
				break
			}
		}
	})
	run("verify", func() { verify(b, db) })
}
