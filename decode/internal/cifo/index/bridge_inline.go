package index

import (
	"math"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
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
func (w *walker) inlineBridges() (bridges []record.Bridge) {
	s := &w.Entries
	distance, stride := record.DistanceBits(s.LogC), s.Stride()
	end, bounded := w.recordEnd()
	at, final := record.Waypoint{Pos: w.EntriesAt}, (w.Count-1)/stride*stride
	for at.Pos < end && at.Entry <= final && len(bridges) < mostBridges && w.Cursor.Err() == nil {
		hop := int64(w.Cursor.Look(at.Pos, distance))
		if w.touchesBadPage(at.Pos, at.Pos+hop+int64(distance+s.Width)) {
			next, found := w.searchSkip(at, end)
			if !found || !bounded && next.Pos-at.Pos > longestLeap {
				break
			}
			next.Entry = at.Entry + stride // at least
			bridges, at = append(bridges, record.Bridge{From: at, To: next}), next
			continue
		}
		if hop == 0 { // the last skip: now the entries since the last bridge can be numbered
			if n := len(bridges); n > 0 {
				bridges[n-1].To.Entry += final - at.Entry
			}
			break
		}
		at = record.Waypoint{Pos: at.Pos + hop, Entry: at.Entry + stride, Doc: w.Cursor.Look(at.Pos+int64(distance), s.Width)}
	}
	return bridges
}

// recordEnd returns where the current record must end, if its Link or the
// directory tells.
func (w *walker) recordEnd() (end int64, known bool) {
	if w.Link != 0 {
		return w.Start + w.Link, true
	}
	if w.Dir != nil {
		for e := range w.Dir.From(w.Start + 1) {
			return e.Pos, !e.AfterGap
		}
	}
	return w.Cursor.End(), false
}

// searchSkip finds the first inline skip behind the bad page that follows a waypoint.
func (w *walker) searchSkip(last record.Waypoint, end int64) (record.Waypoint, bool) {
	pos := last.Pos
	for pos < end && !w.suspects.Holds(pos) {
		pos = bitstream.Signed.Next(pos)
	}
	for left := skipSearch; pos < min(end, w.Cursor.End()) && left > 0 && w.Cursor.Err() == nil; {
		if w.suspects.Holds(pos) {
			pos = bitstream.Signed.Next(pos)
			continue
		}
		for pageEnd := min(bitstream.Signed.Next(pos), end); pos < pageEnd; pos, left = pos+1, left-1 {
			if found, ok := w.skipAt(pos, last.Doc, end); ok {
				return found, true
			}
		}
	}
	return record.Waypoint{}, false
}

// skipAt reports whether an inline skip stands at a position. It must lead
// exactly to the next, which must be the last or agree in both of its fields.
func (w *walker) skipAt(pos int64, floor uint64, end int64) (found record.Waypoint, ok bool) {
	c, model := w.Cursor, &w.Entries
	distance, stride := record.DistanceBits(model.LogC), model.Stride()
	size := int64(distance + model.Width)
	hop, target := int64(c.Look(pos, distance)), c.Look(pos+int64(distance), model.Width)
	second := pos + hop
	if hop < size+int64(stride)*int64(model.ID.K+1) || second+size > end || target <= floor || target > model.Limit {
		return found, false
	}
	// read reads n entries from the skip on, as if they followed a document.
	read := func(before uint64, n uint32, bound int64) (uint64, bool) {
		s := record.Entries{
			Form:     model.Form,
			Count:    math.MaxUint32,
			Doc:      before,
			Bound:    bound,
			Skipping: record.Skipping{LogC: model.LogC, Width: model.Width, Inline: true},
		}
		trial := c.Try(pos, func() {
			for s.N < n && c.OK() {
				record.StepEntry(c, &s)
			}
		})
		return s.Doc, c.OK() && trial.Faults == 0
	}
	span, ok := read(0, stride, second)
	if !ok || c.Pos() != second {
		return found, false
	}
	span += w.gapAt(second + size)
	if target < floor+span {
		return found, false
	}
	found = record.Waypoint{Pos: pos, Before: target - span, Doc: target - span + w.gapAt(pos+size)}
	proved := second + size
	if hop = int64(c.Look(second, distance)); hop == 0 {
		ok = c.Look(second+int64(distance), model.Width) == 0
	} else {
		_, ok = read(found.Before, 2*stride+1, end)
		proved = c.Pos()
	}
	return found, ok && !w.touchesBadPage(pos, proved)
}
