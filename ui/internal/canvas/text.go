package canvas

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/width"

	"cifoscope/ui/internal/safe"
	"cifoscope/ui/internal/theme"
)

// A Piece is text in one style.
type Piece struct {
	Text  string
	Style theme.Style
}

// A Line is pieces side by side.
type Line []Piece

// Styled returns a line of one piece.
func Styled(text string, s theme.Style) Line { return Line{{text, s}} }

// Add returns the line with one more piece.
func (l Line) Add(text string, s theme.Style) Line {
	return append(l[:len(l):len(l)], Piece{text, s})
}

// standIns are what an ASCII locale shows for the signs of the screen, and an East
// Asian terminal for those of ambiguous width.
var standIns = map[rune]string{
	'·': ".", '•': "*", '…': "~", '–': "-", '—': "-", '−': "-", '×': "x", '≤': "<=", '≥': ">=", '“': `"`, '”': `"`, '’': "'",
	'→': ">", '←': "<", '↑': "^", '↓': "v", '›': ">", '▸': "+", '▾': "-", '✗': "X", '✓': "+", '◆': "*", '●': "*", '○': "o",
	'█': "#", '━': "=", '─': "-", '╌': ".", '│': "|", '┃': "#", '▌': ">",
}

// clean returns text as it may be shown.
func (a Area) clean(text string) string {
	if printable(text) {
		return text
	}
	text = safe.Text(text)
	if a.canvas == nil || !a.canvas.theme.ASCII && !a.canvas.theme.EastAsian {
		return text
	}
	var out strings.Builder
	ascii := a.canvas.theme.ASCII
	for _, r := range text {
		if standIn, ok := standIns[r]; ok && (ascii || width.LookupRune(r).Kind() == width.EastAsianAmbiguous) {
			out.WriteString(standIn)
		} else if r < utf8.RuneSelf || !ascii {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, `\u%04X`, r)
		}
	}
	return out.String()
}

func printable(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

// first returns the first grapheme of clean text, and its width.
func first(text string) (string, int) {
	if text[0] < utf8.RuneSelf && (len(text) == 1 || text[1] < utf8.RuneSelf) {
		return text[:1], 1
	}
	return ansi.FirstGraphemeCluster(text, ansi.GraphemeWidth)
}

// Measure returns the columns that text takes.
func (a Area) Measure(text string) (columns int) {
	for text = a.clean(text); text != ""; {
		grapheme, width := first(text)
		text, columns = text[len(grapheme):], columns+max(width, 1)
	}
	return columns
}

// Within returns a test of whether text takes no more than some columns.
func (a Area) Within(columns int) func(string) bool {
	return func(text string) bool { return a.Measure(text) <= columns }
}

// MeasureLine returns the columns that a line takes.
func (a Area) MeasureLine(l Line) (columns int) {
	for _, p := range l {
		columns += a.Measure(p.Text)
	}
	return columns
}

// Put draws text, and returns the column after it. Text that does not fit ends
// in an ellipsis.
func (a Area) Put(x, y int, text string, s theme.Style) int {
	if y < 0 || y >= a.Height() || x < 0 {
		return x
	}
	left, top := a.rect.Min.X, a.rect.Min.Y+y
	for text = a.clean(text); text != ""; {
		grapheme, width := first(text)
		text = text[len(grapheme):]
		if width == 0 { // a combining mark with nothing to sit on
			grapheme, width = "◌"+grapheme, 1
		}
		if x+width > a.Width() {
			if x <= a.Width() {
				a.canvas.set(left+min(x, a.Width()-1), top, a.clean("…"), s)
			}
			return a.Width() + 1
		}
		a.canvas.set(left+x, top, grapheme, s)
		for i := 1; i < width; i++ {
			a.canvas.set(left+x+i, top, "", s)
		}
		x += width
	}
	return x
}

// PutLine draws a line, and returns the column after it.
func (a Area) PutLine(x, y int, l Line) int {
	for _, p := range l {
		x = a.Put(x, y, p.Text, p.Style)
	}
	return x
}

// PutLines draws lines from the top down.
func (a Area) PutLines(lines []Line) {
	for y, l := range lines[:min(len(lines), a.Height())] {
		a.PutLine(0, y, l)
	}
}

// PutRight draws a line at the right end of a row, and returns what is left of
// that row.
func (a Area) PutRight(y int, l Line) Area {
	rest, right := a.Row(y).CutRight(a.MeasureLine(l))
	right.PutLine(0, 0, l)
	return rest
}

// Wrap breaks text into lines that fit the area.
func (a Area) Wrap(text string, s theme.Style) []Line { return a.Hang(nil, text, s) }

// Hang is Wrap for text that follows a lead, and is indented by its width.
func (a Area) Hang(lead Line, text string, s theme.Style) (lines []Line) {
	indent := a.MeasureLine(lead)
	for part := range strings.SplitSeq(ansi.Wrap(a.clean(text), max(a.Width()-indent, 1), ""), "\n") {
		lines = append(lines, lead.Add(strings.TrimRight(part, " "), s)) // a space may be left past the edge
		lead = Styled(strings.Repeat(" ", indent), theme.Style{})
	}
	return lines
}

// Sections joins groups of lines, with blank lines between them if they fit.
func (a Area) Sections(groups ...[]Line) (lines []Line) {
	groups = slices.DeleteFunc(groups, func(g []Line) bool { return len(g) == 0 })
	if lines = slices.Concat(groups...); len(lines)+len(groups)-1 > a.Height() {
		return lines
	}
	lines = nil
	for i, g := range groups {
		if i > 0 {
			lines = append(lines, nil)
		}
		lines = append(lines, g...)
	}
	return lines
}
