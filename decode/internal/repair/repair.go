// Package repair works out which damage to a catalog can be undone exactly. Each way of
// mending proposes bytes for a file, and they are kept only if a check of the folder with
// them in place finds nothing wrong with that file. The evidence is only read.
package repair

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/crosscheck"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// A Step is what is done to one file, or why it is left damaged.
type Step struct {
	Name     string // that the catalog gives it
	Repaired bool
	How      string
}

// A Plan is what can be done for a folder. It is good while that is held.
type Plan struct {
	Steps []Step // by name
	// After is the check of the result.
	After []file.Result

	folder *format.Folder
	mends  map[string]mend
}

// A mend is the bytes that a file should have.
type mend struct {
	cursor.Source
	how string
	// from is the index that a directory is built from. That must be beyond doubt.
	from string
}

// Result returns the folder as it would be written. Hold it to open its files.
func (p *Plan) Result(ctx context.Context) *format.Folder { return p.with(p.mends).folder(ctx) }

func (p *Plan) with(mends map[string]mend) *overlay {
	o := &overlay{p.folder, map[string]cursor.Source{}}
	for name, m := range mends {
		o.changed[name] = m.Source
	}
	return o
}

type planner struct {
	*Plan
	*catalog.Inventory
	before  []file.Result
	open    file.Options
	workers int
}

// Make plans for a held folder, given the results of its full check.
func Make(ctx context.Context, inventory *catalog.Inventory, results []file.Result, open file.Options, workers int) *Plan {
	plan := &Plan{After: results, folder: inventory.Folder, mends: map[string]mend{}}
	p := &planner{Plan: plan, Inventory: inventory, before: results, open: open, workers: workers}
	for _, r := range results {
		p.trim(ctx, r)
	}
	trimmed := maps.Clone(p.mends)
	if p.Older == "" {
		p.mendStorages(ctx)
		p.mendIndexes(ctx)
	}
	p.confirm(ctx, trimmed)
	p.describe()
	return plan
}

// trim takes padding off a file.
func (p *planner) trim(ctx context.Context, r file.Result) {
	i := slices.IndexFunc(r.Findings, func(f annotate.Finding) bool { return f.Rule == cursor.Padded })
	if i < 0 || !catalog.IsCatalogName(r.Name) {
		return
	}
	if src, ok := p.bytesOf(ctx, r.Name); ok {
		src.Size = r.Findings[i].Offset()
		p.mends[r.Name] = mend{Source: src, how: "the zeros that padded it to whole clusters are taken off"}
	}
}

// bytesOf returns a file as it has been mended so far, if its container vouches for all of it.
func (p *planner) bytesOf(ctx context.Context, name string) (_ cursor.Source, ok bool) {
	if m, mended := p.mends[name]; mended {
		return m.Source, true
	}
	in, err := p.Folder.Open(name)
	if err != nil {
		return cursor.Source{}, false
	}
	faults, err := evidence.Faults(ctx, in.File)
	return in.Source, err == nil && len(faults) == 0
}

// resultOf returns a file's result, which for one that has none says that it is missing.
func resultOf(results []file.Result, name string) file.Result {
	i := slices.IndexFunc(results, func(r file.Result) bool { return strings.EqualFold(r.Name, name) })
	if i < 0 {
		return file.Result{Name: name, Missing: true}
	}
	return results[i]
}

// ownErrors returns a file's errors that need no other file to be seen.
func ownErrors(r file.Result) []annotate.Finding {
	return slices.DeleteFunc(slices.Clone(r.Findings), func(f annotate.Finding) bool {
		isBetweenFiles := strings.HasPrefix(f.Rule.ID, "catalog.") && f.Rule.ID != "catalog.wrong-format"
		return f.Rule.Severity != annotate.Error || isBetweenFiles
	})
}

// isBroken reports whether a file is gone, or shows damage on its own.
func isBroken(r file.Result) bool { return r.Missing || len(ownErrors(r)) > 0 }

func isSound(r file.Result) bool {
	inDoubt := r.Survival != nil && r.Survival.Partial+r.Survival.Gaps > 0
	return !isBroken(r) && r.Err == nil && !r.Undecoded && !inDoubt && r.Ignored == ""
}

// also returns the mends so far with some more.
func (p *planner) also(more map[string]mend) map[string]mend {
	all := maps.Clone(p.mends)
	maps.Copy(all, more)
	return all
}

// checkFile checks one file on its own, with some more mends in place.
func (p *planner) checkFile(ctx context.Context, name string, more map[string]mend) file.Result {
	folder := p.with(p.also(more)).folder(ctx)
	return file.Checked(ctx, folder, name, p.open, func(f *file.File) file.Result {
		return f.Check(ctx, file.CheckOptions{Workers: p.workers})
	})
}

func (p *planner) checkAll(ctx context.Context, mends map[string]mend) []file.Result {
	folder := p.with(mends).folder(ctx)
	defer folder.Hold()()
	return crosscheck.Run(ctx, catalog.Of(folder).Inventory(), p.open, file.CheckOptions{Workers: p.workers})
}

// isBlamed reports whether an error lies in a file, or names it. With warnings, those count too.
func isBlamed(results []file.Result, name string, least annotate.Severity) bool {
	return slices.ContainsFunc(results, func(r file.Result) bool {
		return slices.ContainsFunc(r.Findings, func(f annotate.Finding) bool {
			isNamed := strings.EqualFold(filepath.Base(f.Other), name) && !catalog.IsAbsence(f)
			return f.Rule.Severity >= least && (strings.EqualFold(r.Name, name) || isNamed)
		})
	})
}

// confirm checks the whole result, and takes back each mend that is not borne out.
func (p *planner) confirm(ctx context.Context, trimmed map[string]mend) {
	isTrimmed := func(name string) bool { return p.mends[name].how == trimmed[name].how }
	for ctx.Err() == nil {
		mended := slices.DeleteFunc(slices.Collect(maps.Keys(p.mends)), isTrimmed)
		if len(mended) == 0 {
			p.After = p.before
			return
		}
		p.After = p.checkAll(ctx, p.mends)
		refuted := slices.DeleteFunc(mended, func(name string) bool {
			from := p.mends[name].from
			return !isBlamed(p.After, name, annotate.Error) && (from == "" || !isBlamed(p.After, from, annotate.Warning))
		})
		if len(refuted) == 0 {
			return
		}
		for _, name := range refuted {
			delete(p.mends, name)
			if m, was := trimmed[name]; was {
				p.mends[name] = m
			}
		}
	}
}

func (p *planner) describe() {
	names := slices.Concat(p.Folder.Names(), slices.Collect(maps.Keys(p.mends)))
	for _, r := range p.After {
		names = append(names, r.Name)
	}
	slices.SortFunc(names, catalog.CompareNames)
	for _, name := range slices.Compact(names) {
		var done []string
		if stored := p.Folder.Stored(name); stored != name {
			done = append(done, "it gets back its name, "+name)
		}
		if m, mended := p.mends[name]; mended {
			done = append(done, m.how)
		}
		if left := p.whyLeft(name); left != "" {
			p.Steps = append(p.Steps, Step{name, false, left})
		} else if done != nil {
			p.Steps = append(p.Steps, Step{name, true, strings.Join(done, "; ")})
		}
	}
}

// whyLeft is empty for a file that has no error in the result.
func (p *planner) whyLeft(name string) string {
	r := resultOf(p.After, name)
	i := slices.IndexFunc(r.Findings, func(f annotate.Finding) bool { return f.Rule.Severity == annotate.Error })
	switch {
	case r.Err != nil:
		return "it cannot be read: " + r.Err.Error()
	case i < 0:
		return ""
	case r.Missing && directory.Format.Named(strings.ToLower(name)):
		return "it is missing, and its index is not sound enough to build it from"
	case r.Missing:
		return "it is missing, and no other file holds what it did"
	}
	return "the bytes do not prove what it held, so it is copied as it is: " + r.Findings[i].Message()
}
