package index

import (
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

const (
	// mostRefusals is how many directory entries in a row may fail to match sound
	// pages before a directory that may be another file's is given up for one loss.
	mostRefusals = 16
	// overshoot is how far a broken record may have been read past its true end.
	overshoot = 2 * bitstream.PageBits
)

// A resumption is where the records go on after a loss.
type resumption struct {
	pos       int64
	next      *record.Preceding // nil if they do not
	listed    bool              // they lead up to an entry of the directory
	inference string            // the evidence for a byte of the key that is inferred
	unordered bool              // the keys are below those before the loss
}

// resume finds the next sound record after a broken record: by its Link, by the
// directory, or by scanning. Without one it returns the end.
func (w *walker) resume(s *state, k *brokenRecord) resumption {
	sound := s.Key
	if s.doubted || s.disputedAt != 0 {
		sound = unknownPreceding(s.Readings).Key
	}
	from := max(k.Start+1, min(k.end, k.readable)-overshoot)
	if k.explained {
		from = max(k.Start+1, k.readable)
	} else if k.Link == 0 && w.debt <= mostDebt {
		from = max(from, w.lastSkip(k))
	}
	if k.Worst.Rule == record.NoLink {
		from = min(k.Start+record.Longest, w.Cursor.End())
	}
	w.repay(from - k.Start)
	end := min(w.end, w.Cursor.End())
	entry, listed, complete := w.nextEntry(from, s.Readings)
	if listed && entry.Pos < end {
		end = entry.Pos
	} else {
		listed = false
	}

	next := linkedPreceding(s, k)
	pos, found := k.Start+k.Link, false
	if k.Link != 0 && pos < end && (!k.explained || k.Start+record.LinkBits <= k.readable) {
		a := w.read(pos, &next, strict)
		found = a.clean() && w.believable(pos, a.end)
		if found && !k.explained && (pos >= w.Paging().Next(k.Start) || w.Decoded == record.OnlyKeys) { // that page may belong elsewhere
			found, _, _ = w.follow(pos, &chain{start: next, goal: end})
		}
	}
	if !found {
		// A sound directory lists the first record of every page, so then only the
		// rest of this page can hold others.
		limit := end
		if listed && complete {
			limit = min(end, w.Paging().Next(from))
		}
		next = unknownPreceding(s.Readings)
		pos, found = w.scan(from, limit, chain{start: next, goal: end, floor: &sound, toGoal: listed && !complete && w.listsAll(from, end)})
	}
	switch {
	case found:
		if listed {
			w.fillFromEntry(&next, pos, &entry, &sound)
		}
		inference, unordered := w.fillByOrder(&next, pos, &sound)
		return resumption{pos, &next, listed && w.heads(pos, next, func(*keys.Key) bool { return w.Start < end }) == end, inference, unordered}
	case listed:
		return resumption{pos: end, listed: true, next: &record.Preceding{Key: entry.Key, Loose: true, Readings: s.Readings}}
	}
	return resumption{pos: max(end, k.Start+1)}
}

// listsAll reports whether the directory is the index's, and is whole between two positions.
func (w *walker) listsAll(from, end int64) bool {
	for e := range w.Dir.From(from) {
		if e.AfterGap || e.Pos >= end {
			return !e.AfterGap && w.file.directoryFits()
		}
	}
	return false
}

// lastSkip returns a place near the end of a broken record that has no Link, if
// its skips prove one, or else zero. Scanning up to there would take far longer.
func (w *walker) lastSkip(k *brokenRecord) int64 {
	s, c := &k.Entries, w.Cursor
	if k.EntriesAt == 0 || s.LogC == 0 || k.Count == 0 {
		return 0
	}
	if !s.Inline {
		if c.Look(k.Tail.At+32, 32) < bitstream.PageBits && k.Tail.To < c.End() && k.end-k.EntriesAt > bitstream.PageBits {
			return k.Tail.To
		}
		return 0
	}
	pos, distance := k.EntriesAt, record.DistanceBits(s.LogC)
	for left := (k.Count - 1) / s.Stride(); left > 0; left-- {
		hop := int64(c.Look(pos, distance))
		if hop == 0 {
			w.debt += pos - k.EntriesAt
			return 0
		}
		pos += hop
	}
	if pos >= c.End() || c.Look(pos, distance) != 0 {
		w.debt += pos - k.EntriesAt
		return 0
	}
	return pos
}

// unknownPreceding stands before a record of whose predecessor nothing is known.
func unknownPreceding(r record.Readings) record.Preceding {
	p := record.Preceding{Loose: true, Readings: r}
	p.Key.Len = keys.MaxLen
	p.Key.SetGap(0, keys.MaxLen)
	return p
}

// linkedPreceding returns what is known of a broken record's key, for the record that its
// Link leads to. Of a record that contradicts itself, only the bytes that it
// has kept from the sound key before are trusted, and only if it is in order.
func linkedPreceding(s *state, k *brokenRecord) record.Preceding {
	p := unknownPreceding(s.Readings)
	switch {
	case s.doubted || s.disputedAt != 0:
	case k.keyIsReal():
		p.Key, p.Loose = k.Key, false
	case !k.explained && k.KeyEnd != 0 && k.end > k.KeyEnd && s.Key.Whole():
		copy(p.Key.Buf[:], s.Key.Buf[:k.Prefix])
		p.Key.SetGap(uint8(k.Prefix), keys.MaxLen)
	}
	return p
}

// nextEntry returns the first directory entry from a position on that the index
// confirms. Complete says that the directory has shown no damage up to there.
func (w *walker) nextEntry(from int64, r record.Readings) (entry directory.Entry, found, complete bool) {
	if w.Dir == nil {
		return entry, false, false
	}
	refusals := 0
	complete = true
	for entry = range w.Dir.From(from) {
		if entry.Pos >= w.Cursor.End() || refusals >= mostRefusals && (w.debt > mostDebt || !w.file.directoryFits()) || w.Cursor.Err() != nil {
			break
		}
		complete = complete && !entry.AfterGap
		if w.confirms(&entry, r) {
			return entry, true, complete
		}
		if !w.suspects.Holds(entry.Pos) && !w.suspects.Holds(w.Cursor.Pos()) {
			refusals, complete = refusals+1, false
			w.debt += bitstream.PageBits / 8
		}
	}
	return entry, false, false
}

// confirms reports whether the index has a directory entry's key where the
// entry says. In a bad page, the whole record must be sound.
func (w *walker) confirms(e *directory.Entry, r record.Readings) bool {
	p := record.Preceding{Key: e.Key, Loose: true, Readings: r}
	if !w.headAt(e.Pos, &p) {
		return false
	}
	if w.Kind == keys.Max {
		w.Key.Pid = e.Key.Pid
	}
	if w.Key.Compare(&e.Key) != 0 {
		return false
	}
	if _, bad := w.suspects.First(e.Pos, w.KeyEnd); bad {
		a := w.read(e.Pos, &p, strict)
		return a.clean()
	}
	return true
}
