package casefile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"cifoscope/annotate"
	"cifoscope/ui/internal/output"
)

const (
	formatName = "cifoscope-case"
	version    = 1
	sizeLimit  = 64 << 20
	lockWait   = 10 * time.Second
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type document struct {
	header
	Notes []entry `json:"notes"`
}

type entry struct {
	ID      string     `json:"id"`
	File    identity   `json:"file"`
	Span    storedSpan `json:"span"`
	Excerpt string     `json:"excerpt_sha256"`
	Field   string     `json:"field,omitempty"`
	Text    string     `json:"text,omitempty"`
	Created time.Time  `json:"created"`
}

func (e entry) note(match Match) Note {
	return Note{ID: e.ID, Span: e.Span.span(), Field: e.Field, Text: e.Text, Created: e.Created, Origin: e.File.Path, Match: match}
}

type storedSpan struct {
	Start  int64         `json:"start"`
	Length int64         `json:"length"`
	Layout *storedLayout `json:"layout,omitempty"`
}

type storedLayout struct {
	Period int64 `json:"period"`
	Skip   int64 `json:"skip"`
	Take   int64 `json:"take"`
	Word   int64 `json:"word"`
	Opaque bool  `json:"opaque,omitempty"`
}

func storeSpan(s annotate.Span) storedSpan {
	return storedSpan{s.Start, s.Len, (*storedLayout)(s.Layout)}
}

func (s storedSpan) span() annotate.Span {
	return annotate.Span{Start: s.Start, Len: s.Length, Layout: (*annotate.Layout)(s.Layout)}
}

// validate refuses what a span's arithmetic would overflow or divide by zero on.
func (s storedSpan) validate() error {
	const maxBit, maxPeriod, maxWord = 1 << 50, 1 << 20, 64
	within := func(v, limit int64) bool { return 0 <= v && v <= limit }
	ok := within(s.Start, maxBit) && within(s.Length, maxBit)
	if l := s.Layout; ok && l != nil {
		ok = within(l.Period, maxPeriod) && within(max(l.Skip, -l.Skip), maxBit/8) && within(l.Take, maxPeriod) && within(l.Word, maxWord) &&
			(l.Period == 0 || l.Take > 0 && (s.Start+s.Length)/l.Take <= maxBit/l.Period)
	}
	if !ok {
		return errors.New("a note's span is impossible")
	}
	return nil
}

// load reads a case file. One that is not there is empty.
func load(path string) (*document, error) {
	doc := &document{header{formatName, version}, []entry{}}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return doc, nil
	case err == nil && (!info.Mode().IsRegular() || info.Size() > sizeLimit):
		err = errors.New("it is not a regular file of at most 64 MiB")
	case err == nil:
		err = doc.read(path)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the case file %s, and will not change it: %w", path, err)
	}
	return doc, nil
}

func (doc *document) read(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var h header
	switch err := json.Unmarshal(data, &h); {
	case err != nil:
		return fmt.Errorf("it is damaged, or no case file: %w", err)
	case h.Format != formatName || h.Version < 1:
		return errors.New("it is no case file")
	case h.Version > version:
		return fmt.Errorf("it is of version %d, and this program knows only version %d", h.Version, version)
	}
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields() // saving would drop them
	if err := d.Decode(doc); err != nil {
		return err
	}
	for _, e := range doc.Notes {
		if err := e.Span.validate(); err != nil {
			return err
		}
	}
	return nil
}

func (doc *document) write(w io.Writer) error {
	data, err := json.MarshalIndent(doc, "", "  ")
	if err != nil {
		return err
	}
	if len(data) >= sizeLimit {
		return errors.New("the case file is full; name another")
	}
	_, err = w.Write(append(data, '\n'))
	return err
}

// update reads, changes and replaces the case file under a lock.
func (s *Store) update(change func(*document) error) error {
	return s.locked(func() error {
		doc, err := load(s.path)
		if err != nil {
			return err
		}
		if err := change(doc); err != nil {
			return err
		}
		return output.Replace(s.path, doc.write)
	})
}

// locked does something while no other program may change the case file.
func (s *Store) locked(do func() error) error {
	// No lock file is put beside what is no case file.
	if _, err := load(s.path); err != nil {
		return err
	}
	if info, err := os.Stat(s.path); err == nil && info.Mode().Perm()&0o200 == 0 {
		return fmt.Errorf("the case file %s is read-only", s.path)
	}
	if err := os.MkdirAll(filepath.Dir(s.path), 0o700); err != nil {
		return err
	}
	lock, err := os.OpenFile(s.path+".lock", os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return err
	}
	defer func() { _ = lock.Close() }() // which unlocks it, as the end of the program does
	for deadline := time.Now().Add(lockWait); ; time.Sleep(2 * time.Millisecond) {
		if err = tryLock(lock); err == nil {
			break
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("cannot lock the case file %s: %w", s.path, err)
		}
	}
	return do()
}
