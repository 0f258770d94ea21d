package decode

import (
	"context"
	"iter"

	"cifoscope/decode/internal/fast/fixml"
	"cifoscope/decode/internal/fast/store"
	"cifoscope/internal/evidence"
)

// A FIXMLDocument is one item of FAST Search.
type FIXMLDocument struct {
	File           string
	Offset         int64  // of its start tag, in the inflated bytes
	ID, Collection string // empty if it has none
	// HasAccessList tells an empty list from none. An item that is open to all
	// allows the ID "all". OtherAccess has the entries of other user stores than
	// Windows, of which it is not known whether they allow or deny.
	HasAccessList bool
	Allow, Deny   []Principal
	OtherAccess   []string
	// Contexts has those that hold text, but for the id, the collection and the access list.
	Contexts []FIXMLContext
	// Partial says that some of this may be missing or wrong: the file is damaged
	// here, or the text passes 32 MiB.
	Partial bool
}

// A FIXMLContext is the text of one context: the item's words without their stems,
// one space apart, with ǂ between phrases.
type FIXMLContext struct{ Catalog, Name, Text string }

// A Principal is a user or group in an access list.
type Principal struct {
	ID   string // its SID, or else the entry as it is stored
	Name string // of a well-known SID
}

// FIXMLOptions say how to read FIXML.
type FIXMLOptions struct {
	NoText bool // leaves Contexts out, which is faster
	// Checked, if set, is told of each FIXML file after its documents, with the damage
	// to its gzip stream and its XML. Check applies the rules of FIXML too.
	Checked func(Result)
}

// FIXMLDocuments yields the documents of a FIXML file, plain or gzipped, or of all
// those in and below a folder. There it opens the files whose names hold xml or .gz,
// or start with Elem_, one at a time. It reads past damage, and passes over files of
// other formats. An error says that something could not be read; the rest still follows.
func FIXMLDocuments(ctx context.Context, path string, open Options, o FIXMLOptions) iter.Seq2[FIXMLDocument, error] {
	return func(yield func(FIXMLDocument, error) bool) {
		if open.Format != "" && open.Format != fixml.Format.ID {
			return
		}
		store.Reader{
			WithText: !o.NoText, Forced: open.Format != "",
			Document: func(path string, d *fixml.Document) bool { return yield(newFIXMLDocument(path, d), nil) },
			Failed:   func(err error) bool { return yield(FIXMLDocument{}, err) },
			Checked:  passChecks(ctx, o.Checked),
		}.Read(evidence.Protect(ctx, path), path)
	}
}

func newFIXMLDocument(path string, d *fixml.Document) FIXMLDocument {
	principal := func(p fixml.Principal) Principal { return Principal(p) }
	return FIXMLDocument{File: path, Offset: d.Offset, ID: d.ID, Collection: d.Collection, Partial: d.Partial,
		HasAccessList: d.HasAccessList, Allow: each(d.Allow, principal), Deny: each(d.Deny, principal), OtherAccess: d.OtherAccess,
		Contexts: each(d.Contexts, func(c fixml.Context) FIXMLContext { return FIXMLContext(c) })}
}
