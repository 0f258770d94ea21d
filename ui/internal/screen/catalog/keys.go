package catalog

import (
	"fmt"
	"path/filepath"
	"strings"

	"cifoscope/decode"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/shell"
)

// rows counts the rows of the list of files, which starts with the subfolders.
func (s *Screen) rows() int { return len(s.catalog.Folders) + len(s.catalog.Files) }

// entry returns the file in a row, unless that is a subfolder's.
func (s *Screen) entry(row int) (decode.Entry, bool) {
	if i := row - len(s.catalog.Folders); i >= 0 && i < len(s.catalog.Files) {
		return s.catalog.Files[i], true
	}
	return decode.Entry{}, false
}

func (s *Screen) name(row int) string {
	if e, ok := s.entry(row); ok {
		return e.Name
	}
	return s.catalog.Folders[row]
}

// mainList returns the list that is shown, files or findings, and its length.
func (s *Screen) mainList() (*list.Pane, int) {
	if s.showFindings {
		return &s.findings, len(s.check.Findings)
	}
	return &s.files, s.rows()
}

// Key implements shell.Screen.
func (s *Screen) Key(a keys.Action) bool {
	main, rows := s.mainList()
	switch {
	case s.focus == filesPane && main.Key(a, rows):
	case s.focus == componentsPane && s.components.Key(a, len(s.catalog.Components)):
	case s.focus == verdictPane && s.verdict.Key(a):
	default:
		return s.command(a)
	}
	return true
}

func (s *Screen) command(a keys.Action) bool {
	switch a {
	case keys.Enter, keys.Right:
		s.enter()
	case keys.NextPane:
		s.moveFocus(1)
	case keys.PrevPane:
		s.moveFocus(panes - 1)
	case keys.Zoom:
		s.zoomed = !s.zoomed
	case keys.Findings:
		s.showFindings, s.focus = !s.showFindings, filesPane
	case keys.NextFinding:
		s.seek(1, s.damaged, "No file has an error or a warning so far.")
	case keys.PrevFinding:
		s.seek(-1, s.damaged, "No file has an error or a warning so far.")
	case keys.Search:
		s.askName()
	case keys.NextMatch:
		s.seekName(1)
	case keys.PrevMatch:
		s.seekName(-1)
	case keys.Compare:
		if e, ok := s.entry(s.files.Cursor); ok {
			file.Open(s.sh, file.Request{Path: s.path(e.Name), Arrived: (*file.Screen).Compare})
		}
	case keys.Copy:
		s.copy()
	case keys.Reload:
		s.load(s.catalog.Path, func() {})
	case keys.Back, keys.Left:
		s.sh.Pop()
	case keys.Escape:
		return s.escape()
	default:
		return false
	}
	return true
}

func (s *Screen) moveFocus(step pane) {
	if s.focus = (s.focus + step) % panes; s.focus == componentsPane && len(s.catalog.Components) == 0 {
		s.moveFocus(step)
	}
}

func (s *Screen) escape() bool {
	switch {
	case s.zoomed:
		s.zoomed = false
	case s.showFindings:
		s.showFindings = false
	case s.sh.Pop():
	default:
		return s.check.StopByHand(s.sh.Say)
	}
	return true
}

func (s *Screen) enter() {
	main, rows := s.mainList()
	main.Move(0, rows)
	switch e, isFile := s.entry(s.files.Cursor); {
	case s.focus == componentsPane && len(s.catalog.Components) > 0:
		if i := s.indexOf(s.catalog.Components[s.components.Cursor]); i >= 0 {
			file.Open(s.sh, file.Request{Path: s.path(s.catalog.Files[i].Name)})
		} else {
			s.sh.Say("None of this component's files is here.")
		}
	case rows == 0:
	case s.showFindings:
		f := s.check.Findings[s.findings.Cursor]
		if s.isMissing(f) {
			s.sh.Say(filepath.Base(f.File) + " is missing; " + filepath.Base(f.Other) + " calls for it.")
		} else {
			file.Open(s.sh, file.Request{Path: f.File, Lookup: file.AtFinding(f)})
		}
	case !isFile:
		Open(s.sh, s.path(s.name(s.files.Cursor)))
	case e.Missing:
		s.sh.CannotOpen(fmt.Errorf("there is no file %s in this folder", e.Name))
	default:
		file.Open(s.sh, file.Request{Path: s.path(e.Name)})
	}
}

func (s *Screen) damaged(row int) bool {
	e, _ := s.entry(row)
	return e.Missing || e.Err != nil || s.tallies[e.Name] != tally{}
}

// seek moves to the next or the previous row of a kind, round the end if need be.
func (s *Screen) seek(step int, is func(row int) bool, none string) {
	for i := 1; i <= s.rows(); i++ {
		if row := (s.files.Cursor + step*i + s.rows()) % s.rows(); is(row) {
			s.files.Cursor, s.focus, s.showFindings = row, filesPane, false
			return
		}
	}
	s.sh.Say(none)
}

func (s *Screen) askName() {
	s.sh.Ask(shell.Prompt{Label: "Search", Hint: "part of a file's name or format", Done: func(text string, _ int) {
		s.query = strings.ToLower(text)
		s.seekName(1)
	}})
}

func (s *Screen) seekName(step int) {
	s.seek(step, func(row int) bool {
		e, _ := s.entry(row)
		return s.query != "" && strings.Contains(strings.ToLower(s.name(row)+"/"+e.Title), s.query)
	}, fmt.Sprintf("No name or format here holds %q.", s.query))
}

func (s *Screen) copy() {
	switch main, rows := s.mainList(); {
	case s.focus == verdictPane && s.report != nil:
		s.sh.Copy(strings.Join(s.report.Verdict, " "))
	case main.Cursor >= rows:
	case s.showFindings:
		f := s.check.Findings[main.Cursor]
		s.sh.Copy(label.Finding(filepath.Base(f.File), f))
	default:
		s.sh.Copy(s.path(s.name(main.Cursor)))
	}
}

// Mouse implements shell.Screen.
func (s *Screen) Mouse(m shell.Mouse) {
	if m.Drag {
		return
	}
	point := func(p *list.Pane, rows int, focus pane) {
		hit := p.Point(m.At, m.Wheel, rows)
		if hit == list.Again && s.focus == focus {
			s.enter()
		}
		if hit != list.Missed {
			s.focus = focus
		}
	}
	main, rows := s.mainList()
	point(main, rows, filesPane)
	point(&s.components, len(s.catalog.Components), componentsPane)
	if m.In(s.verdictArea) {
		if s.verdict.Scroll(m.Wheel); m.Wheel == 0 {
			s.focus = verdictPane
		}
	}
}

// Hints implements shell.Screen.
func (s *Screen) Hints() []keys.Hint {
	hints := []keys.Hint{keys.Down.Does("move"), keys.Enter.Does("open")}
	switch {
	case s.showFindings:
		hints = append(hints, keys.Escape.Does("files"))
	case s.check.Errors+s.check.Warnings > 0:
		hints = append(hints, keys.NextFinding.Does("next damaged"), keys.Findings.Does("findings"))
	}
	if len(s.catalog.Components) > 0 {
		hints = append(hints, keys.Documents.Does("documents"))
	}
	if len(s.sh.Screens()) > 1 && !s.showFindings {
		hints = append(hints, keys.Escape.Does("up"))
	}
	return append(hints, keys.NextPane.Does("pane"), keys.Search.Does("search"), keys.Zoom.Does("zoom"))
}
