package hex

import (
	"cifoscope/annotate"
	"cifoscope/ui/internal/theme"
)

// A look is all that is to be shown of one byte. Its masks are bits of the byte.
type look struct {
	value                         byte
	known                         bool // it has been read
	lit, parent, damaged, flipped byte
	inks                          [8]theme.Ink
	severity                      annotate.Severity
	noted                         bool
}

// looks returns the looks of the bytes from one offset up to another.
func (s Scene) looks(from, to int64) []look {
	looks := make([]look, to-from)
	each := func(span annotate.Span, apply func(b *look, mask byte)) {
		first, end := span.Extent()
		for offset := max(first, from); offset < min(end, to); offset++ {
			if mask := span.Mask(offset); mask != 0 {
				apply(&looks[offset-from], mask)
			}
		}
	}
	for i := range looks {
		looks[i].value, looks[i].known = s.Bytes.At(from + int64(i))
	}
	for _, tint := range s.Tints {
		each(tint.Span, func(b *look, mask byte) {
			for bit := range b.inks {
				if mask&(0x80>>bit) != 0 {
					b.inks[bit] = tint.Ink
				}
			}
		})
	}
	each(s.Lit, func(b *look, mask byte) { b.lit = mask })
	each(s.Parent, func(b *look, mask byte) { b.parent = mask })
	for _, spot := range s.Damage.Between(from, to) {
		if severity := spot.Rule.Severity; severity > annotate.Note {
			each(spot.Mark, func(b *look, mask byte) { b.damaged, b.severity = b.damaged|mask, max(b.severity, severity) })
		}
	}
	for _, span := range s.Noted {
		each(span, func(b *look, _ byte) { b.noted = true })
	}
	for _, bit := range s.Flipped {
		each(annotate.Span{Start: bit, Len: 1}, func(b *look, mask byte) { b.flipped ^= mask })
	}
	return looks
}

// style returns the style of a cell that shows some bits of the byte.
func (b look) style(mask byte) (s theme.Style) {
	for bit, ink := range b.inks {
		if mask&(0x80>>bit) != 0 {
			s.Ink = ink
			break
		}
	}
	if b.damaged&mask != 0 {
		_, s.Ink = theme.Mark(b.severity)
		s.Bold = true
	}
	switch {
	case b.flipped&mask != 0:
		s.Fill = theme.Alarm
	case b.lit&mask == mask:
		s.Fill = theme.Lit
	case b.lit&mask != 0:
		s.Fill = theme.Partly
	case b.parent&mask != 0:
		s.Fill = theme.Parent
	}
	return s
}

// between returns the fill that joins two bytes.
func between(left, right look) theme.Fill {
	switch {
	case left.lit == 0xFF && right.lit == 0xFF:
		return theme.Lit
	case left.parent&1 != 0 && right.parent&0x80 != 0:
		return theme.Parent
	}
	return theme.None
}

func (b look) character() string {
	if b.known && b.value >= ' ' && b.value <= '~' {
		return string(rune(b.value))
	}
	return "·"
}
