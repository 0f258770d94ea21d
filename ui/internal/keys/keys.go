// Package keys is the one table of keys. The screens act on its actions, and
// the help and the hints are made from it.
package keys

import (
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
)

// An Action is what a key asks for.
type Action uint8

// The actions.
const (
	None Action = iota
	Up
	Down
	Left
	Right
	PageUp
	PageDown
	Top
	Bottom
	Toggle
	NextPane
	PrevPane
	Enter
	Back
	GoTo
	Search
	NextMatch
	PrevMatch
	Findings
	NextFinding
	PrevFinding
	Terms
	Filter
	Binary
	Zoom
	Wider
	Narrower
	About
	Documents
	Deleted
	State
	Unfinished
	Proof
	Compare
	Carve
	Stats
	Access
	Repair
	Colours
	Range
	Note
	Notes
	Remove
	Copy
	Export
	Report
	Flip
	Undo
	Tour
	NextLesson
	PrevLesson
	Reload
	Palette
	Help
	Escape
	Quit
)

// An Entry binds keys to an action.
type Entry struct {
	Action Action
	key.Binding
}

// A Group is a section of the help.
type Group struct {
	Title   string
	Entries []Entry
}

func bind(a Action, label, help string, keys ...string) Entry {
	return Entry{a, key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, help))}
}

// Table lists every key.
var Table = []Group{
	{"Move", []Entry{
		bind(Up, "↑ k", "up", "up", "k"),
		bind(Down, "↓ j", "down", "down", "j"),
		bind(Left, "← h", "fold, or go left", "left", "h"),
		bind(Right, "→ l", "unfold, or go right", "right", "l"),
		bind(PageUp, "pgup", "a screenful up", "pgup", "ctrl+b"),
		bind(PageDown, "pgdn", "a screenful down", "pgdown", "ctrl+f"),
		bind(Top, "g", "to the start", "g", "home"),
		bind(Bottom, "G", "to the end", "G", "end"),
		bind(Toggle, "space", "fold or unfold", " "),
		bind(NextPane, "tab", "next pane", "tab"),
		bind(PrevPane, "shift+tab", "previous pane", "shift+tab"),
	}},
	{"Find", []Entry{
		bind(Enter, "enter", "open; follow a pointer", "enter", "ctrl+j"),
		bind(Back, "backspace", "come back from a jump", "backspace", "ctrl+h"),
		bind(GoTo, ":", "offset, page:bit, #record", ":"),
		bind(Search, "/", "search; tab picks what", "/"),
		bind(NextMatch, "n", "next match", "n"),
		bind(PrevMatch, "N", "previous match", "N"),
		bind(Findings, "f", "list the findings", "f"),
		bind(NextFinding, "]", "next finding", "]"),
		bind(PrevFinding, "[", "previous finding", "["),
		bind(Terms, "w", "browse the index's terms", "w"),
		bind(Filter, "F", "filter the tree or list", "F"),
	}},
	{"See", []Entry{
		bind(Binary, "b", "hex or binary", "b"),
		bind(Zoom, "z", "zoom the pane", "z"),
		bind(Wider, "+", "make the pane larger", "+", "="),
		bind(Narrower, "-", "make the pane smaller", "-"),
		bind(About, "i", "more: details, verdict", "i"),
		bind(Documents, "d", "the documents' text", "d"),
		bind(Deleted, "D", "deleted documents alone", "D"),
		bind(State, "s", "filter by the next state", "s"),
		bind(Unfinished, "M", "documents of merge targets", "M"),
		bind(Proof, "p", "what proves a state", "p"),
		bind(Compare, "c", "compare two copies", "c"),
		bind(Carve, "C", "carve an image or a file", "C"),
		bind(Stats, "S", "what takes the space", "S"),
		bind(Access, "A", "access of a FAST user", "A"),
		bind(Colours, "T", "dark, light or no colour", "T"),
	}},
	{"Keep", []Entry{
		bind(Range, "v", "select a range of bytes", "v"),
		bind(Note, "m", "write a note or bookmark", "m"),
		bind(Notes, "'", "list the case's notes", "'"),
		bind(Remove, "X", "remove the listed note", "X", "delete"),
		bind(Copy, "y", "copy", "y"),
		bind(Repair, "R", "what can be repaired", "R"),
		bind(Export, "e", "export the list as CSV", "e"),
		bind(Report, "W", "write the report", "W"),
	}},
	{"Learn", []Entry{
		bind(Flip, "x", "flip a bit, in memory", "x"),
		bind(Undo, "u", "undo the last flip", "u"),
		bind(Tour, "t", "tour: start, return, hide", "t"),
		bind(NextLesson, ">", "next lesson", ">", "."),
		bind(PrevLesson, "<", "previous lesson", "<", ","),
	}},
	{"Program", []Entry{
		bind(Reload, "r", "read and check again", "r"),
		bind(Palette, "P", "all actions, by name", "P", "ctrl+p"),
		bind(Help, "?", "help", "?"),
		bind(Escape, "esc", "cancel, or go up", "esc"),
		bind(Quit, "q", "quit", "q", "ctrl+c"),
	}},
}

// Lookup returns the action of a key.
func Lookup(msg tea.KeyMsg) Action {
	for _, group := range Table {
		for _, e := range group.Entries {
			if key.Matches(msg, e.Binding) {
				return e.Action
			}
		}
	}
	return None
}

func (a Action) help() key.Help {
	for _, group := range Table {
		for _, e := range group.Entries {
			if e.Action == a {
				return e.Help()
			}
		}
	}
	return key.Help{}
}

// Label returns the name of the action's first key.
func (a Action) Label() string {
	label, _, _ := strings.Cut(a.help().Key, " ")
	return label
}

// Help says what the action does.
func (a Action) Help() string { return a.help().Desc }

// Moves reports whether the action only moves a cursor.
func (a Action) Moves() bool { return Up <= a && a <= Bottom }

// A Hint says in a word what an action does here and now.
type Hint struct {
	Action Action
	Text   string
}

// Does returns a hint for the action.
func (a Action) Does(text string) Hint { return Hint{a, text} }

// Step returns how far an action moves a cursor through rows, of which a page
// are in view, and whether it is such an action.
func (a Action) Step(page, rows int) (int, bool) {
	switch a {
	case Up:
		return -1, true
	case Down:
		return 1, true
	case PageUp:
		return -max(page-1, 1), true
	case PageDown:
		return max(page-1, 1), true
	case Top:
		return -rows, true
	case Bottom:
		return rows, true
	}
	return 0, false
}
