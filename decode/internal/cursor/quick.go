package cursor

import (
	"encoding/binary"
	"math/bits"
)

// A Quick is a view of the bits at hand, for a Sequence's Pass. Its methods
// inline and take their position as an argument, so a loop over them keeps its
// state in registers. That is worth a factor of two on postings.
type Quick struct{ buf []byte }

// Quick returns the bits at hand, the cursor's position in them, and the
// position below which 128 bits can be read. That is zero if the cursor records
// or has failed. Positions in it have the alignment of those in the layout.
func (c *Cursor) Quick() (q Quick, at, safe uint64) {
	return Quick{c.buf}, uint64(c.pos - c.base), c.fast
}

// Advance moves the cursor on by the bits that a Pass has read.
func (c *Cursor) Advance(n uint64) { c.pos += int64(n) }

// Top returns the n bits at a position, from 1 to 57.
func (q Quick) Top(at uint64, n uint) uint64 {
	return binary.BigEndian.Uint64(q.buf[at>>3:at>>3+8]) << (at & 7) >> (-n & 63)
}

// Groups finishes a BitCompress number whose first group, v, has had a 1 after
// it and ends at a position. It takes up to three further groups, without a
// branch; if there are more, size is zero.
func (q Quick) Groups(at, v uint64) (value, size uint64) {
	t := q.Top(at, 12) // vv f vvv f vvvv f
	g := groupTable[t&0xFFF]
	return v<<(g>>13&15) | uint64(g&511), uint64(g >> 9 & 15)
}

// groupTable holds, for any 12 bits, the value of the groups that they start
// with, and above that their size with flags and without.
var groupTable = func() (table [1 << 12]uint32) {
	for t := range uint32(len(table)) {
		value := t>>10<<7 | t>>6&7<<4 | t>>1&15
		if stops := ^t & 0b001000100001; stops != 0 {
			size := uint32(13 - bits.Len32(stops))
			width := size - (size+2)/4
			table[t] = value>>(9-width) | size<<9 | width<<13
		}
	}
	return table
}()
