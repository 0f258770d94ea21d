package storage

import (
	"context"
	"math"
	"math/bits"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

const mostBlocks = 1 << 19 // that are looked up in one file: 134 million documents

// A Sparse looks up documents in a sparse array. It gives only what a block with sound
// checksums holds, and no other valid copy contradicts. It is not safe for concurrent use.
type Sparse struct {
	Files    []string         // the copies that count
	Inferred format.Parameter // what the values are, if that is inferred

	copies []*sparseCopy
}

type sparseCopy struct {
	*array
	fallback uint32           // the default, as a block would store it
	blocks   map[uint32]int64 // offsets by number; -1 for one that comes twice
	number   uint32
	body     []byte // of the block of that number, if it is loaded
}

// OpenSparse finds the blocks of the array with a stem such as CiDL0000.
func OpenSparse(ctx context.Context, folder *format.Folder, stem string) *Sparse {
	s := new(Sparse)
	for _, in := range OpenSet(folder, stem).copies() {
		d := newData(in)
		if _, other := d.otherVersion(); other || d.ignored {
			continue
		}
		s.Files = append(s.Files, in.Name)
		a, how := newArray(ctx, d)
		head := in.Head(d.start, preambleSize)
		if d.end-d.start < preambleSize || soundPreamble(head) < 3 || a.maxDocID == noDocuments {
			continue
		}
		if how.Inferred {
			s.Inferred = how
		}
		c := &sparseCopy{array: a, fallback: le.Uint32(head[12:]), blocks: map[uint32]int64{}}
		if a.field != floatRank {
			c.fallback = uint32(min(max(float64(math.Float32frombits(c.fallback)/a.unit), 0), math.MaxUint32))
		}
		c.findBlocks(ctx)
		s.copies = append(s.copies, c)
	}
	return s
}

func (s *sparseCopy) findBlocks(ctx context.Context) {
	c, end := cursor.New(ctx, s.in.Source, s.in.Whole()), min(s.end, s.in.Size)
	for at := s.start + preambleSize; at < end && len(s.blocks) < mostBlocks && ctx.Err() == nil; {
		start, length := blockPattern.find(c, at, end, 4)
		if length == 0 || start+length > end {
			return
		}
		head := peekAt(c, start, 4)
		if len(head) < 4 {
			return
		}
		number := le.Uint32(head)
		if _, twice := s.blocks[number]; twice {
			s.blocks[number] = -1
		} else {
			s.blocks[number] = start
		}
		at = start + length
	}
}

func (s *sparseCopy) stored(doc uint32) (uint32, bool) {
	if number := doc / blockDocs; s.body == nil || s.number != number {
		s.number, s.body = number, s.load(number)
	}
	if len(s.body) == 0 || doc > s.maxDocID {
		return 0, false
	}
	pair := s.body[doc%blockDocs/8*2:]
	runs := int(pair[0]) + bits.OnesCount8(pair[1]<<(7-doc%8))
	if runs == 0 {
		return s.fallback, true
	}
	return le.Uint32(s.body[bitmapsSize+4*(runs-1):]), true
}

// load returns the data of a block, or none if it is absent or contradicts itself.
func (s *sparseCopy) load(number uint32) []byte {
	at, ok := s.blocks[number]
	b := s.in.Head(at, int(blockPattern.longest))
	if !ok || blockPattern.probe(b) == 0 {
		return []byte{}
	}
	b = b[bodyAt:]
	for i, runs := 0, 0; i < bitmapsSize; i += 2 {
		if int(b[i]) != runs {
			return []byte{}
		}
		runs += bits.OnesCount8(b[i+1])
	}
	return b
}

// Value returns a document's rank or language. It returns none that equals the
// default, which also stands for documents that have been given no value.
func (s *Sparse) Value(doc uint32) (value float64, ok bool) {
	for _, c := range s.copies {
		stored, has := c.stored(doc)
		if !has {
			continue
		}
		v := float64(stored)
		switch c.field {
		case floatRank:
			v = float64(math.Float32frombits(stored))
		case scaledRank:
			v = float64(scale(stored, c.unit))
		}
		if stored == c.fallback || ok && v != value || math.IsNaN(v) || math.IsInf(v, 0) {
			return 0, false
		}
		value, ok = v, true
	}
	return value, ok
}
