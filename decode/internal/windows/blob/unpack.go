package blob

import (
	"encoding/binary"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/internal/evidence/container"
)

// An unpacking is one reading of a stream's words.
type unpacking struct {
	blob       *Blob
	stream     *stream
	withPlaces bool

	yielded int     // values, by all words that are known
	unknown []uint8 // selectors
	// stop is why no further value is kept, and broken the first escape that has no source.
	stop, broken annotate.Finding
}

// unpack gives a stream the values that can be relied on. One wrong word shifts all that
// follow, so where damage cannot be located those are none.
func (b *Blob) unpack(s *stream, isComplete, withPlaces bool) {
	first := len(b.values)
	words := (b.lostFrom(s.offsetOf(0), s.offsetOf(s.words)) - s.offsetOf(0)) / wordBytes
	if words < s.words {
		b.flagLost(s.offsetOf(words))
	}
	u := unpacking{blob: b, stream: s, withPlaces: withPlaces}
	u.run(words)
	b.cost += len(b.values) - first
	isAllCounted := isComplete && words == s.words && u.stop.Rule == nil
	if u.broken.Rule == nil && (u.yielded > s.count || isAllCounted && u.yielded < s.count) {
		u.broken = annotate.Finding{Rule: wrongCount, Span: annotate.Bytes(int64(s.at), 4), Stored: uint64(s.count), Expected: uint64(u.yielded)}
	}
	switch {
	case u.broken.Rule != nil:
		b.report(u.broken)
		b.values, b.places = b.values[:first], b.places[:0]
		u = unpacking{blob: b, stream: s, withPlaces: withPlaces}
		u.run(b.wordsBeforeZeros(s, words))
	case u.stop.Rule != nil:
		b.report(u.stop)
		b.Doubtful = b.Doubtful || len(u.unknown) > 1 // as random bytes have
	}
	s.values = slices.Clip(b.values[first:])
}

// wordsBeforeZeros returns how many words precede a wiped stretch, or zero if there is none.
// An escape would stand for so many words of zeros.
func (b *Blob) wordsBeforeZeros(s *stream, words int) int {
	const run = 4
	for i := 0; i+run <= words; i++ {
		if container.IsZero(b.bytes[s.offsetOf(i):s.offsetOf(i+run)]) {
			return max(i-1, 0) // the last may be wiped in part
		}
	}
	return 0
}

// run reads so many words. After one that is not understood it only counts.
func (u *unpacking) run(words int) {
	b, s := u.blob, u.stream
	s.usable = 0
	for i := 0; i < words; i++ {
		if u.stop.Rule == nil && !u.withPlaces {
			i = u.takePlain(i, words)
			s.usable = i
			if i == words {
				break
			}
		}
		w := b.word(s, i)
		source := w
		if w.isEscape() {
			if w.source >= words && w.source < s.words {
				return // it is lost
			}
			if w.source < 0 || w.source >= words || b.word(s, w.source).isEscape() {
				u.broken = annotate.Finding{Rule: badEscape, Span: wordSpan(s, i), Stored: uint64(i)}
				return
			}
			source = b.word(s, w.source)
		}
		u.take(w, source, i)
		i = max(i, w.source)
		if u.stop.Rule == nil {
			s.usable = i + 1
		}
	}
}

// takePlain is a quicker take for the words from one on, as long as they are plain and known. It returns the next.
func (u *unpacking) takePlain(i, words int) int {
	const widest = 0xFB // whose value may exceed 32 bits
	table, values := selectors(), u.blob.values
	for bytes := u.blob.bytes[u.stream.offsetOf(i):]; i < words; i, bytes = i+1, bytes[wordBytes:] {
		bits := binary.LittleEndian.Uint64(bytes)
		widths := table[bits>>plainBits]
		if widths == nil || bits>>plainBits == widest || len(values)+len(widths) > MostValues {
			break
		}
		values = slices.Grow(values, len(widths))
		room := values[len(values):][:len(widths)]
		bits <<= 64 - plainBits
		for n, width := range widths {
			room[n] = uint32(bits >> 1 >> ((63 - width) & 63))
			bits <<= width & 63
		}
		values = values[:len(values)+len(widths)]
	}
	u.yielded += len(values) - len(u.blob.values)
	u.blob.values = values
	return i
}

func wordSpan(s *stream, index int) annotate.Span {
	return annotate.Bytes(int64(s.offsetOf(index)), wordBytes)
}

func (u *unpacking) take(w, source word, index int) {
	b := u.blob
	n := w.times*len(source.widths()) + len(w.widths())
	u.yielded += n
	switch {
	case !source.isKnown():
		u.meet(source.selector, index)
	case !w.isKnown():
		u.meet(w.selector, index)
	case u.stop.Rule != nil:
	case len(b.values)+n > MostValues:
		u.halt(index, fmt.Sprintf("the blob has more than %d values, which is the limit", MostValues))
	default:
		for range w.times {
			b.values = source.appendValues(b.values)
		}
		b.values = w.appendValues(b.values)
		if u.withPlaces {
			b.places = w.appendPlaces(b.places, 8*u.stream.offsetOf(index), n)
		}
	}
}

// meet takes in a selector that is not known. The message has nothing of the documents, not even the word's other bits.
func (u *unpacking) meet(selector uint8, index int) {
	if !slices.Contains(u.unknown, selector) {
		u.unknown = append(u.unknown, selector)
	}
	if u.stop.Rule == nil {
		u.halt(index, fmt.Sprintf("selector 0x%02X is not known", selector))
	}
}

func (u *unpacking) halt(index int, why string) {
	s := u.stream
	detail := fmt.Sprintf("%s (stream %d, word %d of %d, of %d values in all)", why, len(u.blob.streams)+1, index, s.words, s.count)
	u.stop = annotate.Finding{Rule: NotDecoded, Span: wordSpan(s, index), Detail: detail}
}

// appendPlaces appends those of the n values of a word that starts at a bit.
func (w word) appendPlaces(places []Place, start, n int) []Place {
	own := w.widths()
	at := start + 64 - int(w.room)
	for range n - len(own) {
		places = append(places, placeOf(start, 8))
	}
	for _, width := range own {
		places = append(places, placeOf(at, uint(width)))
		at += int(width)
	}
	return places
}
