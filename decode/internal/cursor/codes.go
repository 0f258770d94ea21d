package cursor

import (
	"math"

	"cifoscope/annotate"
)

// The variable-length codes of MS-CIFO 2.2.2.

// maxK is the widest first group that a BitCompress parameter can work out to.
const maxK = 40

// Compressed reads a BitCompress(k) number: k bits, then for as long as the
// next bit is 1, a further group of 2, 3 … 8 bits.
func (c *Cursor) Compressed(f *annotate.Field, k uint) uint32 {
	if q, at, safe := c.Quick(); at < safe && k <= 23 {
		t := q.Top(at, k+1)
		v, more := t>>1, uint64(0)
		if t&1 != 0 {
			v, more = q.Groups(at+uint64(k)+1, v)
		}
		if t&1 == 0 || more != 0 {
			c.last = c.pos
			c.pos += int64(k) + 1 + int64(more)
			return uint32(v)
		}
	}
	v, n := c.anyCode(c.pos, k)
	return c.code(f, &bitCompress[min(k, maxK)], n, v)
}

// anyCode decodes the BitCompress(k) at pos. A code that never stops, or that
// exceeds 32 bits, comes back as a value above math.MaxUint32.
func (c *Cursor) anyCode(pos int64, k uint) (v uint64, n int64) {
	k = min(k, maxK)
	v, n = c.Look(pos, k), int64(k)+1
	for group := uint(2); c.Look(pos+n-1, 1) == 1; group++ {
		if group > 8 {
			return math.MaxUint64, n
		}
		v = min(v, 1<<32)<<group | c.Look(pos+n, group)
		n += int64(group) + 1
	}
	return v, n
}

// code takes the n bits of a code whose value must fit 32 bits.
func (c *Cursor) code(f *annotate.Field, e *annotate.Encoding, n int64, v uint64) uint32 {
	if v <= math.MaxUint32 {
		return uint32(c.number(f, e, n, v))
	}
	if c.Skip(f, n) {
		c.Label("no valid code")
		c.Flag(badCode, 0, 0)
		c.Fail()
	}
	return 0
}

// Pid reads a PidCompress number: 0 for the usual pid, which is 1 in MS-CIFO, or
// 1 and a BitCompress(4).
func (c *Cursor) Pid(f *annotate.Field, usual uint32) uint32 {
	v, n := c.PidAt(c.pos, usual)
	return c.code(f, pidCompress, n, v)
}

// PidAt returns the PidCompress number at a position and its size, and moves
// nothing.
func (c *Cursor) PidAt(pos int64, usual uint32) (v uint64, n int64) {
	switch w := c.Look(pos, 6); {
	case w>>5 == 0:
		return uint64(usual), 1
	case w&1 == 0:
		return w >> 1 & 15, 6
	}
	v, n = c.anyCode(pos+1, 4)
	return v, n + 1
}

// Count reads a DocIDCountCompress number: 4 bits; if they are zero, 8 more; if
// those are too, 32. It returns what is stored.
func (c *Cursor) Count(f *annotate.Field) uint32 {
	v, n := c.CountAt(c.pos)
	return uint32(c.number(f, countCompress, n, v))
}

// CountAt returns the DocIDCountCompress number at a position and its size, and
// moves nothing.
func (c *Cursor) CountAt(pos int64) (v uint64, n int64) {
	switch v = c.Look(pos, 44); {
	case v>>40 != 0:
		return v >> 40, 4
	case v>>32 != 0:
		return v >> 32, 12
	}
	return v, 44
}

// Lengths reads a PrefixSuffixCompress pair: two numbers of 4 bits or, after
// eight zeros, of 8 bits.
func (c *Cursor) Lengths(prefix, suffix *annotate.Field) (int, int) {
	width := uint(4)
	if c.Look(c.pos, 8) == 0 {
		c.Bits(longLengths, 8)
		width = 8
	}
	return int(c.Bits(prefix, width)), int(c.Bits(suffix, width))
}

// A Gap is the code of a step in a rising list of numbers.
type Gap struct {
	Field *annotate.Field
	K     uint   // of its BitCompress
	Bias  uint64 // what it is stored less by
}

// Step reads a gap and returns where it leads from a number. Its node derives that.
func (c *Cursor) Step(g Gap, from uint64) uint64 {
	to := from + uint64(c.Compressed(g.Field, g.K)) + g.Bias
	c.Derive(int64(to))
	return to
}

// Gaps reads n gaps, and returns where they lead from zero.
func (c *Cursor) Gaps(g Gap, noun string, n uint32) uint64 {
	state := gapState{Gap: g, left: n}
	if c.tree != nil && n > foldSize {
		long := state
		List(c, &Sequence[gapState]{Noun: noun, Step: stepGap}, &long)
		return long.sum
	}
	for c.OK() && stepGap(c, &state) {
	}
	return state.sum
}

type gapState struct {
	Gap
	left uint32
	sum  uint64
}

func stepGap(c *Cursor, s *gapState) bool {
	if s.left == 0 {
		return false
	}
	s.left, s.sum = s.left-1, c.Step(s.Gap, s.sum)
	return true
}
