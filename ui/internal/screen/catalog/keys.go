package catalog

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/shell"
)

// mainList returns the list that is shown, files or findings, and its length.
func (s *Screen) mainList() (*list.Pane, int) {
	if s.showFindings {
		return &s.findings, len(s.check.Findings)
	}
	return &s.files, len(s.rows)
}

// Key implements shell.Screen.
func (s *Screen) Key(a keys.Action) bool {
	s.touched = true
	main, rows := s.mainList()
	switch {
	case s.focus == filesPane && main.Key(a, rows):
	case s.focus == filesPane && !s.showFindings && s.fold(a):
	case s.focus == verdictPane && s.verdict.Key(a):
	default:
		return s.command(a)
	}
	return true
}

// fold acts on a key that folds or unfolds, and reports whether it does so here.
func (s *Screen) fold(a keys.Action) bool {
	r := s.at()
	if r.group == nil || r.group.name == "" {
		return false
	}
	switch open, heading := s.isOpen(r.group), r.kind == headingRow; {
	case a == keys.Toggle, heading && a == keys.Right && !open, a == keys.Left && open && (heading || r.group.tidy):
		s.toggle()
	case heading && a == keys.Right:
		s.files.Move(1, len(s.rows))
	default:
		return false
	}
	return true
}

func (s *Screen) command(a keys.Action) bool {
	switch a {
	case keys.Enter, keys.Right:
		s.enter()
	case keys.NextPane, keys.PrevPane:
		s.focus = (s.focus + 1) % panes
	case keys.About:
		s.showFigures(!s.zoomed || s.focus != verdictPane)
	case keys.Carve:
		s.carve()
	case keys.Repair:
		s.showRepair()
	case keys.Zoom:
		s.zoomed = !s.zoomed
	case keys.Findings:
		s.showFindings, s.focus = !s.showFindings, filesPane
	case keys.NextFinding:
		s.seek(1, s.damaged, "No file has an error or a warning so far.")
	case keys.PrevFinding:
		s.seek(-1, s.damaged, "No file has an error or a warning so far.")
	case keys.Search:
		s.askSearch()
	case keys.NextMatch:
		s.seekName(1)
	case keys.PrevMatch:
		s.seekName(-1)
	case keys.Compare:
		if e, ok := s.entry(s.at()); ok {
			file.Open(s.sh, file.Request{Path: s.path(e.Name), Arrived: (*file.Screen).Compare})
		} else {
			s.sh.Say("Put the cursor on a .001 or .002 file to compare it with its twin.")
		}
	case keys.Copy:
		s.copy()
	case keys.Reload:
		if s.bare {
			s.startCarving()
		} else {
			s.load(s.catalog.Path, func() {})
		}
	case keys.Back, keys.Left:
		s.sh.Pop()
	case keys.Escape:
		return s.escape()
	default:
		return false
	}
	return true
}

// showFigures gives the screen to the whole verdict, or back to the files.
func (s *Screen) showFigures(show bool) {
	s.verdict.Rewind()
	s.zoomed, s.focus = show, filesPane
	if show {
		s.focus = verdictPane
	}
}

// carve searches the file under the cursor, or the image that is shown.
func (s *Screen) carve() {
	switch e, isFile := s.entry(s.at()); {
	case isFile && !e.Missing:
		Carve(s.sh, s.path(e.Name))
	case s.carving != nil:
		s.startCarving()
	default:
		s.sh.Say("Put the cursor on a file to carve it. An image is carved when it is opened.")
	}
}

func (s *Screen) escape() bool {
	switch {
	case s.zoomed:
		s.showFigures(false)
	case s.showFindings:
		s.showFindings = false
	case s.carving != nil && s.carving.slot.Busy():
		s.carving.slot.Cancel()
	case s.sh.Pop():
	default:
		return s.check.StopByHand(s.sh.Say)
	}
	return true
}

func (s *Screen) enter() {
	main, rows := s.mainList()
	main.Move(0, rows)
	switch r := s.at(); {
	case s.focus == verdictPane:
		s.showFigures(!s.zoomed)
	case rows == 0:
	case s.showFindings:
		f := s.check.Findings[s.findings.Cursor]
		if s.isMissing(f) {
			s.sh.Say(filepath.Base(f.File) + " is missing; " + filepath.Base(f.Other) + " calls for it.")
		} else if f.Rule.Placeless {
			s.sh.Say("This finding is of the whole file, and has no place in it.")
		} else {
			file.OpenAt(s.sh, f)
		}
	case r.kind == headingRow:
		s.toggle()
	case r.kind == folderRow:
		s.openFolder(r.name)
	case r.kind == findRow:
		s.openFind(s.carving.finds[r.index])
	default:
		s.openFile(s.catalog.Files[r.index])
	}
}

// openFile opens a file at its first error or, if it has none, its first warning.
func (s *Screen) openFile(e decode.Entry) {
	switch found := s.findingsOf(e); {
	case e.Missing:
		s.sh.CannotOpen(fmt.Errorf("there is no file %s in this folder", e.Name))
	case len(found) > 0 && found[0].Rule.Severity > annotate.Note:
		file.OpenAt(s.sh, found[0])
	default:
		file.Open(s.sh, file.Request{Path: s.path(e.Name)})
	}
}

// findingsOf returns a file's findings: the worst first, and those in the order of the file.
func (s *Screen) findingsOf(e decode.Entry) (found []annotate.Finding) {
	for _, f := range s.check.Findings {
		if filepath.Clean(f.File) == s.path(e.Name) {
			found = append(found, f)
		}
	}
	slices.SortStableFunc(found, func(a, b annotate.Finding) int {
		return cmp.Or(cmp.Compare(b.Rule.Severity, a.Rule.Severity), cmp.Compare(a.Offset(), b.Offset()))
	})
	return found
}

func (s *Screen) damaged(r row) bool { return s.severity(r) != 0 }

func (s *Screen) copy() {
	switch main, rows := s.mainList(); {
	case s.focus == verdictPane && s.report != nil:
		s.sh.Copy(strings.Join(slices.Concat(s.report.Verdict, s.report.Advice), " "))
	case main.Cursor >= rows:
	case s.showFindings:
		f := s.check.Findings[main.Cursor]
		s.sh.Copy(label.Finding(label.File(f.File), f))
	case s.at().kind == headingRow, s.at().kind == findRow:
		s.sh.Copy(s.at().name)
	default:
		s.sh.Copy(s.path(s.at().name))
	}
}

// Mouse implements shell.Screen.
func (s *Screen) Mouse(m shell.Mouse) {
	if m.Drag {
		return
	}
	s.touched = true
	main, rows := s.mainList()
	hit := main.Point(m.At, m.Wheel, rows)
	if hit == list.Again && s.focus == filesPane {
		s.enter()
	}
	if hit != list.Missed {
		s.focus = filesPane
	}
	if m.In(s.verdictArea) {
		s.verdict.Scroll(m.Wheel)
		if m.Wheel == 0 {
			s.focus = verdictPane
		}
	}
}

// Hints implements shell.Screen.
func (s *Screen) Hints() []keys.Hint {
	if s.zoomed && s.focus == verdictPane {
		return []keys.Hint{keys.Down.Does("scroll"), keys.Copy.Does("copy"), keys.Escape.Does("files")}
	}
	enter := "open"
	switch r := s.at(); {
	case s.focus == verdictPane:
		enter = "all of it"
	case s.showFindings:
	case r.kind == headingRow && s.isOpen(r.group):
		enter = "fold"
	case r.kind == headingRow:
		enter = "unfold"
	}
	hints := []keys.Hint{keys.Down.Does("move"), keys.Enter.Does(enter)}
	damaged := s.check.Errors+s.check.Warnings > 0
	add := func(applies bool, hint keys.Hint) {
		if applies {
			hints = append(hints, hint)
		}
	}
	add(s.showFindings, keys.Escape.Does("files"))
	add(!s.showFindings, keys.Search.Does("search"))
	add(!s.showFindings && damaged, keys.NextFinding.Does("next damaged"))
	add(s.report != nil && s.report.Severity == annotate.Error && s.catalog.StoredIn == nil, keys.Repair.Does("repair"))
	add(s.hasDocuments(), keys.Documents.Does("documents"))
	add(len(s.catalog.Components) > 0, keys.Terms.Does("terms"))
	add(!s.showFindings && damaged, keys.Findings.Does("findings"))
	add(!s.showFindings && len(s.sh.Screens()) > 1, keys.Escape.Does("up"))
	return append(hints, keys.Palette.Does("actions"), keys.NextPane.Does("pane"), keys.Zoom.Does("zoom"))
}

// Actions implements shell.Screen.
func (s *Screen) Actions() []keys.Action {
	return []keys.Action{keys.Search, keys.Findings, keys.About, keys.Repair, keys.Compare, keys.Carve, keys.Copy, keys.Reload}
}

// Index returns the index under the cursor, or else the folder.
func (s *Screen) Index() string {
	if e, isFile := s.entry(s.at()); isFile && e.Holds.Has(decode.HoldsTerms) && !s.catalog.HasTerms {
		return s.path(e.Name)
	}
	return s.Source()
}
