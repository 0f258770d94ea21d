package decode

import (
	"context"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
)

// CheckOptions say how to check.
type CheckOptions struct {
	// Quick keeps to signatures and checksums.
	Quick bool
	// Whole makes Check read all of each container, to verify the checksums over
	// what it would not read otherwise.
	Whole bool
	// Workers is the number of cores to use on one file; zero means all. It does
	// not change the result.
	Workers int
	// Found, if set, is told each finding as it is made, from one goroutine at a
	// time. The result holds them all again.
	Found func(annotate.Finding)
	// Skipped, if set, is told each link to a folder that Check does not follow.
	Skipped func(path string, why error)
	// Carve makes Check report on the content indexes that no file owns, too.
	Carve bool
	// Notice, if set, is told what Check leaves out that might hold an index or FIXML.
	Notice func(Notice)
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
	// Companion says that the file only accompanies another, as a hash does.
	Companion bool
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
	Lost    int64 // an estimate, which may be far off if Unknown is set
	Gaps    int64 // lost stretches; Losses holds the first 100
	Losses  []Loss
	// Unknown says that nothing outside the damage tells how many records are lost.
	Unknown bool
}

// Share estimates the part of the records that can still be read, from 0 to 1.
// It is only a guess if Unknown is set.
func (s *Survival) Share() float64 {
	share, _ := (&format.Survival{Records: s.Records, Partial: s.Partial, Lost: s.Lost}).Share()
	return share
}

// A Loss is the Span of an index that holds no readable record, with the keys After and
// Before which it lies and its likely Cause, such as "a torn write". The keys are empty at
// the ends of the file, and equal if only some documents of that key are lost.
type Loss = format.Loss

// Notices tells of the errors that a check has found, of the bytes that a container does
// not vouch for, and of Err.
func (r Result) Notices() []Notice {
	in := file.Result{Path: r.Path, Missing: r.Missing, Findings: r.Findings, Errors: r.Errors, Err: r.Err}
	return in.Notices()
}

// Check verifies the file on its own. Rules between files are Catalog.Check's.
func (f *File) Check(ctx context.Context, o CheckOptions) Result {
	return newResult(f.file.Check(ctx, file.CheckOptions(o)))
}

// CheckContainer verifies only the checksums that an archive or a disk image has over
// the file. Check includes that. Bytes that fail are still read, some as zeros.
func (f *File) CheckContainer(ctx context.Context) Result {
	return newResult(f.file.CheckContainer(ctx))
}

func newResult(r file.Result) Result {
	result := Result{
		Path:       r.Path,
		Missing:    r.Missing,
		Parameters: each(r.Parameters, newParameter),
		Findings:   r.Findings,
		Errors:     r.Errors,
		Warnings:   r.Warnings,
		Omitted:    r.Omitted,
		Ignored:    r.Ignored,
		Undecoded:  r.Undecoded,
		Companion:  r.Companion,
		Err:        r.Err,
	}
	if r.Format != nil {
		result.Format = r.Format.ID
	}
	if s := r.Survival; s != nil && r.Ignored == "" { // else nothing says what there should be
		_, told := s.Share()
		result.Survival = &Survival{
			Unknown: !told,
			Records: s.Records,
			Partial: s.Partial,
			Lost:    s.Lost,
			Gaps:    s.Gaps,
			Losses:  slices.Clone(s.Losses),
		}
	}
	return result
}

// each converts a list of internal values to public ones.
func each[From, To any](list []From, convert func(From) To) (converted []To) {
	for _, item := range list {
		converted = append(converted, convert(item))
	}
	return converted
}
