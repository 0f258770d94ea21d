package xmltext

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Quote quotes text for a summary or a message, and shortens it if it is long.
func Quote(s string) string { return strconv.Quote(shorten(s)) }

// Name is Quote, but leaves a plain word unquoted.
func Name(s string) string {
	if quoted := Quote(s); len(quoted) != len(s)+2 || strings.ContainsAny(s, " ,") {
		return quoted
	}
	return s
}

// QuoteID is Quote for an identifier, which is kept whole unless it is longer
// than any URL, and then keeps both ends.
func QuoteID(s string) string {
	const end = 2048
	if runes := []rune(s); len(runes) > 2*end {
		s = string(runes[:end]) + "…" + string(runes[len(runes)-end:])
	}
	return strconv.Quote(s)
}

func shorten(s string) string { return clip(s, 200) }

// clip keeps the first characters of a text.
func clip(s string, left int) string {
	for i := range s {
		left--
		if left < 0 {
			return s[:i] + "…"
		}
	}
	return s
}

// even makes each run of white space one space, and drops those at the ends.
func even(s string) string {
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return r < utf8.RuneSelf && isSpace(byte(r)) }), " ")
}
