package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/safe"
	"cifoscope/ui/internal/sheet"
)

// How the texts of a catalog's documents are printed.

// smallCatalog is the size of its content indexes up to which texts come with their facts unasked.
const smallCatalog = 16 << 20

// printDocuments prints texts and, but in JSON, their facts and the documents that have none.
func (l *documentLister) printDocuments(ctx context.Context, path string) error {
	const heap = 384 << 20 // texts are garbage at once, which would else double the memory in use
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(min(heap, debug.SetMemoryLimit(-1))))
	unchecked := l.filter
	unchecked.Checked = nil
	var size atomic.Int64 // of the content indexes, which progress tells before the first text
	progress := annotate.ProgressOf(ctx)
	listing := quietly(ctx)
	feed := newFactFeed(func(yield func(decode.Facts, error) bool) {
		if size.Load() > smallCatalog && !l.csv && !l.facts {
			l.filter.Notice("in a catalog this large, only --facts and --list give folders, dates and the documents with no text")
		} else {
			decode.ListDocuments(listing, path, l.open, unchecked)(yield)
		}
	})
	ctx = annotate.WithProgress(ctx, func(done, total int64) { size.Store(total); progress(done, total) })
	defer feed.stop()
	var (
		facts decode.Facts
		last  decode.Document
	)
	for d, err := range decode.Documents(ctx, path, l.open, l.filter) {
		switch {
		case err != nil:
			return err
		case l.pids != nil && !slices.Contains(l.pids, d.Pid):
			continue
		case l.json:
			l.printRow(&d)
		default:
			if d.Doc != last.Doc || d.File != last.File {
				facts = feed.upTo(&d, l.printTextless)
				l.startDocument(&facts)
			}
			l.printText(&d, &facts, last.Continues)
		}
		if last, l.printed = d, true; l.out.err != nil {
			return l.out.err
		}
	}
	if !l.json && l.pids == nil {
		feed.upTo(nil, l.printTextless)
	}
	if errors.Is(feed.err, decode.ErrNoDocuments) {
		return nil
	}
	return feed.err
}

func (l *documentLister) printRow(d *decode.Document) {
	b := append(l.out.buf, '{')
	if l.several {
		b = append(appendPath(b, l.scratch.hide(d.File)), ',')
	}
	b = appendJSON(append(b, `"component":`...), d.Component)
	b = appendNumber(b, `,"doc":`, d.Doc)
	b = appendJSON(append(b, `,"state":`...), string(d.State))
	if d.Reason != "" {
		b = appendJSON(append(b, `,"reason":`...), d.Reason)
	}
	b = appendNumber(b, `,"pid":`, d.Pid)
	b = appendJSON(append(b, `,"text":`...), d.Text)
	b = appendText(b, `,"accented":`, d.Accented)
	b = appendText(b, `,"name":`, l.names.Of(d.Doc))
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

var stateTints = map[decode.DocumentState]annotate.Severity{
	decode.StateReplaced: annotate.Warning, decode.StateDeleted: annotate.Error, decode.StateUnknown: annotate.Note,
}

func (l *documentLister) heading(f *decode.Facts) string {
	state := string(f.State)
	if f.State == decode.StateUnknown {
		state = "state unknown"
	}
	if f.DeletedFile {
		state += ", in a deleted file"
	}
	where := f.Component
	if l.several {
		where = f.File
	}
	return l.console.bold("document "+strconv.FormatUint(uint64(f.Doc), 10)) + " in " + l.plain(where) + ": " + l.console.tinted(stateTints[f.State], state)
}

// printHeading starts the text of a document.
func (l *documentLister) printHeading(heading string, facts []string) {
	if l.printed {
		l.out.line("")
	}
	if l.out.line("%s", heading); facts != nil {
		l.out.line("%s", l.console.hang("  ", strings.Join(facts, " · ")))
	}
}

func (l *documentLister) startDocument(f *decode.Facts) {
	if l.csv {
		l.startCSV(textColumns)
	} else {
		l.printHeading(l.heading(f), l.describeFacts(f))
	}
	l.printed = true
}

func (l *documentLister) printTextless(f *decode.Facts) {
	if l.pids == nil {
		l.startDocument(f)
		l.printText(&decode.Document{}, f, false)
	}
}

func (l *documentLister) printText(d *decode.Document, f *decode.Facts, continued bool) {
	switch {
	case l.csv:
		l.printCells(d, f)
		return
	case d.Text == "" && !d.Partial:
		l.out.line("  no text was found")
		return
	}
	label := "pid " + strconv.FormatUint(uint64(d.Pid), 10)
	if continued {
		label += " (continued)"
	}
	if d.Partial {
		label += " (partial)"
	}
	l.printProperty(label, cmp.Or(d.Accented, d.Text))
}

func (l *documentLister) printCells(d *decode.Document, f *decode.Facts) {
	var pid string
	if d.File != "" {
		pid = fmt.Sprint(d.Pid)
	}
	for text, more := range sheet.Pieces(cmp.Or(d.Accented, d.Text)) {
		l.out.csvRow(append(l.factCells(f), pid, text, strconv.FormatBool(d.Partial), strconv.FormatBool(more || d.Continues))...)
	}
}

// printProperty prints a text after its label. Texts are nearly all that docs
// prints, so unless they are wrapped they go straight into the buffer.
func (l *documentLister) printProperty(label, text string) {
	if l.console.interactive {
		l.out.line("%s", l.console.hang("  ", label+": "+safe.Text(text)))
		return
	}
	l.out.buf = safe.Append(append(append(append(l.out.buf, "  "...), label...), ": "...), text)
	l.out.endLine()
}
