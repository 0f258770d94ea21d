package decode

import (
	"cmp"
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
	"cifoscope/internal/words"
)

// A verdict names at most so many files, and so many items of any list.
const mostHurts, mostNamed = 10, 4

// A verdict words a report.
type verdict struct {
	*Report
	survey *catalog.Catalog // nil for a file alone
	quick  bool

	hurts               []hurt
	warned              []annotate.Finding // the first warning of each file
	warnings            int
	unreadable, unknown []string
	undecoded           []string
	// unvouched names the files that would be damaged if anything relied on them,
	// by the reason; that is empty where only a part of a file is meant.
	unvouched map[string][]string
}

// conclude sets the report's Verdict and Severity.
func (r *Report) conclude(survey *catalog.Catalog, quick bool) {
	v := &verdict{Report: r, survey: survey, quick: quick, unvouched: map[string][]string{}}
	v.gather()
	v.say("%s", v.headline())
	for _, h := range v.hurts[:min(len(v.hurts), mostHurts)] {
		v.describe(h)
	}
	if more := len(v.hurts) - mostHurts; more > 0 {
		v.say("The findings name %s.", words.Count(more, "more damaged file"))
	}
	v.sayRest()
	v.sayLimits()
}

func (v *verdict) say(format string, args ...any) {
	v.Verdict = append(v.Verdict, fmt.Sprintf(format, args...))
}

func (v *verdict) isCatalog() bool {
	return v.Catalog != nil && (v.Catalog.Kind != "" || v.survey.Server)
}

func (v *verdict) gather() {
	for i := range v.Files {
		r := &v.Files[i]
		name := filepath.Base(r.Path)
		switch {
		case r.Err != nil:
			v.unreadable = append(v.unreadable, name)
		case r.Format == unknown.ID:
			v.unknown = append(v.unknown, name)
		case r.Undecoded:
			v.undecoded = append(v.undecoded, name)
		}
		if slices.ContainsFunc(r.Findings, func(f annotate.Finding) bool { return f.Rule == catalog.Unvouched }) {
			v.unvouched[r.Ignored] = append(v.unvouched[r.Ignored], name)
		}
		v.warnings += r.Warnings
		if first := slices.IndexFunc(r.Findings, func(f annotate.Finding) bool { return f.Rule.Severity == annotate.Warning }); first >= 0 {
			v.warned, v.Severity = append(v.warned, r.Findings[first]), max(v.Severity, annotate.Warning)
		}
		if r.Errors > 0 {
			v.hurts, v.Severity = append(v.hurts, v.hurtOf(r)), annotate.Error
		}
	}
	slices.SortStableFunc(v.hurts, func(a, b hurt) int { return cmp.Compare(a.rank, b.rank) })
}

func (v *verdict) headline() string {
	subject := "the file"
	switch {
	case v.isCatalog():
		subject = "the catalog"
	case len(v.unknown) > 0:
		subject = "the " + words.Count(len(v.Files)-len(v.unknown), "file") + " of a known format"
	case len(v.Files) > 1:
		subject = "the " + words.Count(len(v.Files), "file")
	}
	if len(v.undecoded) > 0 {
		subject = "what is decoded of " + subject
	}
	var parts []string
	named := map[string]bool{}
	for _, h := range v.hurts {
		if part := cmp.Or(h.part, h.name); !h.spare && !named[part] {
			parts, named[part] = append(parts, part), true
		}
	}
	switch {
	case len(v.hurts) > 0 && v.Catalog == nil:
		return "The file is damaged."
	case len(parts) > 0 && v.isCatalog():
		return fmt.Sprintf("The catalog is damaged: %s %s hurt.", words.List(parts, "and"), words.IsOrAre(len(parts)))
	case len(parts) > 0:
		return fmt.Sprintf("%s of %s %s damaged.", words.Number(len(v.hurts)), words.Count(len(v.Files), "file"), words.IsOrAre(len(v.hurts)))
	case len(v.hurts) > 0:
		return "Only files that the catalog does not use are damaged."
	case len(v.Files) == 0:
		return "There is no file to check."
	case len(v.unreadable)+len(v.unknown) == len(v.Files):
		return "Nothing could be checked."
	case v.Catalog == nil && len(v.unvouched[v.Files[0].Ignored]) > 0 && v.Files[0].Ignored != "":
		return "The file breaks rules of its format, but its catalog does not rely on it."
	case v.Catalog == nil && len(v.undecoded) > 0:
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

// sayRest tells of what is not hurt, or not known to be.
func (v *verdict) sayRest() {
	if v.isCatalog() && len(v.hurts) > 0 {
		var spared []string
		for _, m := range v.survey.Components {
			part := m.String()
			unread := slices.ContainsFunc(v.unreadable, func(name string) bool { return strings.HasPrefix(strings.ToUpper(name), m.Name()) })
			if (m.Role == catalog.Master || m.Role == catalog.Shadow) && !unread && !slices.ContainsFunc(v.hurts, func(h hurt) bool { return h.part == part }) {
				spared = append(spared, part)
			}
		}
		if len(spared) > 0 {
			v.say("%s.", v.noDamageIn(words.List(spared, "or")))
		}
	}
	told := v.warned[:min(len(v.warned), mostNamed)]
	for _, f := range told {
		subject := "Warning on " + filepath.Base(f.File)
		if catalog.IsAbsence(f) {
			subject = "Warning"
		}
		v.say("%s: %s.", subject, f.Message())
	}
	if more := v.warnings - len(told); more > 0 {
		v.say("The findings hold %s.", words.Count(more, "more warning"))
	}
	if v.Catalog != nil {
		v.Verdict = append(v.Verdict, v.Catalog.Merges...)
	}
	for _, why := range slices.Sorted(maps.Keys(v.unvouched)) {
		v.say("What the notes tell of %s is not counted as damage: %s.", words.List(v.unvouched[why], "and"), cmp.Or(why, "it lies after the last whole key"))
	}
	if len(v.unreadable) > 0 {
		v.say("%s could not be read to the end. That is no sign of damage, but the rest is not checked.", words.List(v.unreadable, "and"))
	}
	if v.survey != nil && len(v.survey.AbsentIndexes) > 0 {
		v.say("Other files tell of %s, which %s not here: lost, or of another time.", words.List(v.survey.AbsentIndexes, "and"), words.IsOrAre(len(v.survey.AbsentIndexes)))
	}
	if len(v.undecoded) > 0 && v.Catalog != nil {
		v.say("The records of %s are not decoded, so they are not known to be sound.", words.List(v.undecoded, "and"))
	}
	if len(v.unknown) > 0 {
		v.say("%s %s of no known format, and not checked.", words.List(v.unknown, "and"), words.IsOrAre(len(v.unknown)))
	}
}

// sayLimits tells what the check cannot see.
func (v *verdict) sayLimits() {
	has := func(ids ...string) bool {
		return slices.ContainsFunc(v.Files, func(r Result) bool { return slices.Contains(ids, r.Format) })
	}
	if len(v.unreadable)+len(v.unknown) == len(v.Files) {
		return
	}
	switch {
	case v.survey != nil && v.survey.Server:
		v.say("No specification describes the files of %s: their layouts are worked out from one real catalog. Files may be from different times, so a disagreement between two is only a warning.", v.survey.Older)
	case v.survey != nil && v.survey.Older != "":
		v.say("This catalog is of %s, which MS-CIFO does not describe: only what carries over is checked, and no rule between files.", v.survey.Older)
	case v.Catalog != nil && !v.isCatalog():
		v.say("This folder is no catalog, so each file is judged on its own.")
	}
	switch {
	case v.quick:
		v.say("Only signatures and checksums were verified. Index pages have no checksum, so damage between their signatures goes unnoticed.")
	case has(index.Content.ID, index.Scope.ID, index.ClickDistance.ID, index.Older.ID, extension.Format.ID):
		v.say("Index pages have no checksum, so a flipped bit that leaves a record well-formed goes unnoticed.")
	case has(directory.Format.ID, docset.Format.ID, docset.BitmapFormat.ID, storage.HeaderFormat.ID, storage.MergeLogFormat.ID, storage.FreshLogFormat.ID):
		v.say("Directories, document sets, storage headers and logs have no checksum, so a flipped bit that leaves them well-formed goes unnoticed.")
	}
}
