// Package cursor is what decoders are written against. A call such as
// c.Compressed(docIDDelta, k) reads a value and, only if the cursor records,
// adds a node to the tree. Decoders never ask which is the case, so the tree
// and the check cannot disagree.
//
// Positions count bits of the cursor's layout. A read that would pass the end
// fails the cursor: it stays where it is, and every later read returns zero.
// Loops must therefore test OK.
package cursor

import (
	"context"
	"io"

	"cifoscope/annotate"
)

// A Source is the bytes of a file.
type Source struct {
	io.ReaderAt
	Size int64
}

// Whole returns the span of every byte of the source.
func (s Source) Whole() annotate.Span { return annotate.Bytes(0, s.Size) }

// Head returns up to n bytes from an offset: fewer at the end of the file, or
// if it cannot be read.
func (s Source) Head(offset int64, n int) []byte {
	if offset < 0 || offset >= s.Size {
		return nil
	}
	b := make([]byte, min(int64(n), s.Size-offset))
	got, _ := s.ReadAt(b, offset) // whoever decodes these bytes meets the error again, and reports it
	return b[:got]
}

// A Cursor reads one span of a source. It is not safe for concurrent use.
type Cursor struct {
	window
	pos  int64  // the next bit
	last int64  // where the last field began
	fast uint64 // fields that start below this bit of the window need no checks

	end     int64
	horizon int64
	failed  bool
	cut     bool // the failure was a read past the end
	err     error

	ctx      context.Context
	progress annotate.Progress
	tree     *tree // nil unless recording
	nested   bool  // inside an item of a list
	findings
	local any // see Local
}

// New returns a cursor at the start of a span. It checks and does not record.
func New(ctx context.Context, src Source, span annotate.Span) *Cursor {
	return &Cursor{
		window:   window{src: src, layout: span.Layout},
		pos:      span.Start,
		last:     span.Start,
		end:      span.End(),
		horizon:  span.End(),
		ctx:      ctx,
		progress: annotate.ProgressOf(ctx),
		findings: findings{log: new(Log)},
	}
}

// Context returns the context that the cursor works under.
func (c *Cursor) Context() context.Context { return c.ctx }

// Source returns the bytes that the cursor reads.
func (c *Cursor) Source() Source { return c.src }

// Pos returns the position of the next bit.
func (c *Cursor) Pos() int64 { return c.pos }

// Offset returns the position in bytes.
func (c *Cursor) Offset() int64 { return c.pos >> 3 }

// End returns the position that reads may not pass.
func (c *Cursor) End() int64 { return c.end }

// Left returns the number of bits up to the end.
func (c *Cursor) Left() int64 { return max(c.end-c.pos, 0) }

// Horizon returns the position at which the fold that is being opened stops.
// Reads may pass it; nodes should not.
func (c *Cursor) Horizon() int64 { return c.horizon }

// MoveTo sets the position.
func (c *Cursor) MoveTo(pos int64) { c.pos, c.last = pos, pos }

// Limit lowers the end while decode runs, and forgets a failure of decode
// afterwards. It reports whether decode went through.
func (c *Cursor) Limit(end int64, decode func()) bool {
	outer, failed := c.end, c.failed
	c.end = min(end, outer)
	c.tune()
	decode()
	ok := c.OK()
	c.end = outer
	if !failed {
		c.Resume()
	}
	c.tune()
	return ok
}

// Shortened runs decode as if the file ended after so many bytes, and leaves the
// cursor there. It is for the cursor of a whole file.
func (c *Cursor) Shortened(size int64, decode func()) {
	whole, horizon := c.src.Size, c.horizon
	c.src.Size, c.horizon = size, min(horizon, size<<3)
	c.Limit(size<<3, decode)
	c.Rest(size << 3)
	c.src.Size, c.horizon = whole, horizon
	c.MoveTo(size << 3)
}

// OK reports whether the cursor can go on.
func (c *Cursor) OK() bool { return !c.failed }

// Cut reports whether the cursor failed by reading past its end.
func (c *Cursor) Cut() bool { return c.cut }

// Err returns the read error or cancellation that stopped the cursor. Damage
// is never an error.
func (c *Cursor) Err() error { return c.err }

// Fail stops the cursor, for a decoder that cannot make sense of what follows.
func (c *Cursor) Fail() { c.failed, c.fast = true, 0 }

// Abort stops the cursor for good with a read error.
func (c *Cursor) Abort(err error) {
	if c.err == nil {
		c.err = err
	}
	c.Fail()
}

// Resume lets a failed cursor go on, unless an error stopped it.
func (c *Cursor) Resume() {
	if c.failed && c.err == nil {
		c.failed, c.cut = false, false
		c.tune()
	}
}

// Last returns the span of the field that was read last.
func (c *Cursor) Last() annotate.Span { return c.Since(c.last) }

// Since returns the span from an earlier position up to here.
func (c *Cursor) Since(start int64) annotate.Span { return c.Span(start, c.pos-start) }

// Span returns n bits of the cursor's layout.
func (c *Cursor) Span(start, n int64) annotate.Span {
	return annotate.Span{Start: start, Len: n, Layout: c.layout}
}

// tune works out how far reads may go without any check. A recording or failed
// cursor takes the careful path for every field, so the quick one has a single
// test.
func (c *Cursor) tune() {
	c.fast = 0
	if c.tree == nil && !c.failed {
		c.fast = uint64(max(min(c.held, c.end-c.base)-lookahead, 0))
	}
}

// take claims the next n bits for a field, or fails the cursor.
func (c *Cursor) take(n int64) bool {
	if !c.failed && (n < 0 || n > c.end-c.pos) {
		c.Fail()
		c.cut = true
	}
	if c.tree != nil {
		c.tree.current = nil
	}
	if c.failed {
		return false
	}
	c.last = c.pos
	c.pos += n
	return true
}

// Local returns a decoder's working memory for one cursor, which it creates on
// first use. A Sequence keeps there what is too big, or too changeable, for its
// state. A cursor holds one such value.
func Local[T any](c *Cursor, create func() *T) *T {
	local, ok := c.local.(*T)
	if !ok {
		local = create()
		c.local = local
	}
	return local
}
