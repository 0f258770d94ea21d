package docset

import (
	"context"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

const longestMasks = 1 << 16 // equal masks in one leaf

// masks is a stretch of a bitmap.
type masks struct {
	header *Header // nil if unknown
	origin int64   // the position of the first mask
	base   int64   // the id of its lowest bit
}

// decode reads masks up to the cursor's end, and there calls done, if that is set.
func (m masks) decode(c *cursor.Cursor, done func(*cursor.Cursor)) {
	cursor.ListToEnd(c, &cursor.Sequence[struct{}]{
		Noun: "masks",
		Name: func(c *cursor.Cursor, _ struct{}) string { return "id " + strconv.FormatInt(m.id(c), 10) },
		Step: func(c *cursor.Cursor, _ *struct{}) bool {
			if c.Left() == 0 {
				return false
			}
			m.step(c)
			if done != nil && c.Left() == 0 {
				done(c)
			}
			return true
		},
	}, new(struct{}))
}

func (m masks) id(c *cursor.Cursor) int64 { return m.base + c.Pos() - m.origin }

// step reads one mask, or a run of full or empty ones.
func (m masks) step(c *cursor.Cursor) {
	first, mask, n := m.id(c), peek32(c), int64(1)
	if mask == 0 || mask == math.MaxUint32 {
		for limit := min(c.Left()/32, longestMasks); n < limit && c.Look(c.Pos()+32*n, 32) == uint64(mask); {
			n++
		}
	}
	if n == 1 {
		c.U32(maskField)
		c.Derive(first)
	} else {
		c.Skip(masksField, 32*n)
	}
	c.Describe(func() string { return m.describe(first, mask, n) })
	if h := m.header; h != nil && mask != 0 {
		if least := first + int64(bits.TrailingZeros32(mask)); least < int64(h.Min.Value) {
			h.flagRange(c, least)
		} else if greatest := first + 32*n - 1 - int64(bits.LeadingZeros32(mask)); greatest > int64(h.Max.Value) {
			h.flagRange(c, greatest)
		}
	}
}

func (m masks) describe(first int64, mask uint32, n int64) string {
	switch mask {
	case 0:
		if h := m.header; h != nil && h.unset(first) == Outdated && h.unset(first+32*n-1) == Outdated {
			return "outdated " + span(first, 32*n)
		}
		return "none fresh of " + span(first, 32*n)
	case math.MaxUint32:
		return "fresh " + span(first, 32*n)
	}
	var fresh, outdated ranges
	for i := range int64(32) {
		if mask>>i&1 != 0 {
			fresh.add(uint32(first + i))
		} else if m.header != nil && m.header.unset(first+i) == Outdated {
			outdated.add(uint32(first + i))
		}
	}
	if len(outdated.list) > 0 {
		return "fresh " + fresh.String() + " · outdated " + outdated.String()
	}
	return "fresh " + fresh.String()
}

// unset returns the state of an id whose bit is zero.
func (h *Header) unset(id int64) State {
	if h.dense() && h.inRange(id) {
		return Outdated
	}
	return NotFresh
}

// countBits returns the number of set bits in some whole bytes.
func countBits(ctx context.Context, src cursor.Source, at annotate.Span) (n int64, err error) {
	c := cursor.New(annotate.WithProgress(ctx, nil), src, at)
	for data := c.Peek(cursor.MaxBytes); len(data) > 0; data = c.Peek(cursor.MaxBytes) {
		c.MoveTo(c.Pos() + int64(len(data))<<3)
		for ; len(data) >= 8; data = data[8:] {
			n += int64(bits.OnesCount64(binary.LittleEndian.Uint64(data)))
		}
		for _, b := range data {
			n += int64(bits.OnesCount8(b))
		}
	}
	return n, c.Err()
}
