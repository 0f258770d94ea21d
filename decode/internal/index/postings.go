package index

import (
	"math"
	"strconv"

	"cifoscope/annotate"
	"cifoscope/decode/internal/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/keys"
)

// A shape says what follows the DocIDDelta of an entry.
type shape uint8

const (
	withPositions shape = iota
	withNothing
	withLength
	withRank
	withDistance
	withBucketAndDistance
)

// listeners hear of a record's documents while it is read.
type listeners struct {
	// visit hears each posting, and returns false to stop.
	visit func(format.Posting) bool
	// holds is asked about each document; the first that it denies is kept in aids.
	holds func(doc uint32) bool
}

// entries is the state of the list of a record's documents.
type entries struct {
	n, count uint32
	nextSkip uint32 // the entry at which the next skip starts
	careful  uint32 // entries below this are left to stepEntry
	doc      uint64 // the last id
	limit    uint64 // DocIDMax
	bound    int64  // where the record must end
	k        uint
	shape    shape
	listened bool // someone wants each document

	wideOccSkip, usedOccSkip bool
	tolerance                int
	start, link              int64 // of the record
	skipping
	listeners
	aids    *aids
	bridges []bridge // those ahead
}

var entryList = &cursor.Sequence[entries]{Noun: "entries", Step: stepEntry, Pass: passEntries, Name: func(c *cursor.Cursor, s entries) string {
	if stepEntry(c, &s); !c.OK() {
		return ""
	}
	return "document " + strconv.FormatUint(s.doc, 10)
}}

// postings decodes the ContentDocIDsData or ScopeDocIDsData of a record.
func (r *reader) postings(average, logC uint, hasSBRI bool) {
	s := &r.entries
	*s = entries{
		count: r.count, nextSkip: math.MaxUint32, limit: r.docLimit(), bound: r.bound, k: average + 1, shape: r.entryShape(),
		wideOccSkip: r.guess.has(pointOccSkip), tolerance: r.tolerance, start: r.start, link: r.link,
		skipping: skipping{logC: logC, width: r.width, inline: r.inlineSkips()}, listeners: r.listeners, aids: r.judging(), bridges: r.bridges,
	}
	r.entriesAt = r.c.Pos()
	if logC != 0 {
		if s.nextSkip = 0; s.inline {
			s.limit = min(s.limit, 1<<s.width-1)
		}
	}
	if s.bridges != nil {
		s.aim()
	}
	if r.link != 0 && int64(s.count)*int64(s.k+1) > s.bound-r.c.Pos() {
		s.overrun(r.c)
	}
	if s.aids != nil && r.c.OK() {
		s.aids.reset(s.count, s.limit, hasSBRI)
	}
	s.listened = s.visit != nil || s.aids != nil && (s.holds != nil || hasSBRI)
	cursor.List(r.c, entryList, s)
	if r.usedWidth = s.usedWidth; s.usedOccSkip {
		r.used |= pointOccSkip.set()
	}
}

// docLimit returns the greatest id that the record may hold.
func (r *reader) docLimit() uint64 {
	if r.docIDMax != 0 {
		return uint64(r.docIDMax)
	}
	return 1<<r.widths.widest() - 1
}

func (r *reader) entryShape() shape {
	switch {
	case r.scope:
		return withNothing
	case r.click:
		if r.takesSecond(map[bool]point{true: pointClickTotals, false: pointClickDistances}[r.kind == keys.BOF]) {
			return withBucketAndDistance
		}
		return withDistance
	case r.key.Pid == keys.PidRank && r.kind == keys.Content:
		return withRank
	case r.key.Pid == keys.PidRank:
		return withNothing
	case r.kind == keys.BOF || r.kind == keys.EOF:
		return withLength
	}
	return withPositions
}

// stepEntry decodes a ContentDocIDData or ScopeDocIDData.
func stepEntry(c *cursor.Cursor, s *entries) bool {
	if s.n == s.count {
		return false
	}
	if len(s.bridges) > 0 && s.n == s.bridges[0].from.entry {
		s.cross(c)
		return true
	}
	c.Open(entryField)
	if s.n == s.nextSkip {
		s.skip(c)
	} else {
		s.doc += uint64(c.Compressed(docIDDelta, s.k)) + 1
		c.Derive(int64(s.doc))
	}
	if s.doc > s.limit || s.listened {
		s.document(c)
	}
	if s.shape == withPositions {
		bucket := c.Bits(occBucket, 7)
		last := s.occurrences(c, c.Compressed(occCount, 3))
		if last > uint64(keys.BucketBound(bucket)) && bucket != keys.LastBucket {
			c.FlagAt(beyondBucket, c.Last(), last, uint64(keys.BucketBound(bucket)))
		}
	} else {
		s.value(c)
	}
	c.Close()
	if s.n++; c.Pos() > s.bound {
		s.overrun(c)
	}
	return true
}

// document passes the id that has just been read to those who want it.
func (s *entries) document(c *cursor.Cursor) {
	if s.doc > s.limit {
		fault(c, s.tolerance, annotate.Finding{Rule: docRange, Span: c.Last(), Stored: s.doc, Expected: s.limit})
	}
	if s.aids == nil {
		return
	}
	s.aids.see(uint32(s.doc))
	if s.holds != nil && s.aids.stranger.Doc == 0 && !s.holds(uint32(s.doc)) {
		s.aids.stranger = format.Posting{Doc: uint32(s.doc), Span: c.Last()}
	}
}

// value decodes the rest of an entry that has no positions.
func (s *entries) value(c *cursor.Cursor) {
	start, end := c.Last().Start, c.Pos()
	var v uint32
	switch s.shape {
	case withLength:
		v = c.Compressed(maxOccurrence, 7)
	case withRank:
		v = c.Bits(allPropertyRank, 12)
	case withBucketAndDistance:
		c.Bits(occBucket, 7)
		v = c.Compressed(clickDistance, 7)
	case withDistance:
		v = c.Compressed(clickDistance, 7)
	case withNothing, withPositions:
	}
	if s.visit != nil {
		s.tell(c, format.Posting{Doc: uint32(s.doc), Value: v, Span: c.Span(start, end-start)})
	}
}

// occurrences decodes an entry's positions, with the OccSkip and padding
// that come before eight or more. It returns the last.
func (s *entries) occurrences(c *cursor.Cursor, count uint32) (last uint64) {
	if count == 0 {
		fault(c, s.tolerance, annotate.Finding{Rule: zeroCount, Span: c.Last()})
	}
	if 8*int64(count) > s.bound-c.Pos() {
		s.overrun(c)
	}
	if count < 8 {
		return s.positions(c, count)
	}
	at := c.Pos()
	stored := c.Bits(occSkip, s.occSkipBits(count))
	start := c.Pos()
	c.Align(alignment, 32)
	last = s.positions(c, count)
	if size := c.Pos() - start; size != int64(stored) {
		fault(c, s.tolerance, annotate.Finding{Rule: occSkipRule, Span: c.Span(at, start-at), Stored: uint64(stored), Expected: uint64(size)})
	}
	return last
}

// occSkipBits returns the width of OccSkip, and notes if that is the open point.
func (s *entries) occSkipBits(count uint32) uint {
	width := 9 + log2(count/16)
	if count < 16 {
		if s.usedOccSkip = true; s.wideOccSkip {
			width++
		}
	}
	return min(width, 32)
}

func (s *entries) positions(c *cursor.Cursor, count uint32) (last uint64) {
	if s.visit == nil {
		return c.Gaps(occsDelta, "positions", count)
	}
	for n := count; n > 0 && c.OK(); n-- {
		last += uint64(c.Compressed(occsDelta, 7)) + 1
		s.tell(c, format.Posting{Doc: uint32(s.doc), Position: uint32(min(last, math.MaxUint32)), Value: count, Span: c.Last()})
	}
	return last
}

func (s *entries) tell(c *cursor.Cursor, p format.Posting) {
	if c.OK() && !s.visit(p) {
		c.Fail()
	}
}

// overrun stops a record that does not fit its Link, or how far it may go.
func (s *entries) overrun(c *cursor.Cursor) { overran(c, s.start, s.link) }

func overran(c *cursor.Cursor, start, link int64) {
	fault(c, -1, annotate.Finding{Rule: overrun, Span: annotate.Span{Start: start, Len: linkBits, Layout: bitstream.Stream}, Stored: uint64(link)})
}
