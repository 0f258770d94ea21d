package record

import (
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// entry decodes a ContentDocIDData (2.3.1) or a ScopeDocIDData (2.4.1). Each line
// that is not a check reads one row of the specification's table.
func (s *Entries) entry(c *cursor.Cursor) {
	start, before, earlier := c.Pos(), s.Doc, s.Skipping
	if s.N == s.nextSkip && s.Inline {
		s.inlineSkip(c) // DocIDSkipbits, DocIDSkip
	}
	s.Doc = c.Step(s.ID, s.Doc) // DocIDDelta
	at := fields{id: c.Last()}
	s.Sizes.IDs += at.id.Len
	s.checkID(c, start, before, &earlier)
	if s.payload != withPositions {
		s.value(c) // AllPropertyRank, or the one OccsDelta of a BOF or EOF record
		return
	}
	bucket := uint32(keys.LastBucket)
	if s.BucketBits > 0 {
		bucket, at.bucket = c.Bits(occBucket, uint(s.BucketBits)), c.Last()
	}
	if s.hasLength {
		c.Count(olderLength)
	}
	count := c.Compressed(occCount[s.OccCountBias], uint(s.OccCountK)) + uint32(s.OccCountBias)
	long := s.checkCount(c, count)
	var size, sizeAt = uint32(0), annotate.Span{}
	if long && s.HasOccSkip {
		size, sizeAt = c.Bits(OccSkip, s.occSkipBits(count)), c.Last()
		s.usedOccSkip = s.usedOccSkip || occSkipIsAmbiguous(count)
	}
	if long && s.HasPadding {
		s.Sizes.Padding += -c.Pos() & 31
		c.Align(alignment, 32)
	}
	last := s.positions(c, count) // OccsDelta
	s.checkOccSkip(c, size, sizeAt)
	s.checkPositions(c, at, bucket, last)
	s.passOn(c, count)
}

// StepEntry decodes what comes next in the list: an entry, the entries that
// damage has made unreadable, or the mark that ends it.
func StepEntry(c *cursor.Cursor, s *Entries) bool {
	switch {
	case s.open && (s.N == s.Count || c.Look(c.Pos(), s.ID.K+1) == 0):
		if c.Compressed(endMark, s.ID.K) != 0 {
			s.overrun(c)
		}
		s.open, s.Count = false, s.N
	case s.N == s.Count:
		return false
	case len(s.bridges) > 0 && s.N == s.bridges[0].From.Entry:
		s.cross(c)
	default:
		c.Open(entryField)
		s.entry(c)
		c.Close()
		s.N++
		if c.Pos() > s.Bound {
			s.overrun(c)
		}
	}
	return true
}

// checkID judges the id that has just been read, of an entry at start, and passes
// it to those who want it.
func (s *Entries) checkID(c *cursor.Cursor, start int64, before uint64, earlier *Skipping) {
	if s.N == s.nextSkip {
		s.reachSkip(c, start, before, earlier)
	}
	switch {
	case s.Doc > s.Limit:
		fault(c, s.tolerance, annotate.Finding{Rule: DocRange, Span: c.Last(), Stored: s.Doc, Expected: s.Limit})
	case s.Doc == before && !s.anyBias:
		fault(c, s.tolerance, annotate.Finding{Rule: docOrder, Span: c.Last(), Stored: s.Doc})
	}
	if !s.listened || s.scratch == nil {
		return
	}
	s.scratch.see(uint32(s.Doc))
	if s.Holds != nil && s.scratch.Denied.Doc == 0 && !s.Holds(uint32(s.Doc)) {
		s.scratch.Denied = format.Posting{Doc: uint32(s.Doc), Span: c.Last()}
	}
}

// checkCount judges an OccCount, and reports whether it is that of a long entry.
func (s *Entries) checkCount(c *cursor.Cursor, count uint32) (long bool) {
	if count == 0 {
		fault(c, s.tolerance, annotate.Finding{Rule: ZeroCount, Span: c.Last()})
	}
	if int64(s.PositionK+1)*int64(count) > s.Bound-c.Pos() {
		s.overrun(c)
	}
	long = count >= longOccurrences && c.OK()
	if long {
		s.metLong = true
		if s.refusesLong {
			s.overrun(c)
		}
	}
	return long
}

// checkOccSkip holds the positions that have just been read against OccSkip, if
// there is one.
func (s *Entries) checkOccSkip(c *cursor.Cursor, size uint32, sizeAt annotate.Span) {
	if taken := c.Pos() - sizeAt.End(); sizeAt.Len > 0 && taken != int64(size) {
		fault(c, s.tolerance, annotate.Finding{Rule: OccSkipRule, Span: sizeAt, Stored: uint64(size), Expected: uint64(taken)})
	}
}

// checkPositions holds the position that has just been read against the
// document's length or, failing that, against the bucket.
func (s *Entries) checkPositions(c *cursor.Cursor, at fields, bucket uint32, last uint64) {
	at.last = c.Last()
	if !c.OK() || s.compare(at, bucket, last) {
		return
	}
	if bound := uint64(keys.BucketBound(bucket)); last > bound && bucket != keys.LastBucket && s.BucketBits == bucketBits {
		c.FlagAt(BeyondBucket, c.Last(), last, bound)
	}
}

func occSkipIsAmbiguous(count uint32) bool { return count < 16 }

// occSkipBits returns the width of OccSkip.
func (s *Entries) occSkipBits(count uint32) uint {
	width := 9 + Log2(count/16)
	if s.wideOccSkip && occSkipIsAmbiguous(count) {
		width++
	}
	return min(width, 32)
}

// positions decodes an entry's OccsDelta values, and returns the last position.
func (s *Entries) positions(c *cursor.Cursor, count uint32) (last uint64) {
	gap := s.positionGap()
	if s.Visit == nil && (s.Collector == nil || !s.Collector.Wants(uint32(s.Doc))) {
		if s.anyBias {
			gap.Bias = 0 // the lowest that they can be
		}
		return c.Gaps(gap, "positions", count)
	}
	for n := count; n > 0 && c.OK(); n-- {
		last = c.Step(gap, last)
		s.collect(c, last)
		s.tell(c, format.Posting{Doc: uint32(s.Doc), Position: uint32(min(last, math.MaxUint32)), Value: count, Span: c.Last()})
	}
	return last
}

// value decodes the rest of an entry that has no positions.
func (s *Entries) value(c *cursor.Cursor) {
	id := c.Last()
	var v uint32
	switch s.payload {
	case withLength:
		v = c.Compressed(maxOccurrence, s.lengthK)
		s.Totals.add([]uint32{uint32(s.Doc)}, []uint32{v})
	case withRank:
		v = c.Bits(allPropertyRank, rankBits)
	case withBucketAndDistance:
		c.Bits(occBucket, bucketBits)
		fallthrough
	case withDistance:
		v = c.Compressed(ClickDistance, s.lengthK)
	case withNothing, withPositions:
	}
	if s.Visit != nil {
		s.tell(c, format.Posting{Doc: uint32(s.Doc), Value: v, Span: id})
	}
	s.collect(c, uint64(v))
	s.passOn(c, v)
}

// passOn passes the entry that has just been read on, as a run of its own.
func (s *Entries) passOn(c *cursor.Cursor, value uint32) {
	if r := s.Run; r != nil && c.OK() {
		r.docs[0], r.values[0] = uint32(s.Doc), value
		if !r.Visit(r.docs[:1], r.values[:1]) {
			c.Fail()
		}
	}
}

func (s *Entries) tell(c *cursor.Cursor, p format.Posting) {
	if s.Visit != nil && c.OK() && !s.Visit(p) {
		c.Fail()
	}
}
