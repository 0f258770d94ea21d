package cursor

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"cifoscope/annotate"
)

// ErrShrunk says that a file ended before the size that it had when opened.
var ErrShrunk = errors.New("the file has shrunk since it was opened")

// MaxBytes is the longest field whose bytes a decoder may ask for.
const MaxBytes = 64 << 10

const (
	firstWindow = 4 << 10 // a cursor that reads one record should read little
	maxWindow   = 256 << 10
	lookahead   = 128 // bits that the quick paths may touch past a field's start
)

// A window holds part of the sequence in reading order: page frames are taken
// out and words turned round once, so that any field is one big-endian load.
type window struct {
	buf  []byte // followed by spare zeros for that load
	base int64  // position of buf[0]
	held int64  // bits in buf

	src    Source
	layout *annotate.Layout
	raw    []byte
	size   int64 // file bytes in the next read
	watch  func(offset int64, raw []byte)
}

// Watch shows see every stretch of the file as it is read. In a layout with a
// period, a stretch starts on a multiple of it.
func (c *Cursor) Watch(see func(offset int64, raw []byte)) {
	c.watch, c.held = see, 0
	c.tune()
}

// Inherit takes over the memory of a cursor, of the same layout, that is done with.
func (c *Cursor) Inherit(done *Cursor) {
	if done != nil {
		c.buf, c.raw, c.held = done.buf, done.raw, 0
		done.buf, done.raw, done.held = nil, nil, 0
		done.tune()
	}
}

// Reach makes sure that the bit at pos has been read from the file.
func (c *Cursor) Reach(pos int64) { c.hold(pos, 1) }

// Hold makes sure that n bits at pos have been read from the file. If that takes
// a read, it reads at least as far as reach.
func (c *Cursor) Hold(pos, n, reach int64) {
	if n = min(n, c.end-pos); n > 0 && (pos < c.base || pos+n > c.base+c.held) {
		c.hold(pos, max(n, reach))
	}
}

// hold brings n bits at pos into the window, as far as the file has them.
func (c *Cursor) hold(pos, n int64) bool {
	if pos >= c.base && pos+n <= c.base+c.held {
		return true
	}
	if c.err == nil {
		if err := c.load(pos, n); err != nil {
			c.held = 0
			c.Abort(err)
		}
		c.tune()
	}
	return pos >= c.base && pos+n <= c.base+c.held
}

func (c *Cursor) load(pos, n int64) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	// A layout without a period is read like one whose period is a word.
	period, skip, take := int64(8), int64(0), int64(8)
	if c.layout != nil && c.layout.Period != 0 {
		period, skip, take = c.layout.Period, c.layout.Skip, c.layout.Take
	}
	first := max(pos, 0) >> 3 / take
	if first*take<<3 > c.base+c.held || pos < c.base {
		c.size = 0 // a jump, not a scan
	}
	c.size = min(max(2*c.size, firstWindow), maxWindow)
	periods := max(c.size/period, (pos+n+7)>>3/take-first+1)

	offset := first*period + min(skip, 0)
	raw, err := c.read(offset, periods*period)
	if err != nil {
		return err
	}
	if c.watch != nil {
		c.watch(offset, raw)
	}
	c.progress(min(offset+int64(len(raw)), c.src.Size), c.src.Size)
	c.base = first * take << 3
	if c.layout == nil {
		c.buf, c.held = raw[:len(raw)+lookahead/8], int64(len(raw))<<3
		return nil
	}
	if period == take {
		period, take = int64(len(raw)), int64(len(raw))
	}
	c.gather(raw, int(period), int(max(skip, 0)), int(take))
	return nil
}

// read returns n bytes of the file, or those that it has. Bytes before the
// start of the file are zero.
func (c *Cursor) read(offset, n int64) ([]byte, error) {
	n = max(min(n, c.src.Size-offset), 0)
	// Some processors copy several times slower unless both sides are aligned alike.
	const cacheLine = 64
	if need := cacheLine + n + lookahead/8; int64(cap(c.raw)) < need {
		c.raw = make([]byte, need)
	}
	raw := c.raw[offset&(cacheLine-1):][:n]
	before := min(max(-offset, 0), n)
	clear(raw[:before])
	if before == n {
		return raw, nil
	}
	got, err := c.src.ReadAt(raw[before:], offset+before)
	switch {
	case int64(got) == n-before:
		return raw, nil
	case err == nil || errors.Is(err, io.EOF):
		return nil, ErrShrunk
	}
	return nil, fmt.Errorf("cannot read at offset %d: %w", offset+before+int64(got), err)
}

// gather fills the window with the take bytes at skip of each period of raw.
func (c *Cursor) gather(raw []byte, period, skip, take int) {
	c.held = 0
	if len(raw) == 0 {
		return
	}
	if need := (len(raw)/period+1)*take + len(Block{}); cap(c.buf) < need {
		c.buf = make([]byte, need)
	}
	buf, n := c.buf[:cap(c.buf)], 0
	for at := skip; at < len(raw); at += period {
		part := raw[at:min(at+take, len(raw))]
		switch c.layout.Word {
		case 0:
			n += copy(buf[n:], part)
		case 8:
			n += turnLongWords(buf[n:], part)
		default:
			n += turnWords(buf[n:], part)
		}
	}
	c.buf, c.held = buf[:n+lookahead/8], int64(n)<<3
}

// turnWords copies the whole little-endian DWORDs of src as big-endian ones.
func turnWords(dst, src []byte) int {
	const block = 56 // seven loads at a time; a page's data is 73 such blocks
	n, i := len(src)&^3, 0
	for ; i+block <= n; i += block {
		to, from := (*[block]byte)(dst[i:]), (*[block]byte)(src[i:])
		turn := func(at int) {
			binary.BigEndian.PutUint64(to[at:], bits.RotateLeft64(binary.LittleEndian.Uint64(from[at:]), 32))
		}
		turn(0)
		turn(8)
		turn(16)
		turn(24)
		turn(32)
		turn(40)
		turn(48)
	}
	for ; i < n; i += 4 {
		binary.BigEndian.PutUint32(dst[i:], binary.LittleEndian.Uint32(src[i:]))
	}
	return n
}

// turnLongWords is turnWords for words of eight bytes.
func turnLongWords(dst, src []byte) int {
	n := len(src) &^ 7
	for i := 0; i < n; i += 8 {
		binary.BigEndian.PutUint64(dst[i:], binary.LittleEndian.Uint64(src[i:]))
	}
	return n
}

// word returns at least 57 bits from bit i of the window, at the top.
func (c *Cursor) word(i uint64) uint64 {
	return binary.BigEndian.Uint64(c.buf[i>>3:]) << (i & 7)
}

// Look returns the n bits at pos, at most 57, and moves nothing. Bits past the
// end are zero.
func (c *Cursor) Look(pos int64, n uint) uint64 {
	if i := uint64(pos - c.base); i < c.fast {
		return c.word(i) >> 1 >> ((63 - n) & 63)
	}
	have := min(int64(n), c.end-pos)
	if have <= 0 || !c.hold(pos, have) {
		return 0
	}
	return c.word(uint64(pos-c.base)) >> (64 - uint(have)) << (n - uint(have))
}

// Peek returns the next n bytes, or fewer at the end, and moves nothing. The
// cursor must stand on a whole byte. The result holds until the next read, and
// is never longer than MaxBytes.
func (c *Cursor) Peek(n int64) []byte {
	n = min(n, c.Left()>>3, MaxBytes)
	if n <= 0 || c.failed || !c.hold(c.pos, n<<3) {
		return nil
	}
	at := (c.pos - c.base) >> 3
	return c.buf[at : at+n : at+n]
}
