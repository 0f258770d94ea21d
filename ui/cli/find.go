package cli

import (
	"context"
	"errors"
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
	var withContext, noContext bool
	cmd := &cobra.Command{
		Use:   "find QUERY PATH...",
		Short: "List the documents that hold some words",
		Long: `List the documents that match a query, deleted ones too, in a catalog folder,
one content index, a FIXML file, or all of those below a folder.

A query is words, all of which a document must hold, in any property;
"a phrase"; OR; NOT; pre*; and parentheses. Case and accents are folded as the
catalog folds them. Put a query of several words in single quotes.

The words around each hit take a pass over the whole index, and a document's
folder and dates one over the scope index. A catalog with up to 16 MiB of content
indexes gives both, and is checked; for a larger one, add --context and --facts.
What may hide a match is told on standard error. Damage gives exit code 1; no
match is 0.`,
		Example: `  cifoscope find budget CiFiles
  cifoscope find '"annual budget" (draft OR revis*) NOT final' CiFiles
  cifoscope find --deleted --context --csv --names names.csv merger CiFiles`,
		Args: takes(2, -1, "a query and one or more folders, content indexes or FIXML files"),
		Run: func(cmd *cobra.Command, args []string) {
			if withContext {
				l.request.Want |= decode.WithContext
			} else if !noContext {
				l.request.WantIfSmall |= decode.WithContext
			}
			l.find(cmd.Context(), args[0], args[1:])
		},
	}
	l.addSelectionFlags(cmd)
	cmd.Flags().BoolVar(&withContext, "context", false, "give the words around each hit, however large the catalog")
	cmd.Flags().BoolVar(&noContext, "no-context", false, "give only documents and positions")
	cmd.MarkFlagsMutuallyExclusive("context", "no-context")
	cmd.Flags().BoolVar(&l.allHits, "all-hits", false, "print every hit of a document as text, not only the first 10")
	return cmd
}

func (l *listing) find(ctx context.Context, text string, args []string) {
	query, err := decode.ParseQuery(text)
	if err != nil {
		l.failed(ctx, err)
		if bad, ok := errors.AsType[*decode.QueryError](err); ok {
			l.console.say(pointAt(bad))
		}
		return
	}
	for _, note := range query.Notes() {
		l.say("%s", note)
	}
	l.query = text
	l.request.Query = query
	l.wantFacts()
	l.read(ctx, "searching", args)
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
