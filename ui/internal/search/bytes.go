package search

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode/utf16"

	"cifoscope/annotate"
	"cifoscope/decode"
)

const chunk = 1 << 20

// A pattern is the ways in which something may be stored.
type pattern struct {
	forms   [][]byte
	anyCase bool // of ASCII letters
}

// textPattern matches UTF-8 and both orders of UTF-16.
func textPattern(text string) pattern {
	var little, big []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		little, big = binary.LittleEndian.AppendUint16(little, unit), binary.BigEndian.AppendUint16(big, unit)
	}
	return pattern{forms: [][]byte{lower([]byte(text)), lower(little), lower(big)}, anyCase: true}
}

func hexPattern(text string) (pattern, error) {
	stored, err := hex.DecodeString(strings.NewReplacer("0x", "", " ", "", ",", "").Replace(strings.ToLower(text)))
	if err != nil || len(stored) == 0 {
		return pattern{}, fmt.Errorf("%q is not bytes in hex, such as 53 48 52 46", text)
	}
	return pattern{forms: [][]byte{stored}}, nil
}

func lower(data []byte) []byte {
	for i, b := range data {
		if 'A' <= b && b <= 'Z' {
			data[i] = b + 'a' - 'A'
		}
	}
	return data
}

func (p pattern) find(ctx context.Context, f *decode.File, from Origin, whole bool) (Place, error) {
	// A match must lie between these offsets.
	low, high := int64(0), f.Size()
	switch {
	case whole:
	case from.Backward:
		high = from.Bit >> 3
	case from.Fresh:
		low = from.Bit >> 3
	default:
		low = from.Bit>>3 + max(from.Skip, 1)
	}
	overlap := 0
	for _, form := range p.forms {
		overlap = max(overlap, len(form))
	}
	buffer := make([]byte, chunk+overlap)
	for done := int64(0); done < high-low; done += chunk {
		if err := ctx.Err(); err != nil {
			return Place{}, err
		}
		annotate.ProgressOf(ctx)(done, high-low)
		data, start := buffer[:min(int64(len(buffer)), high-low-done)], low+done
		if from.Backward {
			start = high - done - int64(len(data))
		}
		if n, err := f.ReadAt(data, start); n < len(data) {
			return Place{}, err
		}
		if at, n := p.index(data, from.Backward); n > 0 {
			return AtRange(annotate.Bytes(start+int64(at), int64(n))), nil
		}
	}
	return Place{}, ErrNoMatch
}

// index returns the first or last match in data, with a length of zero if there
// is none.
func (p pattern) index(data []byte, last bool) (at, n int) {
	if p.anyCase {
		lower(data)
	}
	find := bytes.Index
	if last {
		find = bytes.LastIndex
	}
	for _, form := range p.forms {
		// UTF-16 in one order is also the other order, one byte off: the earlier
		// form keeps such a match.
		if i := find(data, form); i >= 0 && (n == 0 || last && i > at+1 || !last && i < at-1) {
			at, n = i, len(form)
		}
	}
	return at, n
}
