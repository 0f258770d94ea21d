package windows

import (
	"errors"
	"sync/atomic"
)

// ErrExpands says that a Budget is spent.
var ErrExpands = errors.New("its index unpacks to far more than any real one of its size, so the rest is not read")

// A Budget bounds the work on one database, since a few words of a blob can stand for millions of
// values. Real ones have about one for each byte. It is safe for concurrent use.
type Budget struct{ left atomic.Int64 }

// NewBudget returns one that is enough for several passes.
func (db *Database) NewBudget() *Budget {
	const least, perByte = 64 << 20, 32
	b := new(Budget)
	b.left.Store(least + perByte*db.Size())
	return b
}

// Spend counts some values.
func (b *Budget) Spend(values int) error {
	if b.left.Add(-int64(values)) < 0 {
		return ErrExpands
	}
	return nil
}

// extentCost is what a look at the extent of a blob counts as.
const extentCost = 8

// Metered returns a function for an Alignment that knows no more extents once the budget is spent.
func (b *Budget) Metered(extent func(occ int) Extent) func(occ int) Extent {
	return func(occ int) Extent {
		if b.Spend(extentCost) != nil {
			return Extent{Lists: -1}
		}
		return extent(occ)
	}
}
