package catalog

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/theme"
)

const nearFolders = 100 // on either side, that a path is told apart from

func (s *Screen) drawRow(a canvas.Area, i int) {
	r := s.rows[i]
	switch {
	case r.kind == headingRow, r.group.name == "":
	case len(s.catalog.Components) > 0: // whose headings have a sign
		_, a = a.CutLeft(4)
	default:
		_, a = a.CutLeft(2)
	}
	switch r.kind {
	case headingRow:
		s.drawHeading(a, r.group)
	case folderRow:
		s.drawFolder(a, i)
	case findRow:
		drawFind(a, s.carving.finds[r.index])
	default:
		s.drawFile(a, i)
	}
}

func (s *Screen) drawHeading(a canvas.Area, g *group) {
	line := canvas.Styled("▸ ", theme.Accent.Plain())
	if s.isOpen(g) {
		line = canvas.Styled("▾ ", theme.Muted.Plain())
	}
	if g.component == nil && g.name != otherFiles {
		count := words.Number(len(g.rows))
		switch g.name {
		case carvedGroup:
			count = s.carving.progress()
		case remainingGroup:
			count = words.Count(len(g.rows), "item")
		case deletedGroup:
			count = "in " + words.Count(len(g.rows), "folder")
		}
		a.PutLine(0, 0, line.Add(g.name, theme.Text.Bold()).Add(" · "+count, theme.Muted.Plain()))
		return
	}
	files, size := s.sizeOf(g)
	a, _ = a.PutRight(0, canvas.Styled(fmt.Sprintf("%s%11s", words.Count(files, "file"), words.Size(size)), theme.Muted.Plain())).CutRight(1)
	line = append(line, s.sign(g)).Add(" "+g.name, theme.Text.Bold())
	if c := g.component; c != nil {
		line = line.Add(" "+c.Role, theme.Accent.Plain())
		if text := documentCount(c); text != "" && a.MeasureLine(line)+a.Measure(text)+3 <= a.Width() {
			line = line.Add(" · ", theme.Muted.Plain()).Add(text, theme.Value.Plain())
		}
	}
	a.PutLine(0, 0, line)
}

// sizeOf counts the files of a group that are there, and their bytes.
func (s *Screen) sizeOf(g *group) (files int, size int64) {
	for _, r := range g.rows {
		if e, isFile := s.entry(r); isFile && !e.Missing {
			files, size = files+1, size+e.Size
		}
	}
	return files, size
}

func documentCount(c *decode.Component) (text string) {
	if c.Fresh >= 0 {
		text = words.Number(c.Fresh) + " fresh"
	}
	if c.Outdated > 0 {
		text = strings.TrimPrefix(text+", "+words.Number(c.Outdated)+" outdated", ", ")
	}
	return text
}

// sign returns the worst sign of the files in a group that the catalog relies on.
func (s *Screen) sign(g *group) canvas.Piece {
	worst := canvas.Piece{Text: "·", Style: theme.Faint.Plain()}
	signs, reached := []string{"✓", "·", "?", "!", "✗"}, -1
	for _, r := range g.rows {
		e, _ := s.entry(r)
		result, _ := s.Result(s.path(e.Name))
		if result.Companion || result.Ignored != "" && (g.component == nil || g.component.Role != "zombie") {
			continue
		}
		if sign := s.state(e)[0]; slices.Index(signs, sign.Text) > reached {
			worst, reached = sign, slices.Index(signs, sign.Text)
		}
	}
	return worst
}

// state returns a file's sign and, unless all is well, a word on it.
func (s *Screen) state(e decode.Entry) canvas.Line {
	result, checked := s.Result(s.path(e.Name))
	sign, ink, text := "✓", theme.Good, ""
	switch t := s.tallies[s.path(e.Name)]; {
	case e.Optional:
		sign, ink, text = "!", theme.Warn, "missing"
	case e.Missing:
		sign, ink, text = "✗", theme.Bad, "missing"
	case t.errors > 0:
		sign, ink, text = "✗", theme.Bad, words.Count(t.errors, "error")
	case e.Err != nil || result.Err != nil:
		sign, ink, text = "?", theme.Warn, "unreadable"
	case t.warnings > 0:
		sign, ink, text = "!", theme.Warn, words.Count(t.warnings, "warning")
	case s.catalog.Deleted:
		sign, ink, text = "·", theme.Muted, "deleted"
	case result.Ignored != "":
		sign, ink, text = "·", theme.Muted, "ignored"
	case result.Undecoded:
		sign, ink, text = "·", theme.Muted, "not decoded"
	case !checked || e.Format == "unknown":
		sign, ink = "·", theme.Faint
	}
	return canvas.Styled(sign, ink.Plain()).Add(text, ink.Plain())
}

// nameOf returns a row's name in some columns, with what tells it from its neighbours.
func (s *Screen) nameOf(a canvas.Area, i, columns int) string {
	var others []string
	for _, r := range s.rows[max(i-nearFolders, 0):min(i+nearFolders, len(s.rows))] {
		if r.group == s.rows[i].group && r.kind == s.rows[i].kind {
			others = append(others, r.name)
		}
	}
	return label.Distinct(s.rows[i].name, others, a.Within(columns))
}

func (s *Screen) drawFile(a canvas.Area, i int) {
	e := s.catalog.Files[s.rows[i].index]
	sign, a := a.CutLeft(2)
	name, a := a.CutLeft(max(min(a.Width()*3/8, 40), min(22, a.Width())))
	name, _ = name.CutRight(1)
	state, nameStyle := s.state(e), theme.Text.Plain()
	if state[1].Text != "" {
		nameStyle = state[1].Style
	}
	sign.PutLine(0, 0, state[:1])
	name.Put(0, 0, s.nameOf(a, i, name.Width()), nameStyle)
	if !e.Missing && a.Width() >= 24 {
		a = a.PutRight(0, canvas.Styled(fmt.Sprintf("%11s", words.Size(e.Size)), theme.Muted.Plain()))
	}
	a, _ = a.PutRight(0, state[1:]).CutRight(1)
	a.Put(0, 0, e.Title, theme.Muted.Plain())
}

func (s *Screen) drawFolder(a canvas.Area, i int) {
	r := s.rows[i]
	var about canvas.Line
	switch d := s.folders[r.name]; {
	case d.err != nil:
		about = canvas.Styled("cannot be listed", theme.Warn.Plain())
	case d.catalog == nil:
	case s.visited[r.name] != nil:
		about = s.visited[r.name]
	case a.Width() < 100 && r.group.name != "" && r.group.name != remainingGroup:
		about = canvas.Styled(contents(d.catalog), theme.Muted.Plain())
	default:
		about = canvas.Styled(d.catalog.Title+" · "+contents(d.catalog), theme.Muted.Plain())
	}
	_, right := a.CutRight(min(a.MeasureLine(about), max(a.Width()/2, a.Width()-a.Measure(r.name)-5)))
	right.PutLine(0, 0, about)
	a, _ = a.CutRight(right.Width() + 1)
	a.PutLine(0, 0, canvas.Styled("› ", theme.Accent.Plain()).Add(s.nameOf(a, i, a.Width()-3)+"/", theme.Accent.Bold()))
}

func drawFind(a canvas.Area, c decode.Carved) {
	state, ink := "whole", theme.Good
	if !c.Whole {
		state, ink = "fragment ("+c.Part+")", theme.Warn
	}
	if c.Doubt != "" {
		state, ink = state+", in doubt", theme.Warn
	}
	a = a.PutRight(0, canvas.Styled(" "+state, ink.Plain()).Add(fmt.Sprintf("%11s", words.Size(c.Length)), theme.Muted.Plain()))
	a.PutLine(0, 0,
		canvas.Styled(fmt.Sprintf("· at 0x%-10X ", c.Offset), theme.Text.Plain()).Add(formatOf(c.Format).Title, theme.Muted.Plain()))
}

func formatOf(id string) (format decode.Format) {
	for _, f := range decode.Formats() {
		if f.ID == id {
			format = f
		}
	}
	return format
}
