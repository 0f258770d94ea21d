// Screenshots redraws the pictures in its own folder. It builds cifoscope, runs
// it on a terminal emulator, presses keys, and paints the emulator's cells.
//
// From the top of the project:
//
//	go run ./screenshots
//	go run ./screenshots -size 80x24 -theme light -out /tmp/pictures
//	go run ./screenshots -keys "enter / budget enter" -out /tmp/pictures [PATH]
package main

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/charmbracelet/x/vt"

	"cifoscope/internal/terminal"
)

// A shot is a picture, and the keys that lead to it from the first screen.
type shot struct {
	name, keys string
	shows      string // text that must be on the screen
	theme      string // if it is not the one asked for
}

var shots = []shot{
	{name: "field", keys: "kk enter : 4:32703 enter b", shows: "crosses from page"},
	{name: "checksum", keys: "] enter", shows: "expected"},
	{name: "catalog", keys: "jk", shows: "Text is lost"},
	{name: "document", keys: "d : 17 enter enter ll", shows: "the harbour warehouse does not exist"},
	{name: "find", keys: "/ harbour space warehouse enter j enter", shows: "the harbour warehouse does not exist"},
	{name: "tour", keys: "t lll", shows: "27:4"},
	{name: "terms", keys: "kk w ha", shows: "harbour"},
	{name: "flip", keys: "kk enter / budget enter jjjj x", shows: "ALTERED VIEW", theme: "light"},
}

type options struct {
	width, height int
	theme, out    string
	args          []string
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "screenshots:", err)
		os.Exit(1)
	}
}

func run() error {
	var o options
	size := flag.String("size", "120x36", "columns and rows")
	keys := flag.String("keys", "", "take one picture, custom.png, after these keys: text, or enter, esc, tab, space, backspace, pgup, pgdn")
	flag.StringVar(&o.theme, "theme", "", "dark, light, 256, none or ascii")
	flag.StringVar(&o.out, "out", "screenshots", "the folder for the pictures")
	flag.Parse()
	if _, err := fmt.Sscanf(*size, "%dx%d", &o.width, &o.height); err != nil || min(o.width, o.height) < 1 || max(o.width, o.height) > 1000 {
		return fmt.Errorf("%q is not a size such as 80x24", *size)
	}
	if _, ok := looks[o.theme]; !ok && o.theme != "" {
		return fmt.Errorf("there is no theme %q", o.theme)
	}
	o.args = flag.Args()
	if *keys != "" || len(o.args) > 0 {
		shots = []shot{{name: "custom", keys: *keys}}
	}

	scratch, err := os.MkdirTemp("", "screenshots")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // holds only the program and its notes
	program := filepath.Join(scratch, "cifoscope")
	if output, err := exec.Command("go", "build", "-o", program, "cifoscope").CombinedOutput(); err != nil {
		return fmt.Errorf("building the program: %w\n%s", err, output)
	}
	p, err := newPainter()
	if err = errors.Join(err, os.MkdirAll(o.out, 0o755)); err != nil {
		return err
	}
	for _, s := range shots {
		if err := s.take(program, p, o); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func (s shot) take(program string, p painter, o options) (err error) {
	look := looks[cmp.Or(o.theme, s.theme, "dark")]
	cmd := exec.Command(program, o.args...)
	cmd.Env = append([]string{"LANG=C.UTF-8", "HOME=" + filepath.Dir(program)}, look.env...)
	session, err := terminal.Start(cmd, o.width, o.height, look.background)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, session.Close()) }()
	if err := session.Press(s.keys); err != nil {
		return err
	}
	if err := session.Await(s.shows); err != nil {
		return err
	}
	var picture image.Image
	session.Look(func(e *vt.Emulator) { picture, err = p.paint(e, look) })
	if err != nil {
		return err
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return err
	}
	path := filepath.Join(o.out, s.name+".png")
	fmt.Println(path)
	return os.WriteFile(path, encoded.Bytes(), 0o644)
}
