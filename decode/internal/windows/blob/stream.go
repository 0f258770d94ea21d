// Package blob decodes the blobs in which Windows Search 10 and 11 keep their index: keys with
// their documents, positions, and voided documents. All are made of streams of packed numbers.
package blob

import (
	"encoding/binary"
	"slices"

	"cifoscope/annotate"
	"cifoscope/internal/evidence/container"
)

// MostValues bounds the values of one blob. A few words can stand for millions.
const MostValues = 8 << 20

// Layout reads each word of a blob from its top bit down.
var Layout = &annotate.Layout{Word: wordBytes}

// A Blob is the streams of one blob, and what is wrong with them. Reading another into it reuses its memory.
type Blob struct {
	Findings []annotate.Finding
	// Doubtful says that what has been read of it may be wrong.
	Doubtful bool
	// WithPlaces, if set before reading, keeps the bits of each value of the last stream.
	WithPlaces bool

	bytes   []byte
	faults  []container.Fault
	streams []stream // those that have a header
	end     int      // of the last of them
	values  []uint32 // of them all
	places  []Place
	cost    int
}

// Cost counts the values that it has taken to read the blob, and the bytes of its keys.
func (b *Blob) Cost() int { return b.cost }

// A stream is a run of words.
type stream struct {
	at     int // the offset of its header
	count  int
	words  int // that the blob has
	usable int // the first so many words give values
	values []uint32
}

// isWhole reports whether all its values are known.
func (s *stream) isWhole() bool { return len(s.values) == s.count && s.usable == s.words }

// A Place is the bits that give a value: their start in the Layout, then six bits of length.
type Place uint32

// mostPlaced is the size of the largest blob whose bits a Place can name.
const mostPlaced = 8 << 20

func placeOf(start int, bits uint) Place { return Place(start<<6 | int(min(bits, 63))) }

// Span returns the bits. Those of a copied value are its escape's.
func (p Place) Span() annotate.Span {
	return annotate.Span{Start: int64(p >> 6), Len: int64(p & 63), Layout: Layout}
}

func (b *Blob) reset(bytes []byte, faults []container.Fault) {
	*b = Blob{WithPlaces: b.WithPlaces, bytes: bytes, faults: faults, streams: b.streams[:0], values: b.values[:0], places: b.places[:0]}
	b.Doubtful = slices.ContainsFunc(faults, func(f container.Fault) bool { return f.Kind == container.Suspect })
}

func (b *Blob) report(f annotate.Finding) {
	b.Findings = append(b.Findings, f)
	b.Doubtful = b.Doubtful || f.Rule.Severity == annotate.Error
}

// Trouble returns the first error or, if there is none, the first note on what is not decoded.
// Its rule is nil if all has been read.
func (b *Blob) Trouble() (first annotate.Finding) {
	for _, f := range b.Findings {
		if f.Rule.Severity == annotate.Error {
			return f
		}
		if first.Rule == nil && f.Rule == NotDecoded {
			first = f
		}
	}
	return first
}

// lostFrom returns the first offset of a stretch that the container has lost, or else its end.
func (b *Blob) lostFrom(from, to int) int {
	for _, f := range b.faults {
		if f.Kind.Zeroed() && f.Offset < int64(to) && f.Offset+f.Length > int64(from) {
			to = max(int(f.Offset), from)
		}
	}
	return to
}

func (b *Blob) flagLost(from int) {
	f := annotate.Finding{Rule: lostBytes, Span: annotate.Bytes(int64(from), min(int64(len(b.bytes)), 1))}
	for _, fault := range b.faults {
		if fault.Kind.Zeroed() && fault.Offset < int64(from)+wordBytes {
			f.Detail = fault.Reason
		}
	}
	b.report(f)
}

// hasHeader reports whether the blob has so many bytes, and flags it if not.
func (b *Blob) hasHeader(size int) bool {
	switch lost := b.lostFrom(0, size); {
	case lost < size:
		b.flagLost(lost)
	case len(b.bytes) < size:
		b.flagShort()
	default:
		b.end = size
		return true
	}
	return false
}

func (b *Blob) flagShort() {
	size := int64(len(b.bytes))
	b.report(annotate.Finding{Rule: cutShort, Span: annotate.Bytes(max(size-1, 0), min(size, 1)), Stored: uint64(size)})
}

// readStreams reads n streams from the end of the header on.
func (b *Blob) readStreams(n int) {
	for len(b.streams) < n && b.readStream(len(b.streams) == n-1) {
	}
	if left := len(b.bytes) - b.end; len(b.streams) == n && left > 0 {
		b.report(annotate.Finding{Rule: excessBytes, Span: annotate.Bytes(int64(b.end), int64(left)), Stored: uint64(left)})
	}
}

// stream returns one that has no values if the blob lacks it.
func (b *Blob) stream(i int) *stream {
	if i < len(b.streams) {
		return &b.streams[i]
	}
	return &stream{count: -1}
}

// readStream reports whether the place of the next is known.
func (b *Blob) readStream(isLast bool) bool {
	at := b.end
	if len(b.bytes)-at < wordBytes {
		b.flagShort()
		return false
	}
	if lost := b.lostFrom(at, at+wordBytes); lost < at+wordBytes {
		b.flagLost(lost)
		return false
	}
	count, length := binary.LittleEndian.Uint32(b.bytes[at:]), int64(binary.LittleEndian.Uint32(b.bytes[at+4:]))
	room := int64(len(b.bytes)-at) / wordBytes
	s := stream{at: at, count: int(count), words: int(max(min(length, room), 1)) - 1}
	b.end = at + wordBytes*(1+s.words)
	fits := length >= 1 && length <= room
	if !fits {
		b.report(annotate.Finding{Rule: badLength, Span: annotate.Bytes(int64(at)+4, 4), Stored: uint64(length), Expected: uint64(room)})
	}
	b.unpack(&s, fits, isLast && b.WithPlaces && len(b.bytes) <= mostPlaced)
	b.streams = append(b.streams, s)
	return fits
}

func (s *stream) offsetOf(index int) int { return s.at + wordBytes*(1+index) }

func (b *Blob) word(s *stream, index int) word {
	return parseWord(binary.LittleEndian.Uint64(b.bytes[s.offsetOf(index):]), index)
}
