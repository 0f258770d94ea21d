package cli

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/output"
)

//go:embed report.html
var reportTemplate string

// A reportPage is all that the template shows. Strings that come from the
// evidence go through its function "plain" as well as through HTML escaping.
type reportPage struct {
	Title, Version, Made string
	Quick                bool
	State, Totals        string
	Problems             []string // what could not be read
	CaseFile             string   // set if it has given a note
	Sections             []reportSection
}

// A reportSection is one folder, or one file alone.
type reportSection struct {
	Path, Title   string
	State, Totals string
	Verdict       []string
	Components    []componentRow
	Missing       []string
	Files         []*reportFile
}

type reportFile struct {
	Anchor, Name, Title string
	Size                int64
	SHA256              string
	State               string
	Facts               []string
	Map                 pageMap
	Findings            []reportFinding
	Omitted             int
	Notes               []reportNote

	severity annotate.Severity
}

// Details returns the files that have a part of their own, the damaged ones first.
func (s reportSection) Details() []*reportFile {
	files := slices.DeleteFunc(slices.Clone(s.Files), func(f *reportFile) bool { return !f.Remarkable() })
	slices.SortStableFunc(files, func(a, b *reportFile) int { return cmp.Compare(b.severity, a.severity) })
	return files
}

// Remarkable reports whether the file needs a part of its own.
func (f *reportFile) Remarkable() bool { return len(f.Facts)+len(f.Findings)+len(f.Notes) > 0 }

type reportFinding struct {
	Rule    *annotate.Rule
	Message string
	Again   bool // the file has broken the rule before, so this one is folded
	Excerpt excerpt
}

type reportNote struct {
	casefile.Note
	Excerpt excerpt
}

// A reporter gathers a page.
type reporter struct {
	checker
	target string
	notes  *casefile.Store // nil if there is none to be read
	page   reportPage
	files  int
}

func (a *app) reportCommand() *cobra.Command {
	r := &reporter{checker: checker{app: a}}
	cmd := &cobra.Command{
		Use:   "report PATH -o FILE",
		Short: "Write one self-contained HTML page",
		Long: `Check a file, a catalog or a tree of catalogs, and write one HTML page: the
verdict, each file's size, SHA-256 and page map, each finding with its bytes, and
your notes. The page has no script and fetches nothing. It is never written onto
an input or into a catalog that is read.

The exit codes are those of check.`,
		Example: `  cifoscope report CiFiles -o report.html
  cifoscope report --case case-17.json CiFiles/00010006.ci -o index.html`,
		Args: takes(1, 1, "one file or folder"),
		RunE: func(cmd *cobra.Command, args []string) error { return r.report(cmd.Context(), args[0]) },
	}
	cmd.Flags().StringVarP(&r.target, "output", "o", "", "the `FILE` to write, or - for standard output")
	a.addCaseFlag(cmd)
	addCheckFlags(cmd, &r.options)
	a.addOpenFlags(cmd)
	return cmd
}

func (r *reporter) report(ctx context.Context, arg string) error {
	if r.target == "" {
		return usagef("report needs -o FILE")
	}
	if err := r.openNotes(); err != nil {
		return err
	}
	if err := r.vetTarget(arg); err != nil {
		return err
	}
	r.each(ctx, arg, r.addSection)
	if ctx.Err() != nil || r.reports == 0 {
		return ctx.Err()
	}

	r.total.Quick = r.options.Quick
	p := &r.page
	p.Title, p.Version, p.Made = arg, programVersion(), time.Now().UTC().Format("2006-01-02 15:04 UTC")
	p.Quick, p.State, p.Totals = r.options.Quick, r.total.state(), r.total.String()
	p.Problems = append(p.Problems, r.problems...)
	if r.target == "-" {
		return r.render(r.out)
	}
	if err := output.Replace(r.target, r.render); err != nil {
		return err
	}
	r.notice("wrote %s (%s)", r.target, p.Totals)
	return nil
}

func (r *reporter) openNotes() (err error) {
	if r.caseFile != "" {
		if _, err := os.Stat(r.caseFile); err != nil {
			return err
		}
	}
	if r.notes, err = casefile.Open(r.caseFile); r.caseFile == "" {
		return nil // with no state folder there are no notes
	}
	return err
}

// vetTarget refuses, before any long work, a page that must not or cannot be written.
func (r *reporter) vetTarget(arg string) error {
	if r.target == "-" {
		return nil
	}
	inputs := []string{arg}
	if r.notes != nil {
		inputs = append(inputs, r.notes.Path())
	}
	if stdin, ok := r.stdin.(*os.File); ok && arg == "-" {
		in, _ := stdin.Stat()
		if out, _ := os.Stat(r.target); os.SameFile(in, out) {
			inputs[0] = r.target
		}
	}
	if info, err := os.Stat(r.target); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("will not write %s: it is not a regular file (-o - prints the page)", r.target)
	}
	if err := output.Allowed(r.target, inputs...); err != nil {
		return err
	}
	// Outside a catalog too, a file's neighbours are read for its parameters.
	if d, err := decode.Detect(r.target); err == nil && d.Format.ID != unknownFormat {
		return fmt.Errorf("will not write %s: it is evidence (%s)", r.target, d.Format.Title)
	}
	if _, err := os.Stat(filepath.Dir(r.target)); err != nil {
		return fmt.Errorf("cannot write %s: %w", r.target, err)
	}
	return nil
}

func (r *reporter) render(w io.Writer) error {
	t, err := template.New("report").Funcs(template.FuncMap{"plain": r.plain, "size": size, "number": number[int64]}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(w)
	if err := t.Execute(buffered, r.page); err != nil {
		return err
	}
	return buffered.Flush()
}

func (r *reporter) addSection(ctx context.Context, report decode.Report, t tally) {
	s := reportSection{Path: report.Path, State: t.state(), Totals: t.String(), Verdict: report.Verdict}
	if c := report.Catalog; c != nil {
		s.Title, s.Components = c.Title, componentRows(c)
		for _, e := range c.Files {
			if e.Missing {
				s.Missing = append(s.Missing, e.Name)
			}
		}
	}
	for _, result := range report.Files {
		t := tally{Quick: r.options.Quick}
		t.add([]decode.Result{result})
		r.files++
		file := &reportFile{Anchor: fmt.Sprint("file", r.files), Name: filepath.Base(result.Path), Title: formatTitle(result.Format), State: t.state(), Omitted: result.Omitted, severity: t.severity()}
		if err := r.describeFile(ctx, file, result); err != nil && result.Err == nil {
			r.unreadable(ctx, result.Path, err)
		}
		s.Files = append(s.Files, file)
	}
	r.page.Sections = append(r.page.Sections, s)
}

func (r *reporter) describeFile(ctx context.Context, file *reportFile, result decode.Result) (err error) {
	result.Findings = worstFirst(result.Findings)
	seen := map[*annotate.Rule]bool{}
	for _, found := range result.Findings {
		file.Findings = append(file.Findings, reportFinding{found.Rule, found.Message(), seen[found.Rule], excerpt{Offset: found.Offset()}})
		seen[found.Rule] = true
	}
	if file.Size, file.SHA256, err = hashFile(ctx, result.Path); err != nil {
		return err
	}
	f, err := decode.Open(quietly(ctx), result.Path, r.open)
	if err != nil {
		return err
	}
	defer release(f)

	if t := f.Transform(); t != "" {
		file.Facts = append(file.Facts, "offsets and bytes below are those "+t+"; size and SHA-256 are those of the stored file")
	}
	for _, p := range inferred(result.Parameters) {
		file.Facts = append(file.Facts, describeParameter(p))
	}
	if hurt(result.Survival) {
		file.Facts = append(file.Facts, describeSurvival(result.Survival))
		for _, l := range result.Survival.Losses {
			file.Facts = append(file.Facts, describeLoss(l))
		}
	}
	notes := r.notesOn(ctx, f)
	file.Map = newPageMap(f.Size(), result, notes)

	naming, cancel := context.WithTimeout(quietly(ctx), namingBudget)
	defer cancel()
	for i, found := range result.Findings {
		file.Findings[i].Excerpt = newExcerpt(naming, f, found.Span)
	}
	for _, n := range notes {
		file.Notes = append(file.Notes, reportNote{n, newExcerpt(naming, f, n.Span)})
	}
	return f.Changed()
}

// notesOn returns the notes on a file. A case file that fails is told of once.
func (r *reporter) notesOn(ctx context.Context, f *decode.File) (notes []casefile.Note) {
	if r.notes == nil {
		return nil
	}
	id, err := casefile.Identify(f)
	if err == nil && r.notes.Unsettled(id) {
		err = id.Hash(ctx)
	}
	if err == nil {
		if notes, err = r.notes.Notes(id); err != nil {
			r.notes = nil
		}
	}
	if err != nil {
		r.failed(ctx, err)
		r.page.Problems = append(r.page.Problems, "notes are left out: "+explainError(err))
	} else if len(notes) > 0 {
		r.page.CaseFile = r.notes.Path()
	}
	return notes
}

func hashFile(ctx context.Context, path string) (size int64, sum string, _ error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, "", err
	}
	if !info.Mode().IsRegular() {
		return 0, "", fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return info.Size(), "", err
	}
	defer release(file)
	h := sha256.New()
	if err := copyAll(ctx, h, io.LimitReader(file, info.Size()), info.Size()); err != nil {
		return info.Size(), "", err
	}
	return info.Size(), hex.EncodeToString(h.Sum(nil)), nil
}
