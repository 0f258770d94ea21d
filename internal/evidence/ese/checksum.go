package ese

import "math/bits"

func headerChecksum(page []byte) uint32 {
	sum := uint32(signature)
	for at := 4; at < len(page); at += 4 {
		sum ^= le.Uint32(page[at:])
	}
	return sum
}

// hasChecksums reports whether each quarter of a page has the checksum that its header stores.
func hasChecksums(page []byte, number uint32) bool {
	size := len(page) / 4
	for i, storedAt := range [...]int{0, 40, 48, 56} {
		from := 0
		if i == 0 {
			from = 8 // past the checksum itself
		}
		if le.Uint64(page[storedAt:]) != blockChecksum(page[i*size:][:size], from, number) {
			return false
		}
	}
	return true
}

// blockChecksum returns three sums by XOR. From the top: of the inverted positions of the bits
// that are set (16 bits), of those positions (16), and of the DWORDs and the page's number (32).
func blockChecksum(block []byte, from int, number uint32) uint64 {
	var sum, positions uint64
	for at := from; at < len(block); at += 8 {
		word := le.Uint64(block[at:])
		sum ^= word
		positions ^= uint64(8*at) * uint64(bits.OnesCount64(word)&1)
	}
	for rest := sum; rest != 0; rest &= rest - 1 {
		positions ^= uint64(bits.TrailingZeros64(rest))
	}
	inverted := positions
	if bits.OnesCount64(sum)%2 == 1 {
		inverted ^= uint64(8*len(block) - 1)
	}
	return inverted<<48 | positions<<32 | uint64(uint32(sum)^uint32(sum>>32)^number)
}
