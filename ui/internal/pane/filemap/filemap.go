// Package filemap is the strip that stands for the whole file: where the
// cursor is, how far the check has come, and where the damage and the notes are.
package filemap

import (
	"fmt"
	"image"

	"cifoscope/annotate"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/theme"
)

// A Scene is what the strip shows.
type Scene struct {
	Size    int64
	Cursor  int64   // an offset
	Checked float64 // from 0 to 1
	Paged   bool
	Damage  *damage.Set
	Noted   []annotate.Span
}

// A Pane remembers where it was drawn.
type Pane struct{ strip canvas.Area }

// OffsetAt returns the offset for which a point of the screen stands.
func (p *Pane) OffsetAt(at image.Point, size int64) (int64, bool) {
	at, ok := p.strip.Find(at)
	if !ok || size == 0 {
		return 0, false
	}
	width := int64(p.strip.Width())
	return min((int64(at.X)*size+width-1)/width, size-1), true
}

// Draw draws the strip.
func (p *Pane) Draw(a canvas.Area, s Scene) {
	p.strip = a.Inset(1)
	if s.Size == 0 || p.strip.Empty() {
		return
	}
	if a.Width() >= 40 {
		// The label keeps the width of its longest form, so that the strip stands still.
		widest := len(s.label(s.Size - 1))
		p.strip = p.strip.PutRight(0, canvas.Styled(fmt.Sprintf("  %*s", widest, s.label(s.Cursor)), theme.Muted.Plain()))
	}
	width := p.strip.Width()
	column := func(offset int64) int { return int(min(offset, s.Size-1) * int64(width) / s.Size) }

	worst := make([]annotate.Severity, width)
	for _, spot := range s.Damage.All() {
		for x := column(spot.From); x <= column(spot.To-1) && spot.Rule.Severity > annotate.Note; x++ {
			worst[x] = max(worst[x], spot.Rule.Severity)
		}
	}
	for x := range width {
		if float64(x) < s.Checked*float64(width) {
			p.strip.Put(x, 0, "━", theme.Faint.Plain())
		} else {
			p.strip.Put(x, 0, "╌", theme.Faint.Plain())
		}
	}
	for _, span := range s.Noted {
		p.strip.Put(column(span.First()>>3), 0, "◆", theme.Noted.Plain())
	}
	p.strip.Put(column(s.Cursor), 0, "█", theme.Accent.Plain())
	for x, severity := range worst {
		if severity != 0 {
			sign, ink := theme.Mark(severity)
			style := ink.Bold()
			if x == column(s.Cursor) {
				style.Fill = theme.Alarm
			}
			p.strip.Put(x, 0, sign, style)
		}
	}
}

func (s Scene) label(offset int64) string {
	if s.Paged {
		return fmt.Sprintf("page %s of %s", words.Number(offset/label.PageBytes), words.Number((s.Size+label.PageBytes-1)/label.PageBytes))
	}
	return fmt.Sprintf("0x%X of 0x%X", offset, s.Size)
}
