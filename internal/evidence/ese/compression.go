package ese

import "fmt"

// The schemes of compression, which the top five bits of the first byte name.
const (
	sevenBitASCII = 1 + iota
	sevenBitUnicode
	xpress
	scrubbed
	xpress9
	xpress10
	lz4
)

const badCompression = "its compressed bytes are malformed"

// appendDecompressed appends a value or a chunk of one, or else says why it cannot.
func appendDecompressed(to, packed []byte) (out []byte, why string) {
	if len(packed) < 2 {
		return to, badCompression
	}
	const notRead = "it is compressed with %s, which is not read"
	switch scheme := packed[0] >> 3; scheme {
	case sevenBitASCII, sevenBitUnicode:
		return appendSevenBit(to, packed, scheme == sevenBitUnicode), ""
	case xpress:
		if out, ok := appendXpress(to, packed[1:]); ok {
			return out, ""
		}
		return to, badCompression
	case scrubbed:
		return to, "the database has erased it"
	case xpress9:
		return to, fmt.Sprintf(notRead, "XPRESS9")
	case xpress10:
		return to, fmt.Sprintf(notRead, "XPRESS10")
	case lz4:
		return to, fmt.Sprintf(notRead, "LZ4")
	default:
		return to, fmt.Sprintf("it is damaged, or compressed with a scheme that is not known (%d)", scheme)
	}
}

// appendSevenBit unpacks characters of seven bits, lowest first. The first byte
// says how many bits of the last are used, less one.
func appendSevenBit(to, packed []byte, wide bool) []byte {
	count := (8*(len(packed)-2) + int(packed[0]&7) + 1) / 7
	var bits, held uint
	for rest := packed[1:]; count > 0; count-- {
		if held < 7 {
			bits |= uint(rest[0]) << held
			held, rest = held+8, rest[1:]
		}
		to = append(to, byte(bits&0x7F))
		if wide {
			to = append(to, 0)
		}
		bits, held = bits>>7, held-7
	}
	return to
}
