package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"cifoscope/decode"
)

// A documentLister prints the documents of catalogs and of FIXML.
type documentLister struct {
	*app
	filter    decode.DocumentFilter
	pids      []uint32
	list      bool
	facts     bool
	contentID string

	several bool // there is more than one source, so rows name their file
	printed bool
}

func (a *app) docsCommand() *cobra.Command {
	l := &documentLister{app: a}
	cmd := &cobra.Command{
		Use:   "docs PATH...",
		Short: "List documents, and rebuild their text",
		Long: `Rebuild the text of each document, property by property, from a catalog folder
or one content index, or from every catalog below a folder. A document is fresh,
replaced by a newer copy, or deleted; where sound files do not show which, its
state is unknown, and the reason is given. In a catalog of Index Server the
fresh log gives the states, and that of a document it does not list is unknown.

The text is normalized tokens, not the original. […3] stands for three positions
with no token, and {one|another} for tokens that share a position. A text is
marked "partial" if words may be missing from it or are in doubt.

A document's facts are its folder, dates, rank and language, where the catalog has
them. They head its text, but not in JSON. --list prints only those, and is quick.

In FIXML, plain or gzipped, one file or a tree of them, a document has its id,
its file, its access list as SIDs, and its text by context.

Damage is told on standard error, and gives exit code 1.`,
		Example: `  cifoscope docs --id 17 CiFiles
  cifoscope docs --deleted CiFiles
  cifoscope docs --list --deleted --names export.csv --csv CiFiles > deleted.csv
  cifoscope docs --list --contentid plan.docx data_fixml
  cifoscope docs --json --pid 1 CiFiles | jq -r 'select(.text | test("budget")) | .doc'`,
		Args: takes(1, -1, "one or more catalog folders or content indexes"),
		Run:  func(cmd *cobra.Command, args []string) { l.run(cmd.Context(), args) },
	}
	a.addJSONFlag(cmd)
	a.addCSVFlag(cmd)
	a.addNamesFlags(cmd)
	addFlag(cmd, "id", "N", "only this document", func(text string) (err error) {
		l.filter.Doc, err = parseID(text, 1)
		return err
	})
	cmd.Flags().BoolVar(&l.filter.DeletedOnly, "deleted", false, "only deleted documents; says how many states it could not decide")
	addPidFlag(cmd, &l.pids)
	cmd.Flags().BoolVar(&l.list, "list", false, "one row for each document, with what is known of it and no text")
	cmd.Flags().BoolVar(&l.facts, "facts", false, "print the facts above the text in a catalog of over 16 MiB too")
	cmd.MarkFlagsMutuallyExclusive("list", "pid")
	cmd.MarkFlagsMutuallyExclusive("facts", "json")
	cmd.Flags().StringVar(&l.contentID, "contentid", "", "only the FIXML documents whose id holds this `TEXT`, in any case")
	cmd.Flags().StringVar(&l.filter.Component, "component", "", "only the component of this `ID`, even if it is not in use")
	cmd.Flags().BoolVar(&l.filter.Unfinished, "unfinished", false, "include the target of an unfinished merge")
	a.addOpenFlags(cmd)
	return cmd
}

// run lists the catalogs in and below the arguments, and then their FIXML.
func (l *documentLister) run(ctx context.Context, args []string) {
	var (
		sources []source
		roots   []string
	)
	for _, arg := range args {
		found := l.sources(ctx, []string{arg})
		if sources = append(sources, found...); len(found) > 0 && arg == "-" {
			roots = append(roots, found[0].path)
		} else if len(found) > 0 {
			roots = append(roots, arg)
		}
	}
	l.several = len(sources) > 1
	l.sayNamesAreShared(len(sources))
	lacking := map[string]error{} // sources that have nothing of what is asked for
	for _, s := range sources {
		if err := l.printCatalog(ctx, s.path); errors.Is(err, decode.ErrNoDocuments) {
			lacking[s.path] = err
		} else if err != nil {
			l.failed(ctx, err)
		}
	}
	hasText, hasCatalog := l.printed && !l.list, slices.ContainsFunc(sources, func(s source) bool { return lacking[s.path] == nil })
	read := hasCatalog
	for _, root := range roots {
		// FIXML's rows have other keys, so they stay out of those that programs read, and of one catalog's.
		isCatalog := lacking[root] == nil && slices.ContainsFunc(sources, func(s source) bool { return s.path == root })
		if l.printFIXML(ctx, root, isCatalog || hasCatalog && (l.csv || l.json && !l.list)) {
			delete(lacking, root)
			read = true
		}
	}
	for _, s := range sources {
		if err := lacking[s.path]; err != nil && read {
			l.notice("%s", explainError(err))
		} else if err != nil {
			l.failed(ctx, err)
		}
	}
	switch {
	case ctx.Err() != nil:
	case hasText:
		l.notice("the text is normalized tokens, not the original")
	case !l.printed && l.status != exitFailed:
		if l.csv && l.list {
			l.startCSV(listColumns)
		} else if l.csv {
			l.startCSV(textColumns)
		}
		l.notice("no document matches")
	}
}

// startCSV prints the header before the first row.
func (l *documentLister) startCSV(columns []string) {
	if !l.printed {
		l.out.csvHeader(columns...)
	}
}

func (l *documentLister) printCatalog(ctx context.Context, path string) error {
	if l.contentID != "" {
		return fmt.Errorf("%s: %w: --contentid selects only among FIXML", path, decode.ErrNoDocuments)
	}
	ctx, done := l.working(ctx, "reading the documents of "+path)
	defer done()
	said := map[string]bool{} // texts and facts give some notices alike
	l.filter.TextOnly, l.filter.Notice = true, func(message string) {
		if l.several {
			message = path + ": " + message
		}
		if !said[message] {
			said[message] = true
			l.notice("%s", message)
		}
	}
	l.filter.Checked = func(r decode.Result) {
		if l.sayResult(r); r.Err != nil {
			l.failed(ctx, r.Err)
		}
	}
	if l.list {
		return l.printList(ctx, path)
	}
	return l.printDocuments(ctx, path)
}
