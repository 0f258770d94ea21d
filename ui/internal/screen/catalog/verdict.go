package catalog

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/theme"
)

// mostBrief is how many damaged files the short verdict names.
const mostBrief = 20

// A statement is one entry of the verdict's pane.
type statement struct {
	sign     string
	ink      theme.Ink
	text     string
	headline bool
}

// statements returns the whole verdict, or else what leads it.
func (s *Screen) statements(whole bool) (list []statement) {
	list = s.onWhatIsBelow(whole)
	switch {
	case len(s.catalog.Files) == 0 && len(list) == 0:
		list = append(list, statement{"·", theme.Muted, "There is no file to check here. A subfolder is checked when it is opened.", false})
	case len(s.catalog.Files) == 0, len(list) > 0 && !s.checkable() && !whole:
	case s.check.Running():
		list = append(list, statement{"…", theme.Info, "Checking: " + label.Percent(s.check.Share()) + ". Files can be opened meanwhile.", false})
	case s.report == nil:
		list = append(list,
			statement{"!", theme.Warn, "There is no verdict: the check was stopped. " + keys.Reload.Label() + " starts it again.", true})
	case len(s.report.Brief) > 0 && !whole:
		list = append(list, s.headline())
		list = append(list, s.advice()...)
		for _, line := range s.report.Brief[:min(len(s.report.Brief), mostBrief)] {
			list = append(list, statement{"·", theme.Bad, line, false})
		}
		if more := len(s.report.Brief) - mostBrief; more > 0 {
			list = append(list, statement{"·", theme.Bad, "and " + words.Count(more, "more damaged file"), false})
		}
		return list
	default:
		list = append(list, s.headline())
		list = append(list, s.advice()...)
		for _, sentence := range s.report.Verdict[1:] {
			list = append(list, statement{"·", theme.Muted, sentence, false})
		}
	}
	for _, merge := range s.catalog.Merges {
		if s.report == nil || !slices.Contains(s.report.Verdict, merge) {
			list = append(list, statement{"i", theme.Info, merge, false})
		}
	}
	return list
}

// advice says what to do, with this screen's key in the place of the command.
func (s *Screen) advice() (list []statement) {
	for _, line := range s.report.Advice {
		if s.report.Outlook != "sound" {
			line = strings.Replace(line, "Run 'cifoscope repair'", "Press "+keys.Repair.Label(), 1)
			list = append(list, statement{"→", theme.Accent, line, false})
		}
	}
	return list
}

func (s *Screen) headline() statement {
	h := statement{"✓", theme.Good, s.report.Verdict[0], true}
	switch {
	case s.report.Severity != 0:
		h.sign, h.ink = theme.Mark(s.report.Severity)
	case !s.checkable() || s.catalog.Deleted:
		h.sign, h.ink = "·", theme.Text
	case s.check.Err != nil:
		h.sign, h.ink = "!", theme.Warn
	}
	return h
}

// onWhatIsBelow tells of the catalogs and containers below the folder, and of carving.
func (s *Screen) onWhatIsBelow(whole bool) (list []statement) {
	if found := s.below.folders; len(found) > 0 || s.below.image {
		text := "No catalog was found."
		if len(s.below.unsearched)+len(s.below.errs) > 0 {
			text = "No catalog was found in what was searched."
		}
		if n := len(found[catalogsGroup]); n > 0 {
			text = words.Count(n, "catalog") + " found."
		}
		list = append(list, statement{"·", theme.Text, text, true})
		if s.checksNested() {
			list = append(list, s.onNested())
		}
		if n := len(found[deletedGroup]); n > 0 {
			list = append(list, statement{"·", theme.Muted, "Deleted files of known formats were found in " + words.Count(n, "folder") + ".", false})
		}
	}
	for _, c := range s.below.containers {
		for _, f := range c.Findings {
			sign, ink := theme.Mark(f.Rule.Severity)
			list = append(list, statement{sign, ink, filepath.Base(c.Path) + ": " + f.Message(), false})
		}
	}
	for _, err := range s.below.errs {
		if whole || !errors.Is(err, decode.ErrLink) {
			list = append(list, statement{"!", theme.Warn, "Not searched: " + err.Error(), false})
		}
	}
	list = append(list, s.onUnsearched(whole)...)
	if c := s.carving; c != nil {
		if c.err != nil {
			list = append(list, statement{"!", theme.Warn, "Carving failed: " + c.err.Error(), false})
		}
		if c.fault != nil {
			list = append(list,
				statement{"!", theme.Warn, "Carving met " + words.Count(c.faults, "fault") + " of the image; the first: " + c.fault.Error(), false})
		}
		list = append(list, statement{"·", theme.Muted, "Carving goes by the bytes alone, so it also finds live files.", false})
	}
	for _, c := range s.below.containers {
		for _, note := range c.Notes {
			if whole && !slices.ContainsFunc(s.below.unsearched, func(n decode.Notice) bool { return n.Text == note }) {
				list = append(list, statement{"i", theme.Info, filepath.Base(c.Path) + ": " + note, false})
			}
		}
	}
	return list
}

// onUnsearched tells of what the walk has left out: of the first few, unless all is asked for.
func (s *Screen) onUnsearched(whole bool) (list []statement) {
	const few = 3
	for _, n := range s.below.unsearched {
		isCarvedHere := (s.Documents().Carve || s.carving != nil && s.carving.slot.Busy()) &&
			n.File == s.catalog.Path && n.Text == evidence.FreeSpace
		if !isCarvedHere {
			n.Source = s.catalog.Path
			list = append(list, statement{"!", theme.Warn, "Not searched: " + n.Brief(), false})
		}
	}
	if more := len(list) - few; more > 1 && !whole {
		list = append(list[:few], statement{"!", theme.Warn, "Not searched: " + words.Count(more, "more place"), false})
	}
	return list
}

func (s *Screen) verdictLines(a canvas.Area, whole bool) (lines []canvas.Line) {
	for _, st := range s.statements(whole) {
		style := theme.Text.Plain()
		if st.headline {
			style = st.ink.Bold()
		}
		lines = append(lines, a.Hang(canvas.Styled(st.sign+" ", st.ink.Bold()), s.sh.Shorten(st.text), style)...)
	}
	return lines
}

// drawVerdict draws the pane, which tells all when it has the screen to itself.
func (s *Screen) drawVerdict(a canvas.Area, whole bool) {
	frame := canvas.Frame{Title: "Verdict", Focused: s.focus == verdictPane}
	if !s.checkable() && (len(s.below.folders) > 0 || s.carving != nil) {
		frame.Title = "Overview"
	}
	lines := s.verdictLines(a.Inset(2), whole)
	if !whole && (len(lines) > a.Height()-2 || !slices.Equal(s.statements(true), s.statements(false))) {
		var more string
		if s.report != nil && len(s.report.Brief) > 0 {
			more = " the figures"
		}
		frame.Foot = canvas.Styled(keys.About.Label(), theme.Accent.Bold()).Add(cmp.Or(more, " more"), theme.Muted.Plain())
	}
	s.verdictArea = a
	s.verdict.Draw(a, frame, func(canvas.Area) []canvas.Line { return lines })
}
