package verdict

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/file"
	"cifoscope/internal/words"
)

// The outlooks.
const (
	Sound      = "sound"
	Repairable = "repairable"
	Loss       = "loss"
	Unknown    = "unknown"
)

// A Prospect is what a repair would do for a folder, and what it would leave lost.
type Prospect struct {
	Restored []string      // the names of the files
	After    []file.Result // the check of the result
	Text     TextLoss
}

// A TextLoss is what damage has cost the documents.
type TextLoss struct {
	Words            int64 // at most
	Documents, Fresh int64
	First            []uint32 // some ids
	Components       []string
	Uncounted        bool // there may be more, which nothing names
}

// left returns the files that no repair restores.
func (p *Prospect) left() (names []string) {
	for _, r := range p.After {
		if r.Errors > 0 {
			names = append(names, r.Name)
		}
	}
	return names
}

func (v *verdict) outlook() string {
	isAllSeen := len(v.unreadable)+len(v.undecoded) == 0
	switch {
	case len(v.damaged) == 0 && isAllSeen && !v.quick && len(v.unknown) < len(v.files) && !v.isIgnored():
		return Sound
	case len(v.damaged) == 0:
		return Unknown
	case v.prospect == nil && v.damaged[0].result.Survival != nil && v.damaged[0].result.Survival.Gaps > 0:
		return Loss
	case v.prospect == nil:
		return Unknown
	case v.prospect.left() != nil:
		return Loss
	case isAllSeen:
		return Repairable
	}
	return Unknown
}

// isIgnored reports whether a file alone is one that nothing relies on.
func (v *verdict) isIgnored() bool {
	return v.inventory == nil && v.files[0].Ignored != "" && len(v.files[0].Findings) > 0
}

// consequence is the headline for a damaged folder: what it means for its owner.
func (v *verdict) consequence() string {
	p := v.prospect
	left, t := p.left(), p.Text
	switch {
	case left == nil && len(v.unreadable)+len(v.undecoded) > 0:
		return "The damage that was found can be repaired, but not everything could be checked."
	case left == nil:
		return fmt.Sprintf("Everything can be restored: repair mends %s exactly.", words.Count(len(p.Restored), "file"))
	case t.Documents > 0:
		return "Text is lost: " + t.String() + "."
	case t.Uncounted:
		return fmt.Sprintf("Text of %s is lost; how much cannot be told.", words.List(t.Components, "and"))
	case slices.ContainsFunc(left, v.holdsText):
		return "Some text may be wrong or missing, though no document's length shows a loss."
	}
	return fmt.Sprintf("No text is lost, but %s cannot be restored.", words.Count(len(left), "file"))
}

func (t TextLoss) String() string {
	var ids []string
	for _, id := range t.First {
		ids = append(ids, fmt.Sprint(id))
	}
	if t.Documents > int64(len(ids)) {
		ids = append(ids, "…")
	}
	text := fmt.Sprintf("%s (%s) in %s", words.Count(t.Documents, "document"), strings.Join(ids, ", "), words.List(t.Components, "and"))
	if t.Uncounted {
		return "words of " + text + "; how many cannot be told"
	}
	return "up to " + words.Count(t.Words, "word") + " of " + text
}

func (v *verdict) holdsText(name string) bool {
	i := slices.IndexFunc(v.files, func(r file.Result) bool { return r.Name == name })
	isPart := catalog.IsCatalogName(name) && !catalog.HasExt(name, ".ci") || strings.EqualFold(name, "00CD00CD.ci")
	if id, ok := catalog.ComponentOf(name); ok && v.isCatalog() && v.inventory.Component(id).Unfinished {
		return false // the merge's sources have it all
	}
	return !isPart && (i < 0 || !v.isCatalog() || v.inventory.Uses(name))
}

// advice has a line for each kind of problem.
func (v *verdict) advice() (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	switch {
	case len(v.damaged) == 0:
	case v.quick:
		say("Run the full check, to learn what can be restored.")
	case v.prospect == nil:
		say("Check its folder too: other files there may restore it. Otherwise restore it from a backup.")
	default:
		lines = v.adviceOnDamage()
	}
	if len(v.unreadable) > 0 {
		say("Make %s readable, and check again.", words.List(v.unreadable, "and"))
	}
	if lines == nil && v.outlook() == Sound {
		say("Nothing needs to be done.")
	}
	return lines
}

func (v *verdict) adviceOnDamage() (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	p := v.prospect
	if p.Restored != nil {
		say("Run 'cifoscope repair' to restore %s exactly, in a copy.", words.List(p.Restored, "and"))
	}
	var spare, texts, others []string
	for _, name := range p.left() {
		switch {
		case slices.ContainsFunc(v.damaged, func(d damagedFile) bool { return d.name == name && d.spare }):
			spare = append(spare, name)
		case v.holdsText(name) && v.isCatalog():
			texts = append(texts, name)
		default:
			others = append(others, name)
		}
	}
	const backup = "Restore %s from a backup of the same moment as the other files"
	switch t := p.Text; {
	case texts == nil:
	case t.Documents > 0 && t.Fresh == 0 && !t.Uncounted:
		say(backup+", or do nothing: only replaced and deleted copies have lost words.", words.List(texts, "and"))
	case t.Fresh > 0 && !t.Uncounted:
		say(backup+", or recrawl the %s that 'cifoscope docs --affected --list --csv' lists as not outdated.",
			words.List(texts, "and"), words.Count(t.Fresh, "document"))
	case t.Fresh > 0:
		say(backup+", or recrawl everything: 'cifoscope docs --affected --list --csv' may not list all that are hit.", words.List(texts, "and"))
	default:
		say(backup+", or recrawl everything: which documents are hit cannot be told.", words.List(texts, "and"))
	}
	if others != nil {
		say(backup+".", words.List(withHeaders(others), "and"))
	}
	if spare != nil {
		say("Nothing needs to be done about %s, which the catalog does not use.", words.List(spare, "and"))
	}
	return lines
}

// withHeaders names all three files of a storage for any of them, since they only fit each other.
func withHeaders(names []string) (files []string) {
	for _, name := range names {
		if stem, ok := storage.StemOf(name); ok {
			name = stem + ".000 to .002"
		}
		files = append(files, name)
	}
	return slices.Compact(files)
}
