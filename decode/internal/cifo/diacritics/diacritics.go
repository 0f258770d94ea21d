// Package diacritics decodes SETTINGS.DIA, the one number that says whether a
// catalog's keys keep their diacritics (MS-CIFO 2.16).
package diacritics

import (
	"context"
	"encoding/binary"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// Format is the diacritic settings file.
var Format = format.Padded(format.FixedSize(size), &format.Format{
	ID: "diacritics", Title: "diacritic settings", Section: section, Names: "SETTINGS.DIA",
	About:    `Four bytes that say whether the catalog tells "résumé" from "resume". A search term must be normalized in the same way.`,
	Declares: []*cursor.Declarations{settings},
	Named:    func(name string) bool { return name == "settings.dia" },
	Sniff:    sniff,
	Open: func(context.Context, *format.Input) (*format.Decoder, error) {
		return &format.Decoder{Decode: decode}, nil
	},
})

const (
	section = "MS-CIFO 2.16"
	size    = 4
)

var methods = map[uint64]string{1: "diacritics are ignored", 3: "diacritics count"}

var settings = &cursor.Declarations{Title: "Diacritic settings"}

var (
	method = settings.Field(annotate.Field{Name: "DiacriticNormalizationMethod", Section: section, Show: cursor.Enum(methods),
		Meaning: "With 1, keys hold only the base letters. With 3, a key with diacritics goes on with a zero character and their weights."})
	excess = settings.Field(annotate.Field{Name: "Bytes past the setting", Role: annotate.Slack,
		Meaning: "The file should end after four bytes. These come from elsewhere, such as the rest of a recovered disk cluster."})

	badMethod = settings.Rule(annotate.Rule{ID: "diacritics.method", Severity: annotate.Error, Section: section,
		Meaning: "The method is 1 or 3.",
		Message: "normalization method {stored}, expected 1 or 3"})
	tooLong = settings.Rule(annotate.Rule{ID: "diacritics.size", Severity: annotate.Warning, Section: section,
		Meaning: "The file holds one DWORD and nothing else.",
		Message: "the file has {stored} bytes, expected {expected}"})
)

func sniff(in *format.Input) format.Match {
	if b := in.Head(0, size); in.Size != size || len(b) != size || methods[uint64(binary.LittleEndian.Uint32(b))] == "" {
		return format.Match{}
	}
	return format.Match{Strength: format.Weak, Evidence: []string{"four bytes that hold 1 or 3"}}
}

func decode(c *cursor.Cursor) {
	if m := uint64(c.U32(method)); methods[m] == "" {
		c.Flag(badMethod, m, 0)
	}
	if c.OK() && c.Left() > 0 {
		c.Slack(excess, c.Left())
		c.Flag(tooLong, uint64(c.Source().Size), size)
	}
}
