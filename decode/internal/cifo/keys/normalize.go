package keys

import (
	_ "embed"
	"encoding/binary"
	"encoding/hex"
	"strconv"
	"strings"
	"sync"
	"unicode/utf16"
)

// The tables of MS-CIFO appendix A, a line for each UTF-16 code unit: the unit,
// then the bytes that it puts in a key. Their ranges are as printed, and remove
// whole scripts that real keys hold, so a search must also try text as typed.
var (
	//go:embed tables/normalization.tsv
	normalizationTSV string
	//go:embed tables/diacritics.tsv
	diacriticsTSV string

	normalization = sync.OnceValue(func() map[uint16][]byte { return parseTable(normalizationTSV) })
	diacritics    = sync.OnceValue(func() map[uint16][]byte { return parseTable(diacriticsTSV) })
)

func parseTable(tsv string) map[uint16][]byte {
	table := map[uint16][]byte{}
	for line := range strings.Lines(tsv) {
		from, to, _ := strings.Cut(strings.TrimRight(line, "\r\n"), "\t")
		unit, unitErr := strconv.ParseUint(from, 16, 16)
		mapped, mappedErr := hex.DecodeString(to)
		if unitErr == nil && mappedErr == nil {
			table[uint16(unit)] = mapped
		}
	}
	return table
}

// Normalize turns text into a token by MS-CIFO 2.2.3.1. With sensitive set, as
// diacritic method 3 has it, the weights of any diacritics follow the letters.
func Normalize(text string, sensitive bool) []byte {
	units := utf16.Encode([]rune(text))
	for units = units[:min(len(units), 4*MaxLen)]; ; units = units[:len(units)-1] {
		if token := normalize(units, sensitive); len(token) < MaxLen {
			return token
		}
	}
}

func normalize(units []uint16, sensitive bool) []byte {
	var token, weights []byte
	marked := 0 // the weights up to the last diacritic
	for _, unit := range units {
		if mapped, ok := normalization()[unit]; ok {
			token = append(token, mapped...)
		} else {
			token = binary.BigEndian.AppendUint16(token, unit)
		}
		if weight, ok := diacritics()[unit]; ok {
			weights = append(weights, weight...)
			marked = len(weights)
		} else {
			weights = append(weights, 2)
		}
	}
	if sensitive && marked > 0 {
		token = append(append(token, 0, 0), weights[:marked]...)
	}
	return token
}

// AsTyped turns text into a token without normalizing it.
func AsTyped(text string) []byte { return AppendAsTyped(nil, text) }

// AppendAsTyped is AsTyped into a buffer.
func AppendAsTyped(token []byte, text string) []byte {
	var units [2]uint16
	for _, r := range text {
		for _, unit := range utf16.AppendRune(units[:0], r) {
			token = binary.BigEndian.AppendUint16(token, unit)
		}
	}
	return token
}

// Value returns the part of the key string that text is normalized into, and
// where it starts. It is nil for kinds that hold no text.
func (k *Key) Value() (value []byte, at int) {
	switch k.Kind() {
	case Content:
		at = 1
	case BasicScope:
		at = k.scopeStart()
	default:
		return nil, 0
	}
	return k.Bytes()[at:], at
}
