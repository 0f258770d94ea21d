package rebuild

import (
	"context"
	"slices"

	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
)

// mostOutdated bounds the ids that FindOutdated keeps for a whole catalog.
const mostOutdated = 4 << 20

// Reticent returns the components that are newer than a chosen one, and whose
// sets do not name their outdated documents: a bitmap has a zero for those and
// for absent ones alike.
func Reticent(all, chosen []*Component) (list []*Component) {
	for _, c := range all {
		if c.Standing == Live && c.File != "" && c.HasOutdated() && c.set.Scheme.Value != docset.List && slices.ContainsFunc(chosen, c.newerThan) {
			list = append(list, c)
		}
	}
	return list
}

func (c *Component) newerThan(other *Component) bool {
	return c.set != nil && other.set != nil && c.set.Bdate.Value > other.set.Bdate.Value
}

// FindOutdated takes the outdated documents of a reticent component, one of so
// many, from the record in which its index lists all documents. For those that
// it does not find, an older copy counts as deleted, not as replaced: either
// way, no fresh copy is left.
func (c *Component) FindOutdated(ctx context.Context, index format.Index, components int) {
	for r, err := range index.Records(ctx, []byte{0x7E, 0xFF}) {
		if err != nil {
			return
		}
		if r.Kind != keys.EOF || r.Key.Pid != keys.PidEOFile || r.Postings == nil {
			continue
		}
		for p := range r.Postings {
			if r.Partial || len(c.outdated) >= mostOutdated/components {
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
func (c *Component) mark(doc uint32) docset.State {
	if _, found := slices.BinarySearch(c.outdated, doc); found {
		return docset.Outdated
	}
	return c.set.State(doc)
}
