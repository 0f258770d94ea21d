package userstore

import (
	"bytes"
	"fmt"
	"math"

	"cifoscope/annotate"
)

const (
	mostFilterWords = 1 << 20 // 8 MiB in each of a sieve's two filters
	suspectsPerPass = 1 << 17
)

// A sieve finds records that share a key, in bounded memory. A first pass notes
// the hashes that may occur twice, and only their records are compared.
type sieve struct {
	hash func(e entry) uint64
	// compare flags record i if it does share its key with the earlier one.
	compare func(i int64, e entry, earlier int64)

	seen, again []uint64
	suspects    uint64
}

// duplicates returns the sieves for RecordIDs and for EntityIDs.
func (v *tableCheck) duplicates() []*sieve {
	sieves := []*sieve{
		{hash: func(e entry) uint64 { return e.id }, compare: v.compareRecordIDs},
		{hash: func(e entry) uint64 { return hash(e.key, v.caseSensitive) }, compare: v.compareEntityIDs},
	}
	words := min(v.records/2+1, mostFilterWords)
	for _, s := range sieves {
		s.seen, s.again = make([]uint64, words), make([]uint64, words)
	}
	return sieves
}

// slot returns a record's well-mixed hash, and its bits in a filter.
func (s *sieve) slot(e entry) (h, word, mask uint64) {
	const odd = 0x9E3779B97F4A7C15
	h = s.hash(e) * odd
	h = (h ^ h>>32) * odd
	return h, h >> 32 * uint64(len(s.seen)) >> 32, 1<<(h>>26&63) | 1<<(h>>20&63) | 1<<(h>>14&63) | 1<<(h>>8&63)
}

func (s *sieve) note(e entry) {
	_, word, mask := s.slot(e)
	if s.seen[word]&mask == mask && s.again[word]&mask != mask {
		s.again[word] |= mask
		s.suspects++
	}
	s.seen[word] |= mask
}

func (v *tableCheck) sift(s *sieve) {
	passes := (s.suspects + suspectsPerPass - 1) / suspectsPerPass
	for pass := range passes {
		first := map[uint64]int64{}
		for i, e := range v.entries(0, v.records) {
			h, word, mask := s.slot(e)
			if e.id == 0 || s.again[word]&mask != mask || h&math.MaxUint32%passes != pass {
				continue
			}
			if earlier, ok := first[h]; ok {
				s.compare(i, e, earlier)
			} else {
				first[h] = i
			}
		}
	}
}

func (v *tableCheck) compareRecordIDs(i int64, e entry, earlier int64) {
	if v.givenOut(e.id) {
		v.c.Report(annotate.Finding{
			Rule:   duplicateID,
			Span:   annotate.Bytes(v.offset(i)+recordIDAt, 4),
			Stored: e.id,
			Detail: fmt.Sprintf("%s at 0x%X and %s at 0x%X",
				v.lookUp(v.c, earlier).title(), v.offset(earlier), v.lookUp(v.c, i).title(), v.offset(i)),
		})
	}
}

func (v *tableCheck) compareEntityIDs(i int64, e entry, earlier int64) {
	other := v.read(v.c, earlier, v.buf)
	if bytes.Equal(e.key, other.key) || !v.caseSensitive && bytes.Equal(bytes.ToLower(e.key), bytes.ToLower(other.key)) {
		v.c.Report(annotate.Finding{Rule: duplicateEntity, Span: annotate.Bytes(v.offset(i)+idAt, int64(len(e.key))),
			Detail: fmt.Sprintf("%s with RecordID %d at 0x%X, and %s with RecordID %d at 0x%X",
				v.lookUp(v.c, earlier).title(), other.id, v.offset(earlier), v.lookUp(v.c, i).title(), e.id, v.offset(i))})
	}
}
