package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/output"
	"cifoscope/ui/internal/search"
)

// A branch is a node with the groups that it lies in, from the root down and without folds.
type branch []annotate.Node

// branches returns what the flags choose: some records, or the root.
func (d *dumping) branches(ctx context.Context, f *decode.File) (chosen []branch, _ error) {
	var bits []int64
	switch {
	case d.at != "":
		place, err := search.Address(ctx, f, d.at)
		if err != nil {
			return nil, err
		}
		bits = []int64{place.Bit}
	case d.term != "":
		for t, err := range f.Terms(ctx, decode.TermFilter{Prefix: d.term, Whole: true}) {
			if err != nil {
				return nil, err
			}
			if t.Partial || t.Recovered {
				d.about(f).note(decode.Damage, "damage lies in or just before the record of "+t.Name)
			}
			bits = append(bits, t.Span.First())
		}
	default:
		return []branch{{f.Root()}}, nil
	}
	for _, bit := range bits {
		path, err := f.Locate(ctx, bit)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, recordOf(path))
	}
	return chosen, nil
}

// recordOf cuts the path to a leaf at the innermost record, or else item, or else group.
func recordOf(path []annotate.Node) branch {
	path = slices.DeleteFunc(path, func(n annotate.Node) bool { return n.Field.Role == annotate.Fold })
	for _, role := range []annotate.Role{annotate.Record, annotate.Item} {
		for i, n := range slices.Backward(path) {
			if n.Field.Role == role {
				return path[:i+1]
			}
		}
	}
	return path[:max(len(path)-1, min(len(path), 2))]
}

// tellOfPart tells of the damage in what has been printed of a file, and that the rest is not checked.
func (d *dumping) tellOfPart(ctx context.Context, f *decode.File, w *treeWalker) error {
	about := d.about(f)
	if f.Size() <= prefixCheckLimit {
		return about.damage(ctx)
	}
	seen := decode.Result{Path: f.Path(), Findings: w.errors, Errors: len(w.errors)}
	about.note(decode.LeftOut, "only this part was read; 'cifoscope check' verifies the rest")
	return errors.Join(about.result(seen), about.containerFaults(ctx), f.Changed())
}

// copyFile writes a file's bytes as they are stored.
func (d *dumping) copyFile(ctx context.Context, f *decode.File) error {
	var from io.ReaderAt = f
	size := f.Size()
	if f.Transform() != "" {
		stored, err := evidence.Open(ctx, f.Path())
		if err != nil {
			return err
		}
		defer release(stored)
		from, size = stored, stored.Info().Size
	}
	work, done := d.working(ctx, "copying "+f.Path())
	defer done()
	if err := output.Copy(work, d.out, io.NewSectionReader(from, 0, size), size); err != nil {
		return fmt.Errorf("%s: %w", f.Path(), err)
	}
	return errors.Join(d.about(f).containerFaults(ctx), f.Changed())
}
