// Package crosscheck checks the files of a folder, and the rules between those of
// a catalog (MS-CIFO 2.17 and 2.18). It is told what each file's own check has found,
// watches the indexes while they are read, and compares only what is sound, so
// that one cause gives one finding.
package crosscheck

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
)

// Run returns a result for each file of a held folder, and for each missing one that
// has a finding, by name. Only the indexes show that some files are needed, so it
// may add to the inventory. It reports progress over the bytes of all files.
func Run(ctx context.Context, inventory *catalog.Inventory, open file.Options, how file.CheckOptions) []file.Result {
	r := &run{Check: newCheck(ctx, inventory, how.Quick), open: open, how: how, progress: annotate.ProgressOf(ctx)}
	sizes := map[string]int64{}
	for _, name := range r.Folder.Names() {
		_, sizes[name], _ = detect.In(r.ctx, r.Folder, name) // its own check meets the error again
		r.total += sizes[name]
	}
	var results []file.Result
	for _, name := range r.Order() {
		if ctx.Err() == nil {
			results = append(results, r.file(ctx, name, sizes[name]))
		}
	}
	logs, errs := r.Finish()
	for _, absent := range r.Missing {
		if logs[absent.Name] != nil {
			results = append(results, file.Result{Name: absent.Name, Path: r.Folder.PathOf(absent.Name), Missing: true})
		}
	}
	if r.IsCatalog() {
		slices.SortStableFunc(results, func(a, b file.Result) int { return catalog.CompareNames(a.Name, b.Name) })
	}
	for i := range results {
		result := &results[i]
		if err := errs[result.Name]; err != nil && result.Err == nil {
			result.Err = fmt.Errorf("%s: %w", result.Path, err)
		}
		if log := logs[result.Name]; log != nil {
			r.addTo(result, log)
		}
	}
	return results
}

type run struct {
	*Check
	open file.Options
	how  file.CheckOptions

	progress    annotate.Progress
	done, total int64
	reported    atomic.Int64
}

// advance reports progress that never goes back, though a file may be read twice.
func (r *run) advance(to int64) {
	if before := r.reported.Load(); to > before && r.reported.CompareAndSwap(before, to) {
		r.progress(to, r.total)
	}
}

// file checks one file, and takes over the findings that are about the catalog.
func (r *run) file(ctx context.Context, name string, size int64) file.Result {
	before, how := r.done, r.how
	checking := annotate.WithProgress(ctx, func(done, total int64) {
		r.advance(before + int64(float64(size)*float64(min(done, total))/float64(max(total, 1))))
	})
	claimed := func(f annotate.Finding) bool { return r.Claims(name, f) }
	if how.Found != nil {
		how.Found = func(f annotate.Finding) {
			if !claimed(f) {
				r.how.Found(f)
			}
		}
	}
	result := file.Checked(r.ctx, r.Folder, name, r.open, func(f *file.File) file.Result {
		return f.CheckWith(checking, how, r.Verifier(f.Input, f.Decoder))
	})
	r.Done(name, result.Findings, result.Err == nil)
	var taken cursor.Log
	result.Findings = slices.DeleteFunc(result.Findings, func(f annotate.Finding) bool {
		if claimed(f) {
			taken.Add(f)
		}
		return claimed(f)
	})
	result.Errors, result.Warnings = result.Errors-taken.Errors, result.Warnings-taken.Warnings
	// The table's count beats an estimate from the sizes of the records that are left.
	if s, all := result.Survival, r.Records(name); s != nil && s.Gaps > 0 && all > s.Records+s.Partial {
		s.Lost, s.Basis = all-s.Records-s.Partial, format.ByTable
	}
	r.done += size
	r.advance(r.done)
	return result
}

// addTo puts findings of the rules between files into a file's result.
func (r *run) addTo(result *file.Result, log *cursor.Log) {
	for i := range log.Findings {
		f := &log.Findings[i]
		f.File = result.Path
		if f.Other != "" {
			f.Other = r.Folder.PathOf(f.Other)
		}
		if r.how.Found != nil {
			r.how.Found(*f)
		}
	}
	result.Add(log)
}
