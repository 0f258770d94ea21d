// Package catalog is the screen that shows a folder: a catalog with its
// components, its files and the verdict on them, or else just files and folders,
// with the catalogs below them and what can be carved from an image.
package catalog

import (
	"context"
	"path/filepath"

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
	verdictPane
	panes
)

// A Screen shows one folder.
type Screen struct {
	sh      *shell.Shell
	catalog *decode.Catalog
	bare    bool // it is no folder, but a file that is carved
	below   subtree
	carving *carving               // nil if none has been started
	folders map[string]description // by name, as far as they are known yet
	visited map[string]canvas.Line // how the checks of the folders below have ended
	nested  *nested                // nil if none is checked with this one

	check   damage.Check
	report  *decode.Report
	results map[string]decode.Result // by path
	tallies map[string]tally         // by path
	checked func(status canvas.Line) // tells the screen below, if it is set

	all, rows []row    // with and without those that are folded away
	lead      identity // the file that stays on top
	ranks     map[identity]annotate.Severity
	toggled   map[string]bool // the groups that are not folded as they were at first
	touched   bool            // the user has acted on this screen

	query        string
	focus        pane
	zoomed       bool
	showFindings bool
	files        list.Pane
	findings     list.Pane
	verdict      list.Text
	verdictArea  canvas.Area

	describing task.Slot
}

func newScreen(sh *shell.Shell) *Screen {
	return &Screen{sh: sh, files: list.Pane{Leads: true}, ranks: map[identity]annotate.Severity{}, toggled: map[string]bool{}}
}

// Open lists a folder in the background and then shows it above the present
// screen.
func Open(sh *shell.Shell, path string) { newScreen(sh).open(path) }

func (s *Screen) open(path string) {
	s.load(path, func() {
		s.sh.Push(s)
		if only, ok := s.below.only(); ok && len(s.sh.Screens()) == 1 && !s.checkable() {
			s.openFolder(only)
		}
	})
}

func (s *Screen) openFolder(name string) {
	next := newScreen(s.sh)
	next.checked = func(status canvas.Line) { s.visited[name] = status }
	next.open(s.path(name))
}

func (s *Screen) load(path string, then func()) {
	options, first := s.sh.OptionsFor(path), path == s.sh.Path
	s.sh.Tasks.Start(&s.sh.Going, task.Awaited, "listing "+s.sh.NameOf(path), func(ctx context.Context) func() {
		c, err := decode.OpenCatalog(ctx, path, options)
		if err != nil {
			return func() { s.sh.CannotOpen(err) }
		}
		var below subtree
		if len(c.Components) == 0 {
			below = lookBelow(ctx, path, first)
		}
		return func() {
			s.Close()
			s.catalog, s.below, s.lead = c, below, leadingFile(c)
			s.carving, s.report, s.results, s.tallies = nil, nil, nil, nil
			s.folders, s.visited = map[string]description{}, map[string]canvas.Line{}
			s.startCheck()
			if below.image {
				s.startCarving()
			}
			s.regroup()
			then()
		}
	})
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
type tally struct {
	errors, warnings int
	unread           bool // the check could not finish
}

// count follows any change to the findings.
func (s *Screen) count() {
	s.tallies = map[string]tally{}
	for _, f := range s.check.Findings {
		t := s.tallies[filepath.Clean(f.File)]
		switch f.Rule.Severity {
		case annotate.Error:
			t.errors++
		case annotate.Warning:
			t.warnings++
		case annotate.Note:
		}
		s.tallies[filepath.Clean(f.File)] = t
	}
	for path, r := range s.results { // these include the findings that were left out
		s.tallies[path] = tally{r.Errors, r.Warnings, r.Err != nil}
	}
	s.regroup()
}

// Sync implements shell.Screen.
func (s *Screen) Sync() {
	if s.check.Poll() {
		s.count()
	}
	s.pollNested()
	if s.carving != nil && s.carving.poll() {
		s.regroup()
	}
	s.describeNext()
}

func (s *Screen) path(name string) string { return filepath.Join(s.catalog.Path, name) }

// Source implements shell.Screen.
func (s *Screen) Source() string { return s.catalog.Path }

// Close implements shell.Screen.
func (s *Screen) Close() {
	s.check.Stop()
	s.describing.Cancel()
	s.stopCarving()
}
