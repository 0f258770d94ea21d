package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
	"golang.org/x/term"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

const (
	progressDelay = 500 * time.Millisecond // of silence on the terminal before progress is shown
	progressTick  = 100 * time.Millisecond
)

// A console is standard output and standard error, and the progress line that
// must be wiped before either is written to.
type console struct {
	stdout, stderr io.Writer
	interactive    bool // standard output is a terminal
	styles         *lipgloss.Renderer

	mu        sync.Mutex
	shown     int // the width of the progress line
	lastWrite time.Time
}

func newConsole(stdout, stderr io.Writer) *console {
	return &console{stdout: stdout, stderr: stderr, interactive: isTerminal(stdout), styles: lipgloss.NewRenderer(stdout)}
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// widthOf returns the width of a terminal, or 80.
func widthOf(w io.Writer) int {
	if f, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return 80
}

func (c *console) write(data []byte) error {
	if c.interactive {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.wipe()
	}
	_, err := c.stdout.Write(data)
	return err
}

func (c *console) say(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.wipe()
	_, _ = io.WriteString(c.stderr, text) // there is nowhere else to complain
}

func (c *console) wipe() {
	if c.shown > 0 {
		_, _ = io.WriteString(c.stderr, strings.Repeat(" ", c.shown)+"\r")
	}
	c.shown, c.lastWrite = 0, time.Now()
}

// bold and tinted style safe text if standard output is a terminal with colours.
func (c *console) bold(text string) string {
	if !c.interactive {
		return text
	}
	return c.styles.NewStyle().Bold(true).Render(text)
}

func (c *console) tinted(s annotate.Severity, text string) string {
	if !c.interactive {
		return text
	}
	colours := [...]lipgloss.Color{0: "2", annotate.Note: "4", annotate.Warning: "3", annotate.Error: "1"}
	return c.styles.NewStyle().Bold(true).Foreground(colours[s]).Render(text)
}

// wrap breaks safe text into indented lines that fit the terminal. It breaks only
// at spaces, since the names of rules and formats hold hyphens.
func (c *console) wrap(indent, text string) string {
	return wrapped(indent, indent, text, min(widthOf(c.stdout), 100))
}

// hang indents a line of safe text. On a terminal it breaks the line to fit, and
// indents the rest further; elsewhere the line stays whole, for grep.
func (c *console) hang(indent, text string) string {
	if !c.interactive {
		return indent + text
	}
	width := widthOf(c.stdout)
	if len(indent)+ansi.StringWidth(text) < width {
		return indent + text
	}
	return wrapped(indent, indent+"  ", text, width)
}

func wrapped(first, indent, text string, width int) string {
	var b strings.Builder
	used := 0
	for word := range strings.FieldsSeq(text) {
		n := ansi.StringWidth(word)
		switch {
		case b.Len() == 0:
			b.WriteString(first)
			used = len(first)
		case used+1+n >= width:
			b.WriteString("\n" + indent)
			used = len(indent)
		default:
			b.WriteByte(' ')
			used++
		}
		b.WriteString(word)
		used += n
	}
	return b.String()
}

// working shows the progress of what runs under the returned context, if standard
// error is a terminal and the work is slow. Call done at its end.
func (a *app) working(ctx context.Context, label string) (_ context.Context, done func()) {
	c := a.console
	if !isTerminal(c.stderr) {
		return ctx, func() {}
	}
	label = a.plain(label)
	var at, total atomic.Int64
	stop := make(chan struct{})
	var wg sync.WaitGroup
	c.say("")
	wg.Go(func() {
		// Stalled work draws nothing, and so leaves a pager's screen alone.
		for tick, drawn := time.Tick(progressTick), int64(0); ; {
			select {
			case <-stop:
				return
			case <-tick:
				if now := at.Load(); now != drawn && c.draw(label, now, total.Load()) {
					drawn = now
				}
			}
		}
	})
	report := func(done, of int64) {
		at.Store(done)
		total.Store(of)
	}
	return annotate.WithProgress(ctx, report), func() {
		close(stop)
		wg.Wait()
		c.say("")
	}
}

// draw leaves the cursor at the start of the line, for whatever prints next.
func (c *console) draw(label string, done, total int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.lastWrite) < progressDelay {
		return false
	}
	line := words.Size(done) + "  " + label
	if total > 0 {
		const cells = 20
		part := min(max(float64(done)/float64(total), 0), 1)
		line = fmt.Sprintf("%3d%% [%-*s] %s", int(100*part), cells, strings.Repeat("#", int(cells*part)), label)
	}
	line = ansi.Truncate(line, widthOf(c.stderr)-1, "...")
	width := ansi.StringWidth(line)
	_, _ = io.WriteString(c.stderr, line+strings.Repeat(" ", max(c.shown-width, 0))+"\r")
	c.shown = width
	return true
}

// quietly returns a context whose progress goes nowhere, for work whose caller
// knows better how far it has come.
func quietly(ctx context.Context) context.Context {
	return annotate.WithProgress(ctx, func(int64, int64) {})
}
