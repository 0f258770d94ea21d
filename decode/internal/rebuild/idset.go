package rebuild

import (
	"iter"
	"maps"
	"math/bits"
	"slices"

	"cifoscope/decode/internal/cifo/index/record"
)

// An idSet has a bit for each document id, by the id divided by 64.
type idSet map[uint32]uint64

// mostWords bounds an idSet, which only a hostile index fills.
const mostWords = 1 << 18

func (s *idSet) add(word uint32, set uint64) {
	if *s == nil {
		*s = idSet{}
	}
	if old := (*s)[word]; old|set != old && (old != 0 || len(*s) < mostWords) {
		(*s)[word] = old | set
	}
}

// takeFrom moves the documents that pass a test out of a collection.
func (s *idSet) takeFrom(c *record.Collection, test func(doc uint32) bool) {
	var n int
	var word uint32
	var set uint64
	for i, o := range c.Occurrences {
		if !test(o.Doc) {
			c.Occurrences[n] = o
			if i < len(c.Fields) {
				c.Fields[n] = c.Fields[i]
			}
			n++
			continue
		}
		if o.Doc/64 != word {
			s.add(word, set)
			word, set = o.Doc/64, 0
		}
		set |= 1 << (o.Doc % 64)
	}
	s.add(word, set)
	c.Occurrences, c.Fields = c.Occurrences[:n], c.Fields[:min(n, len(c.Fields))]
}

// all yields the ids in order.
func (s *idSet) all() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for _, word := range slices.Sorted(maps.Keys(*s)) {
			for set := (*s)[word]; set != 0; set &= set - 1 {
				if !yield(64*word + uint32(bits.TrailingZeros64(set))) {
					return
				}
			}
		}
	}
}
