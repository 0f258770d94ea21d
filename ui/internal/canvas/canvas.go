// Package canvas is the grid of cells that every pane draws on. It is the only
// way to the terminal, so it is where text is made safe, fitted to the locale
// and clipped: no pane can write an escape sequence or draw outside its area.
package canvas

import (
	"image"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"cifoscope/ui/internal/theme"
)

type cell struct {
	text  string // one grapheme; empty for the right half of a wide one
	style theme.Style
}

// A Canvas is one screenful. The zero Canvas is ready for Reset.
type Canvas struct {
	width, height int
	cells         []cell
	theme         theme.Theme
	sequences     map[theme.Style]string
}

// Reset blanks the canvas and returns all of it.
func (c *Canvas) Reset(width, height int, t theme.Theme) Area {
	c.width, c.height = max(width, 0), max(height, 0)
	if c.sequences == nil || t != c.theme {
		c.theme, c.sequences = t, map[theme.Style]string{}
	}
	c.cells = c.cells[:0]
	for range c.width * c.height {
		c.cells = append(c.cells, cell{text: " "})
	}
	return Area{c, image.Rect(0, 0, c.width, c.height)}
}

// String returns the canvas as lines of text with escape sequences.
func (c *Canvas) String() string {
	var out strings.Builder
	out.Grow(4 * len(c.cells))
	for y := range c.height {
		if y > 0 {
			out.WriteByte('\n')
		}
		var style theme.Style
		row := c.cells[y*c.width:][:c.width]
		for x, cell := range row {
			if cell.style != style {
				style = cell.style
				out.WriteString(c.sequence(style))
			}
			if c.theme.EastAsian && x+2 < c.width && row[x+1].text == "" {
				// The terminal may give it one column after all. What follows stays in place.
				out.WriteString(ansi.EraseCharacter(2) + cell.text + ansi.CursorHorizontalAbsolute(x+3))
			} else {
				out.WriteString(cell.text)
			}
		}
		if style != (theme.Style{}) {
			out.WriteString(c.sequence(theme.Style{}))
		}
	}
	return out.String()
}

func (c *Canvas) sequence(s theme.Style) string {
	seq, ok := c.sequences[s]
	if !ok {
		seq = c.theme.Sequence(s)
		c.sequences[s] = seq
	}
	return seq
}

// set writes one cell, and blanks the other half of a wide one that it hits.
func (c *Canvas) set(x, y int, text string, s theme.Style) {
	row := c.cells[y*c.width:][:c.width]
	if row[x].text == "" && text != "" && x > 0 {
		row[x-1].text = " "
	}
	if x+1 < len(row) && row[x+1].text == "" {
		row[x+1].text = " "
	}
	row[x] = cell{text, s}
}
