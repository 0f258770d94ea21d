package storage

import (
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// An IndexType says what a record of the index table stands for.
type IndexType uint16

// The types of MS-CIFO 2.13.3.
const (
	Master         IndexType = 0
	Shadow         IndexType = 1
	Zombie         IndexType = 2
	Deleted        IndexType = 3
	Partition      IndexType = 4
	KeyList        IndexType = 5
	NewMaster      IndexType = 6
	AVDLLog        IndexType = 7
	AVDLBackup1    IndexType = 9
	AVDLBackup2    IndexType = 10
	ShadowMergeLog IndexType = 11
	MasterMergeLog IndexType = 12
)

const (
	indexRecordSize = 36 // with the checksum
	// maxRecords is how many records of a table or an AVDL file are held in
	// memory. A catalog has at most 255 components.
	maxRecords = 1 << 12
)

// An IndexRecord is a CIndexRecord whose checksum holds.
type IndexRecord struct {
	ComponentID, IndexID uint32
	Type                 IndexType
	Version              uint16
	MaxDocID             uint32

	File   string // the copy that it was read from
	Offset int64
}

func parseIndexRecord(b []byte) IndexRecord {
	return IndexRecord{ComponentID: le.Uint32(b), IndexID: le.Uint32(b[4:]), Type: IndexType(le.Uint16(b[8:])),
		Version: le.Uint16(b[10:]), MaxDocID: le.Uint32(b[12:])}
}

// Span returns the record's bytes in its file.
func (r IndexRecord) Span() annotate.Span { return annotate.Bytes(r.Offset, indexRecordSize) }

// IsComponent reports whether IndexID is that of a component.
func (r IndexRecord) IsComponent() bool {
	return r.Type <= Zombie || r.Type == NewMaster || r.Type == ShadowMergeLog
}

var stemPrefixes = map[IndexType]string{
	AVDLLog:        "CiAD",
	AVDLBackup1:    "CiAB",
	AVDLBackup2:    "CiAB",
	ShadowMergeLog: "CiMG",
	MasterMergeLog: "CiMG",
}

// Stem returns the stem of the recoverable storage that the record names, if any.
func (r IndexRecord) Stem() string {
	prefix := stemPrefixes[r.Type]
	if prefix == "" {
		return ""
	}
	return fmt.Sprintf("%s%04X", prefix, r.ComponentID>>16)
}

var tablePattern = fixedPattern(indexRecordSize, func(b []byte) bool {
	r := parseIndexRecord(b)
	return r.Type <= MasterMergeLog && r.Version >= 0x20 && r.Version < 0x60 && r.IndexID >= 0x10000
})

// A Table is what can be trusted of an index table.
type Table struct {
	Set
	Records []IndexRecord
	// Whole says that these are the very records that the header counts.
	Whole bool
	// If the two copies hold different sound records, Choice says which is Used, and why.
	Choice, Used string
}

// ReadTable reads a folder's index table. It takes each record from the primary
// copy or, where that fails its checksum, from the other. Of copies that differ in
// their sound records, it takes the one that fits the folder.
func ReadTable(folder *format.Folder) Table {
	return *format.Shared(folder, func() *Table { return readTable(folder) })
}

func readTable(folder *format.Folder) *Table {
	set := OpenSet(folder, "INDEX")
	t := Table{Set: set}.from(set.copies()...)
	t.chooseCopy()
	return &t
}

// from returns the table that some of its copies give, the first before the second.
func (t Table) from(copies ...*format.Input) Table {
	t = Table{Set: t.Set}
	t.Whole = t.eachSound(copies, tablePattern, func(b []byte, file string, offset int64) {
		r := parseIndexRecord(b)
		r.File, r.Offset = file, offset
		t.Records = append(t.Records, r)
	})
	return t
}

// Compilation returns the id that every compound scope index must have in its name.
func (t Table) Compilation() (id uint32, known bool) {
	if t.Header == nil {
		return 0, false
	}
	return le.Uint32(t.Header.Copies[t.Header.Primary].user[8:]), true
}

// CompilationSpan returns where the header file has that id.
func (t Table) CompilationSpan() annotate.Span { return userSpan(t.Header.Primary, 8) }

// eachSound visits the fixed-size records of a set that are sound in one of some
// copies. It reports whether that was every record that the header counts.
func (s Set) eachSound(copies []*format.Input, of pattern, visit func(record []byte, file string, offset int64)) bool {
	type list struct {
		file  string
		start int64
		data  []byte
	}
	var lists []list
	size, whole := of.longest, s.Header != nil && s.Header.consistent()
	var length int64
	for _, in := range copies {
		var start, end int64
		_, number := setOf(in)
		if h := s.Header; h != nil && h.consistent() && h.Copies[number].Unused < uint64(in.Size) {
			start = int64(h.Copies[number].Unused)
			end = start + int64(h.Copies[number].Valid)
		} else {
			start, end = of.measure(context.Background(), cursor.Source{ReaderAt: in.ReaderAt, Size: min(in.Size, allotment+maxRecords*size)})
		}
		lists = append(lists, list{in.Name, start, in.Head(start, int(min(end-start, maxRecords*size)))})
		length = max(length, end-start)
	}
	if whole {
		primary := s.Header.Copies[s.Header.Primary]
		length = int64(primary.Valid)
		whole = length == int64(primary.Records)*size && primary.Records <= maxRecords
	}
	for at := int64(0); at+size <= min(length, maxRecords*size); at += size {
		found := false
		for _, l := range lists {
			found = at+size <= int64(len(l.data)) && sound(l.data[at:at+size])
			if found {
				visit(l.data[at:at+size], l.file, l.start+at)
				// What an interrupted operation has left is better than nothing, but not sure.
				whole = whole && (!s.Header.Operating || l.file[len(l.file)-1] == byte('1'+s.Header.Primary))
				break
			}
		}
		whole = whole && found
	}
	return whole
}
