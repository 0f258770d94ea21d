package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/safe"
)

// A documentLister prints rebuilt documents.
type documentLister struct {
	*app
	filter decode.DocumentFilter
	pids   []uint32

	several bool            // there is more than one source, so rows name their file
	last    decode.Document // the one that was printed last
}

func (a *app) docsCommand() *cobra.Command {
	l := &documentLister{app: a}
	cmd := &cobra.Command{
		Use:   "docs PATH...",
		Short: "Rebuild documents' text from the index",
		Long: `Rebuild the text of each document, property by property, from a catalog folder
or one content index, or from every catalog below a folder. A document is fresh,
replaced by a newer copy, or deleted; where sound files do not show which, its
state is unknown, and the reason is given. In a catalog of Index Server the
fresh log gives the states, and that of a document it does not list is unknown.

The text is normalized tokens, not the original. […3] stands for three positions
with no token, and {one|another} for tokens that share a position. A text is
marked "partial" if words may be missing from it or are in doubt.

Damage is told on standard error, and gives exit code 1.`,
		Example: `  cifoscope docs --id 17 CiFiles
  cifoscope docs --deleted CiFiles
  cifoscope docs --json --pid 1 CiFiles | jq -r 'select(.text | test("budget")) | .doc'`,
		Args: takes(1, -1, "one or more catalog folders or content indexes"),
		Run:  func(cmd *cobra.Command, args []string) { l.list(cmd.Context(), args) },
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
	cmd.Flags().StringVar(&l.filter.Component, "component", "", "only the component of this `ID`, even if it is not in use")
	cmd.Flags().BoolVar(&l.filter.Unfinished, "unfinished", false, "include the target of an unfinished merge")
	a.addOpenFlags(cmd)
	return cmd
}

func (l *documentLister) list(ctx context.Context, args []string) {
	sources := l.sources(ctx, args)
	l.several = len(sources) > 1
	l.sayNamesAreShared(len(sources))
	if l.csv {
		l.out.csvHeader("file", "component", "doc", "state", "name", "pid", "text", "partial", "continues")
	}
	var lacking []error // sources that have nothing of what is asked for
	for _, s := range sources {
		err := l.printDocuments(ctx, s.path)
		if err != nil && !l.several || err != nil && !errors.Is(err, decode.ErrNoDocuments) {
			l.failed(ctx, err)
		} else if err != nil {
			lacking = append(lacking, err)
		}
	}
	for _, err := range lacking {
		if len(lacking) == len(sources) {
			l.failed(ctx, err)
		} else {
			l.notice("%s", explainError(err))
		}
	}
	switch {
	case ctx.Err() != nil:
	case l.last.Doc != 0:
		l.notice("the text is normalized tokens, not the original")
	case l.status != exitFailed:
		l.notice("no document matches")
	}
}

func (l *documentLister) printDocuments(ctx context.Context, path string) error {
	ctx, done := l.working(ctx, "rebuilding the documents of "+path)
	defer done()
	l.filter.TextOnly, l.filter.Notice = true, func(message string) {
		if l.several {
			message = path + ": " + message
		}
		l.notice("%s", message)
	}
	l.filter.Checked = func(r decode.Result) {
		if l.sayResult(r); r.Err != nil {
			l.failed(ctx, r.Err)
		}
	}
	for d, err := range decode.Documents(ctx, path, l.open, l.filter) {
		switch {
		case err != nil:
			return err
		case l.pids != nil && !slices.Contains(l.pids, d.Pid):
			continue
		case l.json:
			l.printRow(&d)
		case l.csv:
			l.printCells(&d)
		default:
			l.printText(&d)
		}
		if l.last = d; l.out.err != nil {
			return l.out.err
		}
	}
	return nil
}

func (l *documentLister) printRow(d *decode.Document) {
	b := append(l.out.buf, '{')
	if l.several {
		b = append(appendPath(b, "file", l.scratch.hide(d.File)), ',')
	}
	b = appendJSON(append(b, `"component":`...), d.Component)
	b = appendNumber(b, `,"doc":`, d.Doc)
	b = appendJSON(append(b, `,"state":`...), string(d.State))
	if d.Reason != "" {
		b = appendJSON(append(b, `,"reason":`...), d.Reason)
	}
	b = appendNumber(b, `,"pid":`, d.Pid)
	b = appendJSON(append(b, `,"text":`...), d.Text)
	if name := l.names.Of(d.Doc); name != "" {
		b = appendJSON(append(b, `,"name":`...), name)
	}
	if d.DeletedFile {
		b = append(b, `,"deleted_file":true`...)
	}
	if d.Partial {
		b = append(b, `,"partial":true`...)
	}
	if d.Continues {
		b = append(b, `,"continues":true`...)
	}
	l.out.buf = append(b, '}')
	l.out.endLine()
}

func (l *documentLister) printCells(d *decode.Document) {
	for text, more := range csvPieces(d.Text) {
		l.out.csvRow(l.scratch.hide(d.File), d.Component, fmt.Sprint(d.Doc), string(d.State), l.names.Of(d.Doc), fmt.Sprint(d.Pid), text,
			fmt.Sprint(d.Partial), fmt.Sprint(more || d.Continues))
	}
}

var stateTints = map[decode.DocumentState]annotate.Severity{
	decode.StateReplaced: annotate.Warning, decode.StateDeleted: annotate.Error, decode.StateUnknown: annotate.Note,
}

func (l *documentLister) printText(d *decode.Document) {
	if d.Doc != l.last.Doc || d.File != l.last.File {
		if l.last.Doc != 0 {
			l.out.line("")
		}
		state := string(d.State)
		if d.State == decode.StateUnknown {
			state = "state unknown"
		}
		if d.DeletedFile {
			state += ", in a deleted file"
		}
		where := d.Component
		if l.several {
			where = d.File
		}
		l.out.line("%s in %s: %s", l.console.bold(fmt.Sprint("document ", d.Doc)), l.plain(where), l.console.tinted(stateTints[d.State], state))
		if d.Reason != "" {
			l.out.line("%s", l.console.hang("  ", "reason: "+safe.Text(d.Reason)))
		}
	}
	label := "pid " + strconv.FormatUint(uint64(d.Pid), 10)
	if l.last.Continues {
		label += " (continued)"
	}
	if d.Partial {
		label += " (partial)"
	}
	l.printProperty(label, d.Text)
}
