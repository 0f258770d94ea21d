package notes

import (
	"context"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// A Screen lists the notes of the case.
type Screen struct {
	sh      *shell.Shell
	notes   []casefile.Note
	changes int // that the shell had counted when they were read
	list    list.Pane
	loading task.Slot
}

// Open shows the notes above the present screen.
func Open(sh *shell.Shell) { sh.Push(&Screen{sh: sh, changes: -1}) }

// Sync implements shell.Screen.
func (s *Screen) Sync() {
	if s.changes == s.sh.NoteChanges {
		return
	}
	s.changes = s.sh.NoteChanges
	config := s.sh.Config
	s.sh.Tasks.Start(&s.loading, task.Awaited, "reading notes", func(context.Context) func() {
		notes, err := OfCase(config)
		return func() {
			s.notes, s.list.Empty = notes, "No notes yet; "+keys.Note.Label()+" writes one on a field, a document or a hit."
			if err != nil {
				s.list.Empty = err.Error()
			}
		}
	})
}

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	shell.Header(header, s.sh.NameOf(s.sh.Path), nil, nil)
	frame := canvas.Frame{Title: "Notes", Detail: "of the whole case", Focused: true, Foot: list.Position(s.list.Cursor, len(s.notes))}
	s.list.Draw(body, frame, len(s.notes), func(row canvas.Area, i int) { row.PutLine(0, 0, Elsewhere(s.notes[i])) })
}

// Key implements shell.Screen.
func (s *Screen) Key(a keys.Action) bool {
	switch {
	case s.list.Key(a, len(s.notes)):
	case a == keys.Escape, a == keys.Back, a == keys.Left, a == keys.Notes:
		s.sh.Pop()
	case len(s.notes) == 0:
		return false
	case a == keys.Enter:
		Visit(s.sh, s.notes[s.list.Cursor])
	default:
		return Act(s.sh, a, s.notes[s.list.Cursor])
	}
	return true
}

// Mouse implements shell.Screen.
func (s *Screen) Mouse(m shell.Mouse) {
	if !m.Drag && s.list.Point(m.At, m.Wheel, len(s.notes)) == list.Again {
		s.Key(keys.Enter)
	}
}

// Hints implements shell.Screen.
func (s *Screen) Hints() []keys.Hint {
	if len(s.notes) == 0 {
		return []keys.Hint{keys.Report.Does("write the report"), keys.Escape.Does("back")}
	}
	return append(append([]keys.Hint{keys.Down.Does("move")}, Hints...), keys.Escape.Does("back"))
}

// Actions implements shell.Screen.
func (s *Screen) Actions() []keys.Action { return nil }

// Source implements shell.Screen.
func (s *Screen) Source() string { return s.sh.Path }

// Close implements shell.Screen.
func (s *Screen) Close() { s.loading.Cancel() }
