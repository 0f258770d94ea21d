package windows

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"iter"
	"slices"
	"strings"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/decode/internal/windows/weights"
	"cifoscope/internal/evidence/container"
)

// Terms yields the keys of some generations together, in order. Each holds only until the next.
func (db *Database) Terms(
	ctx context.Context, generations []*Generation, filter format.TermFilter, notice func(document.Notice),
) iter.Seq2[*format.Term, error] {
	return db.terms(ctx, generations, nil, filter, notice)
}

// A termList is one listing of terms.
type termList struct {
	*Reading
	format.TermFilter
	only   *container.StoredBlob // if set, the one row that is listed
	start  []byte                // of the words that the prefix stands for
	ranges []Range
	voids  *Voids

	stored       []uint32 // the ids in the store; nil until they are needed
	isStoreWhole bool
}

// A head is the next term of a generation.
type head struct {
	*format.Term
	err  error
	pull func() (*format.Term, error, bool)
}

func (h *head) precedes(other *head) bool {
	return cmp.Or(strings.Compare(h.KeyHex, other.KeyHex), cmp.Compare(h.Pid, other.Pid), strings.Compare(h.File, other.File)) < 0
}

func (db *Database) terms(
	ctx context.Context, generations []*Generation, only *container.StoredBlob, filter format.TermFilter, notice func(document.Notice),
) iter.Seq2[*format.Term, error] {
	return func(yield func(*format.Term, error) bool) {
		l, err := db.newTermList(ctx, only, filter, notice)
		if err != nil {
			yield(nil, err)
			return
		}
		var heads []*head
		for _, g := range generations {
			pull, stop := iter.Pull2(l.of(ctx, g))
			defer stop()
			h := &head{pull: pull}
			h.Term, h.err, _ = pull()
			heads = append(heads, h)
		}
		for h := least(heads); h != nil; h = least(heads) {
			if !yield(h.Term, h.err) || h.err != nil {
				return
			}
			h.Term, h.err, _ = h.pull()
		}
		if err := db.Changed(); err != nil {
			yield(nil, err)
		}
	}
}

func least(heads []*head) (first *head) {
	for _, h := range heads {
		switch {
		case h.err != nil:
			return h
		case h.Term == nil:
		case first == nil || h.precedes(first):
			first = h
		}
	}
	return first
}

func (db *Database) newTermList(
	ctx context.Context, only *container.StoredBlob, filter format.TermFilter, notice func(document.Notice),
) (l *termList, err error) {
	l = &termList{TermFilter: filter, only: only, ranges: []Range{Everything}}
	if l.Reading, err = db.Begin(ctx, notice); err != nil {
		return nil, err
	}
	if filter.Prefix != "" {
		var doubt weights.Doubt
		l.start, doubt = weights.Key(filter.Prefix)
		l.ranges = []Range{Starting(blob.Words, l.start)}
		if doubt&weights.Unknown != 0 {
			l.ranges = nil
			l.Tell(document.NotSearched, "", "the prefix has a character whose weight is not known")
		}
	}
	if after, _ := hex.DecodeString(filter.After); l.ranges != nil && bytes.Compare(after, l.ranges[0].From) > 0 {
		l.ranges[0].From = after
	}
	if only != nil {
		l.ranges = []Range{{keyOfRow(only), keyOfRow(only)}}
	}
	l.voids, err = l.Voids(ctx)
	return l, err
}

func (l *termList) of(ctx context.Context, g *Generation) iter.Seq2[*format.Term, error] {
	return func(yield func(*format.Term, error) bool) {
		if !g.InUse {
			l.Tell(document.Doubt, "", "generation "+g.Name+" is not in the database's list, and may be incomplete")
		}
		positions, more := l.Positions(ctx, g, false), true
		walk := Walk{Ranges: l.ranges, WithPlaces: true}
		walk.Lose = func(loss Loss) { l.Tell(loss.Kind(), loss.File, "keys may be missing or wrong ("+loss.Text+")") }
		walk.Visit = func(row *Row) bool {
			if l.only != nil && row.Path != l.PathOf(g.DataTable(), l.only.Name) {
				return true
			}
			positions.Enter(row)
			for e := range row.Entries() {
				more = more && (!l.keeps(row, e) || yield(l.newTerm(ctx, g, row, e, positions), nil))
			}
			return more && positions.Err == nil
		}
		if err := cmp.Or(l.Walk(ctx, g, walk), positions.Err); err != nil && more {
			yield(nil, err)
		}
	}
}

func (l *termList) keeps(row *Row, e *blob.Entry) bool {
	if l.Prefix != "" {
		isWord := row.Partition == blob.Words && len(l.start) > 0
		if !isWord || !bytes.HasPrefix(e.Key, l.start) || l.Whole && len(e.Key) > len(l.start) {
			return false
		}
	}
	_, hasDoc := slices.BinarySearch(e.Docs, l.Doc)
	return (len(l.Pids) == 0 || slices.Contains(l.Pids, e.Pid)) && (l.Doc == 0 || hasDoc)
}

func (l *termList) newTerm(ctx context.Context, g *Generation, row *Row, e *blob.Entry, positions *Positions) *format.Term {
	text, doubt := row.Partition.Text(e.Key)
	t := &format.Term{
		KeyHex: hex.EncodeToString(KeyOf(row.Partition, e.Key)), Kind: row.Partition.Kind(), Text: text, Name: row.Partition.Name(e.Key),
		Pid: e.Pid, Span: row.SpanOf(e), DocCount: uint32(len(e.Docs)), Partial: row.Doubtful || l.Doubtful,
		File: row.Path, Component: g.Name, Unconfirmed: doubt&weights.Unconfirmed != 0,
	}
	if row.Partition == blob.Words && e.Docs != nil {
		first, _ := row.Bounds(e.Index)
		t.Partial = t.Partial || !positions.AreSure(first, len(e.Docs))
	}
	t.Standing = func(doc uint32) (voided, notInStore bool) {
		_, void := l.voids.CopyOf(doc, t.Pid, g.Rank)
		return void != nil, l.storeLacks(ctx, doc)
	}
	if e.Docs != nil {
		t.Postings = func(yield func(format.Posting) bool) { yieldPostings(row, e, positions, yield) }
	}
	return t
}

// yieldPostings gives a document whose positions are not known as one that has none.
func yieldPostings(row *Row, e *blob.Entry, positions *Positions, yield func(format.Posting) bool) {
	first, _ := row.Bounds(e.Index)
	more := true
	for i := 0; i < len(e.Docs) && more; i++ {
		p := format.Posting{Doc: e.Docs[i], Span: row.Place(first + i).Span()}
		if row.Partition == blob.Words {
			positions.Of(first+i, func(run *Run) {
				for _, position := range run.Positions {
					p.Position = position + 1
					more = more && yield(p)
				}
			})
		}
		if p.Position == 0 {
			more = yield(p)
		}
	}
}

func (l *termList) storeLacks(ctx context.Context, doc uint32) bool {
	if l.stored == nil {
		items := l.IDs(ctx)
		defer items.Close()
		l.stored, l.isStoreWhole = []uint32{}, true
		for id := uint32(0); id != NoID; {
			var gap bool
			id, gap = items.Seek(id + 1)
			l.stored, l.isStoreWhole = append(l.stored, id), l.isStoreWhole && !gap
		}
	}
	_, has := slices.BinarySearch(l.stored, doc)
	return !has && l.isStoreWhole
}
