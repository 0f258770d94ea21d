package windows

import (
	"errors"
	"math/bits"
	"slices"
)

const (
	denseIDs   = 1 << 26 // real ids are far below
	mostSparse = 1 << 20
)

// ErrTooManyIDs says that a set has met its limit.
var ErrTooManyIDs = errors.New("the index has more documents than can be listed")

// IDs gathers a set of document ids.
type IDs struct {
	dense  []uint64
	sparse map[uint32]bool
	isFull bool
}

// Add adds some ids.
func (s *IDs) Add(ids ...uint32) {
	for _, id := range ids {
		word := int(id / 64)
		if word >= len(s.dense) && !s.grow(id) {
			continue
		}
		s.dense[word] |= 1 << (id % 64)
	}
}

// grow reports whether there is now a bit for an id. If not, it has kept it otherwise.
func (s *IDs) grow(id uint32) bool {
	if id < denseIDs {
		s.dense = append(s.dense, make([]uint64, int(id/64)+1-len(s.dense))...)
		return true
	}
	if s.sparse == nil {
		s.sparse = map[uint32]bool{}
	}
	s.isFull = s.isFull || len(s.sparse) == mostSparse
	if !s.isFull {
		s.sparse[id] = true
	}
	return false
}

// Has reports whether an id has been added.
func (s *IDs) Has(id uint32) bool {
	if word := int(id / 64); word < len(s.dense) {
		return s.dense[word]>>(id%64)&1 == 1
	}
	return id >= denseIDs && s.sparse[id]
}

// Len counts the ids.
func (s *IDs) Len() int {
	count := len(s.sparse)
	for _, word := range s.dense {
		count += bits.OnesCount64(word)
	}
	return count
}

// Sorted returns the ids, if they fit in the room that is left, and takes them from that.
func (s *IDs) Sorted(room *int) (ids []uint32, _ error) {
	count := s.Len()
	*room -= count
	if s.isFull || *room < 0 {
		return nil, ErrTooManyIDs
	}
	ids = make([]uint32, 0, count)
	for i, word := range s.dense {
		for ; word != 0; word &= word - 1 {
			ids = append(ids, uint32(64*i+bits.TrailingZeros64(word)))
		}
	}
	dense := len(ids)
	for id := range s.sparse {
		ids = append(ids, id)
	}
	slices.Sort(ids[dense:])
	return ids, nil
}
