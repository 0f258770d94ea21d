package decode

import (
	"context"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/discover"
	"cifoscope/decode/internal/file"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
)

// ErrDeleted says that a deleted file of an NTFS volume cannot be read. That is no damage.
var ErrDeleted = evidence.ErrDeleted

// A Container is an archive, a disk image or a volume that a path leads through.
type Container struct {
	Path  string
	Title string // such as "GPT disk (E01)"
	// Findings are of the container's own structures, and have no span. What damage
	// does to a file in it is a finding of that file.
	Findings []annotate.Finding
	// Notes says in clauses what is not read or not verified.
	Notes []string
	// UnreadRecords counts the file records of a volume that could not be read.
	UnreadRecords int64
	// PassedOver counts the files in folders with none of a known format.
	PassedOver int
	// Facts is what an E01 image says of its case, and its stored and computed hashes.
	Facts []Fact
}

// A Fact is a Name and a Value.
type Fact = container.Fact

// Notices tells of what is wrong with the container's own structures.
func (c *Container) Notices() []Notice { return Result{Path: c.Path, Findings: c.Findings}.Notices() }

// newContainer describes a container. With whole it reads all of it.
func newContainer(ctx context.Context, c *discover.Container, whole bool) (*Container, Result) {
	problems := c.Problems
	var err error
	if whole {
		more, failure := c.Verify(ctx)
		problems = slices.Concat(problems, more)
		if failure != nil {
			err = fmt.Errorf("%s: %w", c.Path, failure)
		}
	}
	result, notes := file.OfContainer(c.Path, problems)
	result.Err = err
	public := &Container{Path: c.Path, Title: c.Title, Findings: result.Findings, Notes: notes, PassedOver: c.PassedOver, Facts: c.Facts()}
	for _, p := range problems {
		public.UnreadRecords += p.Count
	}
	switch {
	case c.HasHash() && !whole:
		public.Notes = append(public.Notes,
			"only the chunks that are read are verified, not the hash of the whole image (check --whole does that)")
	case c.HasHash() && err == nil && len(problems) == len(c.Problems):
		public.Notes = append(public.Notes, "every chunk is sound, and the whole image has the hash that it stores")
	}
	return public, newResult(result)
}

func containerReport(ctx context.Context, c *discover.Container, o CheckOptions) Report {
	public, result := newContainer(ctx, c, o.Whole)
	report := Report{Path: c.Path, Container: public, Files: []Result{result}}
	for _, f := range result.Findings {
		report.Severity = max(report.Severity, f.Rule.Severity)
	}
	return report
}
