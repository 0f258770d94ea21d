package words

import (
	"strings"
	"unicode"
)

// IsPunctuation reports whether a character is no part of a word.
func IsPunctuation(r rune) bool {
	return r == 'º' || !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r) // FIXML joins words by that letter
}

// Next returns the first run of letters and digits from a byte on. If there is
// none, both are the text's length.
func Next(text string, from int) (start, end int) {
	i := strings.IndexFunc(text[from:], func(r rune) bool { return !IsPunctuation(r) })
	if i < 0 {
		return len(text), len(text)
	}
	if n := strings.IndexFunc(text[from+i:], IsPunctuation); n >= 0 {
		return from + i, from + i + n
	}
	return from + i, len(text)
}
