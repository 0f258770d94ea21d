package documents

import (
	"errors"
	"slices"
	"sort"
	"unicode/utf8"

	"cifoscope/decode"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/shell"
)

// QueryHint shows a prompt's reader what a query may hold.
const QueryHint = `words, "a phrase", OR, NOT, a W/5 b, wild*, fuzzy~`

// Parse reads the query that has been typed at a prompt. If that is a bad one, it asks
// again, with the cursor at the fault, and returns nil.
func Parse(sh *shell.Shell, p shell.Prompt, text string) *decode.Query {
	if text == "" {
		return nil
	}
	query, err := decode.ParseQuery(text)
	if bad, ok := errors.AsType[*decode.QueryError](err); ok {
		p.Initial, p.Warning, p.Back = text, bad.Error(), utf8.RuneCountInString(text[bad.Offset:])
		sh.Ask(p)
	}
	return query
}

func (s *Screen) askQuery() {
	p := shell.Prompt{Label: "Search", Hint: QueryHint}
	p.Done = func(text string, _ int) {
		if query := Parse(s.sh, p, text); query != nil {
			s.start(text, query)
		}
	}
	s.sh.Ask(p)
}

// endSearch goes from the matches to all documents.
func (s *Screen) endSearch() {
	all := s.all
	s.all = nil
	if all == nil {
		s.start("", nil)
		return
	}
	s.drop(s.listing)
	s.show(all, s.allAt)
}

// mark finds the words of the item's hits in the text.
func (t *text) mark() {
	if t.entry == nil || len(t.item.Hits) == 0 {
		return
	}
	t.marked = map[spot]bool{}
	for n, d := range t.entry.texts {
		at := func(position uint64) int {
			return sort.Search(len(d.Words), func(i int) bool { return uint64(d.Words[i].Position) >= position })
		}
		hits := t.item.Hits
		for _, h := range hits[sort.Search(len(hits), func(i int) bool { return hits[i].Pid >= d.Pid }):] {
			if h.Pid != d.Pid {
				break
			}
			first, second, end := at(uint64(h.Position)), at(uint64(h.Position)+1), at(uint64(h.Position)+uint64(h.Length))
			if first < second { // of tokens that share the position, the one that was found
				first += max(slices.IndexFunc(d.Words[first:second], func(w decode.Word) bool { return w.Span.Start == h.Span.Start }), 0)
				t.hits, t.marked[spot{n, first}] = append(t.hits, spot{n, first}), true
			}
			for i := second; i < end; i++ {
				t.marked[spot{n, i}] = true
			}
		}
	}
	sort.Slice(t.hits, func(i, j int) bool { return t.hits[i].before(t.hits[j]) })
}

// seek moves to the next or the previous hit, round the end of the list if need be.
// From the list, the next is the first of the selected document.
func (s *Screen) seek(step int) {
	switch {
	case s.listing.query == nil:
		s.sh.Say("Nothing has been searched for yet; " + keys.Search.Label() + " starts a search.")
	case s.view.len() == 0:
		s.sh.Say(s.whyEmpty())
	case s.focus != textPane && step > 0:
		s.part = 0
		s.land(step)
	default:
		s.withText(func() { s.leave(step) })
	}
}

// leave goes on from the cursor: to a hit of this text, of another part, or of another document.
func (s *Screen) leave(step int) {
	t := &s.text
	i := sort.Search(len(t.hits), func(i int) bool { return t.cursor.before(t.hits[i]) })
	if step < 0 {
		i = sort.Search(len(t.hits), func(i int) bool { return !t.hits[i].before(t.cursor) }) - 1
	}
	switch part := s.part + step; {
	case s.focus == textPane && i >= 0 && i < len(t.hits):
		t.cursor, t.proof = t.hits[i], nil
	case part >= 0 && part < t.entry.parts && len(t.item.Hits) > len(t.hits):
		s.part = part
		s.withText(func() {
			if len(t.hits) == 0 {
				s.leave(step)
			} else {
				s.land(step)
			}
		})
	default:
		next := s.list.Cursor + step
		s.list.Cursor, s.part = (next+s.view.len())%s.view.len(), 0
		if s.list.Cursor != next {
			s.sh.Say("The search has gone round the end of the list.")
		}
		s.withText(func() {
			if step < 0 {
				s.part = t.entry.parts - 1
			}
			s.land(step)
		})
	}
}

// land moves to the selected document's first hit in a direction, from this part on.
func (s *Screen) land(step int) {
	s.focus = textPane
	s.withText(func() {
		switch t, part := &s.text, s.part+step; {
		case len(t.hits) > 0 && step > 0:
			t.cursor, t.proof = t.hits[0], nil
		case len(t.hits) > 0:
			t.cursor, t.proof = t.hits[len(t.hits)-1], nil
		case len(t.item.Hits) == 0:
			s.sh.Say("This document matches by what it lacks, so it has no hit.")
		case part >= 0 && part < t.entry.parts:
			s.part = part
			s.land(step)
		default:
			s.sh.Say("The rebuilt text does not have the positions of this document's hits.")
		}
	})
}
