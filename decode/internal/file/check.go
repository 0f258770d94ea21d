package file

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/format"
)

// CheckOptions say how to check.
type CheckOptions struct {
	Quick   bool
	Whole   bool // this and the last three are for the caller that walks
	Workers int
	Found   func(annotate.Finding)
	Skipped func(path string, why error)
	Carve   bool
	Notice  func(document.Notice)
}

// A Result is what a check of one file has found. See decode.Result.
type Result struct {
	Name, Path                string
	Format                    *format.Format // nil if the file did not open
	Companion                 bool
	Missing, Undecoded        bool
	Parameters                []format.Parameter
	Findings                  []annotate.Finding
	Errors, Warnings, Omitted int
	Ignored                   string
	Survival                  *format.Survival
	Err                       error
}

// Add takes in the findings of a log, and keeps all in the order of the file.
func (r *Result) Add(log *cursor.Log) {
	for _, f := range log.Findings {
		f.File = r.Path
		r.Findings, r.Undecoded = append(r.Findings, f), r.Undecoded || slices.Contains(undecodedRules, f.Rule.ID)
	}
	r.Errors, r.Warnings, r.Omitted = r.Errors+log.Errors, r.Warnings+log.Warnings, r.Omitted+log.Omitted
	slices.SortStableFunc(r.Findings, func(a, b annotate.Finding) int { return cmp.Compare(a.Offset(), b.Offset()) })
}

// undecodedRules are those that say that a layout is not known.
var undecodedRules = []string{"storage.older-version", "storage.unknown-version", "index.not-decoded", "blob.not-decoded"}

// Check verifies the file on its own.
func (f *File) Check(ctx context.Context, o CheckOptions) Result {
	verifier, _ := f.Decoder.Index.(format.Verifier)
	return f.CheckWith(ctx, o, verifier)
}

// CheckWith lets the caller choose how an index is verified; nil means by Decode.
func (f *File) CheckWith(ctx context.Context, o CheckOptions, verifier format.Verifier) Result {
	c := cursor.New(ctx, f.Source, f.Source.Whole())
	log := c.Log()
	log.Recast = func(found annotate.Finding) annotate.Finding { return f.reliance.Recast(ctx, found) }
	if o.Found != nil {
		log.Notify = func(found annotate.Finding) {
			found.File = f.Path
			o.Found(found)
		}
	}
	f.Flag(c, f.Input)

	result := Result{Name: f.Input.Name, Path: f.Path, Format: f.Format, Companion: f.Companion, Ignored: f.Ignored()}
	decode := f.Decoder.Decode
	switch {
	case o.Quick && f.Decoder.Quick != nil:
		decode = f.Decoder.Quick
	case o.Quick:
		log.Keep = func(r *annotate.Rule) bool { return r.Quick }
	case verifier != nil:
		decode = func(c *cursor.Cursor) {
			result.Survival = new(verifier.Verify(c, cmp.Or(max(o.Workers, 0), runtime.GOMAXPROCS(0))))
		}
	}
	f.Format.Run(c, f.Decoder, decode)
	var unverified error
	if f.Format != detect.Unknown || f.Input.Size <= 1<<20 { // else it is not worth reading
		unverified = FlagFaults(ctx, f.Input, f.Decoder, log)
	}

	result.Add(log)
	result.Parameters = f.Parameters()
	if err := cmp.Or(ctx.Err(), f.Changed(), c.Err(), unverified); err != nil {
		result.Err, result.Survival = fmt.Errorf("%s: %w", f.Path, err), nil
	}
	return result
}

// Checked opens a file of a folder, has it checked and closes it.
func Checked(ctx context.Context, folder *format.Folder, name string, o Options, check func(*File) Result) Result {
	f, err := Open(ctx, folder, name, o)
	if err != nil {
		return Result{Name: name, Path: folder.PathOf(name), Err: err}
	}
	defer func() { _ = f.Close() }() // only read
	return check(f)
}

// CheckAndRead verifies a content index, and shows its text to stretches in the same pass.
func (f *File) CheckAndRead(ctx context.Context, workers int, stretches index.Stretches) Result {
	check := f.Decoder.Index.(*index.File).NewCheck(index.Hooks{Stretches: stretches})
	return f.CheckWith(ctx, CheckOptions{Workers: workers}, check)
}
