package userstore

import (
	"errors"
	"fmt"
	"io"
	"math"

	"cifoscope/decode/internal/cursor"
)

// Reading records out of turn, for pointers and chains.

// Places in a record.
const (
	typeAt     = 8
	recordIDAt = 9
	idLengthAt = 13
	idAt       = 15

	parentSize  = 12
	longestName = 200 // bytes in a summary
)

// An entry is the start of a record.
type entry struct {
	next, kind, id uint64
	key            []byte // the EntityID
}

func bigEndian(b []byte) (v uint64) {
	for _, x := range b {
		v = v<<8 | uint64(x)
	}
	return v
}

// parseEntry takes as much of the key as raw holds. Too few bytes, as after a
// read error, give an empty record.
func parseEntry(raw []byte) entry {
	if len(raw) < idAt {
		return entry{}
	}
	n := min(int(bigEndian(raw[idLengthAt:idAt])), len(raw)-idAt)
	return entry{bigEndian(raw[:typeAt]), uint64(raw[typeAt]), bigEndian(raw[recordIDAt:idLengthAt]), raw[idAt:][:n]}
}

// read fills buf from record i. It leaves the cursor's window alone, which a
// jump would throw away.
func (s *store) read(c *cursor.Cursor, i int64, buf []byte) entry {
	n, err := c.Source().ReadAt(buf, s.offset(i))
	switch {
	case n == len(buf):
		return parseEntry(buf)
	case err == nil || errors.Is(err, io.EOF):
		c.Abort(cursor.ErrShrunk)
	default:
		c.Abort(fmt.Errorf("cannot read at offset %d: %w", s.offset(i), err))
	}
	return entry{}
}

// recent holds the records that a cursor has looked up last: a record is named
// in several summaries in a row.
type recent [64]struct {
	place int64 // the record's index plus one
	entry
}

// lookUp returns record i with enough of its key to show.
func (s *store) lookUp(c *cursor.Cursor, i int64) entry {
	known := cursor.Local(c, func() *recent { return new(recent) })
	slot := &known[i%int64(len(known))]
	if slot.place != i+1 {
		slot.place, slot.entry = i+1, s.read(c, i, make([]byte, idAt+min(s.idRoom, longestName)))
	}
	return slot.entry
}

// mostKnown is the size of the table that saves most reads of parents, since
// many members share few groups. It takes 8 MiB.
const mostKnown = 1 << 20

// identify returns the type and RecordID of record i.
func (s *store) identify(c *cursor.Cursor, i int64) entry {
	// A slot holds, from the top: which of the records that share it, plus one;
	// the type; the RecordID.
	slot, which := &s.known()[i%mostKnown], uint64(i/mostKnown+1)
	if known := slot.Load(); known>>40 == which {
		return entry{kind: known >> 32 & 0xFF, id: known & math.MaxUint32}
	}
	e := s.read(c, i, make([]byte, idAt))
	if c.Err() == nil {
		slot.Store(which<<40 | e.kind<<32 | e.id)
	}
	return e
}

// index returns the record that starts at an offset, or would in a longer file.
func (s *store) index(offset uint64) (int64, bool) {
	if offset < headerSize || (offset-headerSize)%uint64(s.recordSize) != 0 {
		return 0, false
	}
	return int64((offset - headerSize) / uint64(s.recordSize)), true
}

// follow returns the collision record at an offset, if the file holds one there.
func (s *store) follow(offset uint64) (int64, bool) {
	i, ok := s.index(offset)
	return i, ok && i >= s.buckets && i < s.records
}
