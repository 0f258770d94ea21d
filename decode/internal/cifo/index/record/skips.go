package record

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
)

// Skipping is what the list of entries knows of its skips.
type Skipping struct {
	LogC, Width uint
	Inline      bool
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

func (s *Skipping) Stride() uint32 { return 4 * uint32(s.LogC) }

// DistanceBits is the width of the distance that a skip leads ahead.
func DistanceBits(logC uint) uint { return min(logC+6, 32) }

// reachSkip judges the earlier skip by the entry that it leads to: the one at
// start, whose id has just been read.
func (s *Entries) reachSkip(c *cursor.Cursor, start int64, before uint64, earlier *Skipping) {
	s.nextSkip += s.Stride()
	switch named, number := uint64(earlier.skipsDoc), uint64(s.N)+1; {
	case !s.Inline && s.scratch != nil:
		s.scratch.mark(start, before, s.Doc)
	case !s.Inline || s.N == 0:
	case s.anyBias && (named == s.Doc-number || named == s.Doc+number): // with the other bias
	case !s.anyBias && s.Doc>>s.Width != 0: // the field cannot hold it
	case s.docDrift.changes(named, s.Doc):
		s.flagDoc(c, *earlier, s.Doc)
	}
}

// inlineSkip decodes the skip that stands before an entry up to version 0x53.
func (s *Entries) inlineSkip(c *cursor.Cursor) {
	// The specification has no rule for a distance that its field cannot hold.
	if distance := c.Pos() - s.skipAt; s.N > 0 && distance != int64(s.skipBits) && distance>>DistanceBits(s.LogC) == 0 {
		s.flagDistance(c, s.Skipping, distance)
	}
	last := s.Count-s.N <= s.Stride()
	s.skipAt = c.Pos()
	s.skipBits = c.Bits(SkipBits, DistanceBits(s.LogC))
	if s.skipBits != 0 {
		c.Point("", bitstream.FileBit(s.skipAt+int64(s.skipBits)))
	}
	if last && s.skipBits != 0 {
		s.flagDistance(c, s.Skipping, 0)
	}
	s.usedWidth = s.usedWidth || c.OK()
	s.skipsDoc = c.Bits(SkipDoc, s.Width)
	if last && s.skipsDoc != 0 {
		s.flagDoc(c, s.Skipping, 0)
	}
}

func (s *Entries) flagDistance(c *cursor.Cursor, skip Skipping, expected int64) {
	fault(c, s.tolerance, annotate.Finding{Rule: SkipDistance, Span: c.Span(skip.skipAt, int64(DistanceBits(s.LogC))),
		Stored: uint64(skip.skipBits), Expected: uint64(expected)})
}

func (s *Entries) flagDoc(c *cursor.Cursor, skip Skipping, expected uint64) {
	fault(c, s.tolerance, annotate.Finding{Rule: SkipTarget, Span: c.Span(skip.skipAt+int64(DistanceBits(s.LogC)), int64(s.Width)),
		Stored: uint64(skip.skipsDoc), Expected: expected})
}

// A tailPointer is SkipsPage and SkipsOffset.
type tailPointer struct {
	At, To int64
	// PagesOff is by how many whole pages it overshoots, as all do once pages are
	// removed before them. That is for the walker to report.
	PagesOff int64
}

func (r *Reader) tailPointer() tailPointer {
	c := r.Cursor
	at := c.Pos()
	to := bitstream.Position(uint32(c.Look(at, 32)), uint32(c.Look(at+32, 32)))
	for _, field := range [...]*annotate.Field{skipsPage, SkipsOffset} {
		c.Bits(field, 32)
		c.Point("", bitstream.FileBit(to))
	}
	return tailPointer{At: at, To: to}
}

// Tail is the state of the list of skips that follows the postings from
// version 0x54 on.
type Tail struct {
	Left, Entry        uint64
	Doc                uint64
	Pos                int64
	id                 cursor.Gap
	logC               uint
	posDrift, docDrift drift
	judge              *Reader // nil while the record is read again
}

var tailList = &cursor.Sequence[Tail]{Noun: "skips", Step: StepTail}

// NewTail returns the state before a number of skips of the current record.
func (r *Reader) NewTail(count uint32) Tail {
	return Tail{Left: uint64(count), Pos: r.EntriesAt, id: r.listGap(Log2(4*uint32(r.LogC)) + r.average + 2), logC: r.LogC}
}

func (r *Reader) tailSkips() {
	c, pointer := r.Cursor, r.Tail
	start := c.Pos()
	count := c.Compressed(SkipCount, 9)
	for _, meant := range [...]int64{start, c.Pos()} {
		if off := pointer.To - meant; off%bitstream.PageBits == 0 && c.OK() {
			pointer.To, r.Tail.PagesOff = meant, off/bitstream.PageBits
		}
	}
	if at := c.Span(pointer.At, 64); c.OK() && !r.choose(AmbiguousSkipsPointer, pointer.To == start, pointer.To == c.Pos(), at) {
		r.fault(annotate.Finding{
			Rule:     PointerRule,
			Span:     at,
			Stored:   uint64(pointer.To),
			Expected: uint64(start),
			Detail:   "the stream bit of the skips",
		})
	}
	if count > r.Count {
		r.fatal(annotate.Finding{Rule: SkipBeyond, Span: c.Last(), Stored: uint64(count), Expected: uint64(r.Count)})
	}
	s := new(r.NewTail(count))
	if r.judging() != nil {
		s.judge = r
		r.Scratch.follow(r.Entries, r.EntriesAt)
	}
	cursor.List(c, tailList, s)
}

// StepTail decodes a DocIDSkipData.
func StepTail(c *cursor.Cursor, s *Tail) bool {
	if s.Left == 0 {
		return false
	}
	s.Left--
	stride, from := 4*uint32(s.logC), s.Pos
	c.Open(SkipField)
	s.Doc = c.Step(s.id, s.Doc)
	docAt := c.Last()
	s.Pos += int64(c.Compressed(SkipOffsetDelta, DistanceBits(s.logC)))
	posAt := c.Last()
	if c.Bits(isDefaultSkip, 1) == 0 {
		stride = c.Bits(skipEntries, Log2(stride))
	}
	s.Entry += uint64(stride)
	c.Close()
	c.Describe(func() string { return fmt.Sprintf("skip to entry %d · document %d", s.Entry, s.Doc) })
	c.Point("", bitstream.FileBit(s.Pos))
	if s.judge != nil && c.OK() {
		s.judge.checkTailSkip(s, from, docAt, posAt)
	}
	return true
}

func (r *Reader) checkTailSkip(s *Tail, from int64, docAt, posAt annotate.Span) {
	if s.Entry >= uint64(r.Count) {
		r.fatal(annotate.Finding{Rule: SkipBeyond, Span: r.Cursor.Since(docAt.Start), Stored: s.Entry, Expected: uint64(r.Count)})
		return
	}
	pos, before, own := r.Scratch.find(r.Cursor, uint32(s.Entry))
	if s.posDrift.changes(uint64(s.Pos), uint64(pos)) {
		r.fault(annotate.Finding{Rule: SkipDistance, Span: posAt, Stored: uint64(s.Pos - from), Expected: uint64(max(pos-from, 0))})
	}
	doc := own
	if r.Second.Has(AmbiguousSkipDoc) {
		doc = before
	}
	drifting := s.docDrift != 0
	if (drifting || !r.choose(AmbiguousSkipDoc, s.Doc == own, s.Doc == before, docAt)) && s.docDrift.changes(s.Doc, doc) {
		r.fault(annotate.Finding{Rule: SkipTarget, Span: docAt, Stored: s.Doc, Expected: doc})
	}
}
