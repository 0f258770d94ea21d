package source

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/discover"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/fast/fixml"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/query"
)

// FIXML is one file of FAST Search, plain or gzipped, or all those in and below a folder.
type FIXML struct {
	Path   string
	places []discover.Step // the file, or the folders that hold such
}

// Add takes in a step of a walk.
func (s *FIXML) Add(step discover.Step) {
	if step.Name != "" || step.FIXML != nil {
		s.places = append(s.places, step)
	}
}

// FindFIXML walks a path for FIXML alone. The errors are those of the places that cannot be read.
func FindFIXML(ctx context.Context, path string, tell func(document.Notice)) (s *FIXML, errs []error) {
	s = &FIXML{Path: path}
	for step := range discover.Walk(ctx, path, discover.Options{}, tell) {
		if step.Err != nil {
			errs = append(errs, step.Err)
		}
		s.Add(step)
	}
	return s, errs
}

// A fixmlRun is one reading of FIXML.
type fixmlRun struct {
	Request
	path           string
	yield          func(*document.Doc, error) bool
	search         *query.TextSearch
	found, stopped bool
}

// Docs implements Source. It opens one file at a time, and passes over those of other formats.
func (s *FIXML) Docs(ctx context.Context, r Request) iter.Seq2[*document.Doc, error] {
	return func(yield func(*document.Doc, error) bool) {
		run := &fixmlRun{Request: r, path: s.Path, yield: yield}
		run.Want |= run.WantIfSmall | document.WithFacts // all is read in any case
		if r.Searching {
			run.search = r.Query.InTexts(r.ledger)
		}
		progress, done := annotate.ProgressOf(ctx), int64(0)
		ctx := annotate.WithProgress(ctx, nil)
		for folder, name := range s.files(ctx) {
			size, err := run.readFile(ctx, folder, name)
			if run.stopped || ctx.Err() != nil || err != nil && !yield(nil, err) {
				return
			}
			done += size
			progress(done, 0)
		}
		if r.Searching && run.search.Err != nil && !yield(nil, run.search.Err) {
			return
		}
		if !run.found {
			yield(nil, fmt.Errorf("%s: %w", s.Path, r.ErrNothing()))
		}
	}
}

func (s *FIXML) files(ctx context.Context) iter.Seq2[*format.Folder, string] {
	return func(yield func(*format.Folder, string) bool) {
		for _, at := range s.places {
			folder, names := catalog.NewFolder(ctx, at.Location), at.FIXML
			if at.Name != "" {
				names = []string{folder.NameOf(at.Name)}
			}
			for _, name := range names {
				if !yield(folder, name) {
					return
				}
			}
		}
	}
}

func (r *fixmlRun) readFile(ctx context.Context, folder *format.Folder, name string) (size int64, err error) {
	if forced := r.Options.Format; forced != "" && forced != fixml.Format.ID {
		return 0, nil
	}
	defer folder.Hold()()
	in, release, err := folder.Take(ctx, name)
	if err != nil {
		return 0, err
	}
	defer release()
	if r.Options.Format == "" && detect.Detect(in).Format != fixml.Format {
		return 0, nil
	}
	r.found = true
	if s := r.Select; s.IDs != nil || s.Component != "" || s.Pids != nil || s.DeletedOnly {
		r.Notice(document.Notice{Source: r.path, Kind: leftOutKind(s),
			Text: "its FIXML is left out: it has no states, numbers, components or pids to select by"})
		r.stopped = true
		return 0, nil
	}
	result := file.Result{Name: name, Path: folder.PathOf(name), Format: fixml.Format}
	if err := r.readDocuments(ctx, in, &result); err != nil {
		return in.Size, fmt.Errorf("%s: %w", result.Path, err)
	}
	if !r.stopped {
		r.report(result)
	}
	return in.Size, nil
}

func (r *fixmlRun) readDocuments(ctx context.Context, in *format.Input, result *file.Result) error {
	d, err := fixml.OpenDocuments(ctx, in)
	if err != nil {
		return err
	}
	if d.Close != nil {
		defer func() { _ = d.Close() }() // only read
	}
	src := *cmp.Or(d.Source, &in.Source)
	c := cursor.New(ctx, src, src.Whole())
	reliance, doubtful := catalog.RelianceOn(in), file.HasDoubtfulBytes(ctx, in)
	c.Log().Recast = func(f annotate.Finding) annotate.Finding { return reliance.Recast(ctx, f) }
	ref := document.Ref{Kind: document.FromFIXML, Source: result.Path, File: result.Path, DeletedFile: in.Folder.IsDeleted()}
	fixml.Documents(c, d, r.Searching || r.Want.Has(document.WithText), func(item *fixml.Document) bool {
		if ctx.Err() != nil { // it may have been cut short by that
			return false
		}
		item.Partial = item.Partial || doubtful
		if doc, selected := r.docOf(ref, item); selected {
			r.stopped = !r.yield(doc, nil)
		}
		return !r.stopped
	})
	if err := cmp.Or(ctx.Err(), in.File.Changed(), c.Err(), file.FlagFaults(ctx, in, d, c.Log())); err != nil {
		return err
	}
	result.Add(c.Log())
	result.Parameters = d.Parameters()
	return nil
}

func (r *fixmlRun) docOf(ref document.Ref, item *fixml.Document) (_ *document.Doc, selected bool) {
	ref.Offset = item.Offset
	ref.ContentID = item.ID
	d := &document.Doc{Ref: ref, Has: r.Want, Props: item.Props}
	r.join(d)
	if !strings.Contains(strings.ToLower(d.ContentID), strings.ToLower(r.Select.ContentID)) {
		return nil, false
	}
	if r.Select.Affected && !item.Partial {
		return nil, false
	}
	texts := Searchable(item.ID, item.Contexts)
	for i := range texts {
		texts[i].Partial = item.Partial
	}
	if r.Searching {
		if d.Match, selected = r.search.Match(texts, &item.Props, r.Want.Has(document.WithContext)); !selected {
			return nil, false
		}
	}
	switch {
	case r.Want.Has(document.WithText | document.WithWords):
		d.Texts = withWords(texts, d.Offset)
	case r.Want.Has(document.WithText):
		d.Texts = slices.Values(texts[1:])
	}
	return d, true
}

// report tells of the damage to a file's gzip stream and its XML. A check applies the rules of FIXML too.
func (r *fixmlRun) report(result file.Result) {
	if r.Checked != nil {
		r.Checked(result)
		return
	}
	tell := func(kind document.NoticeKind, text string) {
		r.Notice(document.Notice{Source: r.path, File: result.Path, Kind: kind, Text: text})
	}
	for _, p := range result.Parameters {
		if p.Inferred {
			tell(document.Inference, fmt.Sprintf("%s: %s (%s)", p.Name, p.Value, p.Source))
		}
	}
	for _, n := range result.Notices() {
		if n.Kind == document.Damage { // it may hide a document or a match, or let one through a NOT
			n.Kind = document.Lost
		}
		tell(n.Kind, n.Text)
	}
}
