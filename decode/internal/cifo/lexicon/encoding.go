package lexicon

import (
	"bytes"
	"unicode/utf8"

	textencoding "golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// An encoding is how a lexicon stores its characters.
type encoding struct {
	name  string
	codec textencoding.Encoding
	unit  int64 // bytes in a code unit
	low   int   // which of them is the lowest
	mark  int64 // bytes in the byte order mark; zero if there is none
}

var (
	utf16LE = encoding{name: "UTF-16LE", codec: unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unit: 2}
	utf16BE = encoding{name: "UTF-16BE", codec: unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), unit: 2, low: 1}
	utf32LE = encoding{name: "UTF-32LE", codec: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), unit: 4}
	utf32BE = encoding{name: "UTF-32BE", codec: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), unit: 4, low: 3}
	plain   = encoding{name: "UTF-8", codec: unicode.UTF8, unit: 1}
	western = encoding{name: "Windows-1252", codec: charmap.Windows1252, unit: 1}
)

var marks = []struct {
	bytes string
	encoding
}{{"\xFF\xFE\x00\x00", utf32LE}, {"\x00\x00\xFE\xFF", utf32BE}, {"\xFF\xFE", utf16LE}, {"\xFE\xFF", utf16BE}, {"\xEF\xBB\xBF", plain}}

// encodingOf goes by the byte order mark, and else by where the zeros lie.
func encodingOf(head []byte) encoding {
	for _, m := range marks {
		// FF FE and then zeros is a zeroed lexicon, not an empty first character.
		if bytes.HasPrefix(head, []byte(m.bytes)) && (m.unit < 4 || len(head) >= 8 && head[4+m.low] != 0) {
			m.mark = int64(len(m.bytes))
			return m.encoding
		}
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch whole := head[:bytes.LastIndexAny(head, "\r\n")+1]; {
	case zeros[0] > 2*zeros[1]:
		return utf16BE
	case zeros[1] > 0:
		return utf16LE
	case utf8.Valid(whole):
		return plain
	}
	return western
}

// standard reports whether this is the encoding that the specification demands.
func (e encoding) standard() bool { return e.name == utf16LE.name && e.mark > 0 }

func (e encoding) text(b []byte) string {
	text, _ := e.codec.NewDecoder().Bytes(b) // these decoders put U+FFFD for what they cannot read
	return string(text)
}

// isBreak reports whether b starts with CR or LF.
func (e encoding) isBreak(b []byte) bool {
	unit := b[:e.unit]
	return (unit[e.low] == '\r' || unit[e.low] == '\n') && bytes.Count(unit, []byte{0}) == len(unit)-1
}
