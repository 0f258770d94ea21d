package catalog

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/screen/documents"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// mostFinds is how many finds are listed. The search ends there.
const mostFinds = 100_000

// A carving is the search of a file's bytes for indexes.
type carving struct {
	carveResult // as of the last poll
	slot        task.Slot
	ended       bool
	err         error // why it has ended early

	mu     sync.Mutex // guards what the search shares with the screen:
	latest carveResult
	closed bool
}

// A carveResult is what a search has come to so far.
type carveResult struct {
	blob   *decode.Blob
	finds  []decode.Carved
	owners []string // of each, if it has one
	faults int
	fault  error // the first
}

// Carve shows what can be carved from a file, above the present screen.
func Carve(sh *shell.Shell, path string) {
	s := newScreen(sh)
	s.catalog, s.bare = &decode.Catalog{Path: path, Title: "carved as raw bytes"}, true
	s.startCarving()
	sh.Push(s)
}

func (s *Screen) startCarving() {
	s.stopCarving()
	c, path := new(carving), s.catalog.Path
	s.carving = c
	s.sh.Tasks.Start(&c.slot, task.Quiet, "carving", func(ctx context.Context) func() {
		err := c.run(ctx, path)
		return func() { c.ended, c.err = true, err }
	})
	s.regroup()
}

func (c *carving) run(ctx context.Context, path string) error {
	blob, err := decode.OpenBlob(ctx, path)
	if err != nil {
		return err
	}
	found := carveResult{blob: blob}
	if !c.publish(found) {
		return blob.Close()
	}
	for find, err := range blob.Carve(ctx) {
		_, isFault := errors.AsType[*decode.BlobFault](err)
		switch {
		case isFault:
			found.faults++
			if found.fault == nil {
				found.fault = err
			}
		case err != nil:
			return err
		case len(found.finds) == mostFinds:
			return errors.New("there are too many finds to list; 'cifoscope carve' prints them all")
		default:
			found.finds = append(found.finds, find)
			found.owners = append(found.owners, blob.Owner(ctx, find))
		}
		c.publish(found)
	}
	return nil
}

// publish hands a result to the screen, and reports whether that still wants it.
func (c *carving) publish(found carveResult) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.latest = found
	return !c.closed
}

// poll takes in what has been published, and reports whether there are new finds.
func (c *carving) poll() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	known := len(c.finds)
	c.carveResult = c.latest
	return len(c.finds) > known
}

// stopCarving ends the search and frees its file.
func (s *Screen) stopCarving() {
	c := s.carving
	if c == nil {
		return
	}
	c.slot.Cancel()
	c.mu.Lock()
	defer c.mu.Unlock()
	if blob := c.latest.blob; blob != nil && !c.closed {
		s.sh.Tasks.Do(func() { _ = blob.Close() }) // only read
	}
	c.closed = true
}

// progress words how far the search is. It never calls a part the whole.
func (c *carving) progress() string {
	finds := words.Count(len(c.finds), "find")
	switch job := c.slot.Job(); {
	case job != nil:
		return fmt.Sprintf("%s so far · %s searched · %s stops", finds, label.Percent(job.Share()), keys.Escape.Label())
	case !c.ended:
		return finds + " before it was stopped · " + keys.Carve.Label() + " starts again"
	case c.err != nil:
		return finds + " before it failed"
	}
	return finds + " in " + words.Size(c.blob.Size())
}

func (s *Screen) openFind(find decode.Carved) {
	file.Open(s.sh, file.Request{Path: filepath.Join(s.catalog.Path, evidence.CarvedFolder, find.Name)})
}

// Documents returns the request for the documents in and below the folder. Once carving
// is done, it includes the finds that no file owns.
func (s *Screen) Documents() documents.Request {
	return documents.Request{Path: s.Source(), Carve: s.carving != nil && s.carving.ended && s.carving.err == nil}
}
