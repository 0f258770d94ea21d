package decode

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// CheckOptions say how to check.
type CheckOptions struct {
	// Quick keeps to signatures and checksums.
	Quick bool
	// Workers is the number of cores to use on one file; zero means all. It does
	// not change the result.
	Workers int
	// Found, if set, hears each finding as it is made, from one goroutine at a
	// time. The result holds them all again.
	Found func(annotate.Finding)
}

// A Result is what a check of one file has found.
type Result struct {
	Path   string
	Format string // the id
	// Missing says that the file is not there. Its findings have no span, and
	// their Other is the file that calls for it.
	Missing bool
	// Parameters are those that the file was read with.
	Parameters []Parameter
	// Findings are in the order of the file. There are at most 100 for a rule;
	// Omitted counts the rest, which Errors and Warnings include.
	Findings                  []annotate.Finding
	Errors, Warnings, Omitted int
	// Ignored is what File.Ignored says.
	Ignored string
	// Undecoded says that the file's records are in a layout that is not known, so
	// that finding no error does not show it to be sound.
	Undecoded bool
	// Survival is set after a full check of an index that is not ignored.
	Survival *Survival
	// Err says why the check could not finish. That is not damage; the findings
	// up to there hold.
	Err error
}

// Survival says how much of an index can be read.
type Survival struct {
	Records int64 // read whole and in no doubt
	Partial int64 // read, but their key or postings are in doubt
	Lost    int64 // an estimate, from the size of the gaps and the records around them
	Gaps    int64 // lost stretches; Losses holds the first 100
	Losses  []Loss
}

// Share estimates the part of the records that can still be read, from 0 to 1.
func (s *Survival) Share() float64 {
	return float64(s.Records+s.Partial) / float64(max(s.Records+s.Partial+s.Lost, 1))
}

// A Loss is a stretch of an index that holds no readable record.
type Loss struct {
	Span annotate.Span
	// After and Before describe the keys on both sides of it. They are empty at
	// the ends of the file, and equal if only some documents of that key are lost.
	After, Before string
	Cause         string // the likely one, such as "a torn write"
}

// Keys words the range of keys that is lost.
func (l Loss) Keys() string { return format.Loss(l).Keys() }

// undecodedRules are those that say that a layout is not known.
var undecodedRules = []string{"storage.older-version", "storage.unknown-version", "index.not-decoded"}

// Check verifies the file on its own. Rules between files are Catalog.Check's.
func (f *File) Check(ctx context.Context, o CheckOptions) Result {
	verifier, _ := f.decoder.Index.(format.Verifier)
	return f.check(ctx, o, verifier)
}

// check lets the caller choose how an index is verified; nil means by Decode.
func (f *File) check(ctx context.Context, o CheckOptions, verifier format.Verifier) Result {
	c := cursor.New(ctx, f.src, f.src.Whole())
	log := c.Log()
	log.Recast = func(found annotate.Finding) annotate.Finding { return f.reliance.Recast(ctx, found) }
	if o.Found != nil {
		log.Notify = func(found annotate.Finding) {
			found.File = f.path
			o.Found(found)
		}
	}
	f.flagDetection(c)

	result := Result{Path: f.path, Format: f.format.ID}
	decode := f.decoder.Decode
	switch {
	case o.Quick && f.decoder.Quick != nil:
		decode = f.decoder.Quick
	case o.Quick:
		log.Keep = func(r *annotate.Rule) bool { return r.Quick }
	case verifier != nil:
		decode = func(c *cursor.Cursor) {
			result.Survival = newSurvival(verifier.Verify(c, cmp.Or(max(o.Workers, 0), runtime.GOMAXPROCS(0))))
		}
	}
	f.format.Run(c, f.decoder, decode)

	result.Findings, result.Errors, result.Warnings, result.Omitted = log.Findings, log.Errors, log.Warnings, log.Omitted
	result.Parameters = f.Parameters()
	if result.Ignored = f.Ignored(); result.Ignored != "" {
		result.Survival = nil // nothing says what there should be
	}
	for i := range result.Findings {
		result.Findings[i].File = f.path
		result.Undecoded = result.Undecoded || slices.Contains(undecodedRules, result.Findings[i].Rule.ID)
	}
	slices.SortStableFunc(result.Findings, func(a, b annotate.Finding) int { return cmp.Compare(a.Offset(), b.Offset()) })
	if err := cmp.Or(ctx.Err(), f.Changed(), c.Err()); err != nil {
		result.Err, result.Survival = fmt.Errorf("%s: %w", f.path, err), nil
	}
	return result
}

func (f *File) flagDetection(c *cursor.Cursor) {
	d, start := f.detection, annotate.Bytes(0, min(f.src.Size, 1))
	switch {
	case f.format == unknown:
		c.Report(annotate.Finding{Rule: unrecognised, Span: start, Detail: strings.Join(d.Evidence, "; ")})
	case d.Named != "":
		detail := fmt.Sprintf("the bytes are those of the format %q, but the name is that of %q", f.format.Title, formatByID(d.Named).Title)
		c.Report(annotate.Finding{Rule: misnamed, Span: start, Detail: detail})
	}
}

func newSurvival(s format.Survival) *Survival {
	survival := &Survival{Records: s.Records, Partial: s.Partial, Lost: s.Lost, Gaps: s.Gaps}
	for _, loss := range s.Losses {
		survival.Losses = append(survival.Losses, Loss(loss))
	}
	return survival
}
