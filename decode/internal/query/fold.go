package query

import (
	"encoding/binary"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"cifoscope/decode/internal/cifo/keys"
)

// fold returns a word without its case, accents and width, as a catalog's tables have it. It
// keeps the scripts that those remove.
func fold(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return strings.ToLower(text)
	}
	isAccent := func(r rune) bool { return 0x300 <= r && r <= 0x36F } // the marks of other scripts are none
	text = strings.Map(func(r rune) rune {
		switch {
		case isAccent(r):
			return -1
		case r == '゛' || r == '゜': // as the tables leave those of half-width kana
			return r - 2
		case r == '’':
			return '\''
		}
		return r
	}, norm.NFD.String(cases.Fold().String(text)))
	var folded strings.Builder
	for _, r := range norm.NFKC.String(text) {
		if mapped := keys.Normalize(string(r), false); len(mapped) > 0 && r >= utf8.RuneSelf {
			folded.WriteString(textOf(mapped))
		} else if !isAccent(r) {
			folded.WriteRune(unicode.ToLower(r))
		}
	}
	return folded.String()
}

// textOf returns the text of a token's letters.
func textOf(letters []byte) string {
	var room [keys.MaxLen]byte
	text := room[:0]
	for ; len(letters) >= 2; letters = letters[2:] {
		r := rune(binary.BigEndian.Uint16(letters))
		if utf16.IsSurrogate(r) && len(letters) >= 4 {
			letters = letters[2:]
			r = utf16.DecodeRune(r, rune(binary.BigEndian.Uint16(letters)))
		}
		text = utf8.AppendRune(text, r)
	}
	return string(text)
}
