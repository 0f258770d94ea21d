package userstore

import (
	"errors"
	"fmt"
	"io"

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

// lookUp returns record i with enough of its key to show.
func (s *store) lookUp(c *cursor.Cursor, i int64) entry {
	return s.read(c, i, make([]byte, idAt+min(s.idRoom, longestName)))
}

// knownGroups saves most reads of parents: many members share few groups.
type knownGroups map[int64]entry

const mostKnown = 100_000

// identify returns record i without its key.
func (s *store) identify(c *cursor.Cursor, i int64) entry {
	known := *cursor.Local(c, func() *knownGroups { return &knownGroups{} })
	e, ok := known[i]
	if !ok {
		if len(known) == mostKnown {
			clear(known)
		}
		e = s.read(c, i, make([]byte, idAt))
		known[i] = e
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
