package annotate

import (
	"fmt"
	"strconv"
	"strings"

	"cifoscope/internal/words"
)

// A Severity says how much a finding matters. Greater is worse.
type Severity uint8

const (
	Note    Severity = iota + 1 // worth knowing
	Warning                     // odd, but sound files may do it
	Error                       // the file is damaged
)

// String returns "note", "warning" or "error".
func (s Severity) String() string {
	switch s {
	case Note:
		return "note"
	case Warning:
		return "warning"
	case Error:
		return "error"
	}
	return "none"
}

// A Rule declares one thing that can be wrong, or worth knowing.
type Rule struct {
	ID       string // stable, such as "page.signature-mismatch"
	Severity Severity
	Section  string
	Meaning  string // what the rule demands, and what breaking it suggests
	Erratum  string

	// Message words a finding. {stored} and {expected} stand for its numbers in
	// decimal, {stored:x} and {expected:x} in hex, {detail} for its text. A
	// detail that has no place in the message follows it. Write what a number counts
	// in the plural: after a 1, the usual nouns and their verbs become singular.
	Message string
	// Quick marks the signature and checksum rules, which a quick check keeps.
	Quick bool
	// Placeless marks a rule whose findings are of a whole file, and have no span.
	Placeless bool
	// Once marks a rule that one cause breaks many times: a file reports only
	// the first place, and counts the rest.
	Once bool
}

// A Finding is one place that breaks a rule. Findings can be compared with ==.
type Finding struct {
	Rule             *Rule
	Span             Span
	Stored, Expected uint64
	Detail           string
	Repeats          int // further places, for a rule marked Once

	// File is the path of the file that holds Span, and Other that of the second
	// file of a rule between files. Findings in a Branch leave both empty.
	File, Other string
}

// Offset returns the first byte of the file that the finding concerns.
func (f Finding) Offset() int64 {
	offset, _ := f.Span.Extent()
	return offset
}

// Message words the finding in one line.
func (f Finding) Message() string {
	text := strings.NewReplacer(
		"{stored}", strconv.FormatUint(f.Stored, 10),
		"{expected}", strconv.FormatUint(f.Expected, 10),
		"{stored:x}", fmt.Sprintf("0x%X", f.Stored),
		"{expected:x}", fmt.Sprintf("0x%X", f.Expected),
		"{detail}", f.Detail,
		"{one}", words.Singular(f.Detail),
	).Replace(f.template())
	if f.Detail != "" && !strings.Contains(f.Rule.Message, "{detail}") {
		text += ": " + f.Detail
	}
	if f.Repeats > 0 {
		text += fmt.Sprintf(" (and %d more like it)", f.Repeats)
	}
	return text
}

// template returns the rule's message, in the singular where a number is 1.
func (f Finding) template() string {
	text := f.Rule.Message
	for place, n := range map[string]uint64{"{stored} ": f.Stored, "{expected} ": f.Expected} {
		if n != 1 {
			continue
		}
		parts := strings.Split(text, place)
		for i := 1; i < len(parts); i++ {
			if rest, ok := strings.CutPrefix(parts[i], "{detail}"); ok && words.Singular(f.Detail) != f.Detail {
				parts[i] = "{one}" + rest
			}
			parts[i] = words.Singular(parts[i])
		}
		text = strings.Join(parts, place)
	}
	return text
}
