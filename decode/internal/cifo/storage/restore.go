package storage

import (
	"bytes"
	"slices"
)

// largestRestored bounds the data files that are held in memory to be restored.
const largestRestored = 64 << 20

// Copies returns the bytes of both data files, which are nil for one that is gone, and where
// the records lie in each. It reports whether a sound header says that they must be equal.
func (s Set) Copies() (copies [2][]byte, from, to int64, ok bool) {
	h := s.Header
	if h == nil || h.Operating || !h.consistent() || !Current(h.Version) || h.Copies[0].Unused != h.Copies[1].Unused {
		return copies, 0, 0, false
	}
	for number := range copies {
		if in, err := s.folder.Open(s.DataName(number)); err == nil && in.Size <= largestRestored {
			copies[number] = in.Head(0, int(in.Size))
		}
	}
	from = int64(min(h.Copies[0].Unused, largestRestored))
	return copies, from, from + int64(h.Copies[0].Valid), true
}

// Merged returns the records of two copies, each taken from one in which its checksum holds. It
// is nil if some record is sound in neither, or in both and unlike.
func (s Set) Merged(a, b []byte) (merged []byte) {
	e := s.Header.Copies[0]
	isSized := contentOf(s.DataName(0)) == sparseContent
	if len(a) != len(b) || e.Records == 0 || !isSized && e.Valid%e.Records != 0 {
		return nil
	}
	for len(merged) < len(a) {
		var found [][]byte
		for _, rest := range [][]byte{a[len(merged):], b[len(merged):]} {
			if record := soundRecord(rest, int64(e.Valid/e.Records), isSized); record != nil {
				found = append(found, record)
			}
		}
		if found = slices.CompactFunc(found, bytes.Equal); len(found) != 1 {
			return nil
		}
		merged = append(merged, found[0]...)
	}
	return merged
}

// soundRecord returns the record that some bytes start with, if its checksum holds. That of a
// sparse array has its size before it or, in the file's head, is one DWORD.
func soundRecord(b []byte, size int64, isSized bool) []byte {
	holds := func(from, to int64) bool { return to <= int64(len(b)) && sound(b[from:to]) }
	if isSized && len(b) >= 4 {
		if end := 4 + int64(le.Uint32(b)) + 4; holds(4, end) {
			return b[:end]
		}
		size = 8
	}
	if holds(0, size) {
		return b[:size]
	}
	return nil
}
