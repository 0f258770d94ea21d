// Package keys knows the index keys of MS-CIFO 2.2.3: what kind a key is, how
// people read it, and how text becomes one.
package keys

import (
	"bytes"
	"cmp"
	"encoding/hex"
)

// MaxLen is the length of the longest key string.
const MaxLen = 129

// A Key is a key string and a property id. Keys can be compared with == once
// Tidy has been called on them.
type Key struct {
	Buf [MaxLen]byte
	Len uint8
	// After damage, the bytes from GapFrom up to GapTo may be unknown. They are
	// zero in Buf. Both are zero if every byte is known.
	GapFrom, GapTo uint8
	// Older marks a key of Index Server, whose kinds and pids are others.
	Older bool
	Pid   uint32
}

// New returns the key with a string, of which at most MaxLen bytes count.
func New(str []byte, pid uint32) Key {
	k := Key{Pid: pid}
	k.Len = uint8(copy(k.Buf[:], str))
	return k
}

// Bytes returns the key string.
func (k *Key) Bytes() []byte { return k.Buf[:k.Len] }

// Whole reports whether every byte is known.
func (k *Key) Whole() bool { return k.GapTo == 0 }

// Known reports whether byte i is known.
func (k *Key) Known(i int) bool { return i < int(k.GapFrom) || i >= int(k.GapTo) }

// SetGap says which bytes are unknown.
func (k *Key) SetGap(from, to uint8) {
	if from >= to {
		from, to = 0, 0
	}
	k.GapFrom, k.GapTo = from, to
	clear(k.Buf[from:to])
}

// Tidy clears what longer keys have left in the buffer.
func (k *Key) Tidy() { clear(k.Buf[k.Len:]) }

// Compare orders whole keys: by string, then by pid.
func (k *Key) Compare(other *Key) int {
	return cmp.Or(bytes.Compare(k.Bytes(), other.Bytes()), cmp.Compare(k.Pid, other.Pid))
}

// Hex returns the key string in hexadecimal, with ?? for an unknown byte.
func (k *Key) Hex() string {
	digits := hex.AppendEncode(nil, k.Bytes())
	for i := 2 * int(k.GapFrom); i < 2*int(k.GapTo); i++ {
		digits[i] = '?'
	}
	return string(digits)
}

// A Kind is one of the kinds of key of MS-CIFO 2.2.3.
type Kind uint8

// The kinds of key.
const (
	Invalid Kind = iota
	Content
	BOF
	EOF
	Max
	BasicScope
	CompoundScope
	AnchorScope
)

// String returns the kind's stable name.
func (k Kind) String() string {
	return [...]string{"other", "content", "bof", "eof", "max", "scope", "compound-scope", "anchor-scope"}[k]
}

// PastEOF is above the string of the EOF keys, and so leads a directory to the last of
// them, which lists all documents.
var PastEOF = []byte{0x7E, 0xFF, 0}

var maxString = append([]byte{0x7F}, bytes.Repeat([]byte{0xFF}, MaxLen-1)...)

// Kind tells what the key is. Unknown bytes count as zeros, as those that
// start a content key are.
func (k *Key) Kind() Kind {
	first := k.Buf[0]
	switch {
	case k.Len == 0:
		return Invalid
	case k.Older:
		return k.olderKind()
	case first == 0 && k.Known(0) && k.Len == 1 && k.Pid != PidCompoundScope:
		return BOF
	case first == 0 && k.Known(0) && k.Len > 1:
		return Content
	case first == 0x7E && k.Len == 2 && k.Buf[1] == 0xFF:
		return EOF
	case first == 0x7F && bytes.Equal(k.Bytes(), maxString):
		return Max
	case k.Pid == PidCompoundScope && (k.Len == 1 && first < 0x7E || k.Len == 5 && (first == 0x7E || !k.Known(0))):
		return CompoundScope
	case k.Pid == PidScope && first == 97 && k.Len == 5:
		return AnchorScope
	case k.Pid == PidScope && (first < 0x7D || first == 0x7D && k.Len >= 6 || first == 0x7E && k.Len >= 5):
		return BasicScope
	}
	return Invalid
}
