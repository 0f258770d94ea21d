package docset

import (
	"math/bits"
	"strconv"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const longestRun = 100 // ids in one item of the tree

// hintArray decodes the hints of a list's header.
func (s *Set) hintArray(c *cursor.Cursor) {
	c.Open(hintsField)
	cursor.Array(c, "hints", min(int64(s.hintPages), c.Left()/32), 32, func(c *cursor.Cursor, i int64) {
		hint := c.U32(hintField)
		offset := dataStart + 4*i*int64(s.hintSize)
		if first, ok := dword(c.Source(), offset); ok {
			c.Point("", offset<<3)
			c.Expect(badHint, uint64(hint&^topBit), uint64(first&^topBit))
		}
	})
	c.Close()
	c.Describe(func() string { return words.Count(s.hintPages, "hint") })
}

type listState struct {
	index      int64
	previous   uint32
	disordered bool
}

// list decodes the array of ids, as runs of one state.
func (s *Set) list(c *cursor.Cursor) {
	hints := c.Source().Head(hintsStart, 4*int(s.hintPages))
	cursor.ListToEnd(c, &cursor.Sequence[listState]{
		Noun: "runs",
		Name: func(c *cursor.Cursor, _ listState) string { return strconv.Itoa(int(peek32(c) &^ topBit)) },
		Step: func(c *cursor.Cursor, state *listState) bool {
			if c.Left() == 0 {
				return false
			}
			c.Open(runField)
			mark := peek32(c) & topBit
			for n := 0; n < longestRun && c.OK() && c.Left() > 0 && peek32(c)&topBit == mark; n++ {
				s.listed(c, state, hints)
			}
			c.Close()
			if state.index == int64(s.Count.Value) && !state.disordered {
				s.flagCounts(c)
			}
			return true
		},
	}, &listState{})
}

func (s *Set) listed(c *cursor.Cursor, state *listState, hints []byte) {
	stored := c.U32(idField)
	id := stored &^ topBit
	// An id that is too great shows as disorder at the next one: one finding is enough.
	if state.index > 0 && id <= state.previous {
		found := annotate.Finding{Rule: badOrder, Span: c.Last(), Stored: uint64(id), Expected: uint64(state.previous)}
		if !state.disordered {
			found.Detail = zeroed(c, "the list")
		}
		c.Report(found)
		state.disordered = true
	} else if !state.disordered && !s.inRange(int64(id)) && (c.Left() == 0 || peek32(c)&^topBit > id) {
		s.flagRange(c, int64(id))
	}
	if stored&topBit != 0 && !state.disordered && !s.hinted(hints, state.index) {
		page := s.hintOf(hints, state.index)
		c.FlagAt(unmarkedHint, annotate.Bytes(hintsStart+4*page, 4), uint64(id), uint64(page))
	}
	state.index, state.previous = state.index+1, id
}

// flagRange reports an id of the last field that is outside the header's range.
func (h *Header) flagRange(c *cursor.Cursor, id int64) {
	bound := h.Max.Value
	if id < int64(h.Min.Value) {
		bound = h.Min.Value
	}
	c.Flag(outOfRange, uint64(id), uint64(bound))
}

// zeroed names the cause if the DWORD that was read last starts 16 bytes of zeros.
func zeroed(c *cursor.Cursor, what string) string {
	for pos := c.Last().Start; pos < c.Last().Start+128; pos += 32 {
		if pos+32 > c.End() || c.Look(pos, 32) != 0 {
			return ""
		}
	}
	return what + " is zeroed here"
}

func peek32(c *cursor.Cursor) uint32 { return bits.ReverseBytes32(uint32(c.Look(c.Pos(), 32))) }
