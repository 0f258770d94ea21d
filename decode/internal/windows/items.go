package windows

import (
	"context"
	"iter"
	"math"

	"cifoscope/decode/internal/document"
	"cifoscope/internal/evidence/container"
)

// NoID is greater than every id.
const NoID = math.MaxInt32

// BadIDs says what HasBadIDs means.
const BadIDs = "rows of the property store are left out: their ids are not from 1 to 2,147,483,646"

// Items reads the property store in the order of its ids, and jumps over what is not asked for. Close it.
type Items struct {
	Err       error
	HasBadIDs bool // some rows that it has met

	reading *Reading
	store   *Store
	scan    container.Scan
	ctx     context.Context
	pull    func() (*container.Row, error, bool)
	stop    func()

	row *container.Row // the first that has not been taken; nil at the end
	id  uint32         // of that
	gap bool           // rows are lost just before it

	item   Item
	itemID uint32
}

// Items returns a reader of the store.
func (r *Reading) Items(ctx context.Context) *Items {
	return &Items{reading: r, store: r.Store(), scan: r.Store().scan, ctx: ctx, stop: func() {}}
}

// IDs returns a reader of the store that can only Seek, and is quicker at it.
func (r *Reading) IDs(ctx context.Context) *Items {
	it := r.Items(ctx)
	it.scan.Columns = it.scan.Columns[:min(len(it.scan.Columns), 1)]
	return it
}

// Close ends the reading.
func (it *Items) Close() { it.stop() }

// Seek returns the least id, from one on, that the store has, or NoID. Gap says that it may
// have lost some below that. The ids asked for must not fall.
func (it *Items) Seek(from uint32) (id uint32, gap bool) {
	const near = 4 // items, which take longer to pass than a seek does
	if it.store.scan.Table == "" {
		return NoID, true
	}
	if it.itemID == from && from != 0 {
		return from, false
	}
	if it.pull == nil || it.id+near < from {
		it.stop()
		it.scan.From = int64(from)
		if from == 1 { // so as to meet any id below that
			it.scan.From = 0
		}
		it.pull, it.stop = iter.Pull2(it.store.db.Rows(it.ctx, it.scan))
		it.advance()
	}
	for it.id < from {
		it.advance()
	}
	return it.id, it.gap
}

func (it *Items) advance() {
	it.gap = false
	for {
		row, err, ok := it.pull()
		if err != nil {
			it.Err, it.gap = err, true
		}
		if !ok || err != nil {
			it.row, it.id = nil, NoID
			return
		}
		if row.Lost != nil {
			it.gap = true
			it.reading.Tell(document.Lost, "", "the property store is damaged, so items may be missing")
			continue
		}
		if id := &row.Values[0]; id.Kind == container.Integer && id.Int > 0 && id.Int < NoID {
			it.row, it.id = row, uint32(id.Int)
			return
		}
		it.HasBadIDs = true
		it.reading.Tell(document.Lost, "", BadIDs)
	}
}

// Get returns an item, which holds until the next, or nil. Gap says that the store may have lost it.
func (it *Items) Get(id uint32) (_ *Item, gap bool) {
	if at, gap := it.Seek(id); at != id {
		return nil, gap
	}
	if it.itemID == id {
		return &it.item, false
	}
	it.item, it.itemID = Item{Partial: it.store.Lost != ""}, id
	gap = it.gap
	for it.id == id {
		it.store.take(&it.item, it.row)
		it.advance()
		gap = gap || it.gap
	}
	if why := it.item.Unreadable; why != "" {
		it.reading.Tell(document.Lost, "", "a value in the property store cannot be read: "+why)
	}
	it.item.Partial = it.item.Partial || gap && it.store.isNarrow
	return &it.item, false
}
