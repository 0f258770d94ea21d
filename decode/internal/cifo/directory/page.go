package directory

import (
	"encoding/binary"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const (
	pageBytes       = 4096
	pageBits        = 8 * pageBytes
	pageHeaderBytes = 12
	fileHeaderBytes = 16
	// mostRecords is how many of the shortest records fit a page, with their offsets.
	mostRecords = (pageBytes - pageHeaderBytes) / 4
)

// A header is the file header (2.5.5).
type header struct{ level1Records, level1Pages, totalPages, levels int64 }

func parseHeader(page []byte) (h header, plausible bool) {
	if len(page) < pageHeaderBytes+fileHeaderBytes {
		return h, false
	}
	u32 := func(at int) int64 { return int64(binary.LittleEndian.Uint32(page[at:])) }
	h = header{u32(12), u32(16), u32(20), int64(page[24])}
	return h, h.level1Pages >= 1 && h.level1Pages <= h.totalPages && h.level1Pages <= h.level1Records &&
		h.levels >= 1 && h.levels <= 8 && h.totalPages <= 2*h.level1Pages+8
}

// A level is what is known of the level that is being read.
type level struct {
	number            int64
	start, belowStart int64 // the first page of this level, and of the one below
	records           int64 // so far
	last              keys.Key
	lastPos           int64
	hasLast           bool
	damaged           bool // some page so far is damaged, so counts are in doubt
}

// pages is the state of the list of pages.
type pages struct {
	*file
	level
	level1Seen, level1End int64 // its records and its pages, once it is over
	unreadable            bool  // the page before was
	done                  bool
}

var pageList = &cursor.Sequence[pages]{Noun: "pages", Step: stepPage}

func stepPage(c *cursor.Cursor, s *pages) bool {
	number := c.Pos() / pageBits
	if s.done || c.Left() == 0 {
		return false
	}
	c.Open(pageField)
	count := s.decodePage(c, number)
	c.Close()
	c.Describe(func() string {
		if s.unreadable {
			return fmt.Sprintf("page %d · unreadable", number)
		}
		return fmt.Sprintf("page %d · level %d · %s", number, s.number, words.Count(count, "record"))
	})
	if !c.OK() || c.Pos() < (number+1)*pageBits {
		s.done = true
		c.FlagCut(fmt.Sprintf("directory page %d is incomplete", number))
		c.Resume()
		c.Rest(c.End())
		return true
	}
	// The header's word on the end holds unless sound pages follow.
	if c.Left() == 0 || number+1 == s.totalPages && s.plausible && !s.pageFollows(c) {
		s.done = true
		s.checkCounts(c, number+1)
		c.Slack(slack, c.Left())
	}
	return true
}

func (s *pages) pageFollows(c *cursor.Cursor) bool {
	_, ok := firstEntry(c.Context(), c.Source(), c.Pos()/pageBits)
	return ok && s.start+1 != c.Pos()/pageBits && !s.unfinished
}

// decodePage reads a page (2.5.2, 2.5.3) and returns its number of records.
func (s *pages) decodePage(c *cursor.Cursor, number int64) int64 {
	start := c.Pos()
	base := c.U32(pageBase)
	before := c.U32(firstRecord)
	count := int64(c.LE(recordCount, 2))
	countSpan := c.Last()
	c.Slack(headerPadding, 16)
	if number == 0 {
		decodeFileHeader(c)
	}
	if !c.OK() {
		return count
	}
	if count == 0 || count > mostRecords {
		if !s.unreadable {
			state := "overwritten"
			if count == 0 && base == 0 && before == 0 {
				state = "zeroed"
			}
			c.Report(annotate.Finding{Rule: badPage, Span: countSpan, Stored: uint64(count), Detail: state})
		}
		s.unreadable, s.damaged, s.hasLast = true, true, false
		c.Slack(lostPage, start+pageBits-c.Pos())
		return 0
	}
	list := records{file: s.file, page: start, base: base, count: count}
	s.enter(c, &list, int64(before))
	list.level = s.level
	cursor.List(c, recordList, &list)
	s.level, s.unreadable = list.level, false
	s.damaged = s.damaged || list.faulty

	c.Slack(padding, list.arrayStart()-c.Pos())
	c.Open(offsetArray)
	cursor.Array(c, "offsets", count, 16, func(c *cursor.Cursor, i int64) {
		offset := c.LE(recordOffset, 2)
		c.Derive(count - 1 - i)
		c.Point("", start+8*int64(offset))
	})
	c.Close()
	return count
}

func decodeFileHeader(c *cursor.Cursor) {
	c.Open(fileHeader)
	records := c.U32(level1Records)
	c.U32(level1Pages)
	total := c.U32(totalPages)
	depth := c.LE(levels, 1)
	c.Slack(headerPadding, 24)
	c.Close()
	c.Describe(func() string {
		return words.Count(records, "record") + " · " + words.Count(total, "page") + " · " + words.Count(depth, "level")
	})
}

// enter works out which level a page belongs to, and checks its header against that.
func (s *pages) enter(c *cursor.Cursor, list *records, before int64) {
	number := list.page / pageBits
	positioned := c.Look(c.Pos(), 1) == 1
	if number > 0 && (s.number == 1 && !positioned && (before == 0 || number >= s.level1Pages) || s.number > 1 && before == 0) {
		s.checkLevel(c, number)
		if s.number == 1 {
			s.level1Seen, s.level1End = s.records, number
		}
		s.level = level{number: s.number + 1, start: number, belowStart: s.start, damaged: s.damaged}
	}
	switch {
	case s.unreadable:
		s.records = before
	case before != s.records:
		list.flag(c, annotate.Finding{Rule: badSequence, Span: c.Span(list.page+32, 32),
			Stored: uint64(before), Expected: uint64(s.records), Detail: firstRecord.Name})
		if s.damaged {
			s.records = before
		}
	case s.number > 1 && int64(list.base) != s.belowStart && !s.damaged:
		list.flag(c, annotate.Finding{Rule: badSequence, Span: c.Span(list.page, 32),
			Stored: uint64(list.base), Expected: uint64(s.belowStart), Detail: pageBase.Name})
	}
}

// checkLevel runs when a level is over, before the page with a number.
func (s *pages) checkLevel(c *cursor.Cursor, number int64) {
	if below := s.start - s.belowStart; s.number > 1 && s.records != below && !s.damaged {
		c.Report(annotate.Finding{Rule: badParent, Span: c.Span((number-1)*pageBits+64, 16), Stored: uint64(s.records), Expected: uint64(below),
			Detail: fmt.Sprintf("level %d has %s for %s below", s.number, words.Count(s.records, "record"), words.Count(below, "page"))})
	}
}

// checkCounts compares the file header with the pages, after the last of them.
func (s *pages) checkCounts(c *cursor.Cursor, total int64) {
	if s.plausible && total < s.totalPages && (total-s.start > 1 || s.number < s.levels) {
		c.FlagCut(fmt.Sprintf("the header counts %s, but the file has %d", words.Count(s.totalPages, "page"), total))
		return
	}
	if s.damaged {
		return
	}
	s.checkLevel(c, total)
	if s.number == 1 {
		s.level1Seen, s.level1End = s.records, total
	}
	for _, count := range []struct {
		offset, size, stored, real int64
		what                       string
	}{
		{12, 4, s.level1Records, s.level1Seen, "records on level 1"},
		{16, 4, s.level1Pages, s.level1End, "pages on level 1"},
		{20, 4, s.totalPages, total, "pages"},
		{24, 1, s.levels, s.number, "levels"},
	} {
		if count.stored != count.real {
			c.Report(annotate.Finding{Rule: badHeader, Span: annotate.Bytes(count.offset, count.size),
				Stored: uint64(count.stored), Expected: uint64(count.real), Detail: count.what})
			return
		}
	}
	if total-s.start > 1 && (s.number > 1 || s.last.Pid == keys.PidMaximum) {
		c.Report(annotate.Finding{Rule: badParent, Span: annotate.Bytes(24, 1),
			Detail: fmt.Sprintf("the top level has %d pages, not one", total-s.start)})
	}
}
