package fixml

import (
	"cmp"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/fast/xmltext"
	"cifoscope/decode/internal/format"
)

// A Document is what a document element says of its item.
type Document struct {
	Offset int64
	ID     string
	document.Props
	// Contexts has those that hold text, but for the id, the collection and the access list.
	Contexts []document.Text
}

// The bytes that are kept of one document.
const (
	mostText   = 32 << 20
	mostAccess = 4 << 20
)

// OpenDocuments opens a file for Documents.
var OpenDocuments = outline.Open

// outline is the schema with none of the rules on names and values, since other
// writers' documents are read too. What it finds is damage to the XML itself.
var outline = func() *xmltext.Schema {
	lax := func(t *xmltext.Type, children ...xmltext.Child) *xmltext.Type {
		copied := &xmltext.Type{Field: t.Field, Lax: true, Ordered: t.Ordered, Children: children}
		if t.Text != nil {
			copied.Text = xmltext.PlainText
		}
		return copied
	}
	catalogs, summaries := lax(catalog), lax(summary)
	catalogs.Child = func(c *cursor.Cursor, e, child *xmltext.Element) { readerOf(c).addContext(c, e, child) }
	summaries.Child = func(c *cursor.Cursor, e, child *xmltext.Element) { readerOf(c).addSummaryField(c, e, child) }
	one := lax(documentType, xmltext.Child{Type: catalogs}, xmltext.Child{Type: summaries, Single: true})
	one.Start = func(c *cursor.Cursor, e *xmltext.Element) { readerOf(c).enter(c, e) }
	one.End = func(c *cursor.Cursor, _ *xmltext.Element) { readerOf(c).leave(c, true) }
	one.Child = func(c *cursor.Cursor, e, child *xmltext.Element) {
		r := readerOf(c)
		r.enter(c, e) // a malformed tag has had no Start
		r.part = child.Span()
	}
	many := lax(collection, xmltext.Child{Type: one})
	many.Child = func(c *cursor.Cursor, e, child *xmltext.Element) {
		if child.Type != one {
			checkCollected(c, e, child)
		}
	}
	return &xmltext.Schema{Roots: []*xmltext.Type{one, many}, Mark: phraseBreak}
}()

// A reader gathers the documents that a cursor passes.
type reader struct {
	withText bool
	yield    func(*Document) bool

	doc            *Document
	part           annotate.Span // the start tag of its child that is being read
	errors         int           // in the log when it began
	text, access   int64         // bytes left for it
	begun, doubted bool          // a document has been met; any byte of the file may be wrong
}

func readerOf(c *cursor.Cursor) *reader { return cursor.Local(c, func() *reader { return nil }) }

// Documents yields the documents of a file that OpenDocuments has opened, and
// raises its damage on the cursor.
func Documents(c *cursor.Cursor, d *format.Decoder, withText bool, yield func(*Document) bool) {
	r := &reader{withText: withText, yield: yield}
	cursor.Local(c, func() *reader { return r })
	Format.Run(c, d, d.Decode)
	r.leave(c, false)
}

func (r *reader) enter(c *cursor.Cursor, e *xmltext.Element) {
	offset := e.Span().Start >> 3
	if r.doc != nil && r.doc.Offset == offset {
		return
	}
	r.leave(c, false)
	if !r.begun { // the faults of the gzip stream are raised first
		r.begun, r.doubted = true, slices.ContainsFunc(c.Log().Findings, func(f annotate.Finding) bool {
			return f.Rule.ID == "gzip.checksum-mismatch" || f.Rule.ID == "gzip.corrupt"
		})
	}
	r.doc, r.errors, r.text, r.access = &Document{Offset: offset}, c.Log().Errors, mostText, mostAccess
}

func (r *reader) leave(c *cursor.Cursor, ended bool) {
	d := r.doc
	r.doc = nil
	if d == nil || r.yield == nil {
		return
	}
	d.Partial = d.Partial || !ended || r.doubted || c.Log().Errors > r.errors
	if !r.yield(d) {
		r.yield = nil
		c.Fail()
	}
}

// value returns the text of an element, and takes its size from what is left.
func (r *reader) value(c *cursor.Cursor, e *xmltext.Element, left *int64) string {
	if *left <= 0 {
		r.doc.Partial = true
		return ""
	}
	const overhead = 64
	v := e.ValueWith(c, *left, original)
	*left -= int64(len(v.Text) + len(e.Attr("name")) + overhead)
	r.doc.Partial = r.doc.Partial || !v.Whole
	return bare(v.Text)
}

func (r *reader) addContext(c *cursor.Cursor, in, e *xmltext.Element) {
	d, catalog, name := r.doc, in.Attr("name"), e.Attr("name")
	switch {
	case d == nil || in.Span() != r.part:
	case catalog == "meta" && name == "contentid":
		d.ID = cmp.Or(d.ID, r.value(c, e, new(int64(longestValue))))
	case catalog == "meta" && name == "collection":
		d.Collection = cmp.Or(d.Collection, r.value(c, e, new(int64(longestValue))))
	case isAccessList(e):
		d.addAccess(r.value(c, e, &r.access))
	case r.withText:
		if text := r.value(c, e, &r.text); text != "" {
			d.Contexts = append(d.Contexts, document.Text{Catalog: catalog, Context: name, Text: text})
		}
	}
}

// addSummaryField takes from the summary what the catalogs have not said.
func (r *reader) addSummaryField(c *cursor.Cursor, in, e *xmltext.Element) {
	switch d := r.doc; {
	case d == nil || in.Span() != r.part:
	case d.ID == "" && e.Attr("name") == "contentid":
		d.ID = r.value(c, e, new(int64(longestValue)))
	case !d.HasAccessList && isAccessList(e):
		d.addAccess(r.value(c, e, &r.access))
	}
}

func (d *Document) addAccess(list string) {
	d.HasAccessList = true
	for entry := range strings.FieldsSeq(strings.ReplaceAll(list, breakText, " ")) {
		switch accessKind(entry) {
		case everyoneField:
			d.Allow = append(d.Allow, document.Principal{ID: everyone})
		case allowField:
			d.Allow = append(d.Allow, principalOf(entry))
		case denyField:
			d.Deny = append(d.Deny, principalOf(entry))
		default:
			d.OtherAccess = append(d.OtherAccess, entry)
		}
	}
}
