package record

import (
	"math"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
)

// Totals sums up the entries of a BOF or EOF record.
type Totals struct {
	Sum uint64
	// Digest weighs each length by its document. So two records agree if their
	// digests do, and the digests of records add up as their lengths do.
	Digest          uint64
	Least, Greatest uint32
	First, Last     uint32 // documents
}

// Weight scatters a document's id. Any change of one length changes a digest,
// since the weight is odd.
func Weight(doc uint32) uint64 {
	h := uint64(doc) * 0x9E3779B97F4A7C15
	return (h^h>>32)*0xD6E8FEB86659FD93 | 1
}

func (t *Totals) add(docs, lengths []uint32) {
	if t.First == 0 {
		t.First, t.Least = docs[0], math.MaxUint32
	}
	sum, digest, least, greatest := t.Sum, t.Digest, t.Least, t.Greatest
	for i, length := range lengths[:len(docs)] {
		sum, digest = sum+uint64(length), digest+uint64(length)*Weight(docs[i])
		least, greatest = min(least, length), max(greatest, length)
	}
	t.Sum, t.Digest, t.Least, t.Greatest, t.Last = sum, digest, least, greatest, docs[len(docs)-1]
}

// LongDocument stands for all lengths from it on.
const LongDocument = math.MaxUint16

// Lengths holds the lengths of the documents in one property.
type Lengths struct {
	first   uint32
	docs    []uint32 // nil if there is a cell for every id from first on
	cells   []uint16 // zero for a document that has no length
	through uint32   // nothing is known of later documents
}

const sparseCells = 3 // the room that an id and its length take

// Cells returns the room that the Lengths of a record need, in cells of two
// bytes. Where that costs little, or room is ample, every id gets a cell, which
// spares a search.
func (t *Totals) Cells(count uint32, ample bool) (cells int64, dense bool) {
	each := int64(sparseCells)
	if ample {
		each = 128
	}
	if ids := int64(t.Last-t.First) + 1; ids <= each*int64(count) {
		return ids, true
	}
	return sparseCells * int64(count), false
}

// NewLengths returns empty Lengths for a record, in at most so many cells.
func NewLengths(t *Totals, count uint32, ample bool, room int64) *Lengths {
	l := &Lengths{first: t.First, through: math.MaxUint32}
	if cells, dense := t.Cells(count, ample); dense {
		l.cells = make([]uint16, min(cells, room))
	} else {
		n := min(cells, room) / sparseCells
		l.docs, l.cells = make([]uint32, 0, n), make([]uint16, n)
	}
	return l
}

// Add takes the next entries of the record. It reports whether there was room.
func (l *Lengths) Add(docs, lengths []uint32) bool {
	for i, doc := range docs {
		cell := uint(doc - l.first)
		if l.docs != nil {
			cell = uint(len(l.docs))
		}
		if cell >= uint(len(l.cells)) {
			l.through = doc - 1
			return false
		}
		l.cells[cell] = uint16(min(lengths[i], LongDocument))
		if l.docs != nil {
			l.docs = append(l.docs, doc)
		}
	}
	return true
}

func (l *Lengths) of(doc uint32) uint32 {
	cell, found := int(doc-l.first), true
	if l.docs != nil {
		cell, found = slices.BinarySearch(l.docs, doc)
	}
	if !found || uint(cell) >= uint(len(l.cells)) {
		return 0
	}
	return uint32(l.cells[cell])
}

// bucketOf holds the bucket of each length. It is none for zero and for LongDocument.
var bucketOf = func() (table [LongDocument + 1]uint8) {
	for bucket, length := uint32(0), uint32(1); length < LongDocument; bucket++ {
		for end := min(keys.BucketBound(bucket)+1, LongDocument); length < end; length++ {
			table[length] = uint8(bucket)
		}
	}
	table[0], table[LongDocument] = noBucket, noBucket
	return table
}()

const noBucket = keys.LastBucket + 1

// A Misfit is an entry that contradicts its document's length. Doc is zero if
// there is none.
type Misfit struct {
	At          int64 // the field that holds Stored
	Bits        uint8
	Doc, Length uint32 // the length is zero if the document has none
	Stored      uint32
}

// comparison is how the entries of a record are held against lengths. One wrong
// gap shifts all ids after it, so only the first misfit of each kind counts.
type comparison struct {
	lengths *Lengths // nil if there are none, or once Place is set
	buckets bool     // they are compared too
	// Bucket is a bucket that is not that of the length. Place is a position past
	// the length, or a document that has none.
	Bucket, Place Misfit
}

// compareWith has the entries held against lengths, which may be nil.
func (s *Entries) compareWith(l *Lengths) {
	s.lengths, s.buckets = l, s.BucketBits == bucketBits
}

// fields is where the parts of an entry lie that a length bears on.
type fields struct{ id, bucket, last annotate.Span }

// compare holds an entry against its document's length. It reports whether that
// leaves nothing for the bucket to say of the positions.
func (s *Entries) compare(at fields, bucket uint32, last uint64) bool {
	if s.lengths == nil || s.Doc > uint64(s.lengths.through) {
		s.lengths = nil
		return false
	}
	length := s.lengths.of(uint32(s.Doc))
	misfit := func(span annotate.Span, stored uint64) Misfit {
		return Misfit{span.Start, uint8(span.Len), uint32(s.Doc), length, uint32(min(stored, math.MaxUint32))}
	}
	if length == 0 {
		s.Place, s.lengths = misfit(at.id, s.Doc), nil
		return true
	}
	if expected := keys.BucketOf(length); s.buckets && (bucket < expected || bucket > expected && length < LongDocument) {
		s.Bucket, s.buckets = misfit(at.bucket, uint64(bucket)), false
	}
	if min(last, LongDocument) > uint64(length) {
		s.Place, s.lengths = misfit(at.last, last), nil
	}
	return length < LongDocument
}

// runFits reports whether checkPositions would find nothing in n entries of a run.
func (s *Entries) runFits(r *Run, n uint32) bool {
	l := s.lengths
	if l != nil && l.docs == nil && s.buckets {
		return r.fitsDense(n, l.cells, l.first)
	}
	for i, last := range r.lasts[:n] {
		if l == nil {
			if last > keys.BucketBound(uint32(r.buckets[i])) && s.BucketBits == bucketBits {
				return false
			}
		} else if length := l.of(r.docs[i]); bucketOf[length] == noBucket || last > length || s.buckets && bucketOf[length] != r.buckets[i] {
			return false
		}
	}
	return true
}

func (r *Run) fitsDense(n uint32, cells []uint16, first uint32) bool {
	for i, doc := range r.docs[:n] {
		cell := uint(doc - first)
		if cell >= uint(len(cells)) || bucketOf[cells[cell]] != r.buckets[i] || r.lasts[i] > uint32(cells[cell]) {
			return false
		}
	}
	return true
}
