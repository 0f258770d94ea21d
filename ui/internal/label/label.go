// Package label words spans, shares and findings for the screen.
package label

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

// PageBytes is the size of a page of a BitStream file.
const PageBytes = 4096

// File returns the name of a file. One that is only a number says little, and gets that of its folder too.
func File(path string) string {
	name := filepath.Base(path)
	if folder := filepath.Base(filepath.Dir(path)); strings.Trim(name, "0123456789.") == "" && strings.Trim(folder, `./\`) != "" {
		return filepath.Join(folder, name)
	}
	return name
}

// Percent words a share, and never rounds it up to all.
func Percent(share float64) string { return strconv.Itoa(int(share*100)) + "%" }

// InStream reports whether a span is part of a paged BitStream.
func InStream(s annotate.Span) bool {
	return s.Layout != nil && s.Layout.Word != 0 && s.Layout.Period == PageBytes
}

// PageBits returns how many bits of the stream a page holds, for a span that is InStream.
func PageBits(s annotate.Span) int64 { return 8 * s.Layout.Take }

// Length words how long a span is.
func Length(s annotate.Span) string {
	if s.Len%8 != 0 || InStream(s) && s.Len <= 64 {
		return words.Count(s.Len, "bit")
	}
	return words.Count(s.Len/8, "byte")
}

// Place words how long a span is and where it starts.
func Place(s annotate.Span) string {
	if s.Len == 0 {
		return "takes no bits"
	}
	text := fmt.Sprintf("%s at 0x%X", Length(s), s.First()>>3)
	if InStream(s) {
		text += fmt.Sprintf(" · %d:%d", s.Start/PageBits(s), s.Start%PageBits(s))
	}
	return text
}

// Finding words a finding in a file, to be read away from the screen.
func Finding(file string, f annotate.Finding) string {
	return fmt.Sprintf("%s 0x%X %s %s: %s", file, f.Offset(), f.Rule.Severity, f.Rule.ID, f.Message())
}
