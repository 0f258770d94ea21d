package documents

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

const mostNotices = 100

// A notice is what holds for more than one document.
type notice struct {
	text string
	gap  bool // documents may be missing from the list, or wrongly in it
}

// A listing is one pass over the catalogs at a path: all their documents, or those
// that match a query. FIXML is always searched, but listed only where there is no catalog.
type listing struct {
	found, described table // the second has the matches of the first, with their facts

	config     shell.Config
	path       string
	words      string        // the query as it was typed
	query      *decode.Query // nil for all documents
	unfinished bool

	// Only the screen uses these.
	slot, describing           task.Slot
	done, factsAsked, hasFacts bool

	told     sync.Mutex
	notices  []notice // gaps first
	omitted  bool     // there were more of them
	catalogs atomic.Int64
}

// refresh returns a view of the listing as it is now, which may be the old one.
func (l *listing) refresh(old view, f filter) view {
	if l.hasFacts {
		return l.described.refresh(old, f)
	}
	return l.found.refresh(old, f)
}

func (l *listing) stopped() bool { return !l.done && !l.slot.Busy() }

// tell keeps a notice on a source, once.
func (l *listing) tell(source, text string, gap bool) {
	l.told.Lock()
	defer l.told.Unlock()
	if l.several() && source != "" {
		text = l.nameOf(source) + ": " + text
	}
	if slices.ContainsFunc(l.notices, func(n notice) bool { return n.text == text }) {
		return
	}
	at := slices.IndexFunc(l.notices, func(n notice) bool { return gap && !n.gap })
	if at < 0 {
		at = len(l.notices)
	}
	if l.notices = slices.Insert(l.notices, at, notice{text, gap}); len(l.notices) > mostNotices {
		l.notices, l.omitted = l.notices[:mostNotices], true
	}
}

// heard returns the notices so far.
func (l *listing) heard() []notice {
	l.told.Lock()
	defer l.told.Unlock()
	notices := slices.Clone(l.notices)
	if l.omitted {
		notices = append(notices, notice{text: "There are more notices; the commands docs and find print them all."})
	}
	return notices
}

func (l *listing) hasGaps() bool {
	notices := l.heard()
	return len(notices) > 0 && notices[0].gap
}

func (l *listing) several() bool { return l.catalogs.Load() > 1 }

// nameOf returns the way from the listing's path to one of its catalogs.
func (l *listing) nameOf(source string) string {
	if relative, err := filepath.Rel(l.path, source); err == nil && relative != "." {
		return relative
	}
	return filepath.Base(source)
}

// sources returns the catalogs in and below the path.
func (l *listing) sources(ctx context.Context) (found []string) {
	if at, err := evidence.Locate(ctx, l.path); err == nil && at.Name == "" {
		for folder, err := range decode.Folders(ctx, l.path) {
			switch {
			case ctx.Err() != nil:
			case err != nil:
				l.tell("", err.Error(), true)
			case folder.Container != nil:
				for _, f := range folder.Container.Findings {
					l.tell("", l.nameOf(folder.Container.Path)+": "+f.Message(), f.Rule.Severity > annotate.Note)
				}
			case folder.Indexed:
				found = append(found, folder.Path)
			}
		}
	}
	return found
}

// fill makes the pass. What could not be read is told as a gap, and returned.
func (l *listing) fill(ctx context.Context) error {
	ctx = evidence.Protect(ctx, l.config.Path, l.path)
	sources := l.sources(ctx)
	l.catalogs.Store(int64(len(sources)))
	read := l.list
	if l.query != nil {
		read = l.find
		for _, note := range l.query.Notes() {
			l.tell("", note, false)
		}
	}
	var errs []error
	failed := func(err error) {
		if err != nil && ctx.Err() == nil {
			l.tell("", "Not all could be read: "+err.Error(), true)
			errs = append(errs, err)
		}
	}
	for _, source := range sources {
		failed(read(ctx, source))
	}
	someRead := len(errs) < len(sources)
	if sources == nil || l.query != nil {
		found, err := l.readFIXML(ctx)
		failed(err)
		if someRead = someRead || found && err == nil; sources == nil && !found { // it may be one index
			l.catalogs.Store(1)
			failed(read(ctx, l.path))
		}
	}
	if someRead {
		return nil
	}
	return errors.Join(errs...)
}

// checked returns a function that tells of damaged files.
func (l *listing) checked(source string) func(decode.Result) {
	return func(r decode.Result) {
		switch name := filepath.Base(r.Path); {
		case r.Missing && r.Errors > 0:
			l.tell(source, name+" is missing", false)
		case r.Errors > 0:
			l.tell(source, name+" is damaged", false)
		}
	}
}

func (l *listing) list(ctx context.Context, source string) error {
	filter := decode.DocumentFilter{Unfinished: l.unfinished, Notice: func(text string) { l.tell(source, text, false) }}
	for f, err := range decode.ListDocuments(ctx, source, l.config.OptionsFor(source), filter) {
		if err != nil {
			return err
		}
		it := item{Source: source, File: f.File, Component: f.Component, DeletedFile: f.DeletedFile, Doc: f.Doc, State: f.State, Reason: f.Reason}
		it.describe(&f)
		if err := l.found.add(ctx, it); err != nil {
			return err
		}
	}
	return nil
}

func (l *listing) find(ctx context.Context, source string) error {
	options := decode.FindOptions{Unfinished: l.unfinished, Checked: l.checked(source),
		Notice:     func(text string) { l.tell(source, text, false) },
		Incomplete: func(text string, _ bool) { l.tell(source, text, true) }}
	for m, err := range decode.Find(ctx, source, l.query, l.config.OptionsFor(source), options) {
		if err != nil {
			return err
		}
		it := item{Source: source, File: m.File, Component: m.Component, DeletedFile: m.DeletedFile, Doc: m.Doc, State: m.State, Reason: m.Reason}
		it.take(&m)
		for _, h := range m.Hits {
			it.Hits = append(it.Hits, hit{Pid: h.Pid, Position: h.Position, Length: uint32(h.Length), Bit: h.Span.Start})
		}
		if err := l.found.add(ctx, it); err != nil {
			return err
		}
	}
	return nil
}

// take notes what a match has beside the places of its hits.
func (it *item) take(m *decode.Match) {
	if it.MoreHits, it.InDoubt = m.MoreHits, m.Partial; len(m.Hits) > 0 {
		h := &m.Hits[0]
		it.Excerpt = cmp.Or(h.Accented.Text, h.Text, h.Accented.Match, h.Match)
	}
}
