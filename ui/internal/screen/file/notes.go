package file

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/explain"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// A notebook is the notes on the file as it is on disk. It never sees a flip.
type notebook struct {
	store *casefile.Store
	file  *casefile.File
	list  []casefile.Note
	err   error // why the case file cannot be used

	settled           bool // hashing has been tried for the notes as they are
	loading, settling task.Slot
}

func (n *notebook) stop() {
	n.loading.Cancel()
	n.settling.Cancel()
}

func (n *notebook) spans() []annotate.Span {
	spans := make([]annotate.Span, len(n.list))
	for i, note := range n.list {
		spans[i] = note.Span
	}
	return spans
}

func (s *Screen) loadNotes() {
	path, original, n := s.sh.CaseFile, s.original, &s.notes
	store, file := n.store, n.file
	s.sh.Tasks.Start(&n.loading, task.Quiet, "reading notes", func(context.Context) func() {
		var err error
		if store == nil {
			store, err = casefile.Open(path)
		}
		if file == nil && err == nil {
			file, err = casefile.Identify(original)
		}
		var list []casefile.Note
		if err == nil {
			list, err = store.Notes(file)
		}
		unsettled := err == nil && store.Unsettled(file)
		return func() {
			n.store, n.file, n.list, n.err = store, file, list, err
			if err != nil && path != "" {
				s.sh.Fail(err)
			}
			if unsettled && !n.settled {
				s.settleNotes()
			}
		}
	})
}

// settleNotes hashes a large file, so that its notes find it wherever it goes.
func (s *Screen) settleNotes() {
	n := &s.notes
	store, file := n.store, n.file
	n.settled = true
	s.sh.Tasks.Start(&n.settling, task.Quiet, "hashing", func(ctx context.Context) func() {
		if err := store.Settle(ctx, file); err != nil {
			return func() { s.sh.Fail(err) }
		}
		return s.loadNotes
	})
}

// changeNotes writes to the case file, and reads it again. A draft is kept until
// that has worked.
func (s *Screen) changeNotes(done string, draft shell.Draft, change func(*casefile.Store, *casefile.File) error) {
	failure := "the notes are not changed"
	if draft.Place != "" {
		s.sh.Drafts = append(slices.DeleteFunc(s.sh.Drafts, func(d shell.Draft) bool { return d.Place == draft.Place }), draft)
		failure = "not saved; " + keys.Note.Label() + " here brings the text back, and it is printed when you quit"
	}
	store, file := s.notes.store, s.notes.file
	s.sh.Tasks.Start(nil, task.Unfailing, "saving the note", func(context.Context) func() {
		if err := change(store, file); err != nil {
			return func() { s.sh.Fail(fmt.Errorf("%s: %w", failure, err)) }
		}
		return func() {
			s.sh.Drafts = slices.DeleteFunc(s.sh.Drafts, func(d shell.Draft) bool { return d == draft })
			s.sh.Say(done + " " + store.Path())
			s.notes.settled = s.notes.settling.Busy()
			if slices.Contains(s.sh.Screens(), shell.Screen(s)) {
				s.loadNotes()
			}
		}
	})
}

// askNote writes a note on the selection, or edits the one that it has.
func (s *Screen) askNote() {
	span, field := s.marked, ""
	if span.Len == 0 {
		span, field = s.tree.Cursor.Span, s.tree.Cursor.Field.Name
	}
	switch {
	case len(s.flips) > 0:
		s.sh.Fail(errors.New("notes are about the real file; " + keys.Undo.Label() + " undoes the flips"))
		return
	case s.notes.err != nil:
		s.sh.Fail(s.notes.err)
		return
	case s.notes.file == nil || s.behind():
		s.sh.Say("Still reading; try again in a moment.")
		return
	}
	for _, note := range s.notes.list {
		if note.Field == field && note.Span.First() == span.First() && note.Span.Len == span.Len {
			s.editNote(note)
			return
		}
	}
	p := shell.Prompt{Label: "Note on " + cmp.Or(field, label.Length(span)), Hint: "leave it empty for a bookmark"}
	s.askText(p, span, field, func(store *casefile.Store, f *casefile.File, text string) error {
		_, err := store.Add(f, span, field, text)
		return err
	})
}

func (s *Screen) editNote(note casefile.Note) {
	s.askText(shell.Prompt{Label: "Edit the note", Initial: note.Text}, note.Span, note.Field,
		func(store *casefile.Store, _ *casefile.File, text string) error { return store.Edit(note.ID, text) })
}

// askText asks for the text of a note, and meanwhile tries whether it can be saved.
func (s *Screen) askText(p shell.Prompt, span annotate.Span, field string, save func(*casefile.Store, *casefile.File, string) error) {
	place := strings.TrimSuffix(s.original.Path()+", "+label.Place(span)+", "+field, ", ")
	if i := slices.IndexFunc(s.sh.Drafts, func(d shell.Draft) bool { return d.Place == place }); i >= 0 {
		p.Initial = s.sh.Drafts[i].Text
	}
	p.Done = func(text string, _ int) {
		s.anchor = nil
		s.changeNotes("Saved in", shell.Draft{Place: place, Text: text},
			func(store *casefile.Store, f *casefile.File) error { return save(store, f, text) })
	}
	s.sh.Ask(p)
	prompt, store, file := s.sh.Prompt, s.notes.store, s.notes.file
	s.sh.Tasks.Start(nil, task.Unfailing, "trying the case file", func(context.Context) func() {
		err := store.Writable(file)
		return func() {
			if err != nil {
				prompt.Warning = "The case file cannot be written, so a note will only be printed when you quit; --case names another. " + err.Error()
			}
		}
	})
}

type noteList struct{ *Screen }

func (l noteList) heading() (title, detail, empty string) {
	if l.notes.err != nil {
		return "Notes", "", l.notes.err.Error()
	}
	return "Notes", "", "No notes on this file yet; " + keys.Note.Label() + " writes one on the selection."
}

func (l noteList) count() int { return len(l.notes.list) }

func (l noteList) line(i int) canvas.Line {
	note := l.notes.list[i]
	return canvas.Styled("◆ ", theme.Noted.Plain()).Add(l.offsetColumn(note.Span.First()>>3), theme.Muted.Plain()).
		Add(cmp.Or(note.Field, label.Length(note.Span))+"  ", theme.Value.Plain()).Add(explain.NoteText(note), theme.Text.Plain())
}

func (l noteList) place(i int) search.Place {
	note := l.notes.list[i]
	if note.Field == "" {
		return search.AtRange(note.Span)
	}
	return search.AtSpan(note.Span)
}

func (l noteList) act(a keys.Action, i int) bool {
	note := l.notes.list[i]
	switch a {
	case keys.Note:
		l.editNote(note)
	case keys.Copy:
		l.sh.Copy(note.Text)
	case keys.Remove:
		l.changeNotes("Removed from", shell.Draft{}, func(store *casefile.Store, _ *casefile.File) error { return store.Remove(note.ID) })
	default:
		return false
	}
	return true
}

func (noteList) hints() []keys.Hint {
	return []keys.Hint{keys.Enter.Does("go there"), keys.Note.Does("edit"), keys.Remove.Does("remove"), keys.Copy.Does("copy")}
}
