package canvas

import (
	"image"

	"cifoscope/ui/internal/theme"
)

// An Area is a rectangle of a canvas, with coordinates of its own. It may be
// empty; whatever is drawn outside it is dropped.
type Area struct {
	canvas *Canvas
	rect   image.Rectangle
}

// Width returns the number of columns.
func (a Area) Width() int { return a.rect.Dx() }

// Height returns the number of rows.
func (a Area) Height() int { return a.rect.Dy() }

// Empty reports whether the area has no cells.
func (a Area) Empty() bool { return a.rect.Empty() }

// Find turns a point of the screen into one of the area, if it lies inside.
func (a Area) Find(p image.Point) (image.Point, bool) { return p.Sub(a.rect.Min), p.In(a.rect) }

// Part returns a rectangle of the area.
func (a Area) Part(x, y, width, height int) Area {
	r := image.Rect(x, y, x+max(width, 0), y+max(height, 0))
	return Area{a.canvas, r.Add(a.rect.Min).Intersect(a.rect)}
}

// Row returns one row.
func (a Area) Row(y int) Area { return a.Part(0, y, a.Width(), 1) }

// Inset returns the area without some columns on both sides.
func (a Area) Inset(columns int) Area { return a.Part(columns, 0, a.Width()-2*columns, a.Height()) }

// CutTop parts the area below its first n rows.
func (a Area) CutTop(n int) (top, rest Area) {
	n = max(n, 0)
	return a.Part(0, 0, a.Width(), n), a.Part(0, n, a.Width(), a.Height()-n)
}

// CutBottom parts the area above its last n rows.
func (a Area) CutBottom(n int) (rest, bottom Area) { return a.CutTop(a.Height() - n) }

// CutLeft parts the area after its first n columns.
func (a Area) CutLeft(n int) (left, rest Area) {
	n = max(n, 0)
	return a.Part(0, 0, n, a.Height()), a.Part(n, 0, a.Width()-n, a.Height())
}

// CutRight parts the area before its last n columns.
func (a Area) CutRight(n int) (rest, right Area) { return a.CutLeft(a.Width() - n) }

// Clear blanks the area.
func (a Area) Clear() {
	for y := a.rect.Min.Y; y < a.rect.Max.Y; y++ {
		for x := a.rect.Min.X; x < a.rect.Max.X; x++ {
			a.canvas.set(x, y, " ", theme.Style{})
		}
	}
}

// Fill puts a highlight behind all that has been drawn in the area.
func (a Area) Fill(f theme.Fill) {
	for y := a.rect.Min.Y; y < a.rect.Max.Y; y++ {
		for x := a.rect.Min.X; x < a.rect.Max.X; x++ {
			style := &a.canvas.cells[y*a.canvas.width+x].style
			style.Fill = f
			switch {
			case style.Ink == theme.Faint:
				style.Ink = theme.Muted
			case style.Ink == theme.Muted && f == theme.Row:
				style.Ink = theme.Text
			}
		}
	}
}
