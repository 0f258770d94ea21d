package app

import (
	"image"

	tea "github.com/charmbracelet/bubbletea"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/input"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/help"
	"cifoscope/ui/internal/screen/catalog"
	"cifoscope/ui/internal/screen/documents"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

const wheelRows = 3

func (m *Model) receive(msg tea.KeyMsg) {
	for _, part := range m.filter.Split(msg) {
		switch part := part.(type) {
		case input.Background:
			m.theme.Light = part.Light
		case tea.KeyMsg:
			m.quitting = m.quitting || part.Type == tea.KeyCtrlC
			m.held = append(m.held, part)
		}
	}
}

// release acts on the keys that have been typed. It holds them back while an
// answer that decides their meaning is likely to come at once, so that keys
// typed fast do what they would do one by one.
func (m *Model) release() {
	for len(m.held) > 0 && !m.quitting {
		if job := m.sh.Tasks.Newest(task.Awaited); job != nil && !job.Slow() {
			return
		}
		msg := m.held[0]
		m.held = m.held[1:]
		m.key(msg)
		if m.sh.Top() != nil {
			m.sh.Top().Sync()
		}
	}
}

func (m *Model) key(msg tea.KeyMsg) {
	answered := m.answered
	m.answered = false
	if answered && msg.Type == tea.KeyCtrlJ {
		return // the rest of a pasted CR LF
	}
	m.sh.Message = canvas.Piece{}
	if m.sh.Prompt != nil {
		m.sh.Type(msg)
		m.answered = msg.Type == tea.KeyEnter
		return
	}
	action := keys.Lookup(msg)
	switch running := m.sh.Tasks.Newest(task.Awaited, task.Shown); {
	case action == keys.Quit:
		m.quitting = true
	case action == keys.Colours:
		var name string
		m.theme, name = m.theme.Next(m.best)
		m.sh.Say("Colours: " + name)
	case m.help != nil:
		if !m.help.Key(action) {
			m.help = nil
		}
	case action == keys.Help:
		m.help = new(help.Pane)
	case m.sh.Top() == nil:
		m.quitting = action == keys.Escape
	case action == keys.Escape && running != nil:
		running.Cancel()
		m.sh.Say("Stopped " + running.Label + ".")
	case m.tour != nil && m.tour.Key(action):
	case m.sh.Top().Key(action):
	case action == keys.Documents, action == keys.Deleted:
		r := documents.Request{Path: m.sh.Top().Source()}
		if folder, ok := m.sh.Top().(*catalog.Screen); ok {
			r = folder.Documents()
		}
		r.DeletedOnly = action == keys.Deleted
		documents.Open(m.sh, r)
	case action == keys.Stats:
		catalog.Stats(m.sh, m.sh.Top().Source())
	case action == keys.Repair:
		m.sh.Say("Go to the list of a catalog's files to see what can be repaired in it.")
	case action == keys.Carve:
		if f, ok := m.sh.Top().(*file.Screen); ok {
			catalog.Carve(m.sh, f.Path())
		}
	case action == keys.Tour:
		m.sh.Say("The tour runs on the built-in sample: start cifoscope with no path.")
	}
}

func (m *Model) mouse(e tea.MouseEvent) {
	mouse := shell.Mouse{At: image.Pt(e.X, e.Y), Drag: e.Action == tea.MouseActionMotion}
	switch {
	case m.sh.Prompt != nil, m.sh.Top() == nil, e.Action == tea.MouseActionRelease:
		return
	case e.Button == tea.MouseButtonWheelUp:
		mouse.Wheel = -wheelRows
	case e.Button == tea.MouseButtonWheelDown:
		mouse.Wheel = wheelRows
	case e.Button != tea.MouseButtonLeft:
		return
	}
	m.sh.Message = (canvas.Piece{})
	switch {
	case m.help == nil:
		m.sh.Top().Mouse(mouse)
		if m.tour != nil {
			m.tour.Wander()
		}
	case mouse.Wheel != 0:
		m.help.Scroll(mouse.Wheel)
	default:
		m.help = nil
	}
}
