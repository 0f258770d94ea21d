// Package menu is a screen of rows that are worked out in the background, of which each may lead somewhere.
package menu

import (
	"context"

	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// A Row is one line. Enter runs its Open, if it has one, which Does names.
type Row struct {
	Line canvas.Line
	Open func()
	Does string
	// Detail is shown below the rows while the cursor is on it, if the row is cut short.
	Detail string
}

// A Page is what a screen shows. Notes stand below its rows.
type Page struct {
	Title  string
	Status canvas.Line
	Rows   []Row
	Notes  []string
}

// Tell keeps a notice among the notes, if it bears on the answer.
func (p *Page) Tell(n decode.Notice) {
	const most = 20
	if n.Kind >= decode.Doubt && len(p.Notes) < most {
		p.Notes = append(p.Notes, n.Brief())
	}
}

// A Screen shows a page about a path.
type Screen struct {
	Page
	sh   *shell.Shell
	path string
	list list.Pane
}

// Open works out a page, and then shows it above the present screen.
func Open(sh *shell.Shell, path, label string, work func(context.Context) (Page, error)) {
	sh.Tasks.Start(&sh.Going, task.Awaited, label, func(ctx context.Context) func() {
		page, err := work(ctx)
		return func() {
			if err != nil {
				sh.Fail(err)
				return
			}
			sh.Push(&Screen{Page: page, sh: sh, path: path})
		}
	})
}

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	shell.Header(header, s.sh.NameOf(s.path), nil, s.Status)
	notes := func(a canvas.Area) (lines []canvas.Line) {
		for _, note := range s.Notes {
			lines = append(lines, a.Hang(canvas.Styled("! ", theme.Warn.Bold()), s.sh.Shorten(note), theme.Text.Plain())...)
		}
		return lines
	}
	if s.Notes != nil {
		var below canvas.Area
		body, below = body.CutBottom(min(len(notes(body.Inset(2)))+2, body.Height()/3))
		new(list.Text).Draw(below, canvas.Frame{Title: "Notes"}, notes)
	}
	if row := s.at(); row.Detail != "" && body.MeasureLine(row.Line) > body.Width()-5 {
		lines := body.Inset(2).Wrap(row.Detail, theme.Text.Plain())
		var below canvas.Area
		body, below = body.CutBottom(min(len(lines)+2, body.Height()/3))
		below.Frame(canvas.Frame{Title: "This row"}).Inset(1).PutLines(lines)
	}
	frame := canvas.Frame{Title: s.Title, Focused: true, Foot: list.Position(s.list.Cursor, len(s.Rows))}
	s.list.Draw(body, frame, len(s.Rows), func(row canvas.Area, i int) { row.PutLine(0, 0, s.Rows[i].Line) })
}

// Key implements shell.Screen.
func (s *Screen) Key(a keys.Action) bool {
	switch {
	case s.list.Key(a, len(s.Rows)):
	case a == keys.Enter, a == keys.Right:
		s.enter()
	case a == keys.Escape, a == keys.Back, a == keys.Left:
		s.sh.Pop()
	default:
		return false
	}
	return true
}

func (s *Screen) at() Row {
	if s.list.Cursor < len(s.Rows) {
		return s.Rows[s.list.Cursor]
	}
	return Row{}
}

func (s *Screen) enter() {
	if open := s.at().Open; open != nil {
		open()
	} else {
		s.sh.Say("This row leads nowhere.")
	}
}

// Mouse implements shell.Screen.
func (s *Screen) Mouse(m shell.Mouse) {
	if !m.Drag && s.list.Point(m.At, m.Wheel, len(s.Rows)) == list.Again {
		s.enter()
	}
}

// Hints implements shell.Screen.
func (s *Screen) Hints() []keys.Hint {
	hints := []keys.Hint{keys.Down.Does("move")}
	if row := s.at(); row.Open != nil {
		hints = append(hints, keys.Enter.Does(row.Does))
	}
	return append(hints, keys.Escape.Does("back"))
}

// Actions implements shell.Screen.
func (s *Screen) Actions() []keys.Action { return nil }

// Source implements shell.Screen.
func (s *Screen) Source() string { return s.path }

// Sync implements shell.Screen.
func (s *Screen) Sync() {}

// Close implements shell.Screen.
func (s *Screen) Close() {}
