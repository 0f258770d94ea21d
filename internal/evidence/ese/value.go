package ese

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"cifoscope/internal/evidence/container"
)

const encrypted = "it is encrypted"

// convert gives the bytes of a value the type of their column.
func (s *scanner) convert(c *column, b []byte) container.Value {
	v := container.Value{Kind: container.Blob, Bytes: slices.Clip(b)}
	switch {
	case c.typ.width() > 0:
		return number(c.typ, b)
	case c.typ.isText():
		v = s.text(c.codePage, b)
	}
	if c != s.deferred || v.Kind == container.Unreadable {
		return v
	}
	data := container.Bytes(bytes.Clone(v.Bytes))
	return container.Value{Kind: container.Deferred, Int: data.Size(), Opener: container.Opened(data)}
}

func number(typ columnType, b []byte) container.Value {
	if len(b) != typ.width() {
		return container.UnreadableValue("it has the wrong size for its type")
	}
	n := unsigned(b)
	switch {
	case typ == typeFloat32:
		return container.Value{Kind: container.Real, Float: float64(math.Float32frombits(uint32(n)))}
	case typ.isReal():
		return container.Value{Kind: container.Real, Float: math.Float64frombits(n)}
	case typ.isSigned():
		unused := 64 - 8*len(b)
		return container.Value{Kind: container.Integer, Int: int64(n<<unused) >> unused}
	case typ == typeBit:
		n = min(n, 1)
	case n > math.MaxInt64:
		return container.Value{Kind: container.Blob, Bytes: slices.Clip(b)}
	}
	return container.Value{Kind: container.Integer, Int: int64(n)}
}

// unsigned reads a little-endian number of up to eight bytes.
func unsigned(b []byte) (n uint64) {
	for i, c := range b {
		n |= uint64(c) << (8 * i)
	}
	return n
}

func (s *scanner) text(codePage uint32, b []byte) container.Value {
	start := len(s.scratch)
	switch {
	case codePage == 0 || codePage == 1252:
		s.scratch = appendWindows1252(s.scratch, b)
	case codePage != 1200:
		return container.UnreadableValue(fmt.Sprintf("it is text in code page %d, which is not read", codePage))
	case len(b)%2 != 0:
		return container.UnreadableValue("it is UTF-16 text with an odd number of bytes")
	default:
		s.scratch = appendUTF16(s.scratch, b)
	}
	text := s.scratch[start:]
	for len(text) > 0 && text[len(text)-1] == 0 {
		text = text[:len(text)-1]
	}
	return container.Value{Kind: container.Text, Bytes: slices.Clip(text)}
}

func appendWindows1252(to, b []byte) []byte {
	for _, c := range b {
		to = utf8.AppendRune(to, charmap.Windows1252.DecodeByte(c))
	}
	return to
}

// appendUTF16 gives U+FFFD for half a surrogate pair.
func appendUTF16(to, b []byte) []byte {
	for ; len(b) >= 2; b = b[2:] {
		r := rune(le.Uint16(b))
		if utf16.IsSurrogate(r) && len(b) >= 4 {
			if both := utf16.DecodeRune(r, rune(le.Uint16(b[2:]))); both != utf8.RuneError {
				r, b = both, b[2:]
			}
		}
		to = utf8.AppendRune(to, r)
	}
	return to
}
