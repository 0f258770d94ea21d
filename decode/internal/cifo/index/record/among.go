package record

import (
	"math"
	"slices"

	"cifoscope/decode/internal/format"
)

// Among shows visit the postings that some documents, in ascending order, have in
// the sound record that has just been read. It goes by the skips, and does not
// decode the entries between them. It moves the cursor.
func (r *Reader) Among(docs []uint32, visit func(format.Posting) bool) {
	c, s := r.Cursor, r.Entries
	s.N, s.Doc, s.nextSkip = 0, 0, math.MaxUint32
	s.Listeners, s.listened, s.scratch, s.tolerance = Listeners{Visit: Only(docs, visit)}, false, nil, math.MaxInt
	var marks []EntryMark
	if s.LogC != 0 {
		s.nextSkip, marks = 0, r.skipMarks()
	}
	c.Try(r.EntriesAt, func() {
		for c.OK() && len(docs) > 0 {
			if len(marks) > 1 {
				if uint64(docs[0]) <= s.Doc {
					passed, _ := slices.BinarySearch(docs, uint32(min(s.Doc+1, math.MaxUint32)))
					docs = docs[passed:]
					if len(docs) == 0 {
						return
					}
				}
				for next := s.N/s.Stride() + 1; int(next) < len(marks) && marks[next].Before < docs[0]; next++ {
					s.N, s.Doc, s.nextSkip = next*s.Stride(), uint64(marks[next].Before), next*s.Stride()
					c.MoveTo(marks[next].Pos)
				}
			}
			if !StepEntry(c, &s) {
				return
			}
		}
	})
}

// Only returns a visitor that passes on the postings of some documents, in
// ascending order, and stops after the last.
func Only(docs []uint32, visit func(format.Posting) bool) func(format.Posting) bool {
	return func(p format.Posting) bool {
		if len(docs) > 0 && docs[0] < p.Doc {
			passed, _ := slices.BinarySearch(docs, p.Doc)
			docs = docs[passed:]
		}
		return len(docs) > 0 && (docs[0] != p.Doc || visit(p))
	}
}

// skipMarks returns the entries that the record's skips lead to, the first entry
// included, or nothing if they cannot be followed.
func (r *Reader) skipMarks() []EntryMark {
	s, c := &r.Entries, r.Cursor
	if !s.Inline {
		// Reading the record has held its skips against these.
		if marks := r.Scratch.Marks; len(marks) > 0 && marks[0].Pos == r.EntriesAt {
			return marks
		}
		return nil
	}
	if s.Count <= s.Stride() {
		return nil
	}
	distance, marks := DistanceBits(s.LogC), []EntryMark{{Pos: r.EntriesAt}}
	pos := r.EntriesAt
	for left := (s.Count - 1) / s.Stride(); left > 0; left-- {
		doc := c.Look(pos+int64(distance), s.Width)
		pos += int64(c.Look(pos, distance))
		if len(marks) < mostMarks {
			var gap uint64
			c.Try(pos+int64(distance+s.Width), func() { gap = c.Step(s.ID, 0) })
			marks = append(marks, EntryMark{pos, uint32(doc - gap), uint32(doc)})
		}
	}
	// A sound record may have a distance that its field cannot hold. Then the
	// skips do not lead to the last one.
	if pos != s.skipAt {
		return nil
	}
	return marks
}
