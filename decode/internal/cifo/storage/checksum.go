package storage

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

var le = binary.LittleEndian

// sum adds up a Data field as MS-CIFO 2.2.5.1 does: little-endian DWORDs, then
// any remaining bytes as one big-endian number.
func sum(data []byte) uint32 {
	var total, rest uint32
	for ; len(data) >= 4; data = data[4:] {
		total += le.Uint32(data)
	}
	for _, b := range data {
		rest = rest<<8 | uint32(b)
	}
	return total + rest
}

// checksum is never zero, so that zeroed bytes are no record.
func checksum(data []byte) uint32 { return max(sum(data), 1) }

// sound reports whether a Data field is followed by its checksum, and no more.
func sound(record []byte) bool {
	n := len(record) - 4
	return n > 0 && checksum(record[:n]) == le.Uint32(record[n:])
}

// oneBitOff reports whether a single flipped bit would explain a bad checksum.
func oneBitOff(record []byte) bool {
	n := len(record) - 4
	if n <= 0 || isZero(record[:n]) {
		return false
	}
	difference := sum(record[:n]) - le.Uint32(record[n:])
	return bits.OnesCount32(difference) == 1 || bits.OnesCount32(-difference) == 1
}

func isZero(b []byte) bool { return bytes.Count(b, []byte{0}) == len(b) }
