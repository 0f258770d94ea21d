package evidence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"cifoscope/internal/evidence/ntfs"
)

// ErrLink says that a link to a folder is not followed.
var ErrLink = errors.New("a link to a folder is skipped; name it to follow it")

// Walk yields the file that a path names, or else each folder from there down
// that holds files or is a container, parents first. An error says that a folder, whose Path comes
// with it, could not be listed or is a link; the others still follow.
func Walk(ctx context.Context, path string) iter.Seq2[Location, error] {
	return func(yield func(Location, error) bool) {
		switch at, err := Locate(ctx, path); {
		case err != nil:
			yield(Location{Path: path}, err)
		case at.Name != "":
			yield(at, nil)
		default:
			walk(ctx, at, List, yield)
		}
	}
}

func walk(ctx context.Context, at Location, list func(context.Context, Dir) ([]Entry, error), yield func(Location, error) bool) bool {
	entries, err := list(ctx, at.Dir)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return yield(at, err) && ctx.Err() == nil
	}
	_, isTop := ContainerAt(at.Dir)
	if (isTop || slices.ContainsFunc(entries, func(e Entry) bool { return !e.IsDir })) && !yield(at, nil) {
		return false
	}
	if i := slices.IndexFunc(entries, func(e Entry) bool { return e.Name == ntfs.DeletedFolder }); isTop && i >= 0 {
		entries = slices.Concat(entries[:i], entries[i+1:], entries[i:i+1]) // after the live files
	}
	for _, e := range entries {
		if !e.IsDir {
			continue
		}
		below := Location{Path: filepath.Join(at.Path, e.Name)}
		err = fmt.Errorf("%s: %w", below.Path, ErrLink)
		if e.isContainer {
			below.Dir, err = enter(ctx, at.Dir, e.Name)
		} else if !e.IsLink {
			below.Dir, err = at.Dir.Enter(ctx, e.Name)
		}
		if err != nil && !yield(below, err) || err == nil && !walk(ctx, below, list, yield) {
			return false
		}
	}
	return ctx.Err() == nil
}
