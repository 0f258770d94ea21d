package compare

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

const blockSize = 64 << 10

// A reader keeps the block of a file that was read last.
type reader struct {
	ctx    context.Context
	src    io.ReaderAt
	offset int64
	block  []byte
	err    error
}

// from returns the bytes from an offset to the end of its block. Past the end of
// the file, or after an error, it returns none.
func (r *reader) from(offset int64) []byte {
	if start := offset &^ (blockSize - 1); r.block == nil || start != r.offset {
		r.err = cmp.Or(r.err, r.ctx.Err())
		if r.err != nil {
			return nil
		}
		if r.block == nil {
			r.block = make([]byte, blockSize)
		}
		n, err := r.src.ReadAt(r.block[:blockSize], start)
		r.offset, r.block = start, r.block[:n]
		if !errors.Is(err, io.EOF) {
			r.err = err
		}
	}
	return r.block[min(offset-r.offset, int64(len(r.block))):]
}

// bitsAt returns n bits of a span's sequence, which lie in one byte.
func (r *reader) bitsAt(s annotate.Span, i, n int64) byte {
	bit := s.Layout.FileBit(s.Start + i)
	if data := r.from(bit >> 3); len(data) > 0 {
		return data[0] << (bit & 7) &^ (0xFF >> n)
	}
	return 0
}

// excerpt words the bytes of a span that start at a file bit.
func (r *reader) excerpt(s annotate.Span, bit int64) string {
	var shown []byte
	for offset := bit >> 3; len(shown) < 8 && s.Mask(offset) != 0 && len(r.from(offset)) > 0; offset++ {
		shown = append(shown, r.from(offset)[0])
	}
	if len(shown) == 0 {
		return fmt.Sprintf(" (ends after %s)", words.Count(s.Len, "bit"))
	}
	return fmt.Sprintf(" (% x at 0x%X)", shown, bit>>3)
}

func (c *comparison) differ(a, b annotate.Span) bool {
	_, _, differ := c.firstDifference(a, b)
	return differ
}

// firstDifference returns the file bits at which two spans first differ, or at
// which the shorter one ends.
func (c *comparison) firstDifference(a, b annotate.Span) (atA, atB int64, differ bool) {
	common := a
	common.Len = min(a.Len, b.Len)
	var i int64
	if a.Start == b.Start && (a.Layout == b.Layout || a.Layout != nil && b.Layout != nil && *a.Layout == *b.Layout) {
		i = c.equalInPlace(common)
	} else {
		i = c.equalShifted(common, b)
	}
	c.fail(cmp.Or(c.a.err, c.b.err))
	return a.Layout.FileBit(a.Start + i), b.Layout.FileBit(b.Start + i), c.err == nil && i < max(a.Len, b.Len)
}

// equalInPlace compares a span that lies at the same place in both files, a block
// at a time. It returns the index of the first bit on disk that differs, or the
// span's length.
func (c *comparison) equalInPlace(s annotate.Span) int64 {
	for offset, end := s.Extent(); offset < end; {
		x, y := c.a.from(offset), c.b.from(offset)
		n := min(int64(len(x)), int64(len(y)), end-offset)
		if n == 0 {
			if s.Mask(offset) != 0 && s.Layout == nil {
				c.fail(cmp.Or(c.a.err, c.b.err, io.ErrUnexpectedEOF))
			}
			break
		}
		if !bytes.Equal(x[:n], y[:n]) {
			for k := range n {
				if x[k] == y[k] {
					continue
				}
				if flipped := (x[k] ^ y[k]) & s.Mask(offset+k); flipped != 0 {
					i, _ := s.Layout.Index((offset+k)<<3 + int64(bits.LeadingZeros8(flipped)))
					return i - s.Start
				}
			}
		}
		offset += n
		if n == blockSize {
			c.progress(offset, c.size)
		}
	}
	return s.Len
}

// equalShifted returns the number of leading bits of a that b has too.
func (c *comparison) equalShifted(a, b annotate.Span) int64 {
	for i := int64(0); i < a.Len && c.a.err == nil && c.b.err == nil; {
		n := min(8-(a.Start+i)&7, 8-(b.Start+i)&7, a.Len-i)
		if flipped := c.a.bitsAt(a, i, n) ^ c.b.bitsAt(b, i, n); flipped != 0 {
			return i + int64(bits.LeadingZeros8(flipped))
		}
		i += n
	}
	return a.Len
}
