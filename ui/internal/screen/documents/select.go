package documents

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/changes"
	"cifoscope/ui/internal/columns"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/screen/menu"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
)

// askSelection narrows the list by a date or a folder. An empty answer drops that limit.
func (s *Screen) askSelection() {
	p := shell.Prompt{
		Label:   "Only documents",
		Choices: []string{"from", "before", "in folder"},
		Hint:    "2013-11-18, or part of a folder; empty for all",
	}
	p.Done = func(text string, choice int) {
		var date time.Time
		var err error
		if text != "" && choice < 2 {
			date, err = label.ParseDate(text)
		}
		switch {
		case err != nil:
			p.Initial, p.Choice, p.Warning = text, choice, "That is "+err.Error()+"."
			s.sh.Ask(p)
			return
		case choice == 0:
			s.selection.After = date
		case choice == 1:
			s.selection.Before = date
		default:
			s.selection.Folder = text
		}
		s.restart()
	}
	s.sh.Ask(p)
}

// limits words the selection.
func (s *Screen) limits() (text string) {
	for i, date := range []time.Time{s.selection.After, s.selection.Before} {
		if !date.IsZero() {
			text += []string{" · from ", " · before "}[i] + strings.TrimSuffix(date.Format("2006-01-02 15:04"), " 00:00")
		}
	}
	if s.selection.Folder != "" {
		text += " · in " + s.selection.Folder
	}
	return text
}

// showChanges compares the copies of the selected document.
func (s *Screen) showChanges() {
	it := s.selected()
	if it == nil || !it.Numbered() {
		s.sh.Say("Only a document of a catalog has copies to compare.")
		return
	}
	source, id, names := it.Source, it.ID, s.sh.Properties
	r := decode.Request{Open: s.sh.OptionsFor(source), Shallow: true, Select: decode.Selection{IDs: []uint32{id}}}
	menu.Open(s.sh, source, "comparing", func(ctx context.Context) (menu.Page, error) {
		page := menu.Page{Title: fmt.Sprint("What has changed in document ", id)}
		r.Notice = page.Tell
		for c, err := range changes.Of(ctx, []string{source}, r) {
			if err != nil {
				return page, err
			}
			page.Rows = append(page.Rows, rowsOf(&c, &columns.Row{Doc: &c.Old, Names: &names})...)
		}
		if page.Rows == nil {
			return page, fmt.Errorf("no copy of document %d is known to be replaced", id)
		}
		return page, nil
	})
}

func rowsOf(c *changes.Change, of *columns.Row) []menu.Row {
	const wordsInARow = 8
	rows := []menu.Row{{Line: canvas.Styled("The copy in "+c.Old.Component+": "+c.Summary(), theme.Text.Bold()), Detail: c.Summary()}}
	for _, p := range c.Properties {
		rows = append(rows, menu.Row{Line: canvas.Styled(of.Property(p.Pid, ""), theme.Accent.Bold())})
		for i, list := range [][]string{p.Lost, p.Gained} {
			for some := range slices.Chunk(list, wordsInARow) {
				lead, ink := []string{"  lost    ", "  gained  "}[i], []theme.Ink{theme.Bad, theme.Good}[i]
				text := strings.Join(some, " ")
				rows = append(rows, menu.Row{Line: canvas.Styled(lead, ink.Bold()).Add(text, ink.Plain()), Detail: text})
			}
		}
	}
	return rows
}
