// Package sheet writes CSV that a spreadsheet opens whole, and takes only as text.
package sheet

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf16"

	"cifoscope/ui/internal/safe"
)

// ByteOrderMark starts a file. Without it Excel takes UTF-8 for the local code page.
const ByteOrderMark = "\uFEFF"

const (
	longestCell = 32767 // UTF-16 code units that Excel holds in a cell
	cutMark     = "[cut]"
)

// AppendRow appends cells of any text, and no line end. A cell that is too long is cut,
// and says so; see Pieces.
func AppendRow(row []byte, cells ...string) []byte {
	for i, cell := range cells {
		if i > 0 {
			row = append(row, ',')
		}
		cell = inert(cell)
		if Fitting(cell, longestCell) < len(cell) {
			cell = cell[:Fitting(cell, longestCell-len(cutMark))] + cutMark
		}
		if strings.ContainsAny(cell, `",;`) || strings.TrimSpace(cell) != cell {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		row = append(row, cell...)
	}
	return row
}

// Pieces splits a text, after a space if it can, into pieces that AppendRow does not
// cut, and tells of each whether another follows.
func Pieces(text string) iter.Seq2[string, bool] {
	return func(yield func(string, bool) bool) {
		for rest := inert(text); ; {
			n := Fitting(rest, longestCell-1) // leaves room for an apostrophe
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

// Fitting returns how many bytes of a text make at most so many UTF-16 code units.
func Fitting(text string, units int) int {
	if len(text) > units {
		for i, r := range text {
			units -= utf16.RuneLen(r)
			if units < 0 {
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
