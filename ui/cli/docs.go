package cli

import (
	"context"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/ui/internal/columns"
)

func (a *app) docsCommand() *cobra.Command {
	l := &listing{app: a}
	var list, timeline, changed bool
	var dir string
	cmd := &cobra.Command{
		Use:   "docs PATH...",
		Short: "List documents, and rebuild their text",
		Long: `Rebuild the text of each document, property by property, from a catalog folder
or one content index, or from every catalog below a folder. A document is fresh,
replaced by a newer copy, or deleted; where sound files do not show which, its
state is unknown, and the reason is given. In a catalog of Index Server the
fresh log gives the states, and that of a document it does not list is unknown.
A Windows.db or Windows.edb of Windows 10 or 11 is a catalog too, and has names.

The text is normalized tokens, not the original. […3] stands for three positions
with no token, and {one|another} for tokens that share a position. A text is
marked "partial" if words may be missing from it or are in doubt.

A document's facts are its folder, dates, rank and language, where the catalog has
them. They head its text; JSON has them with --facts. --list prints only those,
and is quick.

In FIXML, plain or gzipped, one file or a tree of them, a document has its id,
its file, its access list as SIDs, and its text by context.

Damage is told on standard error, and gives exit code 1.`,
		Example: `  cifoscope docs --id 17,27 CiFiles
  cifoscope docs --deleted CiFiles
  cifoscope docs --list --deleted --names export.csv --csv CiFiles > deleted.csv
  cifoscope docs --keywords list.txt --export texts disk.E01
  cifoscope docs --list --contentid plan.docx data_fixml
  cifoscope docs --json --pid 1 CiFiles | jq -r 'select(.text | test("budget")) | .doc'`,
		Args: takes(1, -1, "one or more catalog folders or content indexes"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, isAsked := cmd.Context(), cmd.Flags().Changed("query") || l.keywords != ""
			if err := vetDates(&l.request.Select); err != nil || isAsked && !l.parse(ctx, a) {
				return err
			}
			switch {
			case cmd.Flags().Changed("export") && (dir == "" || dir == "-"):
				return usagef("--export takes a folder to write into")
			case dir != "":
				l.request.Want = decode.WithText | decode.WithFacts
				return l.export(ctx, dir, args)
			case timeline:
				l.request.Want = decode.WithFacts
				l.timeline(ctx, args)
			case changed:
				l.changes(ctx, args)
			default:
				l.docs(ctx, list, args)
			}
			return nil
		},
	}
	l.addSelectionFlags(cmd)
	cmd.Flags().BoolVar(&list, "list", false, "one row for each document, with what is known of it and no text")
	cmd.Flags().BoolVar(&l.request.Select.Affected, "affected", false, "only the documents that damage has cost words")
	l.addFlags(cmd)
	cmd.Flags().StringVar(&dir, "export", "", "write a text file for each document, and index.csv, into the new folder `DIR`")
	cmd.Flags().BoolVar(&timeline, "timeline", false, "a row for each date, as Timesketch takes it: JSON Lines, or with --csv that")
	cmd.Flags().BoolVar(&changed, "changes", false, "the words that the newer copy of each replaced document has lost and gained")
	cmd.MarkFlagsMutuallyExclusive("list", "pid")
	cmd.MarkFlagsMutuallyExclusive("list", "export", "timeline", "changes")
	cmd.MarkFlagsMutuallyExclusive("export", "json")
	cmd.MarkFlagsMutuallyExclusive("export", "csv")
	return cmd
}

func (l *listing) docs(ctx context.Context, list bool, args []string) {
	l.layout = columns.Texts
	l.request.Want = decode.WithText
	switch {
	case list:
		l.layout = columns.List
		l.request.Want = decode.WithFacts
	case l.json && l.facts:
		l.layout = columns.TextsWithFacts
		l.wantFacts()
	case !l.json:
		l.wantFacts()
	}
	// Programs that read these rows expect the keys of one kind of document.
	l.request.Select.OneKind = l.csv || l.json && !list
	l.list(ctx, "reading the documents of", args)
	if list {
		l.finish(ctx)
	} else {
		l.finish(ctx, l.caveat)
	}
}
