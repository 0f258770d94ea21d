//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"cifoscope/internal/sample"
)

// These tests run the program as a process, for what only a process has:
// terminals, pipes and signals.

const asProgram = "CIFOSCOPE_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A process is the program, with a temporary folder of its own.
type process struct {
	*exec.Cmd
	temp   string
	stderr bytes.Buffer
}

// program leaves CI out of the environment, since it hides terminal queries.
func program(t *testing.T, args ...string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, must(os.Executable()), args...), temp: t.TempDir()}
	p.Dir, p.Stderr = t.TempDir(), &p.stderr
	p.Env = []string{asProgram + "=1", "TERM=xterm-256color", "TMPDIR=" + p.temp, "HOME=" + t.TempDir(), "GORACE=atexit_sleep_ms=0"}
	return p
}

func (p *process) start(t *testing.T) {
	t.Helper()
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
}

// onTerminal starts the process on a terminal that answers nothing.
func (p *process) onTerminal(t *testing.T) *os.File {
	t.Helper()
	p.Stderr = nil
	terminal, err := pty.StartWithSize(p.Cmd, &pty.Winsize{Rows: 24, Cols: 80})
	if err != nil {
		t.Skipf("no pseudo-terminal: %v", err)
	}
	t.Cleanup(func() { _ = terminal.Close() })
	return terminal
}

// wantEnd waits for the process to end silently and tidily.
func (p *process) wantEnd(t *testing.T, state string) {
	t.Helper()
	_ = p.Wait()
	if left := must(os.ReadDir(p.temp)); p.ProcessState.String() != state || p.stderr.Len() > 0 || len(left) > 0 {
		t.Errorf("%v, want %s; said %q; left %v", p.ProcessState, state, &p.stderr, left)
	}
}

func catalog(t *testing.T) string {
	dir := t.TempDir()
	if err := sample.SoundDemo(dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestCommandsAskTheTerminalNothing(t *testing.T) {
	dir := catalog(t)
	for _, args := range [][]string{{"--version"}, {"--help"}, {"check", dir}, {"explain", "Link"}} {
		p := program(t, args...)
		shown, _ := io.ReadAll(p.onTerminal(t)) // ends in an error when the process does
		p.wantEnd(t, "exit status 0")
		if len(shown) == 0 || bytes.Contains(shown, []byte("\x1b]")) || bytes.Contains(shown, []byte("\x1b[6n")) {
			t.Errorf("%v showed %q", args, shown)
		}
	}
}

func TestDemoWithoutATerminal(t *testing.T) {
	p := program(t)
	var out bytes.Buffer
	p.Stdout = &out
	p.start(t)
	p.wantEnd(t, "exit status 0")
	if text := out.String(); !strings.Contains(text, sample.DemoTornFile) || strings.Contains(text, p.temp) || strings.Contains(text, "\x1b") {
		t.Error(text)
	}
}

// dumping starts a dump of standard input, and reads its first line.
func dumping(t *testing.T) (*process, io.Closer) {
	p := program(t, "dump", "--json", "--index-version", "0x53", "--docid-max", "127", "-")
	p.Stdin = bytes.NewReader(must(os.ReadFile(filepath.Join(catalog(t), sample.DemoIndex))))
	out := must(p.StdoutPipe())
	p.start(t)
	if line := must(bufio.NewReader(out).ReadString('\n')); !strings.HasPrefix(line, `{"depth":0`) {
		t.Errorf("the first line is %q", line)
	}
	return p, out
}

func TestClosedPipe(t *testing.T) {
	p, out := dumping(t)
	_ = out.Close()
	p.wantEnd(t, "exit status 141")
}

func TestSignalWhileThePipeIsFull(t *testing.T) {
	p, _ := dumping(t)
	_ = p.Process.Signal(syscall.SIGTERM)
	p.wantEnd(t, "signal: terminated")
}

func TestProgressAndInterrupt(t *testing.T) {
	p := program(t, "check", "-")
	endless := must(p.StdinPipe())
	go func() {
		for block := make([]byte, 1<<20); ; time.Sleep(50 * time.Millisecond) {
			if _, err := endless.Write(block); err != nil {
				return
			}
		}
	}()
	terminal, side, err := pty.Open()
	if err != nil {
		t.Skipf("no pseudo-terminal: %v", err)
	}
	defer func() { _ = terminal.Close() }()
	p.Stderr = side
	p.start(t)
	_ = side.Close()
	shown := bufio.NewReader(terminal)
	if line := must(shown.ReadString('\r')); !strings.Contains(line, "MiB  reading standard input") {
		t.Errorf("the progress is %q", line)
	}
	_ = p.Process.Signal(os.Interrupt)
	rest, _ := io.ReadAll(shown)
	p.wantEnd(t, "signal: interrupt")
	if !bytes.HasSuffix(rest, []byte("    \r")) || bytes.Contains(rest, []byte("\n")) {
		t.Errorf("the progress was not wiped: %q", rest)
	}
}

func TestNamedPipeIsRefusedWithoutWaiting(t *testing.T) {
	dir := t.TempDir()
	pipe := filepath.Join(dir, "a.ci")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Skip(err)
	}
	for _, args := range [][]string{{"dump", pipe}, {"check", dir}, {"detect", dir}, {"report", dir, "-o", "page.html"}} {
		p := program(t, args...)
		_ = p.Run()
		if p.ProcessState.ExitCode() != 2 || !strings.Contains(p.stderr.String(), "a.ci is ") {
			t.Errorf("%v: %v, %s", args, p.ProcessState, &p.stderr)
		}
	}
}

func TestTheScreenExportsWhatTheCommandPrints(t *testing.T) {
	dir := catalog(t)
	for keys, args := range map[string][]string{
		"d":          {"docs", "--list", "--csv", dir},
		"/harbour\r": {"find", "--csv", "harbour", dir},
	} {
		want := must(program(t, args...).Output())
		p := program(t, dir)
		terminal := p.onTerminal(t)
		shown := bufio.NewReader(terminal)
		awaitText(t, shown, sample.Master)
		must(terminal.WriteString(keys))
		awaitText(t, shown, "pid 1")
		stop := keepPressing(terminal, "e") // it is refused until the list is whole
		awaitText(t, shown, "Export ")
		stop()
		must(terminal.WriteString("\x15list.csv\r")) // Ctrl-U first
		awaitText(t, shown, "Wrote")
		must(terminal.WriteString("q"))
		_, _ = io.Copy(io.Discard, shown) // ends in an error when the process does
		p.wantEnd(t, "exit status 0")
		if got := must(os.ReadFile(filepath.Join(p.Dir, "list.csv"))); !bytes.Equal(got, want) {
			t.Errorf("%v prints\n%s\nand the screen exports\n%s", args, want, got)
		}
	}
}

func awaitText(t *testing.T, shown *bufio.Reader, text string) {
	t.Helper()
	for seen := []byte{}; !bytes.HasSuffix(seen, []byte(text)); {
		b, err := shown.ReadByte()
		if err != nil {
			t.Fatalf("the screen has not shown %q: %v", text, err)
		}
		seen = append(seen, b)
	}
}

func keepPressing(terminal *os.File, key string) (stop func()) {
	stopped := make(chan struct{})
	var pressing sync.WaitGroup
	pressing.Go(func() {
		for {
			select {
			case <-stopped:
				return
			case <-time.After(50 * time.Millisecond):
				_, _ = terminal.WriteString(key) // the reader meets the error too
			}
		}
	})
	return func() {
		close(stopped)
		pressing.Wait()
	}
}
