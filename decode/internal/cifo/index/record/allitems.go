package record

import (
	"iter"
	"math/bits"
	"strconv"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// bitmap is the state of the list of the DWORDs of an AllItems bitmap.
type bitmap struct {
	lows      []byte // the low bytes that the mask has set; never changed
	at, size  int64
	base      int64 // the bit that stands for the first of them
	documents int64
	last      uint64
	used      [4]uint64 // the low bytes that documents have
	visit     func(format.Posting) bool
}

var bitmapList = &cursor.Sequence[bitmap]{Noun: "DWORDs", Step: stepBitmap}

// allItems decodes the AllItems of a record with pid 0x7FFEFFC9.
func (r *Reader) allItems() {
	c := r.Cursor
	malformed := func(span annotate.Span, detail string) {
		r.fault(annotate.Finding{Rule: AllItemsRule, Span: span, Detail: detail})
	}
	s := &bitmap{base: 1, visit: r.Visit}
	c.Open(allItemsField)
	if c.Bits(AllItemsVersion, 4) != 0 {
		malformed(c.Last(), "its version is not 0")
	}
	mask := c.Span(c.Pos(), 256)
	for low := int64(0); low < 256; low += 32 {
		word := c.Bits(docIDMask, 32)
		c.Describe(func() string { return "low bytes " + listOf(setBits(word, 32, low)) })
		for bit := range setBits(word, 32, low) {
			s.lows = append(s.lows, byte(bit))
		}
	}
	s.size = int64(c.Bits(bitmapSize, 32))
	sizeAt := c.Last()
	c.Align(alignment, 32)
	if s.size > r.bound-c.Pos() {
		Overran(c, r.Start, r.Link)
	}
	if len(s.lows) > 0 && c.OK() && c.Left() >= s.size {
		// The size follows from the highest document, whose bit tells the two readings apart.
		end := c.Look(c.Pos()+max(s.size-2, 0), 2)
		first := end&1 == 1 && c.Look(c.Pos(), 1) == 0
		if s.size < 2 || !r.choose(AmbiguousBitmapBase, first, end == 2, sizeAt) {
			malformed(sizeAt, "its bitmap does not end with a document")
		}
		if end == 2 {
			s.base = 0
		}
	}
	cursor.List(c, bitmapList, s)
	c.Close()
	c.Describe(func() string { return words.Count(s.documents, "document") })

	if used := bits.OnesCount64(s.used[0]) + bits.OnesCount64(s.used[1]) +
		bits.OnesCount64(s.used[2]) + bits.OnesCount64(s.used[3]); used != len(s.lows) {
		malformed(mask, "its mask has a low byte that no document has")
	}
	if s.last > r.docLimit() {
		r.fault(annotate.Finding{Rule: DocRange, Span: c.Last(), Stored: s.last, Expected: r.docLimit()})
	}
}

func stepBitmap(c *cursor.Cursor, s *bitmap) bool {
	if s.at == s.size {
		return false
	}
	at, n := s.at, uint(min(s.size-s.at, 32))
	s.at += int64(n)
	word := c.Bits(docIDBitmap, n)
	c.Describe(func() string { return "documents " + listOf(s.documentsOf(word, n, at)) })
	for doc := range s.documentsOf(word, n, at) {
		s.documents, s.last = s.documents+1, uint64(doc)
		s.used[doc>>6&3] |= 1 << (doc & 63)
		if s.visit != nil && !s.visit(format.Posting{Doc: uint32(doc), Span: c.Last()}) {
			c.Fail()
			break
		}
	}
	return true
}

// documentsOf yields the documents of n bits of the bitmap, from bit at on.
func (s *bitmap) documentsOf(word uint32, n uint, at int64) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for bit := range setBits(word, n, at-s.base) {
			if perBlock := int64(len(s.lows)); bit >= 0 && perBlock > 0 && !yield(bit/perBlock*256+int64(s.lows[bit%perBlock])) {
				return
			}
		}
	}
}

// setBits yields the numbers of the set ones among n bits, the top one being first.
func setBits(word uint32, n uint, first int64) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for rest := word << (32 - n); rest != 0; {
			i := bits.LeadingZeros32(rest)
			rest &^= 1 << 31 >> i
			if !yield(first + int64(i)) {
				return
			}
		}
	}
}

func listOf(numbers iter.Seq[int64]) string {
	var words []string
	for n := range numbers {
		words = append(words, strconv.FormatInt(n, 10))
	}
	if len(words) == 0 {
		return "(none)"
	}
	return strings.Join(words, ", ")
}
