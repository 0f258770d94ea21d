package cursor

import (
	"slices"
	"strconv"
	"strings"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

const (
	slackSample = 256 << 10 // bytes of slack that a summary looks at
	shortestRun = 8         // characters in a row that count as text
	longestText = 400
)

// describeSlack says what lies in bits that hold no valid data.
func describeSlack(src Source, span annotate.Span) string {
	text := length(span.Len)
	from, to := span.Extent()
	data := src.Head(from, int(min(to-from, slackSample)))
	for i, b := range data {
		if b != 0 {
			data[i] &= span.Mask(from + int64(i))
		}
	}
	if int64(len(data)) < to-from {
		text += " · the first " + words.Size(int64(len(data))) + ":"
	} else {
		text += " ·"
	}
	if !slices.ContainsFunc(data, func(b byte) bool { return b != 0 }) {
		return text + " zeros"
	}
	if found := ReadableText(data); found != "" {
		return text + " text " + found
	}
	return text + " not zero"
}

// ReadableText returns the runs of printable ASCII in data, quoted, whether
// they are stored in bytes or in UTF-16 of either order.
func ReadableText(data []byte) string { return textRuns(data, shortestRun) }

// Sentences is ReadableText for runs so long that compressed bits do not look
// like them by chance.
func Sentences(data []byte) string { return textRuns(data, 3*shortestRun) }

func textRuns(data []byte, shortest int) string {
	var found strings.Builder
	for i := 0; i < len(data) && found.Len() < longestText; i++ {
		for stride := 1; stride <= 2; stride++ {
			if run := textRun(data[i:], stride); len(run) >= shortest {
				found.WriteString(strconv.Quote(string(run)) + " ")
				i += len(run)*stride - 1
				break
			}
		}
	}
	return strings.TrimSpace(found.String())
}

func textRun(data []byte, stride int) []byte {
	var run []byte
	for i := 0; i < len(data) && len(run) < longestText && data[i] >= ' ' && data[i] <= '~'; i += stride {
		run = append(run, data[i])
		if stride == 2 && i+1 < len(data) && data[i+1] != 0 {
			break
		}
	}
	return run
}
