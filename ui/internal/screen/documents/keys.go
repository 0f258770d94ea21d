package documents

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cifoscope/decode"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// Key implements shell.Screen.
func (s *Screen) Key(a keys.Action) bool {
	s.pending, s.toBits = nil, false
	switch {
	case s.focus == listPane && s.list.Key(a, s.view.len()):
	case s.focus == textPane && s.textKey(a):
	case s.focus == caveatPane && s.caveats.Key(a):
	default:
		return s.command(a)
	}
	return true
}

// textKey moves through the text, and from its ends to the parts beside it.
func (s *Screen) textKey(a keys.Action) bool {
	if s.text.entry == nil {
		return false
	}
	from := s.text.cursorRow()
	moves := s.text.key(a)
	switch step, _ := a.Step(1, 0); {
	case s.text.cursorRow() != from:
	case step > 0 && s.part+1 < s.text.entry.parts:
		s.part++
		s.withText(func() { s.text.key(keys.Top) })
	case step < 0 && s.part > 0:
		s.part--
		s.withText(func() { s.text.key(keys.Bottom) })
	}
	return moves
}

func (s *Screen) command(a keys.Action) bool {
	switch a {
	case keys.Enter, keys.Right:
		s.enter()
	case keys.NextPane:
		s.focus = (s.focus + 1) % panes
	case keys.PrevPane:
		s.focus = (s.focus + panes - 1) % panes
	case keys.Zoom:
		s.zoomed = !s.zoomed
	case keys.Documents:
		s.narrow(everyState)
		if s.listing.query != nil {
			s.endSearch()
		}
	case keys.Deleted:
		if deleted := filterOf(decode.StateDeleted); s.filter != deleted {
			s.narrow(deleted)
		} else {
			s.narrow(everyState)
		}
	case keys.State:
		s.narrow((s.filter + 1) % filter(len(filters)))
	case keys.Unfinished:
		s.unfinished = !s.unfinished
		s.restart()
		if s.unfinished {
			s.sh.Say("The target of any unfinished merge is listed too.")
		} else {
			s.sh.Say("Merge targets are left out.")
		}
	case keys.Proof:
		s.withText(s.NextProof)
	case keys.GoTo:
		s.askID()
	case keys.Search:
		s.askQuery()
	case keys.NextMatch:
		s.seek(1)
	case keys.PrevMatch:
		s.seek(-1)
	case keys.Copy:
		s.withText(s.copy)
	case keys.Note:
		if s.view.len() == 0 {
			return false
		}
		s.withText(s.note)
	case keys.Wider, keys.Narrower:
		s.resize(a)
	case keys.Filter:
		s.askSelection()
	case keys.Compare:
		s.showChanges()
	case keys.Export:
		s.askExport()
	case keys.Reload:
		s.restart()
	case keys.Escape, keys.Back, keys.Left:
		s.escape()
	default:
		return false
	}
	return true
}

func (s *Screen) resize(a keys.Action) {
	const farthest = 3
	step := 1
	if (a == keys.Wider) != (s.focus == listPane) {
		step = -1
	}
	s.listSteps = max(min(s.listSteps+step, farthest), -farthest)
}

func (s *Screen) narrow(f filter) {
	s.filter = f
	s.show(s.listing, 0)
}

func (s *Screen) escape() {
	switch {
	case s.zoomed:
		s.zoomed = false
	case s.focus != listPane:
		s.focus = listPane
	case s.all != nil:
		s.endSearch()
	default:
		s.sh.Pop()
	}
}

// Read gives the text the focus.
func (s *Screen) Read() { s.focus = textPane }

// enter goes from the list to the text, and from a word or a proof to its bits.
func (s *Screen) enter() {
	it := s.text.item
	switch _, word := s.text.word(); {
	case s.view.len() == 0:
	case s.focus != textPane, s.text.entry == nil:
		s.Read()
		s.withText(nil)
	case s.text.proof != nil:
		s.showProof(*s.text.proof)
	case word == nil:
	case word.Span.Len == 0 && word.File == "" && it.Kind.LacksPlaces():
		s.sh.Say("No bits of the index give this word its place.")
	case word.Span.Len == 0 && word.File == "":
		s.showBits(it.File, search.AtStart(word.Span.Start), "This element is the document")
	default:
		says := fmt.Sprintf("These bits put %q at position %d of document %d", word.Text, word.Position, it.ID)
		s.showBits(cmp.Or(word.File, it.File), search.AtSpan(word.Span), says)
	}
}

func (s *Screen) askID() {
	s.sh.Ask(shell.Prompt{Label: "Go to document", Hint: "an id", Done: func(text string, _ int) {
		id, err := strconv.ParseUint(strings.NewReplacer(",", "", " ", "").Replace(text), 10, 32)
		if err == nil && id > 0 {
			s.goTo(uint32(id))
		} else if text != "" {
			s.sh.Fail(fmt.Errorf("%q is no document id", text))
		}
	}})
}

// goTo moves to the next copy of a document, round the end of the list if need be.
func (s *Screen) goTo(doc uint32) {
	v, cursor, whole := s.view, s.list.Cursor, s.listing.done
	s.sh.Tasks.Start(&s.seeking, task.Awaited, "looking for the document", func(ctx context.Context) func() {
		for _, stretch := range [][2]int{{cursor + 1, v.len()}, {0, min(cursor+1, v.len())}} {
			for it, err := range v.items(ctx, stretch[0], stretch[1], doc) {
				if err != nil {
					return func() { s.sh.Fail(err) }
				}
				return func() { s.list.Cursor = it.index }
			}
		}
		return func() {
			if whole {
				s.sh.Say(fmt.Sprintf("Document %d is not in this list.", doc))
			} else {
				s.sh.Say(fmt.Sprintf("Document %d is not in this list so far.", doc))
			}
		}
	})
}

func (s *Screen) copy() {
	e := s.text.entry
	var texts []string
	for _, d := range e.texts {
		texts = append(texts, d.title+": "+d.Text)
	}
	s.sh.Copy(strings.Join(texts, " · "))
}

// Mouse implements shell.Screen.
func (s *Screen) Mouse(m shell.Mouse) {
	if m.Drag {
		return
	}
	s.pending = nil
	hits := []list.Hit{listPane: s.list.Point(m.At, m.Wheel, s.view.len()), textPane: s.text.point(m.At, m.Wheel)}
	if i := slices.IndexFunc(hits, func(h list.Hit) bool { return h != list.Missed }); i >= 0 {
		again := hits[i] == list.Again && s.focus == pane(i)
		s.focus = pane(i)
		if again {
			s.enter()
		}
	} else if m.In(s.caveatArea) {
		s.caveats.Scroll(m.Wheel)
		if m.Wheel == 0 {
			s.focus = caveatPane
		}
	}
}

// Hints implements shell.Screen.
func (s *Screen) Hints() []keys.Hint {
	enter := "read"
	if s.focus == textPane && s.text.proof != nil {
		enter = "see the state's bits"
	} else if _, word := s.text.word(); s.focus == textPane && word != nil && word.Span.Len == 0 {
		enter = "see its bytes"
	} else if s.focus == textPane {
		enter = "see the word's bits"
	}
	hints := []keys.Hint{keys.Down.Does("move"), keys.Enter.Does(enter)}
	if it := s.selected(); it != nil && it.State == decode.StateReplaced {
		hints = append(hints, keys.Compare.Does("changes"))
	}
	if s.listing.query != nil {
		hints = append(hints, keys.NextMatch.Does("next hit"))
	}
	return append(hints, keys.Search.Does("search"), keys.State.Does("state"), keys.Filter.Does("dates, folder"),
		keys.Export.Does("export"), keys.Escape.Does("up"), keys.Note.Does("note"),
		keys.Proof.Does("proof"), keys.GoTo.Does("go to id"), keys.Unfinished.Does("merge target"), keys.Copy.Does("copy"))
}

// Actions implements shell.Screen.
func (s *Screen) Actions() []keys.Action {
	return []keys.Action{keys.Filter, keys.Compare, keys.NextPane, keys.Zoom, keys.Wider, keys.Narrower, keys.Reload}
}
