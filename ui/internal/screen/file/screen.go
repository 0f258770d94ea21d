// Package file is the screen that shows one file: its field tree, its bytes and
// bits, and what they mean. There is one selection, from which every pane
// derives.
package file

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/explain"
	"cifoscope/ui/internal/pane/fields"
	"cifoscope/ui/internal/pane/filemap"
	"cifoscope/ui/internal/pane/hex"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/tree"
)

// watchEvery is how often, at most, the file is asked whether it has changed.
const watchEvery = time.Second

type pane uint8

const (
	fieldsPane pane = iota
	hexPane
	explainPane
	panes
)

// A Screen shows one file.
type Screen struct {
	sh       *shell.Shell
	open     Opener
	original *decode.File // the file on disk
	view                  // that file, or it with bits flipped
	flips    []int64
	changed  bool // the file on disk is no longer what was opened
	reloaded bool // since it changed, so the catalog knows only what it was
	watched  time.Time

	tree    *tree.Tree
	whole   *tree.Tree    // waits behind a filtered one
	filter  string        // words that one
	marked  annotate.Span // is lit instead of the cursor's node, if it has bits
	anchor  *int64        // where the range began, while one is being selected
	opening *tree.Item
	history []search.Place
	query   search.Query
	arrived func(*Screen)
	seek    func(step int) // see Request

	check    damage.Check
	survival *decode.Survival
	adopted  bool        // the catalog's result has replaced the check's
	damage   *damage.Set // all that is marked
	listed   *damage.Set // all that is listed
	finding  int         // the one visited last, counting from 1
	notes    notebook

	focus   pane
	zoomed  bool
	details bool // the explanation has the erratum
	// By how many steps the user has made the hex pane wider, and the explanation larger.
	hexSteps, explainSteps int
	drawer                 *drawer
	fields                 fields.Pane
	hex                    hex.Pane
	explain                explain.Pane
	filemap                filemap.Pane
	areas                  layout

	locating, unfolding, looking, reading, watching, altering task.Slot
}

// show starts afresh on a view.
func (s *Screen) show(v view) {
	s.stop()
	s.widen()
	if old := s.file; old != nil && old != s.original {
		s.sh.Tasks.Do(func() { _ = old.Close() }) // only read
	}
	s.view, s.tree, s.adopted, s.survival = v, tree.New(v.file.Root()), false, nil
	if !s.adopt() {
		s.startCheck()
	}
	s.refreshDamage()
}

func (s *Screen) stop() {
	for _, slot := range []*task.Slot{&s.locating, &s.unfolding, &s.looking, &s.reading, &s.watching, &s.altering} {
		slot.Cancel()
	}
	s.check.Stop()
}

// Close implements shell.Screen.
func (s *Screen) Close() {
	s.stop()
	s.notes.stop()
	files := slices.Compact([]*decode.File{s.file, s.original})
	s.sh.Tasks.Do(func() {
		for _, f := range files {
			_ = f.Close() // only read
		}
	})
}

// Path returns the path of the file.
func (s *Screen) Path() string { return s.original.Path() }

// Index returns the file if it is an index, and else its folder.
func (s *Screen) Index() string {
	if s.original.HasTerms() {
		return s.original.Path()
	}
	return filepath.Dir(s.original.Path())
}

// Source implements shell.Screen.
func (s *Screen) Source() string {
	if s.original.Detection().Format.Holds.Has(decode.HoldsDocuments) {
		return s.original.Path()
	}
	return filepath.Dir(s.original.Path())
}

// Sync implements shell.Screen.
func (s *Screen) Sync() {
	if !s.changed && (s.adopt() || s.check.Poll()) {
		s.refreshDamage()
	}
	if s.notes.changes != s.sh.NoteChanges {
		s.notes.settled = s.notes.settling.Busy()
		s.loadNotes()
	}
	s.readBytes()
	if time.Since(s.watched) > watchEvery {
		s.watch()
	}
}

func (s *Screen) startCheck() {
	f := s.file
	s.check.Start(s.sh.Tasks, func(ctx context.Context, o decode.CheckOptions) func() {
		result := f.Check(ctx, o)
		parameters := f.Parameters()
		return func() {
			s.parameters = parameters
			if errors.Is(result.Err, decode.ErrChanged) {
				s.check.Stop()
			} else {
				s.check.Finish(result)
			}
			s.survival = result.Survival
			s.refreshDamage()
			s.trouble(result.Err)
		}
	})
}

// adopt takes over the result of the catalog's check, if that has just become
// known. It has the rules between files too.
func (s *Screen) adopt() bool {
	if s.adopted || len(s.flips) > 0 || s.reloaded {
		return false
	}
	for _, screen := range s.sh.Screens() {
		if catalog, ok := screen.(Catalog); ok {
			if result, ok := catalog.Result(s.file.Path()); ok && result.Err == nil {
				s.check.Finish(result)
				s.adopted, s.survival = true, result.Survival
				return true
			}
		}
	}
	return false
}

// refreshDamage follows any change to the findings of the check or of the tree.
func (s *Screen) refreshDamage() {
	if s.changed {
		return // what is found now may be no damage at all
	}
	s.damage = damage.NewSet(s.file.Size(), s.check.Findings, s.tree.Findings)
	s.listed = s.damage
	if s.check.Done {
		s.listed = damage.NewSet(s.file.Size(), s.check.Findings)
	}
}

func (s *Screen) readBytes() {
	request, missing := s.bytes.Around(s.hex.Top(), s.hex.Cursor()>>3, s.selection().First()>>3)
	if !missing || s.reading.Busy() {
		return
	}
	f := s.file
	s.sh.Tasks.Start(&s.reading, task.Quiet, "reading", func(context.Context) func() {
		delivery, err := request.Read(f)
		return func() {
			s.bytes.Keep(delivery)
			s.trouble(err)
		}
	})
}

// trouble reports that the file could not be read, and finds out whether that
// is because it has changed.
func (s *Screen) trouble(err error) {
	if err != nil && !s.changed {
		s.sh.Fail(fmt.Errorf("read error, not damage: %w", err))
		s.watch()
	}
}

func (s *Screen) watch() {
	if s.changed {
		return
	}
	f := s.original
	s.watched = time.Now()
	s.sh.Tasks.Start(&s.watching, task.Quiet, "watching", func(context.Context) func() {
		err := f.Changed()
		return func() {
			s.changed = errors.Is(err, decode.ErrChanged)
			if s.changed {
				s.check.Stop()
				s.sh.Fail(fmt.Errorf("%w; %s reads it again", err, keys.Reload.Label()))
			}
		}
	})
}

// reload opens the file anew and keeps the cursor's offset.
func (s *Screen) reload() {
	open, bit := s.open, s.hex.Cursor()
	s.sh.Tasks.Start(&s.altering, task.Awaited, "opening", func(ctx context.Context) func() {
		v, err := openView(ctx, open)
		if err != nil {
			return func() { s.sh.Fail(err) }
		}
		return func() {
			s.Close()
			*s = Screen{sh: s.sh, open: open, original: v.file, reloaded: s.reloaded || s.changed, hex: s.hex, focus: s.focus}
			s.show(v)
			s.loadNotes()
			s.goTo(search.AtBit(min(bit, max(v.file.Size()*8-8, 0))))
		}
	})
}

// selection returns the bits that are lit.
func (s *Screen) selection() annotate.Span {
	switch {
	case s.marked.Len > 0:
		return s.marked
	case s.behind():
		return annotate.Bytes(s.hex.Cursor()>>3, 1)
	case s.tree.Cursor.Parent == nil:
		return annotate.Span{} // lighting the whole file would say nothing
	}
	return s.tree.Cursor.Span
}

// behind reports whether the tree has kept the hex cursor waiting for long
// enough to be noticed.
func (s *Screen) behind() bool {
	job := s.locating.Job()
	return job != nil && job.Slow()
}
