package verdict

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"cifoscope/annotate"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/audit"
	"cifoscope/internal/words"
)

var partNames = [audit.Parts]string{
	audit.Words:     "words",
	audit.Positions: "positions of words",
	audit.Items:     "names and dates in the property store",
	audit.States:    "the record of what is deleted",
	audit.Values:    "the index's own copies of names and dates",
}

func partsOf(lists *[audit.Parts][]string) string {
	var parts []string
	for part, generations := range lists {
		switch {
		case generations == nil:
		case generations[0] == "":
			parts = append(parts, partNames[part])
		default:
			parts = append(parts, fmt.Sprintf("%s (generation %s)", partNames[part], words.List(generations, "and")))
		}
	}
	return strings.Join(parts, "; ")
}

// OfDatabase words the check of a database of Windows Search, and returns a short line for each damaged file too.
func OfDatabase(db *windows.Database, o *audit.Outcome, quick bool) (_ Verdict, brief []string) {
	v := &verdict{files: slices.Clone(o.Results), quick: quick, unvouched: map[string][]string{}}
	for i := range v.files {
		v.files[i].Name = db.NameOf(v.files[i].Path)
	}
	v.gather()
	lost, undecoded := partsOf(&o.Lost), partsOf(&o.Undecoded)
	isAllSeen := len(v.unreadable)+len(v.undecoded) == 0 && db.Unread == nil && !quick
	outlook, advice := Unknown, []string(nil)
	switch {
	case lost != "":
		v.say("The database is damaged. Lost in part, or in doubt: %s.", lost)
		outlook = Loss
	case len(v.damaged) > 0:
		v.say("The database is damaged, and what that has cost cannot be told.")
	case !isAllSeen && !quick:
		v.say("No damage was found in what could be checked of the database.")
	case v.warnings > 0:
		v.say("%s, but there %s %s.", v.noDamageIn("the database"), words.IsOrAre(v.warnings), words.Count(v.warnings, "warning"))
	default:
		v.say("%s.", v.noDamageIn("the database"))
	}
	switch {
	case len(v.damaged) > 0:
		advice = append(advice,
			"For evidence, go on: find and docs read past the damage. To get Windows Search working, let it rebuild its index.")
	case isAllSeen:
		outlook, advice = Sound, []string{"Nothing needs to be done."}
	}
	for i, d := range v.damaged {
		brief = append(brief, d.name+": "+briefCause(d))
		if i < mostDescribed {
			v.repeat("%s: %s.", d.name, causeOf(d))
		}
	}
	if !quick {
		v.say("It has %s in its property store, and an index of %s.",
			words.Count(o.Items, "readable item"), words.Count(len(db.Generations), "generation"))
	}
	if undecoded != "" {
		v.say("Not decoded, and so not known to be sound: some %s.", undecoded)
		advice = append(advice, "Please report the notes on what is not decoded. They have no text of any document.")
	}
	v.sayDatabaseLimits(db, o)
	return Verdict{v.sentences, v.summary, outlook, advice, v.severity}, brief
}

func (v *verdict) sayDatabaseLimits(db *windows.Database, o *audit.Outcome) {
	if len(v.unreadable) > 0 {
		v.say("%s could not be read to the end. That is no sign of damage, but the rest is not checked.", words.List(v.unreadable, "and"))
	}
	notes := o.Notes
	if db.OrderDoubt != "" {
		notes = append(slices.Clip(notes), db.OrderDoubt)
	}
	if db.IsDeleted() {
		notes = append(slices.Clip(notes), "it is a deleted file, so other files may have overwritten parts of it")
	}
	for _, note := range notes {
		v.say("%c%s.", unicode.ToUpper(rune(note[0])), note[1:])
	}
	if slices.ContainsFunc(v.files[0].Findings, func(f annotate.Finding) bool { return file.IsContainerRule(f.Rule) }) {
		v.say("Some of the damage is the container's: the database may have been sound when it was collected.")
	}
	if v.quick {
		v.say("Only the database's pages were verified, not the index in them.")
	}
	if db.HasChecksums() {
		v.say("Pages that no table uses are not verified.")
	} else {
		v.say("SQLite pages have no checksum, so a flipped bit that leaves a value well-formed goes unnoticed.")
	}
}
