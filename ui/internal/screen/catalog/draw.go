package catalog

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/explain"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
)

const (
	wideEnough = 116 // for the files to stand beside the rest
	tallEnough = 14  // for more than one pane
)

type layout struct{ files, components, verdict, details canvas.Area }

func (s *Screen) arrange(body canvas.Area) (l layout) {
	if s.zoomed || body.Height() < tallEnough {
		*[...]*canvas.Area{filesPane: &l.files, componentsPane: &l.components, verdictPane: &l.verdict}[s.focus] = body
		return l
	}
	wide, share := body.Width() >= wideEnough && !s.showFindings, body.Height()/3
	if wide {
		l.files, body = body.CutLeft(max(min(body.Width()/2, 80), 58))
		share = body.Height() * 3 / 5
	}
	l.verdict, body = body.CutTop(min(len(s.verdictLines(body.Inset(2)))+2, share))
	if n := len(s.catalog.Components); n > 0 && !s.showFindings {
		l.components, body = body.CutTop(min(n+2, body.Height()/3))
	}
	switch {
	case wide:
		l.details = body
	case s.showFindings:
		l.files, l.details = body.CutBottom(min(body.Height()/2, 12))
	default:
		l.files = body
	}
	return l
}

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	status := s.check.Status()
	if !s.checkable() {
		status = canvas.Styled("nothing to check", theme.Muted.Plain())
	}
	facts := canvas.Styled(s.catalog.Title, theme.Text.Plain()).Add(" · "+contents(s.catalog), theme.Muted.Plain())
	shell.Header(header, s.sh.NameOf(s.catalog.Path), facts, status)

	l := s.arrange(body)
	s.verdictArea = l.verdict
	s.verdict.Draw(l.verdict, canvas.Frame{Title: "Verdict", Focused: s.focus == verdictPane}, s.verdictLines)
	s.components.Draw(l.components, canvas.Frame{Title: "Components", Focused: s.focus == componentsPane}, len(s.catalog.Components), s.drawComponent)
	main, rows := s.mainList()
	frame, draw := canvas.Frame{Title: "Files", Focused: s.focus == filesPane, Foot: list.Position(main.Cursor, rows)}, s.drawFile
	s.files.Empty, s.findings.Empty = "This folder is empty.", s.check.NothingFound()
	if s.showFindings {
		frame.Title, frame.Detail, draw = "Findings", s.check.Remark(), s.drawFinding
	}
	main.Draw(l.files, frame, rows, draw)
	s.drawDetails(l.details)
}

// checkable reports whether the folder holds any file that is not simply unknown.
func (s *Screen) checkable() bool {
	return slices.ContainsFunc(s.catalog.Files, func(e decode.Entry) bool { return e.Format != "unknown" })
}

func contents(c *decode.Catalog) string {
	var files, size int64
	for _, e := range c.Files {
		if !e.Missing {
			files, size = files+1, size+e.Size
		}
	}
	text := words.Count(files, "file") + " · " + words.Size(size)
	direct := slices.DeleteFunc(slices.Clone(c.Folders), func(name string) bool { return name != filepath.Base(name) })
	switch folders := words.Count(len(direct), "subfolder"); {
	case len(c.Folders) == 0 || c.Kind != "":
		return text
	case files == 0:
		return folders
	default:
		return folders + " · " + text
	}
}

func (s *Screen) verdictLines(a canvas.Area) (lines []canvas.Line) {
	add := func(sign string, ink theme.Ink, text string, style theme.Style) {
		lines = append(lines, a.Hang(canvas.Styled(sign+" ", ink.Bold()), s.sh.Shorten(text), style)...)
	}
	switch {
	case len(s.catalog.Files) == 0:
		add("·", theme.Muted, "There is no file to check here. A subfolder is checked when it is opened.", theme.Muted.Plain())
	case s.check.Running():
		add("…", theme.Info, "Checking: "+label.Percent(s.check.Share())+". Files can be opened meanwhile.", theme.Info.Plain())
	case s.report == nil:
		add("!", theme.Warn, "There is no verdict: the check was stopped. "+keys.Reload.Label()+" starts it again.", theme.Warn.Plain())
	default:
		for i, sentence := range s.report.Verdict {
			sign, ink := theme.Mark(s.report.Severity)
			switch {
			case i > 0:
				add("·", theme.Muted, sentence, theme.Text.Plain())
			case s.report.Severity != 0:
				add(sign, ink, sentence, ink.Bold())
			case !s.checkable():
				add("·", theme.Muted, sentence, theme.Text.Bold())
			case s.check.Err != nil:
				add("!", theme.Warn, sentence, theme.Warn.Bold())
			default:
				add("✓", theme.Good, sentence, theme.Good.Bold())
			}
		}
	}
	for _, merge := range s.catalog.Merges {
		if s.report == nil || !slices.Contains(s.report.Verdict, merge) {
			add("i", theme.Info, merge, theme.Text.Plain())
		}
	}
	return lines
}

func (s *Screen) drawComponent(row canvas.Area, i int) {
	c := s.catalog.Components[i]
	sign := canvas.Piece{Text: "·", Style: theme.Faint.Plain()}
	if s.report != nil {
		sign = canvas.Piece{Text: "✓", Style: theme.Good.Plain()}
	}
	for _, e := range s.catalog.Files {
		if r, _ := s.Result(s.path(e.Name)); e.Component != c.ID || r.Ignored != "" && c.Role != "zombie" {
			continue
		}
		if state := s.state(e); state[0].Text != "✓" && sign.Text != "✗" {
			sign = state[0]
		}
	}
	version, documents, roleWidth := "?", "", 0
	if c.Version != 0 {
		version = fmt.Sprintf("0x%X", c.Version)
	}
	if c.Fresh >= 0 {
		documents = words.Number(c.Fresh) + " fresh"
	}
	if c.Outdated > 0 {
		documents += ", " + words.Number(c.Outdated) + " outdated"
	}
	for _, other := range s.catalog.Components {
		roleWidth = max(roleWidth, len(other.Role))
	}
	line := canvas.Line{sign}.Add(" "+c.ID, theme.Text.Bold()).Add(fmt.Sprintf(" %-*s", roleWidth, c.Role), theme.Accent.Plain()).
		Add(fmt.Sprintf(" %-4s %9s  ", version, words.Size(c.Size)), theme.Muted.Plain()).Add(documents, theme.Value.Plain())
	if limit := " · ids up to " + words.Number(c.DocIDMax); c.DocIDMax != 0 && row.MeasureLine(line)+row.Measure(limit) <= row.Width() {
		line = line.Add(limit, theme.Muted.Plain())
	}
	row.PutLine(0, 0, line)
}

// state returns a file's sign and, unless all is well, a word on it.
func (s *Screen) state(e decode.Entry) canvas.Line {
	result, checked := s.Result(s.path(e.Name))
	sign, ink, text := "✓", theme.Good, ""
	switch t := s.tallies[e.Name]; {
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
	case result.Ignored != "":
		sign, ink, text = "·", theme.Muted, "ignored"
	case result.Undecoded:
		sign, ink, text = "·", theme.Muted, "not decoded"
	case !checked || e.Format == "unknown":
		sign, ink = "·", theme.Faint
	}
	return canvas.Styled(sign, ink.Plain()).Add(text, ink.Plain())
}

func (s *Screen) drawFile(row canvas.Area, i int) {
	sign, row := row.CutLeft(2)
	name, row := row.CutLeft(max(min(row.Width()*2/5, 40), min(22, row.Width())))
	name, _ = name.CutRight(1)
	e, isFile := s.entry(i)
	if !isFile {
		sign.Put(0, 0, "▸", theme.Accent.Plain())
		name.Put(0, 0, s.name(i)+"/", theme.Accent.Bold())
		if i < len(s.folders) {
			row.Put(0, 0, s.folders[i], theme.Muted.Plain())
		}
		return
	}
	state, nameStyle := s.state(e), theme.Text.Plain()
	if state[1].Text != "" {
		nameStyle = state[1].Style
	}
	sign.PutLine(0, 0, state[:1])
	name.Put(0, 0, e.Name, nameStyle)
	if !e.Missing && row.Width() >= 24 {
		row = row.PutRight(0, canvas.Styled(fmt.Sprintf("%10s", words.Size(e.Size)), theme.Muted.Plain()))
	}
	row, _ = row.PutRight(0, state[1:]).CutRight(1)
	row.Put(0, 0, e.Title, theme.Muted.Plain())
}

func (s *Screen) drawFinding(row canvas.Area, i int) {
	f := s.check.Findings[i]
	sign, ink := theme.Mark(f.Rule.Severity)
	at := fmt.Sprintf("0x%X", f.Offset())
	if s.isMissing(f) {
		at = "missing"
	}
	row.PutLine(0, 0, canvas.Styled(sign+" ", ink.Bold()).Add(fmt.Sprintf("%-13s", filepath.Base(f.File)), theme.Text.Bold()).
		Add(fmt.Sprintf(" %-8s ", at), theme.Muted.Plain()).Add(f.Message(), theme.Text.Plain()))
}

// drawDetails explains the file or the finding under the cursor.
func (s *Screen) drawDetails(a canvas.Area) {
	frame, compose := canvas.Frame{Title: "Details"}, func(canvas.Area) []canvas.Line { return nil }
	if e, isFile := s.entry(s.files.Cursor); s.showFindings && len(s.check.Findings) > 0 {
		f := s.check.Findings[s.findings.Cursor]
		compose = func(a canvas.Area) []canvas.Line {
			return slices.Concat(explain.Finding(a, f), explain.Rule(a, f.Rule))
		}
	} else if isFile && !s.showFindings {
		frame.Title, frame.Detail = e.Name, e.Title
		compose = func(a canvas.Area) []canvas.Line { return s.fileDetails(a, e) }
	}
	new(list.Text).Draw(a, frame, compose)
}

func (s *Screen) fileDetails(a canvas.Area, e decode.Entry) []canvas.Line {
	var found, about []canvas.Line
	result, _ := s.Result(s.path(e.Name))
	if err := cmp.Or(e.Err, result.Err); err != nil {
		found = a.Wrap(s.sh.Shorten(err.Error()), theme.Warn.Plain())
	}
	if result.Ignored != "" && len(result.Findings) == 0 {
		found = append(found, a.Wrap("The catalog does not rely on this file: "+result.Ignored+".", theme.Muted.Plain())...)
	}
	for _, f := range s.check.Findings {
		if len(found) < a.Height() && filepath.Base(f.File) == e.Name {
			found = append(found, explain.Finding(a, f)...)
		}
	}
	for _, format := range decode.Formats() {
		if format.ID == e.Format {
			about = a.Wrap(format.About, theme.Muted.Plain())
		}
	}
	return a.Sections(found, explain.Facts(a, explain.File{Parameters: result.Parameters, Survival: result.Survival}), about)
}
