package index

import (
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/keys"
)

// Nearly all bits of a big index are sound entries between two skips. The loops
// here pass over those at twice the speed of stepEntry. They raise no finding
// and make no node: at anything odd they stop, and stepEntry reads that entry.
// Tests compare the two on sound and on damaged files.

const (
	passLength = 128 // entries at a time
	// passMargin is more bits than a pass takes for an entry of under 8 positions.
	passMargin = 256
	longestGap = 20 // bits, of the positions that a pass takes
)

// A pass is a run of entries.
type pass struct {
	q       cursor.Quick
	at, end uint64 // no entry may end past end
	safe    uint64
	docs    []uint32 // filled with the ids
}

func passEntries(c *cursor.Cursor, s *entries, n int64) int64 {
	q, start, safe := c.Quick()
	n = min(n, passLength, int64(min(s.count, s.nextSkip)-s.n))
	if n == 0 || start+passMargin >= safe || s.visit != nil || s.n < s.careful || s.k > 23 || s.bound < c.Pos() {
		return 0
	}
	var docs [passLength]uint32
	p := pass{q: q, at: start, end: start + uint64(s.bound-c.Pos()), safe: safe - passMargin, docs: docs[:n]}
	switch s.shape {
	case withPositions:
		n = p.positions(s)
	case withNothing, withLength:
		n = p.plain(s)
	default:
		return 0
	}
	if n == 0 || s.listened && !s.accept(docs[:n]) {
		return 0
	}
	s.n, s.doc = s.n+uint32(n), uint64(docs[n-1])
	c.Advance(p.at - start)
	return n
}

// accept shows a run's documents to the listeners, unless one has to be named.
func (s *entries) accept(docs []uint32) bool {
	if s.holds != nil && s.aids.stranger.Doc == 0 {
		for _, doc := range docs {
			if !s.holds(doc) {
				s.careful = s.n + uint32(len(docs))
				return false
			}
		}
	}
	s.aids.see(docs...)
	return true
}

func (p *pass) plain(s *entries) int64 {
	q, at, doc, k := p.q, p.at, s.doc, s.k
	for n := range p.docs {
		if at >= p.safe {
			return int64(n)
		}
		t := q.Top(at, k+1)
		gap, more := t>>1, uint64(1)
		if at += uint64(k) + 1; t&1 != 0 {
			gap, more = q.Groups(at, gap)
			at += more
		}
		if s.shape == withLength && more != 0 {
			if at += 8; q.Top(at-1, 1) != 0 {
				_, more = q.Groups(at, 0)
				at += more
			}
		}
		if doc += gap + 1; more == 0 || doc > s.limit || at > p.end {
			return int64(n)
		}
		p.docs[n], p.at = uint32(doc), at
	}
	return int64(len(p.docs))
}

func (p *pass) positions(s *entries) int64 {
	q, at, doc, k := p.q, p.at, s.doc, s.k
	for n := range p.docs {
		if at >= p.safe {
			return int64(n)
		}
		t := q.Top(at, k+1)
		gap := t >> 1
		var more uint64
		if at += uint64(k) + 1; t&1 != 0 {
			if gap, more = q.Groups(at, gap); more == 0 {
				return int64(n)
			}
			at += more
		}
		doc += gap + 1

		t = q.Top(at, 11) // MaxDocIDOccBucket, and the first group of OccCount
		bound, count, skipEnd := uint64(keys.BucketBound(uint32(t>>4))), t>>1&7, uint64(0)
		if at += 11; t&1 != 0 {
			if at, count, skipEnd = p.occSkip(s, at, count); at == 0 {
				return int64(n)
			}
		}
		if count == 0 {
			return int64(n)
		}
		last := count
		for ; count > 0; count-- {
			t = q.Top(at, 8)
			gap = t >> 1
			if at += 8; t&1 != 0 {
				if gap, more = q.Groups(at, gap); more == 0 {
					return int64(n)
				}
				at += more
			}
			last += gap
		}
		if last > bound || doc > s.limit || at > p.end || skipEnd != 0 && skipEnd != at {
			return int64(n)
		}
		p.docs[n], p.at = uint32(doc), at
	}
	return int64(len(p.docs))
}

// occSkip takes the rest of a large OccCount, its OccSkip and the padding. It
// returns where the positions start, or zero, and where they should end.
func (p *pass) occSkip(s *entries, at, first uint64) (start, count, end uint64) {
	count, more := p.q.Groups(at, first)
	if at += more; more == 0 || count < 8 || at+longestGap*count >= p.safe {
		return 0, 0, 0
	}
	width := s.occSkipBits(uint32(count))
	size := p.q.Top(at, width)
	at += uint64(width)
	return (at + 31) &^ 31, count, at + size
}
