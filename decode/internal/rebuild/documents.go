package rebuild

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
)

// ErrNoDocuments says that a path has no content index whose postings can be read.
var ErrNoDocuments = errors.New("no content index to rebuild documents from")

// A Filter selects documents. See decode.DocumentFilter.
type Filter struct {
	Doc                     uint32
	Docs                    []uint32
	Component               string
	DeletedOnly, Unfinished bool
	FromComponent           string
	FromDoc                 uint32
	Limit                   int
	TextOnly                bool
	Notice                  func(message string)
	Checked                 func(file.Result)
}

// A Document is one property of one document, as one component's index has it.
// It holds only until the next.
type Document struct {
	*Text
	Component, File string
	Layout          *annotate.Layout // of the spans of its words
	Index           format.Index     // which places them in the file
	State           catalog.State
	Reason          string          // why the state is unknown
	Proofs          []catalog.Proof // unless only text is asked for
	DeletedFile     bool
	Partial         bool
	Lost            []format.Loss // that its missing words may be in
}

// A run is one call of Documents.
type run struct {
	*catalog.Inventory
	Filter
	options file.Options
	yield   func(*Document) bool
	only    string // the file that is asked for, if not its folder
	states  *catalog.States
	muted   bool // their notices; see keepDeleted

	meter           *catalog.Meter
	documents       int  // yielded so far
	read, undecoded int  // indexes so far, and those of them whose postings are not understood
	stopped, full   bool // the caller has had enough; the limit is reached
}

// Documents yields the texts of a catalog folder or of one content index, until
// yield returns false.
func Documents(ctx context.Context, path string, open file.Options, filter Filter, yield func(*Document) bool) error {
	folder, name, err := file.Locate(ctx, path)
	if err == nil && name == "" {
		_, err = folder.Folders()
	}
	if err != nil {
		return err
	}
	defer folder.Hold()()
	r := &run{Inventory: catalog.Of(folder).Inventory(), Filter: filter, options: open, yield: yield, only: name}
	if err = r.run(annotate.WithProgress(ctx, nil), path, annotate.ProgressOf(ctx)); r.stopped {
		return nil
	}
	return cmp.Or(ctx.Err(), r.WithFailures(err))
}

// Selection returns the components that a filter means; only names a content index.
func (f *Filter) Selection(only string) catalog.Selection {
	return catalog.Selection{Only: only, Component: f.Component, From: f.FromComponent, Unfinished: f.Unfinished}
}

func (r *run) run(ctx context.Context, path string, progress annotate.Progress) error {
	all, candidates := r.Candidates(ctx, r.Selection(r.only), r.Notice)
	chosen, err := r.choose(ctx, candidates, path)
	if err != nil || len(chosen) == 0 {
		return err
	}
	r.states = r.States(all, chosen, func(message string) {
		if !r.muted {
			r.Notice(message)
		}
	})
	r.meter = r.Meter(ctx, chosen, progress)
	var errs []error
	for _, m := range chosen {
		if r.stopped || r.full || ctx.Err() != nil {
			break
		}
		errs = append(errs, r.component(ctx, m))
		r.meter.Next()
	}
	switch err = errors.Join(errs...); {
	case r.documents == 0 && r.read > 0 && r.undecoded == r.read:
		return errors.Join(err, fmt.Errorf("%s: %w: the postings are not decoded", path, ErrNoDocuments))
	case err == nil && r.read == 0:
		return fmt.Errorf("%s: %w", path, ErrNoDocuments)
	}
	return err
}

// choose returns the components to rebuild, and says which it leaves out.
func (r *run) choose(ctx context.Context, candidates []*catalog.Component, path string) (chosen []*catalog.Component, err error) {
	selection := r.Selection(r.only)
	if len(candidates) == 0 && r.Component != "" {
		return nil, fmt.Errorf("%s has no component %q: %w", path, r.Component, ErrNoDocuments)
	}
	for _, name := range r.AbsentIndexes {
		if !selection.IsNarrowed() {
			r.Notice(catalog.WithoutIndex(strings.TrimSuffix(name, ".ci")))
		}
	}
	usable := false
	for _, m := range candidates {
		wanted := selection.Wants(m)
		switch usable = usable || r.Index(m) != ""; {
		case r.Index(m) == "":
			r.Notice(catalog.WithoutIndex(m.Name()))
		case !wanted:
			r.Notice(catalog.NotAskedFor(m))
		case selection.Reaches(m):
			chosen = append(chosen, m)
		}
		if wanted && r.only == "" {
			r.checkFilesOf(ctx, m)
		}
	}
	if !usable {
		return nil, fmt.Errorf("%s: %w", path, ErrNoDocuments)
	}
	return chosen, nil
}

// component rebuilds the documents of one component.
func (r *run) component(ctx context.Context, m *catalog.Component) error {
	f, err := file.Open(ctx, r.Folder, r.Index(m), r.options)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // only read
	if f.Format != index.Content && f.Format != index.Older {
		why := fmt.Sprintf("its format is %q", f.Format.Title)
		if f.Format == detect.Unknown {
			why = f.Evidence[0]
		}
		if r.only != "" {
			return fmt.Errorf("%s: %w: %s", f.Path, ErrNoDocuments, why)
		}
		r.Notice(f.Input.Name + " is left out: " + why)
		return nil
	}
	judge, err := r.states.Of(ctx, m, f.Format == index.Older)
	if r.read++; err != nil {
		return err
	}
	job := r.job(m, f)
	if r.DeletedOnly {
		if err := r.keepDeleted(ctx, &job, m, f, judge); err != nil {
			return err
		}
	}
	if r.DeletedOnly && r.Folder.IsDeleted() {
		r.Notice(f.Input.Name + " is left out: it is a deleted file, and its documents may or may not be deleted; ask for all documents to see them")
		return nil
	}
	err = r.rebuild(ctx, job, m, f, judge)
	if undecided := judge.Undecided(); r.DeletedOnly && undecided != "" && !r.stopped {
		r.Notice(undecided)
	}
	return err
}

// keepDeleted narrows a job to the deleted documents. States give notices about the
// documents that they are asked about, and reading asks about ids that the index may
// not have. So it asks states of its own, whose notices go unreported.
func (r *run) keepDeleted(ctx context.Context, job *Job, m *catalog.Component, f *file.File, states *catalog.ComponentStates) error {
	r.muted = true
	own, err := r.states.Of(ctx, m, f.Format == index.Older)
	r.muted = false
	listed := job.Keep
	job.Undecided = func(doc uint32) bool { return own.State(doc) == catalog.Unknown }
	job.Keep = func(doc uint32) bool {
		return (listed == nil || listed(doc)) && (own.IsDeleted(doc) || own.State(doc) == catalog.Unknown)
	}
	job.LeftOut = func(doc uint32) { states.State(doc) }
	return err
}

func (r *run) rebuild(ctx context.Context, job Job, m *catalog.Component, f *file.File, judge *catalog.ComponentStates) error {
	d := Document{Component: m.Name(), File: f.Path, Index: f.Decoder.Index, DeletedFile: r.Folder.IsDeleted()}
	var lost []format.Loss
	incomplete, doubtful := m.Unfinished, file.HasDoubtfulBytes(ctx, f.Input)
	job.Read = func(ctx context.Context, stretches index.Stretches) error {
		var undecoded int64
		r.muted = true
		result := f.CheckAndRead(ctx, min(runtime.GOMAXPROCS(0), mostWorkers), func(least, greatest uint32) index.Stretch {
			return &countingStretch{Stretch: stretches(least, greatest), total: &undecoded, layout: &d.Layout}
		})
		r.muted = false
		if s := result.Survival; s != nil {
			lost, incomplete = s.Losses, incomplete || s.Gaps+s.Partial+undecoded > 0
			r.announce(m, &result, undecoded)
		}
		if result.Err == nil {
			r.Checked(result)
		}
		incomplete = incomplete || result.Err != nil
		return result.Err
	}
	job.Incomplete = func() bool { return incomplete }
	var doc uint32
	err := job.Run(ctx, func(t *Text) bool {
		if t.Doc != doc || d.Text == nil {
			if r.Limit > 0 && r.documents == r.Limit {
				return false
			}
			doc, d.State, d.Reason = t.Doc, judge.State(t.Doc), judge.Reason(t.Doc)
			if !r.TextOnly {
				d.Proofs = judge.Proofs(doc)
			}
			r.documents++
		}
		if d.Text, d.Partial, d.Lost = t, doubtful || t.Doubtful || t.Holed && incomplete, nil; t.Holed {
			d.Lost = lost
		}
		r.stopped = !r.yield(&d)
		return !r.stopped
	})
	r.full = r.Limit > 0 && r.documents == r.Limit
	return cmp.Or(err, f.Changed())
}

func (r *run) job(m *catalog.Component, f *file.File) Job {
	size := f.Source.Size
	job := Job{Size: size, Last: NoLast, Limit: max(r.Limit-r.documents, 0), Words: !r.TextOnly, Temp: evidence.NewTemp,
		Progress: func(share float64) { r.meter.Report(int64(share * float64(size))) }}
	if r.Doc != 0 {
		job.First, job.Last = r.Doc, r.Doc
	}
	if r.Docs != nil {
		job.only(r.Docs)
	}
	if r.FromComponent == "" || strings.EqualFold(m.Name(), r.FromComponent) {
		job.First = max(job.First, r.FromDoc)
	}
	return job
}

// announce gives the notices about an index that has been read.
func (r *run) announce(m *catalog.Component, result *file.Result, undecoded int64) {
	const listed = 10
	s, notice := result.Survival, func(text string) { r.Notice(result.Name + ": " + text) }
	if !m.InUse {
		notice("the component " + m.WhyUnused())
	}
	for _, f := range result.Findings {
		if f.Rule == cursor.Padded || f.Rule == detect.Renamed && r.only != "" {
			notice(f.Message())
		}
	}
	for _, p := range result.Parameters {
		if p.Inferred {
			notice(fmt.Sprintf("%s: %s (%s)", p.Name, p.Value, p.Source))
		}
	}
	for _, loss := range s.Losses[:min(len(s.Losses), listed)] {
		notice(fmt.Sprintf("words from %s to %s may be missing (%s)", cmp.Or(loss.After, "the first key"), cmp.Or(loss.Before, "the last key"), loss.Cause))
	}
	if s.Gaps > listed {
		notice(words.Count(s.Gaps-listed, "more key range") + " may be missing")
	}
	if undecoded > 0 {
		r.undecoded++
		notice("the postings of " + words.Count(undecoded, "record") + " are not decoded, so their words are in no text; they can still be listed as terms")
	}
	if s.Partial > 0 {
		notice("the words of " + words.Count(s.Partial, "record") + " are in doubt")
	}
}

// checkFilesOf tells of a component's missing index and of its document set.
func (r *run) checkFilesOf(ctx context.Context, m *catalog.Component) {
	for _, name := range []string{m.Name() + ".ci", m.Name() + ".wid", m.Name() + ".wsb"} {
		if slices.Contains(r.Missing, catalog.Absence{Name: name}) {
			r.Checked(file.Result{Name: name, Path: r.Folder.PathOf(name), Missing: true, Errors: 1})
		} else if name, there := r.Folder.Find(name); there && !catalog.HasExt(name, ".ci") {
			check := func(f *file.File) file.Result { return f.Check(ctx, file.CheckOptions{}) }
			if result := file.Checked(ctx, r.Folder, name, file.Options{}, check); result.Format != nil { // else the folder keeps the error
				r.Checked(result)
			}
		}
	}
}
