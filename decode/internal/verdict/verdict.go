// Package verdict puts the results of a check into words: what is damaged, what
// survives, and what the check cannot see.
package verdict

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/extension"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// mostDescribed is how many damaged files a verdict tells of.
const mostDescribed = 10

type verdict struct {
	files     []file.Result
	inventory *catalog.Inventory // nil for a file alone
	quick     bool

	prospect *Prospect

	sentences, summary []string
	severity           annotate.Severity

	damaged             []damagedFile
	warned              []annotate.Finding // the first warning of each file
	warnings            int
	unreadable, unknown []string
	undecoded           []string
	// unvouched names the files that would be damaged if anything relied on them,
	// by the reason; that is empty where only a part of a file is meant.
	unvouched map[string][]string
}

// A Verdict is the results of a check in words.
type Verdict struct {
	// Sentences starts with a headline. Summary is the same without what the findings say.
	Sentences, Summary []string
	Outlook            string
	Advice             []string
	Severity           annotate.Severity // of the worst error or warning
}

// Of words the results of a folder, or of a file alone if inventory is nil. The prospect
// is nil unless a folder has had a full check, and errors.
func Of(ctx context.Context, files []file.Result, inventory *catalog.Inventory, quick bool, prospect *Prospect) Verdict {
	if inventory != nil {
		files = slices.DeleteFunc(slices.Clone(files), func(r file.Result) bool { return r.Companion })
	}
	v := &verdict{files: files, inventory: inventory, quick: quick, prospect: prospect, unvouched: map[string][]string{}}
	v.gather()
	if inventory != nil && inventory.Folder.IsDeleted() {
		v.sayDeleted()
		return Verdict{Sentences: v.sentences, Summary: v.summary, Outlook: Unknown, Severity: v.severity}
	}
	if prospect != nil && len(v.damaged) > 0 {
		v.say("%s", v.consequence())
		v.repeat("%s", v.headline())
	} else {
		v.say("%s", v.headline())
	}
	for _, d := range v.damaged[:min(len(v.damaged), mostDescribed)] {
		v.describe(d)
	}
	if more := len(v.damaged) - mostDescribed; more > 0 {
		v.repeat("The findings name %s.", words.Count(more, "more damaged file"))
	}
	v.sayRest()
	if inventory != nil {
		v.sayArrival(ctx)
		v.sayContainers()
	}
	v.sayLimits()
	return Verdict{v.sentences, v.summary, v.outlook(), v.advice(), v.severity}
}

func (v *verdict) say(format string, args ...any) {
	v.repeat(format, args...)
	v.summary = append(v.summary, fmt.Sprintf(format, args...))
}

// repeat says what the findings have said.
func (v *verdict) repeat(format string, args ...any) {
	v.sentences = append(v.sentences, fmt.Sprintf(format, args...))
}

// sum adds to the summary what follows from a file's findings, if anything. That starts with a space.
func (v *verdict) sum(name, consequences string) {
	switch {
	case consequences == "":
	case v.inventory == nil:
		v.summary = append(v.summary, consequences[1:])
	default:
		v.summary = append(v.summary, name+":"+consequences)
	}
}

func (v *verdict) isCatalog() bool { return v.inventory != nil && v.inventory.IsCatalog() }

func (v *verdict) gather() {
	for i := range v.files {
		r := &v.files[i]
		name := r.Name
		switch {
		case r.Err != nil:
			v.unreadable = append(v.unreadable, name)
		case r.Format == detect.Unknown:
			v.unknown = append(v.unknown, name)
		case r.Undecoded:
			v.undecoded = append(v.undecoded, name)
		}
		if slices.ContainsFunc(r.Findings, func(f annotate.Finding) bool { return f.Rule == catalog.Unvouched }) {
			v.unvouched[r.Ignored] = append(v.unvouched[r.Ignored], name)
		}
		v.warnings += r.Warnings
		if first := slices.IndexFunc(r.Findings, func(f annotate.Finding) bool { return f.Rule.Severity == annotate.Warning }); first >= 0 {
			v.warned, v.severity = append(v.warned, r.Findings[first]), max(v.severity, annotate.Warning)
		}
		if r.Errors > 0 {
			v.damaged, v.severity = append(v.damaged, v.damageOf(r)), annotate.Error
		}
	}
	slices.SortStableFunc(v.damaged, func(a, b damagedFile) int { return cmp.Compare(a.rank, b.rank) })
}

func (v *verdict) headline() string {
	subject := "the file"
	switch {
	case v.isCatalog():
		subject = "the catalog"
	case len(v.unknown) > 0:
		subject = "the " + words.Count(len(v.files)-len(v.unknown), "file") + " of a known format"
	case len(v.files) > 1:
		subject = "the " + words.Count(len(v.files), "file")
	}
	if len(v.undecoded) > 0 {
		subject = "what is decoded of " + subject
	}
	var parts []string
	named := map[string]bool{}
	for _, d := range v.damaged {
		if part := cmp.Or(d.part, d.name); !d.spare && !named[part] {
			parts, named[part] = append(parts, part), true
		}
	}
	switch {
	case len(v.damaged) > 0 && v.inventory == nil:
		return "The file is damaged."
	case len(parts) > 0 && v.isCatalog():
		return fmt.Sprintf("The catalog is damaged: there are errors in %s.", words.List(parts, "and"))
	case len(parts) > 0:
		return fmt.Sprintf("%s of %s %s damaged.", words.Number(len(v.damaged)), words.Count(len(v.files), "file"), words.IsOrAre(len(v.damaged)))
	case len(v.damaged) > 0:
		return "Only files that the catalog does not use are damaged."
	case len(v.files) == 0:
		return "There is no file to check."
	case len(v.unreadable)+len(v.unknown) == len(v.files) && v.inventory != nil: // a database or a folder in it has its own verdict
		return "Nothing could be checked of these files."
	case len(v.unreadable)+len(v.unknown) == len(v.files):
		return "Nothing could be checked."
	case v.inventory == nil && v.files[0].Ignored == catalog.DeletedFile:
		return "This is a deleted file: " + conditionOf(&v.files[0]) + "."
	case v.inventory == nil && v.files[0].Ignored == catalog.CarvedFind:
		return "This is a carved find: " + conditionOf(&v.files[0]) + "."
	case v.inventory == nil && len(v.unvouched[v.files[0].Ignored]) > 0 && v.files[0].Ignored != "":
		return "The file breaks rules of its format, but its catalog does not rely on it."
	case v.inventory == nil && len(v.undecoded) > 0:
		return "The file is not decoded, or only in part, so it cannot be called sound; no damage was found in what could be checked."
	case len(v.unreadable) > 0:
		return v.noDamageIn("what could be read of "+subject) + "."
	case v.warnings > 0:
		return fmt.Sprintf("%s, but there %s %s.", v.noDamageIn(subject), words.IsOrAre(v.warnings), words.Count(v.warnings, "warning"))
	}
	return v.noDamageIn(subject) + "."
}

func (v *verdict) noDamageIn(what string) string {
	if v.quick {
		return "The quick check found no damage in " + what
	}
	return "No damage was found in " + what
}

// sayRest tells of what is not damaged, or not known to be.
func (v *verdict) sayRest() {
	if v.isCatalog() && len(v.damaged) > 0 {
		var spared []string
		for _, m := range v.inventory.Components {
			part := m.String()
			unread := slices.ContainsFunc(v.unreadable, func(name string) bool { return strings.HasPrefix(strings.ToUpper(name), m.Name()) })
			damaged := slices.ContainsFunc(v.damaged, func(d damagedFile) bool { return d.part == part })
			if (m.Role == catalog.Master || m.Role == catalog.Shadow) && !unread && !damaged {
				spared = append(spared, part)
			}
		}
		if len(spared) > 0 {
			v.say("%s.", v.noDamageIn(words.List(spared, "or")))
		}
	}
	told := v.warned[:min(len(v.warned), words.MostListed)]
	for _, f := range told {
		subject := "Warning on " + filepath.Base(f.File)
		if catalog.IsAbsence(f) {
			subject = "Warning"
		}
		other := v.otherCause(filepath.Base(f.File), f)
		v.repeat("%s: %s.%s", subject, f.Message(), other)
		v.sum(filepath.Base(f.File), other)
	}
	if more := v.warnings - len(told); more > 0 {
		v.repeat("The findings hold %s.", words.Count(more, "more warning"))
	}
	if v.inventory != nil {
		for _, merge := range v.inventory.Merges() {
			v.say("%s", merge)
		}
	}
	for _, why := range slices.Sorted(maps.Keys(v.unvouched)) {
		v.say("What the notes tell of %s is not counted as damage: %s.",
			words.List(v.unvouched[why], "and"), cmp.Or(why, "it lies after the last whole key"))
	}
	if len(v.unreadable) > 0 {
		v.say("%s could not be read to the end. That is no sign of damage, but the rest is not checked.", words.List(v.unreadable, "and"))
	}
	if v.inventory != nil && len(v.inventory.AbsentIndexes) > 0 {
		v.say("Other files tell of %s, which %s not here: lost, or of another time.",
			words.List(v.inventory.AbsentIndexes, "and"), words.IsOrAre(len(v.inventory.AbsentIndexes)))
	}
	if len(v.undecoded) > 0 && v.inventory != nil {
		v.say("The records of %s are not decoded, so they are not known to be sound.", words.List(v.undecoded, "and"))
	}
	if len(v.unknown) > 0 {
		v.say("%s %s of no known format, and not checked.", words.List(v.unknown, "and"), words.IsOrAre(len(v.unknown)))
	}
}

// sayArrival tells what a collector has done to a folder's files.
func (v *verdict) sayArrival(ctx context.Context) {
	for _, note := range v.inventory.Notes(ctx) {
		v.say("%s", note)
	}
	padded := 0
	for _, r := range v.files {
		if slices.ContainsFunc(r.Findings, func(f annotate.Finding) bool { return f.Rule == cursor.Padded }) {
			padded++
		}
	}
	if padded > 0 {
		v.say("%s %s padded with zeros to whole clusters, which loses nothing.", words.Count(padded, "file"), words.IsOrAre(padded))
	}
}

// sayLimits tells what the check cannot see.
func (v *verdict) sayLimits() {
	has := func(formats ...*format.Format) bool {
		return slices.ContainsFunc(v.files, func(r file.Result) bool { return slices.Contains(formats, r.Format) })
	}
	if len(v.unreadable)+len(v.unknown) == len(v.files) {
		return
	}
	switch {
	case v.inventory != nil && v.inventory.Server:
		v.say("No specification describes the files of %s: their layouts are worked out from one real catalog. Files may be "+
			"from different times, so a disagreement between two is only a warning.", v.inventory.Older)
	case v.inventory != nil && v.inventory.Older != "":
		v.say("This catalog is of %s, which MS-CIFO does not describe: only what carries over is checked, and no rule between files.",
			v.inventory.Older)
	case v.inventory != nil && !v.isCatalog():
		v.say("This folder is no catalog, so each file is judged on its own.")
	}
	switch {
	case v.quick:
		v.say("Only signatures and checksums were verified. Index pages have no checksum, so damage between their signatures goes unnoticed.")
	case has(index.Content, index.Scope, index.ClickDistance, index.Older, extension.Format):
		v.say("Index pages have no checksum, so a flipped bit that leaves a record well-formed goes unnoticed.")
	case has(directory.Format, docset.Format, docset.BitmapFormat, storage.HeaderFormat, storage.MergeLogFormat, storage.FreshLogFormat):
		v.say("Directories, document sets, storage headers and logs have no checksum, so a flipped bit that leaves " +
			"them well-formed goes unnoticed.")
	}
}
