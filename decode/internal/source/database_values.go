package source

import (
	"context"
	"encoding/binary"
	"slices"

	"cifoscope/decode/internal/rebuild"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/blob"
)

// readValues yields, by copy, the names, sizes and dates that the index keeps. It starts at the document that is being read.
func (r *databaseRun) readValues(ctx context.Context, wanted []uint32, yield func(windows.Copy, *windows.Item) bool) error {
	const share = 0.1 // of a database
	first, _ := slices.BinarySearch(wanted, r.doc.ID)
	wanted = wanted[first:]
	if len(wanted) == 0 {
		return nil
	}
	var keep windows.IDs
	keep.Add(wanted...)
	sort := r.sortOf(wanted, share)
	sort.Fill = func(ctx context.Context, feed *rebuild.Feed) error { return r.feedValues(ctx, feed, &keep) }
	var (
		item    windows.Item
		current windows.Copy
		text    string
	)
	more := true
	err := sort.Run(ctx, func(t *rebuild.Token) bool {
		c, pid, _ := entryAt(t)
		if c != current && current != 0 {
			more = yield(current, &item)
			item = windows.Item{}
		}
		current = c
		if t.Position == 1 {
			text = ""
		}
		if r.Store().Roles[pid] >= windows.Size {
			r.Store().SetNumber(&item, pid, binary.BigEndian.Uint64(t.Bytes))
		} else if len(text) < mostPieces*rebuild.LongestToken {
			text += string(t.Bytes)
			r.Store().SetText(&item, pid, text)
		}
		return more
	})
	if more && current != 0 {
		yield(current, &item)
	}
	return err
}

// mostPieces bounds the tokens that one value is sorted as.
const mostPieces = 16

// partitionOf returns the one that has the values of a role, if those are shown.
func partitionOf(role windows.Role) (_ blob.Partition, isShown bool) {
	if role >= windows.Size {
		return blob.Numbers, true
	}
	return blob.Strings, role != windows.NoRole && role != windows.Summary
}

// feedValues takes nothing from a blob that is in doubt.
func (r *databaseRun) feedValues(ctx context.Context, feed *rebuild.Feed, keep *windows.IDs) error {
	walk := windows.Walk{Lose: func(loss windows.Loss) {
		r.lostValues = true
		r.Tell(loss.Kind(), loss.File, "names and dates of documents that are no longer in the store may be missing ("+loss.Text+")")
	}}
	for pid, role := range r.Store().Roles {
		if partition, isShown := partitionOf(role); isShown {
			walk.Ranges = append(walk.Ranges, windows.OfPid(partition, pid))
		}
	}
	for _, g := range r.generations {
		walk.Visit = func(row *windows.Row) bool {
			for e := range row.Entries() {
				partition, isShown := partitionOf(r.Store().Roles[e.Pid])
				if isShown && partition == row.Partition && !row.Doubtful && slices.ContainsFunc(e.Docs, keep.Has) {
					r.feedValue(feed, g, partition, e, keep)
				}
			}
			return true
		}
		if g.isChosen && slices.ContainsFunc(g.docs, keep.Has) {
			if err := r.Walk(ctx, g.Generation, walk); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *databaseRun) feedValue(feed *rebuild.Feed, g *generation, partition blob.Partition, e *blob.Entry, keep *windows.IDs) {
	var value []byte
	if number, ok := blob.Number(e.Key); ok && partition == blob.Numbers {
		value = binary.BigEndian.AppendUint64(nil, number)
	} else if partition == blob.Strings {
		text, _ := partition.Text(e.Key)
		value = []byte(text)
	}
	position := uint32(0)
	for part := range slices.Chunk(value, rebuild.LongestToken) {
		position++
		for _, id := range e.Docs {
			if keep.Has(id) {
				c, _ := r.voids.CopyOf(id, e.Pid, g.Rank)
				doc, slot := sortPlace(c, e.Pid, g.Rank)
				feed.Begin(part, slot)
				feed.Add(doc, position, 0)
			}
		}
	}
}
