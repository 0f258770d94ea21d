package decode

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"cifoscope/annotate"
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

	File string // the path of the file that has the Span

	// The rest is set only in a database of Windows Search. Its Kind is "content", "value", "length" or "phrase".
	Component   string
	Unconfirmed bool // it has letters whose weights no real database at hand shows
	// Standing says whether a later generation voids the term in a document, and whether the
	// property store is known to lack that document. It is good as long as Postings is.
	Standing func(doc uint32) (voided, notInStore bool)
}

// HasProperty reports whether its Pid is that of a property of the documents.
func (t *Term) HasProperty() bool { return t.Kind == "content" || t.Component != "" }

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

// HasTerms reports whether the file is an index, or a part of one.
func (f *File) HasTerms() bool { return f.file.HasTerms() }

// Pids names the properties that the file tells of.
func (f *File) Pids() *PidNames { return f.file.Decoder.Pids }

// PidNames gives the name Of a pid, as one product or one database has it. The nil PidNames are those of MS-CIFO.
type PidNames = format.PidNames

// Terms yields the records of an index in key order, reading past any damage.
// With a prefix it goes through the directory, if there is one. An error ends it.
func (f *File) Terms(ctx context.Context, filter TermFilter) iter.Seq2[Term, error] {
	return func(yield func(Term, error) bool) {
		if f.HasTerms() {
			yieldTerms(f.Path(), f.file.Terms(ctx, format.TermFilter(filter)), yield)
		} else {
			yield(Term{}, fmt.Errorf("%s: %w", f.Path(), ErrNoIndex))
		}
	}
}

func yieldTerms(path string, terms iter.Seq2[*format.Term, error], yield func(Term, error) bool) {
	for t, err := range terms {
		if err != nil {
			yield(Term{}, fmt.Errorf("%s: %w", path, err))
			return
		}
		if !yield(newTerm(t), nil) {
			return
		}
	}
}

func newTerm(t *format.Term) Term {
	public := Term{
		KeyHex: t.KeyHex, Kind: t.Kind, Text: t.Text, Name: t.Name, Pid: t.Pid, Span: t.Span, DocCount: t.DocCount, Partial: t.Partial,
		Recovered: t.Recovered, File: t.File, Component: t.Component, Unconfirmed: t.Unconfirmed, Standing: t.Standing,
	}
	if postings := t.Postings; postings != nil {
		public.Postings = func(yield func(Posting) bool) {
			postings(func(p format.Posting) bool { return yield(Posting(p)) })
		}
	}
	return public
}
