package app

import (
	"strings"

	"github.com/charmbracelet/bubbles/spinner"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/help"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// longestMessage is the number of rows that a message may take.
const longestMessage = 3

// View implements tea.Model.
func (m *Model) View() string {
	body := m.canvas.Reset(m.width, m.height, m.theme)
	var header, status canvas.Area
	if m.height > 1 || m.sh.Prompt != nil {
		body, status = body.CutBottom(1)
	}
	if m.height > 2 {
		header, body = body.CutTop(1)
	}
	whole := body
	if top := m.sh.Top(); top != nil {
		if m.tour != nil {
			body = m.tour.Draw(body)
		}
		top.Draw(header, body)
	} else {
		shell.Header(header, m.sh.NameOf(m.sh.Path), nil, nil)
	}
	if m.help != nil {
		m.help.Draw(whole)
	}
	m.drawStatus(status.Inset(1), whole)
	return m.canvas.String()
}

// drawStatus draws the last row. A long message spills over the body above it.
func (m *Model) drawStatus(a, body canvas.Area) {
	switch job := m.sh.Tasks.Newest(task.Awaited, task.Shown); {
	case m.sh.Prompt != nil:
		m.sh.Prompt.Draw(a)
		if over := m.sh.Prompt.Over; over != nil {
			over(body)
		}
		if warning := m.sh.Prompt.Warning; warning != "" {
			lines := a.Wrap(warning, theme.Warn.Bold())
			spill(body, lines[:min(len(lines), longestMessage+1)])
		}
	case job != nil && job.Slow():
		m.drawProgress(a, job)
	case m.sh.Message.Style.Bold && a.Measure(m.sh.Message.Text) > a.Width():
		lines := a.Wrap(m.sh.Message.Text, m.sh.Message.Style)
		lines = lines[:min(len(lines), longestMessage)]
		spill(body, lines[:len(lines)-1])
		a.PutLine(0, 0, lines[len(lines)-1])
	case m.sh.Message.Text != "":
		a.PutLine(0, 0, canvas.Line{m.sh.Message})
	case m.help != nil:
		help.Hints(a, []keys.Hint{keys.Down.Does("scroll"), keys.Escape.Does("close"), keys.Quit.Does("quit")})
	case m.sh.Top() != nil:
		help.Hints(a, append(m.sh.Top().Hints(), keys.Help.Does("help"), keys.Quit.Does("quit")))
	}
}

// spill draws lines over the last rows of the body.
func spill(body canvas.Area, lines []canvas.Line) {
	_, above := body.CutBottom(len(lines))
	above.Clear()
	above.Inset(1).PutLines(lines)
}

func (m *Model) drawProgress(a canvas.Area, job *task.Job) {
	frames := spinner.MiniDot.Frames
	if m.theme.ASCII {
		frames = spinner.Line.Frames
	}
	line := canvas.Styled(frames[m.ticks%len(frames)]+" ", theme.Accent.Plain()).Add(job.Label+"  ", theme.Text.Plain())
	if share := job.Share(); share > 0 {
		const width = 20
		done := int(share * width)
		line = line.Add(strings.Repeat("━", done), theme.Accent.Plain()).Add(strings.Repeat("─", width-done), theme.Faint.Plain()).
			Add(" "+label.Percent(share)+"  ", theme.Muted.Plain())
	}
	a.PutLine(0, 0, line.Add(keys.Escape.Label(), theme.Accent.Plain()).Add(" stops it", theme.Muted.Plain()))
}
