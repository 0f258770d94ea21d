// Package input repairs what Bubble Tea makes of the terminal's input. Keys
// that are typed fast arrive as one message; a mouse report that is split
// between two reads, and the terminal's answer about its background, arrive as
// if they had been typed.
package input

import (
	"image/color"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
)

// Background is the terminal's answer to a request for its background colour.
type Background struct{ Light bool }

const longestAnswer = 64

type state uint8

const (
	typing    state = iota
	inControl       // after ESC [
	inAnswer        // after ESC ]
	inKeypad        // after ESC O
)

// A Filter turns key messages into single keys. The zero Filter is ready.
type Filter struct {
	// Console says that keys come from the console of Windows, as events. There Alt
	// is never an Esc, and is set for the characters that are typed with AltGr.
	Console bool

	state  state
	answer string
}

// Split returns the keys, and any Background, that a message stands for.
func (f *Filter) Split(msg tea.KeyMsg) (out []tea.Msg) {
	if f.Console {
		return fromConsole(msg)
	}
	if f.state == inAnswer && (msg.Type == tea.KeyCtrlG || msg.String() == `alt+\`) {
		f.state = typing
		return f.background()
	}
	switch {
	case msg.Paste:
		return []tea.Msg{msg}
	case msg.String() == "alt+[":
		f.state = inControl
		return nil
	case msg.String() == "alt+]":
		f.state, f.answer = inAnswer, ""
		return nil
	case msg.String() == "alt+O":
		f.state = inKeypad
		return nil
	case msg.Alt && edits(msg):
		f.state = typing
		return []tea.Msg{msg}
	case msg.Alt: // Esc and the next key, typed fast
		msg.Alt = false
		f.state, out = typing, []tea.Msg{tea.KeyMsg{Type: tea.KeyEscape}}
	}
	if msg.Type != tea.KeyRunes {
		f.state = typing
		return append(out, msg)
	}
	runes := msg.Runes
	if strings.HasPrefix(string(runes), "[<") && strings.Contains(string(runes), ";") { // a report that has lost its ESC
		f.state, runes = inControl, runes[1:]
	}
	for _, r := range runes {
		if key, known := keypad[r]; known && f.state == inKeypad {
			out = append(out, tea.KeyMsg{Type: key})
		}
		if !f.swallows(r) {
			out = append(out, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
		}
	}
	return out
}

// keypad has the keys that some terminals send after ESC O, and that Bubble Tea lacks.
var keypad = map[rune]tea.KeyType{'H': tea.KeyHome, 'F': tea.KeyEnd, 'M': tea.KeyEnter}

// edits reports whether a key with Alt is one for editing a line. It keeps its Alt: only a prompt
// can tell it from an Esc and that key.
func edits(msg tea.KeyMsg) bool {
	if msg.Type == tea.KeyRunes {
		return len(msg.Runes) == 1 && strings.ContainsRune("bfdcultyBFD.<>", msg.Runes[0])
	}
	return msg.Type != tea.KeyEscape && msg.Type != tea.KeyEnter && msg.Type != tea.KeyCtrlC
}

func fromConsole(msg tea.KeyMsg) []tea.Msg {
	if msg.Alt && msg.Type == tea.KeyCtrlAt { // Ctrl and Alt, which stand for AltGr
		msg.Type, msg.Runes = tea.KeyRunes, []rune{'@'}
	}
	msg.Alt = false
	if msg.Type == tea.KeyRunes && string(msg.Runes) == "\x00" { // a modifier or a dead key alone
		return nil
	}
	return []tea.Msg{msg}
}

// swallows reports whether a character is part of a sequence from the terminal.
func (f *Filter) swallows(r rune) bool {
	switch f.state {
	case inControl:
		if r >= '@' {
			f.state = typing
		}
		return true
	case inKeypad:
		f.state = typing
		return true
	case inAnswer:
		f.answer += string(r)
		if len(f.answer) < longestAnswer && strings.HasPrefix(f.answer, "11;"[:min(len(f.answer), 3)]) {
			return true
		}
		f.state = typing
	case typing:
	}
	return false
}

func (f *Filter) background() []tea.Msg {
	c := ansi.XParseColor(strings.TrimPrefix(f.answer, "11;"))
	if c == nil {
		return nil
	}
	grey, _ := color.GrayModel.Convert(c).(color.Gray)
	return []tea.Msg{Background{Light: grey.Y > 127}}
}
