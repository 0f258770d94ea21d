package file

import (
	"bytes"
	"context"
	"encoding/hex"
	"iter"
	"slices"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
)

// HasTerms reports whether the file is an index, or a part of one.
func (f *File) HasTerms() bool { return f.Decoder.Index != nil || f.Decoder.Terms != nil }

// Terms yields the records of an index that a filter keeps. Each holds only until the next. An error ends it.
func (f *File) Terms(ctx context.Context, filter format.TermFilter) iter.Seq2[*format.Term, error] {
	if f.Decoder.Terms != nil {
		return f.Decoder.Terms(ctx, filter)
	}
	return func(yield func(*format.Term, error) bool) {
		var t format.Term
		for r, err := range f.recordsWithPrefix(ctx, filter) {
			if err != nil {
				yield(nil, err)
				return
			}
			if !keeps(filter, r) {
				continue
			}
			t = f.termOf(r)
			if !yield(&t, nil) {
				return
			}
		}
	}
}

func (f *File) termOf(r *format.Record) format.Term {
	index := f.Decoder.Index
	t := format.Term{KeyHex: r.Key.Hex(), Kind: r.Kind.String(), Text: r.Key.Text(), Name: r.Key.Name(), Pid: r.Key.Pid,
		Span: index.Place(r.Span), DocCount: r.DocCount, Partial: r.Partial, Recovered: r.Recovered, File: f.Path}
	if postings := r.Postings; postings != nil {
		t.Postings = func(yield func(format.Posting) bool) {
			postings(func(p format.Posting) bool {
				p.Span = index.Place(p.Span)
				return yield(p)
			})
		}
	}
	return t
}

func keeps(t format.TermFilter, r *format.Record) bool {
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
func (f *File) recordsWithPrefix(ctx context.Context, filter format.TermFilter) iter.Seq2[*format.Record, error] {
	after, _ := hex.DecodeString(filter.After) // up to any unknown byte
	if filter.Prefix == "" {
		return f.Decoder.Index.ComparedRecords(ctx, after)
	}
	tokens, records := f.spellings(filter.Prefix), f.Decoder.Index.ComparedRecords
	if filter.Whole { // one word does not wait for all lengths to be read
		records = f.Decoder.Index.Records
	}
	matching := func(tokens ...[]byte) func(*keys.Key) bool {
		return func(key *keys.Key) bool {
			return slices.ContainsFunc(tokens, func(token []byte) bool {
				return mayStartWith(key, token) && (!filter.Whole || endsAfter(key, token))
			})
		}
	}
	return func(yield func(*format.Record, error) bool) {
		if f.Format != index.Content && f.Format != index.Older {
			stretch(records(ctx, after), nil, matching(tokens...), yield)
			return
		}
		for _, token := range tokens {
			from := append([]byte{0}, token...)
			if !stretch(records(ctx, slices.MaxFunc([][]byte{from, after}, bytes.Compare)), from, matching(token), yield) {
				return
			}
		}
	}
}

// stretch yields the records that match a token: all of them, or those of the
// keys that start with from.
func stretch(
	records iter.Seq2[*format.Record, error], from []byte, matches func(*keys.Key) bool, yield func(*format.Record, error) bool,
) bool {
	for r, err := range records {
		switch {
		case err != nil:
			yield(nil, err)
			return false
		case matches(&r.Key):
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

// endsAfter reports whether a key's text is as long as a token. The weights of diacritics follow a zero character.
func endsAfter(key *keys.Key, token []byte) bool {
	value, _ := key.Value()
	return len(value) == len(token) || bytes.HasPrefix(value[len(token):], []byte{0, 0})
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
