package index

import (
	"cifoscope/decode/internal/keys"
)

// A chain says what a scan takes for proof that a record starts at some bit.
// One record fits its Link by chance about once in a million bits, so it takes
// three in a row. The last must also start on a later page, or a page that is
// sound in itself but belongs elsewhere would pass.
type chain struct {
	start place
	goal  int64     // a record is known to start here, so reaching it is proof
	floor *keys.Key // if set, the first key must not be below it
	stale bool      // two records anywhere are enough
	// linked says that a Link leads to the first record, so it is not screened.
	linked bool
}

// scan returns the first bit from from up to limit at which a chain of sound
// records starts. It passes over bad pages, and its time is linear.
func (w *walker) scan(from, limit int64, want chain) (int64, bool) {
	c := w.c
	for pos := from; pos < limit && c.Err() == nil; {
		pageEnd := min(nextPage(pos), limit)
		if w.repay(pageEnd - pos); w.suspects.Holds(pos) {
			pos = pageEnd
			continue
		}
		for pos < pageEnd {
			if skip := w.implausible(pos); skip > 0 {
				pos += skip
				continue
			}
			proved, records, end := w.follow(pos, &want)
			switch {
			case proved:
				return pos, true
			case records >= 3: // real records, but not of this place
				pos = end
			default:
				pos++
			}
		}
	}
	return 0, false
}

// implausible returns how many positions from pos on cannot start a record, by
// a look at the fields that come first. It spares most bits a full attempt.
func (w *walker) implausible(pos int64) int64 {
	const look = 57
	word := w.c.Look(pos, look)
	if word == 0 {
		return look - 43 // a record has at most 43 zeros before its first one
	}
	size := int64(word >> (look - linkBits))
	prefix, suffix, at := word>>33&15, word>>29&15, pos+linkBits+8
	if prefix == 0 && suffix == 0 {
		prefix, suffix, at = word>>21&255, word>>13&255, at+16
	}
	at += 8 * int64(suffix)
	if length := prefix + suffix; length == 0 || length > keys.MaxLen || size != 0 && size < at-pos+10 {
		return 1
	}
	return 0
}

// unlikely says, before the postings are read, that a scan should not start a
// chain here. Long runs of zeros read as postings without any fault, so it does
// not start on a long record that has no skips to check it by.
func (r *reader) unlikely(average, logC uint) bool {
	const mostUnchecked = 256
	stride := 4 * uint64(logC)
	switch count := uint64(r.count); {
	case count > r.docLimit():
		return true
	case logC == 0:
		return count > mostUnchecked || r.link == 0 && r.scope
	case r.inlineSkips() && count > stride:
		return r.c.Look(r.c.Pos(), min(logC+6, 32)) < stride*uint64(average+2)
	}
	return false
}

// follow reads a chain from a position as far as it must, or can.
func (w *walker) follow(start int64, want *chain) (proved bool, records int, end int64) {
	at := want.start
	for end = start; ; {
		w.screening = records == 0 && !want.linked
		a := w.read(end, &at, strict)
		if w.screening = false; !a.clean() {
			_, bad := w.suspects.First(end, a.end)
			return records >= 2 && (bad || a.cut), records, end
		}
		if records == 0 && want.floor != nil && w.key.Whole() && want.floor.Whole() && w.key.Compare(want.floor) < 0 {
			return false, 0, end
		}
		records, end, at = records+1, a.end, w.next()
		if w.kind == keys.Max { // it cannot be the last record if sound pages follow
			after := nextPage(end - 1)
			return want.stale || after >= w.end || w.suspects.Holds(after), records, end
		}
		if end == want.goal || records >= 2 && want.stale || records >= 3 && w.start >= nextPage(start) {
			return true, records, end
		}
	}
}
