package decode

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cursor"
)

// Check verifies every file of the folder and, if it is a catalog, the rules
// between them. It reports progress over the bytes of all files, and does not
// enter subfolders. Its error is the context's.
func (c *Catalog) Check(ctx context.Context, o CheckOptions) (Report, error) {
	folder := c.folder.Fork()
	defer func() { _ = folder.Close() }() // only read
	survey := c.survey(ctx, folder)
	run := &folderCheck{Catalog: c, between: survey.NewCheck(ctx, o.Quick), how: o, progress: annotate.ProgressOf(ctx)}
	sizes := map[string]int64{}
	for _, e := range c.Files {
		if !e.Missing {
			sizes[e.Name] = e.Size
			run.total += e.Size
		}
	}

	results := map[string]Result{}
	for _, name := range run.between.Order() {
		if size, listed := sizes[name]; listed && ctx.Err() == nil {
			results[name] = run.file(ctx, name, size)
		}
	}
	logs, errs := run.between.Finish()

	report := Report{Path: c.Path, Catalog: c}
	if c.Kind != "" { // only the indexes show that some files are needed
		checked := *c
		checked.Files = withMissing(c.Files, survey.Missing)
		report.Catalog = &checked
	}
	for _, e := range report.Catalog.Files {
		result, checked := results[e.Name]
		if e.Missing {
			result, checked = Result{Path: filepath.Join(c.Path, e.Name), Missing: true}, logs[e.Name] != nil
		}
		if checked {
			if err := errs[e.Name]; err != nil && result.Err == nil {
				result.Err = fmt.Errorf("%s: %w", result.Path, err)
			}
			run.add(&result, logs[e.Name])
			report.Files = append(report.Files, result)
		}
	}
	if ctx.Err() == nil {
		report.conclude(survey, o.Quick)
	}
	return report, ctx.Err()
}

// A folderCheck is one call of Catalog.Check.
type folderCheck struct {
	*Catalog
	between *catalog.Check
	how     CheckOptions

	progress    annotate.Progress
	done, total int64
	reported    atomic.Int64
}

// advance reports progress that never goes back, though a file may be read twice.
func (r *folderCheck) advance(to int64) {
	if before := r.reported.Load(); to > before && r.reported.CompareAndSwap(before, to) {
		r.progress(to, r.total)
	}
}

// file checks one file, and hands the findings that are the catalog's over to it.
func (r *folderCheck) file(ctx context.Context, name string, size int64) Result {
	before, how := r.done, r.how
	checking := annotate.WithProgress(ctx, func(done, total int64) {
		r.advance(before + int64(float64(size)*float64(min(done, total))/float64(max(total, 1))))
	})
	claimed := func(f annotate.Finding) bool { return r.between.Claims(name, f) }
	if how.Found != nil {
		how.Found = func(f annotate.Finding) {
			if !claimed(f) {
				r.how.Found(f)
			}
		}
	}
	result := checkFile(annotate.WithProgress(ctx, nil), r.folder.Fork(), filepath.Join(r.Path, name), r.options, func(f *File) Result {
		return f.check(checking, how, r.between.Verifier(f.input, f.decoder))
	})
	r.between.Done(name, result.Findings, result.Err == nil)
	var taken cursor.Log
	result.Findings = slices.DeleteFunc(result.Findings, func(f annotate.Finding) bool {
		if claimed(f) {
			taken.Add(f)
		}
		return claimed(f)
	})
	result.Errors, result.Warnings = result.Errors-taken.Errors, result.Warnings-taken.Warnings
	// The table's count beats an estimate from the sizes of the records that are left.
	if s, all := result.Survival, r.between.Records(name); s != nil && s.Gaps > 0 && all > s.Records+s.Partial {
		s.Lost = all - s.Records - s.Partial
	}
	r.done += size
	r.advance(r.done)
	return result
}

// add puts findings of the rules between files into a file's result.
func (r *folderCheck) add(result *Result, log *cursor.Log) {
	if log == nil {
		return
	}
	for _, f := range log.Findings {
		if f.File = result.Path; f.Other != "" {
			f.Other = filepath.Join(r.Path, f.Other)
		}
		if result.Findings = append(result.Findings, f); r.how.Found != nil {
			r.how.Found(f)
		}
	}
	result.Errors, result.Warnings, result.Omitted = result.Errors+log.Errors, result.Warnings+log.Warnings, result.Omitted+log.Omitted
	slices.SortStableFunc(result.Findings, func(a, b annotate.Finding) int { return cmp.Compare(a.Offset(), b.Offset()) })
}
