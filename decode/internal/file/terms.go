package file

import (
	"bytes"
	"context"
	"iter"
	"slices"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
)

// A TermFilter selects records. See decode.TermFilter.
type TermFilter struct {
	Prefix string
	Pids   []uint32
	Doc    uint32
}

// Terms yields the records of an index that a filter keeps. An error ends it.
func (f *File) Terms(ctx context.Context, filter TermFilter) iter.Seq2[*format.Record, error] {
	return func(yield func(*format.Record, error) bool) {
		for r, err := range f.recordsWithPrefix(ctx, filter.Prefix) {
			if (err != nil || filter.keeps(r)) && !yield(r, err) {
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

// recordsWithPrefix yields the records whose text starts with a prefix. In a
// content index they lie together, so it reads only those stretches.
func (f *File) recordsWithPrefix(ctx context.Context, prefix string) iter.Seq2[*format.Record, error] {
	if prefix == "" {
		return f.Decoder.Index.ComparedRecords(ctx, nil)
	}
	tokens := f.spellings(prefix)
	return func(yield func(*format.Record, error) bool) {
		if f.Format != index.Content && f.Format != index.Older {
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
	for r, err := range f.Decoder.Index.ComparedRecords(ctx, from) {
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
			known = true
			if value[i] != b {
				return false
			}
		}
	}
	return known
}

// spellings returns the tokens that typed text may stand for, in key order and
// none a prefix of another.
func (f *File) spellings(text string) [][]byte {
	tokens := [][]byte{keys.AsTyped(text), keys.Normalize(text, f.DiacriticSensitive())}
	if f.Format == index.Older {
		tokens = append(tokens, keys.AsTyped(string(bytes.ToUpper([]byte(text)))))
	}
	tokens = slices.DeleteFunc(tokens, func(token []byte) bool { return len(token) == 0 })
	slices.SortFunc(tokens, bytes.Compare)
	return slices.CompactFunc(tokens, func(a, b []byte) bool { return bytes.HasPrefix(a, b) || bytes.HasPrefix(b, a) })
}

// DiacriticSensitive reports whether the catalog says that its keys keep diacritics.
func (f *File) DiacriticSensitive() bool {
	settings, err := f.Input.Folder.Open("SETTINGS.DIA")
	return err == nil && bytes.Equal(settings.Head(0, 4), []byte{3, 0, 0, 0})
}
