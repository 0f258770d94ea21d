package ese_test

import (
	"bytes"
	"slices"
	"testing"
	"unicode/utf8"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ese"
	"cifoscope/internal/evidence/ese/esetest"
)

// readAll reads all that a file offers, and requires what holds for any bytes.
func readAll(t *testing.T, file []byte) {
	db, _, err := ese.Open(t.Context(), plain(file))
	if err != nil {
		return
	}
	problems := verify(t, db)
	for _, table := range db.Tables() {
		s := whole(table)
		rows := scan(t, db, s)
		checkVerified(t, problems, rows)
		if len(s.Columns) > 0 {
			s.From, s.Deferred = 85, s.Columns[len(s.Columns)-1]
		}
		for _, row := range slices.Concat(rows, scan(t, db, s)) {
			for _, v := range row.Values {
				if v.Kind == container.Text && !utf8.Valid(v.Bytes) {
					t.Fatalf("%q is not UTF-8", v.Bytes)
				}
				if v.Kind == container.Deferred && v.Int < 1<<20 {
					contents(t, v)
				}
			}
		}
	}
}

// FuzzPages takes edits of four bytes: a page, a place in it and a byte. The pages get their checksums again.
func FuzzPages(f *testing.F) {
	files := map[bool][]byte{}
	for _, unclean := range []bool{false, true} {
		database := items(24)
		database.Unclean = unclean
		files[unclean] = esetest.Write(database)
		for number := range byte(lastPage(files[unclean])) {
			f.Add(unclean, []byte{number, 16 + number%24, 0, number, number + 1, 80 + number, 0, 0xFF})
		}
	}
	var file []byte
	f.Fuzz(func(t *testing.T, unclean bool, edits []byte) {
		file = append(file[:0], files[unclean]...)
		for ; len(edits) >= 4; edits = edits[4:] {
			edit(file, 1+uint32(edits[0])%lastPage(file), func(page []byte) {
				const tags = 32
				used := bodyAt + int(le.Uint16(page[32:]))
				at := int(le.Uint16(edits[1:]))%(used+tags) - tags
				page[(at+len(page))%len(page)] = edits[3]
			})
		}
		readAll(t, file)
	})
}

func FuzzHeader(f *testing.F) {
	sound := esetest.Write(esetest.Database{Tables: items(1).Tables, PageSize: 16 << 10})
	f.Add(sound[:256], uint32(len(sound)))
	f.Add(sound[:256], uint32(100_000))
	f.Fuzz(func(t *testing.T, header []byte, size uint32) {
		file := bytes.Clone(sound)
		copy(file[:2048], header)
		esetest.SealHeader(file[:2048])
		readAll(t, file[:min(int(size), len(file))])
	})
}
