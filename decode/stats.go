package decode

import (
	"context"
	"fmt"
	"iter"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/source"
	"cifoscope/decode/internal/stats"
	"cifoscope/internal/evidence"
)

// Stats is what one catalog, one lone index, or some FIXML holds, and what takes the space: its
// Components, Properties, Largest and Commonest terms, Longest documents and Bits; or its
// Collections and Contexts. Its fields are described in package internal/stats.
type Stats = stats.Stats

// ReadStats yields the figures of each source in and below a path. It tells notice of damage,
// of what it cannot read and of what it leaves out. An error says that there is no source.
func ReadStats(ctx context.Context, path string, open Options, notice func(Notice)) iter.Seq2[Stats, error] {
	return func(yield func(Stats, error) bool) {
		ctx := evidence.Protect(ctx, path)
		r := Request{Open: open, Notice: orIgnore(notice)}.internal()
		none := true
		for _, found := range source.Find(ctx, []string{path}, r) {
			s, err := stats.Of(ctx, found, r)
			if ctx.Err() != nil {
				yield(Stats{}, ctx.Err())
				return
			}
			isEmpty := document.IsNothingToRead(err) && s.Properties == nil
			if isExpected := isEmpty && found.Guessed; err != nil && !isExpected {
				r.Notice(document.Failure(found.Path, err))
			}
			none = none && isEmpty
			if !isEmpty && !yield(s, nil) {
				return
			}
		}
		if none {
			yield(Stats{}, fmt.Errorf("%s: no content index or FIXML was found in what was searched", path))
		}
	}
}

// Stats returns the figures of this folder's indexes. With an error they are of what could be read.
func (c *Catalog) Stats(ctx context.Context) (Stats, error) {
	found := source.Found{Source: c.source(), Path: c.Path, Kind: document.FromIndex}
	return stats.Of(evidence.Protect(ctx, c.Path), found, Request{Open: c.options, Notice: orIgnore(nil)}.internal())
}
