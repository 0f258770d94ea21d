package userstore

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const (
	unknownType = iota
	userType
	groupType
)

var entityTypes = map[uint64]string{unknownType: "unknown", userType: "user", groupType: "group"}

func (s *store) record(c *cursor.Cursor, i int64) {
	c.Open(recordField)
	next := c.BE(collisionField, 8)
	_, ok := s.pointer(c, collisionField, next, s.buckets)
	if next == 0 {
		c.Label("0 · ends the chain")
	} else if ok && i < s.buckets {
		c.Aside(chainField)
		c.Describe(func() string { return s.describeChain(c, i) })
		c.Point("", int64(next)<<3)
	}
	if kind := c.BE(typeField, 1); kind > groupType {
		c.Flag(badType, kind, 0)
	}
	id := c.BE(recordIDField, 4)
	if id >= s.nextID && s.nextID != 0 {
		c.Flag(badNextID, s.nextID, id+1)
	}
	live := id != 0
	s.text(c, idLengthField, idField, s.idRoom, live)
	s.text(c, nameLengthField, nameField, s.nameRoom, live)

	c.Open(parentsField)
	cursor.Array(c, "slots", s.parents, parentSize<<3, func(c *cursor.Cursor, _ int64) { s.parent(c, live) })
	c.Close()
	c.Describe(func() string { return s.describeParents(c, i) })
	c.Close()
	c.Describe(func() string { return s.describeRecord(c, i) })
}

// text reads a length, a string and the rest of its room.
func (s *store) text(c *cursor.Cursor, length, f *annotate.Field, room int64, live bool) {
	n := int64(c.BE(length, 2))
	if n > room {
		c.Flag(tooLong, uint64(n), uint64(room))
		n, live = room, false
	}
	value := c.Bytes(f, n)
	c.Describe(func() string { return strconv.Quote(string(value)) })
	if f == idField && s.caseSensitive {
		c.Derive(s.buckets)
	} else if f == idField {
		c.Derive(-s.buckets)
	}
	if live && !utf8.Valid(value) {
		c.Report(annotate.Finding{Rule: notUTF8, Span: c.Last(), Detail: f.Name})
	}
	rest := c.Peek(room - n)
	dirty := bytes.Count(rest, []byte{0}) != len(rest)
	c.Skip(unusedField, (room-n)<<3)
	if dirty && live {
		c.Flag(dirtyPadding, 0, 0)
	}
	c.Describe(func() string {
		if dirty {
			return fmt.Sprintf("%s · not zero: %.200q", words.Size(room-n), bytes.Trim(rest, "\x00"))
		}
		return words.Size(room-n) + " · zeros"
	})
}

// pointer judges the offset that was read last, which may name a record from
// the first on. It returns that record, if the file holds it.
func (s *store) pointer(c *cursor.Cursor, f *annotate.Field, offset uint64, first int64) (int64, bool) {
	if offset == 0 {
		return 0, false
	}
	i, aligned := s.index(offset)
	rule, remark := wildOffset, "wild: no such record"
	switch {
	case aligned && i >= first && i < s.records:
		c.Describe(func() string { return fmt.Sprintf("0x%X → %s", offset, s.lookUp(c, i).title()) })
		c.Point("", int64(offset)<<3)
		return i, true
	case aligned && i >= s.records:
		rule, remark = pastEnd, "past the end of the file"
	}
	c.Describe(func() string { return fmt.Sprintf("0x%X · %s", offset, remark) })
	if rule != pastEnd || !s.isCut() { // or else that is the cause
		c.Report(annotate.Finding{Rule: rule, Span: c.Last(), Stored: offset, Detail: f.Name})
	}
	return 0, false
}

func (s *store) parent(c *cursor.Cursor, live bool) {
	start := c.Pos()
	c.Open(parentField)
	offset := c.BE(parentOffsetField, 8)
	i, ok := s.pointer(c, parentOffsetField, offset, 0)
	id := c.BE(parentIDField, 4)
	c.Close()
	c.Describe(func() string { return s.describeParent(c, offset, id) })
	if ok {
		c.Point("", int64(offset)<<3)
	}
	switch {
	case offset == 0 && id != 0, ok && id == 0:
		c.FlagAt(halfParent, c.Since(start), offset, id)
	case ok && live:
		switch group := s.identify(c, i); {
		case group.id != id:
			c.Report(annotate.Finding{Rule: staleParent, Span: c.Since(start), Stored: id, Detail: group.fate()})
		case group.kind == userType:
			c.FlagAt(parentIsUser, c.Since(start), id, 0)
		}
	}
}
