// Package theme names the colours of the screen by their meaning, and turns
// them into what a terminal can show. Where it can show no tints, a highlight
// becomes reverse, bold or underlined text, so that it never vanishes.
package theme

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"cifoscope/annotate"
)

// A Style is how a cell is drawn. The zero Style is the terminal's own.
type Style struct {
	Ink  Ink
	Fill Fill
	Bold bool
}

// Plain returns the style of text in this ink.
func (i Ink) Plain() Style { return Style{Ink: i} }

// Bold returns the style of bold text in this ink.
func (i Ink) Bold() Style { return Style{Ink: i, Bold: true} }

// On returns the style over a fill.
func (s Style) On(f Fill) Style {
	s.Fill = f
	return s
}

// Hue returns the i-th of the inks that tell neighbours apart.
func Hue(i int) Ink { return hue0 + Ink(i%4) }

// Mark returns the sign and the ink of a severity.
func Mark(s annotate.Severity) (string, Ink) {
	switch s {
	case annotate.Error:
		return "✗", Bad
	case annotate.Warning:
		return "!", Warn
	case annotate.Note:
		return "i", Info
	}
	return " ", Text
}

// A Theme is what one terminal can show.
type Theme struct {
	Profile termenv.Profile
	Light   bool // the background is light
	ASCII   bool // the locale has no other characters
	// EastAsian says that the terminal may give two columns to the characters whose
	// width is ambiguous, as that of the frames is.
	EastAsian bool
}

// Border returns the frame of a pane. Without colour, the frame of the pane
// that has the focus is a heavier one.
func (t Theme) Border(focused bool) lipgloss.Border {
	switch {
	case t.ASCII || t.EastAsian:
		border := lipgloss.ASCIIBorder()
		if focused {
			border.Top, border.Bottom = "=", "="
		}
		return border
	case focused && t.Profile == termenv.Ascii:
		return lipgloss.ThickBorder()
	}
	return lipgloss.RoundedBorder()
}

// Sequence returns the escape sequence that switches from any style to s.
func (t Theme) Sequence(s Style) string {
	ink, fill := inks[s.Ink], fills[s.Fill]
	codes := []string{"0"}
	if s.Bold {
		codes = append(codes, termenv.BoldSeq)
	}
	if fill.ink != Text {
		ink = inks[fill.ink]
	}
	switch {
	case t.Profile == termenv.TrueColor || t.Profile == termenv.ANSI256:
		codes = append(codes, t.colour(ink.colour, false), t.colour(fill.colour, true), fill.always)
	case t.Profile == termenv.Ascii:
		codes = append(codes, fill.instead)
	case s.Fill == Row:
		codes = append(codes, fill.instead) // reversed inks would make the row a patchwork
	case fill.basic != "":
		codes = append(codes, t.Profile.Color(fill.basic).Sequence(false), fill.instead)
	case ink.basic != "":
		codes = append(codes, t.Profile.Color(ink.basic).Sequence(false), fill.instead)
	default:
		codes = append(codes, fill.instead)
	}
	return termenv.CSI + strings.Join(strings.Fields(strings.Join(codes, " ")), ";") + "m"
}

func (t Theme) colour(c lipgloss.AdaptiveColor, background bool) string {
	value := c.Dark
	if t.Light {
		value = c.Light
	}
	if value == "" {
		return ""
	}
	if index, ok := among256[value]; ok && t.Profile == termenv.ANSI256 {
		value = index
	}
	return t.Profile.Color(value).Sequence(background)
}
