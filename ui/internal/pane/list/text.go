package list

import (
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
)

// A Text is lines that scroll without a cursor.
type Text struct{ top, height, lines int }

// Key scrolls, and reports whether the action was one that does.
func (t *Text) Key(a keys.Action) bool {
	step, ok := a.Step(t.height, t.lines)
	t.Scroll(step)
	return ok
}

// Scroll moves the text by some lines.
func (t *Text) Scroll(step int) { t.top = max(min(t.top+step, t.lines-t.height), 0) }

// Rewind shows the beginning.
func (t *Text) Rewind() { t.top = 0 }

// Draw draws a frame and the lines that compose makes for its inside.
func (t *Text) Draw(a canvas.Area, frame canvas.Frame, compose func(inside canvas.Area) []canvas.Line) {
	inside := a.Frame(frame).Inset(1)
	if inside.Empty() {
		return
	}
	lines := compose(inside)
	t.height, t.lines = inside.Height(), len(lines)
	t.Scroll(0)
	inside.PutLines(lines[t.top:])
	a.Scrollbar(t.top, t.lines)
}
