package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/columns"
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
	Count      int64
	Documents  []*deletedDocument // the first of them
	Caveats    []string
	All        bool // the index is not live, and so all of its documents are listed
	WithText   bool
	Incomplete bool // not all could be read
}

type deletedDocument struct {
	columns.Row
	Texts []deletedText
	Cut   bool // some of its text is left out
}

// Cells returns the values in each of the table's cells after the first.
func (d *deletedDocument) Cells() (cells [][]string) {
	for _, cell := range deletedColumns {
		var values []string
		for _, c := range cell {
			values = append(values, abridged(c.Values(&d.Row))...)
		}
		cells = append(cells, values)
	}
	return cells
}

var deletedColumns = [][]*columns.Column{
	{columns.Name, columns.Folder, columns.Size, columns.Origin},
	{columns.Dates, columns.Scopes},
	{columns.Rank, columns.Language},
	{columns.Lengths},
}

type deletedText struct {
	Property string
	Text     string
	Partial  bool
}

// withCaveat adds one that is new, or else says which command tells the rest.
func withCaveat(caveats []string, text, command string) []string {
	switch {
	case slices.Contains(caveats, text), len(caveats) > mostCaveats:
		return caveats
	case len(caveats) == mostCaveats:
		text = "and more, which 'cifoscope " + command + " --verbose' tells"
	}
	return append(caveats, text)
}

// hasIndex reports whether documents can be rebuilt from what has been checked.
func hasIndex(report decode.Report) bool {
	return report.Catalog != nil && report.Catalog.HasTerms ||
		slices.ContainsFunc(report.Files, func(r decode.Result) bool { return formatOf(r.Format).Holds.Has(decode.HoldsWords) })
}

func (r *reporter) listDeleted(ctx context.Context, report decode.Report) *deletedSection {
	path := report.Path
	ctx, done := r.working(ctx, "listing the deleted documents of "+path)
	defer done()
	isWholeCatalog := report.Catalog != nil && report.Catalog.Kind != ""
	s := &deletedSection{WithText: r.deletedText, All: report.Deleted && !isWholeCatalog}
	request := decode.Request{
		Open:     r.open,
		Select:   decode.Selection{DeletedOnly: !s.All},
		Want:     decode.WithFacts,
		NamesFor: []string{r.named},
		Notice: func(n decode.Notice) {
			s.Caveats = withCaveat(s.Caveats, n.Brief(), "docs --list --deleted")
			s.Incomplete = s.Incomplete || n.Kind.Hides()
		},
	}
	r.names.joinTo(&request)
	if r.deletedText {
		request.Want |= decode.WithText
	}
	docs := decode.Read(ctx, []string{path}, request)
	if report.Catalog != nil {
		docs = report.Catalog.Read(ctx, request)
	}
	for d, err := range docs {
		if err != nil {
			break // a notice has said why
		}
		s.Count++
		if r.deleted < mostDeleted {
			r.deleted++
			s.Documents = append(s.Documents, r.newDeleted(d))
		}
	}
	if more := s.Count - int64(len(s.Documents)); more > 0 {
		s.Caveats = slices.Insert(s.Caveats, 0,
			fmt.Sprintf("%s %s left out, since a page lists at most %d; 'cifoscope docs --list --deleted' lists all",
				words.Count(more, "more deleted document"), words.IsOrAre(more), mostDeleted))
	}
	if !report.Deleted {
		r.catalogs++
	}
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

// newDeleted keeps a document, with as much of its text as the page has room for.
func (r *reporter) newDeleted(d decode.Doc) *deletedDocument {
	const overhead = 32 // of the markup around a text
	kept := &deletedDocument{Row: columns.Row{Doc: &d, Names: &r.properties.Names}}
	if d.Texts == nil {
		return kept
	}
	size := 0
	for t := range d.Texts {
		whole := cmp.Or(t.Accented, t.Text)
		room := max(min(mostDocumentText-size, mostDeletedText-r.textSize), 0)
		text := whole[:sheet.Fitting(whole, room)]
		kept.Cut = kept.Cut || len(text) < len(whole)
		if text != "" {
			kept.Texts = append(kept.Texts, deletedText{kept.TitleOf(&t), strings.Clone(text), t.Partial})
			size += len(text) + overhead
			r.textSize += len(text) + overhead
		}
	}
	d.Texts = nil // which would keep the reader's memory
	return kept
}
