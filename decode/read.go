package decode

import (
	"context"
	"iter"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/source"
	"cifoscope/internal/evidence"
)

// A Request says which documents to read, and how much of each. The zero value lists
// all documents with their facts.
type Request struct {
	Open   Options
	Select Selection
	Query  *Query // if set, only the documents that match it

	// Shallow reads each path for itself, and not the folders below it. That is how
	// to read the Source of a document again.
	Shallow bool

	// Want is read in any case. WantIfSmall is read too where that is quick: from FIXML,
	// and from a catalog with up to 16 MiB of content indexes. A Doc says what it Has.
	Want, WantIfSmall Parts

	// Names, if set, returns the name of a document of a catalog, or "".
	Names func(id uint32) string
	// Dates, if set with it, returns the dates that the same table has.
	Dates func(id uint32) []Moment
	// NamesFor is the paths that the user has named, if they are not those that are read. A
	// deleted or carved index gets names only if it is one of them.
	NamesFor []string
	// Catalogs, if set, is told before the first document which catalogs and lone
	// indexes are going to be tried.
	Catalogs func(paths []string)
	// Outcomes, if set, is told after the last document what is known of each line of the query.
	Outcomes func([]Outcome)
	// Notice, if set, is told what holds for more than one document.
	Notice func(Notice)
}

// Read yields the documents in and below some paths, deleted ones too: first those of
// catalogs and lone indexes, by component and id, and then those of FIXML. A listing
// of a path that is itself a catalog leaves out the FIXML below it; a search does not.
//
// It reads past damage and past what cannot be read, and tells Notice of both. An error
// comes last: the context's, and those of the first notices of the kind Unreadable. It is
// ErrNoDocuments or ErrNothingToSearch if no path has anything to read.
//
// Memory is bounded. More than a few million words are sorted through a temporary file of
// two to three times the index's size, which never lies among the evidence.
func Read(ctx context.Context, paths []string, r Request) iter.Seq2[Doc, error] {
	return byValue(source.Read(evidence.Protect(ctx, paths...), paths, r.internal()))
}

// Read is the function of that name for this folder's indexes alone. It shares what a
// check has read while its Report is in use.
func (c *Catalog) Read(ctx context.Context, r Request) iter.Seq2[Doc, error] {
	r.Open = c.options
	found := source.Found{Source: c.source(), Path: c.Path, Kind: document.FromIndex, Deleted: c.Deleted}
	return byValue(source.ReadFound(evidence.Protect(ctx, c.Path), []source.Found{found}, r.internal()))
}

func (c *Catalog) source() source.Source { return &source.Catalog{Path: c.Path, Folder: c.folder} }

func (r Request) internal() source.Request {
	in := source.Request{Shallow: r.Shallow, Catalogs: r.Catalogs, Outcomes: r.Outcomes}
	in.Names = source.Names{Of: r.Names, Dates: r.Dates, For: r.NamesFor}
	in.Options = file.Options(r.Open)
	in.Select = r.Select
	in.Want = r.Want
	in.WantIfSmall = r.WantIfSmall
	in.Notice = r.Notice
	if r.Query != nil {
		in.Query = r.Query.query
	}
	return in
}

func byValue(docs iter.Seq2[*Doc, error]) iter.Seq2[Doc, error] {
	return func(yield func(Doc, error) bool) {
		for d, err := range docs {
			if err != nil {
				d = new(Doc)
			}
			if !yield(*d, err) {
				return
			}
		}
	}
}
