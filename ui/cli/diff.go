package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/internal/compare"
	"cifoscope/internal/words"
)

type differenceRow struct {
	Change string   `json:"change"`
	Path   []string `json:"path"`
	Name   string   `json:"name"`
	A      *sideRow `json:"a,omitempty"`
	B      *sideRow `json:"b,omitempty"`
}

type sideRow struct {
	Offset int64   `json:"offset"`
	Value  *uint64 `json:"value,omitempty"`
	Text   string  `json:"text"`
}

func newSideRow(s compare.Side) *sideRow {
	if s.Node == nil {
		return nil
	}
	row := &sideRow{Offset: s.Bit >> 3, Text: s.Text}
	if s.Node.Encoding != nil {
		row.Value = &s.Node.Value
	}
	return row
}

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Compare two files field by field",
		Long: `Compare two files field by field, padding and slack included. Lists are
aligned, so an inserted record is one difference. A line starts with ~ for a
changed field, - for what only A has and + for what only B has.

Exit codes: 0 the bytes are the same (inflated, if gzipped), 1 they differ,
2 could not run.`,
		Example: `  cifoscope diff INDEX.001 INDEX.002
  cifoscope diff --json backup/00010006.ci CiFiles/00010006.ci`,
		Args: takes(2, 2, "two files"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.diff(cmd.Context(), args[0], args[1]) },
	}
	a.addJSONFlag(cmd)
	a.addOpenFlags(cmd)
	return cmd
}

func (a *app) diff(ctx context.Context, argA, argB string) error {
	fileA, err := a.openFile(ctx, argA)
	if err != nil {
		return err
	}
	defer a.close(ctx, fileA)
	fileB, err := a.openFile(ctx, argB)
	if err != nil {
		return err
	}
	defer a.close(ctx, fileB)
	a.about(fileA).assumptions()
	a.about(fileB).assumptions()
	if x, y := fileA.Detection().Format.ID, fileB.Detection().Format.ID; x != y {
		a.say("the formats differ: %s and %s (--format reads both as one)", x, y)
	}

	ctx, done := a.working(ctx, "comparing")
	defer done()
	if err := errors.Join(a.about(fileA).containerFaults(ctx), a.about(fileB).containerFaults(ctx)); err != nil {
		return err
	}
	count := 0
	for d, err := range compare.Files(ctx, fileA, fileB) {
		if err != nil {
			return fmt.Errorf("cannot compare %s with %s: %w", argA, argB, err)
		}
		count++
		if a.json {
			a.out.row(differenceRow{d.Kind.String(), append([]string{}, d.Path...), d.Name, newSideRow(d.A), newSideRow(d.B)})
		} else {
			a.printDifference(d)
		}
		a.status = max(a.status, exitFound) // differences are the answer, and no notice
	}
	switch {
	case fileA.Changed() != nil || fileB.Changed() != nil:
		return fmt.Errorf("%s or %s has changed while it was read", argA, argB)
	case a.json:
	case count == 0:
		a.out.line("no differences")
	default:
		a.out.line("%s", words.Count(count, "difference"))
	}
	return nil
}

func (a *app) printDifference(d compare.Difference) {
	name := a.plain(strings.Join(append(d.Path, d.Name), " > "))
	atA, atB := d.A.Bit>>3, d.B.Bit>>3
	switch d.Kind {
	case compare.Removed:
		a.out.line("%s 0x%X  %s: %s", a.console.tinted(annotate.Error, "-"), atA, name, a.plain(d.A.Text))
	case compare.Added:
		a.out.line("%s 0x%X  %s: %s", a.console.tinted(0, "+"), atB, name, a.plain(d.B.Text))
	default:
		place := fmt.Sprintf("0x%X", atA)
		if atB != atA {
			place += fmt.Sprintf("/0x%X", atB)
		}
		a.out.line("%s %s  %s: %s -> %s", a.console.tinted(annotate.Warning, "~"), place, name, a.plain(d.A.Text), a.plain(d.B.Text))
	}
}
