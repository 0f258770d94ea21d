package documents

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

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

// A listing is the documents in and below a path: all of them, or those that match a query.
type listing struct {
	found, described table // the second has the matches of the first, with their facts

	config     shell.Config
	path       string
	words      string        // the query as it was typed
	query      *decode.Query // nil for all documents
	unfinished bool
	only       *decode.Ref // if set, the one document
	carve      bool
	selection  decode.Selection // its dates and its folder

	// Only the screen uses these.
	slot, describing           task.Slot
	done, factsAsked, hasFacts bool

	told       sync.Mutex
	notices    []notice // gaps first
	omitted    bool     // there were more of them
	catalogs   atomic.Int64
	lacksFacts atomic.Bool // some match has come without them
}

// refresh returns a view of the listing as it is now, which may be the old one.
func (l *listing) refresh(old view, f filter) view {
	if l.hasFacts {
		return l.described.refresh(old, f)
	}
	return l.found.refresh(old, f)
}

func (l *listing) stopped() bool { return !l.done && !l.slot.Busy() }

// tell keeps a notice on the list.
func (l *listing) tell(n decode.Notice) { l.keep(n, n.Kind.Hides()) }

// remark keeps a notice on the texts or the facts, which takes no document from the list.
func (l *listing) remark(n decode.Notice) { l.keep(n, false) }

// keep keeps a notice, once.
func (l *listing) keep(n decode.Notice, gap bool) {
	text := n.Brief()
	isElsewhere := n.Source != "" && n.Source != l.path
	if isElsewhere && (l.several() || n.File == n.Source) {
		text = l.nameOf(n.Source) + ": " + text
	}
	l.told.Lock()
	defer l.told.Unlock()
	if slices.ContainsFunc(l.notices, func(n notice) bool { return n.text == text }) {
		return
	}
	at := slices.IndexFunc(l.notices, func(n notice) bool { return gap && !n.gap })
	if at < 0 {
		at = len(l.notices)
	}
	l.notices = slices.Insert(l.notices, at, notice{text, gap})
	if len(l.notices) > mostNotices {
		l.notices, l.omitted = l.notices[:mostNotices], true
	}
}

// noticed returns the notices so far.
func (l *listing) noticed() []notice {
	l.told.Lock()
	defer l.told.Unlock()
	notices := slices.Clone(l.notices)
	if l.omitted {
		notices = append(notices, notice{text: "There are more notices; the commands docs and find print them all."})
	}
	return notices
}

func (l *listing) hasGaps() bool {
	notices := l.noticed()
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

// request asks for the listing's documents, as the commands docs --list and find do.
func (l *listing) request() decode.Request {
	r := decode.Request{
		Open:     l.config.OptionsFor(l.path),
		Select:   decode.Selection{Unfinished: l.unfinished, OneKind: l.query == nil, Carve: l.carve},
		Query:    l.query,
		Want:     decode.WithFacts,
		Names:    l.config.Names,
		Dates:    l.config.Dates,
		NamesFor: []string{l.config.Path},
	}
	r.Select.After, r.Select.Before, r.Select.Folder = l.selection.After, l.selection.Before, l.selection.Folder
	if l.only != nil && l.query == nil {
		r.Select.Component, r.Select.IDs, r.Shallow = l.only.Only, []uint32{l.only.ID}, true
	}
	if l.query != nil {
		r.Want = decode.WithCheck
		r.WantIfSmall = decode.WithContext
	}
	return r
}

// fill reads the documents. It returns an error if there is nothing to read, and tells
// of any other.
func (l *listing) fill(ctx context.Context) error {
	ctx = evidence.Protect(ctx, l.config.Path, l.path)
	if l.query != nil {
		for _, note := range l.query.Notes() {
			l.tell(decode.Notice{Text: note})
		}
	}
	r := l.request()
	r.Notice = l.tell
	r.Catalogs = func(paths []string) { l.catalogs.Store(int64(len(paths))) }
	for d, err := range decode.Read(ctx, []string{l.path}, r) {
		if errors.Is(err, decode.ErrNoDocuments) || errors.Is(err, decode.ErrNothingToSearch) {
			return err
		} else if err != nil {
			break
		}
		if !d.Has.Has(decode.WithFacts) {
			l.lacksFacts.Store(true)
		}
		if err := l.found.add(ctx, d); err != nil {
			l.tell(decode.Failure("", err))
			return err
		}
	}
	return nil
}

// describe searches again, for the first so many matches with their facts.
func (l *listing) describe(ctx context.Context, matches int) error {
	ctx = evidence.Protect(ctx, l.config.Path, l.path)
	r := l.request()
	r.Want |= decode.WithFacts
	r.Notice = l.remark
	for d, err := range decode.Read(ctx, []string{l.path}, r) {
		if err == nil {
			err = l.described.add(ctx, d)
		}
		matches--
		if err != nil || matches == 0 {
			return err
		}
	}
	return errors.New("the evidence has changed since the search")
}
