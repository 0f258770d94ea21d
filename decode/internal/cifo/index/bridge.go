package index

import (
	"fmt"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Most pages of a big index lie inside long records. The skips of such a record
// lead past a bad page, so that only the documents near it are lost.

const mostBridges = 1 << 14

// A waypoint is an entry that a skip leads to.
type waypoint struct {
	pos         int64
	entry       uint32
	before, doc uint64 // the id of the entry before, and its own
}

// A bridge leads from the last waypoint before bad pages to the first after them.
type bridge struct{ from, to waypoint }

// aim makes the list stop at the next bridge. Inline skips stop it anyway.
func (s *entries) aim() {
	if s.nextSkip = s.n; !s.inline {
		if s.nextSkip = math.MaxUint32; len(s.bridges) > 0 {
			s.nextSkip = s.bridges[0].from.entry
		}
	}
}

// cross makes one node of the entries under the next bridge.
func (s *entries) cross(c *cursor.Cursor) {
	b := s.bridges[0]
	c.Slack(lostField, b.to.pos-c.Pos())
	c.Describe(b.String)
	s.bridges, s.n, s.doc = s.bridges[1:], b.to.entry, b.to.before
	s.skipAt, s.skipBits, s.skipsDoc = b.to.pos, 0, uint32(b.to.doc)
	s.aim()
}

func (b bridge) String() string {
	return fmt.Sprintf("documents %d to %d (%s)", max(b.from.doc, 1), b.to.before, words.Size((b.to.pos-b.from.pos)/8))
}

// findBridges returns the bridges of the record that has just failed on a bad
// page, as far as they can be proved.
func (w *walker) findBridges(badPage int64) []bridge {
	if w.entriesAt == 0 || w.entriesAt > badPage*bitstream.PageBits || w.entries.logC == 0 {
		return nil
	}
	switch {
	case w.entries.inline && w.widths.decided():
		return w.inlineBridges()
	case !w.entries.inline && w.settleTail(badPage*bitstream.PageBits):
		return w.tailBridges()
	}
	return nil
}

// touchesBadPage reports whether any of the bits from start up to end lies in one.
func (w *walker) touchesBadPage(start, end int64) bool {
	for pos := start; pos < min(end, w.c.End()); pos = w.paging().Next(pos) {
		if w.suspects.Holds(pos) {
			return true
		}
	}
	return false
}

// gapAt returns the step in document ids that the DocIDDelta at a position stores.
func (w *walker) gapAt(pos int64) (gap uint64) {
	w.c.Try(pos, func() { gap = w.c.Step(w.entries.id, 0) })
	return gap
}

// flagBridges reports what the bridges of the current record have lost, up to a position.
func (w *walker) flagBridges(end int64) {
	for _, b := range w.bridges {
		if b.to.pos > end {
			return
		}
		page, _ := w.suspects.First(b.from.pos, b.to.pos)
		loss := format.Loss{Span: w.c.Span(b.from.pos, b.to.pos-b.from.pos), After: w.key.String(), Cause: bitstream.Diagnose(w.c.Source(), page).String()}
		loss.Before = loss.After
		w.c.Report(annotate.Finding{Rule: lostRule, Span: loss.Span, Detail: b.String() + " of " + loss.After})
		if w.tally != nil {
			w.tally.lose(loss, 0, false)
		}
	}
}
