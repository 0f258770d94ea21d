package catalog

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/format"
)

// A Selection says which components a command is to read.
type Selection struct {
	Only       string // the content index that is asked for, if not its folder
	Component  string // the component that is asked for
	From       string // the first component to read
	Unfinished bool   // the targets of unfinished merges are wanted too
}

// IsNarrowed reports whether one component is asked for.
func (s Selection) IsNarrowed() bool { return s.Only != "" || s.Component != "" }

// Wants reports whether a candidate is to be read.
func (s Selection) Wants(m *Component) bool {
	return m.InUse || s.IsNarrowed() || m.Unfinished && s.Unfinished
}

// Reaches reports whether a component is not before the first one to read.
func (s Selection) Reaches(m *Component) bool {
	return m.Name() >= s.From || strings.EqualFold(m.Name(), s.From)
}

// Candidates returns all components and those that a selection could mean. Of a
// whole folder it first gives the notes.
func (c *Inventory) Candidates(ctx context.Context, s Selection, notice func(string)) (all, candidates []*Component) {
	all = c.Indexes(ctx, s.Only)
	if s.Only == "" {
		for _, note := range c.Notes(ctx) {
			notice(strings.TrimSuffix(note, "."))
		}
	}
	return all, slices.DeleteFunc(slices.Clone(all), func(m *Component) bool {
		return s.Only != "" && c.Index(m) != s.Only || s.Component != "" && !strings.EqualFold(m.Name(), s.Component)
	})
}

// NotAskedFor is the notice about a component that is not in use.
func NotAskedFor(m *Component) string {
	return fmt.Sprintf("component %s is left out unless asked for: it %s", m.Name(), m.WhyUnused())
}

// WithoutIndex is the notice about a component whose content index is not there.
func WithoutIndex(component string) string {
	return "component " + component + " is left out: its content index is missing"
}

// WithFailures adds to err why files could not be opened, unless it says so itself.
func (c *Inventory) WithFailures(err error) error {
	errs := slices.DeleteFunc(format.Errors(c.Folder.Failures()), func(failure error) bool {
		return err != nil && strings.Contains(err.Error(), failure.Error())
	})
	return errors.Join(append(errs, err)...)
}

// A Meter passes on the progress through content indexes, which never goes back.
type Meter struct {
	Total          int64 // bytes
	sizes          []int64
	done, reported int64
	progress       annotate.Progress
}

// Meter returns the meter for reading the indexes of some components in their order.
func (c *Inventory) Meter(ctx context.Context, components []*Component, progress annotate.Progress) *Meter {
	meter := &Meter{progress: progress}
	for _, m := range components {
		_, size, _ := detect.In(ctx, c.Folder, c.Index(m)) // opening it meets the error again
		meter.sizes, meter.Total = append(meter.sizes, size), meter.Total+size
	}
	return meter
}

// Report tells how many bytes of the current index are done.
func (m *Meter) Report(bytes int64) {
	m.reported = min(max(m.reported, m.done+bytes), m.Total)
	m.progress(m.reported, m.Total)
}

// Next goes on to the next index.
func (m *Meter) Next() {
	m.done, m.sizes = m.done+m.sizes[0], m.sizes[1:]
	m.Report(0)
}
