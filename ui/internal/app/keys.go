package app

import (
	"image"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/input"
	"cifoscope/ui/internal/keys"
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
	if msg.Alt { // Esc and the next key, typed fast
		msg.Alt = false
		m.held = slices.Insert(m.held, 0, tea.KeyMsg{Type: tea.KeyEscape}, msg)
		return
	}
	m.act(keys.Lookup(msg))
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
