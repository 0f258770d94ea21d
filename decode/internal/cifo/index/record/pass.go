package record

import (
	"math"
	"math/bits"
	"sync"

	"cifoscope/decode/internal/cursor"
)

// Nearly all bits of a big index are sound entries. The loops here pass over runs
// of those at several times the speed of StepEntry. They raise no finding and
// make no node: a run with anything odd is left to StepEntry. Tests compare the
// two on sound and on damaged files.

const (
	runLength = 128
	// passMargin is more bits than a pass takes for a skip and an entry of under 8
	// positions.
	passMargin  = 448
	longestRest = 13 // bits after the first group, of the numbers that a pass takes
	widestID    = 23 // K
)

// A Run is the memory for a run of entries.
type Run struct {
	// Visit, if set, is told the documents and their values, as in format.Posting.
	// It returns false to stop.
	Visit func(docs, values []uint32) bool

	docs, values [runLength]uint32
	lasts        [runLength]uint32 // positions
	firsts       [runLength]uint16 // where in the block the positions start
	buckets      [runLength]uint8

	block                *cursor.Block
	at, safe             uint64 // in the block
	doc                  uint64
	metLong, usedOccSkip bool
	padding              uint64 // bits of it

	// found, if set, takes all occurrences of the run as they are read.
	found      *[mostFound]Occurrence
	foundCount uint32
}

// spareRuns serve the readings that have no memory of their own.
var spareRuns = sync.Pool{New: func() any { return new(Run) }}

// PassEntries is the Pass of the list of entries.
func PassEntries(c *cursor.Cursor, s *Entries, n int64) int64 {
	isWatched := s.N < s.careful || s.Visit != nil
	isUnusual := s.ID.K > widestID || s.hasLength || s.refusesLong || s.open || s.payload > withRank
	if s.N == s.Count || isWatched || isUnusual {
		return 0
	}
	r := s.Run
	if r == nil && s.scratch != nil {
		r = &s.scratch.run
	} else if r == nil {
		r = spareRuns.Get().(*Run)
		defer spareRuns.Put(r)
	}
	origin, ok := r.start(c)
	if !ok {
		return 0
	}
	skip, nextSkip := s.Skipping, s.nextSkip
	if s.N == nextSkip {
		nextSkip += s.Stride()
		if s.bridges != nil || s.Inline && !r.inlineSkip(s, &skip, c.Pos()) {
			return 0
		}
	}
	r.doc, r.metLong, r.usedOccSkip, r.padding = s.Doc, false, false, 0
	r.found, r.foundCount = s.roomForAll(), 0
	count := uint32(min(n, runLength, int64(min(s.Count, nextSkip)-s.N)))
	if count = r.take(s, count); count == 0 {
		return 0
	}
	docs, end := r.docs[:count], origin+int64(r.at)
	missed := s.N == s.nextSkip && s.Inline && s.N > 0 && docs[0] != s.skipsDoc
	if missed || r.doc > s.Limit || end > s.Bound || s.payload == withPositions && !s.runFits(r, count) || s.listened && !s.accept(docs) {
		s.careful = s.N + count
		return 0
	}
	if s.N == s.nextSkip && !s.Inline && s.scratch != nil {
		s.scratch.mark(c.Pos(), s.Doc, uint64(docs[0]))
	}
	if s.payload == withLength {
		s.Totals.add(docs, r.values[:count])
	}
	if s.Measure {
		s.measureRun(docs, int64(r.padding))
	}
	s.Skipping, s.nextSkip, s.N, s.Doc = skip, nextSkip, s.N+count, r.doc
	s.metLong, s.usedOccSkip = s.metLong || r.metLong, s.usedOccSkip || r.usedOccSkip
	c.Advance(uint64(end - c.Pos()))
	if r.Visit != nil && !r.Visit(docs, r.values[:count]) {
		c.Fail()
	}
	if s.Collector != nil {
		s.collectRun(c, r, count, origin)
	}
	return int64(count)
}

// measureRun adds a run that is about to be taken to the sizes.
func (s *Entries) measureRun(docs []uint32, padding int64) {
	before := uint32(s.Doc)
	for _, doc := range docs {
		extra := max(bits.Len32(doc-before-uint32(s.ID.Bias))-int(s.ID.K), 0)
		s.Sizes.IDs += int64(s.ID.K) + 1 + int64(groupBits[extra])
		before = doc
	}
	s.Sizes.Padding += padding
}

// groupBits has the size of the groups with which BitCompress holds so many more bits: 2, 3,
// 4 and so on, each with a flag.
var groupBits = func() (sizes [33]uint8) {
	held, size, next := 0, 0, 2
	for extra := range sizes {
		for ; held < extra; next++ {
			held, size = held+next, size+next+1
		}
		sizes[extra] = uint8(size)
	}
	return sizes
}()

// start takes the bits at the cursor, if there are enough. It returns where the
// block starts in the stream.
func (r *Run) start(c *cursor.Cursor) (origin int64, ok bool) {
	q, at, safe := c.Quick()
	if at >= safe || at+passMargin >= safe {
		return 0, false
	}
	block, first := q.Block(at)
	r.block, r.at, r.safe = block, at-first, min(safe-first, cursor.BlockBits)-passMargin
	return c.Pos() - int64(r.at), block != nil
}

// inlineSkip takes the skip at pos into next, if the one before leads here.
func (r *Run) inlineSkip(s *Entries, next *Skipping, pos int64) bool {
	docAt := r.at + uint64(DistanceBits(s.LogC))
	next.skipBits, next.skipsDoc = uint32(r.block.Word(r.at)>>(64-DistanceBits(s.LogC))), uint32(r.block.Word(docAt)>>(64-s.Width))
	r.at = docAt + uint64(s.Width)
	next.skipAt, next.usedWidth, next.docDrift = pos, true, 0
	last := s.Count-s.N <= s.Stride()
	return (s.N == 0 || pos-s.skipAt == int64(s.skipBits)) && (!last || next.skipBits|next.skipsDoc == 0)
}

// accept shows a run's documents to the listeners, unless one has to be named.
func (s *Entries) accept(docs []uint32) bool {
	if s.Holds != nil && s.scratch.Denied.Doc == 0 {
		for _, doc := range docs {
			if !s.Holds(doc) {
				return false
			}
		}
	}
	s.scratch.see(docs...)
	return true
}

// code decodes the BitCompress(k) at a position, and returns where it ends. That
// is zero if it is too long for a pass.
func code(b *cursor.Block, at, k uint64) (value, end uint64) {
	t := b.Word(at) >> ((56 - k) & 63)
	value, size := cursor.Short(t)
	if size == 0 {
		if value, size = b.Long(at+k, t>>8); size == 0 {
			return 0, 0
		}
	}
	return value, at + k + size
}

// take reads up to n entries, and returns how many.
func (r *Run) take(s *Entries, n uint32) (i uint32) {
	k, documented := uint64(s.ID.K), s.EntryGrammar == documentedEntry
	for ; i < n && r.at < r.safe; i++ {
		most := min(n, i+uint32(r.safe-r.at)/longestCommon)
		if documented {
			switch s.payload { //nolint:exhaustive // the others are rare
			case withPositions:
				if r.found != nil {
					i = commonEntries[collecting](r, i, most, k)
				} else {
					i = commonEntries[checking](r, i, most, k)
				}
			case withLength:
				i = r.commonLengths(i, most, k)
			case withNothing:
				i = r.commonIDs(i, most, k)
			}
		}
		if i == n || !r.anyEntry(s, i) {
			break
		}
		if r.found != nil {
			r.find(i)
		}
	}
	return i
}

// anyEntry reads entry i of a run in any grammar, unless it is odd.
func (r *Run) anyEntry(s *Entries, i uint32) bool {
	gap, at := code(r.block, r.at, uint64(s.ID.K))
	gap += s.ID.Bias
	if at == 0 || gap == 0 {
		return false
	}
	var value, last uint64
	switch s.payload { //nolint:exhaustive // a pass takes no others
	case withPositions:
		r.buckets[i] = uint8(r.block.Word(at) >> (64 - bucketBits))
		at, value, last = r.positions(s, i, at+uint64(s.BucketBits))
	case withLength:
		value, at = code(r.block, at, uint64(s.lengthK))
	case withRank:
		value, at = r.block.Word(at)>>(64-rankBits), at+rankBits
	}
	if at == 0 || last > math.MaxUint32 {
		return false
	}
	r.at, r.doc = at, r.doc+gap
	r.docs[i], r.values[i], r.lasts[i] = uint32(r.doc), uint32(value), uint32(last)
	return true
}

// positions reads entry i from its OccCount on. It returns where that ends, or
// zero, with the count and the last position.
func (r *Run) positions(s *Entries, i uint32, at uint64) (end, count, last uint64) {
	b, k := r.block, uint64(s.PositionK)
	count, at = code(b, at, uint64(s.OccCountK))
	count += uint64(s.OccCountBias)
	long := count >= longOccurrences
	if at == 0 || count == 0 || long && at+(k+longestRest)*count >= r.safe {
		return 0, 0, 0
	}
	if long && s.HasOccSkip {
		width := uint64(s.occSkipBits(uint32(count)))
		end = at + width + b.Word(at)>>(64-width)
		at += width
	}
	var padding uint64
	if long && s.HasPadding {
		padding = -at & 31
		at += padding
	}
	r.firsts[i] = uint16(at)
	if at, last = sumOfCodes(b, at, k, count); at == 0 || end != 0 && end != at {
		return 0, 0, 0
	}
	r.padding += padding
	r.metLong, r.usedOccSkip = r.metLong || long, r.usedOccSkip || end != 0 && occSkipIsAmbiguous(uint32(count))
	return at, count, last + count*uint64(s.PositionBias)
}

// passBest is the Pass of the list of best-ranked documents.
func passBest(c *cursor.Cursor, s *best, n int64) int64 {
	if s.scratch == nil || s.id.K == 0 || s.id.K > widestID {
		return 0
	}
	r := &s.scratch.run
	origin, ok := r.start(c)
	if !ok {
		return 0
	}
	b, at, doc, k, done := r.block, r.at, s.doc, uint64(s.id.K), int64(0)
	for n = min(n, int64(s.left)); done < n && at < r.safe; done++ {
		gap, size := cursor.Short(b.Word(at) >> ((56 - k) & 63))
		gap += s.id.Bias
		if size == 0 || !s.scratch.saw(doc+gap) {
			break
		}
		at, doc = at+k+size+rankBits, doc+gap
	}
	s.left, s.doc = s.left-uint32(done), doc
	c.Advance(uint64(origin + int64(at) - c.Pos()))
	return done
}
