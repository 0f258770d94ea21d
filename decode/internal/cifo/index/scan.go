package index

import (
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

// A chain says what a scan takes for proof that a record starts at some bit.
// One record fits its Link by chance about once in a million bits, so it takes
// three in a row. The last must also start on a later page, or a page that is
// sound in itself but belongs elsewhere would pass. Where only keys are read,
// nothing confirms a Link, so it takes keyChain records with short ones.
type chain struct {
	start  record.Preceding
	goal   int64     // a record is known to start here, so reaching it is proof
	floor  *keys.Key // if set, the first key must not be below it
	toGoal bool      // the directory contradicts the pages before the goal, so nothing less is proof
	stale  bool      // two records anywhere are enough
}

func (c *chain) isBelowFloor(k *keys.Key) bool {
	return c.floor != nil && k.Whole() && c.floor.Whole() && k.Compare(c.floor) < 0
}

const keyChain = 8

// scan returns the first bit from from up to limit at which a chain of sound
// records starts. It passes over bad pages, and its time is linear.
func (w *walker) scan(from, limit int64, want chain) (int64, bool) {
	c, widths := w.Cursor, want.start.Widths
	for pos := from; pos < limit && c.Err() == nil; {
		pageEnd := min(w.Paging().Next(pos), limit)
		w.repay(pageEnd - pos)
		if w.suspects.Holds(pos) {
			pos = pageEnd
			continue
		}
		c.Resume() // a failed cursor looks slowly
		for at := range w.Candidates(pos, pageEnd) {
			if at < pos || !w.MayStart(at, widths) || !w.linkLeadsOn(at, &want) || !w.Sieve(at, widths) && !w.leadsOn(at, widths) {
				continue
			}
			proved, records, end := w.follow(at, &want)
			c.Resume()
			switch {
			case proved && w.Decoded == record.OnlyKeys: // any Link may lead into the chain by chance
				return at + int64(c.Look(at, record.LinkBits)), true
			case proved:
				return w.extendBack(at, from, limit, &want), true
			case records >= 3 && w.Decoded != record.OnlyKeys: // real records, but not of this place
				pos = end
			}
		}
		pos = max(pos, pageEnd)
	}
	if want.goal >= limit && w.Decoded != record.OnlyKeys {
		pos := w.extendBack(want.goal, from, limit, &want)
		return pos, pos != want.goal
	}
	return 0, false
}

// linkLeadsOn reports whether the Link at a position may lead to a second record.
func (w *walker) linkLeadsOn(pos int64, want *chain) bool {
	c := w.Cursor
	link := int64(c.Look(pos, record.LinkBits))
	if link == 0 || pos+link == want.goal || w.Decoded == record.OnlyKeys {
		return true
	}
	if link > bitstream.PageBits {
		c.Hold(pos, link+bitstream.PageBits, 2*record.Longest) // or each such Link would have the file read again
	}
	return pos+link < c.End() && w.MayStart(pos+link, want.start.Widths)
}

// extendBack returns the start of the records that lead up to the one at a
// position, and are no candidates themselves.
func (w *walker) extendBack(pos, from, limit int64, want *chain) int64 {
	w.Cursor.Hold(max(from, pos-record.Longest), min(pos-from, record.Longest), 0)
	for below := limit; w.Cursor.Err() == nil; {
		w.Cursor.Resume()
		at, found := w.LinkTo(pos, from, below)
		if !found {
			break
		}
		below = at
		if !w.MayStart(at, want.start.Widths) {
			continue
		}
		if a := w.read(at, &want.start, strict); a.clean() && !want.isBelowFloor(&w.Key) && !w.touchesBadPage(at, pos) {
			pos = at
		}
	}
	return pos
}

// noRecordsAt reports whether the first pages from a position on hold no records.
// Bare pages have no signatures to say that they are in use.
func (w *walker) noRecordsAt(pos int64, want *chain) bool {
	_, found := w.scan(pos, min(pos+4*bitstream.PageBits, w.end), chain{start: want.start, goal: -1, stale: true})
	return !found
}

// follow reads a chain from a position as far as it must, or can.
func (w *walker) follow(start int64, want *chain) (proved bool, records int, end int64) {
	at := want.start
	for end = start; ; {
		a := w.read(end, &at, strict)
		if w.Decoded == record.OnlyKeys {
			if w.Scope && w.Key.Pid != keys.PidScope && w.Key.Pid != keys.PidCompoundScope && w.Kind != keys.Max && w.Kind != keys.EOF {
				return false, records, end // long lists of documents read as keys now and then
			}
			records++
			if done := records > keyChain || w.Kind == keys.Max; done || !a.clean() || a.end-end > record.ShortLink {
				return done && a.clean() && records > 2, records, end
			}
			end, at = a.end, w.Next()
			continue
		}
		if !a.clean() {
			_, bad := w.suspects.First(end, a.end)
			return records >= 2 && (bad || a.cut) && !want.toGoal, records, end
		}
		if records == 0 && want.isBelowFloor(&w.Key) {
			return false, 0, end
		}
		records, end, at = records+1, a.end, w.Next()
		if w.Kind == keys.Max { // it cannot be the last record if sound pages follow
			after := w.Paging().Next(end - 1)
			return want.stale || after >= w.end || w.suspects.Holds(after) || w.Older && w.noRecordsAt(after, want), records, end
		}
		twoSuffice := want.stale || w.file.unfinished && end == w.end
		threeSuffice := !want.toGoal && w.Start >= w.Paging().Next(start)
		if end == want.goal || records >= 2 && twoSuffice || records >= 3 && threeSuffice {
			return true, records, end
		}
	}
}
