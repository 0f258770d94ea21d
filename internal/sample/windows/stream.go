package windows

import (
	_ "embed"
	"encoding/binary"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"
)

//go:embed selectors.tsv
var selectorText string

const (
	payloadBits = 56
	maxFields   = 168
	wholeWord   = 0xFB // the selector of one field, which no tail has room for
	maxDistance = 1023
	maxRepeats  = 255 + 2
)

type selectorSet [4]uint64

type selectorTable struct {
	widths [256][]uint8
	// takes[i][n] are the selectors whose field i has n bits or more, or that end before it.
	// No field has noValue bits, which stands for the end of the stream.
	takes [maxFields][noValue + 1]selectorSet
}

const noValue = payloadBits + 1

var selectors = sync.OnceValue(func() *selectorTable {
	t := new(selectorTable)
	for line := range strings.Lines(selectorText) {
		fields := strings.Fields(line)
		selector, _ := strconv.ParseUint(fields[0], 16, 8)
		for i := range maxFields {
			width := noValue
			if i+1 < len(fields) {
				width, _ = strconv.Atoi(fields[i+1])
				t.widths[selector] = append(t.widths[selector], uint8(width))
			}
			for n := range width + 1 {
				t.takes[i][n][selector/64] |= 1 << (selector % 64)
			}
		}
	}
	return t
})

// plain packs the first n values into a word, with the lowest selector that fits them.
func (t *selectorTable) plain(values []uint64) (word uint64, n int) {
	fitting := selectorSet{^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)}
	quarter, selector := 0, 0
	for i := 0; i < len(t.widths[selector]); i++ {
		length := noValue
		if i < len(values) {
			length = bits.Len64(values[i])
		}
		for q := quarter; q < len(fitting); q++ {
			fitting[q] &= t.takes[i][length][q]
		}
		for fitting[quarter] == 0 {
			quarter++
		}
		selector = 64*quarter + bits.TrailingZeros64(fitting[quarter])
	}
	word = uint64(selector)
	for i, width := range t.widths[selector] {
		word = word<<width | values[i]
	}
	return word, len(t.widths[selector])
}

// tail returns the selector and the first room bits of a plain word of the values, and how many those hold.
func (t *selectorTable) tail(values []uint64, room int) (tail uint64, n int) {
	if len(values) == 0 {
		return wholeWord << room, 0
	}
	word, _ := t.plain(values)
	tail = word >> (payloadBits - room)
	for _, width := range t.widths[word>>payloadBits] {
		room -= int(width)
		if room < 0 {
			break
		}
		n++
	}
	return tail, n
}

// stream packs values of at most 56 bits as they come, so that its size is known roughly at any time.
type stream struct {
	count       int
	words       []uint64
	pending     []uint64
	pendingBits int
	recent      [1 << recentBits]int32 // by a plain word's hash, its index + 1
}

const (
	recentBits = 11
	lookahead  = 2 * maxFields
)

func (s *stream) add(value uint64) {
	s.count++
	s.pending = append(s.pending, value)
	s.pendingBits += guessBits(value)
	if len(s.pending) >= 3*lookahead {
		s.pack(lookahead)
	}
}

func (s *stream) addSigned(value int64) {
	if value < 0 {
		s.add(uint64(-value)<<1 | 1)
	} else {
		s.add(uint64(value) << 1)
	}
}

func guessBits(value uint64) int { return bits.Len64(value) + 2 }

func (s *stream) size() int { return 8 + 8*len(s.words) + s.pendingBits/7 }

// pack goes on until at most keep values are pending.
func (s *stream) pack(keep int) {
	values := s.pending
	for len(values) > keep {
		values = values[s.packWord(values):]
	}
	s.pending, s.pendingBits = append(s.pending[:0], values...), 0
	for _, value := range values {
		s.pendingBits += guessBits(value)
	}
}

// packWord stores the next plain word or an escape for it, and returns how many values that took.
func (s *stream) packWord(values []uint64) int {
	t := selectors()
	word, n := t.plain(values)
	repeats := 1
	for repeats < maxRepeats && (repeats+1)*n <= len(values) && slices.Equal(values[:n], values[repeats*n:][:n]) {
		repeats++
	}
	slot := &s.recent[word*0x9E3779B97F4A7C15>>(64-recentBits)]
	distance := uint64(len(s.words) - int(*slot))
	isRecent := *slot > 0 && distance <= maxDistance && s.words[*slot-1] == word
	escape := func(head uint64, room int) int {
		tail, inTail := t.tail(values[repeats*n:], room)
		s.words = append(s.words, head|tail)
		return repeats*n + inTail
	}
	run := 0xFE<<56 | uint64(repeats-2)<<48
	switch {
	case isRecent && repeats == 1:
		return escape(0xFF<<56|distance<<46, 38)
	case isRecent:
		return escape(run|1<<47|distance<<37, 29)
	case repeats > 1:
		n = escape(run, 39)
	}
	s.words = append(s.words, word)
	*slot = int32(len(s.words))
	return n
}

// plant overwrites the selector of the first plain word from the middle on.
func (s *stream) plant(selector byte) {
	s.pack(0)
	for i := range s.words {
		word := &s.words[(i+len(s.words)/2)%len(s.words)]
		if *word>>payloadBits <= wholeWord {
			*word = *word<<8>>8 | uint64(selector)<<payloadBits
			return
		}
	}
}

// moveTo appends the stream to a blob, and empties it.
func (s *stream) moveTo(blob []byte) []byte {
	s.pack(0)
	blob = binary.LittleEndian.AppendUint32(blob, uint32(s.count))
	blob = binary.LittleEndian.AppendUint32(blob, uint32(len(s.words)+1))
	for _, word := range s.words {
		blob = binary.LittleEndian.AppendUint64(blob, word)
	}
	*s = stream{words: s.words[:0], pending: s.pending}
	return blob
}

// lists is the pair of streams that holds rising lists of numbers.
type lists struct {
	lengths, members stream
	first, last      uint32
	open             int // members of the list that has not ended
}

func (l *lists) add(member uint32) {
	if l.open == 0 {
		l.members.addSigned(int64(member) - int64(l.first))
		l.first = member
	} else {
		l.members.add(uint64(member - l.last - 1))
	}
	l.last = member
	l.open++
}

func (l *lists) end() {
	if l.open > 0 {
		l.lengths.add(uint64(l.open - 1))
	}
	l.open = 0
}

func (l *lists) size() int { return l.lengths.size() + l.members.size() }

// moveTo appends both streams to a blob, and empties them. It plants a selector other than 0.
func (l *lists) moveTo(blob []byte, selector byte) []byte {
	l.first = 0
	if selector != 0 {
		l.members.plant(selector)
	}
	return l.members.moveTo(l.lengths.moveTo(blob))
}
