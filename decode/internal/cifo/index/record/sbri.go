package record

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// sbriCount returns how many documents the SBRI data of a record lists.
func sbriCount(documents uint32) uint32 { return uint32(Log2(documents)) * 1024 }

// best is the state of the list of a record's best-ranked documents.
type best struct {
	left      uint32
	id        cursor.Gap
	doc       uint64
	tolerance int
	scratch   *Scratch // nil while the record is read again, or after a fault
}

var bestList = &cursor.Sequence[best]{Noun: "entries", Step: stepBest, Pass: passBest}

// An sbriPointer is an SBRIOffset and its position.
type sbriPointer struct {
	at     int64
	dwords uint32
}

// sbriPointer decodes the SBRIOffset that IsSBRIPresent has just announced.
func (r *Reader) sbriPointer() sbriPointer {
	c := r.Cursor
	if r.Kind != keys.Content || sbriCount(r.Count) >= r.Count {
		r.fatal(annotate.Finding{Rule: SBRIRule, Span: c.Last(), Stored: uint64(r.Count)})
	}
	from := c.Pos()
	p := sbriPointer{from, c.Bits(SBRIOffset, 32)}
	if r.Second.Has(AmbiguousSBRIOffset) {
		from += 31
	}
	c.Point("", bitstream.FileBit(from&^31+32*int64(p.dwords)))
	return p
}

// sbri decodes the padding and the SBRIData.
func (r *Reader) sbri(p sbriPointer) {
	c, at, dwords := r.Cursor, p.at, p.dwords
	c.Align(alignment, 32)
	up, down := (c.Pos()-at+31)/32, (c.Pos()-at)/32
	if span := c.Span(at, 32); c.OK() && !r.choose(AmbiguousSBRIOffset, int64(dwords) == up, int64(dwords) == down, span) {
		r.fault(annotate.Finding{Rule: PointerRule, Span: span, Stored: uint64(dwords), Expected: uint64(up), Detail: SBRIOffset.Name})
	}
	if !c.OK() {
		return
	}
	count := sbriCount(r.Count)
	c.Open(SBRIField)
	cursor.List(c, bestList, &best{left: count, id: r.listGap(r.sbriGapWidth(count)), tolerance: r.Tolerance, scratch: r.judging()})
	c.Close()
	c.Describe(func() string { return "the best " + words.Count(count, "document") })
}

// sbriGapWidth returns the K of the gaps. The formula needs DocIDMax itself;
// where only its width is known, two values of K are possible.
func (r *Reader) sbriGapWidth(count uint32) uint {
	k := Log2(r.DocIDMax / count)
	if r.DocIDMax == 0 {
		width := r.Width
		if !r.UsedWidth && !r.Widths.Decided() {
			width = Log2(uint32(r.Entries.Doc))
		}
		if k = Log2(uint32((1<<width - 1) / uint64(count))); k > 0 && r.takesSecond(ambiguousSBRIFloor) {
			k--
		}
	}
	if k != 7 && r.takesSecond(AmbiguousSBRIGaps) {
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
	if s.scratch != nil && !s.scratch.saw(s.doc) {
		fault(c, s.tolerance, annotate.Finding{Rule: SBRIMember, Span: c.Last(), Stored: s.doc})
		s.scratch = nil // the ids after a wrong gap are all wrong
	}
	c.Bits(sbriRank, rankBits)
	c.Close()
	return true
}
