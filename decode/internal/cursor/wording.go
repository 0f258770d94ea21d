package cursor

import (
	"fmt"
	"strconv"
	"sync"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

// Helpers for the summaries of nodes.

// Hex is a Show function for values that people read in hexadecimal.
func Hex(n *annotate.Node) string { return fmt.Sprintf("0x%0*X", int(n.Span.Len+3)/4, n.Value) }

// Unit returns a Show function for a count of something.
func Unit(noun string) func(*annotate.Node) string {
	small := sync.OnceValue(func() (texts []string) { // a dump words millions of these
		for n := range int64(16) {
			texts = append(texts, words.Count(n, noun))
		}
		return texts
	})
	return func(n *annotate.Node) string {
		if texts := small(); n.Value < uint64(len(texts)) {
			return texts[n.Value]
		}
		return words.Count(n.Value, noun)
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
		return words.Count(bits, "bit")
	}
	return words.Size(bits / 8)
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
