// Package hex is the pane that shows a file's bytes, in hex or in binary, with
// the bits of the selection lit.
package hex

import (
	"fmt"
	"image"
	"slices"

	"cifoscope/annotate"
	"cifoscope/ui/internal/blocks"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/theme"
)

// A Tint is the colour of a field's bytes.
type Tint struct {
	Span annotate.Span
	Ink  theme.Ink
}

// A Scene is what the pane shows.
type Scene struct {
	Bytes       *blocks.Cache
	Transform   string // how the bytes come from the stored ones
	Lit, Parent annotate.Span
	Tints       []Tint
	Damage      *damage.Set
	Noted       []annotate.Span
	Flipped     []int64
	Focused     bool
}

// A Pane has a cursor on one bit of the file.
type Pane struct {
	Binary bool

	cursor   int64 // a file bit
	top      int64 // the first offset in view
	scrolled bool  // the view has been moved away from the cursor
	layout   layout
	inside   canvas.Area
}

// Cursor returns the file bit under the cursor.
func (p *Pane) Cursor() int64 { return p.cursor }

// Top returns an offset near those in view.
func (p *Pane) Top() int64 {
	if p.scrolled {
		return p.top
	}
	return p.cursor >> 3
}

// MoveTo puts the cursor on a bit of a file of a size.
func (p *Pane) MoveTo(bit, size int64) { p.cursor, p.scrolled = max(min(bit, size*8-1), 0), false }

// Key moves the cursor by byte, or by bit in binary, and reports whether the
// action was one that does.
func (p *Pane) Key(a keys.Action, size int64) bool {
	to, unit, row := p.cursor&^7, int64(8), int64(max(p.layout.perRow, 1))*8
	if p.Binary {
		to, unit = p.cursor, 1
	}
	switch rows, vertical := a.Step(p.inside.Height(), 0); {
	case a == keys.Left:
		to -= unit
	case a == keys.Right:
		to += unit
	case a == keys.Top:
		to = 0
	case a == keys.Bottom:
		to = size*8 - unit
	case vertical:
		to += max(min(int64(rows), (size*8-1)/row-to/row), -to/row) * row
	default:
		return false
	}
	p.MoveTo(min(to, size*8-unit), size)
	return true
}

// Scroll moves the view by some rows, and not the cursor.
func (p *Pane) Scroll(rows int, size int64) {
	p.top, p.scrolled = max(min(p.top+int64(rows*p.layout.perRow), size-1), 0), true
}

// BitAt returns the file bit at a point of the screen.
func (p *Pane) BitAt(at image.Point, size int64) (int64, bool) {
	at, ok := p.inside.Find(at)
	if !ok {
		return 0, false
	}
	bit := (p.top+int64(at.Y*p.layout.perRow))*8 + int64(p.layout.bitAt(at.X))
	return bit, bit < size*8
}

// Draw draws the pane.
func (p *Pane) Draw(a canvas.Area, s Scene) {
	frame := canvas.Frame{Title: "Hex", Detail: s.Transform, Focused: s.Focused}
	if p.Binary {
		frame.Title = "Binary"
	}
	size := s.Bytes.Size()
	if s.Focused && size > 0 {
		frame.Foot = canvas.Styled(fmt.Sprintf("0x%X = %d · bit %d", p.cursor>>3, p.cursor>>3, p.cursor&7), theme.Muted.Plain())
	}
	p.inside = a.Frame(frame)
	if p.inside.Empty() {
		return
	}
	if size == 0 {
		p.inside.Put(1, 0, "The file is empty.", theme.Muted.Plain())
		return
	}
	p.layout = fit(size, p.Binary, p.inside.Width())
	perRow, height := int64(p.layout.perRow), int64(p.inside.Height())
	rows := (size + perRow - 1) / perRow
	top := max(min(p.top/perRow, rows-height), 0)
	if !p.scrolled {
		top = list.Follow(top, p.cursor>>3/perRow, height, rows)
	}
	p.top = top * perRow

	looks := s.looks(p.top, min(p.top+height*perRow, size))
	y := 0
	for row := range slices.Chunk(looks, p.layout.perRow) {
		p.drawRow(p.inside.Row(y), p.top+int64(y)*perRow, row, s.Focused)
		y++
	}
}

func (p *Pane) drawRow(a canvas.Area, offset int64, row []look, focused bool) {
	l := p.layout
	offsetStyle := theme.Faint.Plain()
	if offset <= p.cursor>>3 && p.cursor>>3 < offset+int64(len(row)) {
		offsetStyle = theme.Accent.Plain()
	}
	a.Put(1, 0, fmt.Sprintf("%0*x", l.digits, offset), offsetStyle)

	var worst annotate.Severity
	for i, b := range row {
		x := l.byteColumn(i)
		here := focused && offset+int64(i) == p.cursor>>3
		p.drawByte(a, x, b, here)
		if i > 0 {
			from := l.byteColumn(i-1) + l.cells
			a.Part(from, 0, x-from, 1).Fill(between(row[i-1], b))
		}
		if l.text {
			a.Put(l.textColumn()+i, 0, b.character(), b.style(0xFF))
		}
		worst = max(worst, b.severity)
		if b.noted {
			a.Put(0, 0, "◆", theme.Noted.Plain())
		}
	}
	if worst != 0 {
		sign, ink := theme.Mark(worst)
		a.Put(0, 0, sign, ink.Bold())
	}
	if i := p.cursor>>3 - offset; focused && i >= 0 && i < int64(len(row)) {
		x := l.byteColumn(int(i))
		a.Put(x-1, 0, "[", theme.Accent.Bold())
		a.Put(x+l.cells, 0, "]", theme.Accent.Bold())
	}
}

func (p *Pane) drawByte(a canvas.Area, x int, b look, here bool) {
	const digits = "0123456789abcdef"
	width := 8 / p.layout.cells // bits of a digit
	for i := range p.layout.cells {
		shift := 8 - width*(i+1)
		mask := byte(1<<width-1) << shift
		digit, style := "·", b.style(mask)
		if b.known {
			digit = digits[b.value&mask>>shift:][:1]
		}
		if here && p.Binary && int64(i) == p.cursor&7 && style.Fill != theme.Alarm {
			style.Fill = theme.Cursor
		}
		a.Put(x+i, 0, digit, style)
	}
}
