// Package esetest writes ESE databases for tests. It shares no code with their reader.
//
// The files have what a reader needs and no more: no lists of free pages, and keys of
// text that are its bytes and not Windows' sort keys. It panics on what it cannot write.
package esetest

import (
	"cmp"
	"encoding/binary"
	"unicode/utf16"
)

var le, be = binary.LittleEndian, binary.BigEndian

// A Database is what to write.
type Database struct {
	Tables []Table

	PageSize int  // 16 or 32 KiB; zero means 32
	Unclean  bool // it was not shut down cleanly
	Fanout   int  // if set, the most nodes in a page, at least 2; a few make deep trees of few rows
	ShortIDs bool // long values have ids of 32 bits, as in Windows 7
	Reserved int  // if set, how many tags of each page are reserved, up to 7, as since Windows 11 24H2
}

// A Table has rows in any order. Their keys must differ.
type Table struct {
	Name    string
	Columns []Column
	Key     []string // if there is none, the rows keep their order
	Indexed []string // columns that each get a secondary index
	Rows    []Row
}

// A Column is tagged if it is long or says so. Else a number is fixed, and the rest are variable.
type Column struct {
	Name     string
	Type     Type
	Tagged   bool
	CodePage int    // of text; zero means 1200
	Default  []byte // stands for the value in a row that ends before the column

	// Of a long column:
	Packing   Packing
	Separated bool // even its short values lie in the tree of long values; those over 1,024 bytes always do
}

// A Row has the bytes of each column, or nil for null. It may end early.
type Row [][]byte

// A Type is the engine's number for that of a column.
type Type uint32

// The types of column.
const (
	Bit        Type = 1
	Uint8      Type = 2
	Int16      Type = 3
	Int32      Type = 4
	Float64    Type = 7
	Binary     Type = 9
	Text       Type = 10
	LongBinary Type = 11
	LongText   Type = 12
	Uint32     Type = 14
	Int64      Type = 15
	Uint16     Type = 17
)

var widths = map[Type]int{Bit: 1, Uint8: 1, Int16: 2, Uint16: 2, Int32: 4, Uint32: 4, Int64: 8, Float64: 8}

func (t Type) isLong() bool { return t == LongBinary || t == LongText }

// Int returns a number for a column of any type of integer, or eight bytes for a binary one.
func Int(n int64) []byte { return le.AppendUint64(nil, uint64(n)) }

// UTF16 returns text in code page 1200.
func UTF16(text string) []byte {
	b := []byte{}
	for _, unit := range utf16.Encode([]rune(text)) {
		b = le.AppendUint16(b, unit)
	}
	return b
}

// Write returns the file.
func Write(db Database) []byte {
	db.PageSize = cmp.Or(db.PageSize, 32<<10)
	w := &writer{Database: db, lastObject: 7}
	for _, t := range db.Tables {
		w.writeTable(t)
	}
	w.writeCatalog()
	w.writeHeaders()
	return w.file
}

type writer struct {
	Database
	file                 []byte
	lastPage, lastObject uint32
	catalog              []Row
}

func (w *writer) newObject() uint32 {
	w.lastObject++
	return w.lastObject
}

func (w *writer) writeHeaders() {
	const dirty, clean = 2, 3
	h := w.file[:w.PageSize]
	le.PutUint32(h[4:], 0x89ABCDEF)
	le.PutUint32(h[8:], 0x620)
	le.PutUint32(h[52:], clean)
	if w.Unclean {
		le.PutUint32(h[52:], dirty)
	}
	le.PutUint32(h[232:], 110)
	le.PutUint32(h[236:], uint32(w.PageSize))
	SealHeader(h)
	copy(w.file[w.PageSize:], h)
}
