package cli

import (
	"context"
	"errors"
	"io/fs"

	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/label"
)

// A looseNote is one that no file of the report shows.
type looseNote struct {
	casefile.Note
	Place string
	Gone  bool // nothing is at the path of its file any more
}

// addLooseNotes lists the notes that would otherwise be left out in silence: those made
// on a file at or below the path and, from a case file that is named, all whose file is
// gone. The case file in the state folder holds the notes of other cases too.
func (r *reporter) addLooseNotes(ctx context.Context, path string) {
	if r.notes == nil {
		return
	}
	all, err := r.notes.All()
	if err != nil {
		r.failed(ctx, err)
		r.page.Problems = append(r.page.Problems, "notes are left out: "+words.Error(err))
		return
	}
	shown := map[string]bool{}
	for _, s := range r.page.Sections {
		for _, f := range s.Files {
			for _, n := range f.Notes {
				shown[n.ID] = true
			}
		}
	}
	root, _ := evidence.Resolve(path) // it has been read
	for _, n := range all {
		below := evidence.IsWithin(n.Origin, root)
		if shown[n.ID] || !below && r.caseFile == "" {
			continue
		}
		_, err := evidence.LocateFile(ctx, n.Origin)
		if gone := errors.Is(err, fs.ErrNotExist); gone || below {
			r.page.LooseNotes, r.page.CaseFile = append(r.page.LooseNotes, looseNote{n, label.Place(n.Span), gone}), r.notes.Path()
		}
	}
}
