// Package list is a cursor in rows that scroll, and a pane that lists lines.
package list

import (
	"image"

	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/theme"
)

// A Pane shows the rows around a cursor. It holds none of them.
type Pane struct {
	Cursor int
	Empty  string // is shown if there are no rows
	Leads  bool   // another pane follows the cursor, so it shows without the focus too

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

// Shift puts the cursor where its row has gone, and keeps that at its height on the screen.
func (p *Pane) Shift(row int) { p.top, p.Cursor = max(p.top+row-p.Cursor, 0), row }

// A Hit is what the mouse has done to a list.
type Hit uint8

// The hits.
const (
	Missed Hit = iota
	Moved
	Again // a click on the cursor's row
)

// Point moves the cursor by a turn of the wheel or, if there is none, to a
// point of the screen.
func (p *Pane) Point(at image.Point, wheel, rows int) Hit {
	at, inside := p.inside.Find(at)
	switch row := p.top + at.Y; {
	case wheel != 0 && inside:
		p.Move(wheel, rows)
	case !inside || row >= rows:
		return Missed
	case row == p.Cursor:
		return Again
	default:
		p.Cursor = row
	}
	return Moved
}

// Position words where a cursor is among rows.
func Position(cursor, rows int) canvas.Line {
	if rows == 0 {
		return nil
	}
	return canvas.Styled(words.Number(cursor+1)+" of "+words.Number(rows), theme.Muted.Plain())
}

// Draw draws a frame, and calls draw for each row in view.
func (p *Pane) Draw(a canvas.Area, frame canvas.Frame, rows int, draw func(row canvas.Area, i int)) {
	p.inside = a.Frame(frame)
	if rows == 0 {
		p.inside.Inset(1).PutLines(p.inside.Inset(1).Wrap(p.Empty, theme.Muted.Plain()))
	}
	p.Move(0, rows)
	p.top = Follow(p.top, p.Cursor, p.inside.Height(), rows)
	for y := range min(p.inside.Height(), rows-p.top) {
		row := p.inside.Row(y)
		draw(row.Part(2, 0, row.Width()-3, 1), p.top+y)
		if p.top+y == p.Cursor && (frame.Focused || p.Leads) {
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
