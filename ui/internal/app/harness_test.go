package app

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/vt"

	"cifoscope/internal/sample"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// demo is the built-in sample, which no test may change.
var demo string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "cifoscope")
	if err == nil {
		demo = filepath.Join(dir, "sample")
		err = sample.Demo(demo)
	}
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }() // a leftover harms nothing
	m.Run()
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func inDemo(name string) string { return filepath.Join(demo, filepath.FromSlash(name)) }

func writeFile(t *testing.T, name string, data []byte) string {
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

func writeCatalog(t *testing.T, o sample.Options) string {
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, o))
	return dir
}

// A user sits at a terminal emulator that shows the program. Background work
// runs to its end after each key, unless the disk is stalled.
type user struct {
	*testing.T
	model    *Model
	terminal bytes.Buffer // what is sent outside the frames
	frame    string
	emulator *vt.Emulator
	shown    string // the frame that the emulator has

	stalled bool
	work    []tea.Cmd
	quit    bool
}

// A setting changes how the program is started.
type setting func(*Options)

func env(pairs ...string) setting {
	return func(o *Options) {
		o.Getenv = func(name string) string {
			for _, pair := range pairs {
				if value, ok := strings.CutPrefix(pair, name+"="); ok {
					return value
				}
			}
			return ""
		}
	}
}

func notesIn(path string) setting { return func(o *Options) { o.CaseFile = path } }

// open starts the program at 120×40 in true colour.
func open(t *testing.T, path string, settings ...setting) *user {
	u := &user{T: t}
	o := Options{
		Config: shell.Config{Path: path, CaseFile: filepath.Join(t.TempDir(), "case.json")}, Terminal: &u.terminal,
		After: func(time.Duration, func(time.Time) tea.Msg) tea.Cmd { return nil },
	}
	o.Demo = path == demo
	if o.Demo {
		o.Name, o.Scratch = "sample", t.TempDir()
	}
	for _, set := range append([]setting{env("COLORTERM=truecolor")}, settings...) {
		set(&o)
	}
	u.model = New(t.Context(), o)
	t.Cleanup(func() { _ = u.model.Close() }) // the tests of a failed start ask for its error
	u.work = append(u.work, u.model.Init())
	return u.resize(120, 40)
}

func (u *user) send(msg tea.Msg) *user {
	for u.update(msg); len(u.work) > 0 && !u.stalled; {
		u.step()
	}
	return u
}

func (u *user) update(msg tea.Msg) {
	_, cmd := u.model.Update(msg)
	u.work, u.frame = append(u.work, cmd), u.model.View()
	u.quit = u.quit || u.model.quitting && u.model.sh.Tasks.Newest(task.Unfailing) == nil
}

// step runs the oldest piece of work.
func (u *user) step() {
	cmd := u.work[0]
	u.work = u.work[1:]
	if cmd == nil {
		return
	}
	switch msg := cmd().(type) {
	case nil:
	case tea.BatchMsg:
		u.work = append(u.work, msg...)
	case tea.QuitMsg:
		u.quit = true
	default:
		u.update(msg)
	}
}

// stall keeps background work from running, until resume.
func (u *user) stall() *user {
	u.stalled = true
	return u
}

func (u *user) resume() *user {
	u.stalled = false
	return u.send(tick{})
}

// wait lets stalled work become slow enough to be shown.
func (u *user) wait() *user {
	time.Sleep(task.Patience)
	return u.send(tick{})
}

func (u *user) resize(width, height int) *user {
	u.emulator = nil
	return u.send(tea.WindowSizeMsg{Width: width, Height: height})
}

var namedKeys = map[string]tea.KeyType{
	"enter": tea.KeyEnter, "esc": tea.KeyEscape, "tab": tea.KeyTab, "shift+tab": tea.KeyShiftTab, "backspace": tea.KeyBackspace,
	"space": tea.KeySpace, "pgup": tea.KeyPgUp, "pgdn": tea.KeyPgDown, "up": tea.KeyUp, "down": tea.KeyDown,
	"left": tea.KeyLeft, "right": tea.KeyRight, "ctrl+c": tea.KeyCtrlC,
}

// keyOf returns the message for a key's name, or for text that is typed at once.
func keyOf(word string) tea.KeyMsg {
	switch kind, named := namedKeys[word]; {
	case kind == tea.KeySpace:
		return tea.KeyMsg{Type: kind, Runes: []rune{' '}}
	case named:
		return tea.KeyMsg{Type: kind}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(word)}
}

func (u *user) press(format string, args ...any) *user {
	for word := range strings.FieldsSeq(fmt.Sprintf(format, args...)) {
		u.send(keyOf(word))
	}
	return u
}

func (u *user) mouse(at image.Point, button tea.MouseButton, action tea.MouseAction) *user {
	return u.send(tea.MouseMsg{X: at.X, Y: at.Y, Button: button, Action: action})
}

func (u *user) click(at image.Point) *user {
	return u.mouse(at, tea.MouseButtonLeft, tea.MouseActionPress).mouse(at, tea.MouseButtonLeft, tea.MouseActionRelease)
}

// screen returns the emulator, with the latest frame on it.
func (u *user) screen() *vt.Emulator {
	if u.emulator == nil {
		u.emulator, u.shown = vt.NewEmulator(u.model.width, u.model.height), ""
	}
	if u.shown != u.frame {
		u.shown = u.frame
		must(u.emulator.WriteString("\x1b[H" + strings.ReplaceAll(u.frame, "\n", "\r\n")))
	}
	return u.emulator
}

func (u *user) cell(x, y int) *uv.Cell { return u.screen().CellAt(x, y) }

// text returns the characters of some cells, row by row.
func (u *user) text(r image.Rectangle) string {
	return u.textWhere(r, func(*uv.Cell) bool { return true })
}

// textWhere is text without the cells that do not pass a test.
func (u *user) textWhere(r image.Rectangle, keep func(*uv.Cell) bool) string {
	var rows []string
	for y := r.Min.Y; y < r.Max.Y; y++ {
		var row strings.Builder
		for x := r.Min.X; x < r.Max.X; x++ {
			if c := u.cell(x, y); keep(c) {
				row.WriteString(c.Content)
			}
		}
		if row.Len() > 0 {
			rows = append(rows, row.String())
		}
	}
	return strings.Join(rows, "\n")
}

func (u *user) all() image.Rectangle { return image.Rect(0, 0, u.model.width, u.model.height) }

func (u *user) fail(format string, args ...any) {
	u.Helper()
	u.Fatalf("%s\n%s", fmt.Sprintf(format, args...), u.text(u.all()))
}

// flat joins the words of a text, so that a sentence may be wrapped or aligned.
func flat(text string) string { return strings.Join(strings.Fields(text), " ") }

func (u *user) seesIn(r image.Rectangle, texts ...string) *user {
	u.Helper()
	for _, text := range texts {
		if !strings.Contains(flat(u.text(r)), text) {
			u.fail("%q is not shown in %v", text, r)
		}
	}
	return u
}

func (u *user) sees(texts ...string) *user {
	u.Helper()
	return u.seesIn(u.all(), texts...)
}

func (u *user) seesNo(text string) *user {
	u.Helper()
	if strings.Contains(flat(u.text(u.all())), text) {
		u.fail("%q is shown", text)
	}
	return u
}

// find returns the first cell of a text.
func (u *user) find(text string) image.Point {
	u.Helper()
	for y := range u.model.height {
		if !strings.Contains(u.text(image.Rect(0, y, u.model.width, y+1)), text) {
			continue
		}
		for x := u.model.width - 1; ; x-- {
			if strings.Contains(u.text(image.Rect(x, y, u.model.width, y+1)), text) {
				return image.Pt(x, y)
			}
		}
	}
	u.fail("%q is not shown", text)
	return image.Point{}
}

// pane returns the inside of the frame with a title.
func (u *user) pane(title string) image.Rectangle {
	u.Helper()
	corners := "╭╮╰" // top left, top right, bottom left
	if text := u.text(u.all()); strings.Contains(text, "┏ "+title) {
		corners = "┏┓┗"
	} else if strings.Contains(text, "+ "+title) {
		corners = "+++"
	}
	corner := strings.Split(corners, "")
	from := u.find(corner[0] + " " + title)
	to := from.Add(image.Pt(1, 1))
	for u.cell(to.X, from.Y).Content != corner[1] {
		to.X++
	}
	for u.cell(from.X, to.Y).Content != corner[2] {
		to.Y++
	}
	return image.Rectangle{from.Add(image.Pt(1, 1)), to}
}

// row returns the row of the cursor in a list or in the tree.
func (u *user) row(pane string) string {
	u.Helper()
	for row := range strings.Lines(u.text(u.pane(pane))) {
		if rest, ok := strings.CutPrefix(row, "▌"); ok {
			return flat(rest)
		}
	}
	u.fail("%s shows no cursor", pane)
	return ""
}

func (u *user) isOn(pane string, texts ...string) *user {
	u.Helper()
	for _, text := range texts {
		if !strings.Contains(u.row(pane), text) {
			u.fail("the cursor in %s is not on %q", pane, text)
		}
	}
	return u
}

// The colours of the dark theme.
const (
	litColour     = 0xB69CFF
	flagColour    = 0xFFB070
	partlyColour  = 0x634BB0
	cursorColour  = 0xFFFFFF
	damagedColour = 0xFF6B81
)

func is(c color.Color, rgb uint32) bool {
	if c == nil {
		return false
	}
	r, g, b, _ := c.RGBA()
	return r>>8<<16|g>>8<<8|b>>8 == rgb
}

func lit(c *uv.Cell) bool {
	return is(c.Style.Bg, litColour) || is(c.Style.Bg, flagColour) || is(c.Style.Bg, cursorColour) || c.Style.Attrs&uv.AttrReverse != 0
}

func partlyLit(c *uv.Cell) bool {
	return is(c.Style.Bg, partlyColour) || !lit(c) && c.Style.Underline != uv.UnderlineNone
}

func damaged(c *uv.Cell) bool { return is(c.Style.Fg, damagedColour) }

func alarming(c *uv.Cell) bool { return is(c.Style.Bg, damagedColour) }
