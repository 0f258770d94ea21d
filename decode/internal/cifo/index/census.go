package index

import (
	"cmp"
	"maps"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

// MostRanked is how many terms a census ranks.
const MostRanked = 20

// A Census says what takes the space in a content index.
type Census struct {
	Properties         map[uint32]Use // of the records of tokens, by pid
	Largest, Commonest []Ranked
	Bits               Bits
}

// A Use sums up some records. Postings counts their documents.
type Use struct{ Terms, Postings, Bits int64 }

// A Ranked is one record of a token.
type Ranked struct {
	Key      keys.Key
	DocCount uint32
	Span     annotate.Span
}

// Bits divides those of the records. Keys has each record's head, Positions the counts and
// buckets too, and Skips what follows the entries. Other has the records that are no
// tokens', such as the lengths, and those that are in doubt or not decoded.
type Bits struct{ Keys, IDs, Positions, Skips, Padding, Other int64 }

// Add adds other bits to these.
func (b *Bits) Add(more Bits) {
	b.Keys += more.Keys
	b.IDs += more.IDs
	b.Positions += more.Positions
	b.Skips += more.Skips
	b.Padding += more.Padding
	b.Other += more.Other
}

func (c *Census) add(r *record.Reader, doubt bool, end int64) {
	size := end - r.Start
	if r.Kind != keys.Content || !keys.IsProperty(r.Key.Pid) {
		c.Bits.Other += size
		return
	}
	c.count(r.Key.Pid, Use{1, int64(r.Count), size})
	if doubt || r.Undecoded || r.EntriesAt == 0 {
		c.Bits.Other += size
		return
	}
	s := &r.Entries
	var inline int64
	if s.Inline && s.LogC != 0 {
		inline = (int64(r.Count) + int64(s.Stride()) - 1) / int64(s.Stride()) * int64(record.DistanceBits(s.LogC)+s.Width)
	}
	positions := s.Sizes.End - r.EntriesAt - s.Sizes.IDs - s.Sizes.Padding - inline
	c.Bits.Add(Bits{r.EntriesAt - r.Start, s.Sizes.IDs, positions, inline + end - s.Sizes.End, s.Sizes.Padding, 0})
	isLarge := len(c.Largest) < MostRanked || size > c.Largest[MostRanked-1].Span.Len
	if isCommon := len(c.Commonest) < MostRanked || r.Count > c.Commonest[MostRanked-1].DocCount; (isLarge || isCommon) && r.Key.Whole() {
		term := []Ranked{{r.Key, r.Count, r.Cursor.Span(r.Start, size)}}
		c.rank(term, term)
	}
}

func (c *Census) count(pid uint32, more Use) {
	if c.Properties == nil {
		c.Properties = map[uint32]Use{}
	}
	if use, known := c.Properties[pid]; known || len(c.Properties) < mostPids {
		c.Properties[pid] = Use{use.Terms + more.Terms, use.Postings + more.Postings, use.Bits + more.Bits}
	}
}

// Top returns the MostRanked greatest of a list, which it sorts.
func Top[T any](list []T, of func(*T) int64) []T {
	slices.SortStableFunc(list, func(a, b T) int { return cmp.Compare(of(&b), of(&a)) })
	return list[:min(len(list), MostRanked)]
}

func (c *Census) rank(large, common []Ranked) {
	c.Largest = Top(append(c.Largest, large...), func(t *Ranked) int64 { return t.Span.Len })
	c.Commonest = Top(append(c.Commonest, common...), func(t *Ranked) int64 { return int64(t.DocCount) })
}

func (c *Census) merge(next *Census) {
	for _, pid := range slices.Sorted(maps.Keys(next.Properties)) {
		c.count(pid, next.Properties[pid])
	}
	c.Bits.Add(next.Bits)
	c.rank(next.Largest, next.Commonest)
}
