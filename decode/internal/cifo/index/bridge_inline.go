package index

import (
	"math"

	"cifoscope/decode/internal/cifo/bitstream"
)

const (
	// skipSearch is how many sound bits are searched for an inline skip.
	skipSearch = 4 * bitstream.PageBits
	// longestLeap is the most that is bridged when nothing says where the record
	// ends. After more, the skips might be those of a later record.
	longestLeap = 3 * bitstream.PageBits
)

// inlineBridges hops along the skips that stand among the postings up to
// version 0x53, and searches for the next one after each bad page.
func (w *walker) inlineBridges() (bridges []bridge) {
	s := &w.entries
	distance, stride := distanceBits(s.logC), s.stride()
	end, bounded := w.recordEnd()
	at, final := waypoint{pos: w.entriesAt}, (w.count-1)/stride*stride
	for at.pos < end && at.entry <= final && len(bridges) < mostBridges && w.c.Err() == nil {
		hop := int64(w.c.Look(at.pos, distance))
		if w.touchesBadPage(at.pos, at.pos+hop+int64(distance+s.width)) {
			next, found := w.searchSkip(at, end)
			if !found || !bounded && next.pos-at.pos > longestLeap {
				break
			}
			next.entry = at.entry + stride // at least
			bridges, at = append(bridges, bridge{at, next}), next
			continue
		}
		if hop == 0 { // the last skip: now the entries since the last bridge can be numbered
			if n := len(bridges); n > 0 {
				bridges[n-1].to.entry += final - at.entry
			}
			break
		}
		at = waypoint{pos: at.pos + hop, entry: at.entry + stride, doc: w.c.Look(at.pos+int64(distance), s.width)}
	}
	return bridges
}

// recordEnd returns where the current record must end, if its Link or the
// directory tells.
func (w *walker) recordEnd() (end int64, known bool) {
	if w.link != 0 {
		return w.start + w.link, true
	}
	if w.dir != nil {
		for e := range w.dir.From(w.start + 1) {
			return e.Pos, !e.AfterGap
		}
	}
	return w.c.End(), false
}

// searchSkip finds the first inline skip behind the bad page that follows a waypoint.
func (w *walker) searchSkip(last waypoint, end int64) (waypoint, bool) {
	pos := last.pos
	for pos < end && !w.suspects.Holds(pos) {
		pos = bitstream.Signed.Next(pos)
	}
	for left := skipSearch; pos < min(end, w.c.End()) && left > 0 && w.c.Err() == nil; {
		if w.suspects.Holds(pos) {
			pos = bitstream.Signed.Next(pos)
			continue
		}
		for pageEnd := min(bitstream.Signed.Next(pos), end); pos < pageEnd; pos, left = pos+1, left-1 {
			if found, ok := w.skipAt(pos, last.doc, end); ok {
				return found, true
			}
		}
	}
	return waypoint{}, false
}

// skipAt reports whether an inline skip stands at a position. It must lead
// exactly to the next, which must be the last or agree in both of its fields.
func (w *walker) skipAt(pos int64, floor uint64, end int64) (found waypoint, ok bool) {
	c, model := w.c, &w.entries
	distance, stride := distanceBits(model.logC), model.stride()
	size := int64(distance + model.width)
	hop, target := int64(c.Look(pos, distance)), c.Look(pos+int64(distance), model.width)
	second := pos + hop
	if hop < size+int64(stride)*int64(model.id.K+1) || second+size > end || target <= floor || target > model.limit {
		return found, false
	}
	// read reads n entries from the skip on, as if they followed a document.
	read := func(before uint64, n uint32, bound int64) (uint64, bool) {
		s := entries{form: model.form, count: math.MaxUint32, doc: before, bound: bound, skipping: skipping{logC: model.logC, width: model.width, inline: true}}
		trial := c.Try(pos, func() {
			for s.n < n && c.OK() {
				stepEntry(c, &s)
			}
		})
		return s.doc, c.OK() && trial.Faults == 0
	}
	span, ok := read(0, stride, second)
	if !ok || c.Pos() != second {
		return found, false
	}
	if span += w.gapAt(second + size); target < floor+span {
		return found, false
	}
	found = waypoint{pos: pos, before: target - span, doc: target - span + w.gapAt(pos+size)}
	proved := second + size
	if hop = int64(c.Look(second, distance)); hop == 0 {
		ok = c.Look(second+int64(distance), model.width) == 0
	} else {
		_, ok = read(found.before, 2*stride+1, end)
		proved = c.Pos()
	}
	return found, ok && !w.touchesBadPage(pos, proved)
}
