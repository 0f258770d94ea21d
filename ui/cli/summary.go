package cli

import (
	"context"
	"fmt"
	"text/tabwriter"

	"cifoscope/decode"
	"cifoscope/internal/words"
)

// summarize prints what the screen would open on, for when there is no terminal.
func (a *app) summarize(ctx context.Context, path string, isDir, demo bool) error {
	c := checker{app: a, listing: true}
	if !isDir {
		f, err := a.openPath(ctx, path)
		if err == nil {
			defer a.close(ctx, f)
		}
		if format, err := a.showDetection(path, f, err); err != nil || format == unknownFormat {
			return err
		}
	}
	c.check(ctx, path)
	c.finish(ctx)
	if demo && a.status == exitFound {
		a.status = exitSound // its damage is on purpose
		a.out.line("\nThis is the built-in sample, damaged on purpose. In a terminal it opens on the screen.")
	}
	return nil
}

// printCatalog lists the components and the files of a folder.
func (a *app) printCatalog(c *decode.Catalog) {
	table := tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0)
	// The printer keeps any error.
	add := func(format string, args ...any) { _, _ = fmt.Fprintf(table, format+"\n", args...) }
	if len(c.Components) > 0 {
		add("\n  Component\tRole\tVersion\tSize\tDocuments")
	}
	for _, m := range componentRows(c) {
		add("  %s\t%s\t%s\t%s\t%s", a.plain(m.ID), m.Role, m.Version, m.Size, m.Documents)
	}
	add("\n  File\tSize\tFormat")
	for _, e := range c.Files {
		switch {
		case e.Missing:
			add("  %s\t\tmissing", a.plain(e.Name))
		case e.Err != nil:
			add("  %s\t\tcannot be read", a.plain(e.Name))
		default:
			add("  %s\t%s\t%s", a.plain(e.Name), words.Size(e.Size), e.Title)
		}
	}
	add("")
	_ = table.Flush()
}

// A componentRow is a component in words.
type componentRow struct{ ID, Role, Version, Size, Documents string }

func componentRows(c *decode.Catalog) []componentRow {
	var rows []componentRow
	for _, m := range c.Components {
		row := componentRow{m.ID, m.Role, "unknown", words.Size(m.Size), "unknown"}
		if c.StoredIn != nil {
			row.Version, row.Documents = "none", "see stats"
		}
		if m.Version != 0 {
			row.Version = fmt.Sprintf("0x%X", m.Version)
		}
		if m.Fresh >= 0 {
			row.Documents = words.Number(m.Fresh) + " fresh"
			if m.Outdated > 0 {
				row.Documents += ", " + words.Number(m.Outdated) + " outdated"
			}
		}
		rows = append(rows, row)
	}
	return rows
}
