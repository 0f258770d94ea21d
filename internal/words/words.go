// Package words puts numbers, sizes and lists into words, alike for decoders,
// commands and the screen, and tells what a word of plain text is.
package words

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
)

// An Integer is any type that things are counted in.
type Integer interface {
	~int | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Number writes n with commas between thousands, from 10,000 on.
func Number[N Integer](n N) string {
	if n < 0 {
		return strconv.FormatInt(int64(n), 10)
	}
	s := strconv.FormatUint(uint64(n), 10)
	for i := len(s) - 3; i > 0 && uint64(n) >= 10000; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes a number and a noun that takes a plain s.
func Count[N Integer](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Size writes a number of bytes in the nearest binary unit.
func Size(bytes int64) string {
	if bytes < 1024 {
		return Count(bytes, "byte")
	}
	size, unit := float64(bytes)/1024, 0
	for ; size >= 1024; size /= 1024 {
		unit++
	}
	return fmt.Sprintf("%.1f %ciB", size, "KMGTPE"[unit])
}

// BothBases writes a value in decimal and in hex.
func BothBases(v uint64) string { return fmt.Sprintf("%d (0x%X)", v, v) }

// IsOrAre returns the verb for so many things.
func IsOrAre[N Integer](n N) string {
	if n == 1 {
		return "is"
	}
	return "are"
}

// MostListed is how many items a List names.
const MostListed = 4

// List writes "a, b and c", and only counts what is past MostListed.
func List(items []string, conjunction string) string {
	if more := len(items) - MostListed; more > 1 {
		items = append(slices.Clone(items[:MostListed]), Number(more)+" more")
	}
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
	}
	return strings.Join(items, "")
}

// Error words an error on one line, without the name of the system call.
func Error(err error) string {
	text := err.Error()
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		text = strings.Replace(text, e.Op+" "+e.Path, e.Path, 1)
	}
	return strings.ReplaceAll(text, "\n", "; ")
}
