package cli

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/output"
	"cifoscope/ui/internal/stats"
)

// A reportPage is all that the template shows. Strings that come from the
// evidence go through its function "plain" as well as through HTML escaping.
type reportPage struct {
	Title, Version, Made string
	CommandLine          string
	Search               *searchSection // nil if nothing is asked
	Quick                bool
	State, Totals        string
	LooseNotes           []looseNote
	Problems             []string // what could not be read
	Unsearched           []decode.Notice
	CaseFile             string // set if it has given a note
	Containers           []*decode.Container
	NamesFile            string
	NamesShared          bool // it names the documents of several catalogs
	Sections             []reportSection
}

// A reportSection is one folder, or one file alone.
type reportSection struct {
	Path, Title     string
	Within          string // the container, and the path in it
	State, Totals   string
	Verdict, Advice []string
	Stats           *stats.Overview // nil if it has no documents
	Components      []componentRow
	Missing         []decode.Entry
	Absences        []annotate.Finding // on the missing files
	Files           []*reportFile
	Deleted         *deletedSection // nil if it has no documents
}

type reportFile struct {
	Anchor, Name, Title string
	Size                int64
	SHA256, Custody     string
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

// OtherNotes returns those of a container that are not about what is not searched.
func (p reportPage) OtherNotes(c *decode.Container) []string {
	return slices.DeleteFunc(slices.Clone(c.Notes), func(note string) bool {
		return slices.ContainsFunc(p.Unsearched, func(n decode.Notice) bool { return n.File == c.Path && n.Text == note })
	})
}

func (r *reporter) addSection(ctx context.Context, report decode.Report, t tally) {
	if c := report.Container; c != nil {
		r.page.Containers = append(r.page.Containers, c)
		return
	}
	s := reportSection{
		Path:    report.Path,
		Within:  r.within(report.Path),
		State:   t.state(),
		Totals:  t.String(),
		Verdict: report.Verdict,
		Advice:  report.Advice,
	}
	if c := report.Catalog; c != nil {
		s.Title, s.Components = c.Title, componentRows(c)
		for _, e := range c.Files {
			if e.Missing {
				s.Missing = append(s.Missing, e)
			}
		}
	}
	for _, result := range report.Files {
		if result.Missing {
			s.Absences = append(s.Absences, result.Findings...)
		}
	}
	s.Files = r.filesOf(ctx, report)
	if (!r.options.Quick || r.deletedText) && hasIndex(report) {
		s.Deleted = r.listDeleted(ctx, report)
	}
	if !r.options.Quick && report.Catalog != nil && !report.Deleted && hasIndex(report) {
		found, _ := report.Catalog.Stats(quietly(ctx)) // the check has told what cannot be read
		s.Stats = stats.Of(&found, &r.properties.Names)
	}
	r.page.Sections = append(r.page.Sections, s)
}

// filesOf describes the files of a report. Of a database those are the ones that hold it, and the blobs with findings.
func (r *reporter) filesOf(ctx context.Context, report decode.Report) (files []*reportFile) {
	results := map[string]decode.Result{}
	for _, result := range report.Files {
		results[filepath.Clean(result.Path)] = result
	}
	c, whole := report.Catalog, []string{report.Path}
	if c != nil {
		whole = c.StoredIn
	}
	for _, path := range whole {
		result, isChecked := results[filepath.Clean(path)]
		if !isChecked { // but with the first
			result = decode.Result{Path: path, Format: report.Files[0].Format}
		}
		f, err := decode.Open(quietly(ctx), path, r.open)
		files = append(files, r.newFile(ctx, result, f, err))
		if err == nil {
			release(f)
		}
	}
	if c == nil {
		return files
	}
	var result decode.Result
	for f, err := range c.OpenFiles(quietly(ctx), func(e decode.Entry) bool {
		result = results[filepath.Join(c.Path, e.Name)]
		return c.StoredIn == nil || result.Findings != nil || result.Err != nil
	}) {
		files = append(files, r.newFile(ctx, result, f, err))
	}
	return files
}

// newFile describes a file that has opened, or failed to.
func (r *reporter) newFile(ctx context.Context, result decode.Result, f *decode.File, unopened error) *reportFile {
	t := tally{Quick: r.options.Quick}
	t.add([]decode.Result{result})
	r.files++
	file := &reportFile{
		Anchor:   fmt.Sprint("file", r.files),
		Name:     label.File(result.Path),
		Title:    formatTitle(result.Format),
		State:    t.state(),
		Omitted:  result.Omitted,
		severity: t.severity(),
	}
	if result.Ignored != "" && result.Err == nil {
		file.State = "ignored"
	}
	if err := cmp.Or(r.describeFile(ctx, file, result, f), unopened); err != nil && result.Err == nil {
		r.unreadable(ctx, result.Path, err)
	}
	return file
}

func (r *reporter) describeFile(ctx context.Context, file *reportFile, result decode.Result, f *decode.File) (err error) {
	result.Findings = worstFirst(result.Findings)
	seen := map[*annotate.Rule]bool{}
	for _, found := range result.Findings {
		file.Findings = append(file.Findings, reportFinding{found.Rule, found.Message(), seen[found.Rule], excerpt{Offset: found.Offset()}})
		seen[found.Rule] = true
	}
	if err = file.identify(ctx, result.Path); err != nil || f == nil {
		return err
	}
	if t := f.Transform(); t != "" {
		file.Facts = append(file.Facts, "offsets and bytes below are those "+t+"; size and SHA-256 are those of the stored file")
	}
	for _, p := range inferred(result.Parameters) {
		file.Facts = append(file.Facts, describeParameter(p))
	}
	if damaged(result.Survival) {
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
		r.page.Problems = append(r.page.Problems, "notes are left out: "+words.Error(err))
	} else if len(notes) > 0 {
		r.page.CaseFile = r.notes.Path()
	}
	return notes
}

// identify takes a file's size, hash and times.
func (f *reportFile) identify(ctx context.Context, path string) error {
	file, err := evidence.Open(ctx, path)
	if err != nil {
		return err
	}
	defer release(file)
	f.Size, f.Custody = file.Info().Size, custodyOf(file.Info())
	f.SHA256, err = output.Hash(ctx, file)
	return err
}
