package index

import (
	"slices"
	"sort"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
)

// A mark is a place at which the list of records can be taken up.
type mark = cursor.Mark[state]

// foldMarks divides a stretch of records for the tree, without reading it.
func (w *walker) foldMarks(from mark, end int64, n int) []mark {
	if from.State.phase != inRecords {
		return nil
	}
	if marks := w.directoryMarks(from.Pos, end, n); len(marks) > 0 {
		return marks
	}
	if marks := w.file.checkedMarks(from.Pos, end, n); len(marks) > 0 {
		return marks
	}
	if w.Dir != nil && end < w.Cursor.End() {
		return w.hugeRecord(from, end)
	}
	return nil
}

// directoryMarks returns up to n-1 evenly spread marks after start and before
// end, at directory entries that the index confirms.
func (w *walker) directoryMarks(start, end int64, n int) (marks []mark) {
	if w.Dir == nil {
		return nil
	}
	r, next := w.file.known(), start+1
	for i := int64(1); i < int64(n); i++ {
		pos := start + (end-start)/int64(n)*i
		if pos < next {
			continue
		}
		for e := range w.Dir.From(pos) {
			next = e.Pos + 1
			if e.Pos < min(end, w.end) && !w.suspects.Holds(e.Pos) && w.confirms(&e, r) {
				marks = append(marks, mark{Pos: e.Pos, Index: -1, State: state{Preceding: record.Preceding{Key: e.Key, Loose: true, Readings: r}}})
			}
			break
		}
	}
	return marks
}

// scannedMarks is directoryMarks for a content index that has no directory. It
// finds records by their Links, so the first bytes of their keys are unknown.
func (w *walker) scannedMarks(end int64, n int) (marks []mark) {
	// Inside a long record a scan finds nothing, and costs far more than reading.
	const window = bitstream.PageBits / 4
	start, next := unknownPreceding(w.file.known()), int64(1)
	for i := int64(1); i < int64(n); i++ {
		from := max(end/int64(n)*i, next)
		if pos, ok := w.scan(from, min(from+window, end), chain{start: start, goal: -1}); ok {
			marks, next = append(marks, mark{Pos: pos, Index: -1, State: state{Preceding: start}}), pos+1
		}
	}
	return marks
}

// hugeRecord gives a record that is too long for its Link a fold of its own,
// so that its neighbours open without reading it.
func (w *walker) hugeRecord(from mark, end int64) []mark {
	const farthest = 1 << 24
	at := mark{Pos: from.Pos, Index: -1, State: from.State}
	for at.Pos < min(end, from.Pos+farthest) && !w.suspects.Holds(at.Pos) && w.headAt(at.Pos, &at.State.Preceding) {
		if w.Link == 0 {
			if at.Pos == from.Pos {
				return nil
			}
			return []mark{at}
		}
		a := w.read(at.Pos, &at.State.Preceding, strict)
		if !a.clean() {
			return nil
		}
		at.Pos, at.State = a.end, state{Preceding: w.Next()}
	}
	return nil
}

// remember keeps a place that a check has reached, for the tree, and what has
// been decided up to there.
func (f *File) remember(m mark) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if joined, ok := f.decided.Join(m.State.Readings); ok {
		f.decided = joined
	}
	m.Index = -1
	if m.State.phase == inRecords && (len(f.marks) == 0 || m.Pos > f.marks[len(f.marks)-1].Pos) {
		f.marks = append(f.marks, m)
	}
}

// known returns what has been decided so far.
func (f *File) known() record.Readings {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.decided
}

// checkedMarks returns up to n of the remembered marks after start and before end.
func (f *File) checkedMarks(start, end int64, n int) []mark {
	f.mu.Lock()
	defer f.mu.Unlock()
	within := f.marks[sort.Search(len(f.marks), func(i int) bool { return f.marks[i].Pos > start }):]
	within = within[:sort.Search(len(within), func(i int) bool { return within[i].Pos >= end })]
	var marks []mark
	for group := range slices.Chunk(within, len(within)/n+1) {
		marks = append(marks, group[len(group)-1])
	}
	return marks
}
