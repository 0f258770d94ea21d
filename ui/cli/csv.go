package cli

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/spf13/cobra"

	"cifoscope/ui/internal/safe"
)

const (
	byteOrderMark = "\uFEFF" // without which Excel takes UTF-8 for the local code page
	longestCell   = 32767    // UTF-16 code units that Excel holds in a cell
	cutMark       = "[cut]"
)

// addCSVFlag adds --csv to a command that has --json.
func (a *app) addCSVFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.csv, "csv", false, "print CSV for a spreadsheet")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
}

// csvHeader starts a CSV file.
func (p *printer) csvHeader(columns ...string) {
	if !p.console.interactive {
		p.buf = append(p.buf, byteOrderMark...)
	}
	p.csvRow(columns...)
}

// csvRow prints cells of any text. One that is too long is cut, and says so; see csvPieces.
func (p *printer) csvRow(cells ...string) {
	for i, cell := range cells {
		if i > 0 {
			p.buf = append(p.buf, ',')
		}
		cell = inert(cell)
		if fitting(cell, longestCell) < len(cell) {
			cell = cell[:fitting(cell, longestCell-len(cutMark))] + cutMark
		}
		if strings.ContainsAny(cell, `",;`) || strings.TrimSpace(cell) != cell {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		p.buf = append(p.buf, cell...)
	}
	p.buf = append(p.buf, '\r')
	p.endLine()
}

// csvPieces splits a text, after a space if it can, into pieces that csvRow does not
// cut, and tells of each whether another follows.
func csvPieces(text string) iter.Seq2[string, bool] {
	return func(yield func(string, bool) bool) {
		for rest := inert(text); ; {
			n := fitting(rest, longestCell-1) // leaves room for an apostrophe
			if n == len(rest) {
				yield(rest, false)
				return
			}
			if space := strings.LastIndexByte(rest[:n], ' '); space > 0 {
				n = space + 1
			}
			if !yield(rest[:n], true) {
				return
			}
			rest = rest[n:]
		}
	}
}

// fitting returns how many bytes of a text make at most so many UTF-16 code units.
func fitting(text string, units int) int {
	if len(text) > units {
		for i, r := range text {
			if units -= utf16.RuneLen(r); units < 0 {
				return i
			}
		}
	}
	return len(text)
}

// inert escapes control characters, tabs and line ends among them, and puts an
// apostrophe before what could be a formula. That may also follow a semicolon, where
// Excel starts a new cell in much of the world, whatever the quotes.
func inert(text string) string {
	text = safe.Text(text)
	if !strings.Contains(text, ";") && !startsFormula(text) {
		return text
	}
	parts := strings.Split(text, ";")
	for i, part := range parts {
		if startsFormula(part) {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

func startsFormula(text string) bool {
	for _, r := range text {
		if r != '"' && !unicode.IsSpace(r) {
			return strings.ContainsRune("=+-@＝＋－＠﹦﹢﹣﹫−", r)
		}
	}
	return false
}
