package sample

import (
	"encoding/binary"
	"slices"
)

const (
	storageUnit    = 64 << 10 // data files and document sets are multiples of this
	userHeaderSize = 92
)

// Checksum returns the checksum of a record's data (MS-CIFO 2.2.5.1).
func Checksum(data []byte) uint32 {
	var sum, rest uint32
	for ; len(data) >= 4; data = data[4:] {
		sum += binary.LittleEndian.Uint32(data)
	}
	for _, b := range data {
		rest = rest<<8 | uint32(b)
	}
	return max(sum+rest, 1)
}

// Words returns its arguments as little-endian DWORDs.
func Words(words ...uint32) []byte { return appendWords(nil, words...) }

// Storage builds a recoverable storage (MS-CIFO 2.2.4): a header file, and the
// contents of two equal data files.
type Storage struct {
	Version    uint16
	Primary    uint32 // 0 if the .001 is the primary copy, 1 if the .002 is
	Operation  uint32 // not 0 while the secondary copy is being rewritten
	UserHeader []byte // at most 92 bytes
	Unused     int    // bytes before the first record

	records uint32
	data    []byte
}

// Plain adds a record with no checksum.
func (s *Storage) Plain(data []byte) {
	s.records++
	s.data = append(s.data, data...)
}

// Fixed adds a checksummed record of a fixed size.
func (s *Storage) Fixed(data []byte) {
	s.Plain(data)
	s.data = appendWords(s.data, Checksum(data))
}

// Variable adds a checksummed record that begins with its size.
func (s *Storage) Variable(data []byte) {
	s.data = appendWords(s.data, uint32(len(data)))
	s.Fixed(data)
}

// Header returns the .000 file.
func (s *Storage) Header() []byte {
	counts := Words(s.records, uint32(len(s.data)), uint32(s.Unused), 0)
	user := make([]byte, userHeaderSize)
	copy(user, s.UserHeader)
	return slices.Concat(Words(uint32(s.Version)<<16, 0, s.Primary, s.Operation),
		counts, counts, []byte("SHRF"), user, user, []byte("SHRI"))
}

// Data returns the .001 or .002 file, padded to a multiple of 64 KiB.
func (s *Storage) Data() []byte {
	b := make([]byte, padded(s.Unused+len(s.data)))
	copy(b[s.Unused:], s.data)
	return b
}

// padded rounds a size up to a whole, nonzero number of storage units.
func padded(size int) int {
	return max(1, (size+storageUnit-1)/storageUnit) * storageUnit
}
