package cli

import (
	"context"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/ui/internal/columns"
)

// A listing reads documents and prints them. It is all of docs and find but their flags.
type listing struct {
	*app
	request decode.Request
	layout  *columns.Layout
	question
	allHits bool
	facts   bool // are wanted of a large catalog too

	paths    []string
	catalogs []string
	sheet    columns.CSV

	documents int64
	caveat    string       // on the text of some of them
	lacking   decode.Parts // that are read only from a small catalog, and have not been
	source    string       // whose path has been printed last
}

// addSelectionFlags adds the flags that docs and find share.
func (l *listing) addSelectionFlags(cmd *cobra.Command) {
	s := &l.request.Select
	l.addJSONFlag(cmd)
	cmd.Flags().BoolVar(&l.csv, "csv", false, "print CSV for a spreadsheet")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	l.addNamesFlags(cmd)
	addFactFlags(cmd, s)
	cmd.Flags().BoolVar(&s.DeletedOnly, "deleted", false, "only deleted documents; says how many states it could not decide")
	addPidFlag(cmd, &s.Pids)
	cmd.Flags().StringVar(&s.ContentID, "contentid", "", "only the FIXML documents whose id holds this `TEXT`, in any case")
	cmd.Flags().StringVar(&s.Component, "component", "", "only the component of this `ID`, even if it is not in use")
	cmd.Flags().BoolVar(&s.Unfinished, "unfinished", false, "include the target of an unfinished merge")
	cmd.Flags().BoolVar(&l.facts, "facts", false, "give folders, dates and the other facts, however large the catalog")
	addCarveFlag(cmd, &s.Carve)
	l.addOpenFlags(cmd)
}

func addCarveFlag(cmd *cobra.Command, carve *bool) {
	cmd.Flags().BoolVar(carve, "carve", false, "add the indexes in free space and in files of no known format; reads all of them")
}

// wantFacts asks for the facts: of a large catalog, only if the user does.
func (l *listing) wantFacts() {
	if l.facts || l.csv {
		l.request.Want |= decode.WithFacts
	} else {
		l.request.WantIfSmall |= decode.WithFacts
	}
}

// begin returns the request for the documents in and below some arguments, and starts to show progress.
func (l *listing) begin(ctx context.Context, label string, args []string) (_ context.Context, _ decode.Request, done func()) {
	for _, arg := range args {
		if path, err := l.locateToRead(ctx, arg, l.request.Select.Carve); err != nil {
			l.failed(ctx, err)
		} else {
			l.paths = append(l.paths, path)
		}
	}
	if len(l.paths) == 1 {
		label += " " + l.paths[0]
		l.source = filepath.Clean(l.paths[0]) // the user knows it
	}
	r := l.request
	r.Open = l.open
	r.Want |= decode.WithCheck
	l.names.joinTo(&r)
	r.Notice = l.tell
	r.Catalogs = func(paths []string) { l.catalogs = paths }
	l.pose(&r)
	ctx, done = l.working(ctx, label)
	return ctx, r, done
}

// read passes each document to take, until that fails.
func (l *listing) read(ctx context.Context, label string, args []string, take func(*decode.Doc) error) {
	if l.request.Want.Has(decode.WithText) {
		const heap = 384 << 20 // texts are garbage at once, which would else double the memory in use
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(min(heap, debug.SetMemoryLimit(-1))))
	}
	ctx, r, done := l.begin(ctx, label, args)
	defer done()
	var d decode.Doc
	var err error
	for d, err = range decode.Read(ctx, l.paths, r) {
		if err != nil || l.out.err != nil || take(&d) != nil { // a failure has been told as a notice
			break
		}
		l.documents++
		if l.caveat == "" && d.Kind.Caveat() != "" {
			l.caveat = "the text from the " + d.Kind.String() + " is " + d.Kind.Caveat()
		}
		l.lacking |= l.request.WantIfSmall &^ d.Has
	}
}

// list prints the documents in and below some arguments.
func (l *listing) list(ctx context.Context, label string, args []string) {
	l.sheet = columns.CSV{Layout: l.layout, Out: l.out, Bare: l.console.interactive}
	l.read(ctx, label, args, l.print)
	if l.csv && (l.status != exitFailed || l.keywords != "") && ctx.Err() == nil {
		_ = l.sheet.Start(nil) // the printer keeps any error
	}
}

func (l *listing) print(d *decode.Doc) error {
	row := columns.Row{Doc: d, Path: l.scratch.hide(d.File), InList: l.keywords != "", AllHits: l.allHits}
	if l.csv {
		row.Query = l.asked(d)
	}
	if l.omitsFile() && d.Numbered() {
		row.Path = ""
	}
	if l.json || l.csv {
		l.printRows(&row)
	} else {
		row.Names = &l.properties.Names
		l.printForPeople(&row)
	}
	return nil
}

// omitsFile reports whether the rows are the many of docs --json from one catalog.
func (l *listing) omitsFile() bool {
	return l.json && l.layout == columns.Texts && len(l.catalogs) == 1
}

// printRows prints a row of JSON or CSV for each text, or one if there is none.
func (l *listing) printRows(row *columns.Row) {
	if row.Texts != nil {
		var text decode.Text
		for text = range row.Texts {
			row.Text = &text
			l.printRow(row)
			row.Further = true
		}
	}
	if !row.Further {
		l.printRow(row)
	}
}

func (l *listing) printRow(row *columns.Row) {
	if l.csv {
		_ = l.sheet.Write(*row) // the printer keeps any error
		return
	}
	l.out.buf = l.layout.AppendJSON(l.out.buf, row)
	l.out.endLine()
}

// finish concludes with some last words, or with what it means that there is no document.
func (l *listing) finish(ctx context.Context, lastWords ...string) {
	if ctx.Err() != nil {
		return
	}
	switch {
	case l.documents > 0:
	case l.status == exitFailed:
		lastWords = nil
	case l.incomplete:
		lastWords = []string{"no document matches in what was searched"}
	default:
		lastWords = []string{"no document matches"}
	}
	if l.omitsFile() && !slices.Contains(l.paths, l.catalogs[0]) {
		lastWords = append(lastWords, "the indexes are in "+l.catalogs[0])
	}
	var ways []string
	if l.lacking.Has(decode.WithContext) {
		ways = append(ways, "--context adds the words around each hit")
	}
	if l.lacking.Has(decode.WithFacts) && l.query != nil {
		ways = append(ways, "--facts adds folders and dates")
	} else if l.lacking.Has(decode.WithFacts) {
		ways = append(ways, "--facts adds folders, dates and the documents with no text")
	}
	if ways != nil {
		lastWords = append(lastWords, "in a catalog this large, only "+strings.Join(ways, ", and only "))
	}
	l.conclude(lastWords...)
}
