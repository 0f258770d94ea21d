// Package casefile keeps notes and bookmarks outside the evidence.
//
// A note names its file by contents as well as by path, so it is found again
// after the file is moved or copied, and it says how sure that match is.
//
//	store, err := casefile.Open("")         // or a named case file; reads nothing
//	file, err := casefile.Identify(opened)  // reads at most 1 MiB
//	notes, err := store.Notes(file)
//	note, err := store.Add(file, span, "DocIDDelta", "odd gap")
//
// A large file is known at first by samples. Where [Store.Unsettled] says so,
// call [Store.Settle] in the background and ask for the notes again.
package casefile

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"cifoscope/annotate"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/output"
)

// A Note is a remark on some bits of a file. One with no text is a bookmark.
// Its strings are as hostile as the evidence.
type Note struct {
	ID      string
	Span    annotate.Span
	Field   string // the name of the field, or empty for a range
	Text    string
	Created time.Time

	Origin string // the path of the file that it was made on
	Match  Match  // how that file relates to the one asked about
}

// DocumentField is the Field of a note on a document of an index. More may follow it, after a comma.
func DocumentField(id uint32) string { return fmt.Sprint("document ", id) }

// Document returns the id of the document that the note is on, if it is on one.
func (n Note) Document() (id uint32, ok bool) {
	_, err := fmt.Sscanf(n.Field, "document %d", &id)
	return id, err == nil
}

// String words the note, with any doubt that it is about this very file.
func (n Note) String() string {
	text := cmp.Or(n.Text, "bookmark")
	if caveat := n.Caveat(); caveat != "" {
		text += " (" + caveat + ")"
	}
	return text
}

// Caveat says why the note may not be about this very file. It is empty if it is.
func (n Note) Caveat() string {
	switch n.Match {
	case Identical:
		return "made on " + n.Origin + ", which had the same bytes"
	case Alike:
		return "made on " + n.Origin + ", which agrees in size, samples and the noted bytes; the rest is not compared"
	case Changed:
		return "the file has changed since this note was made"
	}
	return ""
}

// A Store is one case file. Any number of goroutines and programs may use it at
// once: it holds nothing in memory, and each change is made under a lock.
type Store struct{ path string }

// Open returns the case file at path, or for an empty path the one in the user's
// state folder. The file is made when the first note is added.
func Open(path string) (*Store, error) {
	if path == "" {
		dir, err := stateDir()
		if err != nil {
			return nil, fmt.Errorf("no place for notes; name a case file: %w", err)
		}
		path = filepath.Join(dir, "cifoscope", "notes.json")
	}
	path, err := evidence.Resolve(path)
	if err != nil {
		return nil, err
	}
	return &Store{path}, nil
}

func stateDir() (string, error) {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		return os.UserConfigDir()
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "state"), err
}

// Path returns where the case file is, or will be.
func (s *Store) Path() string { return s.path }

// Notes returns the notes on a file and on its copies, in the order of the file.
func (s *Store) Notes(f *File) ([]Note, error) {
	doc, err := load(s.path)
	if err != nil {
		return nil, err
	}
	var notes []Note
	for _, e := range doc.Notes {
		if match := f.match(e); match != unrelated {
			notes = append(notes, e.note(match))
		}
	}
	slices.SortStableFunc(notes, func(a, b Note) int { return cmp.Compare(a.Span.First(), b.Span.First()) })
	return notes, nil
}

// Writable returns why a note on a file could not be saved, or nil. It takes every
// step of saving but the last, and leaves the case file as it is.
func (s *Store) Writable(f *File) error {
	if err := evidence.Allowed(s.path, f.identity().Path); err != nil {
		return err
	}
	enough := errors.New("only a trial")
	err := s.locked(func() error {
		return output.Replace(s.path, func(w io.Writer) error {
			_, err := w.Write([]byte{'\n'})
			return cmp.Or(err, enough)
		})
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

// All returns every note, whatever its file, in the order in which they were made.
func (s *Store) All() (notes []Note, _ error) {
	doc, err := load(s.path)
	if err != nil {
		return nil, err
	}
	for _, e := range doc.Notes {
		notes = append(notes, e.note(unrelated))
	}
	return notes, nil
}

// Add saves a note on a span of a file. Field may be empty, and so may text.
func (s *Store) Add(f *File, span annotate.Span, field, text string) (Note, error) {
	if err := evidence.Allowed(s.path, f.identity().Path); err != nil {
		return Note{}, err
	}
	e := entry{
		ID:      rand.Text(),
		File:    f.identity(),
		Span:    storeSpan(span),
		Field:   field,
		Text:    text,
		Created: time.Now().UTC().Truncate(time.Second),
	}
	err := e.Span.validate()
	if err != nil {
		return Note{}, err
	}
	if e.Excerpt, err = f.excerpt(span); err != nil {
		return Note{}, err
	}
	return e.note(Same), s.update(func(doc *document) error {
		doc.Notes = append(doc.Notes, e)
		return nil
	})
}

// Edit replaces the text of a note.
func (s *Store) Edit(id, text string) error {
	return s.change(id, func(doc *document, i int) { doc.Notes[i].Text = text })
}

// Remove deletes a note, for every copy of its file.
func (s *Store) Remove(id string) error {
	return s.change(id, func(doc *document, i int) { doc.Notes = slices.Delete(doc.Notes, i, i+1) })
}

func (s *Store) change(id string, apply func(doc *document, i int)) error {
	return s.update(func(doc *document) error {
		i := slices.IndexFunc(doc.Notes, func(e entry) bool { return e.ID == id })
		if i < 0 {
			return errors.New("the note is no longer in the case file")
		}
		apply(doc, i)
		return nil
	})
}

// Unsettled reports whether hashing the whole file would make a note's match
// surer, now or after the file is moved. It is false for a file with no notes.
func (s *Store) Unsettled(f *File) bool {
	doc, err := load(s.path)
	if err != nil || f.identity().SHA256 != "" {
		return false
	}
	return slices.ContainsFunc(doc.Notes, func(e entry) bool {
		match := f.match(e)
		return match == Same && e.File.SHA256 == "" || match == Alike && e.File.SHA256 != ""
	})
}

// Settle hashes the whole file, and records the hash in the notes that were made
// on it. From then on a copy is either proved identical or told apart.
func (s *Store) Settle(ctx context.Context, f *File) error {
	if err := f.Hash(ctx); err != nil {
		return err
	}
	lacksHash := func(e entry) bool { return e.File.SHA256 == "" && f.match(e) == Same }
	if doc, err := load(s.path); err != nil || !slices.ContainsFunc(doc.Notes, lacksHash) {
		return err
	}
	if err := evidence.Allowed(s.path, f.identity().Path); err != nil {
		return err
	}
	return s.update(func(doc *document) error {
		for i, e := range doc.Notes {
			if lacksHash(e) {
				doc.Notes[i].File.SHA256 = f.identity().SHA256
			}
		}
		return nil
	})
}
