package detect

import (
	"context"
	"slices"

	"cifoscope/decode/internal/cifo/diacritics"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/extension"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/lexicon"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/authorization"
	"cifoscope/decode/internal/fast/fixml"
	"cifoscope/decode/internal/fast/userstore"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows"
)

// Formats is the one table of formats. Where two fit a file equally well, the
// one that is asked first is taken.
var Formats = slices.Concat([]*format.Format{
	// Indexes and their directories.
	index.ClickDistance, index.Content, index.Scope, directory.Format,

	// Extensions and document sets.
	extension.Format, docset.Format, docset.BitmapFormat, index.Older,

	// Recoverable storage, and the small files of a catalog.
	storage.HeaderFormat, storage.TableFormat, storage.AVDLFormat, storage.MergeLogFormat, storage.SparseFormat, storage.DataFormat,
	storage.FreshLogFormat, // after DataFormat, which its name alone stands for: Indexing Service has other records in it
	lexicon.Format, diacritics.Format,
}, windows.Formats, FAST, []*format.Format{Unknown})

// FAST lists the formats of FAST Search.
var FAST = []*format.Format{fixml.Format, authorization.Upload, authorization.Aliaser, userstore.Format}

// Unknown is the format of every other file.
var Unknown = &format.Format{
	ID: "unknown", Title: "unknown format", MayBeEmpty: true,
	About: "A file that is none of the others. It is shown as plain hex, and nothing in it is checked.",
	Named: func(string) bool { return false },
	Sniff: func(*format.Input) format.Match { return format.Match{} },
	Open: func(context.Context, *format.Input) (*format.Decoder, error) {
		return &format.Decoder{Decode: func(*cursor.Cursor) {}}, nil
	},
}

// ByID returns the format with an id, or nil.
func ByID(id string) *format.Format {
	if i := slices.IndexFunc(Formats, func(f *format.Format) bool { return f.ID == id }); i >= 0 {
		return Formats[i]
	}
	return nil
}
