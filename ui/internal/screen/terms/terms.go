// Package terms is the screen that lists an index's terms, narrowed as one types.
package terms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	file    *decode.File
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
		f, err := openIndex(ctx, path, options)
		return func() {
			if err != nil {
				sh.Fail(err)
				return
			}
			s := &Screen{sh: sh, file: f}
			sh.Push(s)
			s.read(true)
			s.ask()
		}
	})
}

func openIndex(ctx context.Context, path string, o decode.Options) (*decode.File, error) {
	errNone := errors.New("there is no index here to list the terms of")
	if c, err := decode.OpenCatalog(ctx, path, o); err == nil {
		indexes := slices.DeleteFunc(c.Files, func(e decode.Entry) bool { return e.Format != "content-index" && e.Format != "legacy-index" })
		if len(indexes) == 0 {
			return nil, errNone
		}
		path = filepath.Join(path, slices.MaxFunc(indexes, func(a, b decode.Entry) int { return cmp.Compare(a.Size, b.Size) }).Name)
	}
	f, err := decode.Open(ctx, path, o)
	if err == nil && (!f.HasTerms() || ctx.Err() != nil) {
		_ = f.Close() // only read
		return nil, errNone
	}
	return f, err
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
	f, filter, kind := s.file, decode.TermFilter{Prefix: s.prefix}, task.Quiet
	after := int64(-1)
	switch {
	case afresh:
		s.terms, s.ended, s.list.Cursor, kind = nil, false, 0, task.Awaited
		if f.Detection().Format.ID == "content-index" {
			filter.After = firstToken
		}
	default:
		last := s.terms[len(s.terms)-1]
		filter.After, after = last.KeyHex, last.Span.Start
	}
	s.sh.Tasks.Start(&s.reading, kind, "reading the terms", func(ctx context.Context) func() {
		var page []decode.Term
		var failure error
		for t, err := range f.Terms(ctx, filter) {
			failure = err
			if err != nil || len(page) == pageTerms {
				break
			}
			if t.Span.Start > after && t.Kind != "bof" && t.Kind != "eof" && t.Kind != "max" {
				t.Postings = nil
				page = append(page, t)
			}
		}
		return func() {
			s.terms, s.ended = append(s.terms, page...), len(page) < pageTerms && failure == nil
			if failure != nil {
				s.sh.Fail(failure)
			}
		}
	})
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
		file.Open(s.sh, file.Request{Path: s.file.Path(), Lookup: file.At(search.AtRecord(s.terms[s.list.Cursor].Span))})
	}
}

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	status := words.Count(len(s.terms), "term")
	s.list.Empty = "No term that can be read in this index starts so."
	if !s.ended {
		status, s.list.Empty = "the first "+status, ""
	}
	shell.Header(header, s.sh.NameOf(s.file.Path()), canvas.Styled(s.file.Detection().Format.Title, theme.Text.Plain()),
		canvas.Styled(status, theme.Muted.Plain()))
	frame := canvas.Frame{Title: "Terms", Focused: true, Foot: list.Position(s.list.Cursor, len(s.terms))}
	if s.prefix != "" {
		frame.Detail = "that start with " + s.prefix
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
	figures.Put(0, 0, fmt.Sprintf("%19s %10s", count, words.Size((t.Span.Len+7)/8)), theme.Muted.Plain())
	if t.Kind == "content" {
		var property canvas.Area
		row, property = row.CutRight(min(propertyColumns, row.Width()/2))
		property.Put(1, 0, s.sh.Properties.Word(t.Pid, s.file.Detection().Format.ID == "legacy-index", ""), theme.Value.Plain())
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
func (s *Screen) Source() string { return s.file.Path() }

// Close implements shell.Screen.
func (s *Screen) Close() {
	s.reading.Cancel()
	f := s.file
	s.sh.Tasks.Do(func() { _ = f.Close() }) // only read
}
