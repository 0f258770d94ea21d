package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/format"
)

// Most pages of a big index lie inside long records. The skips of such a record
// lead past a bad page, so that only the documents near it are lost.

const mostBridges = 1 << 14

// findBridges returns the bridges of the record that has just failed on a bad
// page, as far as they can be proved.
func (w *walker) findBridges(badPage int64) []record.Bridge {
	if w.EntriesAt == 0 || w.EntriesAt > badPage*bitstream.PageBits || w.Entries.LogC == 0 {
		return nil
	}
	switch {
	case w.Entries.Inline && w.Widths.Decided():
		return w.inlineBridges()
	case !w.Entries.Inline && w.settleTail(badPage*bitstream.PageBits):
		return w.tailBridges()
	}
	return nil
}

// bridgeFault keeps a long record that fails on pages whose signatures are sound,
// if its skips lead past them.
func (w *walker) bridgeFault(s *state, k *brokenRecord) bool {
	const mostPages = 8
	defer func() { w.Bridges = nil }()
	a, first := k.attempt, (k.end-1)/w.Paging().Bits
	for range mostPages {
		page := (a.end - 1) / w.Paging().Bits
		if w.suspects.Holds(a.end - 1) {
			page--
		}
		if first = min(first, page); w.debt > mostDebt || k.EntriesAt == 0 || k.LogC == 0 || first*w.Paging().Bits < k.EntriesAt {
			return false
		}
		defer w.suspects.Suppose(page)()
		w.Bridges = nil
		w.read(k.Start, &s.Preceding, strict) // which leaves what the skips are read by
		w.Bridges = w.findBridges(first)
		if len(w.Bridges) == 0 {
			return false
		}
		if a = w.read(k.Start, &s.Preceding, strict); a.clean() {
			w.report(k.Worst)
			w.keep(s, &a)
			return true
		}
	}
	return false
}

// touchesBadPage reports whether any of the bits from start up to end lies in one.
func (w *walker) touchesBadPage(start, end int64) bool {
	for pos := start; pos < min(end, w.Cursor.End()); pos = w.Paging().Next(pos) {
		if w.suspects.Holds(pos) {
			return true
		}
	}
	return false
}

// gapAt returns the step in document ids that the DocIDDelta at a position stores.
func (w *walker) gapAt(pos int64) (gap uint64) {
	w.Cursor.Try(pos, func() { gap = w.Cursor.Step(w.Entries.ID, 0) })
	return gap
}

// flagBridges reports what the bridges of the current record have lost, up to a position.
func (w *walker) flagBridges(end int64) {
	for _, b := range w.Bridges {
		if b.To.Pos > end {
			return
		}
		page, _ := w.suspects.First(b.From.Pos, b.To.Pos)
		loss := format.Loss{
			Span:  w.Cursor.Span(b.From.Pos, b.To.Pos-b.From.Pos),
			After: w.Key.String(),
			Cause: bitstream.Diagnose(w.Cursor.Source(), page).String(),
		}
		loss.Before = loss.After
		if loss.Cause == bitstream.Sound.String() {
			loss.Cause = damagedRecord
		}
		w.Cursor.Report(annotate.Finding{Rule: lostRule, Span: loss.Span, Detail: b.String() + " of " + loss.After})
		if w.tally != nil {
			w.tally.lose(loss, toll{}, false)
		}
	}
}
