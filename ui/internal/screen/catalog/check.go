package catalog

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/theme"
)

// A nested is the check of the folders below the one that is shown, one after the other.
type nested struct {
	names []string // their paths from there

	mu       sync.Mutex // guards what the check shares with the screen:
	statuses map[string]canvas.Line
	damaged  int
}

// startCheck checks the folder, and then the catalogs and the other known files below it.
func (s *Screen) startCheck() {
	c, open := s.catalog, s.sh.Open
	n := &nested{names: slices.Concat(s.below.folders[catalogsGroup], s.below.folders[knownGroup]), statuses: map[string]canvas.Line{}}
	s.nested = n
	var ofContainers []decode.Result
	for _, container := range s.below.containers {
		ofContainers = append(ofContainers, resultOf(container))
	}
	for _, err := range s.below.errs {
		ofContainers = append(ofContainers, decode.Result{Err: err})
	}
	s.check.Start(s.sh.Tasks, func(ctx context.Context, o decode.CheckOptions) func() {
		report, err := c.Check(n.step(ctx, 0), o)
		if err != nil {
			return func() { s.sh.Fail(err) }
		}
		results := slices.Concat(report.Files, ofContainers)
		for i, name := range n.names {
			results = append(results, n.check(n.step(ctx, i+1), c.Path, name, open, o)...)
		}
		return func() { s.finishCheck(report, results) }
	})
}

func resultOf(c *decode.Container) decode.Result {
	r := decode.Result{Path: c.Path, Findings: c.Findings}
	for _, f := range c.Findings {
		if f.Rule.Severity == annotate.Error {
			r.Errors++
		} else {
			r.Warnings++
		}
	}
	return r
}

// step makes the progress through one folder a part of that through all.
func (n *nested) step(ctx context.Context, before int) context.Context {
	const scale = 1000
	progress := annotate.ProgressOf(ctx)
	return annotate.WithProgress(ctx, func(done, total int64) {
		progress(int64(before)*scale+done*scale/max(total, done, 1), int64(len(n.names)+1)*scale)
	})
}

func (n *nested) check(ctx context.Context, top, name string, open decode.Options, o decode.CheckOptions) []decode.Result {
	var report decode.Report
	c, err := decode.OpenCatalog(ctx, filepath.Join(top, name), open)
	if err == nil {
		report, err = c.Check(ctx, o)
	}
	if err != nil {
		report.Files = []decode.Result{{Err: err}}
	}
	var finished damage.Check
	finished.Finish(report.Files...)
	n.mu.Lock()
	defer n.mu.Unlock()
	if ctx.Err() == nil {
		n.statuses[name] = finished.Status()
		n.damaged += min(finished.Errors, 1)
	}
	return report.Files
}

func (s *Screen) finishCheck(report decode.Report, results []decode.Result) {
	s.catalog = report.Catalog // which may miss more files
	s.report, s.results = &report, map[string]decode.Result{}
	for _, r := range results {
		s.results[filepath.Clean(r.Path)] = r
	}
	s.check.Finish(results...)
	slices.SortStableFunc(s.check.Findings, func(a, b annotate.Finding) int { return cmp.Compare(b.Rule.Severity, a.Rule.Severity) })
	s.count()
	if s.checked != nil && s.checkable() && !s.catalog.Deleted {
		s.checked(s.check.Status())
	}
}

// pollNested takes in how the checks of the folders below have ended.
func (s *Screen) pollNested() {
	if n := s.nested; n != nil {
		n.mu.Lock()
		defer n.mu.Unlock()
		maps.Copy(s.visited, n.statuses)
	}
}

// checksNested reports whether folders below this one are checked with it.
func (s *Screen) checksNested() bool { return s.nested != nil && len(s.nested.names) > 0 }

// onNested says how far the check of the folders below has come.
func (s *Screen) onNested() statement {
	n := s.nested
	n.mu.Lock()
	defer n.mu.Unlock()
	checked := fmt.Sprintf("%s of %s checked", words.Number(len(n.statuses)), words.Count(len(n.names), "folder"))
	switch {
	case n.damaged > 0:
		return statement{"✗", theme.Bad, fmt.Sprintf("%s; %s %s damaged.", checked, words.Number(n.damaged), words.IsOrAre(n.damaged)), false}
	case s.check.Running():
		return statement{"…", theme.Info, checked + " so far.", false}
	case !s.check.Done:
		return statement{"!", theme.Warn, checked + " before it was stopped; " + keys.Reload.Label() + " starts again.", false}
	case s.check.Err != nil:
		return statement{"!", theme.Warn, "Not all could be checked; no damage was found in the rest.", false}
	}
	return statement{"✓", theme.Good, checked + "; no damage was found.", false}
}

// nothingFound words an empty list of findings.
func (s *Screen) nothingFound() string {
	isAll := len(s.catalog.Folders) == 0 || s.below.folders != nil
	switch {
	case s.bare:
		return "Nothing is checked here; a find is checked when it is opened."
	case !s.check.Done || s.check.Err != nil:
	case !isAll:
		return "Nothing is wrong with the files directly in this folder. Its subfolders are not checked."
	case len(s.below.unsearched)+len(s.below.folders[deletedGroup]) > 0:
		return "The check has found nothing in what was searched."
	case !s.checkable() && !s.checksNested():
		return "There is no file of a known format to check."
	}
	return s.check.NothingFound()
}
