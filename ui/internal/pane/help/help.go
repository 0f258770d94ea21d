// Package help is the pane that lists the keys and says what the marks mean.
package help

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/theme"
)

const (
	keyWidth    = 10
	columnWidth = 37
	mostColumns = 3
)

var marks = []struct {
	sample string
	style  theme.Style
	text   string
}{
	{"a0", theme.Style{Fill: theme.Lit}, "selected"},
	{"a", theme.Style{Fill: theme.Partly}, "some of its bits selected"},
	{"a0", theme.Style{Fill: theme.Parent}, "the group around them"},
	{"1", theme.Style{Fill: theme.LitFlag}, "a flag bit of a code"},
	{"✗ ! i", theme.Bad.Bold(), "error, warning, note"},
	{"→", theme.Info.Bold(), "a pointer"},
	{"◆", theme.Noted.Plain(), "your note or bookmark"},
	{"━╌", theme.Muted.Plain(), "checked, not checked yet"},
}

// A Pane remembers how far the help is scrolled.
type Pane struct {
	list.Text
	Here []keys.Hint // the actions of the screen below
}

// Draw draws the help over an area.
func (p *Pane) Draw(a canvas.Area) {
	columns := max(min((a.Width()-4)/columnWidth, mostColumns), 1)
	margin := strings.Repeat(" ", max(a.Width()-4-columns*columnWidth, 0)/2)
	a.Clear()
	p.Text.Draw(a, canvas.Frame{Title: "Help", Focused: true}, func(inside canvas.Area) []canvas.Line {
		lines := slices.Concat(p.here(a, columns), compose(a, columns))
		for i, line := range lines {
			lines[i] = append(canvas.Styled(margin, theme.Style{}), line...)
		}
		return append(make([]canvas.Line, max(inside.Height()-len(lines), 0)/3), lines...)
	})
}

// here lists the screen's own keys, across all columns.
func (p *Pane) here(a canvas.Area, columns int) []canvas.Line {
	if len(p.Here) == 0 {
		return nil
	}
	lines := make([]canvas.Line, (len(p.Here)+columns-1)/columns)
	for i, h := range p.Here {
		y := i % len(lines)
		lines[y] = pad(a, lines[y], i/len(lines)*columnWidth).
			Add(fmt.Sprintf("%-*s", keyWidth, h.Action.Label()), theme.Accent.Plain()).Add(h.Text, theme.Text.Plain())
	}
	return slices.Concat([]canvas.Line{canvas.Styled("On this screen", theme.Text.Bold())}, lines, []canvas.Line{nil})
}

// compose puts each group below the column that is the shortest so far.
func compose(a canvas.Area, n int) []canvas.Line {
	columns := make([][]canvas.Line, n)
	for _, group := range groups(a) {
		shortest := 0
		for i := range columns {
			if len(columns[i]) < len(columns[shortest]) {
				shortest = i
			}
		}
		if len(columns[shortest]) > 0 {
			columns[shortest] = append(columns[shortest], nil)
		}
		columns[shortest] = append(columns[shortest], group...)
	}
	var lines []canvas.Line
	for i, column := range columns {
		for y, line := range column {
			if y == len(lines) {
				lines = append(lines, nil)
			}
			lines[y] = slices.Concat(pad(a, lines[y], i*columnWidth), line)
		}
	}
	return lines
}

func groups(a canvas.Area) (all [][]canvas.Line) {
	for _, group := range keys.Table {
		lines := []canvas.Line{canvas.Styled(group.Title, theme.Text.Bold())}
		for _, e := range group.Entries {
			lines = append(lines,
				canvas.Styled(fmt.Sprintf("%-*s", keyWidth, e.Help().Key), theme.Accent.Plain()).Add(e.Help().Desc, theme.Muted.Plain()))
		}
		all = append(all, lines)
	}
	legend := []canvas.Line{canvas.Styled("Marks", theme.Text.Bold())}
	for _, m := range marks {
		legend = append(legend, pad(a, canvas.Styled(m.sample, m.style), keyWidth).Add(m.text, theme.Muted.Plain()))
	}
	return append(all, legend)
}

func pad(a canvas.Area, l canvas.Line, width int) canvas.Line {
	return l.Add(strings.Repeat(" ", max(width-a.MeasureLine(l), 0)), theme.Style{})
}

// Hints draws hints in a row. Where they do not all fit, those before the last
// two give way, the latest first.
func Hints(a canvas.Area, hints []keys.Hint) {
	for {
		var line canvas.Line
		for _, h := range hints {
			label := h.Action.Label()
			if h.Action == keys.Down {
				label = keys.Up.Label() + label
			}
			line = line.Add(label, theme.Accent.Plain()).Add(" "+h.Text+"  ", theme.Muted.Plain())
		}
		if len(hints) <= 2 || a.MeasureLine(line)-2 <= a.Width() {
			line[len(line)-1].Text = strings.TrimRight(line[len(line)-1].Text, " ")
			a.PutLine(0, 0, line)
			return
		}
		hints = slices.Delete(slices.Clone(hints), len(hints)-3, len(hints)-2)
	}
}
