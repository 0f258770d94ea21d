package index

import (
	"slices"

	"cifoscope/decode/internal/cifo/bitstream"
)

// openTail returns the list of skips that the record points to, and its position.
func (w *walker) openTail(pastCount bool) (s tail, at int64) {
	s = w.newTail(w.count)
	if pastCount {
		return s, w.tail.to
	}
	w.c.Try(w.tail.to, func() { s.left = uint64(w.c.Compressed(skipCount, 9)) })
	return s, w.c.Pos()
}

// settleTail reports whether it is known how to read the skips. If no earlier
// record has told, the first skip may, by an entry that lies before the damage.
func (w *walker) settleTail(damage int64) bool {
	settled := func() bool { return w.decided.has(pointSkipsPointer) && w.decided.has(pointSkipDoc) }
	for _, pastCount := range []bool{false, true} {
		if settled() {
			break
		}
		s, at := w.openTail(pastCount)
		w.c.Try(at, func() { stepTail(w.c, &s) })
		i := slices.IndexFunc(w.aids.marks, func(m entryMark) bool { return m.pos == s.pos && m.pos < damage })
		if i > 0 && (s.doc == uint64(w.aids.marks[i].doc) || s.doc == uint64(w.aids.marks[i].before)) {
			w.decide(pointSkipsPointer, pastCount)
			w.decide(pointSkipDoc, s.doc != uint64(w.aids.marks[i].doc))
		}
	}
	return settled()
}

// tailBridges follows the skips that stand after the postings from version 0x54 on.
func (w *walker) tailBridges() (bridges []bridge) {
	c := w.c
	s, at := w.openTail(w.second.has(pointSkipsPointer))
	last, clearUpTo := waypoint{pos: s.pos}, s.pos
	for checked := w.tail.to - bitstream.PageBits; s.left > 0 && len(bridges) < mostBridges; {
		reached := s.pos
		c.Try(at, func() { stepTail(c, &s) })
		if at = c.Pos(); !c.OK() || s.entry >= uint64(w.count) || s.pos <= reached || s.pos >= w.tail.to {
			break
		}
		// Each page is asked about once, since the two places lie far apart.
		if from := max(bitstream.Signed.Next(checked), w.tail.to); from < at {
			if checked = at - 1; w.touchesBadPage(from, at) {
				break
			}
		}
		const longestGapCode = 64
		next, broken := waypoint{pos: s.pos, entry: uint32(s.entry), before: s.doc, doc: s.doc}, last.pos != reached
		if end := s.pos + longestGapCode; end > clearUpTo {
			if w.touchesBadPage(s.pos, end) {
				continue
			}
			broken, clearUpTo = broken || w.touchesBadPage(reached, s.pos), bitstream.Signed.Next(end-1)
		}
		if broken {
			if gap := w.gapAt(next.pos); w.second.has(pointSkipDoc) {
				next.doc += gap
			} else {
				next.before -= gap
			}
			bridges = append(bridges, bridge{last, next})
		}
		last = next
	}
	return bridges
}
