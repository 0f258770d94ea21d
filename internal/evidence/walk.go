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
// with it, could not be listed, is a link, or is a container of a kind that is not read;
// the others still follow.
func Walk(ctx context.Context, path string) iter.Seq2[Location, error] {
	return func(yield func(Location, error) bool) {
		switch at, err := Locate(ctx, path); {
		case err != nil:
			yield(Location{Path: path}, err)
		case at.Name != "":
			yield(at, nil)
		default:
			walk(ctx, at, Location.List, yield)
		}
	}
}

type lister func(Location, context.Context) ([]Entry, error)

func walk(ctx context.Context, at Location, list lister, yield func(Location, error) bool) bool {
	entries, err := list(at, ctx)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return yield(at, err) && ctx.Err() == nil
	}
	at.entries = entries
	_, isTop := ContainerAt(at.Dir)
	if (isTop || slices.ContainsFunc(entries, func(e Entry) bool { return !e.IsDir })) && !yield(at, nil) {
		return false
	}
	if db, _ := DatabaseOf(at.Dir); db != nil { // its tables are read together
		return true
	}
	if i := slices.IndexFunc(entries, func(e Entry) bool { return e.Name == ntfs.DeletedFolder }); isTop && i >= 0 {
		entries = slices.Concat(entries[:i], entries[i+1:], entries[i:i+1]) // after the live files
	}
	for _, e := range entries {
		below := Location{Path: filepath.Join(at.Path, e.Name)}
		switch {
		case e.Refusal != nil:
			err = fmt.Errorf("%s: %w", below.Path, e.Refusal)
		case !e.IsDir:
			continue
		case e.IsContainer:
			below.Dir, err = enter(ctx, at.Dir, e.Name, way{})
		case e.IsLink:
			err = fmt.Errorf("%s: %w", below.Path, ErrLink)
		default:
			below.Dir, err = at.Dir.Enter(ctx, e.Name)
		}
		if err != nil && IsDeleted(at.Dir) {
			err = deletedError{err}
		}
		if err != nil && !yield(below, err) || err == nil && !walk(ctx, below, list, yield) {
			return false
		}
	}
	return ctx.Err() == nil
}

// A deletedError is an error that is also ErrDeleted.
type deletedError struct{ error }

func (e deletedError) Unwrap() []error { return []error{e.error, ErrDeleted} }
