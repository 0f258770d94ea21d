package rebuild

import (
	"encoding/binary"
	"fmt"

	"cifoscope/internal/evidence"
)

const (
	chunkBytes  = 8 << 10
	chunkHeader = 2 // its length
)

// A store keeps chunks: the first ones in memory, the rest in a temporary file.
type store struct {
	memory   [][]byte
	inMemory int
	create   func() (*evidence.Temp, error)
	file     *evidence.Temp
	slots    uint32
	free     []uint32
	err      error // the first; a store that has one keeps nothing more
}

// put copies a chunk, whose first bytes it fills with its length, to a slot.
func (s *store) put(chunk []byte) (slot uint32) {
	binary.LittleEndian.PutUint16(chunk, uint16(len(chunk)))
	if n := len(s.free); n > 0 {
		slot, s.free = s.free[n-1], s.free[:n-1]
	} else if slot, s.slots = s.slots, s.slots+1; int(slot) < s.inMemory {
		s.memory = append(s.memory, make([]byte, chunkBytes))
	}
	if int(slot) < s.inMemory {
		copy(s.memory[slot], chunk[:chunkBytes])
		return slot
	}
	if s.file == nil && s.err == nil {
		s.file, s.err = s.create()
	}
	if s.err == nil {
		_, s.err = s.file.WriteAt(chunk[:chunkBytes], s.offset(slot))
	}
	return slot
}

func (s *store) offset(slot uint32) int64 { return (int64(slot) - int64(s.inMemory)) * chunkBytes }

// get reads the chunk in a slot into buf, which has room for one.
func (s *store) get(slot uint32, buf []byte) []byte {
	buf = buf[:chunkBytes]
	if int(slot) < s.inMemory {
		copy(buf, s.memory[slot])
	} else if s.err == nil {
		_, s.err = s.file.ReadAt(buf, s.offset(slot))
	}
	if s.err != nil {
		return buf[:chunkHeader]
	}
	return buf[:binary.LittleEndian.Uint16(buf)]
}

func (s *store) release(slot uint32) { s.free = append(s.free, slot) }

func (s *store) failure() error {
	if s.err != nil {
		return fmt.Errorf("sorting the words needs a temporary file of about twice the index's size (TMPDIR says where): %w", s.err)
	}
	return nil
}

func (s *store) close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}
