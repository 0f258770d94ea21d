package catalog

import (
	"context"
	"slices"

	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/detect"
)

// mostOutdated bounds the ids that findOutdated keeps for a whole catalog.
const mostOutdated = 4 << 20

func (c *componentSet) newerThan(other *componentSet) bool {
	return c.set != nil && other.set != nil && c.set.Bdate.Value > other.set.Bdate.Value
}

// findOutdated lists the outdated documents of a component whose set does not name
// them: a bitmap has a zero for those and for absent ones alike. It takes them from
// the record in which the index lists all documents. For those that it does not
// find, an older copy counts as deleted, not as replaced: either way, no fresh
// copy is left.
func (s *States) findOutdated(ctx context.Context, c *componentSet) {
	// An index that cannot be read is reported when its own turn comes.
	in, err := s.Folder.Open(s.Index(c.Component))
	if err != nil || detect.Once(in).Format != index.Content {
		return
	}
	d, err := index.Content.Open(ctx, in)
	if err != nil {
		return
	}
	for r, err := range d.Index.Records(ctx, []byte{0x7E, 0xFF}) {
		if err != nil {
			return
		}
		if r.Kind != keys.EOF || r.Key.Pid != keys.PidEOFile || r.Postings == nil {
			continue
		}
		for p := range r.Postings {
			if r.Partial || len(c.outdated) >= mostOutdated/len(s.all) {
				return
			}
			if c.set.State(p.Doc) == docset.NotFresh {
				c.outdated = append(c.outdated, p.Doc)
			}
		}
		return
	}
}

// mark returns what is known of the component's copy of a document.
func (c *componentSet) mark(doc uint32) docset.State {
	if _, found := slices.BinarySearch(c.outdated, doc); found {
		return docset.Outdated
	}
	return c.set.State(doc)
}
