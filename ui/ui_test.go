//go:build unix

package ui_test

import (
	"context"
	"fmt"
	"image/color"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/charmbracelet/x/vt"

	"cifoscope/internal/sample"
	"cifoscope/internal/terminal"
	"cifoscope/ui"
	_ "cifoscope/ui/internal/noquery"
)

// With this variable set, the test binary is the program, on that path.
const shownPath = "CIFOSCOPE_TEST_PATH"

func TestMain(m *testing.M) {
	path := os.Getenv(shownPath)
	if path == "" {
		m.Run()
	} else if err := ui.Run(context.Background(), ui.Options{Path: path}); err != nil {
		fmt.Println(err)
		os.Exit(2)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start shows the sample's index on a real pseudo-terminal. When the test ends,
// the program must end well and leave the terminal as it was.
func start(t *testing.T, background color.Color) *terminal.Session {
	dir := t.TempDir()
	check(t, sample.Demo(dir))
	cmd := exec.Command(os.Args[0])
	cmd.Env = []string{shownPath + "=" + filepath.Join(dir, sample.DemoIndex),
		"HOME=" + t.TempDir(), "TERM=xterm-256color", "COLORTERM=truecolor"}
	s, err := terminal.Start(cmd, 100, 30, background)
	check(t, err)
	t.Cleanup(func() {
		check(t, s.Close())
		s.Look(func(e *vt.Emulator) {
			if e.IsAltScreen() || strings.TrimSpace(e.String()) != "" {
				t.Errorf("the terminal is not restored:\n%s", e)
			}
		})
	})
	check(t, s.Await("╭ Link"))
	return s
}

func TestFastKeysOnATerminalThatNeverAnswers(t *testing.T) {
	s := start(t, nil)
	check(t, s.Send("jjj"))
	check(t, s.Await("╭ DocIDCount"))
	check(t, s.Send("/budget\r"))
	check(t, s.Await(`Found the term "budget"`))
}

func TestWheelBurstInAPrompt(t *testing.T) {
	s := start(t, nil)
	for _, typed := range []string{"/b", "u", "d", "g", "e", "t"} {
		check(t, s.Send(typed+strings.Repeat("\x1b[<65;10;10M\x1b[<64;100;3M", 150)))
	}
	check(t, s.Send("\r"))
	check(t, s.Await(`Found the term "budget"`))
}

func TestWhiteTerminalGetsDarkInk(t *testing.T) {
	s := start(t, color.White)
	check(t, s.Press("j"))
	s.Look(func(e *vt.Emulator) {
		if r, g, b, _ := e.CellAt(0, 1).Style.Fg.RGBA(); (r+g+b)/3 > 0x9000 {
			t.Errorf("the frame is drawn in %04x %04x %04x", r, g, b)
		}
	})
}
