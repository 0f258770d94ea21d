package documents

import (
	"context"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/task"
)

func (it *item) describe(f *decode.Facts) {
	if it.Folder, it.Dates, it.FactsPartial = f.Folder.Value, f.Dates, f.Partial; f.Within != "" {
		it.Folder = f.Within + " or below"
	} else if f.Folder.MD5 != "" {
		it.Folder += " (hashed)"
	}
}

// describeMatches gives the matches their folders and dates, once the search is over.
// That takes far longer than finding them, so they are shown without at first.
func (s *Screen) describeMatches() {
	l := s.listing
	if l.query == nil || l.slot.Busy() || l.describing.Busy() || l.factsAsked {
		return
	}
	l.factsAsked = true
	matches := l.found.refresh(view{}, everyState)
	s.sh.Tasks.Start(&l.describing, task.Quiet, "reading folders and dates", func(ctx context.Context) func() {
		if err := l.describe(evidence.Protect(ctx, l.config.Path, l.path), matches); err != nil {
			return func() { l.tell("", "Folders and dates are missing: "+err.Error(), false) }
		}
		return func() {
			s.fetching.Cancel()
			l.hasFacts, s.view, s.stale = true, view{}, true
		}
	})
}

// describe copies the matches to the second table, with their facts.
func (l *listing) describe(ctx context.Context, matches view) error {
	facts := factFinder{listing: l, stop: func() {}}
	defer func() { facts.stop() }()
	for it, err := range matches.items(ctx, 0, matches.len(), 0) {
		if err != nil {
			return err
		}
		if it.FIXML == nil {
			facts.addTo(ctx, &it.item)
		}
		if err := l.described.add(ctx, it.item); err != nil {
			return err
		}
	}
	return nil
}

// A factFinder lists a component's documents alongside its matches, which come in
// the same order.
type factFinder struct {
	*listing
	index string // the file whose component is being listed
	at    decode.Facts
	next  func() (decode.Facts, error, bool)
	stop  func()
}

func (f *factFinder) addTo(ctx context.Context, it *item) {
	if f.index != it.File {
		f.stop()
		filter := decode.DocumentFilter{Component: it.Component, FromDoc: it.Doc}
		f.next, f.stop = iter.Pull2(decode.ListDocuments(annotate.WithProgress(ctx, nil), it.Source, f.config.OptionsFor(it.Source), filter))
		f.index, f.at = it.File, decode.Facts{}
	}
	for f.at.File != it.File || f.at.Doc < it.Doc {
		facts, err, ok := f.next()
		if err != nil {
			f.tell(it.Source, "Folders and dates may be missing: "+err.Error(), false)
		}
		if !ok || err != nil {
			return
		}
		f.at = facts
	}
	if f.at.Doc == it.Doc {
		it.describe(&f.at)
	}
}
