package storage

import (
	"context"

	"cifoscope/decode/internal/cursor"
)

// allotment is the unit in which data files grow.
const allotment = 64 << 10

// A pattern tells sound records from other bytes, where no header says which is which.
type pattern struct {
	longest int64 // bytes in the longest record
	step    int64 // every record is a multiple of this
	// probe returns the length of the sound record that b starts with, or zero.
	probe func(b []byte) int64
}

// fixedPattern is that of checksummed records of one size.
func fixedPattern(size int64, plausible func(record []byte) bool) pattern {
	return pattern{longest: size, step: size, probe: func(b []byte) int64 {
		if int64(len(b)) >= size && plausible(b[:size]) && sound(b[:size]) {
			return size
		}
		return 0
	}}
}

// peekAt returns up to n bytes at an offset, and leaves the cursor where it is.
// They hold until the next read.
func peekAt(c *cursor.Cursor, offset, n int64) []byte {
	pos := c.Pos()
	c.MoveTo(offset << 3)
	b := c.Peek(n)
	c.MoveTo(pos)
	return b
}

// zeroStride is how many zero bytes find passes over at once.
const zeroStride = 512

// find returns the offset and length of the first sound record that starts
// before limit. The length is zero if there is none.
func (s pattern) find(c *cursor.Cursor, from, limit, step int64) (offset, length int64) {
	for offset = from; offset < min(limit, c.End()>>3) && c.OK(); offset += step {
		b := peekAt(c, offset, s.longest+zeroStride)
		if length = s.probe(b[:min(int64(len(b)), s.longest)]); length > 0 {
			return offset, length
		}
		if int64(len(b)) == s.longest+zeroStride && b[len(b)-1] == 0 && isZero(b) {
			offset += zeroStride / step * step // the probe would see the same zeros at each step
		}
	}
	return limit, 0
}

// soundUpTo returns how far records are sound from an offset. It passes over a short
// run of bad records, but not over zeros: what follows those may be stale.
func (s pattern) soundUpTo(c *cursor.Cursor, from int64) (end int64) {
	for end = from; ; {
		offset, length := s.find(c, end, end+2*s.longest+1, s.step)
		if length == 0 || offset > end && isZero(peekAt(c, end, offset-end)) {
			break
		}
		end = offset + length
	}
	if last := peekAt(c, end, s.step); int64(len(last)) == s.longest && oneBitOff(last) {
		end += s.longest
	}
	return end
}

// measure finds fixed-size records with no help from a header.
func (s pattern) measure(ctx context.Context, src cursor.Source) (start, end int64) {
	c := cursor.New(ctx, src, src.Whole())
	if end = s.soundUpTo(c, 0); end > 0 {
		return 0, end
	}
	start, length := s.find(c, 0, allotment, 4)
	if length == 0 {
		return 0, 0
	}
	return start, s.soundUpTo(c, start)
}
