package app

import (
	"context"
	"runtime"

	tea "github.com/charmbracelet/bubbletea"
)

const (
	spareThreads    = 2
	framesPerSecond = 120
)

// Program returns the Bubble Tea program for a model, and a function to call when
// it has ended.
func Program(ctx context.Context, m tea.Model, more ...tea.ProgramOption) (p *tea.Program, restore func()) {
	// With a spare thread, the system lets a key in ahead of any busy check.
	threads := runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareThreads)
	options := []tea.ProgramOption{
		tea.WithContext(ctx), tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond),
	}
	return tea.NewProgram(m, append(options, more...)...), func() { runtime.GOMAXPROCS(threads) }
}
