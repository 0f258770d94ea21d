package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/facts"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows"
)

// A Catalog is the content indexes of one folder, one such index, or a database of Windows Search.
type Catalog struct {
	Path   string
	Folder *format.Folder // that Path names, if it is at hand

	Only  string   // the file in that folder that Path names, if any
	Finds []string // if set, the only indexes of the folder that are meant

	factsBudget int // for tests
}

// A catalogRun is one reading of a catalog.
type catalogRun struct {
	*component.Plan
	request   Request
	wantsText bool // and not only needs it
	yield     func(*document.Doc, error) bool
	facts     facts.Reader

	documents       int // yielded so far
	read, undecoded int // components so far, and those of them whose postings are not understood
	stopped         bool
}

// Docs implements Source. The documents come in the order of component and id.
func (s *Catalog) Docs(ctx context.Context, r Request) iter.Seq2[*document.Doc, error] {
	return func(yield func(*document.Doc, error) bool) {
		folder, only, err := s.Locate(ctx)
		if err == nil && r.Select.ContentID != "" {
			err = fmt.Errorf("%s: %w: --contentid selects only among FIXML", s.Path, r.ErrNothing())
		}
		if err != nil {
			yield(nil, err)
			return
		}
		defer folder.Hold()()
		if db := windows.Of(ctx, folder); db != nil {
			readDatabase(ctx, db, folder, r, yield)
			return
		}
		progress := annotate.ProgressOf(ctx)
		ctx := annotate.WithProgress(ctx, nil)
		r.Finds = s.Finds
		wantsText := r.Want.Has(document.WithText)
		if r.Select.Affected {
			r.Want |= document.WithText | document.WithFacts // which alone name those that have lost all
		}
		plan, err := component.NewPlan(ctx, folder, only, s.Path, r.Request, progress)
		run := &catalogRun{Plan: plan, request: r, wantsText: wantsText, yield: yield, facts: facts.Reader{Budget: s.factsBudget}}
		errs := []error{err}
		if err == nil {
			errs = run.components(ctx)
		}
		for _, err := range withFailures(folder, errs) {
			if run.stopped || !yield(nil, err) {
				return
			}
		}
	}
}

// Locate returns the folder and, if the source is one index in it, the name of that.
func (s *Catalog) Locate(ctx context.Context) (folder *format.Folder, only string, err error) {
	folder, only = s.Folder, s.Only
	if folder == nil {
		folder, only, err = file.Locate(ctx, s.Path)
	}
	if err == nil && only == "" {
		_, err = folder.Folders()
	}
	return folder, only, err
}

// withFailures puts before some errors why other files could not be opened.
func withFailures(folder *format.Folder, errs []error) []error {
	others := slices.DeleteFunc(format.Errors(folder.Failures()), func(failure error) bool {
		return slices.ContainsFunc(errs, func(err error) bool { return strings.Contains(err.Error(), failure.Error()) })
	})
	return append(others, errs...)
}

func (r *catalogRun) components(ctx context.Context) (errs []error) {
	for _, m := range r.Chosen {
		if r.stopped || r.isFull() || ctx.Err() != nil {
			break
		}
		if err := r.component(ctx, m); errors.Is(err, component.ErrUndecoded) {
			r.undecoded++
		} else if err != nil {
			errs = append(errs, err)
		}
		r.Meter.Next()
	}
	if !r.stopped {
		r.CheckContainer(ctx)
	}
	switch {
	case r.read > 0 && r.undecoded == r.read:
		return append(errs, fmt.Errorf("%s: %w: %w", r.Path, r.ErrNothing(), component.ErrUndecoded))
	case r.read == 0 && errs == nil && !r.Skipped:
		return []error{fmt.Errorf("%s: %w", r.Path, r.ErrNothing())}
	}
	return errs
}

func (r *catalogRun) isFull() bool { return r.Page.Limit > 0 && r.documents == r.Page.Limit }

func (r *catalogRun) component(ctx context.Context, m *catalog.Component) error {
	c, err := r.Open(ctx, m)
	if err != nil {
		return err
	}
	defer c.Close()
	merged := r.merge(ctx, c)
	defer merged.stop() // even if yield panics
	take := func(d *document.Doc) bool {
		r.request.join(d)
		if r.selects(d) {
			r.documents++
			r.stopped = !r.yield(d, nil)
		}
		return !r.stopped && !r.isFull() && ctx.Err() == nil
	}
	if r.Searching {
		err = merged.search(ctx, &r.request, take)
	} else {
		err = merged.list(ctx, take)
	}
	merged.stop()
	if merged.wasRead {
		r.read++
	}
	if undecided := c.Undecided(); r.Select.DeletedOnly && undecided != "" && !r.stopped {
		r.Tell(document.NotSearched, "", undecided)
	}
	return cmp.Or(err, merged.err())
}

// selects applies what the streams of a component have not applied themselves.
func (r *catalogRun) selects(d *document.Doc) bool {
	if r.Select.DeletedOnly && d.State != document.Deleted {
		if r.Searching && d.State == document.Replaced {
			*r.request.replaced++
		}
		return false
	}
	return !r.Select.Affected || isAffected(d, r.wantsText)
}

// isAffected reads a document's texts, and keeps them if they are wanted.
func isAffected(d *document.Doc, wantsText bool) bool {
	var kept []document.Text
	for t := range d.Texts {
		d.MissingWords += int64(t.Missing)
		if wantsText {
			t.Words = slices.Clone(t.Words)
			kept = append(kept, t)
		}
	}
	d.Texts = slices.Values(kept)
	if !wantsText {
		d.Texts = nil
		d.Has &^= document.WithText
	}
	if d.TextLost {
		for _, length := range d.Lengths {
			d.MissingWords += int64(length.Tokens)
		}
	}
	return d.MissingWords > 0 || d.TextLost
}
