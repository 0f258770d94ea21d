// Package terms is the screen that lists an index's terms, narrowed as one types.
package terms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

const (
	pageTerms = 100    // are read at a time
	mostTerms = 50_000 // are kept
	// firstToken lies after the records of lengths, which are long and no terms.
	firstToken = "0000"
)

// A Screen lists the terms that start with a prefix, as far as they have been scrolled to.
type Screen struct {
	sh      *shell.Shell
	index   *index
	gap     string // a notice that terms may be missing
	prefix  string
	terms   []decode.Term
	ended   bool
	list    list.Pane
	reading task.Slot
}

// Open shows the terms of an index or, of a folder, those of its largest content index.
func Open(sh *shell.Shell, path string) {
	options := sh.OptionsFor(path)
	sh.Tasks.Start(&sh.Going, task.Awaited, "opening the index", func(ctx context.Context) func() {
		opened, err := openIndex(ctx, path, options)
		return func() {
			if err != nil {
				sh.Fail(err)
				return
			}
			s := &Screen{sh: sh, index: opened}
			sh.Push(s)
			s.read(true)
			s.ask()
		}
	})
}

// An index is a file, or a catalog that lists its terms itself.
type index struct {
	path, title string
	pids        *decode.PidNames
	first       string // the KeyHex at which its words begin
	terms       func(context.Context, decode.TermFilter, func(decode.Notice)) iter.Seq2[decode.Term, error]
	close       func() error
}

func openIndex(ctx context.Context, path string, o decode.Options) (*index, error) {
	errNone := errors.New("there is no index here to list the terms of")
	if c, err := decode.OpenCatalog(ctx, path, o); err == nil && c.HasTerms {
		return &index{path: path, title: c.Title, pids: c.Pids, terms: c.Terms, close: func() error { return nil }}, nil
	} else if err == nil {
		indexes := slices.DeleteFunc(c.Files, func(e decode.Entry) bool { return !e.Holds.Has(decode.HoldsWords) })
		if len(indexes) == 0 {
			return nil, errNone
		}
		path = filepath.Join(path, slices.MaxFunc(indexes, func(a, b decode.Entry) int { return cmp.Compare(a.Size, b.Size) }).Name)
	}
	f, err := decode.Open(ctx, path, o)
	if err != nil {
		return nil, err
	}
	if !f.HasTerms() || ctx.Err() != nil {
		_ = f.Close() // only read
		return nil, errNone
	}
	format := f.Detection().Format
	opened := &index{path: path, title: format.Title, pids: f.Pids(), close: f.Close}
	opened.terms = func(ctx context.Context, filter decode.TermFilter, _ func(decode.Notice)) iter.Seq2[decode.Term, error] {
		return f.Terms(ctx, filter) // whose records show the damage themselves
	}
	if format.ID == "content-index" {
		opened.first = firstToken
	}
	return opened, nil
}

func (s *Screen) ask() {
	s.sh.Ask(shell.Prompt{
		Label: "Terms that start with", Hint: "type to narrow the list; enter opens the record", Initial: s.prefix,
		Changed: func(text string) {
			s.prefix = text
			s.read(true)
		},
		Move: func(a keys.Action) { s.list.Key(a, len(s.terms)) },
		Done: func(string, int) { s.enter() },
	})
}

// read gets the first page, or the next.
func (s *Screen) read(afresh bool) {
	index, filter, kind := s.index, decode.TermFilter{Prefix: s.prefix, After: s.index.first}, task.Quiet
	var last *decode.Term // that has been listed, until it is met again
	if afresh {
		s.terms, s.ended, s.gap, s.list.Cursor, kind = nil, false, "", 0, task.Awaited
	} else {
		last = new(s.terms[len(s.terms)-1])
		filter.After = last.KeyHex
	}
	s.sh.Tasks.Start(&s.reading, kind, "reading the terms", func(ctx context.Context) func() {
		var page []decode.Term
		var failure error
		var gap string
		for t, err := range index.terms(ctx, filter, func(n decode.Notice) {
			if n.Kind.Hides() {
				gap = n.Brief()
			}
		}) {
			failure = err
			if err != nil || len(page) == pageTerms {
				break
			}
			if last != nil && !follows(&t, last) {
				continue
			}
			if t.Kind != "bof" && t.Kind != "eof" && t.Kind != "max" {
				t.Postings, t.Standing = nil, nil
				page = append(page, t)
			}
		}
		return func() {
			s.terms, s.ended = append(s.terms, page...), len(page) < pageTerms && failure == nil
			s.gap = cmp.Or(s.gap, gap)
			if failure != nil {
				s.sh.Fail(failure)
			}
		}
	})
}

// follows reports whether a term comes after another: in its file or, in a catalog's list, by its key.
func follows(t, other *decode.Term) bool {
	if t.Component == "" {
		return t.Span.Start > other.Span.Start
	}
	return cmp.Or(cmp.Compare(t.KeyHex, other.KeyHex), cmp.Compare(t.Pid, other.Pid), cmp.Compare(t.File, other.File)) > 0
}

// Sync implements shell.Screen.
func (s *Screen) Sync() {
	isNearTheEnd := len(s.terms) > 0 && len(s.terms)%pageTerms == 0 && s.list.Cursor+pageTerms*2/3 >= len(s.terms)
	if isNearTheEnd && !s.ended && !s.reading.Busy() && len(s.terms) < mostTerms && s.sh.Message.Text == "" {
		s.read(false)
	}
}

func (s *Screen) enter() {
	if s.list.Cursor < len(s.terms) {
		t := &s.terms[s.list.Cursor]
		file.Open(s.sh, file.Request{Path: t.File, Lookup: file.At(search.AtRecord(t.Span))})
	}
}

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	status := words.Count(len(s.terms), "term")
	s.list.Empty = "No term that can be read in this index starts so."
	if !s.ended {
		status, s.list.Empty = "the first "+status, ""
	}
	shell.Header(header, s.sh.NameOf(s.index.path), canvas.Styled(s.index.title, theme.Text.Plain()),
		canvas.Styled(status, theme.Muted.Plain()))
	frame := canvas.Frame{Title: "Terms", Focused: true, Foot: list.Position(s.list.Cursor, len(s.terms))}
	if s.prefix != "" {
		frame.Detail = "that start with " + s.prefix
	}
	if s.gap != "" {
		var line canvas.Area
		body, line = body.CutBottom(1)
		line.Put(1, 0, "! "+s.gap, theme.Warn.Plain())
	}
	s.list.Draw(body, frame, len(s.terms), s.drawTerm)
}

func (s *Screen) drawTerm(row canvas.Area, i int) {
	const termColumns, propertyColumns, figureColumns = 36, 26, 30
	t := &s.terms[i]
	row, _ = row.CutLeft(termColumns + propertyColumns + figureColumns)
	count := words.Count(t.DocCount, "document")
	if t.DocCount == 0 {
		count = "not decoded"
	}
	row, figures := row.CutRight(figureColumns)
	extent := words.Size((t.Span.Len + 7) / 8)
	if t.Component != "" {
		extent = "in " + t.Component
	}
	figures.Put(0, 0, fmt.Sprintf("%19s %10s", count, extent), theme.Muted.Plain())
	if t.HasProperty() {
		var property canvas.Area
		row, property = row.CutRight(min(propertyColumns, row.Width()/2))
		property.Put(1, 0, s.sh.Properties.Word(t.Pid, s.index.pids, ""), theme.Value.Plain())
	}
	switch {
	case t.Partial:
		row = row.PutRight(0, canvas.Styled(" ! in doubt", theme.Warn.Plain()))
	case t.Recovered:
		row = row.PutRight(0, canvas.Styled(" ! after a loss", theme.Warn.Plain()))
	}
	row.Put(0, 0, label.Shortened(t.Name, row.Within(row.Width())), theme.Text.Bold())
}

// Key implements shell.Screen.
func (s *Screen) Key(a keys.Action) bool {
	switch {
	case s.list.Key(a, len(s.terms)):
	case a == keys.Enter, a == keys.Right:
		s.enter()
	case a == keys.Search, a == keys.Terms:
		s.ask()
	case a == keys.Escape, a == keys.Back, a == keys.Left:
		s.sh.Pop()
	default:
		return false
	}
	return true
}

// Mouse implements shell.Screen.
func (s *Screen) Mouse(m shell.Mouse) {
	if !m.Drag && s.list.Point(m.At, m.Wheel, len(s.terms)) == list.Again {
		s.enter()
	}
}

// Hints implements shell.Screen.
func (s *Screen) Hints() []keys.Hint {
	return []keys.Hint{keys.Down.Does("move"), keys.Enter.Does("the record"), keys.Search.Does("narrow"), keys.Escape.Does("back")}
}

// Actions implements shell.Screen.
func (s *Screen) Actions() []keys.Action { return nil }

// Source implements shell.Screen.
func (s *Screen) Source() string { return s.index.path }

// Close implements shell.Screen.
func (s *Screen) Close() {
	s.reading.Cancel()
	index := s.index
	s.sh.Tasks.Do(func() { _ = index.close() }) // only read
}
