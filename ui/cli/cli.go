// Package cli is the command line of cifoscope: its commands, and their output as
// text and as JSON Lines.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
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
	stdin   io.Reader
	console *console
	out     *printer
	scratch scratch
	status  int
	said    map[string]bool // the failures so far

	onScreen atomic.Bool // the terminal interface has the terminal

	// Flags that several commands share.
	open     decode.Options
	json     bool
	csv      bool
	names    namesFile
	caseFile string
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	c := newConsole(stdout, stderr)
	return &app{stdin: stdin, console: c, out: &printer{console: c}, said: map[string]bool{}}
}

// run carries out a command line and returns the exit code.
func (a *app) run(ctx context.Context, args []string) int {
	defer a.scratch.remove()
	ctx, a.out.stop = context.WithCancelCause(ctx)
	defer a.out.stop(nil)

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
		a.notice("cannot write the output: %s", reason(cause))
		return exitFailed
	case errors.As(err, new(usageError)):
		a.notice("%s", err)
		a.notice("see '%s --help'", cmd.CommandPath())
		return exitFailed
	case err != nil:
		a.failed(ctx, err)
	}
	return a.status
}

// notice prints a line on standard error, after what has been printed so far.
func (a *app) notice(format string, args ...any) {
	if a.out.flush(); a.out.err == nil || !isClosedPipe(a.out.err) {
		a.console.say("cifoscope: " + a.plain(fmt.Sprintf(format, args...)) + "\n")
	}
}

// plain makes text fit to print: safe, and free of temporary paths.
func (a *app) plain(text string) string { return safe.Text(a.scratch.hide(text)) }

// failed reports, once, that something could not be done. The command may go on.
// A link that is skipped is only named, and so is a deleted file that is gone.
func (a *app) failed(ctx context.Context, err error) {
	if !errors.Is(err, decode.ErrLink) && !errors.Is(err, decode.ErrDeleted) {
		a.status = exitFailed
	}
	if text := explainError(err); ctx.Err() == nil && !a.said[text] {
		a.said[text] = true
		a.notice("%s", text)
	}
}

// found records that the command has found errors or differences.
func (a *app) found() { a.status = max(a.status, exitFound) }

// explainError words an error without the name of the system call.
func explainError(err error) string {
	text := err.Error()
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		text = strings.Replace(text, e.Op+" "+e.Path, e.Path, 1)
	}
	return strings.ReplaceAll(text, "\n", "; ")
}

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
