package windows

import (
	"context"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows/blob"
)

// DatabaseFormat is that of a database's own file. It is read as a folder, so no bytes are ever taken for it.
var DatabaseFormat = &format.Format{
	ID: "search-database", Title: "database of Windows Search", Names: "Windows.db, Windows.edb",
	About: "The catalog of Windows 11 (SQLite) or Windows 10 (ESE): a property store with the names and dates of the items, and " +
		"an index of their words in several generations. It opens as a folder, whose tables hold their blobs as files.",
	Declares: []*cursor.Declarations{declarations, blob.StreamDeclarations},
	Named:    func(string) bool { return false },
	Sniff:    func(*format.Input) format.Match { return format.Match{} },
	Open: func(context.Context, *format.Input) (*format.Decoder, error) {
		return &format.Decoder{Decode: func(c *cursor.Cursor) {
			c.Report(annotate.Finding{Rule: blob.NotDecoded, Span: annotate.Bytes(0, 1), Detail: "a database is read only as a folder"})
		}}, nil
	},
}

var declarations = &cursor.Declarations{Title: "Database of Windows Search"}

func rule(id string, placeless bool, meaning string) *annotate.Rule {
	return declarations.Rule(annotate.Rule{
		ID: "database." + id, Severity: annotate.Error, Placeless: placeless, Quick: true, Meaning: meaning, Message: "{detail}",
	})
}

// The rules of a database, and those between its blobs.
var (
	BadPage = rule("page", false, "Each page has its checksum, if the format has one, and is a part of the tree that leads to it. "+
		"The rows of a page that is not are lost, and the others are read.")
	Damaged = rule("damaged", true, "The header, the list of tables and the write-ahead log are sound, and the database has the "+
		"property store and the tables and the list of voided documents of each generation.")
	MissingRows = rule("missing-rows", false, "The DATA blobs and the OCC blobs of a generation are each numbered from 0 without a gap.")
	RowOrder    = rule("row-order", false, "The last key of a DATA blob is not greater than the first of the next.")
	Misaligned  = rule("positions", false, "A DATA blob's words have as many lists of positions as lie between its start and the next blob's.")
)
