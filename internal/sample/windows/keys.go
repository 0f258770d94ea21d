package windows

import (
	"encoding/binary"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

const (
	partitionWords   = 0
	partitionStrings = 2
	partitionNumbers = 3
	partitionLengths = 7

	maxKeyBytes = 1664
)

type indexKey struct {
	partition byte
	bytes     []byte
	pid       uint16
}

// weights holds the primary sort weights, by character.
var weights = sync.OnceValue(func() []uint16 {
	table := make([]uint16, '€'+1)
	set := func(first uint16, characters, seconds string) {
		for i, r := range []rune(characters) {
			table[r] = first<<8 | uint16(seconds[i])
		}
	}
	set(0x0E, "abcdefghijklm", "\x02\x09\x0a\x1a\x21\x23\x25\x2c\x32\x35\x36\x48\x51")
	set(0x0E, "nopqrstuvwxyz", "\x70\x7c\x7e\x89\x8a\x91\x99\x9f\xa2\xa4\xa6\xa7\xa9")
	set(0x0D, "0123456789", "\x03\x1a\x1c\x1e\x20\x22\x24\x26\x28\x2a")
	set(0x07, " \t\n\r!\"#$%&()*,./", "\x02\x05\x06\x09\x1c\x1d\x1f\x21\x23\x25\x27\x2a\x2d\x2f\x33\x35")
	set(0x07, ":;?@[\\]^_`{|}~€", "\x37\x3a\x3c\x3e\x3f\x41\x42\x43\x44\x48\x4a\x4c\x4e\x50\xa9")
	set(0x08, "+<=>", "\x03\x0e\x12\x14")
	set(0x0A, "©", "\x07")
	set(0x10, "абвгдежзиклмнопр", "\x02\x06\x08\x0a\x0f\x14\x1b\x1e\x22\x2e\x32\x38\x3a\x48\x4f\x51")
	set(0x10, "стуфхцчшщъыьэюя", "\x53\x57\x63\x6c\x6f\x75\x78\x84\x87\x8a\x8d\x96\x9c\xa2\xa5")
	return table
})

// fold takes away what a weight does not keep: case, and the commoner accents.
func fold(r rune) rune {
	const accented, plain = "àáâãäçèéêëìíîïñòóôõöùúûü", "aaaaaceeeeiiiinooooouuuu"
	r = unicode.ToLower(r)
	if r < utf8.RuneSelf {
		return r
	}
	if i := strings.IndexRune(accented, r); i >= 0 {
		return rune(plain[i/2])
	}
	if r == 'й' {
		return 'и'
	}
	return r
}

// appendWeights makes one up for a character that the table lacks: its code with the top bit set.
func appendWeights(key []byte, folded []rune) []byte {
	table := weights()
	for _, r := range folded {
		weight := 0x8000 | uint16(r)
		if int(r) < len(table) && table[r] != 0 {
			weight = table[r]
		}
		key = binary.BigEndian.AppendUint16(key, weight)
	}
	return key
}

// stringKey returns the key of a whole string, without its pid.
func stringKey(text string) []byte {
	var key, dropped []byte
	for text != "" {
		r, n := utf8.DecodeRuneInString(text)
		switch {
		case isDigit(r):
			n = len(text) - len(strings.TrimLeftFunc(text, isDigit))
			key = appendDigits(key, text[:n])
		case r == '-':
			dropped = append(binary.BigEndian.AppendUint16(dropped, 0xFFFF-uint16(len(key)/2)), 0x82, 0x12)
		case r == '\'':
			dropped = append(binary.BigEndian.AppendUint16(dropped, 0xFFFF-uint16(len(key)/2)), 0x80, 0x12)
		default:
			key = appendWeights(key, []rune{fold(r)})
		}
		text = text[n:]
	}
	if dropped != nil {
		key = append(append(key, 1, 1, 1, 1), dropped...)
	}
	return key[:min(len(key), maxKeyBytes-2)]
}

func appendDigits(key []byte, run string) []byte {
	digits := strings.TrimLeft(run, "0")
	zeros := len(run) - len(digits)
	key = append(key, 0x0D, 0x02, byte(len(digits)+2))
	if len(digits)%2 == 1 {
		digits = "0" + digits
	}
	for i := 0; i < len(digits); i += 2 {
		key = append(key, (digits[i]-'0')*16+(digits[i+1]-'0')+0x22)
	}
	return append(key, byte(0xFE-zeros))
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

var lengthBounds = []uint32{
	16, 32, 128, 256, 512, 725, 1024, 1450, 2048, 2896, 4096, 5792, 8192, 11585,
	16384, 23170, 28000, 32768, 39554, 46340, 55938, 65536, 92681, 131072, 185363, 262144, 370727,
}

// lengthBound returns the index of the first bound that is at least a property's last position.
func lengthBound(last uint32) byte {
	i, _ := slices.BinarySearch(lengthBounds, last)
	return byte(i)
}
