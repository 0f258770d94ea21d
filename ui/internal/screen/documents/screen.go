// Package documents is the screen that lists the documents of catalogs, or those
// that match a query, and shows their text, as its source gives it.
package documents

import (
	"context"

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

// A Screen shows a list of documents, and the text of one of them.
type Screen struct {
	sh         *shell.Shell
	path       string
	unfinished bool
	carve      bool
	only       *decode.Ref
	selection  decode.Selection // its dates and its folder
	filter     filter

	listing *listing // the one that is shown
	all     *listing // waits behind a search, if it came first
	allAt   int      // and its cursor
	view    view
	window  []numbered // the items around the cursor
	stale   bool       // they lack facts that have come since
	lost    bool       // the table's file has failed

	texts     map[textID]*entry // of the latest batch
	batch     batch             // that is being read, or has been stopped
	reach     int               // of the next batch, on each side of the cursor
	part      int               // of the text of the document at partOf
	partOf    int
	partWords int
	pending   func() // waits for the selected text, until the next key
	toBits    bool   // and after that, the cursor's word is opened

	focus      pane
	zoomed     bool
	listSteps  int // by how many the user has made the list larger
	height     int
	list       list.Pane
	text       text
	caveats    list.Text
	caveatArea canvas.Area

	fetching, reading, seeking, exporting task.Slot
}

// A Request says which documents to show.
type Request struct {
	Path        string // a content index, a FIXML file, or a folder with such files in or below it
	DeletedOnly bool
	Query       string      // if it is not empty, only those that match it
	Carve       bool        // with the carved finds that no file owns
	Only        *decode.Ref // if set, the one document to show
	// Arrived, if set, is called when the first text is shown.
	Arrived func(*Screen)
}

// Open shows documents above the present screen, as they come in. If none can be
// read, it goes back and says why.
func Open(sh *shell.Shell, r Request) {
	var query *decode.Query
	if r.Query != "" {
		var err error
		if query, err = decode.ParseQuery(r.Query); err != nil {
			sh.Fail(err)
			return
		}
	}
	s := &Screen{sh: sh, path: r.Path, carve: r.Carve, only: r.Only, reach: neighbours, partWords: partWords, list: list.Pane{Leads: true}}
	if r.DeletedOnly {
		s.filter = filterOf(decode.StateDeleted)
	}
	sh.Going.Cancel()
	sh.Push(s)
	s.start(r.Query, query)
	if r.Arrived != nil {
		s.pending = func() { r.Arrived(s) }
	}
}

// start begins a listing in the place of the present one.
func (s *Screen) start(words string, query *decode.Query) {
	first := s.listing == nil
	if !first && query != nil && s.listing.query == nil {
		s.all, s.allAt = s.listing, s.list.Cursor
	} else {
		s.drop(s.listing)
	}
	l := &listing{
		config:     s.sh.Config,
		path:       s.path,
		words:      words,
		query:      query,
		unfinished: s.unfinished,
		carve:      s.carve,
		only:       s.only,
		selection:  s.selection,
	}
	label := "listing documents"
	if query != nil {
		label = "searching"
	}
	s.show(l, 0)
	s.sh.Tasks.Start(&l.slot, task.Awaited, label, func(ctx context.Context) func() {
		err := l.fill(ctx)
		return func() {
			l.done = true
			if err == nil {
				return
			}
			s.sh.Fail(err)
			if first && s.listing == l && s.sh.Top() == s && l.refresh(view{}, everyState).len() == 0 {
				s.sh.Pop()
			}
		}
	})
}

// restart reads everything again.
func (s *Screen) restart() {
	s.drop(s.all)
	s.all = nil
	s.start(s.listing.words, s.listing.query)
}

func (s *Screen) drop(l *listing) {
	if s.exporting.Busy() {
		s.exporting.Cancel()
		s.sh.Say("Stopped exporting.")
	}
	if l != nil {
		l.slot.Cancel()
		l.describing.Cancel()
		s.sh.Tasks.Do(func() {
			l.found.close()
			l.described.close()
		})
	}
}

// show puts a listing in view, or the same one with another filter.
func (s *Screen) show(l *listing, cursor int) {
	s.fetching.Cancel()
	s.seeking.Cancel()
	if l != s.listing {
		s.reading.Cancel()
		s.texts, s.batch = nil, batch{}
	}
	s.listing, s.view, s.window, s.lost = l, l.refresh(view{}, s.filter), nil, false
	s.list.Cursor, s.part, s.focus, s.text = cursor, 0, listPane, text{inside: s.text.inside, names: &s.sh.Properties}
	s.caveats.Rewind()
}

// at returns an item of the list, or nil if it is not at hand.
func (s *Screen) at(i int) *item {
	if len(s.window) == 0 || i < s.window[0].index || i-s.window[0].index >= len(s.window) {
		return nil
	}
	return &s.window[i-s.window[0].index].item
}

func (s *Screen) selected() *item { return s.at(s.list.Cursor) }

// Sync implements shell.Screen.
func (s *Screen) Sync() {
	s.describeMatches()
	s.view = s.listing.refresh(s.view, s.filter)
	for {
		s.list.Move(0, s.view.len())
		s.fetch()
		s.readText()
		if s.toBits && s.pending == nil && s.text.entry != nil {
			s.toBits = false
			s.enter()
		}
		if s.pending == nil || s.text.entry == nil {
			return
		}
		then := s.pending
		s.pending = nil
		then()
	}
}

// describeMatches gives the matches their folders and dates, once the search is over.
// That may take far longer than finding them, so they are shown without at first.
func (s *Screen) describeMatches() {
	l := s.listing
	if l.slot.Busy() || l.factsAsked || !l.lacksFacts.Load() {
		return
	}
	l.factsAsked = true
	matches := l.found.refresh(view{}, everyState).len()
	s.sh.Tasks.Start(&l.describing, task.Quiet, "reading folders and dates", func(ctx context.Context) func() {
		if err := l.describe(ctx, matches); err != nil {
			return func() { l.remark(decode.Notice{Text: "Folders and dates are missing: " + err.Error()}) }
		}
		return func() {
			s.fetching.Cancel()
			l.hasFacts = true
			s.view = view{}
			s.stale = true
		}
	})
}

// fetch keeps the window around the cursor.
func (s *Screen) fetch() {
	v, reach := s.view, max(s.height, s.reach)
	around := func(n int) (from, to int) { return max(s.list.Cursor-n, 0), min(s.list.Cursor+n+1, v.len()) }
	if from, to := around(reach); from >= to || s.at(from) != nil && s.at(to-1) != nil && !s.stale || s.lost {
		return
	}
	from, to := around(2 * reach)
	work := func(ctx context.Context) func() {
		window := make([]numbered, 0, to-from)
		for it, err := range v.items(ctx, from, to, 0) {
			if err != nil {
				return func() {
					s.lost = true
					s.sh.Fail(err)
				}
			}
			window = append(window, it)
		}
		return func() { s.window, s.stale = window, false }
	}
	switch {
	case v.inMemory(from, to):
		s.fetching.Cancel()
		work(context.Background())()
	case s.fetching.Busy():
	case s.selected() == nil:
		s.sh.Tasks.Start(&s.fetching, task.Awaited, "reading the list", work)
	default:
		s.sh.Tasks.Start(&s.fetching, task.Quiet, "reading the list", work)
	}
}

// readText shows the selected text, or sees to it that it is being read.
func (s *Screen) readText() {
	it := s.selected()
	if s.partOf != s.list.Cursor {
		s.part, s.partOf = 0, s.list.Cursor
	}
	if it == nil {
		s.text.show(nil, nil)
		return
	}
	id := idOf(it, s.part)
	s.text.show(it, s.texts[id])
	if s.text.entry != nil {
		return
	}
	if id != s.batch.wanted && (!s.reading.Busy() || !s.batch.has(id)) {
		b, l, mostWords := batch{wanted: id}, s.listing, s.partWords
		for i := s.list.Cursor - s.reach; i <= s.list.Cursor+s.reach; i++ {
			if other := s.at(i); other != nil && other.File == it.File {
				b.items = append(b.items, *other)
			}
		}
		s.batch = b
		s.sh.Tasks.Start(&s.reading, task.Quiet, "rebuilding the text", func(ctx context.Context) func() {
			texts := b.read(ctx, l, mostWords)
			reach := reachAfter(texts, mostWords)
			return func() { s.texts, s.batch, s.reach = texts, batch{}, reach }
		})
	}
	if job := s.reading.Job(); job != nil { // moving through the list never waits for a text
		job.Kind = task.Quiet
		if s.focus == textPane || s.pending != nil {
			job.Kind = task.Awaited
		}
	}
}

// withText does something once the selected text is there, and reads that again if it
// has been stopped.
func (s *Screen) withText(then func()) {
	s.pending = then
	if !s.reading.Busy() {
		s.batch = batch{}
	}
}

// Source implements shell.Screen.
func (s *Screen) Source() string { return s.path }

// Close implements shell.Screen.
func (s *Screen) Close() {
	s.fetching.Cancel()
	s.reading.Cancel()
	s.seeking.Cancel()
	s.drop(s.listing)
	s.drop(s.all)
}
