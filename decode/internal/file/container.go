package file

import (
	"context"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// ContainerRules lists the rules of archives and disk images.
var ContainerRules = &cursor.Declarations{Title: "Archives and disk images"}

func containerRule(id string, severity annotate.Severity, meaning string) *annotate.Rule {
	return ContainerRules.Rule(annotate.Rule{ID: "container." + id, Severity: severity, Quick: true, Meaning: meaning, Message: "{detail}"})
}

var (
	lostBytes = containerRule("lost-bytes", annotate.Error,
		"The container does not hold these bytes of the file, or they fail its checksum. Zeros are read in their place. The "+
			"original file may have been sound.")
	suspectBytes = containerRule("suspect-bytes", annotate.Error,
		"These bytes fail a checksum of the container that does not tell which of them are wrong. They are read as they are. "+
			"The original file may have been sound.")
	unverifiedBytes = containerRule("unverified-bytes", annotate.Warning,
		"What would vouch for these bytes is missing from the container. They are read as they are.")
	reusedClusters = containerRule("reused-clusters", annotate.Note,
		"Clusters of a deleted file now belong to a live one. Zeros are read in their place, so that the live file's bytes "+
			"are not taken for the deleted one's.")
	deletedBytes = containerRule("deleted-bytes", annotate.Note,
		"Bytes of a deleted file are lost or in doubt, as when another deleted file had the same clusters. Nothing relies on "+
			"a deleted file, so this is no damage.")
	damagedContainer = containerRule("damaged", annotate.Error,
		"A structure of the archive or image fails its checksum, or is broken or missing. What it affects in a file that is "+
			"read is a finding of that file too.")
	unreadRecords = containerRule("unread-records", annotate.Warning,
		"Records of an NTFS file table are torn, damaged or missing. Their files are not listed.")
)

// CheckContainer verifies only what the file's container has over it.
func (f *File) CheckContainer(ctx context.Context) Result {
	var log cursor.Log
	result := Result{Name: f.Input.Name, Path: f.Path, Format: f.Format}
	if err := FlagFaults(ctx, f.Input, f.Decoder, &log); err != nil {
		result.Err = fmt.Errorf("%s: %w", f.Path, err)
	}
	result.Add(&log)
	return result
}

// Faults is CheckContainer for a file that no decoder has opened.
func Faults(ctx context.Context, in *format.Input) Result {
	f := &File{Path: in.Folder.PathOf(in.Name), Input: in, Decoder: &format.Decoder{}}
	f.Format = detect.Unknown
	return f.CheckContainer(ctx)
}

// FlagFaults reports what a file's container does not vouch for.
func FlagFaults(ctx context.Context, in *format.Input, d *format.Decoder, log *cursor.Log) error {
	if in.File == nil {
		return nil
	}
	faults, err := evidence.Faults(ctx, in.File)
	for _, fault := range faults {
		what := words.Count(fault.Length, "byte")
		isTransformed := d.Transform != "" && d.Source != nil // spans are not of the stored bytes
		if isTransformed {
			what = fmt.Sprintf("%s at offset %d of the stored file", what, fault.Offset)
		}
		found := ofFault(fault, what)
		if isTransformed {
			found.Span = d.Source.Whole()
		}
		if fault.Kind != container.Reused && in.Folder.IsDeleted() {
			found.Rule = deletedBytes
		}
		log.Add(found)
	}
	return err
}

// OfFault returns the finding on some bytes of a live file.
func OfFault(fault evidence.Fault) annotate.Finding {
	return ofFault(fault, words.Count(fault.Length, "byte"))
}

func ofFault(fault evidence.Fault, what string) annotate.Finding {
	found := annotate.Finding{Rule: suspectBytes, Span: annotate.Bytes(fault.Offset, fault.Length)}
	found.Detail = fmt.Sprintf("%s %s in doubt: %s", what, words.IsOrAre(fault.Length), fault.Reason)
	switch fault.Kind {
	case container.Lost, container.Reused:
		found.Rule, found.Detail = lostBytes, fmt.Sprintf("%s %s lost, and read as zeros: %s", what, words.IsOrAre(fault.Length), fault.Reason)
	case container.Cut:
		found.Rule, found.Detail = lostBytes, fault.Reason
	case container.Unverified:
		found.Rule = unverifiedBytes
	case container.Mended:
		found.Rule, found.Detail = damagedContainer, fault.Reason
	case container.Suspect:
	}
	if fault.Kind == container.Reused {
		found.Rule = reusedClusters
	}
	return found
}

// HasDoubtfulBytes reports whether some bytes that were read may be wrong, with no
// telling which.
func HasDoubtfulBytes(ctx context.Context, in *format.Input) bool {
	faults, _ := evidence.Faults(ctx, in.File) // its check meets the error again
	return slices.ContainsFunc(faults, func(f evidence.Fault) bool { return f.Kind == container.Suspect || f.Kind == container.Unverified })
}

// OfContainer makes a result of a container's problems, and notes of those that
// are no damage.
func OfContainer(path string, problems []container.Problem) (r Result, notes []string) {
	var log cursor.Log
	for _, p := range problems {
		switch p.Kind {
		case container.Damaged:
			log.Add(annotate.Finding{Rule: damagedContainer, Detail: p.Message})
		case container.UnreadRecords:
			log.Add(annotate.Finding{Rule: unreadRecords, Detail: p.Message})
		case container.NotRead, container.NotVerified, container.Unopened:
			notes = append(notes, p.Message)
		}
	}
	r.Path = path
	r.Add(&log)
	return r, notes
}

// IsContainerRule reports whether a rule is one of ContainerRules.
func IsContainerRule(r *annotate.Rule) bool { return slices.Contains(ContainerRules.Rules, r) }
