package keys

import (
	"bytes"
	"slices"
	"strings"
	"sync"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"
)

const (
	plainWeight = 2 // of a character without a diacritic
	// A token's accents count as unknown if it has more readings than this, or if
	// they take more bytes.
	mostReadings   = 4
	longestReading = 512
)

// A character is what one character of a text leaves in a key.
type character struct{ letters, weights string }

// characters maps what is left in a key to the character that it stands for, or to
// the choice of them. Those without a weight stand for their letters, as ß for ss.
var characters = sync.OnceValue(func() map[character]string {
	choices := map[character][]string{}
	for unit, weights := range diacritics() {
		c := character{string(normalize([]uint16{unit}, false)), string(weights)}
		choices[c] = append(choices[c], usualForm(string(rune(unit))))
	}
	table := map[character]string{}
	for c, list := range choices {
		table[c] = choice(list)
	}
	for unit, letters := range normalization() {
		if len(letters) > 2 && diacritics()[unit] == nil {
			table[character{string(letters), string(rune(plainWeight))}] = lettersText(letters)
		}
	}
	return table
})

// usualForm leaves out what a key does not keep: case, and the form of presentation.
func usualForm(text string) string {
	for _, fold := range []func(string) string{norm.NFKC.String, strings.ToLower} {
		if bytes.Equal(Normalize(fold(text), true), Normalize(text, true)) {
			text = fold(text)
		}
	}
	return text
}

func choice(list []string) string {
	if list = slices.Compact(slices.Sorted(slices.Values(list))); len(list) == 1 {
		return list[0]
	}
	return "[" + strings.Join(list, "|") + "?]"
}

func lettersText(letters []byte) string {
	var units []uint16
	for pair := range slices.Chunk(letters, 2) {
		units = append(units, uint16(pair[0])<<8|uint16(pair[1]))
	}
	return string(utf16.Decode(units))
}

// Accented returns a content key's token with the accents that its weights give
// (MS-CIFO 2.2.3.1), or nothing if it has none. Where they allow several letters or
// words it gives all, as in [đ|ƌ?]i; where they fit none, [accents?] follows the token.
func (k *Key) Accented() string {
	if k.Older || k.Kind() != Content || !bytes.Contains(k.Bytes()[1:], []byte{0, 0}) {
		return ""
	}
	token, weights := k.token(1)
	if len(weights) == 0 {
		return ""
	}
	if k.Whole() {
		a := alignment{k.Bytes()[1 : int(k.Len)-len(weights)-2], weights, map[[2]int][]string{}}
		if readings := a.from(0, 0); len(readings) > 0 && len(readings) <= mostReadings {
			if text := choice(readings); text == token {
				return ""
			} else if len(text) <= longestReading {
				return text
			}
		}
	}
	return token + "[accents?]"
}

// An alignment matches letters with weights. There is a weight for each character
// of the original, and one such as ß has become several letters.
type alignment struct {
	letters, weights []byte
	known            map[[2]int][]string
}

// from returns the readings of the rest, but at most one more than mostReadings.
func (a *alignment) from(letter, weight int) []string {
	letters, weights := a.letters[letter:], a.weights[weight:]
	if len(weights) == 0 {
		return []string{lettersText(letters)}
	}
	list, ok := a.known[[2]int{letter, weight}]
	if ok {
		return list
	}
	follow := func(text string, n, m int) {
		for _, rest := range a.from(letter+n, weight+m) {
			if len(list) <= mostReadings && !slices.Contains(list, text+rest) {
				list = append(list, text+rest)
			}
		}
	}
	const mostLetterBytes, mostWeights = 6, 2 // of one character
	for n := 2; n <= min(len(letters), mostLetterBytes); n += 2 {
		for m := 1; m <= min(len(weights), mostWeights); m++ {
			if text, ok := characters()[character{string(letters[:n]), string(weights[:m])}]; ok {
				follow(text, n, m)
			}
		}
	}
	if weights[0] == plainWeight && len(letters) >= 2 {
		if len(letters) >= 4 && len(weights) > 1 && utf16.IsSurrogate(rune(letters[0])<<8) && weights[1] == plainWeight {
			follow(lettersText(letters[:4]), 4, 2)
		} else {
			follow(lettersText(letters[:2]), 2, 1)
		}
	}
	a.known[[2]int{letter, weight}] = list
	return list
}
