package index

import (
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// entry decodes a ContentDocIDData (2.3.1) or a ScopeDocIDData (2.4.1). Each line
// that is not a check reads one row of the specification's table.
func (s *entries) entry(c *cursor.Cursor) {
	start, before, earlier := c.Pos(), s.doc, s.skipping
	if s.n == s.nextSkip && s.inline {
		s.inlineSkip(c) // DocIDSkipbits, DocIDSkip
	}
	s.doc = c.Step(s.id, s.doc) // DocIDDelta
	s.checkID(c, start, before, &earlier)
	if s.payload != withPositions {
		s.value(c) // AllPropertyRank, or the one OccsDelta of a BOF or EOF record
		return
	}
	bucket := uint32(keys.LastBucket)
	if s.bucketBits > 0 {
		bucket = c.Bits(occBucket, uint(s.bucketBits))
	}
	if s.hasLength {
		c.Count(olderLength)
	}
	count := c.Compressed(occCount[s.occCountBias], uint(s.occCountK)) + uint32(s.occCountBias)
	long := s.checkCount(c, count)
	var size, sizeAt = uint32(0), annotate.Span{}
	if long && s.hasOccSkip {
		size, sizeAt = c.Bits(occSkip, s.occSkipBits(count)), c.Last()
	}
	if long && s.hasPadding {
		c.Align(alignment, 32)
	}
	last := s.positions(c, count) // OccsDelta
	s.checkPositions(c, last, bucket, size, sizeAt)
}

// stepEntry decodes what comes next in the list: an entry, the entries that
// damage has made unreadable, or the mark that ends it.
func stepEntry(c *cursor.Cursor, s *entries) bool {
	switch {
	case s.open && (s.n == s.count || c.Look(c.Pos(), s.id.K+1) == 0):
		if c.Compressed(endMark, s.id.K) != 0 {
			s.overrun(c)
		}
		s.open, s.count = false, s.n
	case s.n == s.count:
		return false
	case len(s.bridges) > 0 && s.n == s.bridges[0].from.entry:
		s.cross(c)
	default:
		c.Open(entryField)
		s.entry(c)
		c.Close()
		if s.n++; c.Pos() > s.bound {
			s.overrun(c)
		}
	}
	return true
}

// checkID judges the id that has just been read, of an entry at start, and passes
// it to those who want it.
func (s *entries) checkID(c *cursor.Cursor, start int64, before uint64, earlier *skipping) {
	if s.n == s.nextSkip {
		s.reachSkip(c, start, before, earlier)
	}
	switch {
	case s.doc > s.limit:
		fault(c, s.tolerance, annotate.Finding{Rule: docRange, Span: c.Last(), Stored: s.doc, Expected: s.limit})
	case s.doc == before && !s.anyBias:
		fault(c, s.tolerance, annotate.Finding{Rule: docOrder, Span: c.Last(), Stored: s.doc})
	}
	if !s.listened || s.aids == nil {
		return
	}
	s.aids.see(uint32(s.doc))
	if s.holds != nil && s.aids.stranger.Doc == 0 && !s.holds(uint32(s.doc)) {
		s.aids.stranger = format.Posting{Doc: uint32(s.doc), Span: c.Last()}
	}
}

// checkCount judges an OccCount, and reports whether it is that of a long entry.
func (s *entries) checkCount(c *cursor.Cursor, count uint32) (long bool) {
	if count == 0 {
		fault(c, s.tolerance, annotate.Finding{Rule: zeroCount, Span: c.Last()})
	}
	if int64(s.positionK+1)*int64(count) > s.bound-c.Pos() {
		s.overrun(c)
	}
	if long = count >= longOccurrences && c.OK(); long {
		if s.metLong = true; s.refusesLong {
			s.overrun(c)
		}
	}
	return long
}

// checkPositions judges the positions that have just been read, by OccSkip if
// there is one, and by the bucket.
func (s *entries) checkPositions(c *cursor.Cursor, last uint64, bucket, size uint32, sizeAt annotate.Span) {
	if taken := c.Pos() - sizeAt.End(); sizeAt.Len > 0 && taken != int64(size) {
		fault(c, s.tolerance, annotate.Finding{Rule: occSkipRule, Span: sizeAt, Stored: uint64(size), Expected: uint64(taken)})
	}
	if bound := uint64(keys.BucketBound(bucket)); last > bound && bucket != keys.LastBucket && s.bucketBits == bucketBits {
		c.FlagAt(beyondBucket, c.Last(), last, bound)
	}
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

// positions decodes an entry's OccsDelta values, and returns the last position.
func (s *entries) positions(c *cursor.Cursor, count uint32) (last uint64) {
	gap := s.positionGap()
	if s.visit == nil {
		if s.anyBias {
			gap.Bias = 0 // the lowest that they can be
		}
		return c.Gaps(gap, "positions", count)
	}
	for n := count; n > 0 && c.OK(); n-- {
		last = c.Step(gap, last)
		s.tell(c, format.Posting{Doc: uint32(s.doc), Position: uint32(min(last, math.MaxUint32)), Value: count, Span: c.Last()})
	}
	return last
}

// value decodes the rest of an entry that has no positions.
func (s *entries) value(c *cursor.Cursor) {
	id := c.Last()
	var v uint32
	switch s.payload {
	case withLength:
		v = c.Compressed(maxOccurrence, s.lengthK)
	case withRank:
		v = c.Bits(allPropertyRank, 12)
	case withBucketAndDistance:
		c.Bits(occBucket, bucketBits)
		fallthrough
	case withDistance:
		v = c.Compressed(clickDistance, s.lengthK)
	case withNothing, withPositions:
	}
	if s.visit != nil {
		s.tell(c, format.Posting{Doc: uint32(s.doc), Value: v, Span: id})
	}
}

func (s *entries) tell(c *cursor.Cursor, p format.Posting) {
	if c.OK() && !s.visit(p) {
		c.Fail()
	}
}
