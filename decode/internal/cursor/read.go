package cursor

import (
	"cifoscope/annotate"
)

// Bits reads a number of up to 32 bits, top bit first.
func (c *Cursor) Bits(f *annotate.Field, n uint) uint32 {
	if i := uint64(c.pos - c.base); i < c.fast {
		c.last = c.pos
		c.pos += int64(n)
		return uint32(c.word(i) >> 32 >> ((32 - n) & 63))
	}
	return uint32(c.number(f, bitField, int64(n), c.Look(c.pos, n)))
}

// Wide is Bits for up to 57 bits.
func (c *Cursor) Wide(f *annotate.Field, n uint) uint64 {
	return c.number(f, bitField, int64(n), c.Look(c.pos, n))
}

// LE reads a little-endian number of up to 8 bytes.
func (c *Cursor) LE(f *annotate.Field, size int) uint64 {
	var v uint64
	for i, b := range c.Peek(int64(size)) {
		v |= uint64(b) << (8 * i)
	}
	return c.number(f, littleEndian, int64(size)<<3, v)
}

// BE reads a big-endian number of up to 8 bytes.
func (c *Cursor) BE(f *annotate.Field, size int) uint64 {
	var v uint64
	for _, b := range c.Peek(int64(size)) {
		v = v<<8 | uint64(b)
	}
	return c.number(f, bigEndian, int64(size)<<3, v)
}

// U32 reads a little-endian DWORD.
func (c *Cursor) U32(f *annotate.Field) uint32 { return uint32(c.LE(f, 4)) }

// number takes n bits that have been found to hold v.
func (c *Cursor) number(f *annotate.Field, e *annotate.Encoding, n int64, v uint64) uint64 {
	if !c.take(n) {
		return 0
	}
	if c.tree != nil {
		node := c.tree.add(f, c.Last())
		node.Encoding, node.Value = e, v
	}
	return v
}

// Bytes reads n bytes as one leaf; the cursor must stand on a whole byte. The
// result holds until the next read, and has only the first MaxBytes of a
// longer field.
func (c *Cursor) Bytes(f *annotate.Field, n int64) []byte {
	b := c.Peek(n)
	if !c.Skip(f, min(n, 1<<59)<<3) {
		return nil
	}
	return b
}

// Fill reads len(dst) bytes, from any bit, as one leaf.
func (c *Cursor) Fill(f *annotate.Field, dst []byte) {
	pos := c.pos
	if !c.Skip(f, int64(len(dst))<<3) || len(dst) == 0 || !c.hold(pos, c.pos-pos) {
		return
	}
	i := uint64(pos - c.base)
	src, shift := c.buf[i>>3:][:len(dst)+1], 8-i&7
	for n := range dst {
		dst[n] = byte((uint(src[n])<<8 | uint(src[n+1])) >> shift)
	}
}

// Skip passes n bits as one leaf, without reading them. It reports whether
// they are there. No leaf is made of zero bits.
func (c *Cursor) Skip(f *annotate.Field, n int64) bool {
	if !c.take(n) {
		return false
	}
	if c.tree != nil && n > 0 {
		c.tree.add(f, c.Last())
	}
	return true
}

// Align passes the bits up to the next multiple of n, a power of two.
func (c *Cursor) Align(f *annotate.Field, n int64) { c.Skip(f, -c.pos&(n-1)) }

// Slack passes n bits that hold no valid data, or those that are left, as one
// leaf whose summary says what lies there: zeros, or any readable text.
func (c *Cursor) Slack(f *annotate.Field, n int64) {
	if !c.Skip(f, min(n, c.Left())) || c.tree == nil || c.tree.current == nil {
		return
	}
	node := c.tree.current
	if l := c.layout; l != nil && l.Word != 0 {
		opaque := *l
		opaque.Opaque = true
		node.Span.Layout = &opaque
	}
	node.Text = describeSlack(c.src, node.Span)
}

// Rest passes whatever is left up to a position as "not decoded". It works on
// a failed cursor too, so that every bit has a leaf.
func (c *Cursor) Rest(end int64) {
	failed, cut := c.failed, c.cut
	c.Resume()
	if n := min(end, c.end) - c.pos; n > 0 {
		c.Slack(NotDecoded, n)
	}
	if failed {
		c.Fail()
		c.cut = cut
	}
}
