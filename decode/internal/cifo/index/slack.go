package index

import (
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// staleSearch is how much of the slack is searched for stale records.
const staleSearch = 16 * bitstream.PageBits

// endRecords notes that the valid data ends at a position.
func (s *state) endRecords(pos int64) {
	s.phase, s.staleEnd = inStaleRun, pos+staleSearch
}

// slack decodes a stale record, or the slack up to the next one.
func (w *walker) slack(s *state) {
	c, start := w.Cursor, w.Cursor.Pos()
	if w.Decoded == record.OnlyKeys { // nothing would tell a stale record from other bits
		s.staleEnd = min(s.staleEnd, start)
	}
	if s.phase == inStaleRun && start < s.staleEnd && w.staleRecord(s, start) {
		return
	}
	next := unknownPreceding(s.Readings)
	end, found := w.scan(start+1, min(s.staleEnd, c.End()), chain{start: next, goal: -1, stale: true})
	s.phase = inStaleRun
	if !found {
		end, s.phase = c.End(), inSlack
	}
	s.Preceding = next
	c.Resume()
	c.MoveTo(start)
	c.Slack(slackField, end-start)
	from, to := c.Span(start, max(min(end, s.staleEnd)-start, 0)).Extent()
	if text := cursor.Sentences(c.Source().Head(from, int(to-from))); text != "" {
		c.Report(annotate.Finding{Rule: staleText, Span: c.Since(start), Detail: text})
	}
}

// staleRecord takes a whole record that follows on from the one before.
func (w *walker) staleRecord(s *state, start int64) bool {
	if !s.Loose && w.end > start && s.Key.Kind() == keys.Max {
		s.Preceding = unknownPreceding(s.Readings) // nothing follows on from the max key
		if proved, _, _ := w.follow(start, &chain{start: s.Preceding, goal: -1, stale: true}); !proved {
			return false
		}
	}
	a := w.read(start, &s.Preceding, strict)
	if !a.clean() {
		return false
	}
	w.shown, w.Tolerance = a.end, math.MaxInt
	w.show(staleField, func() string { return "stale: " + w.summary(false, !w.Key.Whole()) })
	w.Cursor.Report(annotate.Finding{Rule: staleRule, Span: w.Cursor.Since(start), Detail: w.Key.String()})
	s.Key, s.Loose = w.Key, false
	return true
}
