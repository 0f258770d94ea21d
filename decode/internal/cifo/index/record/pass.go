package record

import (
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// Nearly all bits of a big index are sound entries between two skips. The loops
// here pass over those at twice the speed of stepEntry. They raise no finding
// and make no node: at anything odd they stop, and stepEntry reads that entry.
// Tests compare the two on sound and on damaged files.

const (
	passLength = 128 // entries at a time
	// passMargin is more bits than a pass takes for an entry of under 8 positions.
	passMargin    = 384
	longestGroups = 12 // bits after the first group, of the numbers that a pass takes
)

// A pass is a run of entries.
type pass struct {
	q       cursor.Quick
	at, end uint64 // no entry may end past end
	safe    uint64
	docs    []uint32 // filled with the ids
}

func PassEntries(c *cursor.Cursor, s *Entries, n int64) int64 {
	q, start, safe := c.Quick()
	n = min(n, passLength, int64(min(s.Count, s.nextSkip)-s.N))
	if n == 0 || start+passMargin >= safe || s.Visit != nil || s.N < s.careful || s.ID.K > 23 || s.hasLength || s.refusesLong || s.open || s.Bound < c.Pos() {
		return 0
	}
	var docs *[passLength]uint32
	if s.scratch != nil {
		docs = &s.scratch.passed // which needs no clearing
	} else {
		docs = new([passLength]uint32)
	}
	p := pass{q: q, at: start, end: start + uint64(s.Bound-c.Pos()), safe: safe - passMargin, docs: docs[:n]}
	switch s.payload {
	case withPositions:
		if s.EntryGrammar == documentedEntry {
			n = passPositions[isDocumented](&p, s)
		} else {
			n = passPositions[isAnyGrammar](&p, s)
		}
	case withNothing, withLength:
		n = p.plain(s)
	default:
		return 0
	}
	if n == 0 || s.listened && !s.accept(docs[:n]) {
		return 0
	}
	s.N, s.Doc = s.N+uint32(n), uint64(docs[n-1])
	c.Advance(p.at - start)
	return n
}

// accept shows a run's documents to the listeners, unless one has to be named.
func (s *Entries) accept(docs []uint32) bool {
	if s.Holds != nil && s.scratch.Denied.Doc == 0 {
		for _, doc := range docs {
			if !s.Holds(doc) {
				s.careful = s.N + uint32(len(docs))
				return false
			}
		}
	}
	s.scratch.see(docs...)
	return true
}

func (p *pass) plain(s *Entries) int64 {
	q, at, doc, k := p.q, p.at, s.Doc, s.ID.K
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
		if s.payload == withLength && more != 0 {
			if at += uint64(s.lengthK) + 1; q.Top(at-1, 1) != 0 {
				_, more = q.Groups(at, 0)
				at += more
			}
		}
		gap += s.ID.Bias
		if doc += gap; more == 0 || gap == 0 || doc > s.Limit || at > p.end {
			return int64(n)
		}
		p.docs[n], p.at = uint32(doc), at
	}
	return int64(len(p.docs))
}

// passPositions is compiled once for each of these types. In the first form the
// widths are constants, which saves a quarter of the instructions.
type (
	isDocumented [1]struct{}
	isAnyGrammar [0]struct{}
)

func passPositions[G isDocumented | isAnyGrammar](p *pass, s *Entries) int64 {
	q, at, doc, idBits := p.q, p.at, s.Doc, s.ID.K+1
	buckets, countBits, positionBits := uint(s.BucketBits), uint(s.OccCountK)+1, uint(s.PositionK)+1
	idBias, countBias, positionBias := uint64(s.IDBias), uint64(s.OccCountBias), uint64(s.PositionBias)
	if len(*new(G)) > 0 {
		buckets, countBits, positionBits, idBias, countBias, positionBias = bucketBits, occCountK+1, PositionK+1, gapBias, 0, gapBias
	}
	headBits, countMask := buckets+countBits, uint64(1)<<countBits-1
	var noBucket uint64 // makes every bucket the last, if they are not those of 2.1.2
	if buckets != bucketBits {
		noBucket = keys.LastBucket
	}
	for n := range p.docs {
		if at >= p.safe {
			return int64(n)
		}
		t := q.Top(at, idBits)
		gap := t >> 1
		var more uint64
		if at += uint64(idBits); t&1 != 0 {
			if gap, more = q.Groups(at, gap); more == 0 {
				return int64(n)
			}
			at += more
		}
		if gap += idBias; idBias == 0 && gap == 0 {
			return int64(n)
		}
		doc += gap

		t = q.Top(at, headBits) // MaxDocIDOccBucket, and the first group of OccCount
		bound, count, skipEnd := uint64(keys.BucketBound(uint32(t>>(countBits&63)|noBucket))), t&countMask>>1, uint64(0)
		if at += uint64(headBits); t&1 != 0 {
			if count, more = q.Groups(at, count); more == 0 {
				return int64(n)
			}
			at += more
		}
		if count += countBias; count-1 >= longOccurrences-1 {
			if at, skipEnd = p.occSkip(s, at, count); at == 0 {
				return int64(n)
			}
		}
		last := count * positionBias
		for ; count > 0; count-- {
			t = q.Top(at, positionBits)
			gap = t >> 1
			if at += uint64(positionBits); t&1 != 0 {
				if gap, more = q.Groups(at, gap); more == 0 {
					return int64(n)
				}
				at += more
			}
			last += gap
		}
		if last > bound || doc > s.Limit || at > p.end || skipEnd != 0 && skipEnd != at {
			return int64(n)
		}
		p.docs[n], p.at = uint32(doc), at
	}
	return int64(len(p.docs))
}

// occSkip takes the OccSkip and the padding of a long entry. It returns where the
// positions start, or zero, and where OccSkip says that they end.
func (p *pass) occSkip(s *Entries, at, count uint64) (start, end uint64) {
	if count == 0 || at+(uint64(s.PositionK)+1+longestGroups)*count >= p.safe {
		return 0, 0
	}
	if s.metLong = true; s.HasOccSkip {
		width := s.occSkipBits(uint32(count))
		end = at + uint64(width) + p.q.Top(at, width)
		at += uint64(width)
	}
	if s.HasPadding {
		at = (at + 31) &^ 31
	}
	return at, end
}
