package index

import (
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
)

// openTail returns the list of skips that the record points to, and its position.
func (w *walker) openTail(pastCount bool) (s record.Tail, at int64) {
	s = w.NewTail(w.Count)
	if pastCount {
		return s, w.Tail.To
	}
	w.Cursor.Try(w.Tail.To, func() { s.Left = uint64(w.Cursor.Compressed(record.SkipCount, 9)) })
	return s, w.Cursor.Pos()
}

// flagPagesOff reports a pointer to skips that is wrong by whole pages, unless
// the one before was as wrong. After a loss, that shows how many pages it has moved.
func (w *walker) flagPagesOff(s *state) {
	off := w.Tail.PagesOff
	if w.Tail.At == 0 || off == s.pagesOff {
		return
	}
	s.pagesOff = off
	switch {
	case off == 0:
	case s.afterLoss:
		// Removed pages explain one break. Inserted ones make two, so after only one
		// this may be an earlier page that has been written again.
		s.maybeForeign = s.maybeForeign && off < 0
		w.Cursor.Report(bitstream.Renumbered(w.Cursor.Span(w.Tail.At, 32), off))
	default:
		w.report(annotate.Finding{Rule: record.PointerRule, Span: w.Cursor.Span(w.Tail.At, 64), Stored: uint64(w.Tail.To),
			Expected: uint64(w.Tail.To - off*bitstream.PageBits), Detail: "the stream bit of the skips"})
	}
}

// settleTail reports whether it is known how to read the skips. If no earlier
// record has told, the first skip may, by an entry that lies before the damage.
func (w *walker) settleTail(damage int64) bool {
	settled := func() bool {
		return w.Decided.Has(record.AmbiguousSkipsPointer) && w.Decided.Has(record.AmbiguousSkipDoc)
	}
	for _, pastCount := range []bool{false, true} {
		if settled() {
			break
		}
		s, at := w.openTail(pastCount)
		w.Cursor.Try(at, func() { record.StepTail(w.Cursor, &s) })
		i := slices.IndexFunc(w.Scratch.Marks, func(m record.EntryMark) bool { return m.Pos == s.Pos && m.Pos < damage })
		if i > 0 && (s.Doc == uint64(w.Scratch.Marks[i].Doc) || s.Doc == uint64(w.Scratch.Marks[i].Before)) {
			w.Decide(record.AmbiguousSkipsPointer, pastCount)
			w.Decide(record.AmbiguousSkipDoc, s.Doc != uint64(w.Scratch.Marks[i].Doc))
		}
	}
	return settled()
}

// tailBridges follows the skips that stand after the postings from version 0x54 on.
func (w *walker) tailBridges() (bridges []record.Bridge) {
	c := w.Cursor
	s, at := w.openTail(w.Second.Has(record.AmbiguousSkipsPointer))
	last, clearUpTo := record.Waypoint{Pos: s.Pos}, s.Pos
	for checked := w.Tail.To - bitstream.PageBits; s.Left > 0 && len(bridges) < mostBridges; {
		reached := s.Pos
		c.Try(at, func() { record.StepTail(c, &s) })
		at = c.Pos()
		if !c.OK() || s.Entry >= uint64(w.Count) || s.Pos <= reached || s.Pos >= w.Tail.To {
			break
		}
		// Each page is asked about once, since the two places lie far apart.
		if from := max(bitstream.Signed.Next(checked), w.Tail.To); from < at {
			checked = at - 1
			if w.touchesBadPage(from, at) {
				break
			}
		}
		const longestGapCode = 64
		next, broken := record.Waypoint{Pos: s.Pos, Entry: uint32(s.Entry), Before: s.Doc, Doc: s.Doc}, last.Pos != reached
		if end := s.Pos + longestGapCode; end > clearUpTo {
			if w.touchesBadPage(s.Pos, end) {
				continue
			}
			broken, clearUpTo = broken || w.touchesBadPage(reached, s.Pos), bitstream.Signed.Next(end-1)
		}
		if broken {
			gap := w.gapAt(next.Pos)
			if w.Second.Has(record.AmbiguousSkipDoc) {
				next.Doc += gap
			} else {
				next.Before -= gap
			}
			bridges = append(bridges, record.Bridge{From: last, To: next})
		}
		last = next
	}
	return bridges
}
