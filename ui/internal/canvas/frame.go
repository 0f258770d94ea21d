package canvas

import "cifoscope/ui/internal/theme"

// A Frame is the border of a pane.
type Frame struct {
	Title   string
	Detail  string // follows the title
	Foot    Line   // stands in the bottom border
	Focused bool
	Ink     theme.Ink // of the border and the title, if not the usual one
}

// Frame draws a border and returns the area inside it. An area too small for
// one is returned as it is.
func (a Area) Frame(f Frame) Area {
	w, h := a.Width(), a.Height()
	if w < 8 || h < 3 {
		return a
	}
	border := a.canvas.theme.Border(f.Focused)
	line, title := theme.Faint.Plain(), theme.Text.Bold()
	if f.Focused {
		line, title = theme.Accent.Plain(), theme.Accent.Bold()
	}
	if f.Ink != theme.Text {
		line, title = f.Ink.Plain(), f.Ink.Bold()
	}
	set := func(x, y int, text string) { a.canvas.set(a.rect.Min.X+x, a.rect.Min.Y+y, text, line) }
	for x := range w {
		set(x, 0, border.Top)
		set(x, h-1, border.Bottom)
	}
	for y := range h {
		set(0, y, border.Left)
		set(w-1, y, border.Right)
	}
	set(0, 0, border.TopLeft)
	set(w-1, 0, border.TopRight)
	set(0, h-1, border.BottomLeft)
	set(w-1, h-1, border.BottomRight)

	heading := Styled(" "+f.Title+" ", title)
	if f.Detail != "" {
		heading = heading.Add("· "+f.Detail+" ", theme.Muted.Plain())
	}
	a.Inset(1).PutLine(0, 0, heading)
	inside := a.Part(1, 1, w-2, h-2)
	a.Foot(f.Foot)
	return inside
}

// Foot writes into the bottom border of a framed area.
func (a Area) Foot(l Line) {
	if len(l) > 0 && a.Width() >= 8 && a.Height() >= 3 {
		a.Inset(1).PutRight(a.Height()-1, append(Styled(" ", theme.Style{}), l...).Add(" ", theme.Style{}))
	}
}

// Scrollbar marks, on the right border of a framed area, which of its rows are
// in view.
func (a Area) Scrollbar(top, rows int) {
	h := a.Height() - 2
	if h < 2 || rows <= h || a.Width() < 8 {
		return
	}
	size := max(h*h/rows, 1)
	from := (h - size) * min(top, rows-h) / (rows - h)
	for y := range size {
		a.Put(a.Width()-1, 1+from+y, "┃", theme.Muted.Plain())
	}
}
