package decode

import (
	"context"
	"iter"

	"cifoscope/decode/internal/access"
	"cifoscope/internal/evidence"
)

// An AccessRow has the Kind "group", "alias" or "document". Its fields are described in package internal/access.
type AccessRow = access.Row

// Access yields the groups and aliases of one person, who has some names or SIDs, and then for
// each FIXML document whether they may see it. It reads the files of FAST Search in and below
// some paths, and tells notice of damage and of what it leaves out. An error ends it.
func Access(ctx context.Context, names, paths []string, notice func(Notice)) iter.Seq2[AccessRow, error] {
	return func(yield func(AccessRow, error) bool) {
		r := Request{Notice: orIgnore(notice)}.internal()
		if err := access.Of(evidence.Protect(ctx, paths...), names, paths, r, func(row AccessRow) bool { return yield(row, nil) }); err != nil {
			yield(AccessRow{}, err)
		}
	}
}
