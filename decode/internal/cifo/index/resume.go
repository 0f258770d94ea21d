package index

import (
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/keys"
)

const (
	// mostRefusals is how many directory entries in a row may fail to match sound
	// pages before the directory is given up for one loss.
	mostRefusals = 16
	// overshoot is how far a broken record may have been read past its true end.
	overshoot = 2 * bitstream.PageBits
)

// resume finds the next sound record after a wreck: by its Link, by the
// directory, or by scanning. Without one it returns the end and nil.
func (w *walker) resume(s *state, k *wreck) (int64, *place) {
	from := max(k.start+1, min(k.end, k.readable)-overshoot)
	if k.explained {
		from = max(k.start+1, k.readable)
	} else if k.link == 0 && w.debt <= mostDebt {
		from = max(from, w.lastSkip(k))
	}
	if k.Worst.Rule == noLink {
		from = min(k.start+longest, w.c.End())
	}
	w.repay(from - k.start)
	end := min(w.end, w.c.End())
	entry, listed, complete := w.nextEntry(from, s.readings)
	if listed && entry.Pos < end {
		end = entry.Pos
	} else {
		listed = false
	}

	next := linkedPlace(s, k)
	pos, found := k.start+k.link, false
	if k.link != 0 && pos < end && (!k.explained || k.start+linkBits <= k.readable) {
		a := w.read(pos, &next, strict)
		found = a.clean() && w.believable(pos, a.end)
		if found && !k.explained && (pos >= w.paging().Next(k.start) || w.decoded == onlyKeys) { // that page may belong elsewhere
			found, _, _ = w.follow(pos, &chain{start: next, goal: end})
		}
	}
	if !found {
		// A sound directory lists the first record of every page, so then only the
		// rest of this page can hold others.
		limit := end
		if listed && complete {
			limit = min(end, w.paging().Next(from))
		}
		next = unknownPlace(s.readings)
		pos, found = w.scan(from, limit, chain{start: next, goal: end, floor: &s.key})
	}
	switch {
	case found && listed:
		w.heal(&next, pos, &entry, &s.place)
		return pos, &next
	case found:
		return pos, &next
	case listed:
		return end, &place{key: entry.Key, loose: true, readings: s.readings}
	}
	return max(end, k.start+1), nil
}

// lastSkip returns a place near the end of a broken record that has no Link, if
// its skips prove one, or else zero. Scanning up to there would take far longer.
func (w *walker) lastSkip(k *wreck) int64 {
	s, c := &k.entries, w.c
	if k.entriesAt == 0 || s.logC == 0 || k.count == 0 {
		return 0
	}
	if !s.inline {
		if c.Look(k.tail.at+32, 32) < bitstream.PageBits && k.tail.to < c.End() && k.end-k.entriesAt > bitstream.PageBits {
			return k.tail.to
		}
		return 0
	}
	pos, distance := k.entriesAt, distanceBits(s.logC)
	for left := (k.count - 1) / s.stride(); left > 0; left-- {
		hop := int64(c.Look(pos, distance))
		if hop == 0 {
			w.debt += pos - k.entriesAt
			return 0
		}
		pos += hop
	}
	if pos >= c.End() || c.Look(pos, distance) != 0 {
		w.debt += pos - k.entriesAt
		return 0
	}
	return pos
}

// unknownPlace stands before a record of whose predecessor nothing is known.
func unknownPlace(r readings) place {
	p := place{loose: true, readings: r}
	p.key.Len = keys.MaxLen
	p.key.SetGap(0, keys.MaxLen)
	return p
}

// linkedPlace returns what is known of a wreck's key, for the record that its
// Link leads to. Of a record that contradicts itself, only the bytes that it
// has kept from the sound key before are trusted, and only if it is in order.
func linkedPlace(s *state, k *wreck) place {
	p := unknownPlace(s.readings)
	switch {
	case k.keyIsReal():
		p.key, p.loose = k.key, false
	case !k.explained && k.keyEnd != 0 && k.end > k.keyEnd && s.key.Whole():
		copy(p.key.Buf[:], s.key.Buf[:k.prefix])
		p.key.SetGap(uint8(k.prefix), keys.MaxLen)
	}
	return p
}

// nextEntry returns the first directory entry from a position on that the index
// confirms. Complete says that the directory has shown no damage up to there.
func (w *walker) nextEntry(from int64, r readings) (entry directory.Entry, found, complete bool) {
	if w.dir == nil {
		return entry, false, false
	}
	refusals := 0
	complete = true
	for entry = range w.dir.From(from) {
		if entry.Pos >= w.c.End() || refusals == mostRefusals || w.c.Err() != nil {
			break
		}
		complete = complete && !entry.AfterGap
		if w.confirms(&entry, r) {
			return entry, true, complete
		}
		if !w.suspects.Holds(entry.Pos) && !w.suspects.Holds(w.c.Pos()) {
			refusals, complete = refusals+1, false
		}
	}
	return entry, false, false
}

// confirms reports whether the index has a directory entry's key where the
// entry says. In a bad page, the whole record must be sound.
func (w *walker) confirms(e *directory.Entry, r readings) bool {
	p := place{key: e.Key, loose: true, readings: r}
	if !w.headAt(e.Pos, &p) {
		return false
	}
	if w.kind == keys.Max {
		w.key.Pid = e.Key.Pid
	}
	if w.key.Compare(&e.Key) != 0 {
		return false
	}
	if _, bad := w.suspects.First(e.Pos, w.keyEnd); bad {
		a := w.read(e.Pos, &p, strict)
		return a.clean()
	}
	return true
}

// heal fills the unknown bytes of the key before a position from a later
// directory entry. Its first bytes are ours if no record on the way replaces
// them, or if the last sound key has them too, since keys are sorted.
func (w *walker) heal(p *place, pos int64, e *directory.Entry, sound *place) {
	if p.key.Whole() {
		return
	}
	kept, at := keys.MaxLen, *p
	for pos <= e.Pos && w.headAt(pos, &at) {
		if kept = min(kept, w.prefix); pos == e.Pos {
			break
		}
		end := pos + w.link
		if w.link == 0 {
			a := w.read(pos, &at, strict)
			if end = a.end; !a.clean() {
				break
			}
		}
		pos, at = end, w.next()
	}
	if pos != e.Pos {
		kept = 0
	}
	shared := 0
	for shared < int(min(sound.key.Len, e.Key.Len)) && sound.key.Known(shared) && sound.key.Buf[shared] == e.Key.Buf[shared] {
		shared++
	}
	if known := uint8(min(max(kept, shared), int(e.Key.Len))); known > p.key.GapFrom {
		copy(p.key.Buf[p.key.GapFrom:], e.Key.Buf[p.key.GapFrom:min(known, p.key.GapTo)])
		p.key.SetGap(known, p.key.GapTo)
	}
}
