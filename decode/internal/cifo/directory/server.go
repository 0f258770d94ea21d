package directory

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
)

// serverList is the state of the list that is an Index Server directory: the
// entries of level 1, those of level 2, and the two counts.
type serverList struct {
	indexName string
	closed    int // levels that are over
	counts    [2]int64
	last      Entry
	hasLast   bool
	repeated  int64 // the offset on level 1 up to which level 2 has been compared
	damaged   bool  // so levels and counts are in doubt
}

var serverEntries = &cursor.Sequence[serverList]{Noun: "entries", Step: stepServer, Name: func(c *cursor.Cursor, _ serverList) string {
	if e, fault := parseServerEntry(c.Peek(longestEntry)); fault == "" {
		return e.Key.Name()
	}
	return ""
}}

func stepServer(c *cursor.Cursor, s *serverList) bool {
	if c.Left() == 0 {
		return false
	}
	e, fault := parseServerEntry(c.Peek(longestEntry))
	switch {
	case fault == cutShort:
		c.FlagCut("it ends inside an entry")
		c.Rest(c.End())
		return true
	case fault != "":
		s.readOn(c, fault)
		return true
	}
	s.decodeEntry(c, &e)
	s.check(c, &e)
	s.counts[s.closed]++
	s.last, s.hasLast = e, !e.closesLevel()
	if e.closesLevel() {
		s.closed++
	}
	switch {
	case s.closed == 2 || s.damaged && e.closesLevel() && c.Left() == 8*countsBytes:
		s.decodeCounts(c)
	case c.Left() == 0:
		c.FlagCut(fmt.Sprintf("level %d has no closing entry", s.closed+1))
	}
	return true
}

func (s *serverList) decodeEntry(c *cursor.Cursor, e *Entry) {
	start, level := c.Pos(), s.closed+1
	c.Open(serverEntry)
	length := c.LE(serverKeyLength, 2)
	c.U32(serverPage)
	c.U32(serverBit)
	c.Derive(e.Pos)
	c.U32(serverPid)
	c.Bytes(serverKey, int64(length))
	c.Describe(func() string { return fmt.Sprintf("% x", e.Key.Bytes()) })
	c.Close()
	e.Span = c.Since(start)
	if e.closesLevel() {
		c.Label("max key · closing entry")
		return
	}
	c.Describe(func() string {
		text := e.Key.String() + " → " + bitstream.Bare.Where(e.Pos)
		if level > 1 {
			text += " · level 2"
		}
		return text
	})
	if s.indexName != "" {
		c.Point(s.indexName, bitstream.Bare.Layout.FileBit(e.Pos))
	}
}

func (s *serverList) check(c *cursor.Cursor, e *Entry) {
	f := annotate.Finding{Rule: serverOrder, Span: e.Span}
	switch {
	case e.closesLevel():
		return
	case s.hasLast && e.Key.Compare(&s.last.Key) <= 0:
		f.Detail = "key"
	case s.hasLast && e.Pos <= s.last.Pos:
		f.Detail = "position"
	case s.closed == 1 && !s.damaged && !s.repeats(c, e):
		f.Rule, f.Detail = serverRepeat, e.Key.String()+" → "+bitstream.Bare.Where(e.Pos)
	default:
		return
	}
	c.Report(f)
	s.damaged = true
}

// repeats reports whether level 1, which is sound, holds an entry of level 2.
func (s *serverList) repeats(c *cursor.Cursor, e *Entry) bool {
	var b []byte
	for {
		if len(b) < longestEntry {
			b = c.Source().Head(s.repeated, pageBytes)
		}
		below, fault := parseServerEntry(b)
		if fault != "" || below.closesLevel() || below.Key.Compare(&e.Key) >= 0 {
			return below.Key == e.Key && below.Pos == e.Pos
		}
		s.repeated, b = s.repeated+int64(below.size()), b[below.size():]
	}
}

// readOn reports a malformed entry, and passes the bytes up to the next sound ones.
func (s *serverList) readOn(c *cursor.Cursor, fault string) {
	c.Report(annotate.Finding{Rule: serverMalformed, Span: c.Span(c.Pos(), 8*entryHeadBytes), Detail: fault})
	c.Slack(serverLost, 8*nextChain(c.Source(), c.Offset()+1, c.End()/8)-c.Pos())
	s.damaged, s.hasLast = true, false
}

// decodeCounts reads the end of the file. The two counts are accepted in either
// order: in the one real directory at hand they are equal.
func (s *serverList) decodeCounts(c *cursor.Cursor) {
	if c.Left() < 8*countsBytes {
		c.FlagCut("it ends before its two counts")
		c.Rest(c.End())
		return
	}
	order := [2]int{0, 1}
	b := c.Peek(countsBytes)
	areSwapped := len(b) == countsBytes && int64(le.Uint32(b)) == s.counts[1] && int64(le.Uint32(b[4:])) == s.counts[0]
	if areSwapped && s.counts[0] > s.counts[1] {
		order = [2]int{1, 0}
	}
	for _, level := range order {
		stored, name := c.U32(serverCount), fmt.Sprintf("level %d", level+1)
		c.Describe(func() string { return fmt.Sprintf("%d on %s", stored, name) })
		if int64(stored) != s.counts[level] && !s.damaged {
			c.Report(annotate.Finding{Rule: serverMiscount, Span: c.Last(), Stored: uint64(stored), Expected: uint64(s.counts[level]), Detail: name})
		}
	}
	c.Slack(serverSlack, c.Left())
}
