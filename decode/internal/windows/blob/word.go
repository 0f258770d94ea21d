package blob

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"
)

const (
	wordBytes = 8
	plainBits = 56 // of a word, below its selector

	repeatEscape = 0xFE
	copyEscape   = 0xFF
)

// selectorTable has a selector and the widths of its fields on each line.
//
//go:embed selectors.tsv
var selectorTable string

// selectors has the widths by selector, and nil for one that is not known.
var selectors = sync.OnceValue(func() *[256][]uint8 {
	var widths [256][]uint8
	for line := range strings.Lines(selectorTable) {
		fields := strings.Fields(line)
		selector, _ := strconv.ParseUint(fields[0], 16, 8) // a test reads the whole table
		for _, field := range fields[1:] {
			width, _ := strconv.ParseUint(field, 10, 8)
			widths[selector] = append(widths[selector], uint8(width))
		}
	}
	return &widths
})

// A word is 64 bits of a stream. An escape yields the values of a plain word, its source, some
// times over. Then every word yields its own.
type word struct {
	bits     uint64
	selector uint8 // of its own values
	room     uint  // the bits that those have, at its low end

	times  int // zero if it is plain
	source int // an index into the stream's words
}

func parseWord(bits uint64, index int) word {
	const distances = 1<<10 - 1
	w := word{bits: bits, room: plainBits}
	switch top := uint8(bits >> plainBits); {
	case top < repeatEscape:
	case top == copyEscape:
		w.room, w.times, w.source = 38, 1, index-1-int(bits>>46&distances)
	case bits>>47&1 == 1:
		w.room, w.times, w.source = 29, int(bits>>48&0xFF)+2, index-1-int(bits>>37&distances)
	default:
		w.room, w.times, w.source = 39, int(bits>>48&0xFF)+2, index+1
	}
	w.selector = uint8(bits >> w.room)
	return w
}

func (w word) isEscape() bool { return w.times > 0 }

// widths returns those of the word's own values: its selector's, until one does not fit.
func (w word) widths() []uint8 {
	all := selectors()[w.selector]
	if !w.isEscape() {
		return all
	}
	used := uint(0)
	for i, width := range all {
		used += uint(width)
		if used > w.room {
			return all[:i]
		}
	}
	return all
}

func (w word) isKnown() bool { return selectors()[w.selector] != nil }

// appendValues appends the word's own values. One of more than 32 bits, which no rule allows, becomes the greatest of 32.
func (w word) appendValues(values []uint32) []uint32 {
	left := w.room
	for _, width := range w.widths() {
		left -= uint(width)
		values = append(values, uint32(min(w.bits>>(left&63)&(1<<(width&63)-1), 1<<32-1)))
	}
	return values
}

// signed returns what a value stands for as a difference: its lowest bit is the sign.
func signed(v uint64) int64 {
	if v&1 == 1 {
		return -int64(v >> 1)
	}
	return int64(v >> 1)
}
