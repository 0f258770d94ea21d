package documents

import (
	"cmp"
	"fmt"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/columns"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
)

const (
	wideEnough = 110 // for the list to stand beside the text
	tallEnough = 12  // for more than one pane above another
	roomy      = 26  // for the caveats below both, if they hold no notice
)

type layout [panes]canvas.Area

func (s *Screen) arrange(body canvas.Area) (l layout) {
	wide := body.Width() >= wideEnough
	if s.zoomed || body.Height() < tallEnough && (!wide || s.focus == caveatPane) {
		l[s.focus] = body
		return l
	}
	if body.Height() >= roomy || body.Height() >= tallEnough && (wide || s.focus == caveatPane || len(s.notices()) > 0) {
		body, l[caveatPane] = body.CutBottom(min(len(s.caveatLines(body.Inset(2)))+2, body.Height()/4))
	}
	rows, twentieths := max(s.view.len(), 1), 9+2*s.listSteps
	switch {
	case wide:
		l[listPane], l[textPane] = body.CutLeft(body.Width() * twentieths / 20)
	case s.view.len() == 0:
		l[listPane] = body
	case s.focus == textPane:
		l[listPane], l[textPane] = body.CutTop(min(rows, 3) + 2)
	default:
		l[listPane], l[textPane] = body.CutTop(min(rows+2, body.Height()*twentieths/20))
	}
	return l
}

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	var facts canvas.Line
	if kind := s.text.item.Kind; kind != 0 {
		facts = canvas.Styled("text from the "+kind.String(), theme.Text.Plain())
	}
	if s.listing.query != nil {
		facts = canvas.Styled("search ", theme.Muted.Plain()).
			Add(label.Shortened(s.listing.words, header.Within(header.Width()/3)), theme.Value.Bold())
	}
	facts = facts.Add(s.limits(), theme.Warn.Plain())
	if s.unfinished {
		facts = facts.Add(" · with merge targets", theme.Warn.Plain())
	}
	shell.Header(header, s.sh.NameOf(s.path), facts, s.status())

	l := s.arrange(body)
	s.list.Empty, s.caveatArea, s.height = s.whyEmpty(), l[caveatPane], body.Height()
	frame := canvas.Frame{Title: filters[s.filter].title, Focused: s.focus == listPane, Foot: list.Position(s.list.Cursor, s.view.len())}
	if s.listing.query != nil {
		frame.Detail = "that match"
	}
	s.list.Draw(l[listPane], frame, s.view.len(), s.drawItem)
	absent := "Reading the text was stopped; " + keys.Enter.Label() + " starts it again."
	if job := s.reading.Job(); job != nil {
		absent = ""
		if job.Slow() {
			absent = "Rebuilding the text… " + label.Percent(job.Share())
		}
	}
	s.text.draw(l[textPane], s.textFrame(), absent)
	frame = canvas.Frame{Title: "Reading this text", Focused: s.focus == caveatPane}
	if n := len(s.notices()); n > 0 {
		frame.Foot = canvas.Styled("! "+words.Count(n, "notice"), theme.Warn.Plain())
	}
	s.caveats.Draw(l[caveatPane], frame, s.caveatLines)
}

// status says how many documents there are, and how far that is all.
func (s *Screen) status() canvas.Line {
	n, l := s.view.counts[everyState], s.listing
	count := words.Count(n, "document")
	switch deleted := s.view.counts[filterOf(decode.StateDeleted)]; {
	case l.stopped():
		return canvas.Styled("! stopped after "+count, theme.Warn.Bold())
	case !l.done:
		return canvas.Styled(count+" so far", theme.Info.Plain())
	case l.hasGaps():
		return canvas.Styled("! "+count+", maybe not all", theme.Warn.Bold())
	case deleted > 0:
		return canvas.Styled(count+", ", theme.Muted.Plain()).Add(words.Number(deleted)+" deleted", theme.Bad.Plain())
	}
	return canvas.Styled(count, theme.Muted.Plain())
}

func (s *Screen) whyEmpty() string {
	switch l := s.listing; {
	case l.stopped():
		return "None had been found when the work was stopped; " + keys.Reload.Label() + " starts it again."
	case !l.done:
		return "None so far."
	case s.view.counts[everyState] > 0:
		return fmt.Sprintf("No document here is listed as %s; %s shows the next state.", filters[s.filter].state, keys.State.Label())
	case l.query != nil && l.hasGaps():
		return "No document matches in what was searched."
	case l.query != nil:
		return "No document matches."
	}
	if s.listing.hasGaps() {
		return "No document was found in what was searched."
	}
	return "No document was found here."
}

func (s *Screen) drawItem(row canvas.Area, i int) {
	it := s.at(i)
	if it == nil {
		row.Put(0, 0, "…", theme.Faint.Plain())
		return
	}
	line := canvas.Styled(it.Kind.String()+" ", theme.Text.Bold())
	if it.Numbered() {
		line = canvas.Styled(fmt.Sprintf("%*d ", len(fmt.Sprint(s.view.greatest)), it.ID), theme.Text.Bold())
	}
	if it.State != "" {
		line = line.Add(fmt.Sprintf("%-8s ", it.State), filters[filterOf(it.State)].ink.Plain())
	}
	if len(it.Dates) > 0 {
		day, _, _ := strings.Cut(it.Dates[0].UTC(), "T")
		line = line.Add(fmt.Sprintf("%-10s ", day), theme.Muted.Plain())
	}
	if it.InDoubt || it.Partial {
		line = line.Add("! ", theme.Warn.Bold())
	}
	_, row = row.CutLeft(row.PutLine(0, 0, line))
	if s.namesSourceOf(it) {
		source := label.Shortened(s.listing.nameOf(it.Source), row.Within(row.Width()/2))
		_, row = row.CutLeft(row.Put(0, 0, source+" ", theme.Info.Plain()))
	}
	first := func(c *columns.Column) string { return cmp.Or(c.Values(&columns.Row{Doc: it})...) }
	switch name := cmp.Or(it.Name, it.ContentID); {
	case len(it.Hits) > 0:
		if name != "" {
			_, row = row.CutLeft(row.Put(0, 0, label.Shortened(name, row.Within(row.Width()*2/5))+" ", theme.Text.Plain()))
		}
		before, match, after := s.aroundFirstHit(it)
		for before != "" && row.Measure(before+match) > row.Width() {
			_, before, _ = strings.Cut(before, " ")
		}
		row.PutLine(0, 0, canvas.Styled(before, theme.Muted.Plain()).Add(match, theme.Value.Bold()).Add(after, theme.Muted.Plain()))
	case name+first(columns.Folder) != "":
		row.Put(0, 0, label.Shortened(cmp.Or(name, first(columns.Folder)), row.Within(row.Width())), theme.Text.Plain())
	default:
		row.Put(0, 0, s.preview(it, row.Width()), theme.Muted.Plain())
	}
}

// namesSourceOf reports whether an item's source may be another than its neighbour's.
func (s *Screen) namesSourceOf(it *item) bool {
	return s.listing.several() || it.Source == it.File && it.Source != s.path
}

// preview returns the start of an item's text, if that has been read.
func (s *Screen) preview(it *item, width int) string {
	e := s.texts[idOf(it, 0)]
	if e == nil {
		return ""
	}
	if width < len(e.head().Words) { // more words than columns
		return e.head().Text[:e.head().Words[width].Offset]
	}
	return e.head().Text
}

func (s *Screen) textFrame() canvas.Frame {
	frame := canvas.Frame{Title: "Text", Focused: s.focus == textPane}
	it := s.selected()
	if it == nil {
		return frame
	}
	frame.Title, frame.Detail = "Document", "in "+s.listing.nameOf(it.File)
	if it.Numbered() {
		frame.Title, frame.Detail = fmt.Sprintf("Document %d", it.ID), "component "+it.Component
		if s.listing.several() {
			frame.Detail += " of " + s.listing.nameOf(it.Source)
		}
	}
	if form, _, _ := strings.Cut(it.Kind.Caveat(), ","); form != "" {
		frame.Detail += " · " + form
	}
	if e := s.text.entry; e != nil && e.parts > 1 {
		frame.Title += fmt.Sprintf(", part %d of %d", s.part+1, e.parts)
	}
	if foot := s.textFoot(it, frame.Focused); foot != "" {
		frame.Foot = canvas.Styled(foot, theme.Muted.Plain())
	}
	return frame
}

// textFoot says where the cursor's word or proof is stored, or else how many hits there are.
func (s *Screen) textFoot(it *item, focused bool) string {
	switch d, word := s.text.word(); {
	case focused && s.text.proof != nil:
		return whereIs(s.text.proof)
	case focused && word != nil && word.Position == 0:
		return "its position is lost"
	case focused && word != nil && word.Span.Len == 0:
		return fmt.Sprintf("word %d of %s", word.Position, d.title)
	case focused && word != nil:
		file := label.File(cmp.Or(word.File, it.File))
		return fmt.Sprintf("position %d · %s at 0x%X in %s", word.Position, label.Length(word.Span), word.Span.First()>>3, file)
	case s.listing.query != nil:
		return words.Count(it.HitCount(), "hit")
	}
	return ""
}

// notices returns what bears on the list and the texts, the gravest first.
func (s *Screen) notices() (all []notice) {
	if s.listing.stopped() {
		all = append(all, notice{text: "The list is not complete, as the work was stopped; " + keys.Reload.Label() + " starts it again."})
	}
	if unknown := filterOf(decode.StateUnknown); s.filter != everyState && s.filter != unknown && s.view.counts[unknown] > 0 {
		all = append(all, notice{
			text: fmt.Sprintf("Left out, but maybe %s too: %s of unknown state.",
				filters[s.filter].state, words.Count(s.view.counts[unknown], "document")),
		})
	}
	return append(all, s.listing.noticed()...)
}

// caveatLines says what may be missing, and what the text is not.
func (s *Screen) caveatLines(a canvas.Area) (lines []canvas.Line) {
	add := func(sign string, ink theme.Ink, text string) {
		lines = append(lines, a.Hang(canvas.Styled(sign+" ", ink.Bold()), s.sh.Shorten(text), theme.Text.Plain())...)
	}
	for _, n := range s.notices() {
		add("!", theme.Warn, n.text)
	}
	if legend := s.text.item.Kind.Legend(); legend != "" {
		add("·", theme.Muted, legend)
	}
	return lines
}
