package cli

import (
	"context"
	"strings"
	"unicode"

	"github.com/charmbracelet/x/ansi"
	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/columns"
	"cifoscope/ui/internal/safe"
)

func (a *app) findCommand() *cobra.Command {
	l := &listing{app: a, layout: columns.Matches}
	var withContext, noContext, count bool
	cmd := &cobra.Command{
		Use:   "find QUERY PATH...",
		Short: "List the documents that hold some words",
		Long: `List the documents that match a query, deleted ones too, in a catalog folder,
one content index, a FIXML file, or all of those below a folder.

A query is words, all of which a document must hold, in any property;
"a phrase"; OR; NOT; a W/5 b; wild*card?s; fuzzy~; "##[0-9]{16}"; and parentheses.
Case and accents are folded as the catalog folds them. Put a query of several
words in single quotes. With --keywords there is no QUERY: each line is one.

The words around each hit take a pass over the whole index, and a document's
folder and dates one over the scope index. A catalog with up to 16 MiB of content
indexes gives both, and is checked; for a larger one, add --context and --facts.
What may hide a match is told on standard error. Damage gives exit code 1; no
match is 0.`,
		Example: `  cifoscope find budget CiFiles
  cifoscope find '"annual budget" (draft OR revis*) NOT final' CiFiles
  cifoscope find --keywords list.txt --count --after 2009-03 disk.E01
  cifoscope find --deleted --context --csv --names names.csv merger CiFiles`,
		Args: func(cmd *cobra.Command, args []string) error {
			if l.keywords != "" {
				return takes(1, -1, "one or more folders, content indexes or FIXML files")(cmd, args)
			}
			return takes(2, -1, "a query and one or more folders, content indexes or FIXML files")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := vetDates(&l.request.Select); err != nil {
				return err
			}
			if l.keywords == "" {
				l.text, args = args[0], args[1:]
			}
			if withContext {
				l.request.Want |= decode.WithContext
			} else if !noContext {
				l.request.WantIfSmall |= decode.WithContext
			}
			l.find(cmd.Context(), count, args)
			return nil
		},
	}
	l.addSelectionFlags(cmd)
	l.addKeywordsFlag(cmd)
	cmd.Flags().BoolVar(&count, "count", false, "print a row of counts for each query, in place of the documents")
	cmd.Flags().BoolVar(&withContext, "context", false, "give the words around each hit, however large the catalog")
	cmd.Flags().BoolVar(&noContext, "no-context", false, "give only documents and positions")
	cmd.MarkFlagsMutuallyExclusive("context", "no-context")
	cmd.Flags().BoolVar(&l.allHits, "all-hits", false, "print every hit of a document as text, not only the first 10")
	return cmd
}

func (l *listing) find(ctx context.Context, count bool, args []string) {
	if !l.parse(ctx, l.app) && (!count || l.counts == nil) {
		return
	}
	if count {
		l.request.Want, l.request.WantIfSmall = 0, 0
		l.read(ctx, "searching", args, func(d *decode.Doc) error {
			l.countIn(d)
			return nil
		})
		if len(l.paths) > 0 && ctx.Err() == nil {
			l.printCounts()
		}
		return
	}
	l.wantFacts()
	l.list(ctx, "searching", args)
	found := words.Count(l.documents, "document") + " found"
	switch {
	case l.json || l.csv:
		l.finish(ctx)
	case l.caveat != "":
		l.finish(ctx, found+", each copy counted", l.caveat)
	default:
		l.finish(ctx, found)
	}
}

// pointAt shows the query around its fault, with a caret under that.
func pointAt(bad *decode.QueryError) string {
	const reach = 50
	flat := func(text string) string {
		return safe.Text(strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) {
				return ' '
			}
			return r
		}, text))
	}
	before, after := flat(bad.Query[:bad.Offset]), flat(bad.Query[bad.Offset:])
	if strings.TrimSpace(before+after) == "" {
		return ""
	}
	if over := ansi.StringWidth(before) - reach; over > 0 {
		before = ansi.TruncateLeft(before, over, "...")
	}
	return "  " + before + ansi.Truncate(after, reach/2, "...") + "\n  " + strings.Repeat(" ", ansi.StringWidth(before)) + "^\n"
}
