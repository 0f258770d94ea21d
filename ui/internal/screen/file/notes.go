package file

import (
	"context"
	"errors"
	"slices"

	"cifoscope/annotate"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/screen/notes"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/task"
)

// A notebook is the notes on the file as it is on disk. It never sees a flip.
type notebook struct {
	store   *casefile.Store
	file    *casefile.File
	list    []casefile.Note
	others  []casefile.Note // of the case, on other files
	err     error           // why the case file cannot be used
	changes int             // that the shell had counted when they were read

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
	store, file, config := n.store, n.file, s.sh.Config
	n.changes = s.sh.NoteChanges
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
		others, _ := notes.OfCase(config) // its error is the one above
		others = slices.DeleteFunc(others, func(other casefile.Note) bool {
			return slices.ContainsFunc(list, func(own casefile.Note) bool { return own.ID == other.ID })
		})
		unsettled := err == nil && store.Unsettled(file)
		return func() {
			n.store, n.file, n.list, n.others, n.err = store, file, list, others, err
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
	s.anchor = nil
	for _, note := range s.notes.list {
		if note.Field == field && note.Span.First() == span.First() && note.Span.Len == span.Len {
			notes.Edit(s.sh, note)
			return
		}
	}
	notes.Write(s.sh, notes.Subject{Path: s.original.Path(), Span: span, Field: field, File: s.notes.file})
}

// A noteList has the notes on this file, and then the other notes of the case.
type noteList struct{ *Screen }

func (l noteList) heading() (title, detail, empty string) {
	if l.notes.err != nil {
		return "Notes", "", l.notes.err.Error()
	}
	return "Notes", "of the whole case", "No notes yet; " + keys.Note.Label() + " writes one on the selection."
}

func (l noteList) count() int { return len(l.notes.list) + len(l.notes.others) }

func (l noteList) at(i int) (_ casefile.Note, isHere bool) {
	if i < len(l.notes.list) {
		return l.notes.list[i], true
	}
	return l.notes.others[i-len(l.notes.list)], false
}

func (l noteList) line(i int) canvas.Line {
	note, isHere := l.at(i)
	if !isHere {
		return notes.Elsewhere(note)
	}
	return notes.Line(l.offsetColumn(note.Span.First()>>3), note)
}

func (l noteList) place(i int) search.Place {
	switch note, isHere := l.at(i); {
	case !isHere:
		return search.AtBit(l.hex.Cursor())
	case note.Field == "":
		return search.AtRange(note.Span)
	default:
		return search.AtSpan(note.Span)
	}
}

func (l noteList) act(a keys.Action, i int) bool {
	note, isHere := l.at(i)
	if _, isDocument := note.Document(); a == keys.Enter && (isDocument || !isHere) {
		if isHere {
			note.Origin = l.original.Path()
		}
		notes.Visit(l.sh, note)
		return true
	}
	return notes.Act(l.sh, a, note)
}

func (noteList) hints() []keys.Hint { return notes.Hints }
