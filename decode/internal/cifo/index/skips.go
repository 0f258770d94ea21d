package index

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
)

// skipping is what the list of entries knows of its skips.
type skipping struct {
	logC, width uint
	inline      bool
	usedWidth   bool
	// The last inline skip, which the entry that it leads to will judge.
	skipAt             int64
	skipBits, skipsDoc uint32
	docDrift           drift
}

// A drift is how far a sum is off. One wrong gap shifts all that follow alike,
// so only a change of the drift is a new fault.
type drift uint64

func (d *drift) changes(stored, expected uint64) bool {
	before := *d
	*d = drift(stored - expected)
	return *d != 0 && *d != before
}

func (s *skipping) stride() uint32 { return 4 * uint32(s.logC) }

// distanceBits is the width of the distance that a skip leads ahead.
func distanceBits(logC uint) uint { return min(logC+6, 32) }

// reachSkip judges the earlier skip by the entry that it leads to: the one at
// start, whose id has just been read.
func (s *entries) reachSkip(c *cursor.Cursor, start int64, before uint64, earlier *skipping) {
	s.nextSkip += s.stride()
	switch named, number := uint64(earlier.skipsDoc), uint64(s.n)+1; {
	case !s.inline && s.aids != nil:
		s.aids.mark(start, before, s.doc)
	case !s.inline || s.n == 0:
	case s.anyBias && (named == s.doc-number || named == s.doc+number): // with the other bias
	case !s.anyBias && s.doc>>s.width != 0: // the field cannot hold it
	case s.docDrift.changes(named, s.doc):
		s.flagDoc(c, *earlier, s.doc)
	}
}

// inlineSkip decodes the skip that stands before an entry up to version 0x53.
func (s *entries) inlineSkip(c *cursor.Cursor) {
	// The specification has no rule for a distance that its field cannot hold.
	if distance := c.Pos() - s.skipAt; s.n > 0 && distance != int64(s.skipBits) && distance>>distanceBits(s.logC) == 0 {
		s.flagDistance(c, s.skipping, distance)
	}
	last := s.count-s.n <= s.stride()
	s.skipAt = c.Pos()
	if s.skipBits = c.Bits(skipBits, distanceBits(s.logC)); s.skipBits != 0 {
		c.Point("", bitstream.FileBit(s.skipAt+int64(s.skipBits)))
	}
	if last && s.skipBits != 0 {
		s.flagDistance(c, s.skipping, 0)
	}
	s.usedWidth = s.usedWidth || c.OK()
	if s.skipsDoc = c.Bits(skipDoc, s.width); last && s.skipsDoc != 0 {
		s.flagDoc(c, s.skipping, 0)
	}
}

func (s *entries) flagDistance(c *cursor.Cursor, skip skipping, expected int64) {
	fault(c, s.tolerance, annotate.Finding{Rule: skipDistance, Span: c.Span(skip.skipAt, int64(distanceBits(s.logC))),
		Stored: uint64(skip.skipBits), Expected: uint64(expected)})
}

func (s *entries) flagDoc(c *cursor.Cursor, skip skipping, expected uint64) {
	fault(c, s.tolerance, annotate.Finding{Rule: skipTarget, Span: c.Span(skip.skipAt+int64(distanceBits(s.logC)), int64(s.width)),
		Stored: uint64(skip.skipsDoc), Expected: expected})
}

// A tailPointer is SkipsPage and SkipsOffset.
type tailPointer struct{ at, to int64 }

func (r *reader) tailPointer() tailPointer {
	c := r.c
	at := c.Pos()
	to := bitstream.Position(uint32(c.Look(at, 32)), uint32(c.Look(at+32, 32)))
	for _, field := range [...]*annotate.Field{skipsPage, skipsOffset} {
		c.Bits(field, 32)
		c.Point("", bitstream.FileBit(to))
	}
	return tailPointer{at, to}
}

// tail is the state of the list of skips that follows the postings from
// version 0x54 on.
type tail struct {
	left, entry        uint64
	doc                uint64
	pos                int64
	id                 cursor.Gap
	logC               uint
	posDrift, docDrift drift
	judge              *reader // nil while the record is read again
}

var tailList = &cursor.Sequence[tail]{Noun: "skips", Step: stepTail}

// newTail returns the state before a number of skips of the current record.
func (r *reader) newTail(count uint32) tail {
	return tail{left: uint64(count), pos: r.entriesAt, id: r.listGap(log2(4*uint32(r.logC)) + r.average + 2), logC: r.logC}
}

func (r *reader) tailSkips() {
	c, pointer := r.c, r.tail
	start := c.Pos()
	count := c.Compressed(skipCount, 9)
	if at := c.Span(pointer.at, 64); c.OK() && !r.choose(pointSkipsPointer, pointer.to == start, pointer.to == c.Pos(), at) {
		r.fault(annotate.Finding{Rule: pointerRule, Span: at, Stored: uint64(pointer.to), Expected: uint64(start), Detail: "the stream bit of the skips"})
	}
	if count > r.count {
		r.fatal(annotate.Finding{Rule: skipBeyond, Span: c.Last(), Stored: uint64(count), Expected: uint64(r.count)})
	}
	s := new(r.newTail(count))
	if r.judging() != nil {
		s.judge = r
		r.aids.follow(r.entries, r.entriesAt)
	}
	cursor.List(c, tailList, s)
}

// stepTail decodes a DocIDSkipData.
func stepTail(c *cursor.Cursor, s *tail) bool {
	if s.left == 0 {
		return false
	}
	s.left--
	stride, from := 4*uint32(s.logC), s.pos
	c.Open(skipField)
	s.doc = c.Step(s.id, s.doc)
	docAt := c.Last()
	s.pos += int64(c.Compressed(skipOffsetDelta, distanceBits(s.logC)))
	posAt := c.Last()
	if c.Bits(isDefaultSkip, 1) == 0 {
		stride = c.Bits(skipEntries, log2(stride))
	}
	s.entry += uint64(stride)
	c.Close()
	c.Describe(func() string { return fmt.Sprintf("skip to entry %d · document %d", s.entry, s.doc) })
	c.Point("", bitstream.FileBit(s.pos))
	if s.judge != nil && c.OK() {
		s.judge.checkTailSkip(s, from, docAt, posAt)
	}
	return true
}

func (r *reader) checkTailSkip(s *tail, from int64, docAt, posAt annotate.Span) {
	if s.entry >= uint64(r.count) {
		r.fatal(annotate.Finding{Rule: skipBeyond, Span: r.c.Since(docAt.Start), Stored: s.entry, Expected: uint64(r.count)})
		return
	}
	pos, before, own := r.aids.find(r.c, uint32(s.entry))
	if s.posDrift.changes(uint64(s.pos), uint64(pos)) {
		r.fault(annotate.Finding{Rule: skipDistance, Span: posAt, Stored: uint64(s.pos - from), Expected: uint64(max(pos-from, 0))})
	}
	doc := own
	if r.second.has(pointSkipDoc) {
		doc = before
	}
	drifting := s.docDrift != 0
	if (drifting || !r.choose(pointSkipDoc, s.doc == own, s.doc == before, docAt)) && s.docDrift.changes(s.doc, doc) {
		r.fault(annotate.Finding{Rule: skipTarget, Span: docAt, Stored: s.doc, Expected: doc})
	}
}
