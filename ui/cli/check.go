package cli

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
)

// A checker runs checks, prints their reports and keeps the totals.
type checker struct {
	*app
	options decode.CheckOptions
	listing bool // a summary: catalogs list their components and files, and a lone file has been named
	all     bool // fold no findings away

	reports  int
	total    tally
	problems []string // what could not be read

	containers  []*decode.Container // so far
	unsearched  []decode.Notice
	printsNotes bool // of those
}

// A tally counts what reports hold. It is also the last row of check --json.
type tally struct {
	Type       string `json:"type"`
	Files      int    `json:"files"`
	Errors     int    `json:"errors"`
	Warnings   int    `json:"warnings"`
	Omitted    int    `json:"omitted,omitempty"`
	Unknown    int    `json:"unknown,omitempty"`
	Unreadable int    `json:"unreadable,omitempty"`
	Quick      bool   `json:"quick,omitempty"`

	Deleted       int   `json:"deleted,omitempty"` // files, which are not among Files
	UnreadRecords int64 `json:"unread_records,omitempty"`

	ignored   int // files that are not whole, and need not be
	undecoded int // files of a layout that is not known
}

// addReport counts deleted files apart, since nothing about them is damage.
func (t *tally) addReport(report decode.Report) {
	if report.Deleted {
		t.Deleted += len(report.Files)
	} else {
		t.add(report.Files)
	}
}

func (t *tally) add(results []decode.Result) {
	for _, r := range results {
		if !r.Missing {
			t.Files++
		}
		if r.Ignored != "" && len(r.Findings) > 0 || r.Companion {
			t.ignored++
		}
		t.Omitted += r.Omitted
		t.Errors += r.Errors
		t.Warnings += r.Warnings
		if r.Err != nil {
			t.Unreadable++
		} else if r.Format == unknownFormat && !r.Companion {
			t.Unknown++
		} else if r.Undecoded {
			t.undecoded++
		}
	}
}

func (t tally) onlyDeleted() bool {
	return t.Deleted > 0 && t.Files+t.Errors+t.Warnings+t.Unreadable == 0
}

func (t tally) String() string {
	if t.onlyDeleted() {
		return words.Count(t.Deleted, "deleted file")
	}
	parts := []string{words.Count(t.Errors, "error"), words.Count(t.Warnings, "warning")}
	if t.Unknown > 0 {
		parts = append(parts, words.Number(t.Unknown)+" of unknown format not checked")
	}
	if t.undecoded > 0 {
		parts = append(parts, words.Number(t.undecoded)+" not decoded")
	}
	if t.Unreadable > 0 {
		parts = append(parts, words.Number(t.Unreadable)+" could not be read")
	}
	text := words.Count(t.Files, "file") + ": " + strings.Join(parts, ", ")
	if t.Deleted > 0 {
		text += "; " + words.Count(t.Deleted, "deleted file")
	}
	if t.Quick {
		text += " (signatures and checksums only)"
	}
	return text
}

func (t tally) severity() annotate.Severity {
	switch {
	case t.Errors > 0:
		return annotate.Error
	case t.Warnings > 0:
		return annotate.Warning
	case t.Unreadable > 0 || t.Unknown+t.ignored+t.undecoded >= t.Files:
		return annotate.Note // not known to be sound
	}
	return 0
}

// state is the verdict in one word.
func (t tally) state() string {
	if t.onlyDeleted() {
		return "deleted"
	}
	if t.Quick && t.severity() == 0 {
		return "passed" // which is less than sound
	}
	return [...]string{0: "sound", annotate.Note: "unchecked", annotate.Warning: "warnings", annotate.Error: "damaged"}[t.severity()]
}

func (a *app) checkCommand() *cobra.Command {
	c := &checker{app: a}
	cmd := &cobra.Command{
		Use:   "check PATH...",
		Short: "Verify files, catalogs or trees of catalogs",
		Long: `Verify files, catalogs or trees of catalogs, and say what is broken and what
survives. A file is judged on its own; a folder adds the rules between files.

Index pages have no checksum, so a flipped bit that leaves a record well-formed
goes unnoticed.

Exit codes: 0 no error found, 1 errors found, 2 something could not be read, or
a named file is of no known format.`,
		Example: `  cifoscope check CiFiles
  cifoscope check --quick /mnt/backup
  cifoscope check --json /mnt/backup | jq -c 'select(.type == "verdict")'`,
		Args: takes(1, -1, "one or more files or folders"),
		Run: func(cmd *cobra.Command, args []string) {
			// So little stays alive that the collector would never rest. This block is
			// never touched, and so takes no memory.
			defer runtime.KeepAlive(make([]byte, 6<<20))
			for _, arg := range args {
				c.check(cmd.Context(), arg)
			}
			c.finish(cmd.Context())
		},
	}
	a.addJSONFlag(cmd)
	cmd.Flags().BoolVar(&c.all, "all", false, "list up to 100 findings of a rule in a file, not 5, as --json does")
	addCheckFlags(cmd, &c.options)
	a.addOpenFlags(cmd)
	return cmd
}

func addCheckFlags(cmd *cobra.Command, o *decode.CheckOptions) {
	cmd.Flags().BoolVar(&o.Quick, "quick", false, "verify signatures and checksums only")
	cmd.Flags().BoolVar(&o.Whole, "whole", false, "read all of each archive and image, to verify every checksum and stored hash")
	addFlag(cmd, "workers", "N", "use this many cores (default: all)", func(text string) error {
		n, err := parseID(text, 0)
		o.Workers = int(min(n, 256))
		return err
	})
}

// check prints the reports on one argument.
func (c *checker) check(ctx context.Context, arg string) {
	c.printsNotes = true
	show := c.printReport
	if c.json {
		show = c.printReportRows
	}
	c.each(ctx, arg, func(_ context.Context, report decode.Report, t tally) {
		if report.Container != nil {
			c.printContainer(report.Container)
		} else {
			show(report, t)
		}
		c.out.flush()
	})
}

// each checks one argument and hands over the reports. It tells what cannot be
// checked, and sets the exit code.
func (c *checker) each(ctx context.Context, arg string, use func(context.Context, decode.Report, tally)) {
	path, err := c.locateToRead(ctx, arg, c.options.Carve)
	if err != nil {
		c.unreadable(ctx, arg, err)
		return
	}
	ctx, done := c.working(ctx, "checking "+path)
	defer done()
	empty, before := true, len(c.containers)
	c.options.Notice = c.notSearched
	c.options.Skipped = func(path string, why error) { c.sayProblem(ctx, "skipped", path, why) }
	for report, err := range decode.Check(ctx, path, c.open, c.options) {
		if ctx.Err() != nil {
			return
		}
		if report.Container != nil {
			c.takeContainer(ctx, report)
			use(ctx, report, tally{})
			continue
		}
		empty = false
		isNamedFile := report.Catalog == nil && report.Path == path
		if err == nil && isNamedFile && report.Files[0].Format == "" {
			err = report.Files[0].Err // it did not even open
		}
		if err != nil {
			c.unreadable(ctx, report.Path, err)
			continue
		}
		t := tally{Quick: c.options.Quick}
		t.addReport(report)
		c.total.addReport(report)
		use(ctx, report, t)
		c.reports++
		if t.Errors > 0 {
			c.count(decode.Damage)
		}
		for _, r := range report.Files {
			if r.Err != nil {
				c.sayProblem(ctx, "unreadable", r.Path, r.Err)
			}
		}
		if isNamedFile && report.Files[0].Format == unknownFormat {
			c.failed(ctx, fmt.Errorf("%s was not checked: its format is unknown (--format names one)", path))
		}
	}
	if empty && (len(c.containers) > before || c.incomplete) {
		c.unreadable(ctx, arg, errNothingKnown(arg))
	} else if empty {
		c.unreadable(ctx, arg, fmt.Errorf("%s holds no files", arg))
	}
}

// unreadable reports a path that gave no report.
func (c *checker) unreadable(ctx context.Context, path string, err error) {
	c.total.Unreadable++
	c.sayProblem(ctx, "unreadable", path, err)
}

func (c *checker) sayProblem(ctx context.Context, kind, path string, err error) {
	c.problems = append(c.problems, words.Error(err))
	c.failed(ctx, err)
	if c.json && ctx.Err() == nil {
		c.out.row(unreadableRow{kind, c.scratch.hide(path), c.scratch.hide(words.Error(err))})
	}
}

// finish prints the totals.
func (c *checker) finish(ctx context.Context) {
	c.total.Type, c.total.Quick = "summary", c.options.Quick
	switch {
	case ctx.Err() != nil:
	case c.json:
		c.out.row(c.total)
	case c.reports > 1 || !c.containersAreSound():
		c.out.line("\nIn all, %s", c.console.tinted(c.total.severity(), c.total.String()))
	}
}

// worstFirst puts causes before the notes on what they have cost.
func worstFirst(findings []annotate.Finding) []annotate.Finding {
	return slices.SortedStableFunc(slices.Values(findings), func(a, b annotate.Finding) int {
		return cmp.Compare(b.Rule.Severity, a.Rule.Severity)
	})
}

// inferred keeps the parameters that no file or flag states.
func inferred(parameters []decode.Parameter) []decode.Parameter {
	return slices.DeleteFunc(slices.Clone(parameters), func(p decode.Parameter) bool { return !p.Inferred })
}
