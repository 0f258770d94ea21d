package documents

import (
	"fmt"
	"path/filepath"

	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
)

const (
	wideEnough = 70 // for the list to stand beside the text
	tallEnough = 12 // for the caveats
	leastList  = 28
)

type layout [panes]canvas.Area

func (s *Screen) arrange(body canvas.Area) (l layout) {
	if s.zoomed || body.Height() < tallEnough && s.focus == caveatPane {
		l[s.focus] = body
		return l
	}
	if body.Height() >= tallEnough {
		body, l[caveatPane] = body.CutBottom(min(len(s.caveatLines(body.Inset(2)))+2, body.Height()/3))
	}
	switch {
	case body.Width() >= wideEnough:
		l[listPane], l[textPane] = body.CutLeft(max(body.Width()*2/5, leastList))
	case s.focus == textPane:
		l[textPane] = body
	default:
		l[listPane] = body
	}
	return l
}

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	title, empty := "Documents", "There is no document here."
	if s.query.deletedOnly {
		title, empty = "Deleted documents", "No document here is known to be deleted; "+keys.Deleted.Label()+" lists all."
	}
	facts := canvas.Styled("text rebuilt from the index", theme.Text.Plain())
	if s.query.unfinished {
		facts = facts.Add(" · with merge targets", theme.Warn.Plain())
	}
	shell.Header(header, s.sh.NameOf(s.query.path), facts, canvas.Styled("normalized tokens", theme.Muted.Plain()))

	l := s.arrange(body)
	s.list.Empty, s.caveatArea = empty, l[caveatPane]
	s.list.Draw(l[listPane], canvas.Frame{Title: title, Focused: s.focus == listPane, Foot: s.position()}, len(s.page.entries), s.drawEntry)
	s.text.draw(l[textPane], s.textFrame())
	frame := canvas.Frame{Title: "Reading this text", Focused: s.focus == caveatPane}
	if n := len(s.page.notices); n > 0 {
		frame.Foot = canvas.Styled("! "+words.Count(n, "notice"), theme.Warn.Plain())
	}
	s.caveats.Draw(l[caveatPane], frame, s.caveatLines)
}

func (s *Screen) position() canvas.Line {
	line := list.Position(s.list.Cursor, len(s.page.entries))
	if len(s.earlier) > 0 {
		line = append(canvas.Styled("↑ more  ", theme.Info.Plain()), line...)
	}
	if s.page.next != nil {
		line = line.Add("  more ↓", theme.Info.Plain())
	}
	return line
}

func (s *Screen) drawEntry(row canvas.Area, i int) {
	e, greatest := s.page.entries[i], 0
	for _, other := range s.page.entries {
		greatest = max(greatest, int(other.head().Doc))
	}
	d := e.head()
	line := canvas.Styled(fmt.Sprintf("%*d ", len(fmt.Sprint(greatest)), d.Doc), theme.Text.Bold()).
		Add(fmt.Sprintf("%-8s ", d.State), states[d.State].ink.Plain())
	if first, last := s.page.entries[0].head(), s.page.entries[len(s.page.entries)-1].head(); first.Component != last.Component && row.Width() >= 44 {
		line = line.Add(d.Component+" ", theme.Faint.Plain())
	}
	if e.partial() {
		line = line.Add("! ", theme.Warn.Bold())
	}
	preview := d.Text
	if n := row.Width(); n < len(d.Words) { // more words than columns
		preview = preview[:d.Words[n].Offset]
	}
	row.PutLine(0, 0, line.Add(preview, theme.Muted.Plain()))
}

func (s *Screen) textFrame() canvas.Frame {
	frame := canvas.Frame{Title: "Text", Focused: s.focus == textPane}
	if e := s.entry(); e != nil {
		frame.Title = fmt.Sprintf("Document %d", e.head().Doc)
		if e.continued {
			frame.Title += ", continued"
		}
		frame.Detail = "component " + e.head().Component
	}
	if p := s.text.proof; p != nil && frame.Focused {
		frame.Foot = canvas.Styled(whereIs(p), theme.Muted.Plain())
	}
	if d, word := s.text.word(); word != nil && frame.Focused {
		frame.Foot = canvas.Styled(fmt.Sprintf("position %d · %s at 0x%X in %s",
			word.Position, label.Length(word.Span), word.Span.First()>>3, filepath.Base(d.File)), theme.Muted.Plain())
	}
	return frame
}

// caveatLines says what the text is not, and what may be missing from it.
func (s *Screen) caveatLines(a canvas.Area) (lines []canvas.Line) {
	add := func(sign string, ink theme.Ink, text string) {
		lines = append(lines, a.Hang(canvas.Styled(sign+" ", ink.Bold()), s.sh.Shorten(text), theme.Text.Plain())...)
	}
	add("·", theme.Muted, "It is the index's normalized tokens, not the original. […3] stands for three positions with no token, {a|b} for two tokens in one.")
	if s.page.err != nil {
		add("!", theme.Warn, "Not all could be read: "+s.page.err.Error())
	}
	for _, notice := range s.page.notices {
		add("!", theme.Warn, notice)
	}
	return lines
}
