package index

import (
	"context"
	"slices"

	"cifoscope/decode/internal/cifo/keys"
)

// Keys shows visit the key of each record from shortly before a key string on, until that
// returns false. It passes the postings by their Links, and so reports whether it can be
// relied on: it has met no damage, and come to the max key or been stopped.
func (f *File) Keys(ctx context.Context, from []byte, visit func(*keys.Key) bool) (sound bool, _ error) {
	k := f.Walk(ctx, false)
	k.Seek(from)
	w, pos, before := k.w, k.at.Pos, k.at.State.Preceding
	for pos < w.end && ctx.Err() == nil && f.grid() == nil {
		if !w.headAt(pos, &before) || !w.Key.Whole() {
			break
		}
		if _, suspect := w.suspects.First(pos, w.KeyEnd); suspect {
			break
		}
		if w.Kind == keys.Max || !visit(&w.Key) {
			return true, nil
		}
		before = w.Next()
		if w.Link != 0 {
			pos += w.Link
			continue
		}
		// A record that is too long for its Link is followed by the first of another page.
		_, next := w.entriesOf(w.Paging().Next(pos) - w.Paging().Bits)
		if next.Pos <= pos {
			break
		}
		pos = next.Pos
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	return false, w.Cursor.Err()
}

// KeysAcross returns up to n-1 key strings of the directory, evenly spread over the file.
func (f *File) KeysAcross(ctx context.Context, n int) (list [][]byte) {
	w := f.Walk(ctx, false).w
	for _, m := range w.directoryMarks(0, w.end, n) {
		list = append(list, slices.Clone(m.State.Key.Bytes()))
	}
	return list
}
