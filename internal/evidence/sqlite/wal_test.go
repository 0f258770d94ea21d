package sqlite

import (
	"bytes"
	"slices"
	"testing"

	"cifoscope/internal/evidence/container"
)

const smallFrame = frameHeaderSize + smallPage

// loggedRows returns a database with a row in its main file, and in its log four transactions of two frames that each add one.
func loggedRows(t testing.TB) (main, wal []byte) {
	t.Helper()
	script := `PRAGMA page_size=512; PRAGMA journal_mode=wal; CREATE TABLE t (v); CREATE TABLE u (v); INSERT INTO t VALUES (0);` +
		series(40) + `INSERT INTO u SELECT zeroblob(300) FROM s; DELETE FROM u; PRAGMA wal_checkpoint(restart);`
	for range 4 {
		script += "BEGIN; INSERT INTO t VALUES (1); INSERT INTO u VALUES (1); COMMIT;"
	}
	return write(t, script)
}

// seal gives a log's first frames their checksums.
func seal(wal []byte, frames int) {
	sum := checksum{bigEndian: wal[3]&1 == 1}
	store := func(p []byte) { be.PutUint64(p, uint64(sum.a)<<32|uint64(sum.b)) }
	sum.add(wal[:24])
	store(wal[24:])
	for i := range frames {
		sum.add(frame(wal, i)[:8])
		sum.add(frame(wal, i)[frameHeaderSize:])
		store(frame(wal, i)[16:])
	}
}

func frame(wal []byte, i int) []byte { return wal[walHeaderSize+i*smallFrame:][:smallFrame] }

func TestWAL(t *testing.T) {
	main, sound := loggedRows(t)
	if len(sound) < 20*smallFrame {
		t.Fatal("the log has no frames of an older salt")
	}
	flip := func(at int) func([]byte) []byte {
		return func(wal []byte) []byte {
			wal[at] ^= 1
			return wal
		}
	}
	cut := func(at int) func([]byte) []byte { return func(wal []byte) []byte { return wal[:at] } }
	resealed := func(at, frames int, to byte) func([]byte) []byte {
		return func(wal []byte) []byte {
			wal[at] = to
			seal(wal, frames)
			return wal
		}
	}
	at := func(frame int) int { return walHeaderSize + frame*smallFrame }
	for _, c := range []struct {
		name   string
		change func([]byte) []byte
		rows   int
		kind   container.ProblemKind
		says   string
	}{
		{"sound", bytes.Clone, 5, 0, ""},
		{"big-endian", resealed(3, 8, 0x83), 5, 0, ""},
		{"empty", cut(0), 1, 0, ""},
		{"only a header", cut(at(0)), 1, 0, ""},
		{"damage in an old frame", flip(at(10) + 100), 5, 0, ""},
		{"none", func([]byte) []byte { return nil }, 1, container.NotVerified, "no -wal file"},
		{"no commit", cut(at(7)), 4, container.NotRead, "1 frame without a valid commit"},
		{"cut in a commit", cut(at(7) + 100), 4, container.NotRead, "2 frames"},
		{"torn last frame", flip(at(7) + 100), 4, container.NotRead, "2 frames"},
		{"damaged page", flip(at(2) + 100), 2, container.Damaged, "3 later transactions are"},
		{"damaged commit", flip(at(3) + 100), 2, container.Damaged, "3 later transactions are"},
		{"damaged salt", flip(at(6) + 9), 4, container.Damaged, "1 later transaction is"},
		{"damaged header", flip(17), 1, container.Damaged, "header of the -wal"},
		{"cut header", cut(20), 1, container.Damaged, "header of the -wal"},
		{"other page size", resealed(10, 0, 4), 1, container.Damaged, "1024 bytes"},
	} {
		db, problems := open(t, main, c.change(bytes.Clone(sound)))
		isRight := len(problems) == 0
		if c.says != "" {
			isRight = len(problems) == 1 && says(problems, c.kind, c.says)
		}
		if rows := len(read(t, db, whole(db, "t")).rows); rows != c.rows || !isRight {
			t.Errorf("%s: %d rows, %v", c.name, rows, problems)
		}
		checkSound(t, db)
	}
}

func TestWALThatTheEvidenceLacksInPart(t *testing.T) {
	main, wal := loggedRows(t)
	var held container.Joined
	held.Add(dataOf(wal), 0, walHeaderSize+4*smallFrame)
	held.AddFault(4*smallFrame, container.Lost, "a bad chunk")
	if _, problems := openData(t, dataOf(main), &held); !says(problems, container.Damaged, "the evidence lacks") {
		t.Error(problems)
	}
}

func TestWALDecidesTheSizeAndTheFirstPage(t *testing.T) {
	for _, last := range []string{"", "PRAGMA wal_checkpoint(truncate); DELETE FROM Occ; VACUUM;"} {
		main, wal := write(t, "PRAGMA page_size=512; PRAGMA journal_mode=wal;"+catalog(20)+last)
		sound, _ := open(t, main, wal)
		clear(main[:smallPage])
		db, problems := open(t, main, wal)
		want := read(t, sound, whole(sound, "Store")).rows
		if got := read(t, db, whole(db, "Store")).rows; len(problems) > 0 || len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%d rows of %d, %v", len(got), len(want), problems)
		}
		checkSound(t, db)
	}
}

func FuzzWAL(f *testing.F) {
	main, wal := loggedRows(f)
	f.Add(wal[:walHeaderSize+10*smallFrame], uint8(0))
	f.Add(wal[:walHeaderSize+4*smallFrame], uint8(4))
	f.Fuzz(func(t *testing.T, wal []byte, sealed uint8) {
		if sealed > 0 && len(wal) >= walHeaderSize {
			wal = bytes.Clone(wal)
			seal(wal, min(int(sealed), (len(wal)-walHeaderSize)/smallFrame))
		}
		log, err := readWAL(t.Context(), dataOf(wal))
		must(t, err)
		for page, at := range log.offsets {
			if page > log.pages || at+int64(log.pageSize) > int64(len(wal)) || be.Uint32(wal[at-frameHeaderSize:]) != page {
				t.Fatalf("page %d of %d is at %d", page, log.pages, at)
			}
		}
		readAnything(t, main, wal)
	})
}
