// Package detect holds the one table of formats, and tells which a file has.
package detect

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// A Detection names a file's format, and says how that is known.
type Detection struct {
	Format   *format.Format
	Evidence []string
	// Companion says that it is of no known format, and named after another file.
	Companion bool
	Named     *format.Format // the one that the file's name stands for, if that is another
}

// Declarations lists the rules of detection.
var Declarations = &cursor.Declarations{Title: "Detection"}

var (
	Misnamed = Declarations.Rule(annotate.Rule{
		ID:       "file.misnamed",
		Severity: annotate.Warning,
		Quick:    true,
		Meaning: "The bytes of a file show one format and its name another. It is decoded by its bytes. It was renamed, or " +
			"another file was written over it.",
		Message: "{detail}",
	})
	// Renamed is a note on a file that is read by another name than it has.
	Renamed = Declarations.Rule(annotate.Rule{
		ID:       "file.renamed",
		Severity: annotate.Note,
		Quick:    true,
		Meaning: "The name holds that of a catalog's file, with something before or after it, as collectors and ransomware " +
			"leave them. No other file has the plain name, so this one is taken for it.",
		Message: "it is taken for {detail}, renamed",
	})
	// Companion is a note on a file that only accompanies another.
	Companion = Declarations.Rule(annotate.Rule{
		ID:       "file.companion",
		Severity: annotate.Note,
		Quick:    true,
		Meaning: "A file of no known format is named after another, as a hash or the ._ file of macOS is. It is no part of " +
			"the catalog, and nothing in it is checked.",
		Message: "not checked: it is named after another file, and taken for a companion of that",
	})
	unrecognised = Declarations.Rule(annotate.Rule{ID: "file.unknown-format", Severity: annotate.Note, Quick: true,
		Meaning: "Neither the bytes nor the name of a file are those of a known format, so nothing in it is checked.",
		Message: "not checked: {detail}"})
)

// Detect names the format of a file: by its signatures and structure first, by
// its name second.
func Detect(in *format.Input) Detection {
	named := byName(in.Name)
	// The name of a companion says nothing of its own format.
	beside := format.IsAppleDouble(in.Name) || named != nil && !named.Named(strings.ToLower(in.Name)) && in.SeemsCompanion()
	if beside {
		if _, alone := byBytes(&format.Input{Source: in.Source}, nil); alone.Strength < format.Strong {
			return Detection{
				Format:    Unknown,
				Companion: true,
				Evidence:  []string{appearance(in.Source), "it is named after another file, as a companion is"},
			}
		}
		named = nil
	}
	best, match := byBytes(in, named)
	if why := undecodedRelative(in, named, match); why != "" {
		return Detection{Format: Unknown, Evidence: []string{why}}
	}
	switch {
	case named == nil && best == nil:
		return Detection{Format: Unknown, Evidence: []string{appearance(in.Source), "the name is not that of a known format"}}
	case named == nil:
		return Detection{Format: best, Evidence: match.Evidence}
	case best == named || best != nil && best.Named(strings.ToLower(in.Name)):
		return Detection{Format: best, Evidence: append(match.Evidence, "the name agrees")}
	case match.Strength == format.Strong:
		disagree := fmt.Sprintf("the name disagrees: it is that of the format %q", named.Title)
		return Detection{Format: best, Evidence: append(match.Evidence, disagree), Named: named}
	}
	if match.Strength < format.Family {
		match.Evidence = []string{appearance(in.Source)}
	}
	return Detection{Format: named, Evidence: append([]string{"by its name only: the bytes do not confirm it"}, match.Evidence...)}
}

// Flag reports what a check should say of the detection.
func (d *Detection) Flag(c *cursor.Cursor, in *format.Input) {
	start := annotate.Bytes(0, min(c.Source().Size, 1))
	if in.Folder.Stored(in.Name) != in.Name {
		c.Report(annotate.Finding{Rule: Renamed, Span: start, Detail: in.Name})
	}
	switch {
	case d.Companion:
		c.FlagAt(Companion, start, 0, 0)
	case d.Format == Unknown:
		c.Report(annotate.Finding{Rule: unrecognised, Span: start, Detail: strings.Join(d.Evidence, "; ")})
	case d.Named != nil:
		detail := fmt.Sprintf("the bytes are those of the format %q, but the name is that of %q", d.Format.Title, d.Named.Title)
		c.Report(annotate.Finding{Rule: Misnamed, Span: start, Detail: detail})
	}
}

var quickFirst = slices.Concat(
	slices.DeleteFunc(slices.Clone(Formats), func(f *format.Format) bool { return f.Searches }),
	slices.DeleteFunc(slices.Clone(Formats), func(f *format.Format) bool { return !f.Searches }))

// byBytes returns the format that fits best. The named one is asked first, and
// wins a tie.
func byBytes(in *format.Input, named *format.Format) (best *format.Format, match format.Match) {
	if in.Size == 0 {
		return nil, match
	}
	if named != nil {
		if match = named.Sniff(in); match.Strength != format.None {
			best = named
		}
	}
	for _, f := range quickFirst {
		if match.Strength == format.Strong {
			break
		}
		if f == named {
			continue
		}
		// Only sure bytes overrule a name that the bytes also allow.
		if m := f.Sniff(in); m.Strength > match.Strength && (m.Strength == format.Strong || best != named || best == nil) {
			best, match = f, m
		}
	}
	return best, match
}

// byName returns the format that a name stands for. It looks past extensions
// that copies gain, as in 00010006.ci.bak.
func byName(name string) *format.Format {
	for name = strings.ToLower(name); filepath.Ext(name) != ""; name = strings.TrimSuffix(name, filepath.Ext(name)) {
		for _, f := range Formats {
			if f.Named(name) {
				return f
			}
		}
	}
	return nil
}
