package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/sheet"
)

// What one page holds at most.
const (
	mostDeleted      = 2000
	mostDocumentText = 20_000 // characters
	mostDeletedText  = 8 << 20
	mostCaveats      = 20 // for each catalog
)

// A deletedSection lists the deleted documents of one catalog or index.
type deletedSection struct {
	Count     int64
	Documents []*deletedDocument // the first of them
	Caveats   []string
	WithText  bool
}

type deletedDocument struct {
	Doc                               uint32
	Component, Name, Folder, Language string
	Dates, Scopes, Ranks, Lengths     []string
	Partial                           bool
	Texts                             []deletedText
	Cut                               bool // some of its text is left out

	file string
	size int // of its texts
}

type deletedText struct {
	Pid     uint32
	Text    string
	Partial bool
}

func (s *deletedSection) note(text string) {
	switch {
	case slices.Contains(s.Caveats, text):
	case len(s.Caveats) < mostCaveats:
		s.Caveats = append(s.Caveats, text)
	case len(s.Caveats) == mostCaveats:
		s.Caveats = append(s.Caveats, "and more, which 'cifoscope docs --list --deleted' tells")
	}
}

func hasDocuments(r decode.Result) bool {
	return r.Format == "content-index" || r.Format == "legacy-index"
}

// listDeleted returns nil for a path with no documents.
func (r *reporter) listDeleted(ctx context.Context, report decode.Report) *deletedSection {
	path := report.Path
	ctx, done := r.working(ctx, "listing the deleted documents of "+path)
	defer done()
	s := &deletedSection{WithText: r.deletedText}
	filter := decode.DocumentFilter{DeletedOnly: true, Notice: s.note}
	list := decode.ListDocuments(ctx, path, r.open, filter)
	if report.Catalog != nil {
		list = report.Catalog.ListDocuments(ctx, filter)
	}
	for f, err := range list {
		if errors.Is(err, decode.ErrNoDocuments) {
			return nil
		} else if err != nil {
			s.note("the list is incomplete: " + explainError(err))
		} else if s.Count++; r.deleted < mostDeleted {
			r.deleted++
			s.Documents = append(s.Documents, &deletedDocument{Doc: f.Doc, Component: f.Component, Name: r.names.Of(f.Doc), Folder: folderOf(&f), file: f.File,
				Language: languageOf(&f), Dates: datesOf(&f), Scopes: abridged(scopesOf(&f)), Ranks: ranksOf(&f), Lengths: abridged(lengthsOf(&f)), Partial: f.Partial})
		}
	}
	if more := s.Count - int64(len(s.Documents)); more > 0 {
		s.Caveats = slices.Insert(s.Caveats, 0, fmt.Sprintf("%s %s left out, since a page lists at most %d; 'cifoscope docs --list --deleted' lists all",
			words.Count(more, "more deleted document"), words.IsOrAre(more), mostDeleted))
	}
	if s.WithText && len(s.Documents) > 0 {
		r.addDeletedText(ctx, path, s)
	}
	r.catalogs++
	return s
}

// abridged keeps a document's list short.
func abridged(list []string) []string {
	const most = 40
	if len(list) <= most {
		return list
	}
	return append(slices.Clone(list[:most]), "and "+words.Number(len(list)-most)+" more")
}

func (r *reporter) addDeletedText(ctx context.Context, path string, s *deletedSection) {
	type copyOf struct {
		file string
		doc  uint32
	}
	listed := map[copyOf]*deletedDocument{}
	filter := decode.DocumentFilter{TextOnly: true, Notice: s.note}
	for _, d := range s.Documents {
		listed[copyOf{d.file, d.Doc}], filter.Docs = d, append(filter.Docs, d.Doc)
	}
	for text, err := range decode.Documents(ctx, path, r.open, filter) {
		if err != nil {
			s.note("the text is incomplete: " + explainError(err))
		}
		d := listed[copyOf{text.File, text.Doc}]
		if d == nil || text.Text == "" {
			continue
		}
		whole := cmp.Or(text.Accented, text.Text)
		kept := whole[:sheet.Fitting(whole, max(min(mostDocumentText-d.size, mostDeletedText-r.textSize), 0))]
		if d.Cut = d.Cut || len(kept) < len(whole); kept != "" {
			const overhead = 32
			d.Texts = append(d.Texts, deletedText{text.Pid, strings.Clone(kept), text.Partial})
			d.size, r.textSize = d.size+len(kept)+overhead, r.textSize+len(kept)+overhead
		}
	}
}
