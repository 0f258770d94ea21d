package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/ui/internal/label"
)

type accessRow struct {
	Type    string `json:"type"`
	Store   string `json:"store,omitempty"`
	ID      string `json:"id"`
	Name    string `json:"name,omitempty"`
	Via     string `json:"via,omitempty"`
	File    string `json:"file,omitempty"`
	Offset  *int64 `json:"offset,omitempty"`
	Visible *bool  `json:"visible,omitempty"`
	Because string `json:"because,omitempty"`
}

func (a *app) accessCommand() *cobra.Command {
	var paths []string
	cmd := &cobra.Command{
		Use:   "access NAME... --in PATH",
		Short: "Show a user's groups and aliases, and the FIXML documents that they may see",
		Long: `Work out a user's groups, through nested ones, from FAST Search's user stores and
upload files; their aliases, from aliaser maps; and for each FIXML document
whether they may see it, and by which entry. Several names, or SIDs, are those
of one person.

A denial wins. Where an entry's encoding is not known, the answer is "unknown".`,
		Example: `  cifoscope access auditor5 --in office/fast
  cifoscope access S-1-5-21-1-2-3-1105 S-1-5-32-545 --in data_fixml --json`,
		Args: takes(1, -1, "one or more names of a user"),
		RunE: func(cmd *cobra.Command, names []string) error { return a.access(cmd.Context(), names, paths) },
	}
	cmd.Flags().StringArrayVar(&paths, "in", nil, "a file, folder or image with FAST Search's files; the `PATH` may be repeated")
	a.addJSONFlag(cmd)
	return cmd
}

func (a *app) access(ctx context.Context, names, args []string) error {
	if args == nil {
		return usagef("access needs --in PATH")
	}
	var paths []string
	for _, arg := range args {
		path, _, err := a.locate(ctx, arg)
		if err != nil {
			return err
		}
		paths = append(paths, path)
	}
	ctx, done := a.working(ctx, "reading "+paths[0])
	defer done()
	last := "no group, alias or document was found in what was searched"
	for r, err := range decode.Access(ctx, names, paths, a.tell) {
		if err = cmp.Or(err, a.out.err); err != nil {
			return err
		}
		last = ""
		if a.json {
			a.out.row(a.newAccessRow(&r))
		} else {
			what, text := label.Access(r)
			a.out.line("%s", a.console.hang("", a.console.bold(what)+" "+a.plain(text)))
		}
	}
	if last != "" {
		a.conclude(last)
	}
	return nil
}

func (a *app) newAccessRow(r *decode.AccessRow) accessRow {
	row := accessRow{Type: r.Kind, Store: r.Store, ID: r.ID, Name: r.Name, Via: r.Via, File: a.scratch.hide(r.File), Because: r.Because}
	if r.File != "" {
		row.Offset = &r.Offset
	}
	if r.Decided {
		row.Visible = &r.Visible
	}
	return row
}
