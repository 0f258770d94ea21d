package index

import (
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

// A chain says what a scan takes for proof that a record starts at some bit.
// One record fits its Link by chance about once in a million bits, so it takes
// three in a row. The last must also start on a later page, or a page that is
// sound in itself but belongs elsewhere would pass. Where only keys are read,
// nothing confirms a Link, so it takes keyChain records with short ones.
type chain struct {
	start record.Preceding
	goal  int64     // a record is known to start here, so reaching it is proof
	floor *keys.Key // if set, the first key must not be below it
	stale bool      // two records anywhere are enough
}

const keyChain = 8

// scan returns the first bit from from up to limit at which a chain of sound
// records starts. It passes over bad pages, and its time is linear.
func (w *walker) scan(from, limit int64, want chain) (int64, bool) {
	c := w.Cursor
	for pos := from; pos < limit && c.Err() == nil; {
		pageEnd := min(w.Paging().Next(pos), limit)
		if w.repay(pageEnd - pos); w.suspects.Holds(pos) {
			pos = pageEnd
			continue
		}
		for pos < pageEnd {
			if skip := w.Sieve(pos, want.start.Widths); skip > 0 {
				pos += skip
				continue
			}
			proved, records, end := w.follow(pos, &want)
			switch {
			case proved && w.Decoded == record.OnlyKeys: // any Link may lead into the chain by chance
				return pos + int64(c.Look(pos, record.LinkBits)), true
			case proved:
				return pos, true
			case records >= 3 && w.Decoded != record.OnlyKeys: // real records, but not of this place
				pos = end
			default:
				pos++
			}
		}
	}
	return 0, false
}

// follow reads a chain from a position as far as it must, or can.
func (w *walker) follow(start int64, want *chain) (proved bool, records int, end int64) {
	at := want.start
	for end = start; ; {
		a := w.read(end, &at, strict)
		if w.Decoded == record.OnlyKeys {
			records++
			if done := records > keyChain || w.Kind == keys.Max; done || !a.clean() || a.end-end > record.ShortLink {
				return done && a.clean() && records > 2, records, end
			}
			end, at = a.end, w.Next()
			continue
		}
		if !a.clean() {
			_, bad := w.suspects.First(end, a.end)
			return records >= 2 && (bad || a.cut), records, end
		}
		if records == 0 && want.floor != nil && w.Key.Whole() && want.floor.Whole() && w.Key.Compare(want.floor) < 0 {
			return false, 0, end
		}
		records, end, at = records+1, a.end, w.Next()
		if w.Kind == keys.Max { // it cannot be the last record if sound pages follow
			after := w.Paging().Next(end - 1)
			return want.stale || w.Older || after >= w.end || w.suspects.Holds(after), records, end
		}
		if end == want.goal || records >= 2 && want.stale || records >= 3 && w.Start >= w.Paging().Next(start) {
			return true, records, end
		}
	}
}
