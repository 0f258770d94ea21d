package cursor

import (
	"fmt"
	"strconv"
	"sync"

	"cifoscope/annotate"
)

// Helpers for the summaries of nodes.

// Number writes n with commas between thousands, from 10,000 on.
func Number(n int64) string {
	s := strconv.FormatInt(n, 10)
	if n < 10000 {
		return s
	}
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Plural writes a count and a noun that takes a plain s.
func Plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Size writes a number of bytes in the nearest binary unit.
func Size(bytes int64) string {
	if bytes < 1024 {
		return Plural(bytes, "byte")
	}
	size, unit := float64(bytes)/1024, 0
	for ; size >= 1024; size /= 1024 {
		unit++
	}
	return fmt.Sprintf("%.1f %ciB", size, "KMGTPE"[unit])
}

// Hex is a Show function for values that people read in hexadecimal.
func Hex(n *annotate.Node) string { return fmt.Sprintf("0x%0*X", int(n.Span.Len+3)/4, n.Value) }

// Unit returns a Show function for a count of something.
func Unit(noun string) func(*annotate.Node) string {
	small := sync.OnceValue(func() (texts []string) { // a dump words millions of these
		for n := range int64(16) {
			texts = append(texts, Plural(n, noun))
		}
		return texts
	})
	return func(n *annotate.Node) string {
		if texts := small(); n.Value < uint64(len(texts)) {
			return texts[n.Value]
		}
		return Plural(int64(n.Value), noun)
	}
}

// Always returns a Show function with a fixed text.
func Always(text string) func(*annotate.Node) string {
	return func(*annotate.Node) string { return text }
}

// Length is a Show function that gives the size of a node.
func Length(n *annotate.Node) string { return length(n.Span.Len) }

func length(bits int64) string {
	if bits%8 != 0 && bits < 8192 {
		return Plural(bits, "bit")
	}
	return Size(bits / 8)
}

// Enum returns a Show function for values that have names.
func Enum(names map[uint64]string) func(*annotate.Node) string {
	return func(n *annotate.Node) string {
		name, ok := names[n.Value]
		if !ok {
			name = "unknown"
		}
		return strconv.FormatUint(n.Value, 10) + " · " + name
	}
}
