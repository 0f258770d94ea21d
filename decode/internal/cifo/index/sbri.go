package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// sbriCount returns how many documents the SBRI data of a record lists.
func sbriCount(documents uint32) uint32 { return uint32(log2(documents)) * 1024 }

// best is the state of the list of a record's best-ranked documents.
type best struct {
	left      uint32
	id        cursor.Gap
	doc       uint64
	tolerance int
	aids      *aids // nil while the record is read again, or after a fault
}

var bestList = &cursor.Sequence[best]{Noun: "entries", Step: stepBest}

// An sbriPointer is an SBRIOffset and its position.
type sbriPointer struct {
	at     int64
	dwords uint32
}

// sbriPointer decodes the SBRIOffset that IsSBRIPresent has just announced.
func (r *reader) sbriPointer() sbriPointer {
	c := r.c
	if r.kind != keys.Content || sbriCount(r.count) >= r.count {
		r.fatal(annotate.Finding{Rule: sbriRule, Span: c.Last(), Stored: uint64(r.count)})
	}
	from := c.Pos()
	p := sbriPointer{from, c.Bits(sbriOffset, 32)}
	if r.second.has(pointSBRIOffset) {
		from += 31
	}
	c.Point("", bitstream.FileBit(from&^31+32*int64(p.dwords)))
	return p
}

// sbri decodes the padding and the SBRIData.
func (r *reader) sbri(p sbriPointer) {
	c, at, dwords := r.c, p.at, p.dwords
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
	cursor.List(c, bestList, &best{left: count, id: r.listGap(r.sbriGapWidth(count)), tolerance: r.tolerance, aids: r.judging()})
	c.Close()
	c.Describe(func() string { return "the best " + words.Count(count, "document") })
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
	s.doc = c.Step(s.id, s.doc)
	if s.aids != nil && !s.aids.saw(s.doc) {
		fault(c, s.tolerance, annotate.Finding{Rule: sbriMember, Span: c.Last(), Stored: s.doc})
		s.aids = nil // the ids after a wrong gap are all wrong
	}
	c.Bits(sbriRank, 12)
	c.Close()
	return true
}
