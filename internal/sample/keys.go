package sample

import (
	"bytes"
	"crypto/md5"
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Property ids.
const (
	PidBody   = 1
	PidTitle  = 2
	PidAnchor = 10
	PidName   = 56

	pidSiteScope     = 95
	pidClickDistance = 96
	pidScope         = 298
	pidRank          = 0x7FFEFFC8
	pidAllItems      = 0x7FFEFFC9
	pidCompoundScope = 0x7FFEFFF1
	pidAll           = 0x7FFEFFFF
	pidMaximum       = 0x7FFFFFFF
)

const maxToken = 128 // bytes

var (
	bofKey = []byte{0}
	eofKey = []byte{0x7E, 0xFF}
	maxKey = append([]byte{0x7F}, bytes.Repeat([]byte{0xFF}, maxToken)...)
)

// accents holds the rows of the normalization tables that the samples' text
// needs. All its other letters are only put in lower case.
var accents = map[rune]struct {
	base   rune
	weight byte
}{
	'á': {'a', 0x0E}, 'é': {'e', 0x0E}, 'í': {'i', 0x0E}, 'ó': {'o', 0x0E}, 'è': {'e', 0x0F},
	'ü': {'u', 0x13}, 'ã': {'a', 0x19}, 'ñ': {'n', 0x19}, 'ç': {'c', 0x1C},
}

// fold returns text in lower case and without accents (MS-CIFO 2.2.3.1).
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		r = unicode.ToLower(r)
		if accent, ok := accents[r]; ok {
			return accent.base
		}
		return r
	}, text)
}

func appendUTF16(b []byte, order binary.AppendByteOrder, text string) []byte {
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return b
}

// contentKey returns the key of a short word (MS-CIFO 2.2.3.2).
func contentKey(word string, diacritics bool) []byte {
	key := appendUTF16([]byte{0}, binary.BigEndian, fold(word))
	if !diacritics {
		return key
	}
	const plain = "\x02"
	var weights []byte
	for _, r := range strings.ToLower(word) {
		weights = append(weights, max(accents[r].weight, plain[0]))
	}
	if weights = bytes.TrimRight(weights, plain); len(weights) > 0 {
		key = append(append(key, 0, 0), weights...)
	}
	return key
}

// keyText returns the word in a content key, without any diacritic weights.
func keyText(key []byte) string {
	var units []uint16
	for b := key[1:]; len(b) >= 2 && b[0]|b[1] != 0; b = b[2:] {
		units = append(units, binary.BigEndian.Uint16(b))
	}
	return string(utf16.Decode(units))
}

// shortID encodes a number as one byte if it is below limit, else as 0x7E and four bytes.
func shortID(id, limit uint32) []byte {
	if id < limit {
		return []byte{byte(id)}
	}
	return binary.BigEndian.AppendUint32([]byte{0x7E}, id)
}

// scopeKey returns the basic scope key of a string value (MS-CIFO 2.2.3.6).
func scopeKey(pid uint32, value string) []byte {
	token := appendUTF16(nil, binary.BigEndian, fold(value))
	token = token[:min(len(token), maxToken)]
	if len(token) > 122 {
		digest := md5.Sum(token)
		token = slices.Concat(token[14:30], token[len(token)-16:], digest[:])
	}
	return append(shortID(pid, 0x7D), token...)
}

// dateKeys returns the four basic scope keys of an hour written as YYYYMMDDhh.
func dateKeys(pid, hour uint32) [][]byte {
	prefix := shortID(pid, 0x7D)
	if len(prefix) > 1 {
		prefix = append([]byte{0x7D}, prefix...)
	}
	var keys [][]byte
	for _, component := range []byte("HDMY") {
		keys = append(keys, binary.BigEndian.AppendUint32(append(slices.Clone(prefix), component), hour))
		hour /= 100
	}
	return keys
}

// compoundKey returns the key of a compound scope (MS-CIFO 2.2.3.7).
func compoundKey(id uint32) []byte { return shortID(id, 0x7E) }

// anchorKey returns the scope key of the documents that source links to (MS-CIFO 2.2.3.8).
func anchorKey(source uint32) []byte { return binary.BigEndian.AppendUint32([]byte{97}, source) }

// bucketBounds is the MaxOccBuckets table (MS-CIFO 2.1.2): each bound is a
// tenth more than the one before, and at least one more.
var bucketBounds = func() (bounds [128]uint32) {
	bounds[0] = 1
	for i := 1; i < len(bounds); i++ {
		bounds[i] = bounds[i-1] + max(1, bounds[i-1]/10)
	}
	return bounds
}()

// buckets maps a property's length to the first bucket that holds it.
var buckets = func() (table [1 << 16]uint8) {
	var bucket uint8
	for length := range table {
		if uint32(length) > bucketBounds[bucket] {
			bucket++
		}
		table[length] = bucket
	}
	return table
}()
