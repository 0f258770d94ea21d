package columns

import (
	"cmp"
	"io"
	"slices"

	"cifoscope/decode"
	"cifoscope/ui/internal/sheet"
)

// A Layout says which columns a kind of row has. A column of CSV keeps its place for
// good, so a new one goes at the end.
type Layout struct {
	// People is the labelled columns that are shown with a document's heading.
	People []*Column

	json, csv []*Column
	bareJSON  []*Column // those that apply to a numbered document whose facts are not read
	// unnumberedCSV, if set, is for documents that have content ids in the place of numbers.
	unnumberedCSV []*Column
}

type set = []*Column

var (
	place        = set{file, component, doc, state, reason, remnant, recovered, ContentID, collection, offset}
	catalogFacts = set{Folder, within, Dates, Scopes, Rank, languageID, Lengths, size}
	access       = set{allow, deny, otherAccess}

	catalogCSV  = set{file, component, doc, state, Name, Folder, Dates, Scopes, Rank, languageID}
	fixmlCSV    = set{file, ContentID, collection, allow, deny, otherAccess, listPartial}
	textJSON    = set{pid, catalogName, contextName, body, Name, deletedFile, carved, textPartial, continues, unconfirmed}
	listCSV     = slices.Concat(catalogCSV, set{within, Lengths, listPartial, reason, deletedFile, carved, missingWords})
	databaseCSV = set{size, recovered, remnant}
	peopleText  = slices.Concat(set{reason, Name, Folder, Size, Dates, Origin, Scopes, Rank, Language, collection}, access)
)

func layout(l Layout) *Layout {
	others := slices.Concat(catalogFacts, access, set{ContentID, collection, offset, catalogName, contextName, factsPartial})
	l.bareJSON = slices.DeleteFunc(slices.Clone(l.json), func(c *Column) bool { return slices.Contains(others, c) })
	return &l
}

// Brief is the facts that tell one document from another.
var Brief = slices.Concat(set{Name, Folder, Size, Dates, Origin, collection}, access)

// List has a row for each document.
var List = layout(Layout{
	People:        slices.Concat(peopleText, set{Lengths, wordsLost}),
	json:          slices.Concat(place, catalogFacts, set{Name, listPartial, deletedFile, carved, missingWords}, access),
	csv:           slices.Concat(listCSV, databaseCSV),
	unnumberedCSV: slices.Concat(fixmlCSV, set{component, doc, state, Name, Folder, Dates, reason}),
})

// Texts has a row for each text, and one for a document that has none.
var Texts = layout(Layout{
	People:        peopleText,
	json:          slices.Concat(place, access, textJSON),
	csv:           slices.Concat(catalogCSV, set{pid, body, textPartial, continues, deletedFile, carved}, databaseCSV, set{unconfirmed}),
	unnumberedCSV: slices.Concat(fixmlCSV, set{catalogName, contextName, body, continues}),
})

// TextsWithFacts is Texts with the facts in JSON too.
var TextsWithFacts = layout(Layout{
	People:        Texts.People,
	json:          slices.Concat(Texts.json, catalogFacts, set{factsPartial}),
	csv:           Texts.csv,
	unnumberedCSV: Texts.unnumberedCSV,
})

// Matches has a row for each document that matches a query.
var Matches = layout(Layout{
	People: slices.Concat(set{reason, lines}, Brief),
	json:   slices.Concat(place, catalogFacts, set{Name, factsPartial, deletedFile, carved}, access, set{hits, moreHits, inDoubt, lines}),
	csv: slices.Concat(
		set{file, component, doc, state, Name, hits, hitProperty, hitPosition, hitMatch, hitTexts, inDoubt},
		set{Folder, Dates, Scopes, Rank, languageID, within, Lengths, factsPartial, reason, collection},
		access,
		set{query, firstHit, deletedFile, carved, lines},
		databaseCSV,
	),
})

// Exported has a row for each document that has been written to a file.
var Exported = layout(Layout{csv: slices.Concat(listCSV, set{collection}, access, set{
	query,
	text("text_file", "", func(r *Row) string { return r.TextFile }),
	text("sha256", "", func(r *Row) string { return r.SHA256 }),
	flag("text_partial", func(r *Row) bool { return r.TextPartial }),
}, databaseCSV)})

// AppendJSON appends a row as an object, and no line end.
func (l *Layout) AppendJSON(b []byte, r *Row) []byte {
	start, columns := len(b), l.json
	if r.Numbered() && !r.Has.Has(decode.WithFacts) { // such rows come by the million
		columns = l.bareJSON
	}
	for _, c := range columns {
		b = c.json(b, c.jsonKey, r)
	}
	b[start] = '{' // every row has some key, and this was its comma
	return append(b, '}')
}

// A CSV writes rows for a spreadsheet. The first row settles the columns.
type CSV struct {
	Layout *Layout
	Out    io.Writer
	Bare   bool // no byte order mark goes first

	columns []*Column
	line    []byte
}

// Start writes the header, unless that has been done. First is nil if there is no row.
func (w *CSV) Start(first *decode.Doc) error {
	if w.columns != nil {
		return nil
	}
	w.columns = w.Layout.csv
	if first != nil && !first.Numbered() && w.Layout.unnumberedCSV != nil {
		w.columns = w.Layout.unnumberedCSV
	}
	if !w.Bare {
		w.line = append(w.line, sheet.ByteOrderMark...)
	}
	return w.writeLine(func(c *Column) string { return c.Key })
}

// Write writes a row. A text that is too long for a cell goes on in further rows.
func (w *CSV) Write(r Row) error {
	if err := w.Start(r.Doc); err != nil {
		return err
	}
	cell := func(c *Column) string { return c.cellOf(&r) }
	if r.Text == nil {
		return w.writeLine(cell)
	}
	whole := *r.Text
	for piece, more := range sheet.Pieces(cmp.Or(whole.Accented, whole.Text)) {
		part := whole
		part.Text, part.Accented = piece, ""
		part.Continues = more || whole.Continues
		r.Text = &part
		if err := w.writeLine(cell); err != nil {
			return err
		}
	}
	return nil
}

func (w *CSV) writeLine(cell func(*Column) string) error {
	w.line = append(sheet.AppendRow(w.line, each(w.columns, cell)...), '\r', '\n')
	_, err := w.Out.Write(w.line)
	w.line = w.line[:0]
	return err
}
