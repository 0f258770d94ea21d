package storage

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

const (
	preambleSize = 32 // MaxDocID, DefaultValue and Denominator
	blockDocs    = 256
	bitmapsSize  = 64
	bodyAt       = 12 // in a block, after the number, its checksum and the size
	blockFrame   = 16 // a block's bytes outside its body
	longestBody  = bitmapsSize + 4*blockDocs
	noDocuments  = math.MaxUint32
)

// bodySize returns the size that a block's bitmaps call for.
func bodySize(body []byte) int64 {
	size := int64(bitmapsSize)
	for i := 1; i < bitmapsSize; i += 2 {
		size += 4 * int64(bits.OnesCount8(body[i]))
	}
	return size
}

// soundBody reports whether a block's data of a size has a good checksum.
func soundBody(b []byte, size int64) bool {
	return size >= bitmapsSize && size <= longestBody && size%4 == 0 && int64(len(b)) >= size+blockFrame && sound(b[bodyAt:size+blockFrame])
}

var blockPattern = pattern{longest: longestBody + blockFrame, step: 4, probe: func(b []byte) int64 {
	if len(b) < bitmapsSize+blockFrame || !sound(b[:8]) {
		return 0
	}
	if size := int64(le.Uint32(b[8:])); size == bodySize(b[bodyAt:]) && soundBody(b, size) {
		return size + blockFrame
	}
	return 0
}}

// soundPreamble counts which of the first three records are sound.
func soundPreamble(b []byte) (count int64) {
	if len(b) < preambleSize || le.Uint32(b[12:]) == 4 && le.Uint32(b[24:]) == 4 {
		return 0
	}
	for _, ok := range []bool{sound(b[:8]), le.Uint32(b[8:]) == 4 && sound(b[12:20]), le.Uint32(b[20:]) == 4 && sound(b[24:32])} {
		if ok {
			count++
		}
	}
	return count
}

func sniffSparse(in *format.Input) format.Match {
	d := newData(in)
	count := soundPreamble(d.head(preambleSize))
	if _, other := d.otherVersion(); other || count < 2 {
		return format.Match{}
	}
	return format.Match{
		Strength: format.Strong,
		Evidence: []string{fmt.Sprintf("starts with a DWORD and two floats, and %d of their 3 checksums hold", count)},
	}
}

func measureSparse(ctx context.Context, src cursor.Source) (start, end int64) {
	c := cursor.New(ctx, src, src.Whole())
	end = blockPattern.soundUpTo(c, preambleSize)
	if end == preambleSize && soundPreamble(src.Head(0, preambleSize)) < 2 {
		return 0, 0
	}
	// The last block counts too if one of its two checksums vouches for it.
	if b := peekAt(c, end, blockPattern.longest); len(b) >= bitmapsSize+blockFrame {
		if size := bodySize(b[bodyAt:]); sound(b[:8]) && size == int64(le.Uint32(b[8:])) || soundBody(b, size) {
			end += size + blockFrame
		}
	}
	return 0, end
}

// blockSize decides how long the data of the block at the cursor is. Two things
// must agree on it: a checksum and a size, both sizes, or a size and what follows.
func blockSize(c *cursor.Cursor) (int64, bool) {
	b := c.Peek(2 * blockPattern.longest)
	if len(b) < bitmapsSize+blockFrame {
		return 0, false
	}
	stored, counted := int64(le.Uint32(b[8:])), bodySize(b[bodyAt:])
	switch end := stored + blockFrame; {
	case soundBody(b, counted):
		return counted, true
	case soundBody(b, stored):
		return stored, true
	case stored < bitmapsSize || stored > longestBody || stored%4 != 0 || end > int64(len(b)):
		return 0, false
	default:
		return stored, stored == counted || end<<3 == c.Left() || blockPattern.probe(b[end:]) > 0
	}
}
