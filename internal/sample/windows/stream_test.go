package windows

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
)

// fields reads a selector's fields from the low room bits of a word, as far as they fit.
func fields(selector, word uint64, room int) (values []uint64) {
	for _, width := range selectors().widths[byte(selector)] {
		room -= int(width)
		if room < 0 {
			break
		}
		values = append(values, word>>room&(1<<width-1))
	}
	return values
}

// unpack returns the values of a stream, and counts its words by kind.
func unpack(t *testing.T, blob []byte, kinds map[string]int) (values []uint64) {
	t.Helper()
	at := func(i uint64) uint64 { return binary.LittleEndian.Uint64(blob[8*i:]) }
	for i := uint64(1); i < at(0)>>32; i++ {
		word := at(i)
		kind, source, times, room := "plain", word, 1, 0
		switch {
		case word>>56 == 0xFF:
			kind, source, room = "copy", at(i-1-word>>46&1023), 38
		case word>>56 == 0xFE && word>>47&1 == 1:
			kind, source, times, room = "earlier run", at(i-1-word>>37&1023), int(word>>48&255)+2, 29
		case word>>56 == 0xFE:
			i++
			kind, source, times, room = "next run", at(i), int(word>>48&255)+2, 39
		}
		kinds[kind]++
		values = append(values, slices.Repeat(fields(source>>56, source, 56), times)...)
		if room > 0 {
			values = append(values, fields(word>>room, word, room)...)
		}
	}
	if count := uint32(at(0)); int(count) != len(values) || int(at(0)>>32)*8 != len(blob) {
		t.Fatalf("the header is %#x, for %d values in %d bytes", at(0), len(values), len(blob))
	}
	return values
}

func randomValues(r *rand.Rand, n int) (values []uint64) {
	for len(values) < n {
		phrase := make([]uint64, 1+r.IntN(30))
		widest := 1 + r.IntN(1+r.IntN(payloadBits))
		for i := range phrase {
			phrase[i] = r.Uint64N(1 << r.IntN(widest+1))
		}
		values = append(values, slices.Repeat(phrase, 1+r.IntN(1<<r.IntN(8)))...)
	}
	return values[:n]
}

func TestStreamsUnpack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	kinds := map[string]int{}
	var s stream
	for n := range 200 {
		values := randomValues(r, n*n/4)
		for _, value := range values {
			s.add(value)
		}
		if got := unpack(t, s.moveTo(nil), kinds); !slices.Equal(got, values) {
			t.Fatalf("%d values came back changed", len(values))
		}
	}
	if len(kinds) != 4 {
		t.Errorf("want plain words and three kinds of escape, got %v", kinds)
	}
}

func TestTheLowestSelectorIsTaken(t *testing.T) {
	values := randomValues(rand.New(rand.NewPCG(3, 4)), 5000)
	for i := range values {
		rest := values[i:]
		want := slices.IndexFunc(selectors().widths[:], func(widths []uint8) bool {
			fits := len(widths) > 0 && len(widths) <= len(rest)
			for j := 0; fits && j < len(widths); j++ {
				fits = rest[j] < 1<<widths[j]
			}
			return fits
		})
		if word, _ := selectors().plain(rest); int(word>>56) != want {
			t.Fatalf("value %d: selector %#x, want %#x", i, word>>56, want)
		}
	}
}
