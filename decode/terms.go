package decode

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
)

// ErrNoIndex says that a file has no terms.
var ErrNoIndex = errors.New("not a content or scope index")

// A TermFilter selects records. The zero value selects all.
type TermFilter struct {
	// Prefix keeps the tokens and scope values that start with it, either
	// normalized as the catalog does it or as typed.
	Prefix string
	Pids   []uint32
	Doc    uint32 // keeps the records that hold this document
	Whole  bool   // Prefix is all of the token; its records are not held against the documents' lengths
	// After is a KeyHex. The records before it may be passed over, through the directory.
	After string
}

// A Term is one record of an index.
type Term struct {
	KeyHex string // the key string; ?? is a byte that damage has made unknown
	// Kind is "content", "bof", "eof", "max", "scope", "compound-scope",
	// "anchor-scope" or "other".
	Kind string
	// Text is the token, or the scope's value. An unknown character is U+FFFD;
	// one that has lost only its high byte reads like [a?].
	Text string
	Name string // the key string as people read it, whatever its kind
	Pid  uint32
	// Span is the record's bits; its Start is the position in the BitStream.
	Span      annotate.Span
	DocCount  uint32
	Partial   bool // the key or the postings are in doubt
	Recovered bool // it is the first record after a lost stretch
	// Postings may be used only until the next Term is asked for. It is nil, and
	// DocCount zero, where no grammar fits and the postings are not decoded.
	Postings iter.Seq[Posting]
}

// A Posting is one occurrence of a term, or one document of a record that has
// no positions. The postings of a document come together.
type Posting struct {
	Doc      uint32
	Position uint32 // counts from 1; zero if the record has none
	// Value is the document's length in a BOF or EOF record, its rank in a rank
	// record, and its number of occurrences in a record with positions.
	Value uint32
	Span  annotate.Span // the field that gives the position, or else the document
}

// HasTerms reports whether the file is an index.
func (f *File) HasTerms() bool { return f.file.Decoder.Index != nil }

// Terms yields the records of an index in key order, reading past any damage.
// With a prefix it goes through the directory, if there is one. An error ends it.
func (f *File) Terms(ctx context.Context, filter TermFilter) iter.Seq2[Term, error] {
	return func(yield func(Term, error) bool) {
		if !f.HasTerms() {
			yield(Term{}, fmt.Errorf("%s: %w", f.Path(), ErrNoIndex))
			return
		}
		for r, err := range f.file.Terms(ctx, file.TermFilter(filter)) {
			if err != nil {
				yield(Term{}, fmt.Errorf("%s: %w", f.Path(), err))
				return
			}
			if !yield(newTerm(r, f.file.Decoder.Index), nil) {
				return
			}
		}
	}
}

func newTerm(r *format.Record, index format.Index) Term {
	t := Term{KeyHex: r.Key.Hex(), Kind: r.Kind.String(), Text: r.Key.Text(), Name: r.Key.Name(), Pid: r.Key.Pid,
		Span: index.Place(r.Span), DocCount: r.DocCount, Partial: r.Partial, Recovered: r.Recovered}
	if postings := r.Postings; postings != nil {
		t.Postings = func(yield func(Posting) bool) {
			postings(func(p format.Posting) bool {
				p.Span = index.Place(p.Span)
				return yield(Posting(p))
			})
		}
	}
	return t
}
