// Package terminal runs a program on a pseudo-terminal with an emulator behind
// it, for the tests and the screenshots.
package terminal

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

const (
	quiet    = 250 * time.Millisecond // with no output, after which the screen is at rest
	deadline = 20 * time.Second
)

// keyCodes spells the keys that have names.
var keyCodes = map[string]string{
	"enter": "\r", "esc": "\x1b", "tab": "\t", "space": " ", "backspace": "\x7f", "pgup": "\x1b[5~", "pgdn": "\x1b[6~",
}

// A Session is the program running on a terminal emulator.
type Session struct {
	cmd     *exec.Cmd
	tty     *os.File
	drained chan struct{} // is closed after the last output

	mu       sync.Mutex
	emulator *vt.Emulator
	active   time.Time // of the last key or output
	ended    bool
}

// Start starts a program. With no background, the terminal answers no request.
func Start(cmd *exec.Cmd, width, height int, background color.Color) (*Session, error) {
	tty, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)})
	if err != nil {
		return nil, err
	}
	s := &Session{cmd: cmd, tty: tty, drained: make(chan struct{}), emulator: vt.NewEmulator(width, height), active: time.Now()}
	answers := io.Discard
	if background != nil {
		s.emulator.SetBackgroundColor(background)
		answers = tty
	}
	go func() { _, _ = io.Copy(answers, s.emulator) }() // until the terminal is closed
	go func() {
		_, _ = io.Copy(s, tty) // ends with an error when the program does
		s.mu.Lock()
		defer s.mu.Unlock()
		s.ended = true
		close(s.drained)
	}()
	return s, nil
}

// Write shows the program's output.
func (s *Session) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.active = time.Now()
	return s.emulator.Write(p)
}

// Press types words, each a key's name or text, and waits after each.
func (s *Session) Press(keys string) error {
	err := s.rest()
	for _, key := range strings.Fields(keys) {
		if code, ok := keyCodes[key]; ok {
			key = code
		}
		if err == nil {
			err = s.Send(key)
		}
		if err == nil {
			err = s.rest()
		}
	}
	return err
}

// Send types bytes at once.
func (s *Session) Send(input string) error {
	s.mu.Lock()
	s.active = time.Now()
	s.mu.Unlock()
	_, err := io.WriteString(s.tty, input)
	return err
}

// Look calls see with the emulator, which stands still meanwhile.
func (s *Session) Look(see func(*vt.Emulator)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	see(s.emulator)
}

// Await waits until the screen shows a text.
func (s *Session) Await(text string) error {
	return s.await(fmt.Sprintf("show %q", text), func(screen string, _ time.Duration) bool { return strings.Contains(screen, text) })
}

// rest waits until the program has drawn a screen and shows no work under way.
func (s *Session) rest() error {
	return s.await("come to rest", func(screen string, idle time.Duration) bool {
		header, _, _ := strings.Cut(screen, "\n")
		return idle > quiet && strings.Contains(strings.TrimSpace(screen), "\n") && !strings.Contains(header, "checking")
	})
}

func (s *Session) await(goal string, reached func(screen string, idle time.Duration) bool) error {
	for begun := time.Now(); ; time.Sleep(quiet / 10) {
		s.mu.Lock()
		screen, idle, ended := s.emulator.String(), time.Since(s.active), s.ended
		s.mu.Unlock()
		if reached(screen, idle) {
			return nil
		}
		if ended || time.Since(begun) > deadline {
			return fmt.Errorf("the screen does not %s:\n%s", goal, screen)
		}
	}
}

// Close ends the program as a person would, and returns how it has ended.
func (s *Session) Close() error {
	_ = s.Send("\x03") // it may have ended already
	err := s.cmd.Wait()
	<-s.drained
	return errors.Join(err, s.tty.Close())
}
