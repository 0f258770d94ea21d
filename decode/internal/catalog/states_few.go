package catalog

import (
	"context"
	"slices"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/format"
)

// OfFew is Of for a caller that asks only about some documents, in ascending order.
// Holding the master's set against all documents of its index takes longer than a
// search. So a sound set is held against their number and against those documents,
// and against all only if that shows a difference.
func (s *States) OfFew(ctx context.Context, m *Component, older bool, docs []uint32) (*ComponentStates, error) {
	if older || s.sets != nil && s.few == nil {
		return s.Of(ctx, m, older)
	}
	opened := s.sets != nil
	s.few = (&few{m, docs})
	if !opened {
		if err := s.openSets(ctx); err != nil {
			return nil, err
		}
	}
	if master := s.sets[s.Master()]; master != nil && master.sampled {
		// Only to a later copy does it make no difference whether the master has an outdated one.
		notLater := func(other *Component) bool {
			c := s.sets[other]
			return c != master && slices.Contains(s.chosen, other) && c.after(master) != later
		}
		if slices.ContainsFunc(s.all, notLater) || opened && m.Master && !s.sample(ctx, master) {
			return s.Of(ctx, m, false)
		}
	}
	return newComponentStates(m, s.newSetRules(s.sets[m]), len(docs)), ctx.Err()
}

// few is the documents of a component that are asked about.
type few struct {
	of   *Component
	docs []uint32
}

// sample reports whether the master's set is sound, counts as many documents as its
// index lists, and agrees with that list on those that are asked about.
func (s *States) sample(ctx context.Context, c *componentSet) (agrees bool) {
	if doubt, err := c.set.Doubt(ctx); err != nil || doubt != "" || c.set.Recovered || c.set.Caveat(ctx) != "" {
		return false
	}
	in, err := s.Folder.Open(s.Index(c.Component))
	if err != nil || detect.Once(in).Format != index.Content {
		return false
	}
	d, err := index.Content.Open(ctx, in)
	if err != nil {
		return false
	}
	var docs, held []uint32
	if s.few.of == c.Component {
		docs = s.few.docs
	}
	walk := d.Index.(*index.File).Walk(ctx, false)
	walk.Seek(keys.PastEOF)
	err = walk.Read(func(r *format.Record) bool {
		agrees = isListOfAll(r) && !r.Partial && r.Postings != nil && r.DocCount == c.set.Count.Value
		if agrees {
			r.Among(docs, func(p format.Posting) bool {
				held = append(held, p.Doc)
				return true
			})
		}
		return !isListOfAll(r)
	})
	isLacking := func(doc uint32) bool { return c.lacks(doc, c.set.State(doc)) }
	if err != nil || !agrees || len(held) != len(docs) || slices.ContainsFunc(docs, isLacking) {
		return false
	}
	c.held, c.listed, c.sampled = held, true, true
	return true
}
