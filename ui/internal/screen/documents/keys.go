package documents

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
)

// Key implements shell.Screen.
func (s *Screen) Key(a keys.Action) bool {
	switch {
	case s.focus == listPane && s.listKey(a):
	case s.focus == textPane && s.text.key(a):
	case s.focus == caveatPane && s.caveats.Key(a):
	default:
		return s.command(a)
	}
	return true
}

// listKey moves through the list, and from its ends to the pages beside it.
func (s *Screen) listKey(a keys.Action) bool {
	step, _ := a.Step(1, 1)
	switch rows := len(s.page.entries); {
	case step > 0 && s.list.Cursor >= rows-1 && s.page.next != nil:
		s.advance(*s.page.next, func() {})
	case a == keys.Top && len(s.earlier) > 0:
		s.ask(s.query, "")
	case step < 0 && s.list.Cursor == 0 && len(s.earlier) > 0:
		s.retreat()
	default:
		return s.list.Key(a, rows)
	}
	return true
}

func (s *Screen) command(a keys.Action) bool {
	q := s.query
	switch a {
	case keys.Enter, keys.Right:
		s.enter()
	case keys.NextPane:
		s.focus = (s.focus + 1) % panes
	case keys.PrevPane:
		s.focus = (s.focus + panes - 1) % panes
	case keys.Zoom:
		s.zoomed = !s.zoomed
	case keys.Documents, keys.Deleted:
		q.deletedOnly = a == keys.Deleted && !q.deletedOnly
		s.ask(q, "")
	case keys.Unfinished:
		q.unfinished = !q.unfinished
		s.ask(q, map[bool]string{true: "The target of any unfinished merge is listed too.", false: "Merge targets are left out."}[q.unfinished])
	case keys.Proof:
		s.nextProof()
	case keys.GoTo:
		s.askID()
	case keys.Search:
		s.askWord()
	case keys.NextMatch:
		s.seek(1)
	case keys.PrevMatch:
		s.seek(-1)
	case keys.Copy:
		s.copy()
	case keys.Reload:
		s.load(&s.reading, q, s.start, func() {})
	case keys.Escape, keys.Back, keys.Left:
		s.escape()
	default:
		return false
	}
	return true
}

func (s *Screen) escape() {
	switch {
	case s.zoomed:
		s.zoomed = false
	case s.focus != listPane:
		s.focus = listPane
	default:
		s.sh.Pop()
	}
}

// Read gives the text the focus.
func (s *Screen) Read() { s.focus = textPane }

// enter goes from the list to the text, and from a word or a proof to its bits.
func (s *Screen) enter() {
	switch d, word := s.text.word(); {
	case s.entry() == nil:
	case s.focus != textPane:
		s.Read()
	case s.text.proof != nil:
		s.showProof(*s.text.proof)
	case word != nil:
		file.Open(s.sh, file.Request{Path: d.File, Lookup: file.At(search.AtSpan(word.Span)), Arrived: func(*file.Screen) {
			s.sh.Say(fmt.Sprintf("These bits put %q at position %d of document %d · %s comes back", word.Text, word.Position, d.Doc, keys.Escape.Label()))
		}})
	}
}

func (s *Screen) askID() {
	s.sh.Ask(shell.Prompt{Label: "Go to document", Hint: "an id", Done: func(text string, _ int) {
		id, err := strconv.ParseUint(strings.NewReplacer(",", "", " ", "").Replace(text), 10, 32)
		if err != nil {
			if text != "" {
				s.sh.Fail(fmt.Errorf("%q is no document id", text))
			}
			return
		}
		to := start{doc: uint32(id)}
		if e := s.entry(); e != nil {
			to.component = e.head().Component
		}
		if !s.selectID(to.doc) {
			s.advance(to, func() {
				if !s.selectID(to.doc) {
					s.sh.Say(fmt.Sprintf("There is no document %d in this component; these come after it.", id))
				}
			})
		}
	}})
}

// selectID moves to the next copy of a document, if the page has one.
func (s *Screen) selectID(id uint32) bool {
	n := len(s.page.entries)
	for i := 1; i <= n; i++ {
		if at := (s.list.Cursor + i) % n; s.page.entries[at].head().Doc == id {
			s.list.Cursor = at
			return true
		}
	}
	return false
}

func (s *Screen) askWord() {
	s.sh.Ask(shell.Prompt{Label: "Search", Hint: "part of a word in the listed documents", Done: func(text string, _ int) {
		if s.sought = strings.ToLower(strings.TrimSpace(text)); s.sought != "" {
			s.seek(1)
		}
	}})
}

// seek moves to the next or the previous word that holds what is sought, round
// the end of the page if need be.
func (s *Screen) seek(step int) {
	n := len(s.page.entries)
	if s.sought == "" || n == 0 {
		s.sh.Say("Nothing has been searched for yet; " + keys.Search.Label() + " starts a search.")
		return
	}
	for i := 0; i <= n; i++ {
		index := (s.list.Cursor + step*i + n) % n
		e, at, more := &s.page.entries[index], spot{}, true
		if i == 0 && s.focus == textPane {
			at, more = e.beside(s.text.cursor, step)
		} else if step < 0 {
			at = e.last()
		}
		for ; more; at, more = e.beside(at, step) {
			if words := e.texts[at.text].Words; len(words) > 0 && strings.Contains(strings.ToLower(words[at.word].Text), s.sought) {
				s.text.show(e)
				s.list.Cursor, s.text.cursor, s.text.proof, s.focus = index, at, nil, textPane
				return
			}
		}
	}
	s.sh.Say(fmt.Sprintf("No word of the %d listed documents holds %q.", n, s.sought))
}

func (s *Screen) copy() {
	e := s.entry()
	if e == nil {
		return
	}
	var texts []string
	for _, d := range e.texts {
		texts = append(texts, fmt.Sprintf("pid %d: %s", d.Pid, d.Text))
	}
	s.sh.Copy(strings.Join(texts, " · "))
}

// Mouse implements shell.Screen.
func (s *Screen) Mouse(m shell.Mouse) {
	if m.Drag {
		return
	}
	hits := []list.Hit{listPane: s.list.Point(m.At, m.Wheel, len(s.page.entries)), textPane: s.text.point(m.At, m.Wheel)}
	if i := slices.IndexFunc(hits, func(h list.Hit) bool { return h != list.Missed }); i >= 0 {
		again := hits[i] == list.Again && s.focus == pane(i)
		if s.focus = pane(i); again {
			s.enter()
		}
	} else if m.In(s.caveatArea) {
		if s.caveats.Scroll(m.Wheel); m.Wheel == 0 {
			s.focus = caveatPane
		}
	}
}

// Hints implements shell.Screen.
func (s *Screen) Hints() []keys.Hint {
	enter, deleted := "read", "deleted alone"
	if s.focus == textPane && s.text.proof != nil {
		enter = "see the state's bits"
	} else if s.focus == textPane {
		enter = "see the word's bits"
	}
	if s.query.deletedOnly {
		deleted = "all"
	}
	return []keys.Hint{keys.Down.Does("move"), keys.Enter.Does(enter), keys.Deleted.Does(deleted), keys.Escape.Does("up"),
		keys.Proof.Does("proof"), keys.Search.Does("search"), keys.GoTo.Does("go to id"), keys.Unfinished.Does("merge target"), keys.Copy.Does("copy")}
}
