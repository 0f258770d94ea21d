package weights

import (
	"bytes"
	"encoding/binary"
	"strings"
)

// LongestValue is the size in bytes at which the key of a whole value is cut, its pid included.
const LongestValue = 1664

const pidBytes = 2

var digitRun = []byte{0x0D, 0x02}

// Value returns the text of a whole value. Unlike a word's, its key packs each run of digits,
// and lists its hyphens and apostrophes at the end. One that has been cut ends in "…".
func Value(key []byte) (string, Doubt) {
	isCut := len(key) >= LongestValue-pidBytes
	type item struct{ place, end int } // half its offset in the key, and its end in the text
	var (
		text  []byte
		items []item
		doubt Doubt
	)
	rest := key
	for len(rest) > 0 && rest[0] != 1 {
		digits, length := readDigits(rest)
		if isCut && length == 0 && (len(rest) == 1 || bytes.HasPrefix(rest, digitRun)) {
			rest = nil
			break
		}
		if length > 0 {
			text = append(text, digits...)
		} else {
			length = min(len(rest), 2)
			var more Doubt
			text, more = AppendWord(text, rest[:length])
			doubt |= more
		}
		items = append(items, item{(len(key) - len(rest)) / 2, len(text)})
		rest = rest[length:]
	}
	var whole strings.Builder
	done := 0
	for place, character := range droppedCharacters(rest) {
		for len(items) > 0 && items[0].place < place {
			whole.Write(text[done:items[0].end])
			done = items[0].end
			items = items[1:]
		}
		whole.WriteString(character)
	}
	whole.Write(text[done:])
	if isCut {
		whole.WriteString("…")
	}
	return whole.String(), doubt
}

// readDigits reads a packed run of digits, and returns its length in the key. That is zero if there is none.
func readDigits(key []byte) (digits []byte, length int) {
	const bias, noZeros = 0x22, 0xFE
	if !bytes.HasPrefix(key, digitRun) || len(key) < 4 || key[2] < 2 {
		return nil, 0
	}
	count := int(key[2]) - 2
	length = 3 + (count+1)/2 + 1
	if length > len(key) || key[length-1] > noZeros {
		return nil, 0
	}
	for _, packed := range key[3 : length-1] {
		packed -= bias
		if packed>>4 > 9 || packed&15 > 9 {
			return nil, 0
		}
		digits = append(digits, '0'+packed>>4, '0'+packed&15)
	}
	zeros := bytes.Repeat([]byte{'0'}, int(noZeros-key[length-1]))
	return append(zeros, digits[count%2:]...), length
}

// droppedCharacters yields the places and the characters that the end of a key lists.
func droppedCharacters(end []byte) func(yield func(int, string) bool) {
	const sections, entry = 4, 4
	return func(yield func(int, string) bool) {
		parts := bytes.SplitN(end, []byte{1}, sections+1)
		if len(parts) <= sections {
			return
		}
		for list := parts[sections]; len(list) >= entry-1; list = list[min(entry, len(list)):] {
			character := "\uFFFD"
			switch list[2] {
			case 0x82:
				character = "-"
			case 0x80:
				character = "'"
			}
			if !yield(0xFFFF-int(binary.BigEndian.Uint16(list)), character) {
				return
			}
		}
	}
}
