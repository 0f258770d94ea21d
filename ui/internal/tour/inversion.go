package tour

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// tinyDocuments are those of the sample whose titles the first lesson indexes.
var tinyDocuments = []uint32{9, 17, 27}

// An inversion is the screen that turns three titles into an index, one at a time.
type inversion struct {
	sh     *shell.Shell
	titles []decode.Text // in the order of tinyDocuments
	taken  int
}

func openInversion(sh *shell.Shell, before func()) {
	path := sh.Path
	sh.Tasks.Start(&sh.Going, task.Awaited, "reading the sample", func(ctx context.Context) func() {
		s := &inversion{sh: sh}
		r := decode.Request{Shallow: true, Want: decode.WithText | decode.WithWords,
			Select: decode.Selection{Component: sample.Master, IDs: tinyDocuments, Pids: []uint32{sample.PidTitle}}}
		for d, err := range decode.Read(ctx, []string{path}, r) {
			if err == nil {
				s.titles = slices.AppendSeq(s.titles, d.Texts)
			}
		}
		return func() {
			if len(s.titles) != len(tinyDocuments) {
				sh.Fail(errNotInSample)
				return
			}
			before()
			sh.Push(s)
		}
	})
}

// Draw implements shell.Screen.
func (s *inversion) Draw(header, body canvas.Area) {
	const width = 40
	shell.Header(header, s.sh.NameOf(s.sh.Path), canvas.Styled("the titles of three of its documents", theme.Text.Plain()), nil)
	left, right := body.CutLeft(min(width, body.Width()/2))
	var texts []canvas.Line
	places := map[string]canvas.Line{}
	for i, t := range s.titles {
		ink := theme.Hue(i)
		style := theme.Text.Plain()
		if i < s.taken {
			style = ink.Plain()
		}
		texts = append(texts, canvas.Styled(fmt.Sprint("document ", tinyDocuments[i]), ink.Bold()), canvas.Styled(t.Text, style), nil)
		for _, w := range t.Words {
			if i < s.taken {
				places[w.Text] = places[w.Text].Add(fmt.Sprintf("%d:%d  ", tinyDocuments[i], w.Position), ink.Plain())
			}
		}
	}
	left.Frame(canvas.Frame{Title: "Documents"}).Inset(1).PutLines(texts)
	var lines []canvas.Line
	for _, word := range slices.SortedFunc(maps.Keys(places), cmp.Compare) {
		lines = append(lines, append(canvas.Styled(word+strings.Repeat(" ", max(14-len(word), 1)), theme.Text.Bold()), places[word]...))
	}
	if lines == nil {
		lines = []canvas.Line{canvas.Styled("Nothing yet.", theme.Muted.Plain())}
	}
	right.Frame(canvas.Frame{Title: "Index", Detail: "word, document:position", Focused: true}).Inset(1).PutLines(lines)
}

// Key implements shell.Screen.
func (s *inversion) Key(a keys.Action) bool {
	switch a {
	case keys.Right, keys.Down, keys.Enter, keys.Toggle:
		if s.taken == len(s.titles) {
			s.sh.Say("That is all three. " + keys.NextLesson.Label() + " shows where this lies on disk.")
		}
		s.taken = min(s.taken+1, len(s.titles))
	case keys.Left, keys.Up:
		s.taken = max(s.taken-1, 0)
	case keys.Escape, keys.Back:
		s.sh.Pop()
	default:
		return false
	}
	return true
}

// Hints implements shell.Screen.
func (s *inversion) Hints() []keys.Hint {
	return []keys.Hint{keys.Right.Does("add a document"), keys.Left.Does("take it out"), keys.NextLesson.Does("next lesson")}
}

// Mouse implements shell.Screen.
func (s *inversion) Mouse(m shell.Mouse) {
	if !m.Drag && m.Wheel == 0 {
		s.Key(keys.Right)
	}
}

// Actions implements shell.Screen.
func (s *inversion) Actions() []keys.Action { return nil }

// Source implements shell.Screen.
func (s *inversion) Source() string { return s.sh.Path }

// Sync implements shell.Screen.
func (s *inversion) Sync() {}

// Close implements shell.Screen.
func (s *inversion) Close() {}
