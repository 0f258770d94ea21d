// Package notes writes notes from any screen, and lists those of the whole case.
package notes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// A Subject is what a note is on.
type Subject struct {
	Path  string
	Span  annotate.Span
	Field string // empty for a range
	// File is the file at Path, if a screen has it open.
	File *casefile.File
}

// with runs some work on the case file and the subject's file.
func (s Subject) with(ctx context.Context, c shell.Config, work func(*casefile.Store, *casefile.File) error) error {
	store, err := casefile.Open(c.CaseFile)
	if err != nil {
		return err
	}
	if s.File != nil {
		return work(store, s.File)
	}
	f, err := decode.Open(ctx, s.Path, c.OptionsFor(s.Path))
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // only read
	file, err := casefile.Identify(f)
	if err != nil {
		return err
	}
	return work(store, file)
}

// Write asks for a new note, and meanwhile tries whether it can be saved.
func Write(sh *shell.Shell, s Subject) {
	config := sh.Config
	p := shell.Prompt{Label: "Note on " + cmp.Or(s.Field, label.Length(s.Span)), Hint: "leave it empty for a bookmark"}
	ask(sh, p, s, func(ctx context.Context, text string) error {
		return s.with(ctx, config, func(store *casefile.Store, f *casefile.File) error {
			_, err := store.Add(f, s.Span, s.Field, text)
			return err
		})
	})
	prompt := sh.Prompt
	sh.Tasks.Start(nil, task.Unfailing, "trying the case file", func(ctx context.Context) func() {
		err := s.with(ctx, config, (*casefile.Store).Writable)
		return func() {
			if err != nil {
				prompt.Warning = "The case file cannot be written, so a note will only be printed when you quit; --case names another. " + err.Error()
			}
		}
	})
}

// Edit asks for a note's new text.
func Edit(sh *shell.Shell, note casefile.Note) {
	path, s := sh.CaseFile, Subject{Path: note.Origin, Span: note.Span, Field: note.Field}
	ask(sh, shell.Prompt{Label: "Edit the note", Initial: note.Text}, s, func(_ context.Context, text string) error {
		return inStore(path, func(store *casefile.Store) error { return store.Edit(note.ID, text) })
	})
}

func inStore(path string, work func(*casefile.Store) error) error {
	store, err := casefile.Open(path)
	if err != nil {
		return err
	}
	return work(store)
}

// ask keeps what is typed as a draft until it has been saved.
func ask(sh *shell.Shell, p shell.Prompt, s Subject, save func(context.Context, string) error) {
	place := strings.TrimSuffix(s.Path+", "+label.Place(s.Span)+", "+s.Field, ", ")
	isHere := func(d shell.Draft) bool { return d.Place == place }
	if i := slices.IndexFunc(sh.Drafts, isHere); i >= 0 {
		p.Initial = sh.Drafts[i].Text
	}
	p.Done = func(text string, _ int) {
		draft := shell.Draft{Place: place, Text: text}
		sh.Drafts = append(slices.DeleteFunc(sh.Drafts, isHere), draft)
		failure := "not saved; " + keys.Note.Label() + " here brings the text back, and it is printed when you quit"
		change(sh, "Saved in", failure, draft, func(ctx context.Context) error { return save(ctx, text) })
	}
	sh.Ask(p)
}

func change(sh *shell.Shell, done, failure string, draft shell.Draft, work func(context.Context) error) {
	path := sh.CaseFile
	sh.Tasks.Start(nil, task.Unfailing, "saving the note", func(ctx context.Context) func() {
		store, err := casefile.Open(path)
		if err == nil {
			err = work(ctx)
		}
		return func() {
			if err != nil {
				sh.Fail(fmt.Errorf("%s: %w", failure, err))
				return
			}
			sh.Drafts = slices.DeleteFunc(sh.Drafts, func(d shell.Draft) bool { return d == draft })
			sh.NoteChanges++
			sh.Say(done + " " + store.Path())
		}
	})
}

// OfCase returns the notes of the case: all of a case file that is named, and else those on
// the evidence at hand, since the file in the state folder holds other cases too.
func OfCase(c shell.Config) (notes []casefile.Note, _ error) {
	err := inStore(c.CaseFile, func(store *casefile.Store) (err error) {
		notes, err = store.All()
		return err
	})
	root, unresolved := evidence.Resolve(c.Path)
	return slices.DeleteFunc(notes, func(n casefile.Note) bool {
		return c.CaseFile == "" && !evidence.IsWithin(n.Origin, root)
	}), errors.Join(err, unresolved)
}

// Line words a note after its place.
func Line(place string, note casefile.Note) canvas.Line {
	return canvas.Styled("◆ ", theme.Noted.Plain()).Add(place, theme.Muted.Plain()).
		Add(cmp.Or(note.Field, label.Length(note.Span))+"  ", theme.Value.Plain()).Add(note.String(), theme.Text.Plain())
}

// Elsewhere words a note with its file.
func Elsewhere(note casefile.Note) canvas.Line { return Line(label.File(note.Origin)+"  ", note) }

// Visit opens what a note is on.
func Visit(sh *shell.Shell, note casefile.Note) {
	if id, isDocument := note.Document(); isDocument {
		sh.OpenDocument(note.Origin, id)
	} else {
		sh.OpenSpan(note.Origin, note.Span, note.Field == "")
	}
}

// Act acts on a key for a listed note, and reports whether it means anything there.
func Act(sh *shell.Shell, a keys.Action, note casefile.Note) bool {
	path := sh.CaseFile
	switch a {
	case keys.Note:
		Edit(sh, note)
	case keys.Copy:
		sh.Copy(note.Text)
	case keys.Remove:
		change(sh, "Removed from", "the notes are not changed", shell.Draft{}, func(context.Context) error {
			return inStore(path, func(store *casefile.Store) error { return store.Remove(note.ID) })
		})
	default:
		return false
	}
	return true
}

// Hints are those of a list of notes.
var Hints = []keys.Hint{
	keys.Enter.Does("go there"), keys.Report.Does("write the report"),
	keys.Note.Does("edit"), keys.Remove.Does("remove"), keys.Copy.Does("copy"),
}

// Report asks where to write the report on the evidence, with the notes.
func Report(sh *shell.Shell) { askReport(sh, "", "", false) }

func askReport(sh *shell.Shell, offer, warning string, replace bool) {
	write := sh.Report
	if write == nil {
		sh.Say("The report cannot be written from here; 'cifoscope report' does it.")
		return
	}
	p := shell.Prompt{Label: "Write the report to", Hint: "an HTML file outside the evidence", Initial: offer, Warning: warning}
	p.Done = func(target string, _ int) {
		if target == "" {
			return
		}
		sh.Tasks.Start(&sh.Going, task.Awaited, "writing the report", func(ctx context.Context) func() {
			if _, missing := os.Stat(target); missing == nil && (!replace || target != offer) {
				return func() { askReport(sh, target, "That file is there already; "+keys.Enter.Label()+" replaces it.", true) }
			}
			if err := write(ctx, target); err != nil {
				return func() { askReport(sh, target, sh.Shorten(err.Error()), false) }
			}
			written, _ := filepath.Abs(target) // only shown
			return func() { sh.Say("Wrote the report to " + written) }
		})
	}
	sh.Ask(p)
}
