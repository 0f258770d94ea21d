package xmltext

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// A charset is the encoding of a file.
type charset struct {
	name     string
	encoding encoding.Encoding // nil for UTF-8
	width    int               // bytes in a code unit
	low      int               // which of them holds an ASCII character
	bom      string
}

var utf8Charset = charset{"UTF-8", nil, 1, 0, "\xEF\xBB\xBF"}

// unicodeCharsets has the longer of two marks that start alike first.
var unicodeCharsets = []charset{
	{"UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4, 0, "\xFF\xFE\x00\x00"},
	{"UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4, 3, "\x00\x00\xFE\xFF"},
	{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2, 0, "\xFF\xFE"},
	{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2, 1, "\xFE\xFF"},
	utf8Charset,
	{"UTF-8", nil, 1, 0, "ï»¿"}, // the mark, saved again as Windows-1252
}

// A reading is the charset that a file is read in, and why.
type reading struct {
	charset
	start    int64 // past the byte order mark
	source   string
	inferred bool
	doubt    annotate.Finding // about the declaration; no Rule if there is none
}

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']`)

// chooseCharset believes a byte order mark, then the width of the first
// characters, then the declaration.
func chooseCharset(src cursor.Source) reading {
	head := src.Head(0, 1024)
	r := shownCharset(head)
	match := declaredEncoding.FindSubmatchIndex(r.narrow(head[r.start:]))
	if match == nil {
		return r
	}
	name := string(r.narrow(head[r.start:])[match[2]:match[3]])
	r.doubt.Span = annotate.Bytes(r.start+int64(match[2]*r.width), int64(len(name)*r.width))
	switch width := unicodeWidth(name); {
	case width == r.width:
		if r.start == 0 {
			r.source, r.inferred = "declared", false
		}
	case width != 0 || r.start > 0 || r.width > 1:
		r.doubt.Rule = wrongEncoding
		r.doubt.Detail = fmt.Sprintf("the file declares the encoding %q, but its first bytes show %s, in which it is read", name, r.name)
		if r.start == 0 {
			r.source, r.inferred = "inferred from the first bytes, against the declaration", true
		}
	default:
		if e := codePage(name); e != nil {
			r.charset, r.source = charset{name: name, encoding: e, width: 1}, "declared"
		} else {
			r.doubt.Rule, r.doubt.Detail = unknownEncoding, strconv.Quote(name)
			r.source, r.inferred = "assumed: the declared one is unknown", true
		}
	}
	return r
}

func shownCharset(head []byte) reading {
	for _, cs := range unicodeCharsets {
		if bytes.HasPrefix(head, []byte(cs.bom)) {
			return reading{charset: cs, start: int64(len(cs.bom)), source: "from the byte order mark"}
		}
	}
	for _, cs := range unicodeCharsets {
		if text := bytes.TrimLeft(cs.narrow(head), spaces); cs.width > 1 && bytes.HasPrefix(text, []byte("<")) {
			return reading{charset: cs, source: "inferred from the first bytes", inferred: true}
		}
	}
	return reading{charset: utf8Charset, source: "the default of XML"}
}

// unicodeWidth returns the size of a code unit, or zero for a code page.
func unicodeWidth(name string) int {
	switch strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name)) {
	case "utf8":
		return 1
	case "utf16", "utf16le", "utf16be", "ucs2", "iso10646ucs2", "unicode", "unicodefffe":
		return 2
	case "utf32", "utf32le", "utf32be", "ucs4", "iso10646ucs4":
		return 4
	}
	return 0
}

// codePage returns an encoding in which the bytes of markup always are markup.
// That leaves out EBCDIC and those with shift sequences.
func codePage(name string) encoding.Encoding {
	e, _ := ianaindex.IANA.Encoding(name) // nil if unknown
	if e == nil {
		if e, _ = htmlindex.Get(name); e == nil {
			return nil
		}
	}
	const probe = "<a b='c'>\x1B$B~{"
	if got, err := e.NewDecoder().String(probe); err != nil || got != probe {
		return nil
	}
	return e
}

// narrow returns a byte for each code unit: the character if it is ASCII, and
// otherwise some byte that is not.
func (cs *charset) narrow(raw []byte) []byte {
	if cs.width == 1 {
		return raw
	}
	units := make([]byte, len(raw)/cs.width)
	for i := range units {
		unit := raw[i*cs.width:][:cs.width]
		units[i] = unit[cs.low]
		for j, b := range unit {
			if b != 0 && j != cs.low {
				units[i] = utf8.RuneSelf
			}
		}
	}
	return units
}

// whole returns the length of raw without a last character that may be cut.
func (cs *charset) whole(raw []byte) int {
	if cs.encoding != nil {
		_, n, _ := cs.encoding.NewDecoder().Transform(make([]byte, 4*len(raw)), raw, false) // stops before a cut character
		return n
	}
	for n := len(raw) - 1; n >= max(len(raw)-utf8.UTFMax, 0); n-- {
		if utf8.RuneStart(raw[n]) {
			return n
		}
	}
	return len(raw)
}

// decoder returns what first needs.
func (cs *charset) decoder() *encoding.Decoder {
	if cs.encoding == nil {
		return nil
	}
	return cs.encoding.NewDecoder()
}

// first decodes the first character of raw. Bytes that are none give
// utf8.RuneError and false.
func (cs *charset) first(d *encoding.Decoder, raw []byte) (r rune, size int, ok bool) {
	if cs.encoding == nil || cs.width == 1 && raw[0] < utf8.RuneSelf {
		r, size = utf8.DecodeRune(raw)
		return r, size, r != utf8.RuneError || size > 1
	}
	if cs.width == 2 && len(raw) >= 2 {
		r = rune(raw[cs.low]) | rune(raw[1-cs.low])<<8
		if r < 0xD800 || r > 0xDFFF {
			return r, 2, true
		}
	}
	var out [2 * utf8.UTFMax]byte
	for size = cs.width; size <= min(len(raw), 4); size += cs.width {
		if n, used, _ := d.Transform(out[:], raw[:size], false); n > 0 { // a short source only asks for more
			if r, _ = utf8.DecodeRune(out[:n]); r == utf8.RuneError {
				// Decoders give U+FFFD for what is no character, but a file may hold it too.
				if stored, err := cs.encoding.NewEncoder().Bytes(out[:utf8.RuneLen(r)]); err == nil && bytes.HasPrefix(raw, stored) {
					return r, len(stored), true
				}
				return r, cs.width, false
			}
			return r, used, true
		}
	}
	return utf8.RuneError, min(cs.width, len(raw)), false
}
