package index

import (
	"fmt"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/internal/words"
)

// After a gap, keys keep bytes of one that is lost. The keys on both sides, and
// the directory, settle many of them.

// sharedBytes returns how many first bytes two keys are known to have in common.
func sharedBytes(a, b *keys.Key) (n int) {
	for n < int(min(a.Len, b.Len)) && a.Known(n) && b.Known(n) && a.Buf[n] == b.Buf[n] {
		n++
	}
	return n
}

// heads reads the heads of the records from a position on, for as long as the
// Links lead on and more returns true. It returns where it has stopped.
func (w *walker) heads(pos int64, at record.Preceding, more func(before *keys.Key) bool) int64 {
	for pos < w.end && w.headAt(pos, &at) && more(&at.Key) && w.Kind != keys.Max {
		end := pos + w.Link
		if w.Link == 0 {
			a := w.read(pos, &at, strict)
			end = a.end
			if !a.clean() {
				break
			}
		}
		pos, at = end, w.Next()
	}
	return pos
}

// fillFromEntry fills the unknown bytes of the key before a position from a later
// directory entry. Its first bytes are ours if no record on the way replaces
// them, or if the last sound key has them too, since keys are sorted.
func (w *walker) fillFromEntry(p *record.Preceding, pos int64, e *directory.Entry, sound *keys.Key) {
	if p.Key.Whole() {
		return
	}
	kept := keys.MaxLen
	if end := w.heads(pos, *p, func(*keys.Key) bool {
		kept = min(kept, w.Prefix)
		return w.Start < e.Pos
	}); end != e.Pos {
		kept = 0
	}
	if known := uint8(min(max(kept, sharedBytes(sound, &e.Key)), int(e.Key.Len))); known > p.Key.GapFrom {
		copy(p.Key.Buf[p.Key.GapFrom:], e.Key.Buf[p.Key.GapFrom:min(known, p.Key.GapTo)])
		p.Key.SetGap(known, p.Key.GapTo)
	}
}

// A sequel is what the keys after a gap show of the bytes that they keep.
type sequel struct {
	// next holds for each unknown byte the one that replaces it while all before it
	// stay, or -1; that is above it if the writer keeps all the bytes that it can.
	next          [keys.MaxLen]int
	kept          int // bytes that no record has replaced
	tight, slack  int // records that keep all they can, and that do not
	initials      [256]bool
	characters    map[[2]byte]bool // in the words that keep byte 1, after their first
	initialsCount int
	word          bool // a key that keeps byte 0 is known to be a word
	// gaps counts the later gaps that were crossed. The keys behind one are only an upper bound.
	gaps int
}

// fillByOrder fills the unknown bytes of the key before a position that lie
// between equal bounds: the last sound key, and the first that replaces them. It
// returns the evidence for a byte that it has only inferred, and whether the
// keys turn out to lie below the sound one.
func (w *walker) fillByOrder(p *record.Preceding, pos int64, sound *keys.Key) (inference string, unordered bool) {
	key := &p.Key
	if key.Whole() || w.Decoded == record.OnlyKeys || w.debt > mostDebt || !w.headAt(pos, p) || w.Key.Whole() {
		return "", false
	}
	first := w.Key // it may have had its first byte worked out
	copy(key.Buf[:], first.Buf[:first.GapFrom])
	key.SetGap(first.GapFrom, key.GapTo)
	q := w.readSequel(pos, *p)
	for i := int(key.GapFrom); i < int(first.GapTo); i++ {
		// Byte i is bounded below only while the bytes before it are the sound key's.
		floor, ceiling := 0, q.next[i]
		bounded := sharedBytes(sound, key) == i && i < int(sound.Len) && sound.Known(i)
		if bounded {
			floor = int(sound.Buf[i])
		}
		if ceiling < 0 {
			ceiling = 0xFF
		} else if q.slack == 0 && q.tight >= convincing {
			ceiling--
		}
		if i == 0 && q.word {
			floor, ceiling = 0, 0
		}
		if floor > ceiling {
			return inference, true
		}
		value := floor
		if floor != ceiling {
			if i != 1 || w.Scope || key.Buf[0] != 0 {
				break
			}
			if value = q.script(floor, ceiling); value < 0 || q.gaps > 0 && (value != floor || !bounded) {
				break
			}
			inference = fmt.Sprintf("the keys from here on are taken to have 0x%02X for the high byte of their first character: "+
				"of the values that their order allows, only that makes their first %s characters that the words also have inside",
				value, words.Count(q.initialsCount, "initial"))
		}
		key.SetGap(uint8(i+1), key.GapTo)
		key.Buf[i] = byte(value)
	}
	if w.headAt(pos, p) {
		n := sharedBytes(sound, &w.Key)
		unordered = n < int(min(sound.Len, w.Key.Len)) && sound.Known(n) && w.Key.Known(n) && w.Key.Buf[n] < sound.Buf[n]
	}
	return inference, unordered
}

// readSequel reads the keys from a position on, until they have no more to tell.
func (w *walker) readSequel(start int64, at record.Preceding) *sequel {
	const enoughInitials, mostGaps, longestGap = 6, 8, 16 * bitstream.PageBits
	q := &sequel{kept: int(at.Key.GapTo), characters: map[[2]byte]bool{}}
	for i := range q.next {
		q.next[i] = -1
	}
	pos, from, done := start, int(at.Key.GapFrom), false
	for found := true; found; q.gaps++ {
		first := pos
		pos = w.heads(pos, at, func(before *keys.Key) bool {
			// The Links alone may lead into foreign bits, so a key that counts is read whole.
			if w.Prefix < q.kept || w.Prefix == 2 {
				if a := w.read(w.Start, w.Prev, strict); !a.clean() || w.touchesBadPage(w.Start, w.KeyEnd) {
					return false
				}
			}
			if w.Start > first && w.Prefix < int(w.Key.Len) {
				q.compare(before, &w.Key, w.Prefix)
			}
			q.kept = min(q.kept, w.Prefix)
			if q.kept > from {
				q.collect(&w.Key, w.Prefix)
			}
			done = q.kept <= from || q.initialsCount >= enoughInitials && w.Prefix == 2 && q.script(0, 0xFF) >= 0
			return !done
		})
		if done || w.Scope || from > 1 || q.kept < 2 || q.gaps == mostGaps || q.script(0, 0xFF) >= 0 {
			break
		}
		at, q.kept = unknownPreceding(at.Readings), 2
		from := pos + 1
		if pos, found = w.scan(from, min(from+longestGap, w.end), chain{start: at, goal: -1}); !found {
			pos = from + longestGap
			break
		}
	}
	w.debt += (pos - start) / debtPerBit
	return q
}

// compare notes how a key that keeps some bytes differs from the one before.
func (q *sequel) compare(before, k *keys.Key, kept int) {
	switch {
	case kept < q.kept && q.gaps == 0:
		q.next[kept] = int(k.Buf[kept])
	case kept < int(before.Len) && before.Known(kept) && k.Buf[kept] == before.Buf[kept]:
		q.slack++
	default:
		q.tight++
	}
}

// collect notes the characters of a key that has kept its first bytes.
func (q *sequel) collect(k *keys.Key, kept int) {
	q.word = q.word || k.Known(0) && q.gaps == 0
	if q.kept < 2 {
		return
	}
	if k.Len > 2 && k.Known(2) && !q.initials[k.Buf[2]] {
		q.initials[k.Buf[2]] = true
		q.initialsCount++
	}
	for i := max(kept|1, 3); i+1 < int(k.Len) && k.Known(i); i += 2 {
		q.characters[[2]byte(k.Buf[i:])] = true
	}
}

// script returns the one high byte, within bounds, with which the words begin
// with characters that they also have inside, or -1.
func (q *sequel) script(floor, ceiling int) int {
	const leastInitials = 3
	found := -1
	for high := floor; high <= ceiling; high++ {
		inside := 0
		for low, isInitial := range q.initials {
			if isInitial && q.characters[[2]byte{byte(high), byte(low)}] {
				inside++
			}
		}
		switch {
		case 2*inside < q.initialsCount:
		case found >= 0 || inside < leastInitials || 4*inside < 3*q.initialsCount:
			return -1
		default:
			found = high
		}
	}
	return found
}
