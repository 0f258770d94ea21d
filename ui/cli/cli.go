// Package cli is the command line of cifoscope: its commands, and their output as
// text and as JSON Lines.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync/atomic"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	_ "cifoscope/ui/internal/noquery" // no command waits for the terminal
	"cifoscope/ui/internal/safe"
)

// Exit codes. Where several apply, the highest is given.
const (
	exitSound       = 0
	exitFound       = 1 // errors; for diff, differences
	exitFailed      = 2 // could not run, or not on every input
	exitInterrupted = 130
	exitClosedPipe  = 141
)

// An app is one run of the program.
type app struct {
	args    []string // the command line
	stdin   io.Reader
	console *console
	out     *printer
	scratch scratch

	// What the notices have come to.
	status     int
	incomplete bool // something was not read
	folded     fold
	failures   map[string]bool

	onScreen atomic.Bool // the terminal interface has the terminal

	// Flags that several commands share.
	open       decode.Options
	verbose    bool
	json       bool
	csv        bool
	names      namesFile
	properties propertiesFile
	caseFile   string
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	c := newConsole(stdout, stderr)
	return &app{stdin: stdin, console: c, out: &printer{console: c}, failures: map[string]bool{}}
}

// run carries out a command line and returns the exit code.
func (a *app) run(ctx context.Context, args []string) int {
	defer a.scratch.remove()
	ctx, a.out.stop = context.WithCancelCause(ctx)
	defer a.out.stop(nil)

	a.args = args
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	addCompletion(root)
	addHelp(root)
	cmd, err := root.ExecuteContextC(ctx)
	a.out.flush()

	switch cause := context.Cause(ctx); {
	case isClosedPipe(cause):
		return exitClosedPipe
	case errors.Is(cause, context.Canceled):
		return exitInterrupted
	case cause != nil:
		a.say("cannot write the output: %s", reason(cause))
		return exitFailed
	case errors.As(err, new(usageError)):
		a.say("%s", err)
		a.say("see '%s --help'", cmd.CommandPath())
		return exitFailed
	case err != nil:
		a.failed(ctx, err)
	}
	a.conclude()
	return a.status
}

// plain makes text fit to print: safe, and free of temporary paths.
func (a *app) plain(text string) string { return safe.Text(a.scratch.hide(text)) }

// reason words an error without its path.
func reason(err error) string {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err.Error()
	}
	return err.Error()
}

// A usageError is a mistake in the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// takes accepts from least to most arguments; a negative most means any number.
func takes(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usagef("%s takes %s", cmd.Name(), what)
		}
		return nil
	}
}
