// Package safe makes hostile text plain enough for a terminal or a page.
//
// Control characters (C0, DEL and C1, tabs and line feeds too), characters that
// steer the direction of text or are invisible, line and paragraph separators,
// and bytes that are not UTF-8 become visible escapes such as \x1b and \u202e.
// Everything else, backslashes included, is left alone, so escaping twice
// changes nothing.
package safe

import (
	"strconv"
	"unicode"
	"unicode/utf8"
)

// Text returns s with everything unsafe escaped. It allocates nothing if there
// is nothing to escape.
func Text(s string) string {
	if plainPrefix(s) == len(s) {
		return s
	}
	return string(Append(make([]byte, 0, len(s)+16), s))
}

// Append appends Text(s) to dst.
func Append(dst []byte, s string) []byte {
	for {
		n := plainPrefix(s)
		dst = append(dst, s[:n]...)
		if n == len(s) {
			return dst
		}
		r, size := utf8.DecodeRuneInString(s[n:])
		if r == utf8.RuneError {
			dst = append(dst, '\\', 'x', hexDigits[s[n]>>4], hexDigits[s[n]&15])
		} else {
			quoted := strconv.QuoteRuneToASCII(r)
			dst = append(dst, quoted[1:len(quoted)-1]...)
		}
		s = s[n+size:]
	}
}

const hexDigits = "0123456789abcdef"

// Unsafe reports whether a character must not reach a terminal as it is.
func Unsafe(r rune) bool {
	switch {
	case r < 0xA0:
		return r < ' ' || r > '~'
	case r == '\u2028' || r == '\u2029':
		return true
	case '\u00ae' <= r && r < '\u0600', '\u2070' <= r && r < '\ufeff':
		return false // spares most text the search below
	}
	return unicode.Is(unicode.Cf, r) // bidi controls, zero-width characters, tags
}

// plainPrefix returns the number of bytes at the start of s that need no escape.
func plainPrefix(s string) int {
	const ones = 0x0101010101010101
	rest := s
	for ; len(rest) >= 8; rest = rest[8:] {
		w := uint64(rest[0]) | uint64(rest[1])<<8 | uint64(rest[2])<<16 | uint64(rest[3])<<24 |
			uint64(rest[4])<<32 | uint64(rest[5])<<40 | uint64(rest[6])<<48 | uint64(rest[7])<<56
		if (w|(w+ones)|(w-' '*ones))&(0x80*ones) != 0 { // a byte is above '~' or below ' '
			break
		}
	}
	for i := len(s) - len(rest); i < len(s); {
		if b := s[i]; ' ' <= b && b <= '~' {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		if r == utf8.RuneError && size == 1 || Unsafe(r) {
			return i
		}
		i += size
	}
	return len(s)
}
