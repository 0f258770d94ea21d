// Package shell is what all screens share: the stack that they stand on, the
// runner of their background work, and the status line with its prompt.
package shell

import (
	"context"
	"fmt"
	"image"
	"path/filepath"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/property"
	"cifoscope/ui/internal/safe"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// A Screen fills the terminal, but for the status line. None of its methods
// may wait for the disk.
type Screen interface {
	// Draw draws the header row and the body.
	Draw(header, body canvas.Area)
	// Key acts on a key, and reports whether it means anything here.
	Key(keys.Action) bool
	Mouse(Mouse)
	// Sync follows every key and message: it starts the work that the view now needs.
	Sync()
	// Hints returns the keys that matter most just now, and Actions the others that apply.
	Hints() []keys.Hint
	Actions() []keys.Action
	// Source returns the content index or the folder whose documents go with what
	// is shown.
	Source() string
	// Close cancels the screen's work and frees its files.
	Close()
}

// A Mouse is a click, a drag or a turn of the wheel.
type Mouse struct {
	At    image.Point
	Wheel int // rows down; zero for the left button
	Drag  bool
}

// In reports whether the mouse is over an area.
func (m Mouse) In(a canvas.Area) bool {
	_, in := a.Find(m.At)
	return in
}

// Config is what the program was started with.
type Config struct {
	Path       string
	Name       string // shown instead of Path, if set
	Open       decode.Options
	CaseFile   string
	Names      func(doc uint32) string          // of documents; may be nil
	Dates      func(doc uint32) []decode.Moment // from the same table; may be nil
	NamesFile  string                           // that they were read from, if any
	Properties property.Names
	Scratch    string // a folder for the tour's further samples, if any
	// Report writes the report on Path. It may be nil.
	Report func(ctx context.Context, target string) error
}

// OptionsFor returns the options for opening a path. A format that was asked
// for is that of the first path alone.
func (c Config) OptionsFor(path string) decode.Options {
	if path != c.Path {
		c.Open.Format = ""
	}
	return c.Open
}

// A Shell is shared by the screens of one program.
type Shell struct {
	Config
	Tasks *task.Runner
	// Going is the slot of the work that leads to another screen.
	Going task.Slot

	Message canvas.Piece // stays until the next key
	Prompt  *Prompt
	Copied  string // waits to be sent to the clipboard
	Fatal   error  // ends the program
	Drafts  []Draft
	// NoteChanges counts the writes to the case file, so that screens know when to read it again.
	NoteChanges int

	// These open screens of packages that the caller cannot import.
	OpenDocument func(index string, id uint32)
	OpenSpan     func(path string, span annotate.Span, isRange bool)

	stack []Screen
}

// A Draft is a note that has been typed and is not in the case file.
type Draft struct{ Place, Text string }

// New returns a shell with no screen yet.
func New(ctx context.Context, c Config) *Shell { return &Shell{Config: c, Tasks: task.NewRunner(ctx)} }

// Top returns the screen in view, or nil.
func (s *Shell) Top() Screen {
	if len(s.stack) == 0 {
		return nil
	}
	return s.stack[len(s.stack)-1]
}

// Screens returns the stack, from the bottom up.
func (s *Shell) Screens() []Screen { return s.stack }

// Push shows a screen above the present one.
func (s *Shell) Push(screen Screen) { s.stack = append(s.stack, screen) }

// Pop closes the screen in view, unless it is the only one.
func (s *Shell) Pop() bool {
	if len(s.stack) < 2 {
		return false
	}
	s.Unwind(len(s.stack) - 1)
	return true
}

// Unwind closes all but the first n screens.
func (s *Shell) Unwind(n int) {
	s.Going.Cancel()
	for len(s.stack) > n {
		s.Top().Close()
		s.stack[len(s.stack)-1] = nil
		s.stack = s.stack[:len(s.stack)-1]
	}
}

// Say puts a message in the status line.
func (s *Shell) Say(text string) {
	s.Message = canvas.Piece{Text: s.Shorten(text), Style: theme.Info.Plain()}
}

// Fail puts an error in the status line.
func (s *Shell) Fail(err error) {
	s.Message = canvas.Piece{Text: s.Shorten(err.Error()), Style: theme.Warn.Bold()}
}

// CannotOpen reports why a screen could not be shown. With no other screen to
// show, that ends the program.
func (s *Shell) CannotOpen(err error) {
	s.Fail(err)
	if s.Top() == nil {
		s.Fatal = err
	}
}

// LongestCopy is the most bytes that are copied. Terminals refuse much more.
const LongestCopy = 48 << 10

// TooMuchToCopy returns the error for text of a size over LongestCopy.
func TooMuchToCopy(size int64) error {
	return fmt.Errorf("%s of text is too much to copy; the limit is %s", words.Size(size), words.Size(LongestCopy))
}

// Copy sends text to the clipboard, escaped as it is on the screen.
func (s *Shell) Copy(text string) {
	if len(text) > LongestCopy {
		s.Fail(TooMuchToCopy(int64(len(text))))
		return
	}
	s.Copied = safe.Text(text)
	s.Say("Copied " + text)
}

// Shorten takes the folder that the program was started on out of the paths in
// a text.
func (c Config) Shorten(text string) string {
	if c.Name == "" {
		return text
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, c.Path+string(filepath.Separator), ""), c.Path, c.Name)
}

// NameOf returns the name under which a path is shown.
func (s *Shell) NameOf(path string) string {
	if path == s.Path && s.Name != "" {
		return s.Name
	}
	if name := filepath.Base(path); name != "." && name != ".." {
		return label.File(path)
	}
	return path
}

// Header draws the top row: a name, facts about it, and a status on the right.
func Header(a canvas.Area, name string, facts, status canvas.Line) {
	if a.Width() >= 2*a.MeasureLine(status) {
		a = a.PutRight(0, append(canvas.Styled("  ", theme.Style{}), status...).Add(" ", theme.Style{}))
	}
	name = label.Shortened(name, a.Within(max(a.Width()-a.MeasureLine(facts)-3, a.Width()/2)))
	x := a.Put(0, 0, " "+name+" ", theme.Style{Fill: theme.Badge})
	for len(facts) > 1 && x+1+a.MeasureLine(facts) > a.Width() {
		facts = facts[:len(facts)-1] // a fact is shown whole or not at all
	}
	a.PutLine(x+1, 0, facts)
}
