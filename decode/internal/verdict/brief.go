package verdict

import (
	"path/filepath"
	"regexp"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/file"
)

// Brief returns a short line for each damaged file, in the order of the verdict:
// its first error and, where that is known, what it costs. It leaves the figures out.
func Brief(files []file.Result, inventory *catalog.Inventory) (lines []string) {
	v := &verdict{files: files, inventory: inventory, unvouched: map[string][]string{}}
	v.gather()
	for _, d := range v.damaged {
		line := filepath.Base(d.result.Path) + ": " + briefCause(d)
		if cost := v.briefCost(d); cost != "" {
			line += "; " + cost
		}
		lines = append(lines, line)
	}
	return lines
}

// asides matches the place that leads a message on XML, and remarks that a short line can spare.
var asides = regexp.MustCompile(`^line \d+, column \d+: | \(only partly written\)| \(and \d+ more like it\)`)

func briefCause(d damagedFile) string {
	if d.result.Missing {
		return "missing"
	}
	f := d.errors[0]
	cause := f.Message()
	switch {
	case strings.HasPrefix(f.Rule.ID, "page.") && f.Detail != "":
		cause = f.Detail
	case f.Rule == storage.BadChecksum:
		cause = "a record fails its checksum"
	}
	cause = asides.ReplaceAllString(cause, "")
	// The first clause states the fault, and the others its evidence.
	quoted := false
	for i, r := range cause {
		if r == '"' {
			quoted = !quoted
		}
		if !quoted && (r == ':' || r == ';') && strings.HasPrefix(cause[i+1:], " ") && strings.Count(cause[:i], " ") > 1 {
			cause = cause[:i]
			break
		}
	}
	if d.result.Errors > 1 || f.Repeats > 0 {
		cause += ", and more"
	}
	return cause
}

func (v *verdict) briefCost(d damagedFile) string {
	switch s := d.result.Survival; {
	case d.spare:
		return "the catalog does not use it"
	case s == nil || d.result.Ignored != "":
		if strings.HasPrefix(v.cost(d), " Nothing is lost") {
			return "the other copy has every record"
		}
	case s.Records+s.Partial == 0:
		return "no record can be read"
	case s.Gaps > 0:
		return "part of it cannot be read"
	case s.Partial > 0:
		return "some records are in doubt"
	}
	return ""
}
