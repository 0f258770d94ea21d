package shell

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/theme"
)

const longestAnswer = 2000 // characters

// A Prompt asks for a line of text.
type Prompt struct {
	Label   string
	Hint    string // shown while nothing is typed
	Initial string
	Back    int    // how many characters before the end of Initial the cursor stands
	Warning string // stands above the prompt
	// Choices, if there are any, are picked with Tab. Choice is the present one.
	Choices []string
	Choice  int
	// Done gets the text without the space around it, which pasting tends to add.
	Done func(text string, choice int)
	// A prompt that narrows a list is told of each change to the text and of the keys that move
	// up and down, and may draw over the screen.
	Changed func(text string)
	Move    func(keys.Action)
	Over    func(body canvas.Area)

	input textinput.Model
}

// Ask opens a prompt.
func (s *Shell) Ask(p Prompt) {
	p.input = textinput.New()
	p.input.CharLimit = max(longestAnswer, utf8.RuneCountInString(p.Initial))
	p.input.KeyMap.Paste.SetEnabled(false) // the terminal pastes
	p.input.Cursor.SetMode(cursor.CursorStatic)
	p.input.SetValue(p.Initial)
	p.input.SetCursor(p.input.Position() - p.Back)
	p.input.Focus()
	s.Prompt = &p
}

// Type hands a key to the prompt.
func (s *Shell) Type(msg tea.KeyMsg) {
	p := s.Prompt
	switch action := keys.Lookup(msg); {
	case action == keys.Escape:
		s.Prompt = nil
	case action == keys.Enter:
		s.Prompt = nil
		p.Done(strings.TrimFunc(p.input.Value(), isBlank), p.Choice)
	case action == keys.NextPane && len(p.Choices) > 0:
		p.Choice = (p.Choice + 1) % len(p.Choices)
	case action == keys.PrevPane && len(p.Choices) > 0:
		p.Choice = (p.Choice + len(p.Choices) - 1) % len(p.Choices)
	case p.Move != nil && slices.Contains([]tea.KeyType{tea.KeyUp, tea.KeyDown, tea.KeyPgUp, tea.KeyPgDown}, msg.Type):
		p.Move(action)
	default:
		before := p.input.Value()
		if msg.Paste {
			lines := strings.FieldsFunc(string(msg.Runes), func(r rune) bool { return r == '\r' || r == '\n' })
			msg.Runes = []rune(strings.Join(lines, " "))
		}
		if utf8.RuneCountInString(p.input.Value())+len(msg.Runes) > p.input.CharLimit {
			p.Warning = cmp.Or(p.Warning, "Only "+words.Count(p.input.CharLimit, "character")+" are taken.")
		}
		p.input, _ = p.input.Update(msg) // a static cursor has no commands
		if p.Changed != nil && p.input.Value() != before {
			p.Changed(strings.TrimFunc(p.input.Value(), isBlank))
		}
	}
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// Draw draws the prompt in a row.
func (p *Prompt) Draw(a canvas.Area) {
	label := p.Label
	if len(p.Choices) > 0 {
		label += " " + p.Choices[p.Choice]
		choices := canvas.Styled(" "+keys.NextPane.Label(), theme.Accent.Plain())
		for i, choice := range p.Choices {
			style := theme.Muted.Plain()
			if i == p.Choice {
				style = theme.Text.Bold()
			}
			choices = choices.Add(" "+choice, style)
		}
		if a.Width() > 2*a.MeasureLine(choices) {
			a = a.PutRight(0, choices)
		}
	}
	_, a = a.CutLeft(a.Put(0, 0, label+" › ", theme.Accent.Bold()))

	text := []rune(p.input.Value() + " ")
	at := p.input.Position()
	before := text[max(at-a.Width(), 0):at]
	for len(before) > 0 && a.Measure(string(before)) > a.Width()-3 {
		before = before[1:]
	}
	x := a.PutLine(0, 0, canvas.Line{
		{Text: string(before)},
		{Text: string(text[at]), Style: theme.Style{Fill: theme.Cursor}},
		{Text: string(text[at+1:])},
	})
	if len(text) == 1 {
		a.Put(x, 0, p.Hint, theme.Faint.Plain())
	}
}
