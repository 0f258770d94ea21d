package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/internal/words"
)

// A search is the query at work on one component.
type search struct {
	*Query
	*component.Opened
	withContext bool
}

// Search yields the matches in a component that has a content index, by document,
// until yield returns false.
func (q *Query) Search(ctx context.Context, c *component.Opened, yield func(doc uint32, m *document.Match) bool) error {
	s := &search{Query: q, Opened: c, withContext: c.Want.Has(document.WithContext)}
	f := c.Content
	spelled := s.spell(folding{sensitive: f.DiacriticSensitive(), upper: f.Format == index.Older})
	_, everyDocument := newMatcher(q, nil).finish()
	l := newLookup(q, spelled, s.Select.Pids, s.withContext)
	if err := s.lookUp(ctx, l, everyDocument); err != nil {
		return err
	}
	hidden := s.announce(l, everyDocument)
	if l.anyUndecoded && !l.anyDecoded && slices.Contains(l.undecoded, true) {
		return component.ErrUndecoded
	}
	g := &gathering{
		spellings:     spelled,
		index:         f.Decoder.Index.(*index.File),
		size:          f.Source.Size,
		pids:          s.Select.Pids,
		among:         s.candidates(s.root, l.docs),
		compare:       s.Small,
		withContext:   s.withContext,
		everyDocument: everyDocument,
		listed:        l.listsAll,
	}
	var err error
	if g.among.any || len(g.among.docs) > 0 {
		err = s.gather(ctx, g, newMatcher(q, hidden), yield)
	}
	return cmp.Or(err, f.Changed())
}

// lookUp reads a small index whole, and checks it. Of another it reads the terms' keys.
func (s *search) lookUp(ctx context.Context, l *lookup, everyDocument bool) error {
	f := s.Content
	ctx = annotate.WithProgress(ctx, func(done, _ int64) { s.Meter.Report(done / 4) })
	walk := f.Decoder.Index.(*index.File).Walk(ctx, s.Small)
	var err error
	if s.Small {
		err = walk.Read(l.visit)
		l.finish(true)
	} else {
		err = l.read(walk, everyDocument)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	if !s.Small {
		return nil
	}
	result := f.Check(ctx, file.CheckOptions{})
	if result.Err == nil {
		s.Report(result)
	}
	return result.Err
}

// announce says what limits the answer from an index. It returns, by term, whether
// occurrences may be hidden.
func (s *search) announce(l *lookup, everyDocument bool) (hidden []bool) {
	if s.Doubtful {
		s.TellOfIndex(document.NotSearched, "its container cannot vouch for all of its bytes, so matches may be missing or wrong")
	}
	s.TellInferences(s.Content.Parameters())
	if list := s.name(l.otherAccents); list != "" {
		s.TellOfIndex(document.LeftOut, "the catalog tells accents apart, and also holds "+list+" with other accents")
	}
	lost, cause := document.Lost, "damage"
	if s.Component.Unfinished {
		cause = "what the index lacks"
	}
	if s.Component.Unfinished || s.Content.Ignored() != "" {
		lost = document.NotSearched
	}
	if list := s.name(l.damaged); list != "" {
		s.TellOfIndex(lost, cause+" may hide or alter occurrences of "+list+s.consequence(l.damaged))
	}
	if list := s.name(l.undecoded); list != "" {
		s.TellOfIndex(document.NotSearched, "the index holds "+list+" in postings that are not decoded"+s.consequence(l.undecoded))
	}
	if everyDocument && !l.listsAll && (l.sawDamage || l.anyUndecoded) {
		if !l.sawDamage {
			lost = document.NotSearched
		}
		s.TellOfIndex(lost, "no readable record lists all documents, so NOT may miss those of which no word can be read")
	}
	for term := range s.terms {
		hidden = append(hidden, l.damaged[term] || l.undecoded[term])
	}
	return hidden
}

// name lists some terms.
func (q *Query) name(marked []bool) string {
	var list []string
	for i, t := range q.terms {
		if marked[i] {
			list = append(list, `"`+t.String()+`"`)
		}
	}
	return words.List(list, "and")
}

// consequence says what it does to the answer that some terms are hidden.
func (q *Query) consequence(hidden []bool) (text string) {
	m := newMatcher(q, hidden)
	var hidesMatches, defeatsNot bool
	var visit func(n *node)
	visit = func(n *node) {
		if n.operator == leaf && m.hidden[n.phrase] {
			hidesMatches = hidesMatches || !n.negated
			defeatsNot = defeatsNot || n.negated
		}
		for _, child := range n.children {
			visit(child)
		}
	}
	visit(q.root)
	if hidesMatches {
		text = "; documents that match may be missing"
	}
	if defeatsNot {
		text += "; NOT may let documents through that it should not"
	}
	return text
}

// gather yields the matches of the component.
func (s *search) gather(ctx context.Context, g *gathering, matcher *matcher, yield func(uint32, *document.Match) bool) error {
	if !s.Small && !g.among.any {
		if err := s.ExpectOnly(ctx, g.among.docs); err != nil {
			return err
		}
	}
	var (
		doc            uint32
		match          document.Match
		begun, stopped bool
	)
	finish := func() {
		var matches bool
		if match, matches = matcher.finish(); matches && begun {
			match.InDoubt = match.InDoubt || s.Doubtful
			stopped = !yield(doc, &match)
		}
	}
	progress := func(share float64) { s.Meter.Report(int64((1 + 3*share) / 4 * float64(g.size))) }
	err := g.run(ctx, progress, func(next uint32, p *passage) bool {
		if next != doc {
			finish()
		}
		doc, begun = next, true
		matcher.read(p)
		return !stopped
	})
	if err == nil && !stopped {
		finish()
	}
	return err
}
