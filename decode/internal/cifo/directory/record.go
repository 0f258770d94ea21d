package directory

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// An Entry is a record of the directory.
type Entry struct {
	Key  keys.Key
	Pos  int64         // on level 1, the stream bit at which the key's record starts
	Span annotate.Span // in the directory
	// AfterGap says that entries before this one could not be read.
	AfterGap bool

	flags  uint64
	offset uint32
}

// closes reports whether the entry is the one that ends level 1.
func (e *Entry) closes() bool { return e.Key.Pid == keys.PidMaximum && e.Key.Kind() == keys.Max }

// absentPid is the pid of a record that stores none.
const absentPid = 4096

// decodeEntry reads the fields of a record (2.5.7). It returns what is wrong
// with their form, if anything.
func decodeEntry(c *cursor.Cursor, base uint32, e *Entry) (fault string) {
	start := c.Pos()
	e.flags = c.LE(flagsField, 1)
	size := c.LE(keySize, 1)
	if size > keys.MaxLen {
		return fmt.Sprintf("KeySize is %d, above 129", size)
	}
	var fits bool
	e.Key, fits = expandKey(c.Bytes(keyBytes, int64(size)), e.flags)
	c.Describe(func() string { return fmt.Sprintf("% x", e.Key.Bytes()) })
	if !fits && c.OK() {
		return "its key is empty, or longer than 129 bytes"
	}
	e.Key.Pid = absentPid
	if e.flags&3 != 3 {
		e.Key.Pid = uint32(c.LE(propertyID, widths[e.flags&3]))
	}
	if e.flags&hasPosition != 0 {
		if e.flags>>2&3 == 3 {
			return "P1 and P2 are both set"
		}
		e.offset = uint32(c.LE(streamOffset, int(2-e.flags&shortOffset>>4)))
		page := int64(base) + int64(c.LE(streamPage, widths[e.flags>>2&3]))
		c.Derive(page)
		e.Pos = page*bitstream.PageBits + int64(e.offset)
	}
	e.Span = c.Since(start)
	return ""
}

// expandKey puts back the zero bytes that the flags have left out.
func expandKey(stored []byte, flags uint64) (key keys.Key, fits bool) {
	str := make([]byte, 0, 2*keys.MaxLen+1)
	if flags&zeroFirst != 0 {
		str = append(str, 0)
	}
	for _, b := range stored {
		if flags&spreadKey != 0 && len(str) > 0 {
			str = append(str, 0)
		}
		str = append(str, b)
	}
	return keys.New(str, 0), len(str) > 0 && len(str) <= keys.MaxLen
}

// records is the state of the list of one page's records.
type records struct {
	*file
	level
	page     int64 // its first bit
	base     uint32
	n, count int64
	faulty   bool // the page has had its one finding
}

var recordList = &cursor.Sequence[records]{Noun: "records", Step: stepRecord, Name: func(c *cursor.Cursor, s records) string {
	var e Entry
	if decodeEntry(c, s.base, &e) != "" {
		return ""
	}
	return e.Key.Name()
}}

// arrayStart is where the offsets of the page's records begin.
func (s *records) arrayStart() int64 { return s.page + pageBits - 16*s.count }

// storedOffset returns what the offset array says of record n, and where.
func (s *records) storedOffset(c *cursor.Cursor, n int64) (int64, annotate.Span) {
	at := s.page + pageBits - 16*(n+1)
	return int64(c.Look(at, 8) | c.Look(at+8, 8)<<8), c.Span(at, 16)
}

func stepRecord(c *cursor.Cursor, s *records) bool {
	if s.n == s.count {
		return false
	}
	start := c.Pos()
	var e Entry
	var fault string
	c.Open(recordField)
	if !c.Limit(s.arrayStart(), func() { fault = decodeEntry(c, s.base, &e) }) {
		fault = "it runs into the offset array"
	}
	c.Close()
	if fault == "" && (e.flags&hasPosition != 0) != (s.number == 1) {
		fault = "flag L does not suit its level"
	}
	if fault != "" {
		c.Label("malformed record")
		s.readOn(c, c.Span(start, max(c.Pos()-start, 8)), fault)
		return true
	}
	s.describe(c, &e)
	if stored, at := s.storedOffset(c, s.n); stored != (start-s.page)/8 && at.End() <= c.End() {
		s.flag(c, annotate.Finding{Rule: badOffset, Span: at, Stored: uint64(stored), Expected: uint64(start-s.page) / 8})
	}
	s.checkEntry(c, &e)
	s.n++
	s.records++
	return true
}

func (s *records) describe(c *cursor.Cursor, e *Entry) {
	below := s.belowStart + s.records
	switch {
	case s.number > 1:
		c.Describe(func() string { return fmt.Sprintf("%s → directory page %d", &e.Key, below) })
		c.Point("", below*pageBits)
	case e.closes() && s.n == s.count-1:
		c.Label("max key · closing record")
	default:
		c.Describe(func() string { return fmt.Sprintf("%s → %s", &e.Key, bitstream.Where(e.Pos)) })
		if s.indexName != "" {
			c.Point(s.indexName, bitstream.FileBit(e.Pos))
		}
	}
}

func (s *records) checkEntry(c *cursor.Cursor, e *Entry) {
	last := s.number == 1 && s.n == s.count-1 && s.page/pageBits == s.level1Pages-1
	switch {
	case s.faulty:
	case last && !e.closes() && e.Pos == int64(s.base)*bitstream.PageBits && s.records > 0 && e.Pos <= s.lastPos:
		s.flag(c, annotate.Finding{Rule: badClosing, Span: e.Span})
	case s.hasLast && e.Key.Compare(&s.last) <= 0 && (!e.closes() || !last):
		s.flag(c, annotate.Finding{Rule: badOrder, Span: e.Span})
	case s.number > 1:
		s.checkBelow(c, e)
	case e.closes():
	case e.offset >= bitstream.PageBits:
		s.flag(c, annotate.Finding{Rule: badPosition, Span: e.Span, Detail: fmt.Sprintf("bit %d of a page that has 32704", e.offset)})
	case s.page == 0 && s.n == 0 && e.Pos != 0:
		s.flag(c, annotate.Finding{
			Rule:   badPosition,
			Span:   e.Span,
			Detail: bitstream.Where(e.Pos) + ", but it is the first, and an index starts at 0:0",
		})
	case s.hasLast && e.Pos/bitstream.PageBits <= s.lastPos/bitstream.PageBits:
		s.flag(c, annotate.Finding{Rule: badPosition, Span: e.Span,
			Detail: fmt.Sprintf("%s, but the one before to %s", bitstream.Where(e.Pos), bitstream.Where(s.lastPos))})
	case last && s.finished:
		s.flag(c, annotate.Finding{Rule: badClosing, Span: e.Span})
	case last && !s.unfinished:
		s.flag(c, annotate.Finding{Rule: unclosed, Span: e.Span})
	}
	s.last, s.lastPos, s.hasLast = e.Key, e.Pos, !s.faulty
}

// checkBelow compares a record of a higher level with the page that it stands for.
func (s *records) checkBelow(c *cursor.Cursor, e *Entry) {
	page := s.belowStart + s.records
	if s.damaged || page >= s.start {
		return // a damaged page has its own finding, and too many records that of the level
	}
	if first, ok := firstEntry(c.Context(), c.Source(), page); ok && first.Key.Compare(&e.Key) != 0 {
		s.flag(c, annotate.Finding{Rule: badParent, Span: e.Span,
			Detail: fmt.Sprintf("a record holds %s, but directory page %d starts with %s", &e.Key, page, &first.Key)})
	}
}

// readOn reports a malformed record and moves to the next one by the offsets.
func (s *records) readOn(c *cursor.Cursor, span annotate.Span, fault string) {
	if s.page+pageBits <= c.End() { // or else the file is cut short, and says so
		s.flag(c, annotate.Finding{Rule: badRecord, Span: span, Detail: fault})
	}
	s.n++
	s.records++
	s.hasLast = false
	for ; s.n < s.count; s.n, s.records = s.n+1, s.records+1 {
		if next, _ := s.storedOffset(c, s.n); s.page+8*next >= c.Pos() && s.page+8*next < s.arrayStart() {
			c.Slack(lostPage, s.page+8*next-c.Pos())
			return
		}
	}
}

// flag raises the page's one finding: what follows a fault is in doubt anyway.
func (s *records) flag(c *cursor.Cursor, f annotate.Finding) {
	if !s.faulty {
		c.Report(f)
	}
	s.faulty = true
}
