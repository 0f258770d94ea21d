package decode

import (
	"context"
	"slices"

	"cifoscope/annotate"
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
)

// formats is the one table of formats. Where two fit a file equally well, the
// one that is asked first is taken.
var formats = []*format.Format{
	// Indexes and their directories.
	index.ClickDistance, index.Content, index.Scope, directory.Format,

	// Extensions and document sets.
	extension.Format, docset.Format, docset.BitmapFormat, index.Older,

	// Recoverable storage, and the small files of a catalog.
	storage.HeaderFormat, storage.TableFormat, storage.AVDLFormat, storage.MergeLogFormat, storage.SparseFormat, storage.DataFormat,
	storage.FreshLogFormat, // after DataFormat, which its name alone stands for: Indexing Service has other records in it
	lexicon.Format, diacritics.Format,

	// FAST Search.
	fixml.Format,
	authorization.Upload,
	authorization.Aliaser,
	userstore.Format,

	// Anything else.
	unknown,
}

var unknown = &format.Format{
	ID: "unknown", Title: "unknown format", MayBeEmpty: true,
	About: "A file that is none of the others. It is shown as plain hex, and nothing in it is checked.",
	Named: func(string) bool { return false },
	Sniff: func(*format.Input) format.Match { return format.Match{} },
	Open: func(context.Context, *format.Input) (*format.Decoder, error) {
		return &format.Decoder{Decode: func(*cursor.Cursor) {}}, nil
	},
}

func formatByID(id string) *format.Format {
	if i := slices.IndexFunc(formats, func(f *format.Format) bool { return f.ID == id }); i >= 0 {
		return formats[i]
	}
	return nil
}

// A Format describes one kind of file.
type Format struct {
	ID      string // stable, such as "content-index"
	Title   string // such as "content index"
	Section string
	Names   string // the usual file names
	About   string
	// Structures lists what such a file is made of. Formats share structures.
	Structures []Structure
}

// A Structure is a group of the declarations that the decoders themselves use.
// They must not be changed.
type Structure struct {
	Title  string
	Fields []*annotate.Field
	Rules  []*annotate.Rule
}

// Formats describes every format.
func Formats() []Format {
	list := make([]Format, len(formats))
	for i, f := range formats {
		list[i] = describe(f)
	}
	return list
}

// GeneralStructures describes what belongs to no one format: the fields and
// rules of any file, and the rules between the files of a catalog.
func GeneralStructures() []Structure {
	return structures(append([]*cursor.Declarations{cursor.Common, detection}, catalogDeclarations...))
}

func describe(f *format.Format) Format {
	return Format{ID: f.ID, Title: f.Title, Section: f.Section, Names: f.Names, About: f.About, Structures: structures(f.Declares)}
}

func structures(declarations []*cursor.Declarations) []Structure {
	list := make([]Structure, len(declarations))
	for i, d := range declarations {
		list[i] = Structure(*d)
	}
	return list
}
