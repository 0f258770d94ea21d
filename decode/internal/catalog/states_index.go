package catalog

import (
	"context"
	"iter"
	"slices"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/format"
)

// mostListed bounds the ids that are held for all components together.
const mostListed = 32 << 20

// eofKey starts the records that end a content index, and give its documents' lengths.
var eofKey = []byte{0x7E, 0xFF}

func isListOfAll(r *format.Record) bool { return r.Kind == keys.EOF && r.Key.Pid == keys.PidEOFile }
func isListOfOne(r *format.Record) bool { return r.Kind == keys.EOF && keys.IsProperty(r.Key.Pid) }

// RecordsOf yields the records of an index from about a key on, as far as it can
// be read. What is wrong with it is for its own check to tell.
func (c *Catalog) RecordsOf(ctx context.Context, name string, kind *format.Format, from []byte) iter.Seq[*format.Record] {
	return func(yield func(*format.Record) bool) {
		in, err := c.Folder.Open(name)
		if err != nil || detect.Once(in).Format != kind && kind == index.Content {
			return
		}
		d, err := kind.Open(ctx, in)
		if err != nil {
			return
		}
		for r, err := range d.Index.Records(ctx, from) {
			if err != nil || !yield(r) {
				return
			}
		}
	}
}

// documentsOf returns the sorted ids in some EOF records of a component's index,
// and whether those records are all there. An index with no record lists nothing.
func (s *States) documentsOf(ctx context.Context, m *Component, wanted func(*format.Record) bool) (ids []uint32, whole bool) {
	records, found := 0, false
	for r := range s.RecordsOf(ctx, s.Index(m), index.Content, eofKey) {
		records++
		switch {
		case r.Kind == keys.Max:
			return ids, found || records == 1 && r.Span.Start == 0
		case found && r.Recovered, wanted(r) && (r.Partial || r.Postings == nil):
			return nil, false
		case wanted(r):
			for p := range r.Postings {
				if ids = append(ids, p.Doc); s.kept+len(ids) > mostListed {
					return nil, false
				}
			}
			if found {
				slices.Sort(ids)
				ids = slices.Compact(ids)
			}
			found = true
			if isListOfAll(r) {
				return ids, true
			}
		}
	}
	return nil, false
}

// withoutRecords returns those of some sorted ids that have neither an EOF entry
// nor a scope key in a component. Every item has both (MS-CIFO 2.1.1, 2.18.1).
func (s *States) withoutRecords(ctx context.Context, m *Component, ids []uint32) []uint32 {
	seen, left := make([]bool, len(ids)), len(ids)
	for _, records := range []iter.Seq[*format.Record]{
		s.RecordsOf(ctx, m.Name()+".bsi", index.Scope, nil),
		s.RecordsOf(ctx, s.Index(m), index.Content, eofKey),
	} {
		for r := range records {
			if left == 0 {
				return nil
			}
			if r.Partial || r.Postings == nil || r.Kind == keys.Content && !keys.IsProperty(r.Key.Pid) {
				continue
			}
			for p := range r.Postings {
				if i, found := slices.BinarySearch(ids, p.Doc); found && !seen[i] {
					seen[i], left = true, left-1
				}
			}
		}
	}
	kept := ids[:0]
	for i, id := range ids {
		if !seen[i] {
			kept = append(kept, id)
		}
	}
	return kept
}
