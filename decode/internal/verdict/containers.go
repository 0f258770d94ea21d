package verdict

import (
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/file"
	"cifoscope/internal/words"
)

// sayDeleted is the verdict on a folder of deleted files.
func (v *verdict) sayDeleted() {
	switch {
	case v.inventory.Folder.IsCarved():
		v.say("Carved finds are read each on its own, and nothing about them counts as damage.")
	case v.inventory.IsLoose():
		v.say("Deleted files are read each on its own, and nothing about them counts as damage.")
	default:
		v.say("This is a deleted catalog. Its index table, content indexes and document sets are intact and agree, so it is read as one.")
	}
	known := slices.DeleteFunc(slices.Clone(v.files), func(r file.Result) bool { return r.Format == detect.Unknown })
	if !v.inventory.IsLoose() {
		known = slices.DeleteFunc(known, func(r file.Result) bool { return r.Findings == nil && r.Err == nil })
	}
	for i := range known[:min(len(known), mostDescribed)] {
		v.say("%s: %s.", known[i].Name, conditionOf(&known[i]))
	}
	if more := len(known) - mostDescribed; more > 0 {
		v.say("There %s %s.", words.IsOrAre(more), words.Count(more, "more such file"))
	}
	if len(v.unknown) > 0 {
		v.say("%s %s of no known format, and not checked.", words.List(v.unknown, "and"), words.IsOrAre(len(v.unknown)))
	}
	v.sayContainers()
	if v.quick {
		v.say("Only signatures and checksums were verified.")
	}
}

// conditionOf says what is left of a deleted file.
func conditionOf(r *file.Result) string {
	first := func(is func(*annotate.Rule) bool) int {
		return slices.IndexFunc(r.Findings, func(f annotate.Finding) bool { return is(f.Rule) })
	}
	var readable string
	if s := r.Survival; s != nil {
		readable = fmt.Sprintf("; %s can be read", words.Count(s.Records+s.Partial, "record"))
	}
	switch fault := first(file.IsContainerRule); {
	case r.Err != nil:
		return "it cannot be read"
	case fault >= 0:
		return r.Findings[fault].Message() + readable
	case first(func(rule *annotate.Rule) bool { return rule == catalog.Unvouched }) >= 0:
		return "it breaks rules of its format, as the notes tell" + readable
	case r.Undecoded:
		return "it is not decoded, or only in part"
	}
	return "nothing wrong was found in it" + readable
}

// sayContainers tells of the damage to the containers that hold a folder.
func (v *verdict) sayContainers() {
	for _, c := range v.inventory.Folder.Containers() {
		if r, _ := file.OfContainer(c.Path, c.Problems); len(r.Findings) > 0 {
			v.repeat("The container %s has %s of its own; the first: %s.", c.Path, words.Count(len(r.Findings), "finding"), r.Findings[0].Message())
		}
	}
	if slices.ContainsFunc(v.damaged, func(d damagedFile) bool {
		return slices.ContainsFunc(d.errors, func(f annotate.Finding) bool { return file.IsContainerRule(f.Rule) })
	}) {
		v.say("Some of the damage is the container's: the files may have been sound when they were collected.")
	}
}
