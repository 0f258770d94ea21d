package cursor

import (
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

// How each encoding explains a value. A value and its length determine its
// bits, so none of these reads the file.

var bitField = &annotate.Encoding{Name: "bits", Work: func(n *annotate.Node) []string {
	return []string{fmt.Sprintf("%s  %s  = %s", words.Count(n.Span.Len, "bit"), binaryDigits(n.Value, n.Span.Len), words.BothBases(n.Value))}
}}

var littleEndian = &annotate.Encoding{Name: "little-endian", Work: func(n *annotate.Node) []string {
	return byteOrder(n, "low byte first", func(i int64) int64 { return i })
}}

var bigEndian = &annotate.Encoding{Name: "big-endian", Work: func(n *annotate.Node) []string {
	return byteOrder(n, "high byte first", func(i int64) int64 { return n.Span.Len/8 - 1 - i })
}}

func byteOrder(n *annotate.Node, order string, rank func(i int64) int64) []string {
	stored := make([]byte, n.Span.Len/8)
	for i := range stored {
		stored[i] = byte(n.Value >> (8 * rank(int64(i))))
	}
	if len(stored) == 1 {
		order = "one byte"
	}
	return []string{fmt.Sprintf("% x, %s  = %s", stored, order, words.BothBases(n.Value))}
}

var bitCompress = func() (all [maxK + 1]annotate.Encoding) {
	for k := range all {
		name := fmt.Sprintf("BitCompress(%d)", k)
		all[k] = annotate.Encoding{
			Name:  name,
			Flags: func(n *annotate.Node) uint64 { return groupFlags(int64(k), n.Span.Len) },
			Work: func(n *annotate.Node) []string {
				return groupSteps(name+"  ", int64(k), n.Span.Len, n.Value)
			},
		}
	}
	return all
}()

var pidCompress = &annotate.Encoding{
	Name: "PidCompress",
	Flags: func(n *annotate.Node) uint64 {
		return 1<<(n.Span.Len-1) | groupFlags(4, n.Span.Len-1)
	},
	Work: func(n *annotate.Node) []string {
		if n.Span.Len == 1 {
			return []string{"PidCompress  ·0 stands for " + words.BothBases(n.Value)}
		}
		return groupSteps("PidCompress  ·1, then BitCompress(4)  ", 4, n.Span.Len-1, n.Value)
	},
}

var countCompress = &annotate.Encoding{
	Name: "DocIDCountCompress",
	Flags: func(n *annotate.Node) uint64 {
		return (1<<n.Span.Len - 1) &^ (1<<countWidth(n) - 1)
	},
	Work: func(n *annotate.Node) []string {
		escapes := map[int64]string{12: "·0000 ", 44: "·0000 ·00000000 "}[n.Span.Len]
		steps := []string{"DocIDCountCompress  " + escapes + binaryDigits(n.Value, countWidth(n)) + "  = " + words.BothBases(n.Value)}
		if escapes != "" {
			steps = append(steps, "a group of zeros says that a wider one follows")
		}
		return steps
	},
}

func countWidth(n *annotate.Node) int64 {
	return map[int64]int64{4: 4, 12: 8, 44: 32}[n.Span.Len]
}

// groupWidths returns the value groups of a BitCompress(k) code of a length.
func groupWidths(k, length int64) []int64 {
	var widths []int64
	for width, next := k, int64(2); length > width; width, next = next, next+1 {
		widths = append(widths, width)
		length -= width + 1
	}
	return widths
}

func groupFlags(k, length int64) (mask uint64) {
	for _, width := range groupWidths(k, length) {
		mask = mask<<(width+1) | 1
	}
	return mask
}

func groupSteps(lead string, k, length int64, value uint64) []string {
	widths := groupWidths(k, length)
	digits := binaryDigits(value, length-int64(len(widths)))
	var stored []string
	rest := digits
	for i, width := range widths {
		flag := " ·1"
		if i == len(widths)-1 {
			flag = " ·0"
		}
		stored = append(stored, rest[:width]+flag)
		rest = rest[width:]
	}
	steps := []string{lead + strings.Join(stored, " ") + "  = " + words.BothBases(value)}
	if len(widths) > 1 {
		steps = append(steps, "·1 goes on, ·0 stops; the groups join to "+digits)
	}
	return steps
}

func binaryDigits(v uint64, width int64) string {
	if width == 0 {
		return ""
	}
	return fmt.Sprintf("%0*b", int(width), v)
}
