// Package app is the Bubble Tea model. It hands keys to the screen in view,
// runs the work that the screens ask for, and draws what is around them.
package app

import (
	"cmp"
	"context"
	"io"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"

	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/input"
	"cifoscope/ui/internal/pane/help"
	"cifoscope/ui/internal/safe"
	"cifoscope/ui/internal/screen/catalog"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
	"cifoscope/ui/internal/tour"
)

// Options say what to show, and on what.
type Options struct {
	shell.Config
	Demo    bool // the tour is offered
	Console bool // keys come from the console of Windows
	Getenv  func(string) string
	// Terminal takes the requests that are no part of a frame.
	Terminal io.Writer
	// After sends a message after a time. It is tea.Tick, but for tests.
	After func(time.Duration, func(time.Time) tea.Msg) tea.Cmd
}

// A Model is the whole program.
type Model struct {
	options Options
	sh      *shell.Shell

	theme         theme.Theme
	best          termenv.Profile
	width, height int
	canvas        canvas.Canvas
	tour          *tour.Tour // nil but on the sample
	help          *help.Pane // nil unless it is shown

	filter   input.Filter
	held     []tea.KeyMsg // typed ahead of an answer that decides what they mean
	answered bool         // the last key was the CR that ended a prompt
	ticking  bool
	ticks    int
	quitting bool
}

// A tick moves progress on while there is work.
type tick struct{}

// New returns the program. Its work ends with the context.
func New(ctx context.Context, o Options) *Model {
	m := &Model{options: o, sh: shell.New(ctx, o.Config), filter: input.Filter{Console: o.Console}}
	m.link()
	if o.Demo {
		m.tour = tour.New(m.sh)
	}
	return m
}

// Init implements tea.Model.
func (m *Model) Init() tea.Cmd {
	var ask bool
	if m.theme, ask = theme.Detect(m.options.Getenv); ask {
		m.send(ansi.RequestBackgroundColor) // the answer comes as input, or never
	}
	m.best = m.theme.Profile
	path := m.sh.Path
	m.sh.Tasks.Start(&m.sh.Going, task.Awaited, "opening", func(ctx context.Context) func() {
		at, err := evidence.Locate(ctx, path)
		return func() {
			switch {
			case err != nil:
				m.sh.CannotOpen(err)
			case at.Name == "":
				catalog.Open(m.sh, path)
			default:
				file.Open(m.sh, file.Request{Path: path})
			}
		}
	})
	return m.settle()
}

// Update implements tea.Model.
func (m *Model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.KeyMsg:
		m.receive(msg)
	case tea.MouseMsg:
		m.mouse(tea.MouseEvent(msg))
	case task.Answer:
		msg.Apply()
	case tick:
		m.ticking = false
		m.ticks++
	}
	return m, m.settle()
}

// settle follows every message, and returns the work that has come of it.
func (m *Model) settle() tea.Cmd {
	m.release()
	if top := m.sh.Top(); top != nil && !m.quitting {
		top.Sync()
	}
	if m.sh.Copied != "" {
		m.send(ansi.SetSystemClipboard(m.sh.Copied))
		m.sh.Copied = ""
	}
	cmds := m.sh.Tasks.Commands()
	if (m.quitting || m.sh.Fatal != nil) && m.sh.Tasks.Newest(task.Unfailing) == nil {
		return tea.Quit
	}
	if len(m.sh.Tasks.Jobs()) > 0 && !m.ticking {
		m.ticking = true
		cmds = append(cmds, m.options.After(task.Patience, func(time.Time) tea.Msg { return tick{} }))
	}
	return tea.Batch(cmds...)
}

func (m *Model) send(sequence string) {
	terminal := m.options.Terminal
	// A terminal that takes no writes ends the program by other ways.
	m.sh.Tasks.Do(func() { _, _ = io.WriteString(terminal, sequence) })
}

// Close frees the files of all screens, and returns why the first one could not
// be shown, if that is how the program has ended.
func (m *Model) Close() error {
	m.sh.Tasks.Commands() // work that has not begun is not needed any more
	m.sh.Unwind(0)
	for _, closing := range m.sh.Tasks.Commands() {
		closing()
	}
	return m.sh.Fatal
}

// Unsaved returns the notes that could not be saved, each in a line that is fit to print.
func (m *Model) Unsaved() (lines []string) {
	for _, d := range m.sh.Drafts {
		lines = append(lines, safe.Text(m.sh.Shorten(d.Place)+": "+cmp.Or(d.Text, "(a bookmark)")))
	}
	return lines
}
