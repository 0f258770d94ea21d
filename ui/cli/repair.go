package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/mend"
)

type repairRow struct {
	File     string `json:"file"`
	Repaired bool   `json:"repaired"`
	How      string `json:"how"`
	Before   string `json:"sha256_before,omitempty"`
	After    string `json:"sha256_after,omitempty"`
}

func (a *app) repairCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "repair PATH",
		Short: "Restore what the bytes prove, in a copy of the catalog",
		Long: `List what can be restored of a catalog exactly: a storage copy from its twin, a
page signature, pages that are swapped or shifted, a directory, names and
padding. What is lost is listed as left, and never made to look sound.

The evidence is only read. With -o, the whole catalog is written to a new folder,
with a list of what was done and the hashes before and after.

` + mend.Caveat + `

Exit codes: 0 the result checks clean, 1 damage is left, 2 it could not be done.`,
		Example: `  cifoscope repair CiFiles
  cifoscope repair CiFiles -o CiFiles.repaired`,
		Args: takes(1, 1, "one catalog folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if dir == "-" || dir == "" && cmd.Flags().Changed("output") {
				return usagef("-o takes a folder to write into")
			}
			return a.repair(cmd.Context(), args[0], dir)
		},
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "", "write the repaired catalog into the new folder `DIR`")
	_ = cmd.MarkFlagDirname("output") // the flag exists
	a.addJSONFlag(cmd)
	a.addOpenFlags(cmd)
	return cmd
}

func (a *app) repair(ctx context.Context, arg, dir string) error {
	catalogs, err := a.catalogsToRepair(ctx, arg)
	if err != nil {
		return err
	}
	if dir != "" && len(catalogs) > 1 {
		return fmt.Errorf("%s holds %d catalogs, and -o writes one; name one, such as %s", arg, len(catalogs), catalogs[0].Path)
	}
	for _, c := range catalogs {
		if err := a.repairOne(ctx, c, arg, dir); err != nil {
			return err
		}
	}
	return nil
}

// catalogsToRepair returns the folder that is named if it has indexes, and else the live ones below it.
func (a *app) catalogsToRepair(ctx context.Context, arg string) (catalogs []*decode.Catalog, _ error) {
	for _, s := range a.sources(ctx, []string{arg}) {
		if !s.isDir {
			return nil, fmt.Errorf("%s is a file; repair needs its neighbours, so name its folder", arg)
		}
		c, err := decode.OpenCatalog(ctx, s.path, a.open)
		switch {
		case err != nil:
			return nil, err
		case c.Deleted:
			a.tell(decode.Notice{Source: c.Path, Kind: decode.LeftOut, Text: "deleted files are not repaired"})
		case !slices.ContainsFunc(c.Files, func(e decode.Entry) bool { return e.Format != unknownFormat }):
		case filepath.Clean(s.path) == filepath.Clean(arg):
			return []*decode.Catalog{c}, nil
		default:
			catalogs = append(catalogs, c)
		}
	}
	if catalogs == nil && a.status != exitFailed {
		return nil, fmt.Errorf("%s: no catalog was found in what was searched", arg)
	}
	return catalogs, nil
}

func (a *app) repairOne(ctx context.Context, c *decode.Catalog, arg, dir string) (err error) {
	ctx, finished := a.working(ctx, "checking "+c.Path)
	defer finished()
	r, err := c.Repair(ctx)
	if err != nil {
		return err
	}
	defer release(r)
	var done []mend.Done
	for _, step := range r.Steps {
		done = append(done, mend.Done{RepairStep: step})
	}
	var unread error
	if dir != "" {
		if done, unread = mend.Write(ctx, r, c.Path, dir, a.inputOf(arg, filepath.Join(dir, "*"))); done == nil && unread != nil {
			return unread
		}
	}
	if !r.Clean {
		a.count(decode.Damage)
	}
	for _, e := range c.Files {
		if e.Err != nil {
			a.failed(ctx, e.Err)
		}
	}
	a.printRepair(c, done, r.Clean, dir)
	return unread
}

func (a *app) printRepair(c *decode.Catalog, done []mend.Done, clean bool, dir string) {
	restored := 0
	if !a.json {
		a.out.line("%s: %s", a.console.bold(a.plain(c.Path)), a.plain(c.Title))
	}
	for _, d := range done {
		tint := annotate.Error
		if d.Repaired {
			tint = 0
			restored++
		}
		if a.json {
			a.out.row(repairRow{a.scratch.hide(d.Path), d.Repaired, a.scratch.hide(d.How), d.Before, d.After})
		} else {
			a.out.line("%s", a.console.hang("  ", a.console.tinted(tint, a.plain(mend.Line(d.RepairStep)))))
		}
	}
	if !a.json {
		a.out.line("%s", mend.Outcome(len(done), clean))
	}
	switch {
	case dir != "" && len(c.Folders) > 0:
		a.say("wrote %s, without %s; %s lists what was done. %s", dir, words.Count(len(c.Folders), "subfolder"), mend.ListName, mend.Caveat)
	case dir != "":
		a.say("wrote %s; %s lists what was done. %s", dir, mend.ListName, mend.Caveat)
	case restored > 0:
		a.say("nothing is written; -o DIR writes the repaired catalog. %s", mend.Caveat)
	}
}
