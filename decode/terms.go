package decode

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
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
func (f *File) HasTerms() bool { return f.decoder.Index != nil }

// Terms yields the records of an index in key order, reading past any damage.
// With a prefix it goes through the directory, if there is one. An error ends it.
func (f *File) Terms(ctx context.Context, filter TermFilter) iter.Seq2[Term, error] {
	return func(yield func(Term, error) bool) {
		if !f.HasTerms() {
			yield(Term{}, fmt.Errorf("%s: %w", f.path, ErrNoIndex))
			return
		}
		for r, err := range f.recordsWithPrefix(ctx, filter.Prefix) {
			if err != nil {
				yield(Term{}, fmt.Errorf("%s: %w", f.path, err))
				return
			}
			if filter.keeps(r) && !yield(newTerm(r), nil) {
				return
			}
		}
	}
}

func (t TermFilter) keeps(r *format.Record) bool {
	if len(t.Pids) > 0 && !slices.Contains(t.Pids, r.Key.Pid) {
		return false
	}
	if t.Doc != 0 && r.Postings != nil {
		for p := range r.Postings {
			if p.Doc >= t.Doc {
				return p.Doc == t.Doc
			}
		}
	}
	return t.Doc == 0
}

func newTerm(r *format.Record) Term {
	t := Term{KeyHex: r.Key.Hex(), Kind: r.Kind.String(), Text: r.Key.Text(), Name: r.Key.Name(), Pid: r.Key.Pid,
		Span: r.Span, DocCount: r.DocCount, Partial: r.Partial, Recovered: r.Recovered}
	if postings := r.Postings; postings != nil {
		t.Postings = func(yield func(Posting) bool) {
			postings(func(p format.Posting) bool { return yield(Posting(p)) })
		}
	}
	return t
}

// recordsWithPrefix yields the records whose text starts with a prefix. In a
// content index they lie together, so it reads only those stretches.
func (f *File) recordsWithPrefix(ctx context.Context, prefix string) iter.Seq2[*format.Record, error] {
	if prefix == "" {
		return f.decoder.Index.Records(ctx, nil)
	}
	tokens := f.spellings(prefix)
	return func(yield func(*format.Record, error) bool) {
		if f.format != index.Content && f.format != index.Older {
			f.stretch(ctx, nil, tokens, yield)
			return
		}
		for _, token := range tokens {
			if !f.stretch(ctx, append([]byte{0}, token...), [][]byte{token}, yield) {
				return
			}
		}
	}
}

// stretch yields the records that match a token: all of them, or those of the
// keys that start with from.
func (f *File) stretch(ctx context.Context, from []byte, tokens [][]byte, yield func(*format.Record, error) bool) bool {
	for r, err := range f.decoder.Index.Records(ctx, from) {
		switch {
		case err != nil:
			yield(nil, err)
			return false
		case slices.ContainsFunc(tokens, func(token []byte) bool { return mayStartWith(&r.Key, token) }):
			if !yield(r, nil) {
				return false
			}
		case from != nil && !r.Partial && bytes.Compare(r.Key.Bytes(), from) > 0:
			return true
		}
	}
	return true
}

// mayStartWith matches a key's text against a token. Unknown bytes match any,
// as long as some byte is known to match.
func mayStartWith(key *keys.Key, token []byte) bool {
	value, at := key.Value()
	if len(value) < len(token) {
		return false
	}
	known := false
	for i, b := range token {
		if key.Known(at + i) {
			if known = true; value[i] != b {
				return false
			}
		}
	}
	return known
}

// spellings returns the tokens that typed text may stand for, in key order and
// none a prefix of another.
func (f *File) spellings(text string) [][]byte {
	tokens := [][]byte{keys.AsTyped(text), keys.Normalize(text, f.diacriticSensitive())}
	if f.format == index.Older {
		tokens = append(tokens, keys.AsTyped(string(bytes.ToUpper([]byte(text)))))
	}
	tokens = slices.DeleteFunc(tokens, func(token []byte) bool { return len(token) == 0 })
	slices.SortFunc(tokens, bytes.Compare)
	return slices.CompactFunc(tokens, func(a, b []byte) bool { return bytes.HasPrefix(a, b) || bytes.HasPrefix(b, a) })
}

func (f *File) diacriticSensitive() bool {
	settings, err := f.input.Folder.Open("SETTINGS.DIA")
	return err == nil && bytes.Equal(settings.Head(0, 4), []byte{3, 0, 0, 0})
}
