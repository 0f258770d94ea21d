package windows

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"sort"

	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence/container"
)

// A Key orders the rows of a generation: the partition in one byte, and then the key in that.
type Key []byte

// KeyOf returns the Key of a key in a partition.
func KeyOf(p blob.Partition, key []byte) Key { return append(Key{byte(min(p, 0xFE))}, key...) }

func (k Key) String() string {
	if len(k) < 2 {
		return ""
	}
	return blob.Partition(k[0]).Name(k[1:])
}

// A Range is the keys from one up to another, both included.
type Range struct{ From, To Key }

// Everything is the range of all keys.
var Everything = Range{Key{}, Key{0xFF}}

// Starting returns the range of the keys that start with some bytes.
func Starting(p blob.Partition, start []byte) Range {
	return Range{KeyOf(p, start), append(KeyOf(p, start), 0xFF, 0xFF, 0xFF)}
}

// OfPid returns the range of a property's values.
func OfPid(p blob.Partition, pid uint32) Range {
	next := KeyOf(p, binary.BigEndian.AppendUint16(nil, uint16(pid)))
	return Range{next, append(slices.Clone(next), bytes.Repeat([]byte{0xFF}, 17)...)}
}

// Overlaps reports whether two ranges share a key.
func (r Range) Overlaps(other Range) bool {
	return bytes.Compare(r.From, other.To) <= 0 && bytes.Compare(other.From, r.To) <= 0
}

// A Loss is keys whose documents are not all read, or are in doubt.
type Loss struct {
	Range
	Cause
	File string
}

// OfWords words a loss in the partition of the words.
func (l Loss) OfWords() format.Loss {
	described := format.Loss{After: l.From.String(), Cause: l.Text}
	if l.To[0] == byte(blob.Words) {
		described.Before = l.To.String()
	}
	return described
}

// A Row is one DATA blob, decoded.
type Row struct {
	blob.Data
	blob.Row
	Path string
	// Next is where the positions of the next row begin. Its Occ is -1 if that is not known.
	Next blob.ListPlace
	// IsLast says that no row of words follows it.
	IsLast bool
}

// RowOf returns the key of a DATA blob's row.
func RowOf(stored *container.StoredBlob) blob.Row {
	return blob.Row{Partition: blob.Partition(stored.Key[0].Int), Key: stored.Key[1].Bytes, Pid: uint32(stored.Key[2].Int)}
}

func keyOfRow(stored *container.StoredBlob) Key {
	row := RowOf(stored)
	return KeyOf(row.Partition, row.Key)
}

// A Walk reads the rows of a generation that may have some keys.
type Walk struct {
	Ranges     []Range // in any order
	WithPlaces bool
	Visit      func(*Row) bool // the row holds only until the next
	Lose       func(Loss)
}

// A held is the bytes of a blob, so that those of the next row are read once.
type held struct {
	stored *container.StoredBlob
	bytes  []byte
	faults []container.Fault
}

type walker struct {
	*Reading
	Walk
	generation *Generation
	table      string
	shelf      *container.Shelf

	held      held
	row       Row
	next      blob.Data
	misplaced int // the row that starts before the one before it has ended
}

// Walk shows the rows in order, and tells of the keys among those wanted that may be lost.
func (r *Reading) Walk(ctx context.Context, g *Generation, how Walk) error {
	w := &walker{Reading: r, Walk: how, generation: g, table: g.DataTable(), shelf: r.ShelfOf(g.DataTable()), misplaced: -1}
	w.row.WithPlaces = how.WithPlaces
	w.Ranges = joined(how.Ranges)
	if err := w.checkStart(ctx); err != nil {
		return err
	}
	row, rows := 0, len(w.shelf.Blobs)
	for _, keys := range w.Ranges {
		row += sort.Search(rows-row, func(i int) bool { return bytes.Compare(w.firstKey(row+i+1), keys.From) >= 0 })
		for ; row < rows && bytes.Compare(w.firstKey(row), keys.To) <= 0; row++ {
			if err := w.readRow(ctx, row); err != nil || !w.Visit(&w.row) {
				return err
			}
		}
	}
	return nil
}

// joined sorts ranges, and makes one of those that overlap.
func joined(ranges []Range) (apart []Range) {
	for _, r := range slices.SortedFunc(slices.Values(ranges), func(a, b Range) int { return bytes.Compare(a.From, b.From) }) {
		switch last := len(apart) - 1; {
		case last < 0 || !apart[last].Overlaps(r):
			apart = append(apart, r)
		case bytes.Compare(apart[last].To, r.To) < 0:
			apart[last].To = r.To
		}
	}
	return apart
}

func (w *walker) wants(keys Range) bool {
	i, _ := slices.BinarySearchFunc(w.Ranges, keys.From, func(r Range, key Key) int { return bytes.Compare(r.To, key) })
	return i < len(w.Ranges) && w.Ranges[i].Overlaps(keys)
}

func (w *walker) firstKey(row int) Key {
	if row == len(w.shelf.Blobs) {
		return Everything.To
	}
	return keyOfRow(w.shelf.Blobs[row])
}

func (w *walker) lose(keys Range, cause Cause, file string) {
	if w.wants(keys) {
		w.Lose(Loss{keys, cause, file})
	}
}

func (w *walker) hold(ctx context.Context, row int) (err error) {
	if stored := w.shelf.Blobs[row]; w.held.stored != stored {
		w.held.stored = stored
		w.held.bytes, w.held.faults, err = w.read(ctx, stored)
	}
	return err
}

// checkStart tells of rows that are missing before the first.
func (w *walker) checkStart(ctx context.Context) error {
	before := Range{Everything.From, w.firstKey(0)}
	if !w.wants(before) {
		return nil
	}
	_, err := w.follow(ctx, 0, 0, before)
	return err
}

// follow reads the start of a row, and reports whether it comes right after the one before.
// If it does not, some keys are lost.
func (w *walker) follow(ctx context.Context, row int, ordinal int64, between Range) (follows bool, err error) {
	stored := int64(-1)
	if row < len(w.shelf.Blobs) {
		if err := w.hold(ctx, row); err != nil {
			return false, err
		}
		w.next.ReadStart(w.held.bytes, w.held.faults)
		stored = w.next.Ordinal
	}
	cause := w.generation.Between(w.shelf, row, ordinal, stored)
	if cause.Text != "" {
		w.lose(between, cause, w.PathOf(w.table))
	}
	return cause.Text == "", nil
}

// Between says why DATA rows may be missing before one, given the ordinal that it should have
// and the one that it has. Either may be -1. The text is empty if none is missing.
func (g *Generation) Between(shelf *container.Shelf, row int, expected, stored int64) Cause {
	areKnown := expected >= 0 && stored >= 0
	gap, hasGap := shelf.GapBefore(row)
	switch {
	case areKnown && stored == expected:
	case hasGap:
		return causeOfGap(gap)
	case areKnown:
		return Cause{Text: fmt.Sprintf("a blob says that it is row %d, where row %d should be", stored, expected)}
	case row == len(shelf.Blobs) && expected >= 0 && g.head.Rows > expected:
		return Cause{Text: fmt.Sprintf("generation %s counts %d DATA rows, but they end after %d", g.Name, g.head.Rows, expected)}
	}
	return Cause{}
}

func (w *walker) readRow(ctx context.Context, i int) error {
	if err := w.hold(ctx, i); err != nil {
		return err
	}
	row, stored := &w.row, w.shelf.Blobs[i]
	row.Row, row.Path = RowOf(stored), w.PathOf(w.table, stored.Name)
	row.Read(w.held.bytes, w.held.faults, &row.Row)
	if err := w.budget.Spend(row.Cost()); err != nil {
		return err
	}
	all := Range{w.firstKey(i), w.firstKey(i + 1)}
	rest := all
	if row.Keys > 0 {
		rest.From = KeyOf(row.Partition, row.LastKey)
	}
	cause := CauseOf(&row.Blob)
	if EndsAfter(rest.From, rest.To) {
		w.misplaced, rest = i+1, all
	}
	if w.misplaced >= i { // its first key may be the wrong one
		all.From = w.firstKey(max(i-1, 0))
	}
	if w.misplaced >= i && cause.Text == "" {
		cause, row.Doubtful = Cause{Text: "its keys are out of order with those of the next or the last row"}, true
	}
	if cause.Text != "" {
		w.lose(all, cause, row.Path)
	}
	nextOrdinal := row.Ordinal + 1
	if row.Ordinal < 0 {
		nextOrdinal = -1
	}
	follows, err := w.follow(ctx, i+1, nextOrdinal, rest)
	row.IsLast = follows && all.To[0] != byte(blob.Words)
	row.Next = blob.ListPlace{Occ: -1}
	if follows && !row.IsLast {
		row.Next = w.next.Start
	}
	return err
}

// EndsAfter reports whether the last key of a row, which may be padded, is greater than the first of the next.
func EndsAfter(last, next Key) bool { return bytes.Compare(last, append(slices.Clone(next), 1)) > 0 }
