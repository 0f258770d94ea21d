package decode

import (
	"context"
	"iter"

	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/facts"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// Facts are what a catalog knows of one copy of a document, beside its text. What is
// not known is zero. Strings are normalized, as tokens are.
type Facts struct {
	Component   string
	File        string // the path of the content index or, if that is lost, of the scope index
	DeletedFile bool   // as in a Document
	Doc         uint32
	State       DocumentState
	Reason      string // why the state is unknown

	// Folder is the longest site scope. If that is hashed, or damage may hide it,
	// Within is the longest that can be read: the document lies in or below it.
	Folder  Scope
	Within  string
	Scopes  []Scope // the other values in the basic scope index
	Dates   []Date
	Lengths []Length

	// Ranks and the language are kept for an id and not for a copy, so a replaced copy
	// has none. A value that equals its file's default is left out. Rank is the static
	// rank, or that of the catalog's only rank file.
	Rank         float32
	HasRank      bool
	OtherRanks   []Rank
	Language     uint32 // a Windows language code identifier
	LanguageName string

	// Partial says that damage may hide scopes, dates or lengths.
	Partial bool
}

// A Scope is a value of a property. One of more than 61 characters is cut to 64 and
// hashed. Value then has "…", characters 8 to 15, "…" and the last 8, and MD5 is set.
type Scope struct {
	Pid        uint32
	Value, MD5 string
}

// A Date is a value of a property, such as 2013-11-18T23. After damage it may lack
// the hour, the day or the month.
type Date struct {
	Pid uint32
	UTC string
}

// A Length counts the positions of a property.
type Length struct{ Pid, Tokens uint32 }

// A Rank is a value in the query-independent rank file of a property.
type Rank struct {
	Pid   uint32
	Value float32
}

// ListDocuments yields the facts of the documents of a catalog folder or of one content
// index, by component and id, those with no text too. An error comes last.
//
// It works in bounded memory, and reads no record of a token unless the index has no
// sound record of all its documents, as those of Index Server have not. So the filter's
// Checked is told of the scope indexes, document sets and sparse arrays, but as a rule
// not of the content indexes. A page reads the scope index of its component once.
func ListDocuments(ctx context.Context, path string, open Options, filter DocumentFilter) iter.Seq2[Facts, error] {
	return func(yield func(Facts, error) bool) {
		if folder, name, err := file.Locate(evidence.Protect(ctx, path), path); err != nil {
			yield(Facts{}, err)
		} else {
			listDocuments(ctx, folder, name, open, filter, yield)
		}
	}
}

// ListDocuments is the function of that name, but shares what a check has read while
// its Report is in use.
func (c *Catalog) ListDocuments(ctx context.Context, filter DocumentFilter) iter.Seq2[Facts, error] {
	return func(yield func(Facts, error) bool) { listDocuments(ctx, c.folder, "", c.options, filter, yield) }
}

func listDocuments(ctx context.Context, folder *format.Folder, name string, open Options, filter DocumentFilter, yield func(Facts, error) bool) {
	f := filter.internal(ctx)
	if filter.Checked == nil {
		f.Checked = nil
	}
	if err := facts.List(evidence.Protect(ctx, folder.Path), folder, name, file.Options(open), f, func(f *facts.Facts) bool { return yield(newFacts(f), nil) }); err != nil {
		yield(Facts{}, err)
	}
}

func newFacts(f *facts.Facts) Facts {
	public := Facts{Component: f.Component, File: f.File, DeletedFile: f.DeletedFile, Doc: f.Doc, State: DocumentState(f.State.String()), Reason: f.Reason,
		Folder: Scope(f.Folder), Within: f.Within.Value, Rank: f.Rank, HasRank: f.HasRank, Language: f.Language, Partial: f.Partial,
		Scopes:     each(f.Scopes, func(s facts.Scope) Scope { return Scope(s) }),
		Dates:      each(f.Dates, func(d facts.Date) Date { return Date(d) }),
		Lengths:    each(f.Lengths, func(l facts.Length) Length { return Length(l) }),
		OtherRanks: each(f.OtherRanks, func(r facts.Rank) Rank { return Rank(r) })}
	if f.Language != 0 {
		public.LanguageName = storage.LanguageName(f.Language)
	}
	return public
}
