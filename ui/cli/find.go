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
	"cifoscope/ui/internal/safe"
)

// A finder searches catalogs, and prints the matches.
type finder struct {
	*app
	query   *decode.Query
	options decode.FindOptions
	allHits bool

	several          bool // there is more than one source, so rows name their file
	matches          int64
	normalized       bool // a match is from an index
	bare, incomplete bool // a hit has had no context; something may hide a match
}

func (a *app) findCommand() *cobra.Command {
	f := &finder{app: a}
	cmd := &cobra.Command{
		Use:   "find QUERY PATH...",
		Short: "List the documents that hold some words",
		Long: `List the documents that match a query, deleted ones too, in a catalog folder,
one content index, a FIXML file, or all of those below a folder.

A query is words, all of which a document must hold, in any property;
"a phrase"; OR; NOT; pre*; and parentheses. Case and accents are folded as the
catalog folds them. Put a query of several words in single quotes.

The words around each hit take a pass over the whole index. A catalog with up
to 16 MiB of content indexes gives them, and is checked; for a larger one, add
--context. What may hide a match is told on standard error. Damage gives exit
code 1; no match is 0.`,
		Example: `  cifoscope find budget CiFiles
  cifoscope find '"annual budget" (draft OR revis*) NOT final' CiFiles
  cifoscope find --deleted --context --csv --names names.csv merger CiFiles`,
		Args: takes(2, -1, "a query and one or more folders, content indexes or FIXML files"),
		Run:  func(cmd *cobra.Command, args []string) { f.find(cmd.Context(), args[0], args[1:]) },
	}
	a.addJSONFlag(cmd)
	a.addCSVFlag(cmd)
	a.addNamesFlags(cmd)
	cmd.Flags().BoolVar(&f.options.Context, "context", false, "give the words around each hit, however large the catalog")
	cmd.Flags().BoolVar(&f.options.NoContext, "no-context", false, "give only documents and positions")
	cmd.MarkFlagsMutuallyExclusive("context", "no-context")
	cmd.Flags().BoolVar(&f.allHits, "all-hits", false, "print every hit of a document as text, not only the first 10")
	cmd.Flags().BoolVar(&f.options.DeletedOnly, "deleted", false, "only deleted documents")
	addPidFlag(cmd, &f.options.Pids)
	cmd.Flags().StringVar(&f.options.Component, "component", "", "only the component of this `ID`, even if it is not in use")
	cmd.Flags().BoolVar(&f.options.Unfinished, "unfinished", false, "include the target of an unfinished merge")
	a.addOpenFlags(cmd)
	return cmd
}

func (f *finder) find(ctx context.Context, text string, args []string) {
	var err error
	if f.query, err = decode.ParseQuery(text); err != nil {
		f.failed(ctx, err)
		if bad, ok := errors.AsType[*decode.QueryError](err); ok {
			f.console.say(pointAt(bad))
		}
		return
	}
	for _, note := range f.query.Notes() {
		f.notice("%s", note)
	}
	var sources []source
	var trees []string
	for _, arg := range args {
		found := f.sources(ctx, []string{arg})
		if sources = append(sources, found...); len(found) > 0 && arg == "-" {
			trees = append(trees, found[0].path)
		} else if len(found) > 0 {
			trees = append(trees, arg)
		}
	}
	f.several = len(sources) > 1
	if f.sayNamesAreShared(len(sources)); f.csv {
		f.out.csvHeader(matchColumns...)
	}
	lacking, searched := map[string]error{}, false // the sources that have nothing to search
	for _, s := range sources {
		if err := f.search(ctx, s.path); errors.Is(err, decode.ErrNothingToSearch) {
			lacking[s.path] = err
		} else if searched = true; err != nil {
			f.failed(ctx, err)
		}
	}
	f.normalized = f.matches > 0
	for _, tree := range trees {
		if f.searchFIXML(ctx, tree) {
			delete(lacking, tree)
			searched = true
		}
	}
	for _, s := range sources {
		if err := lacking[s.path]; err != nil && searched {
			f.incomplete = true
			f.notice("%s", explainError(err))
		} else if err != nil {
			f.failed(ctx, err)
		}
	}
	if ctx.Err() == nil {
		f.conclude()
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

func (f *finder) search(ctx context.Context, path string) error {
	ctx, done := f.working(ctx, "searching "+path)
	defer done()
	f.options.Notice = func(message string) {
		if f.several {
			message = path + ": " + message
		}
		f.notice("%s", message)
	}
	f.options.Incomplete = func(message string, damage bool) {
		f.options.Notice(message)
		if f.incomplete = true; damage {
			f.found()
		}
	}
	f.options.Checked = f.sayResult
	for m, err := range decode.Find(ctx, path, f.query, f.open, f.options) {
		if err != nil {
			return err
		}
		f.printMatch(&m)
		if f.bare = f.bare || len(m.Hits) > 0 && m.Hits[0].Text == ""; f.out.err != nil {
			return f.out.err
		}
	}
	return nil
}

// searchFIXML searches the FIXML in or below a path, and reports whether there is any.
func (f *finder) searchFIXML(ctx context.Context, path string) (found bool) {
	ctx, done := f.working(ctx, "searching the FIXML of "+path)
	defer done()
	checked := func(r decode.Result) {
		if f.sayResult(r); r.Errors > 0 {
			f.incomplete = true
			f.notice("%s: the damage may hide a match, or let a document through a NOT", r.Path)
		}
		found = true
	}
	for d, err := range decode.FIXMLDocuments(ctx, path, f.open, decode.FIXMLOptions{Checked: checked}) {
		if err != nil {
			f.failed(ctx, err)
			continue
		}
		if o := &f.options; o.DeletedOnly || o.Component != "" || o.Pids != nil {
			f.notice("the FIXML of %s is left out: it has no states, components or pids to select by", path)
			return found
		}
		found = true
		if m, matches := f.query.MatchFIXML(&d); matches {
			f.printFIXML(&d, &m)
		}
	}
	return found
}

// conclude says how many matches there are, and how far that is the whole answer.
func (f *finder) conclude() {
	if f.bare && !f.options.NoContext {
		f.notice("the catalog is large, so only the records of these words were read; --context adds the words around each hit")
	}
	switch {
	case f.matches == 0 && f.status == exitFailed:
	case f.matches == 0 && f.incomplete:
		f.notice("no document matches in what could be searched")
	case f.matches == 0:
		f.notice("no document matches")
	case f.json || f.csv:
	case f.normalized:
		f.notice("%s found, each copy counted; the text of an index is normalized tokens, not the original", words.Count(f.matches, "document"))
	default:
		f.notice("%s found", words.Count(f.matches, "document"))
	}
}
