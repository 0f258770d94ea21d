package index

import (
	"context"

	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// A Walk reads an index forwards, past any damage, and can leave out stretches of
// keys and of documents. It is not safe for concurrent use.
type Walk struct {
	w  *walker
	at mark
}

// Walk returns a walk that stands before the first record. With compare it first reads
// the documents' lengths, and calls the records that contradict them partial.
func (f *File) Walk(ctx context.Context, compare bool) *Walk {
	var known *lengths
	if compare {
		known = f.readLengths(ctx, 2)
	}
	w := f.walker(cursor.New(ctx, f.src, f.data()))
	known.watch(w)
	w.showsKeys = compare
	return &Walk{w: w, at: f.start()}
}

// Seek goes ahead to shortly before a key string, if the directory leads there
// and the index confirms it.
func (k *Walk) Seek(key []byte) {
	w, readings := k.w, k.w.file.known()
	if w.Dir == nil || k.Ended() {
		return
	}
	if e, ok := w.Dir.Below(key); ok && k.at.Pos < e.Pos && e.Pos < w.end && w.confirms(&e, readings) {
		k.at = mark{Pos: e.Pos, State: state{Preceding: record.Preceding{Key: e.Key, Loose: true, Readings: readings}}}
	}
}

// Ended reports whether no record is left.
func (k *Walk) Ended() bool { return k.at.State.phase != inRecords }

// Read shows visit the next records, until that returns false or none is left.
// Another Read goes on from there.
func (k *Walk) Read(visit func(*format.Record) bool) error {
	w, c, more := k.w, k.w.Cursor, true
	w.visit = func(seen *Seen) bool {
		more = more && visit(&seen.Record)
		return true
	}
	c.Resume()
	c.MoveTo(k.at.Pos)
	for more && !k.Ended() {
		if !w.step(&k.at.State) {
			k.at.State.endRecords(c.Pos())
		}
	}
	k.at.Pos = c.Pos()
	return c.Err()
}

// among is the Among of the record that is being visited.
func (w *walker) among(docs []uint32, visit func(format.Posting) bool) {
	c := w.Cursor
	if w.seen.Partial || w.Bridges != nil || w.EntriesAt == 0 {
		w.seen.Postings(record.Only(docs, visit))
		return
	}
	back := c.Pos()
	w.Among(docs, visit)
	c.Resume()
	c.MoveTo(back)
}
