package sample

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
)

// The shape of the sample user stores (MS-FSSADFF 2.2).
const (
	storeHeaderSize = 1000
	storeParents    = 5
	storeIDLength   = 20
	storeNameLength = 24
	storeRecordSize = 17 + storeIDLength + storeNameLength + 12*storeParents
	maxStoreSize    = 1 << 30
)

// UserStore writes a local cache user store of about size bytes, and at least
// 4 KB. It has collision chains, deleted records, and parents that are stale
// because their group was deleted, or deleted and added again. It needs about a
// tenth of size in memory.
func UserStore(w io.Writer, seed uint64, size int64) error {
	if size > maxStoreSize {
		return fmt.Errorf("a user store of %d bytes is over the limit of 1 GiB", size)
	}
	// With as many entities as buckets, 1/e of them collide.
	s := newUserStore(principals{seed}, max(23, int(float64(size-storeHeaderSize)/storeRecordSize/1.368)))
	out := bufio.NewWriterSize(w, 64<<10)
	b := s.header()
	for slot := 0; ; slot++ {
		if _, err := out.Write(b); err != nil {
			return err
		}
		if slot == len(s.slots) {
			return out.Flush()
		}
		b = s.appendRecord(b[:0], s.slots[slot])
	}
}

type userStore struct {
	principals
	places []int32     // by entity
	slots  []storeSlot // the buckets, then the collision records
}

type storeSlot struct {
	entity int32 // plus one; 0 in an empty bucket
	next   int32 // the next slot of the chain, or 0
}

func newUserStore(p principals, entities int) *userStore {
	s := &userStore{p, make([]int32, entities), make([]storeSlot, entities, entities*3/2)}
	for i := range entities {
		slot := int32(storeHash(p.id(i)) % uint64(entities))
		if s.slots[slot].entity != 0 {
			for s.slots[slot].next != 0 {
				slot = s.slots[slot].next
			}
			s.slots[slot].next = int32(len(s.slots))
			slot, s.slots = int32(len(s.slots)), append(s.slots, storeSlot{})
		}
		s.slots[slot].entity, s.places[i] = int32(i+1), slot
	}
	return s
}

// storeHash is FNV-1 with its 32-bit constants, in 64 bits.
func storeHash(id string) uint64 {
	h := uint64(2166136261)
	for _, b := range []byte(id) {
		h = h*16777619 ^ uint64(b)
	}
	return h
}

// In each run of this many entities, a user and a group are deleted, and a group is added again.
const storeCycle = 10 * groupEvery

// recordID returns an entity's RecordID. Its members still hold the first one, i+1.
func (s *userStore) recordID(i int) uint32 {
	switch i % storeCycle {
	case 6, 2 * groupEvery:
		return 0
	case 4 * groupEvery:
		return uint32(len(s.places) + 1 + i/storeCycle)
	}
	return uint32(i + 1)
}

func (s *userStore) header() []byte {
	const version, caseSensitive = 3, 1
	var b []byte
	entities := len(s.places)
	for _, field := range []int{storeHeaderSize, version, entities + 2 + entities/storeCycle, entities, storeParents} {
		b = binary.BigEndian.AppendUint32(b, uint32(field))
	}
	b = append(b, 0, storeIDLength, 0, storeNameLength, caseSensitive)
	return append(b, make([]byte, storeHeaderSize-len(b))...)
}

func slotOffset(slot int32) uint64 { return storeHeaderSize + uint64(slot)*storeRecordSize }

func (s *userStore) appendRecord(b []byte, slot storeSlot) []byte {
	end := len(b) + storeRecordSize
	if slot.entity != 0 {
		i := int(slot.entity - 1)
		var next uint64
		if slot.next != 0 {
			next = slotOffset(slot.next)
		}
		kind := byte(1)
		if isGroup(i) {
			kind = 2
		}
		id, name := s.names(i)
		b = append(binary.BigEndian.AppendUint64(b, next), kind)
		b = binary.BigEndian.AppendUint32(b, s.recordID(i))
		b = appendField(appendField(b, id, storeIDLength), name, storeNameLength)
		for _, group := range s.groups(i) {
			b = binary.BigEndian.AppendUint64(b, slotOffset(s.places[group]))
			b = binary.BigEndian.AppendUint32(b, uint32(group+1))
		}
	}
	return append(b, make([]byte, end-len(b))...)
}

// appendField appends the length of text, then text in a field of the given size.
func appendField(b []byte, text string, size int) []byte {
	b = append(binary.BigEndian.AppendUint16(b, uint16(len(text))), text...)
	return append(b, make([]byte, size-len(text))...)
}
