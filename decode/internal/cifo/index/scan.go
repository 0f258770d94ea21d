package index

import (
	"cifoscope/decode/internal/cifo/keys"
)

// A chain says what a scan takes for proof that a record starts at some bit.
// One record fits its Link by chance about once in a million bits, so it takes
// three in a row. The last must also start on a later page, or a page that is
// sound in itself but belongs elsewhere would pass. Where only keys are read,
// nothing confirms a Link, so it takes keyChain records with short ones.
type chain struct {
	start place
	goal  int64     // a record is known to start here, so reaching it is proof
	floor *keys.Key // if set, the first key must not be below it
	stale bool      // two records anywhere are enough
}

const (
	keyChain  = 8
	shortLink = 1 << 13
)

// scan returns the first bit from from up to limit at which a chain of sound
// records starts. It passes over bad pages, and its time is linear.
func (w *walker) scan(from, limit int64, want chain) (int64, bool) {
	c := w.c
	for pos := from; pos < limit && c.Err() == nil; {
		pageEnd := min(w.paging().Next(pos), limit)
		if w.repay(pageEnd - pos); w.suspects.Holds(pos) {
			pos = pageEnd
			continue
		}
		for pos < pageEnd {
			if skip := w.sieve(pos, want.start.widths); skip > 0 {
				pos += skip
				continue
			}
			proved, records, end := w.follow(pos, &want)
			switch {
			case proved && w.decoded == onlyKeys: // any Link may lead into the chain by chance
				return pos + int64(c.Look(pos, linkBits)), true
			case proved:
				return pos, true
			case records >= 3 && w.decoded != onlyKeys: // real records, but not of this place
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
		if w.decoded == onlyKeys {
			records++
			if done := records > keyChain || w.kind == keys.Max; done || !a.clean() || a.end-end > shortLink {
				return done && a.clean() && records > 2, records, end
			}
			end, at = a.end, w.next()
			continue
		}
		if !a.clean() {
			_, bad := w.suspects.First(end, a.end)
			return records >= 2 && (bad || a.cut), records, end
		}
		if records == 0 && want.floor != nil && w.key.Whole() && want.floor.Whole() && w.key.Compare(want.floor) < 0 {
			return false, 0, end
		}
		records, end, at = records+1, a.end, w.next()
		if w.kind == keys.Max { // it cannot be the last record if sound pages follow
			after := w.paging().Next(end - 1)
			return want.stale || w.older || after >= w.end || w.suspects.Holds(after), records, end
		}
		if end == want.goal || records >= 2 && want.stale || records >= 3 && w.start >= w.paging().Next(start) {
			return true, records, end
		}
	}
}
