package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// sbriCount returns how many documents the SBRI data of a record lists.
func sbriCount(documents uint32) uint32 { return uint32(log2(documents)) * 1024 }

// best is the state of the list of a record's best-ranked documents.
type best struct {
	left      uint32
	k         uint
	doc       uint64
	tolerance int
	aids      *aids // nil while the record is read again, or after a fault
}

var bestList = &cursor.Sequence[best]{Noun: "entries", Step: stepBest}

// sbriTarget returns where an SBRIOffset at a position leads.
func (r *reader) sbriTarget(at int64, dwords uint32) int64 {
	if r.second.has(pointSBRIOffset) {
		at += 31
	}
	return at&^31 + 32*int64(dwords)
}

// sbri decodes the padding and the SBRIData, which the SBRIOffset at a position
// has announced.
func (r *reader) sbri(at int64, dwords uint32) {
	c := r.c
	c.Align(alignment, 32)
	up, down := (c.Pos()-at+31)/32, (c.Pos()-at)/32
	if span := c.Span(at, 32); c.OK() && !r.choose(pointSBRIOffset, int64(dwords) == up, int64(dwords) == down, span) {
		r.fault(annotate.Finding{Rule: pointerRule, Span: span, Stored: uint64(dwords), Expected: uint64(up), Detail: sbriOffset.Name})
	}
	if !c.OK() {
		return
	}
	count := sbriCount(r.count)
	c.Open(sbriField)
	cursor.List(c, bestList, &best{left: count, k: r.sbriGapWidth(count), tolerance: r.tolerance, aids: r.judging()})
	c.Close()
	c.Describe(func() string { return "the best " + cursor.Plural(int64(count), "document") })
}

// sbriGapWidth returns the K of the gaps. The formula needs DocIDMax itself;
// where only its width is known, two values of K are possible.
func (r *reader) sbriGapWidth(count uint32) uint {
	k := log2(r.docIDMax / count)
	if r.docIDMax == 0 {
		width := r.width
		if !r.usedWidth && !r.widths.decided() {
			width = log2(uint32(r.entries.doc))
		}
		if k = log2(uint32((1<<width - 1) / uint64(count))); k > 0 && r.takesSecond(pointSBRIFloor) {
			k--
		}
	}
	if k != 7 && r.takesSecond(pointSBRIGaps) {
		return 7
	}
	return k
}

func stepBest(c *cursor.Cursor, s *best) bool {
	if s.left == 0 {
		return false
	}
	s.left--
	c.Open(sbriEntry)
	s.doc += uint64(c.Compressed(docIDDelta, s.k)) + 1
	c.Derive(int64(s.doc))
	if s.aids != nil && !s.aids.saw(s.doc) {
		fault(c, s.tolerance, annotate.Finding{Rule: sbriMember, Span: c.Last(), Stored: s.doc})
		s.aids = nil // the ids after a wrong gap are all wrong
	}
	c.Bits(sbriRank, 12)
	c.Close()
	return true
}
