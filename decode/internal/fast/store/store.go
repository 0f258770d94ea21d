// Package store reads the documents of a tree of FIXML files, as FAST Search keeps them.
package store

import (
	"cmp"
	"context"
	"fmt"
	"regexp"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/discover"
	"cifoscope/decode/internal/fast/fixml"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
)

// A Reader is told what a tree holds. Each function that returns false ends the reading.
type Reader struct {
	WithText bool
	Forced   bool // a file that is named is FIXML, whatever it seems
	Document func(path string, d *fixml.Document) bool
	Checked  func(file.Result)
	Failed   func(error) bool
}

// worthOpening spares the other files of a whole disk.
var worthOpening = regexp.MustCompile(`(?i)xml|\.gz|^elem_`)

// Read reads a file, or the files in and below a folder, one at a time.
func (r Reader) Read(ctx context.Context, path string) {
	progress, done := annotate.ProgressOf(ctx), int64(0)
	ctx = annotate.WithProgress(ctx, nil)
	for at := range discover.Walk(ctx, path) {
		if at.Err != nil && !r.Failed(at.Err) {
			return
		}
		if at.Err != nil || at.Container != nil {
			continue
		}
		folder := format.NewFolder(ctx, at.Location)
		names := []string{folder.NameOf(at.Name)}
		if at.Name == "" {
			names = folder.Names()
		}
		for _, name := range names {
			if at.Name == "" && !worthOpening.MatchString(name) {
				continue
			}
			size, more, err := r.file(ctx, folder, name)
			if more && ctx.Err() != nil {
				break // the walk ends, and says why
			} else if !more || err != nil && !r.Failed(err) {
				return
			}
			done += size
			progress(done, 0)
		}
	}
}

func (r Reader) file(ctx context.Context, folder *format.Folder, name string) (size int64, more bool, err error) {
	defer folder.Hold()()
	in, release, err := folder.Take(ctx, name)
	if err != nil {
		return 0, true, err
	}
	defer release()
	if !r.Forced && detect.Detect(in).Format != fixml.Format {
		return 0, true, nil
	}
	result := file.Result{Name: name, Path: folder.PathOf(name), Format: fixml.Format}
	d, err := fixml.OpenDocuments(ctx, in)
	if err != nil {
		return 0, true, fmt.Errorf("%s: %w", result.Path, err)
	}
	if d.Close != nil {
		defer func() { _ = d.Close() }() // only read
	}
	src := *cmp.Or(d.Source, &in.Source)
	c, more := cursor.New(ctx, src, src.Whole()), true
	reliance, doubtful := catalog.RelianceOn(in), file.HasDoubtfulBytes(ctx, in)
	c.Log().Recast = func(f annotate.Finding) annotate.Finding { return reliance.Recast(ctx, f) }
	fixml.Documents(c, d, r.WithText, func(doc *fixml.Document) bool {
		if ctx.Err() != nil { // it may have been cut short by that
			return false
		}
		doc.Partial = doc.Partial || doubtful
		more = r.Document(result.Path, doc)
		return more
	})
	if err := cmp.Or(ctx.Err(), in.File.Changed(), c.Err(), file.FlagFaults(ctx, in, d, c.Log())); err != nil {
		return in.Size, more, fmt.Errorf("%s: %w", result.Path, err)
	} else if !more {
		return in.Size, false, nil
	}
	result.Add(c.Log())
	result.Parameters = d.Parameters()
	r.Checked(result)
	return in.Size, true, nil
}
