package bitstream

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"cifoscope/decode/internal/cursor"
)

// A Cause is the likely reason for a page's bad signatures.
type Cause uint8

// The causes that the bytes of a page can show.
const (
	Sound Cause = iota
	Zeroed
	Foreign
	Torn
	Flipped // the signatures differ in one bit
	Shifted // bytes were inserted or removed in it
)

// Writers count their signatures up from 1, so two larger ones are not theirs.
const plausibleSignature = 1 << 24

// Diagnose reads a page and names what has most likely happened to it.
func Diagnose(src cursor.Source, page int64) Cause {
	if GridOf(src).breaks(page) {
		return Shifted
	}
	data := src.Head(page*PageBytes, PageBytes)
	if len(data) < PageBytes {
		return Sound
	}
	start, end := binary.LittleEndian.Uint32(data), binary.LittleEndian.Uint32(data[PageBytes-4:])
	cause := bySignatures(start, end)
	const sector = 512
	if cause == Flipped && (start == 0 && isZero(data[:sector]) || end == 0 && isZero(data[PageBytes-sector:])) {
		return Torn
	}
	return cause
}

func bySignatures(start, end uint32) Cause {
	switch {
	case start == 0 && end == 0:
		return Zeroed
	case start == end:
		return Sound
	case start >= plausibleSignature && end >= plausibleSignature:
		return Foreign
	case bits.OnesCount32(start^end) == 1:
		return Flipped
	}
	return Torn
}

// IsText reports whether a page holds nothing but text.
func IsText(src cursor.Source, page int64) bool {
	data := src.Head(page*PageBytes, PageBytes)
	return len(data) > 0 && !slices.ContainsFunc(data, func(b byte) bool { return b < '\t' })
}

func isZero(b []byte) bool { return bytes.Count(b, []byte{0}) == len(b) }

// wipedLike reports whether a page is wiped in the same way as another. The
// cursor is on the signatures, and may be that of a fold that starts later.
func wipedLike(c *cursor.Cursor, page int64, cause Cause) bool {
	pos := 64*page + 32
	if pos+64 > c.End() || GridOf(c.Source()).breaks(page) {
		return false
	}
	start, end := uint32(c.Look(pos, 32)), uint32(c.Look(pos+32, 32))
	start, end = bits.ReverseBytes32(start), bits.ReverseBytes32(end)
	if cause == Foreign { // noise holds a small number now and then
		return start != end && (start >= plausibleSignature || end >= plausibleSignature) && bySignatures(start, end) != Flipped
	}
	return bySignatures(start, end) == cause
}

// Wiped reports whether nothing of the page's own data is left.
func (c Cause) Wiped() bool { return c == Zeroed || c == Foreign }

// String names the cause.
func (c Cause) String() string {
	return [...]string{"sound", "zeroed pages", "foreign data",
		"a torn write", "a torn write or a damaged signature", "bytes inserted or removed"}[c]
}

func (c Cause) verb(plural bool) string {
	switch {
	case c == Zeroed && plural:
		return "are zeroed"
	case c == Zeroed:
		return "is zeroed"
	case c == Foreign && plural:
		return "are overwritten by foreign data"
	case c == Foreign:
		return "is overwritten by foreign data"
	case c == Flipped:
		return "is torn, or one bit of a signature has flipped"
	}
	return "is torn (only partly written)"
}
