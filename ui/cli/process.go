package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"cifoscope/internal/evidence"
)

// How long a stopped command may take to wind up. One that is blocked on a full
// pipe never does.
const (
	commandGrace = 300 * time.Millisecond
	screenGrace  = 2 * time.Second
)

// Main runs the program on the standard streams and returns its exit code. On an
// interrupt it removes its temporary files and then dies of the signal, so that
// a calling script stops too.
func Main(args []string) int {
	// With a handler, a closed pipe is a write error and not sudden death.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}

	a := newApp(os.Stdin, os.Stdout, os.Stderr)
	defer a.scratch.remove() // again, since Windows keeps a file while it is open as a container
	defer evidence.CloseContainers()
	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	go func() {
		if awaitClosed(os.Stdout) {
			stop(syscall.EPIPE)
		}
	}()
	done := make(chan int, 1)
	go func() { done <- a.run(ctx, args) }()

	select {
	case code := <-done:
		return code
	case s := <-signals:
		grace := commandGrace
		if a.onScreen.Load() {
			grace = screenGrace
		}
		stop(nil)
		select {
		case <-done:
		case <-time.After(grace):
			a.scratch.remove()
		}
		raise(s)
		return exitInterrupted
	}
}

// raise sends the program a signal, where the system can.
func raise(s os.Signal) {
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second) // another thread may take it
	}
}

func isClosedPipe(err error) bool {
	const brokenPipe, noData, notConnected = syscall.Errno(109), syscall.Errno(232), syscall.Errno(233) // as Windows says it
	return errors.Is(err, syscall.EPIPE) ||
		runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData) || errors.Is(err, notConnected))
}
