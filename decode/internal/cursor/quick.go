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

// BlockBits is how far a loop may go in a Block.
const BlockBits = 8 * blockBytes

const blockBytes = 4096

// A Block is a stretch of a Quick whose fixed size spares a loop all bounds
// checks: positions past its end wrap round.
type Block [blockBytes + 8]byte

// Block returns the block that holds a position in its first DWORD, and where it
// starts. Only bits that the Quick has mean anything. It is nil unless the
// cursor's layout has words or pages.
func (q Quick) Block(at uint64) (b *Block, start uint64) {
	start = at &^ 31
	if start>>3+uint64(len(b)) <= uint64(cap(q.buf)) {
		b = (*Block)(q.buf[start>>3 : start>>3+uint64(len(b))])
	}
	return b, start
}

// Word returns at least 57 bits from a position on, at the top.
func (b *Block) Word(at uint64) uint64 {
	return binary.BigEndian.Uint64((*[8]byte)(b[at>>3%blockBytes:])[:]) << (at & 7)
}

// A rest is what follows the first group of a BitCompress number, whose value is
// that group times scale, plus value. These are the rests that any 8 bits start
// with; size is zero for a longer one. Whether a number goes on cannot be
// predicted, so a look-up beats a branch.
var restSize, restScale, restValue = func() (size, scale, value [1 << 8]uint8) {
	for t := range size {
		switch bits := uint8(t); { // f vv f vvv f
		case bits&0x80 == 0:
			size[t], scale[t] = 1, 1
		case bits&0x10 == 0:
			size[t], scale[t], value[t] = 4, 4, bits>>5&3
		case bits&1 == 0:
			size[t], scale[t], value[t] = 8, 32, bits>>5&3<<3|bits>>1&7
		}
	}
	return size, scale, value
}()

// Short decodes a BitCompress number from its first group and the 8 bits after
// that. It returns how many of those it takes, or zero if they are too few.
func Short(t uint64) (value, size uint64) {
	return t>>8*uint64(restScale[uint8(t)]) + uint64(restValue[uint8(t)]), uint64(restSize[uint8(t)])
}

// Long returns the number whose first group, v, has a rest of three groups at a
// position, and the size of that. It is zero if there are more.
func (b *Block) Long(at, v uint64) (value, size uint64) {
	t := b.Word(at) >> 51 // 1 vv 1 vvv 1 vvvv f
	return v<<9 | t>>10&3<<7 | t>>6&7<<4 | t>>1&15, 13 * (^t & 1)
}
