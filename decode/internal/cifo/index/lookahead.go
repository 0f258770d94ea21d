package index

import (
	"math"
	"math/bits"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// A page or a sector from elsewhere has sound signatures and real records. A
// record that runs into it may end at its Link by chance, and now and then one of
// its own records starts just there and takes over a prefix that is not its own.
// What gives it away comes later: the chain breaks, or misses the directory's
// entry. So before the records of a page are kept, the walker looks ahead.

const (
	sectorBytes = 512
	// longestIsland is how far a chain is followed that may be foreign as a whole.
	longestIsland = 64 * bitstream.PageBits
)

// A trust is what looking ahead has shown.
type trust struct {
	checked int64 // it holds for records that end by here
	// Records that start from doubtFrom up to doubtTo may hold foreign bits.
	doubtFrom, doubtTo int64
	doubted            bool // the last record was one of them
	// maybeForeign says that the chain has broken, and gone on in what may be the pages of
	// another file. All is in doubt until it breaks again or the directory bears it out.
	maybeForeign bool
	// Where a record's key is not the directory's, disputedAt is its start and
	// agreed the bytes that are alike. Later keys that keep more are disputed too.
	disputedAt int64
	agreed     int
	// Records that start from keysFrom up to keysTo may have a wrong byte in their keys.
	keysFrom, keysTo int64
}

// judge tells what speaks against the record that has just been read up to end:
// its bits may be foreign, or the directory has another key.
func (w *walker) judge(s *state, end int64) (foreign, disputed bool) {
	if s.disputedAt != 0 {
		disputed = w.Start == s.disputedAt || w.Prefix > s.agreed
		if !disputed {
			s.disputedAt = 0
		}
	}
	if end > s.checked && w.Kind != keys.Max && w.Decoded != record.OnlyKeys {
		w.lookAhead(s, end)
	}
	s.doubted = s.maybeForeign || s.doubtFrom <= w.Start && w.Start < s.doubtTo || s.doubted && w.Kind == keys.Max
	return s.doubted, disputed || s.keysFrom <= w.Start && w.Start < s.keysTo
}

// scout returns a second walker, which reads ahead and tells no one.
func (w *walker) scout() *walker {
	if w.ahead == nil {
		w.ahead = w.file.walker(cursor.New(annotate.WithProgress(w.Cursor.Context(), nil), w.file.src, w.file.data()))
		w.ahead.Dir = w.Dir
	}
	return w.ahead
}

// lookAhead judges the page in which the current record ends.
func (w *walker) lookAhead(s *state, end int64) {
	scout, pageEnd := w.scout(), w.Paging().Next(end-1)
	pageStart := pageEnd - w.Paging().Bits
	own, next := w.entriesOf(pageStart)
	s.checked = pageEnd
	if w.showsKeys {
		w.doubtKeys(s, end, pageEnd, &next)
	}
	if own.Pos == end && w.compareKey(s, &own) {
		s.doubtFrom, s.doubtTo = w.Start, pageEnd
		return
	}
	landing := hop(scout.Cursor, end, pageEnd)
	if landing == next.Pos {
		s.maybeForeign = false
		return
	}
	// The directory contradicts a page that lacks its entry's record, or should have none.
	contradicted := own.Pos < 0 && next.Pos >= 0 && !next.AfterGap && end < pageEnd
	entry := listingOf(&own)
	if own.Pos >= 0 {
		contradicted = !entry.standsAt(scout.Cursor, own.Pos) || w.Start < pageStart && own.Pos != end
	}
	confirmed := own.Pos >= 0 && !contradicted
	s.maybeForeign = s.maybeForeign && (!confirmed || own.Pos != end)
	onlyLinksCanTell := next.Pos < 0 && !contradicted
	if s.maybeForeign || onlyLinksCanTell && scout.leadsOn(landing, s.Widths) {
		return
	}
	w.followAhead(s, end, confirmed, contradicted && w.file.directoryFits())
}

// entriesOf returns the directory's entry for the page at a position, and the
// first after that page. Pos is negative if there is none.
func (w *walker) entriesOf(pageStart int64) (own, next directory.Entry) {
	own.Pos, next.Pos = -1, -1
	if w.Dir == nil {
		return own, next
	}
	for e := range w.Dir.From(pageStart) {
		if e.Pos >= pageStart+w.Paging().Bits {
			return own, e
		}
		own = e
	}
	return own, next
}

// compareKey notes a dispute if the next record lacks its entry's key. It reports
// whether the record's own bits differ by more than a flipped one.
func (w *walker) compareKey(s *state, e *directory.Entry) (foreign bool) {
	scout := w.scout()
	scout.before = w.Next()
	if !scout.headAt(e.Pos, &scout.before) || scout.Kind == keys.Max || !scout.Key.Whole() {
		return false
	}
	if scout.Key.Compare(&e.Key) == 0 {
		s.disputedAt = 0
		return false
	}
	s.disputedAt, s.agreed = e.Pos, sharedBytes(&scout.Key, &e.Key)
	differing := 0
	for i := scout.Prefix; i < int(min(scout.Key.Len, e.Key.Len)); i++ {
		differing += bits.OnesCount8(scout.Key.Buf[i] ^ e.Key.Buf[i])
	}
	return differing > 1 && scout.Key.Len == e.Key.Len && w.file.directoryFits()
}

// hop follows the Links from a record to the first that starts at or past a
// position, or to one that has no Link.
func hop(c *cursor.Cursor, pos, past int64) int64 {
	for pos < past {
		link := int64(c.Look(pos, record.LinkBits))
		if link == 0 {
			break
		}
		pos += link
	}
	return pos
}

// leadsOn reports whether the Links from a position lead from one likely record to another.
func (w *walker) leadsOn(pos int64, widths record.WidthSet) bool {
	const enough = 4
	for range enough {
		link := int64(w.Cursor.Look(pos, record.LinkBits))
		if link == 0 || !w.MayStart(pos, widths) {
			return false
		}
		pos += link
	}
	return true
}

// followAhead reads the records after the current one until the chain is borne
// out or breaks, and notes which of them that leaves in doubt.
func (w *walker) followAhead(s *state, end int64, confirmed, contradicted bool) {
	scout, at := w.scout(), w.Next()
	goal := s.checked
	if contradicted {
		goal += longestIsland
	}
	// since is the start of the records that lie between two faults, if a second follows.
	since := int64(math.MaxInt64)
	if s.recovered || contradicted {
		since = w.Start
	}
	scout.debt = w.debt
	defer func() { w.debt = scout.debt }()
	last, pos := w.Start, end
	for pos < w.end && scout.Cursor.Err() == nil {
		if contradicted && pos >= s.checked && scout.isListed(pos) {
			return
		}
		scout.farthest = pos + 3*bitstream.PageBits
		a := scout.read(pos, &at, strict)
		if !a.clean() && !a.endless && scout.reconsider() {
			continue
		}
		next := a.end
		at = scout.Next()
		if !a.clean() && !a.endless {
			broken := scout.Reader
			// no Link leads on from a huge record
			if _, bad := scout.suspects.First(pos, max(a.end, pos+1)); bad || a.cut || broken.Link == 0 && broken.EntriesAt != 0 {
				break
			}
			next, at = scout.pastFault(&broken), unknownPreceding(s.Readings)
			if next == 0 {
				s.doubtFrom, s.doubtTo = min(since, w.doubtAtBreak(s, last, pos, a.end, confirmed)), pos+1
				s.checked = min(s.checked, pos)
				if contradicted {
					s.checked = pos
				}
				return
			}
			since = min(since, last)
		}
		if pos >= goal || a.endless || a.clean() && scout.Kind == keys.Max {
			break
		}
		last, pos = pos, next
	}
	if contradicted {
		s.maybeForeign, s.checked = s.recovered, max(s.checked, pos)
	}
}

// goesOnInForeignPages reports whether the records may be another file's once they go on after a broken one.
func (w *walker) goesOnInForeignPages(s *state, k *brokenRecord, found *resumption) bool {
	edge := w.Paging().Next(found.pos) - w.Paging().Bits
	// Foreign pages break the chain at a page's edge, and go on with records at once.
	crossed := k.Start < edge || s.doubted && k.Start < w.sectorAfter(edge)
	atEdge := crossed && edge < k.end && (k.Link != 0 || k.end < w.sectorAfter(edge))
	switch {
	case found.listed || found.next == nil:
		return false
	case found.pos == k.Start+k.Link:
		return s.maybeForeign
	case atEdge && !k.explained:
		return !s.maybeForeign
	}
	return s.maybeForeign || found.unordered || w.endsInForeignSector(s, k, found)
}

// endsInForeignSector reports whether the chain has broken at a sector's edge, and goes on
// in that sector to a max key in the same page. No later page can then bear it out.
func (w *walker) endsInForeignSector(s *state, k *brokenRecord, found *resumption) bool {
	sectorEnd := w.sectorAfter(found.pos)
	crossed := s.doubted || w.sectorAfter(k.Start) < sectorEnd
	if k.explained || !crossed || w.sectorAfter(k.end) < sectorEnd {
		return false
	}
	scout, pageEnd, before := w.scout(), w.Paging().Next(found.pos), unknownPreceding(s.Readings)
	last := hop(scout.Cursor, found.pos, pageEnd)
	return found.pos < last && last < pageEnd && scout.headAt(last, &before) && scout.Kind == keys.Max
}

// isListed reports whether the directory has an entry for a position.
func (w *walker) isListed(pos int64) bool {
	if w.Dir != nil {
		for e := range w.Dir.From(pos) {
			return e.Pos == pos
		}
	}
	return false
}

// pastFault returns where the chain goes on after a record with a fault, by its
// Link or in spite of it, or zero if it breaks there.
func (w *walker) pastFault(k *record.Reader) int64 {
	next := unknownPreceding(k.Prev.Readings)
	if a := w.read(k.Start+k.Link, &next, strict); k.Link != 0 && (a.clean() || a.endless) {
		return k.Start + k.Link
	}
	if a := w.read(k.Start, &next, unlinked); a.clean() && (w.Kind == keys.Max || w.followed(a.end)) {
		return a.end
	}
	return 0
}

// doubtAtBreak returns where doubt begins if the chain breaks in the record at
// pos, which was read up to reached, after the one at last.
func (w *walker) doubtAtBreak(s *state, last, pos, reached int64, confirmed bool) int64 {
	scout := w.scout()
	from, edge := last, w.sectorAfter(last)
	next := w.sectorAfter(pos)
	if edge > pos {
		edge = next
		if reached <= next {
			return last // the break lies inside a sector
		}
		from = pos
	}
	if w.isLoneHead(s, max(edge, pos+1), edge) {
		return w.Start
	}
	if confirmed && edge%w.Paging().Bits == 0 {
		// An older index has the same entries up to its first change, and another has the
		// same first one. So if the next page starts as it should, this one is the odd one.
		entry, _ := w.entriesOf(edge)
		next := listingOf(&entry)
		if entry.Pos >= 0 && (entry.Pos < w.sectorAfter(edge) || edge == w.Paging().Bits) && next.standsAt(scout.Cursor, entry.Pos) {
			return w.Start
		}
		return from
	}
	// Foreign sectors break the chain where they begin and again where they end. If
	// it goes on at once, this may be their end, and they have begun unnoticed.
	_, entry := w.entriesOf(w.Paging().Next(pos) - w.Paging().Bits)
	want := chain{start: unknownPreceding(s.Readings), goal: entry.Pos}
	if _, found := scout.scan(max(edge, pos+1), min(w.sectorAfter(edge), w.end), want); found || w.otherTopAt(edge, want) {
		return w.Start
	}
	return from
}

// isLoneHead reports whether the chain has broken at an edge of the file's first page, and no
// record like its own follows. Nothing then tells whether the head is foreign, or the rest.
func (w *walker) isLoneHead(s *state, from, edge int64) bool {
	if edge > w.Paging().Bits {
		return false
	}
	scout, before := w.scout(), unknownPreceding(s.Readings)
	pos, found := scout.scan(from, min(from+2*w.Paging().Bits, w.end), chain{start: before, goal: -1})
	return !found || scout.headAt(pos, &before) && scout.Kind == keys.Max
}

// otherTopAt reports whether a page of Index Server starts at a position, and has a chain of
// keys whose postings do not fit. Top is inferred from the first records, so it may be
// the pages before that are another file's.
func (w *walker) otherTopAt(edge int64, want chain) bool {
	if !w.Older || edge%w.Paging().Bits != 0 {
		return false
	}
	end := min(w.Paging().Next(edge), w.end)
	keysOnly := w.file.trial(w.Cursor.Context(), w.KeysOnly(), want.start.Readings)
	pos, found := keysOnly.scan(edge, end, want)
	if !found {
		return false
	}
	fits, _, _ := w.scout().follow(pos, &want)
	return !fits
}

// sectorAfter returns the first bit of the stream in the sector after that of a position.
func (w *walker) sectorAfter(pos int64) int64 {
	layout := w.Paging().Layout
	next, _ := layout.Index((layout.FileBit(pos)>>3/sectorBytes + 1) * sectorBytes << 3)
	return next &^ 31
}

// directoryFits reports whether the directory is this index's: at least two of
// its entries, spread over the file, are borne out.
func (f *File) directoryFits() bool {
	f.fitting.Do(func() {
		const samples = 32
		n, fit, next := numbering{src: f.src, paging: f.Paging()}, 0, int64(1)
		c := n.cursorAt(0)
		dir := directory.NewReader(c.Context(), *f.directory)
		for i := int64(0); i < samples && fit < 2; i++ {
			for e := range dir.From(max(c.End()/samples*i, next)) {
				if entry := listingOf(&e); entry.standsAt(c, e.Pos) {
					fit++
				}
				next = e.Pos + 1
				break
			}
		}
		f.fits = fit == 2
	})
	return f.fits
}
