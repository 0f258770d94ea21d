// Package list is a cursor in rows that scroll, and a pane that lists lines.
package list

import (
	"image"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/theme"
)

// A Pane shows the rows around a cursor. It holds none of them.
type Pane struct {
	Cursor int

	top    int
	inside canvas.Area
}

// Key moves the cursor through some rows, and reports whether the action was
// one that does.
func (p *Pane) Key(a keys.Action, rows int) bool {
	step, ok := a.Step(p.inside.Height(), rows)
	p.Move(step, rows)
	return ok
}

// Move moves the cursor by a step.
func (p *Pane) Move(step, rows int) { p.Cursor = max(min(p.Cursor+step, rows-1), 0) }

// RowAt returns the row at a point of the screen.
func (p *Pane) RowAt(at image.Point, rows int) (int, bool) {
	at, ok := p.inside.Find(at)
	return p.top + at.Y, ok && p.top+at.Y < rows
}

// Draw draws a frame, and calls draw for each row in view.
func (p *Pane) Draw(a canvas.Area, frame canvas.Frame, rows int, draw func(row canvas.Area, i int)) {
	p.inside = a.Frame(frame)
	p.Move(0, rows)
	p.top = Follow(p.top, p.Cursor, p.inside.Height(), rows)
	for y := range min(p.inside.Height(), rows-p.top) {
		row := p.inside.Row(y)
		draw(row.Part(2, 0, row.Width()-3, 1), p.top+y)
		if p.top+y == p.Cursor {
			Highlight(row, frame.Focused)
		}
	}
	a.Scrollbar(p.top, rows)
}

// Highlight marks the cursor's row, whose first column must be free.
func Highlight(row canvas.Area, focused bool) {
	row.Put(0, 0, "▌", theme.Accent.Plain())
	if focused {
		row.Fill(theme.Row)
	} else {
		row.Fill(theme.IdleRow)
	}
}

// Follow returns the first row to show so that the cursor is in view, with a
// margin. After a jump the cursor stands in the upper part.
func Follow[N int | int64](top, cursor, height, rows N) N {
	margin := min(height/5, 3)
	if cursor < top-1 || cursor > top+height {
		top = cursor - height/3
	}
	top = min(max(top, cursor-height+1+margin), cursor-margin)
	return max(min(top, rows-height), 0)
}
