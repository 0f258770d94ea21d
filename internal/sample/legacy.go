package sample

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
)

// LegacyIndex returns a content index in the manner of Index Server, version
// 0x20, and its words in order: at most n of the demo's, in upper case. It has
// no page signatures. The layout of its postings is not public, so seeded noise
// stands for them.
func LegacyIndex(seed uint64, n int) (file []byte, words []string) {
	for word := range invert(parseDocuments(Master, masterText)).terms {
		words = append(words, strings.ToUpper(word))
	}
	slices.Sort(words)
	words = words[:min(max(n, 0), len(words))]

	var w BitWriter
	var previous []byte
	r := seeded(seed, 'l')
	for _, word := range words {
		start, key := w.Len(), appendUTF16([]byte{0}, binary.BigEndian, word)
		w.Bits(0, linkBits)
		w.Key(previous, key)
		w.Pid(PidBody)
		for range 2 + r.below(6) {
			w.Bits(uint32(r.next()), 17)
		}
		w.Patch(start, uint32(w.Len()-start), linkBits)
		previous = key
	}
	w.Bits(0, linkBits)
	w.Key(previous, bytes.Repeat([]byte{0xFF}, len(maxKey)))
	w.Pid(PidBody)
	file = w.Raw()
	return append(file, make([]byte, -len(file)&(PageSize-1))...), words
}

// LegacyTable returns an index table in the manner of the Indexing Service,
// version 0x3B: checksummed records of 32 bytes, with their version at byte 10.
func LegacyTable() *Storage {
	const version = 0x3B
	s := &Storage{Version: version, Primary: 1}
	s.Fixed(indexRecord(itPartition, version, 0, noIndex, 0))
	s.Fixed(indexRecord(itAvdlLog, version, 0x10007, noIndex, 0))
	s.Fixed(indexRecord(itMaster, version, 0x10001, 0x10001, 40))
	s.Fixed(indexRecord(itDeleted, version, 0x10002, 0xFFFF0000, 0))
	return s
}
