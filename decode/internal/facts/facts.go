// Package facts lists a component's documents with what is known of them beside their
// text. It reads the scope index, the sparse arrays and the records of lengths,
// and the records of tokens only if nothing else names the documents.
package facts

import (
	"context"
	"math"
	"slices"

	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
)

// A Reader lists the documents of one catalog, a component at a time.
type Reader struct {
	Budget int // of bytes for a table, if not the usual

	arrays *arrays // nil until they are needed
}

// A Listed is a document that a record names. It holds only until the next.
type Listed struct {
	ID   uint32
	File string // the content index or, if that is lost, the scope index

	by      *lister
	entries []entry
}

// firstSpan is how many ids are gathered at least, so that records are held against
// each other on more documents than the few that may be wanted.
const firstSpan = 4096

// List yields the documents of a component that are asked for, until yield returns
// false. It reports whether the component has anything to list from.
func (r *Reader) List(ctx context.Context, c *component.Opened, yield func(*Listed) bool) (listed bool, err error) {
	l := &lister{Opened: c}
	defer l.close()
	if !l.open(ctx) {
		return false, nil
	}
	l.arrays = new(arrays)
	if !c.Want.Has(document.OnlyLengths) {
		if r.arrays == nil {
			r.arrays = openArrays(ctx, c.Plan, c.Candidates != nil)
		}
		l.arrays = r.arrays
	}
	return true, l.list(ctx, r.budget(), yield)
}

func (r *Reader) budget() int {
	if r.Budget == 0 {
		return tableBytes
	}
	return r.Budget
}

// list goes through the ids a table at a time.
func (l *lister) list(ctx context.Context, budget int, yield func(*Listed) bool) error {
	from, to := uint64(l.FirstID()), uint64(math.MaxUint32)
	span := uint64(math.MaxUint32)
	wanted := slices.Sorted(slices.Values(l.Select.IDs))
	switch {
	case l.Select.IDs != nil && len(wanted) == 0:
		return nil
	case l.Select.IDs != nil:
		from, to = max(from, uint64(wanted[0])), uint64(wanted[len(wanted)-1])
		span = firstSpan + to - min(from, to)
	case l.Page.Limit > 0:
		span = firstSpan + uint64(min(l.Page.Limit, math.MaxInt32))
	}
	item := Listed{File: l.path, by: l}
	for first := from - from%firstSpan; first <= to; span = min(8*span, math.MaxUint32) {
		t := newTable(uint32(first), uint32(min(first+span, math.MaxUint32)), budget)
		t.only = l.Candidates
		if err := l.gather(ctx, t); err != nil {
			return err
		}
		l.crossCheck(ctx, t)
		for item.ID, item.entries = range t.documents() {
			if uint64(item.ID) > to || ctx.Err() != nil {
				return ctx.Err()
			}
			_, isWanted := slices.BinarySearch(wanted, item.ID)
			if uint64(item.ID) >= from && (isWanted || wanted == nil) && !yield(&item) {
				return nil
			}
		}
		first = t.next
	}
	return nil
}

// MayBeMadeUp reports whether nothing bears out the one record that names the document.
func (d *Listed) MayBeMadeUp() bool { return d.by.isAlone(d.ID, d.entries) }

// Props returns what is known of the document, given its state.
func (d *Listed) Props(state document.State) document.Props {
	l := d.by
	p := document.Props{Partial: l.lengthsLost || l.scopesLost || l.doubtful}
	l.describe(&p, d.entries)
	isLeftOver := l.Folder.IsDeleted() && !l.Component.ListedInUse()
	if state != document.Replaced && !isLeftOver && !d.MayBeMadeUp() { // else they are those of another copy
		l.arrays.fill(&p, d.ID)
	}
	return p
}
