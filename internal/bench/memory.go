package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/creack/pty"
)

// memory measures the peak of each command.
func (b *bench) memory() {
	heading("Peak memory, MiB", b.sizes)
	mebibytes := func(c cost) string { return fmt.Sprintf("%d%s", c.peak>>20, c.mark()) }
	b.row("The screen, until the check is done", b.sizes, func(size string) string { return mebibytes(b.browse(b.index(size))) })
	for _, command := range []struct {
		name  string
		args  []string
		path  func(size string) string
		limit time.Duration
	}{
		{"`check` of the index", []string{"check"}, b.index, 0},
		{"`check` of the catalog", []string{"check"}, b.catalog, 0},
		{"`dump --json`", []string{"dump", "--json"}, b.index, b.limit},
		{"`terms --postings`", []string{"terms", "--postings"}, b.index, b.limit},
	} {
		b.row(command.name, b.sizes, func(size string) string {
			return mebibytes(b.measure(b.cifoscope(append(command.args, command.path(size))...), command.limit))
		})
	}
	// Its peak comes late, so it is not stopped.
	docs := map[string]cost{}
	b.row("`docs`", b.sizes, func(size string) string {
		docs[size] = b.measure(b.cifoscope("docs", b.catalog(size)), 0)
		return mebibytes(docs[size])
	})
	b.row("its processor time, in seconds", b.sizes, func(size string) string { return fmt.Sprintf("%.1f", docs[size].cpu.Seconds()) })
}

// browse opens an index on a terminal and pages through it until the
// background check is done.
func (b *bench) browse(index string) cost {
	if b.err != nil {
		return cost{}
	}
	cmd := b.cifoscope(index)
	cmd.Env = append(os.Environ(), "TERM=xterm-256color", "XDG_STATE_HOME="+b.dir)
	b.fail(forgetPeak())
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 40, Cols: 120})
	if err != nil {
		b.fail(err)
		return cost{}
	}
	defer func() { b.fail(terminal.Close()) }()

	checked, closed := make(chan struct{}, 1), make(chan struct{})
	go func() {
		defer close(closed)
		for frame := make([]byte, 64<<10); ; {
			n, err := terminal.Read(frame)
			if err != nil {
				return
			}
			if bytes.Contains(frame[:n], []byte("no error found")) && len(checked) == 0 {
				checked <- struct{}{}
			}
		}
	}()
	const pageDown = "\x1b[6~"
	for keys := pageDown + "l"; ; {
		select {
		case <-closed:
			b.fail(cmd.Wait())
			if keys != "q" {
				b.fail(errors.New("the screen has closed by itself"))
			}
			return cost{peak: peakMemory(cmd.ProcessState)}
		case <-checked:
			keys = "q"
		case <-time.After(50 * time.Millisecond):
			_, _ = terminal.WriteString(keys) // if it has ended, closed says so
		}
	}
}
