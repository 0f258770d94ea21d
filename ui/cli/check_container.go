package cli

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"cifoscope/decode"
)

type containerRow struct {
	Type          string   `json:"type"`
	File          string   `json:"file"`
	Title         string   `json:"title"`
	UnreadRecords int64    `json:"unread_records,omitempty"`
	PassedOver    int      `json:"passed_over,omitempty"`
	Notes         []string `json:"notes,omitempty"`
}

func errNothingKnown(path string) error {
	return fmt.Errorf("%s: no file of a catalog or of FAST Search was found in what was searched", path)
}

// isNoteOf reports whether a notice repeats a note of a container, which may be nil.
func isNoteOf(c *decode.Container, n decode.Notice) bool {
	return c != nil && c.Path == n.File && slices.Contains(c.Notes, n.Text)
}

// notSearched takes in what the walk leaves out. What a container's own lines have said is not said again.
func (c *checker) notSearched(n decode.Notice) {
	c.unsearched = append(c.unsearched, n)
	if c.json {
		c.out.row(unreadableRow{"not_searched", c.scratch.hide(cmp.Or(n.File, n.Source)), c.scratch.hide(n.Text)})
	}
	if last := len(c.containers) - 1; c.printsNotes && last >= 0 && isNoteOf(c.containers[last], n) {
		c.count(n.Kind)
	} else {
		c.tell(n)
	}
}

// takeContainer counts what is wrong with a container, which is not one of the files.
func (c *checker) takeContainer(ctx context.Context, report decode.Report) {
	r := report.Files[0]
	c.total.Errors, c.total.Warnings, c.total.Omitted = c.total.Errors+r.Errors, c.total.Warnings+r.Warnings, c.total.Omitted+r.Omitted
	c.total.UnreadRecords += report.Container.UnreadRecords
	c.containers = append(c.containers, report.Container)
	if r.Errors > 0 {
		c.count(decode.Damage)
	}
	if r.Err != nil {
		c.unreadable(ctx, r.Path, r.Err)
	}
}

// containersAreSound reports whether no container has a finding.
func (c *checker) containersAreSound() bool {
	for _, container := range c.containers {
		if len(container.Findings) > 0 {
			return false
		}
	}
	return true
}

func (c *checker) printContainer(container *decode.Container) {
	hide := c.scratch.hide
	if c.json {
		c.out.row(containerRow{
			"container", hide(container.Path), container.Title, container.UnreadRecords, container.PassedOver, container.Notes,
		})
		for _, f := range container.Findings {
			c.out.row(findingRow{Type: "finding", File: hide(f.File), Severity: f.Rule.Severity.String(), Rule: f.Rule.ID, Message: f.Message()})
		}
		return
	}
	if c.reports > 0 {
		c.out.line("")
	}
	c.out.line("%s: %s", c.console.bold(c.plain(container.Path)), container.Title)
	for _, f := range container.Findings {
		c.out.line("%s",
			c.console.hang("  ", c.console.tinted(f.Rule.Severity, f.Rule.Severity.String())+": "+c.plain(f.Message())+" ["+f.Rule.ID+"]"))
	}
	for _, note := range container.Notes {
		c.out.line("%s", c.console.hang("  ", c.plain(note)))
	}
}

// within says which container holds a path, and where. It is empty for a path of the host.
func (c *checker) within(path string) string {
	for _, container := range c.containers {
		if inner, err := filepath.Rel(container.Path, path); err == nil && filepath.IsLocal(inner) {
			return "In the " + container.Title + " " + container.Path + ", at " + filepath.ToSlash(filepath.Join("/", inner))
		}
	}
	return ""
}
