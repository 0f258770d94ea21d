package cli

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/output"
)

//go:embed report.html
var reportTemplate string

// A reporter gathers a page.
type reporter struct {
	checker
	question
	selection decode.Selection
	named     string // the path that is reported on
	target    string
	notes     *casefile.Store // nil if there is none to be read
	page      reportPage
	files     int

	deletedText                 bool
	deleted, textSize, catalogs int // on the page so far
}

func (a *app) reportCommand() *cobra.Command {
	r := &reporter{checker: checker{app: a}}
	cmd := &cobra.Command{
		Use:   "report PATH -o FILE",
		Short: "Write one self-contained HTML page",
		Long: `Check a file, a catalog or a tree of catalogs, and write one HTML page: the
verdict, each file's size, SHA-256 and page map, each finding with its bytes, the
deleted documents, your notes, and a record of custody. With a query, a list or
a selection, it leads with the counts and those documents. The page has no script
and fetches nothing. It is never written onto an input or into a catalog that is
read, and replaces no file that is not text.

The exit codes are those of check.`,
		Example: `  cifoscope report CiFiles -o report.html
  cifoscope report --case case-17.json CiFiles/00010006.ci -o index.html`,
		Args: takes(1, 1, "one file or folder"),
		RunE: func(cmd *cobra.Command, args []string) error { return r.report(cmd.Context(), args[0]) },
	}
	cmd.Flags().StringVarP(&r.target, "output", "o", "", "the `FILE` to write, or - for standard output")
	a.addCaseFlag(cmd)
	a.addNamesFlags(cmd)
	cmd.Flags().BoolVar(&r.deletedText, "deleted-text", false, "add the text of the deleted documents")
	r.addFlags(cmd)
	addFactFlags(cmd, &r.selection)
	addCheckFlags(cmd, &r.options)
	addCarveFlag(cmd, &r.options.Carve)
	a.addOpenFlags(cmd)
	return cmd
}

func (r *reporter) report(ctx context.Context, arg string) error {
	if r.target == "" {
		return usagef("report needs -o FILE")
	}
	if err := vetDates(&r.selection); err != nil || r.text+r.keywords != "" && !r.parse(ctx, r.app) {
		return err
	}
	if err := r.openNotes(); err != nil {
		return err
	}
	if err := r.vetTarget(arg); err != nil {
		return err
	}
	r.named = arg
	r.each(ctx, arg, r.addSection)
	r.addLooseNotes(ctx, arg)
	if r.isSelecting() && r.reports > 0 {
		path := arg
		if arg == "-" {
			path, _ = r.scratch.path(ctx, arg) // it has been written
		}
		r.page.Search = r.search(ctx, path)
	}
	if ctx.Err() != nil || r.reports == 0 {
		return ctx.Err()
	}

	if r.names.Table != nil && r.catalogs > 1 {
		r.say("%s: each catalog numbers its own documents, so these names are right for one of them at most", r.names.path)
	}
	r.total.Quick = r.options.Quick
	p := &r.page
	p.Title, p.Version, p.Made = arg, programVersion(), time.Now().UTC().Format("2006-01-02 15:04 UTC")
	p.Quick, p.State, p.Totals = r.options.Quick, r.total.state(), r.total.String()
	p.Problems, p.NamesFile, p.NamesShared = append(p.Problems, r.problems...), r.names.path, r.catalogs > 1
	p.Unsearched, p.CommandLine = r.unsearched, commandLine(r.args)
	if r.target == "-" {
		return r.render(r.out)
	}
	if err := output.Replace(r.target, r.render); err != nil {
		return err
	}
	r.say("wrote %s (%s)", r.target, p.Totals)
	return nil
}

func (r *reporter) openNotes() (err error) {
	if r.caseFile != "" {
		if _, err := os.Stat(r.caseFile); err != nil {
			return err
		}
	}
	r.notes, err = casefile.Open(r.caseFile)
	if r.caseFile == "" {
		return nil // with no state folder there are no notes
	}
	return err
}

// vetTarget refuses, before any long work, a page that must not or cannot be written.
func (r *reporter) vetTarget(arg string) error {
	if r.target == "-" {
		return nil
	}
	inputs := []string{r.inputOf(arg, r.target)}
	if r.notes != nil {
		inputs = append(inputs, r.notes.Path())
	}
	if r.names.path != "" {
		inputs = append(inputs, r.names.path)
	}
	inputs = append(inputs, slices.DeleteFunc([]string{r.properties.path, r.keywords}, func(path string) bool { return path == "" })...)
	if err := output.MayWrite(r.target, inputs...); errors.Is(err, output.ErrNotRegular) {
		return fmt.Errorf("%w (-o - prints the page)", err)
	} else if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Dir(r.target)); err != nil {
		return fmt.Errorf("cannot write %s: %w", r.target, err)
	}
	return nil
}

func (r *reporter) render(w io.Writer) error {
	t, err := template.New("report").Funcs(template.FuncMap{
		"plain":  r.plain,
		"base":   label.File,
		"size":   words.Size,
		"number": words.Number[int64],
	}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(w)
	if err := t.Execute(buffered, r.page); err != nil {
		return err
	}
	return buffered.Flush()
}

// A screenReporter writes the report for the screen, which has the terminal.
type screenReporter struct {
	*app
	path string
}

// Report implements ui.Reporter.
func (s screenReporter) Report(ctx context.Context, target string) error {
	if target == "-" {
		return errors.New("name a file")
	}
	var told strings.Builder
	quiet := newApp(nil, io.Discard, &told)
	ctx, quiet.out.stop = context.WithCancelCause(ctx)
	defer quiet.out.stop(nil)
	quiet.args = s.args
	quiet.open, quiet.names, quiet.properties = s.open, s.names, s.properties
	if _, err := os.Stat(s.caseFile); err == nil {
		quiet.caseFile = s.caseFile
	}
	r := &reporter{checker: checker{app: quiet}, target: target, deletedText: true}
	if err := r.report(ctx, s.path); err != nil || r.reports > 0 {
		return err
	}
	return errors.New("nothing could be checked: " + strings.TrimSpace(told.String()))
}
