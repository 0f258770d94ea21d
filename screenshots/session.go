package main

import (
	"errors"
	"fmt"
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

// A session is the program running on a terminal emulator.
type session struct {
	cmd *exec.Cmd
	tty *os.File

	mu       sync.Mutex
	emulator *vt.Emulator
	active   time.Time // of the last key or output
	ended    bool
}

func start(cmd *exec.Cmd, width, height int, look look) (*session, error) {
	tty, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)})
	if err != nil {
		return nil, err
	}
	s := &session{cmd: cmd, tty: tty, emulator: vt.NewEmulator(width, height), active: time.Now()}
	s.emulator.SetBackgroundColor(look.background)
	go func() { _, _ = io.Copy(tty, s.emulator) }() // the terminal's answers, until it is closed
	go func() {
		_, _ = io.Copy(s, tty) // ends with an error when the program does
		s.mu.Lock()
		defer s.mu.Unlock()
		s.ended = true
	}()
	return s, nil
}

// Write shows the program's output.
func (s *session) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.active = time.Now()
	return s.emulator.Write(p)
}

// press types words, each a key's name or text, and waits after each.
func (s *session) press(keys string) error {
	err := s.rest()
	for _, key := range strings.Fields(keys) {
		if code, ok := keyCodes[key]; ok {
			key = code
		}
		s.mu.Lock()
		s.active = time.Now()
		s.mu.Unlock()
		if err == nil {
			_, err = io.WriteString(s.tty, key)
		}
		if err == nil {
			err = s.rest()
		}
	}
	return err
}

// rest waits until the program has drawn a screen and shows no work under way.
func (s *session) rest() error {
	for begun := time.Now(); time.Since(begun) < deadline; time.Sleep(quiet / 10) {
		s.mu.Lock()
		screen, idle, ended := s.emulator.String(), time.Since(s.active), s.ended
		s.mu.Unlock()
		if ended {
			return fmt.Errorf("the program has ended: %s", strings.TrimSpace(screen))
		}
		if header, _, _ := strings.Cut(screen, "\n"); idle > quiet && strings.TrimSpace(screen) != "" && !strings.Contains(header, "checking") {
			return nil
		}
	}
	return errors.New("the screen does not come to rest")
}

// close ends the program as a person would.
func (s *session) close() error {
	_, _ = io.WriteString(s.tty, "\x03") // it may have ended already
	return errors.Join(s.cmd.Wait(), s.tty.Close())
}
