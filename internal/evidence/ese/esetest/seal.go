package esetest

import "math/bits"

// Page returns the bytes of a page within a file.
func Page(file []byte, number uint32) []byte {
	size := int(le.Uint32(file[236:]))
	return file[(int(number)+1)*size:][:size]
}

// SealHeader gives the first or second page of a file its checksum.
func SealHeader(page []byte) {
	var sum uint32
	for at := 8; at < len(page); at += 4 { // the signature and the seed cancel out
		sum ^= le.Uint32(page[at:])
	}
	le.PutUint32(page, sum)
}

// Seal gives a page its checksums, for the number that it stores.
func Seal(page []byte) {
	number, size := le.Uint32(page[64:]), len(page)/4
	for i := 1; i < 4; i++ {
		le.PutUint64(page[32+8*i:], checksum(page[i*size:][:size], number))
	}
	clear(page[:8])
	le.PutUint64(page, checksum(page[:size], number))
}

func checksum(block []byte, number uint32) uint64 {
	sum, code, last := number, uint32(0), uint32(8*len(block)-1)
	for at := 0; at < len(block); at += 4 {
		word := le.Uint32(block[at:])
		sum ^= word
		for ; word != 0; word &= word - 1 {
			bit := uint32(8*at + bits.TrailingZeros32(word))
			code ^= (last-bit)<<16 | bit
		}
	}
	return uint64(code)<<32 | uint64(sum)
}
