// Package weights turns the keys of Windows Search 10 and 11, which are the primary weights
// of Windows' sort keys, into text and back. Case, accents, hyphens and apostrophes have none.
package weights

import (
	_ "embed"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// MostInWord is how many weights the key of a word has at most.
const MostInWord = 64

// A Doubt says which of a text's characters real databases do not confirm.
type Doubt uint8

// The doubts, which may be combined.
const (
	Unconfirmed Doubt = 1 << iota // a letter is known only from the table of weights
	Unknown                       // a weight or a letter is in no table
)

// confirmed has the weights that real databases show: a first byte, the characters, and the second byte of each.
var confirmed = []struct {
	first               uint16
	characters, seconds string
}{
	{0x0E, "abcdefghijklm", "\x02\x09\x0a\x1a\x21\x23\x25\x2c\x32\x35\x36\x48\x51"},
	{0x0E, "nopqrstuvwxyz", "\x70\x7c\x7e\x89\x8a\x91\x99\x9f\xa2\xa4\xa6\xa7\xa9"},
	{0x0D, "0123456789", "\x03\x1a\x1c\x1e\x20\x22\x24\x26\x28\x2a"},
	{0x07, " \t\n\r!\"#$%&()*,./", "\x02\x05\x06\x09\x1c\x1d\x1f\x21\x23\x25\x27\x2a\x2d\x2f\x33\x35"},
	{0x07, ":;?@[\\]^_`{|}~€", "\x37\x3a\x3c\x3e\x3f\x41\x42\x43\x44\x48\x4a\x4c\x4e\x50\xa9"},
	{0x08, "+<=>", "\x03\x0e\x12\x14"},
	{0x0A, "©", "\x07"},
}

// listed has a weight and a letter on each line. The first letter of a weight is its plain form.
//
//go:embed sort-weights.tsv
var listed string

type table struct {
	letters [1 << 16]uint16 // by weight
	sure    [1 << 16]bool
	weights map[rune]uint16
}

var tables = sync.OnceValue(func() *table {
	t := &table{weights: map[rune]uint16{}}
	add := func(weight uint16, letter rune) {
		if t.letters[weight] == 0 {
			t.letters[weight] = uint16(unicode.ToLower(letter))
		}
		t.weights[letter] = weight
	}
	for _, row := range confirmed {
		for i, letter := range []rune(row.characters) {
			weight := row.first<<8 | uint16(row.seconds[i])
			add(weight, letter)
			t.sure[weight] = true
		}
	}
	for line := range strings.Lines(listed) {
		weight, _ := strconv.ParseUint(line[:4], 16, 16) // a test reads the whole table
		letter, _ := strconv.ParseUint(line[5:9], 16, 16)
		add(uint16(weight), rune(letter))
	}
	return t
})

// AppendWord appends the text of a key that is only weights. One that is not known reads like [w9E21].
func AppendWord(text, key []byte) ([]byte, Doubt) {
	t := tables()
	var doubt Doubt
	for ; len(key) >= 2; key = key[2:] {
		weight := binary.BigEndian.Uint16(key)
		letter := t.letters[weight]
		switch {
		case letter == 0:
			text = fmt.Appendf(text, "[w%04X]", weight)
			doubt |= Unknown
			continue
		case !t.sure[weight]:
			doubt |= Unconfirmed
		}
		text = utf8.AppendRune(text, rune(letter))
	}
	if len(key) > 0 {
		return fmt.Appendf(text, "[w%02X]", key[0]), doubt | Unknown
	}
	return text, doubt
}

// Word returns the text of a key that is only weights.
func Word(key []byte) (string, Doubt) {
	text, doubt := AppendWord(nil, key)
	return string(text), doubt
}

// dropped has the characters that a word's key leaves out.
const dropped = "-'’‐‑\u00AD"

// Key returns the weights of a word. With the doubt Unknown, they end before the character that has none.
func Key(word string) (key []byte, doubt Doubt) {
	t := tables()
	for _, r := range word {
		weight, known := t.weights[unicode.ToLower(r)]
		switch {
		case strings.ContainsRune(dropped, r):
			continue
		case !known:
			return key, doubt | Unknown
		case !t.sure[weight] || unicode.ToLower(r) != rune(t.letters[weight]):
			doubt |= Unconfirmed
		}
		key = binary.BigEndian.AppendUint16(key, weight)
	}
	return key, doubt
}
