package catalog

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
)

const (
	wideEnough = 116 // for the files to stand beside the rest
	tallEnough = 14  // for more than one pane
)

// leastDetails is the fewest rows that the details are worth showing in.
const leastDetails = 5

type layout struct{ files, verdict, details canvas.Area }

func (s *Screen) arrange(body canvas.Area) (l layout) {
	if s.zoomed || body.Height() < tallEnough {
		*[...]*canvas.Area{filesPane: &l.files, verdictPane: &l.verdict}[s.focus] = body
		return l
	}
	l.verdict, body = body.CutTop(min(len(s.verdictLines(body.Inset(2), false))+2, body.Height()*2/5))
	switch spare := body.Height() - len(s.rows) - 2; {
	case s.showFindings:
		l.files, l.details = body.CutBottom(min(body.Height()/2, 12))
	case body.Width() >= wideEnough && len(s.below.folders) == 0: // paths need the whole width
		l.files, l.details = body.CutLeft(min(body.Width()*3/5, 90))
	case spare >= leastDetails || body.Height() >= 5*leastDetails:
		l.files, l.details = body.CutBottom(min(max(spare, leastDetails), body.Height()/2))
	default:
		l.files = body
	}
	return l
}

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	s.drawHeader(header)
	l := s.arrange(body)
	s.drawVerdict(l.verdict, l.files.Empty())
	main, rows := s.mainList()
	frame, draw := canvas.Frame{Title: "Files", Focused: s.focus == filesPane, Foot: list.Position(main.Cursor, rows)}, s.drawRow
	s.files.Empty, s.findings.Empty = "This folder is empty.", s.nothingFound()
	if s.showFindings {
		frame.Title, frame.Detail, draw = "Findings", s.check.Remark(), s.drawFinding
	}
	main.Draw(l.files, frame, rows, draw)
	s.drawDetails(l.details)
}

func (s *Screen) drawHeader(a canvas.Area) {
	var status canvas.Line
	switch {
	case s.carving != nil && s.carving.slot.Busy():
		status = canvas.Styled("carving "+label.Percent(s.carving.slot.Job().Share()), theme.Info.Plain())
	case s.catalog.Deleted && s.check.Done: // what is wrong with them is no error
	case s.checkable(), s.checksNested():
		status = s.check.Status()
	case len(s.below.folders) == 0 && s.carving == nil:
		status = canvas.Styled("nothing to check", theme.Muted.Plain())
	}
	name, facts := s.sh.NameOf(s.catalog.Path), canvas.Styled(s.catalog.Title, theme.Text.Plain())
	if relative, err := filepath.Rel(s.sh.Path, s.catalog.Path); err == nil && relative != "." && filepath.IsLocal(relative) {
		name = relative // most catalogs have the same name
	}
	if !s.bare {
		for fact := range strings.SplitSeq(contents(s.catalog), " · ") {
			facts = facts.Add(" · "+fact, theme.Muted.Plain())
		}
	}
	shell.Header(a, name, facts, status)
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
	folders := words.Count(len(c.Folders), "subfolder")
	switch {
	case len(c.Folders) == 0 || c.Kind != "":
		return text
	case files == 0:
		return folders
	default:
		return folders + " · " + text
	}
}

func (s *Screen) drawFinding(row canvas.Area, i int) {
	f := s.check.Findings[i]
	sign, ink := theme.Mark(f.Rule.Severity)
	at := fmt.Sprintf("0x%X", f.Offset())
	if s.isMissing(f) {
		at = "missing"
	} else if f.Rule.Placeless {
		at = ""
	}
	name := filepath.Base(f.File)
	if relative, err := filepath.Rel(s.catalog.Path, f.File); err == nil && relative != "." {
		name = label.Shortened(relative, row.Within(max(row.Width()/3, 24)))
	}
	row.PutLine(0, 0, canvas.Styled(sign+" ", ink.Bold()).Add(fmt.Sprintf("%-13s", name), theme.Text.Bold()).
		Add(fmt.Sprintf(" %-8s ", at), theme.Muted.Plain()).Add(f.Message(), theme.Text.Plain()))
}
