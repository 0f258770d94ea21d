package storage

// HeaderSize is the size of a header file.
const HeaderSize = headerSize

// IsHeader reports whether some bytes start with a header: both its signatures,
// and a version in the form of one.
func IsHeader(b []byte) bool {
	return len(b) >= headerSize && le.Uint32(b[signature1At:]) == signature1 && le.Uint32(b[signature2At:]) == signature2 &&
		le.Uint16(b) == 0 && b[2] != 0 && b[3] == 0
}
