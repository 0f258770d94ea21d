// Package documents is the screen that shows the text of documents, rebuilt
// from the postings of a catalog or of one content index.
package documents

import (
	"context"
	"errors"

	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

type pane uint8

const (
	listPane pane = iota
	textPane
	caveatPane
	panes
)

// A Screen shows a page of documents, and the text of one of them.
type Screen struct {
	sh      *shell.Shell
	query   query
	page    page
	start   start
	earlier []start // of the pages that have led to this one
	sought  string

	focus      pane
	zoomed     bool
	list       list.Pane
	text       text
	caveats    list.Text
	caveatArea canvas.Area

	reading task.Slot
}

// A Request says which documents to show.
type Request struct {
	Path        string // a folder or a content index
	DeletedOnly bool
	// Before, if set, is called just before the screen is pushed, and Arrived
	// just after.
	Before  func()
	Arrived func(*Screen)
}

// Open rebuilds the first documents in the background and then shows them above
// the present screen.
func Open(sh *shell.Shell, r Request) {
	s := &Screen{sh: sh, list: list.Pane{Leads: true}}
	s.load(&sh.Going, query{path: r.Path, deletedOnly: r.DeletedOnly}, start{}, func() {
		if r.Before != nil {
			r.Before()
		}
		if sh.Push(s); r.Arrived != nil {
			r.Arrived(s)
		}
	})
}

// load replaces the page. The old one stays if the work is stopped or fails.
func (s *Screen) load(slot *task.Slot, q query, from start, then func()) {
	options := s.sh.OptionsFor(q.path)
	s.sh.Tasks.Start(slot, task.Awaited, "rebuilding documents", func(ctx context.Context) func() {
		p := readPage(ctx, q, options, from, pageWords)
		return func() {
			if p.err != nil {
				s.sh.Fail(p.err)
				if len(p.entries) == 0 || errors.Is(p.err, decode.ErrChanged) {
					return
				}
			}
			s.query, s.start, s.page, s.list.Cursor = q, from, p, 0
			s.text = text{}
			then()
			s.Sync()
		}
	})
}

// ask lists other documents, from the first.
func (s *Screen) ask(q query, done string) {
	s.load(&s.reading, q, start{}, func() {
		s.earlier = nil
		if s.page.err == nil {
			s.sh.Say(done)
		}
	})
}

// advance goes to a page, with a way back.
func (s *Screen) advance(to start, then func()) {
	from := s.start
	s.load(&s.reading, s.query, to, func() {
		s.earlier = append(s.earlier, from)
		then()
	})
}

func (s *Screen) retreat() {
	last := len(s.earlier) - 1
	s.load(&s.reading, s.query, s.earlier[last], func() {
		s.earlier = s.earlier[:last]
		s.list.Move(len(s.page.entries), len(s.page.entries))
	})
}

// entry returns the document under the cursor, or nil.
func (s *Screen) entry() *entry {
	if s.list.Cursor < len(s.page.entries) {
		return &s.page.entries[s.list.Cursor]
	}
	return nil
}

// Sync implements shell.Screen.
func (s *Screen) Sync() { s.text.show(s.entry()) }

// Source implements shell.Screen.
func (s *Screen) Source() string { return s.query.path }

// Close implements shell.Screen.
func (s *Screen) Close() { s.reading.Cancel() }
