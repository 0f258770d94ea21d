// Package fixml decodes FIXML, the XML in which FAST Search hands processed
// items to its indexer ([MS-FSFIXML]).
package fixml

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
	"cifoscope/decode/internal/format"
)

// Format is the FIXML file.
var Format = &format.Format{
	ID: "fixml", Title: "FIXML", Section: "MS-FSFIXML 2", Names: "Elem_*.xml.gz, *.fixml, *fixml*.xml",
	Holds: format.Documents,
	About: "Items as FAST Search hands them to its indexer: the words to index by catalog and context, the values to sort and refine by, " +
		"and the fields to show in results. A file holds one document, or many in a collection. " +
		"Rules that need the index schema or the source item are not checked. " + xmltext.About,
	Declares:   xmltext.Declares(declared),
	MayBeEmpty: true,
	Named:      named,
	Sniff:      schema.Sniff,
	Open:       schema.Open,
}

var storedName = regexp.MustCompile(`^elem_[0-9a-f]+\.xml$`)

func named(name string) bool {
	ext := filepath.Ext(name)
	return ext == ".fixml" || ext == ".xml" && strings.Contains(name, "fixml") || storedName.MatchString(name)
}

var schema = &xmltext.Schema{Roots: []*xmltext.Type{documentType, collection}, Mark: phraseBreak}

var collection = &xmltext.Type{
	Field: collectionField, Telling: true, Lax: true,
	Children: []xmltext.Child{{Type: documentType}},
	Child:    checkCollected,
	Summary:  func(c *cursor.Cursor, e *xmltext.Element) string { return e.Count(c, "document") },
}

var documentType = &xmltext.Type{
	Field: documentField,
	Attrs: []xmltext.Attr{{Field: langField}},
	Children: []xmltext.Child{
		{Type: catalog, Required: true},
		{Type: rank, Required: true, Single: true},
		{Type: attrVec},
		{Type: summary, Required: true, Single: true},
	},
	Ordered: true,
	Child:   checkPart,
	End:     requireCatalogs,
	Summary: describeDocument,
}

var catalog = &xmltext.Type{
	Field:    catalogField,
	Attrs:    []xmltext.Attr{{Field: nameField}},
	Children: []xmltext.Child{{Type: context}},
	Child:    noteContext,
	End:      requireContexts,
	Summary:  describeCatalog,
}

var context = &xmltext.Type{
	Field: contextField,
	Attrs: []xmltext.Attr{
		name,
		{Field: numOccsField, Valid: unsigned(1, 32), Want: "a whole number from 1 to 4294967295"},
		{Field: tokenizeField},
	},
	Children: []xmltext.Child{{Type: sep}, {Type: stems}},
	Start:    checkContext,
	End:      checkURL,
	Text:     contextText,
	Words:    isAccessList,
	Summary:  describeContext,
}

var stems = &xmltext.Type{
	Field:   stemsField,
	Lax:     true,
	Text:    stemText,
	Words:   func(*xmltext.Element) bool { return true },
	Summary: describeStems,
}

var sep = &xmltext.Type{
	Field:   sepField,
	Attrs:   []xmltext.Attr{{Field: numField, Valid: unsigned(0, 16), Want: "a whole number from 0 to 65535"}},
	Summary: describeSep,
}

var rank = &xmltext.Type{
	Field:    rankField,
	Attrs:    []xmltext.Attr{class(rankClass)},
	Children: []xmltext.Child{{Type: rField}},
	Summary: func(c *cursor.Cursor, e *xmltext.Element) string {
		if e.Unchecked {
			return e.Count(c, "field")
		}
		return "ignored by the indexer"
	},
}

var rField = &xmltext.Type{Field: rFieldField, Attrs: []xmltext.Attr{name}, Text: xmltext.PlainText, Summary: describeNamed}

var summary = &xmltext.Type{
	Field:    summaryField,
	Attrs:    []xmltext.Attr{class(summaryClass)},
	Children: []xmltext.Child{{Type: sField, Required: true}},
	Summary:  func(c *cursor.Cursor, e *xmltext.Element) string { return e.Count(c, "field") },
}

var sField = &xmltext.Type{
	Field:   sFieldField,
	Attrs:   []xmltext.Attr{name},
	Start:   func(c *cursor.Cursor, e *xmltext.Element) { checkProperty(c, e, e.Attr("name")) },
	Text:    summaryText,
	Words:   isAccessList,
	Summary: describeNamed,
}

var attrVec = &xmltext.Type{
	Field:    attrVecField,
	Attrs:    []xmltext.Attr{name},
	Children: []xmltext.Child{{Type: avField}},
	Start:    checkVectorName,
	End:      requireValue,
	Summary:  describeVector,
}

var avField = &xmltext.Type{
	Field:   avFieldField,
	Start:   func(c *cursor.Cursor, e *xmltext.Element) { checkProperty(c, e, e.ParentAttr("name")) },
	Text:    xmltext.PlainText,
	Summary: preview,
}

const rankClass, summaryClass = "dummy", "content"

var name = xmltext.Attr{Field: nameField, Required: true}

func class(value string) xmltext.Attr {
	return xmltext.Attr{Field: classField, Required: true, Valid: xmltext.OneOf(value), Want: strconv.Quote(value)}
}

func unsigned(least uint64, bits int) func(string) bool {
	return func(s string) bool {
		n, err := strconv.ParseUint(strings.TrimPrefix(strings.TrimSpace(s), "+"), 10, bits)
		return err == nil && n >= least
	}
}
