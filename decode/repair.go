package decode

import (
	"context"
	"fmt"
	"io"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/crosscheck"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/repair"
	"cifoscope/decode/internal/verdict"
	"cifoscope/internal/evidence"
)

// A Repair is what can be restored of a folder's files: only what their bytes prove.
// No engine of Microsoft's has loaded such a result. Close it.
type Repair struct {
	// Steps has the files that are changed, and those that are left damaged.
	Steps []RepairStep
	// Clean says that a check of the result finds no error, and has read everything.
	Clean bool

	plan    *repair.Plan
	release func()
}

// A RepairStep is what is done to one file or, if it is not Repaired, why it is left.
type RepairStep struct {
	Path     string // in the evidence, where it may be missing
	Name     string // in the result
	Repaired bool
	How      string
}

// Repair checks the folder, and works out what can be restored. It writes nothing.
func (c *Catalog) Repair(ctx context.Context) (*Repair, error) {
	if db, _ := c.folder.Database(); db != nil {
		return nil, fmt.Errorf("%s: %w", c.Path, errDatabaseRepair)
	}
	ctx = evidence.Protect(ctx, c.Path)
	r := &Repair{release: c.folder.Hold()}
	inventory, open := catalog.Of(c.folder).Inventory(), file.Options(c.options)
	results := crosscheck.Run(ctx, inventory, open, file.CheckOptions{})
	r.plan = repair.Make(annotate.WithProgress(ctx, nil), inventory, results, open, 0)
	if err := ctx.Err(); err != nil {
		r.release()
		return nil, err
	}
	r.Clean = true
	for _, s := range r.plan.Steps {
		r.Steps = append(r.Steps, RepairStep{c.folder.PathOf(s.Name), s.Name, s.Repaired, s.How})
		r.Clean = r.Clean && s.Repaired
	}
	return r, nil
}

// Close lets go of the evidence.
func (r *Repair) Close() error {
	r.release()
	return nil
}

// A RepairedFile is one file of the result, changed or not.
type RepairedFile struct {
	Name  string
	Bytes *io.SectionReader // good until the next file
}

// Files yields all files of the result. An error says that one cannot be read; the others still follow.
func (r *Repair) Files(ctx context.Context) iter.Seq2[RepairedFile, error] {
	return func(yield func(RepairedFile, error) bool) {
		folder := r.plan.Result(ctx)
		defer folder.Hold()()
		for _, name := range folder.Names() {
			in, done, err := folder.Take(ctx, name)
			if err != nil {
				if !yield(RepairedFile{Name: name}, fmt.Errorf("%s is left out: %w", name, err)) {
					return
				}
				continue
			}
			more := yield(RepairedFile{name, io.NewSectionReader(in, 0, in.Size)}, nil)
			done()
			if !more {
				return
			}
		}
	}
}

func (c *Catalog) prospect(ctx context.Context, inventory *catalog.Inventory, results []file.Result, workers int) *verdict.Prospect {
	ctx = annotate.WithProgress(evidence.Protect(ctx, c.Path), nil)
	return repair.Make(ctx, inventory, results, file.Options(c.options), workers).Prospect(ctx, file.Options(c.options))
}
