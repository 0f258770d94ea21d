// Package words puts numbers and places into the words of the screen.
package words

import (
	"fmt"
	"strconv"

	"cifoscope/annotate"
)

// PageBytes is the size of a page of a BitStream file.
const PageBytes = 4096

// Number groups the digits of a number that is not negative.
func Number(n int64) string {
	text := strconv.FormatInt(n, 10)
	for i := len(text) - 3; i > 0 && n > 9999; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Count words a number of things.
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(int64(n)) + " " + noun
}

// Size words a number of bytes.
func Size(n int64) string {
	if n < 1024 {
		return fmt.Sprintf("%d B", n)
	}
	size, unit := float64(n)/1024, 0
	for ; size >= 1024; unit++ {
		size /= 1024
	}
	return fmt.Sprintf("%.1f %ciB", size, "KMGTPE"[unit])
}

// Percent words a share, and never rounds it up to all.
func Percent(share float64) string { return strconv.Itoa(int(share*100)) + "%" }

// BothBases words a value in decimal and in hex.
func BothBases(v uint64) string { return fmt.Sprintf("%d (0x%X)", v, v) }

// InStream reports whether a span is part of a paged BitStream.
func InStream(s annotate.Span) bool {
	return s.Layout != nil && s.Layout.Word != 0 && s.Layout.Period == PageBytes
}

// PageBits returns how many bits of the stream a page holds, for a span that is InStream.
func PageBits(s annotate.Span) int64 { return 8 * s.Layout.Take }

// Length words how long a span is.
func Length(s annotate.Span) string {
	if s.Len%8 != 0 || InStream(s) && s.Len <= 64 {
		return Count(s.Len, "bit")
	}
	return Count(s.Len/8, "byte")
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
