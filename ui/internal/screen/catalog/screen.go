// Package catalog is the screen that shows a folder: a catalog with its
// components, its files and the verdict on them, or else just files and folders.
package catalog

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

type pane uint8

const (
	filesPane pane = iota
	componentsPane
	verdictPane
	panes
)

// A Screen shows one folder.
type Screen struct {
	sh      *shell.Shell
	catalog *decode.Catalog
	below   []string // the catalogs anywhere below the first folder; they lead its subfolders
	folders []string // what each subfolder is, as far as that is known yet

	check   damage.Check
	report  *decode.Report
	results map[string]decode.Result // by path
	tallies map[string]tally         // by name

	query        string
	focus        pane
	zoomed       bool
	showFindings bool
	files        list.Pane
	components   list.Pane
	findings     list.Pane
	verdict      list.Text
	verdictArea  canvas.Area

	describing task.Slot
}

// Open lists a folder in the background and then shows it above the present
// screen.
func Open(sh *shell.Shell, path string) {
	s := &Screen{sh: sh, files: list.Pane{Leads: true}}
	s.load(path, func() {
		s.files.Cursor = s.firstFile()
		sh.Push(s)
		known := func(e decode.Entry) bool { return e.Format != "unknown" }
		if len(s.below) == 1 && len(sh.Screens()) == 1 && !slices.ContainsFunc(s.catalog.Files, known) {
			Open(sh, s.path(s.below[0]))
		}
	})
}

func (s *Screen) load(path string, then func()) {
	options := s.sh.OptionsFor(path)
	s.sh.Tasks.Start(&s.sh.Going, task.Awaited, "listing "+s.sh.NameOf(path), func(ctx context.Context) func() {
		c, err := decode.OpenCatalog(ctx, path, options)
		if err != nil {
			return func() { s.sh.CannotOpen(err) }
		}
		var below []string
		if path == s.sh.Path && len(c.Components) == 0 {
			below = catalogsBelow(ctx, path)
			c.Folders = slices.Concat(below, slices.DeleteFunc(c.Folders, func(name string) bool { return slices.Contains(below, name) }))
		}
		return func() {
			s.Close()
			s.below = below
			s.catalog, s.folders, s.report, s.results, s.tallies = c, nil, nil, nil, nil
			s.startCheck()
			then()
		}
	})
}

// catalogsBelow returns the paths, from a folder, of those below it that hold indexes.
func catalogsBelow(ctx context.Context, path string) (found []string) {
	for folder, err := range decode.Folders(ctx, path) {
		if relative, _ := filepath.Rel(path, folder.Path); err == nil && folder.Indexed && relative != "." {
			found = append(found, relative)
		}
	}
	return found
}

// firstFile returns the row that the cursor starts on: the master's content
// index, if there is one.
func (s *Screen) firstFile() int {
	for _, c := range s.catalog.Components {
		if i := s.indexOf(c); c.Role == "master" && i >= 0 {
			return len(s.catalog.Folders) + i
		}
	}
	return 0
}

// indexOf returns which file is a component's content index or, failing that,
// its first. It is negative if the component has none.
func (s *Screen) indexOf(c decode.Component) int {
	there := func(e decode.Entry) bool { return e.Component == c.ID && !e.Missing }
	if i := slices.IndexFunc(s.catalog.Files, func(e decode.Entry) bool {
		return there(e) && (e.Format == "content-index" || e.Format == "legacy-index")
	}); i >= 0 {
		return i
	}
	return slices.IndexFunc(s.catalog.Files, there)
}

func (s *Screen) startCheck() {
	c := s.catalog
	s.check.Start(s.sh.Tasks, func(ctx context.Context, o decode.CheckOptions) func() {
		report, err := c.Check(ctx, o)
		return func() {
			if err != nil {
				s.sh.Fail(err)
				return
			}
			s.adopt(report.Catalog)
			s.report, s.results = &report, map[string]decode.Result{}
			for _, r := range report.Files {
				s.results[filepath.Clean(r.Path)] = r
			}
			s.check.Finish(report.Files...)
			slices.SortStableFunc(s.check.Findings, func(a, b annotate.Finding) int { return cmp.Compare(b.Rule.Severity, a.Rule.Severity) })
			s.count()
		}
	})
}

// adopt takes the listing of a finished check, which may miss more files, and
// keeps the cursor on its file.
func (s *Screen) adopt(c *decode.Catalog) {
	if at, isFile := s.entry(s.files.Cursor); isFile {
		s.files.Cursor = len(c.Folders) + max(slices.IndexFunc(c.Files, func(e decode.Entry) bool { return e.Name == at.Name }), 0)
	}
	s.catalog = c
}

// isMissing reports whether a finding is on a file that is not there.
func (s *Screen) isMissing(f annotate.Finding) bool {
	r, _ := s.Result(f.File)
	return r.Missing
}

// Result implements file.Catalog.
func (s *Screen) Result(path string) (decode.Result, bool) {
	r, ok := s.results[filepath.Clean(path)]
	return r, ok
}

// A tally counts the findings of a file.
type tally struct{ errors, warnings int }

func (s *Screen) count() {
	s.tallies = map[string]tally{}
	for _, f := range s.check.Findings {
		t := s.tallies[filepath.Base(f.File)]
		switch f.Rule.Severity {
		case annotate.Error:
			t.errors++
		case annotate.Warning:
			t.warnings++
		case annotate.Note:
		}
		s.tallies[filepath.Base(f.File)] = t
	}
	for path, r := range s.results { // these include the findings that were left out
		s.tallies[filepath.Base(path)] = tally{r.Errors, r.Warnings}
	}
}

// Sync implements shell.Screen.
func (s *Screen) Sync() {
	if s.check.Poll() {
		s.count()
	}
	if len(s.folders) < len(s.catalog.Folders) && !s.describing.Busy() {
		s.describeFolder(s.path(s.catalog.Folders[len(s.folders)]))
	}
}

func (s *Screen) describeFolder(path string) {
	s.sh.Tasks.Start(&s.describing, task.Quiet, "listing", func(ctx context.Context) func() {
		text := "cannot be listed"
		if c, err := decode.OpenCatalog(ctx, path, decode.Options{}); err == nil {
			text = c.Title + " · " + contents(c)
		}
		return func() { s.folders = append(s.folders, text) }
	})
}

func (s *Screen) path(name string) string { return filepath.Join(s.catalog.Path, name) }

// Source implements shell.Screen.
func (s *Screen) Source() string { return s.catalog.Path }

// Close implements shell.Screen.
func (s *Screen) Close() {
	s.check.Stop()
	s.describing.Cancel()
}
