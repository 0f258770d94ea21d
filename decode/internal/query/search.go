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
	ledger      *Ledger
}

// Search yields the matches in a component that has a content index, by document,
// until yield returns false.
func (q *Query) Search(ctx context.Context, c *component.Opened, ledger *Ledger, yield func(doc uint32, m *document.Match) bool) error {
	s := &search{Query: q, Opened: c, ledger: ledger, withContext: c.Want.Has(document.WithContext)}
	f := c.Content
	spelled := s.spell(folding{sensitive: f.DiacriticSensitive(), upper: f.Format == index.Older})
	everyDocument := newMatcher(q, nil).always != nil
	l := newLookup(q, spelled, s.Select.Pids, s.withContext)
	l.ledger = ledger
	if err := s.lookUp(ctx, l, everyDocument); err != nil {
		return err
	}
	m := newMatcher(q, s.announce(l, everyDocument))
	ledger.noteHidden(m)
	refusal := m.refuse(ledger, l.refused, l.docs)
	if refusal != nil && len(m.refused) == len(m.lines) {
		return refusal
	}
	narrow := narrowing{m.Query, l.docs, nil}
	among := narrow.all()
	// Only all words of a document show which of its positions are empty.
	narrow.unindexed = l.unindexed(q)
	if narrow.unindexed != nil && s.mayCrossGaps(narrow) {
		among, m.unindexed, m.lostWords, s.withContext = narrow.all(), narrow.unindexed, l.sawDamage, true
	}
	if l.anyUndecoded && !l.anyDecoded && slices.Contains(l.undecoded, true) {
		return component.ErrUndecoded
	}
	g := &gathering{
		spellings:     spelled,
		index:         f.Decoder.Index.(*index.File),
		size:          f.Source.Size,
		pids:          s.Select.Pids,
		among:         among,
		compare:       s.Small,
		withContext:   s.withContext,
		everyDocument: everyDocument,
		listed:        l.listsAll,
	}
	var err error
	if g.among.any || len(g.among.docs) > 0 {
		err = s.gather(ctx, g, m, yield)
	}
	return cmp.Or(err, refusal, f.Changed())
}

// mayCrossGaps reports whether some document has the other words of a phrase with an unindexed one.
func (s *search) mayCrossGaps(narrow narrowing) bool {
	for n, f := range s.phrases {
		crosses := slices.ContainsFunc(f.steps, func(step step) bool {
			_, isUnindexed := slices.BinarySearch(narrow.unindexed, step.term)
			return isUnindexed && step.mayBeUnindexed
		})
		if !crosses {
			continue
		}
		if c := narrow.ofPhrase(n); c.any || len(c.docs) > 0 {
			return true
		}
	}
	return false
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
		l.found = l.reaches()
	} else if err = l.findPatterns(ctx, f.Decoder.Index.(*index.File)); err == nil {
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
		s.TellOfWords(lost, cause+" may hide or alter occurrences of "+list+s.consequence(l.damaged))
	}
	if list := s.name(l.undecoded); list != "" {
		s.TellOfWords(document.NotSearched, "the index holds "+list+" in postings that are not decoded"+s.consequence(l.undecoded))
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
	for _, l := range q.lines {
		l.root.leaves(func(n *node) {
			hidesMatches = hidesMatches || m.hidden[n.phrase] && !n.negated
			defeatsNot = defeatsNot || m.hidden[n.phrase] && n.negated
		})
	}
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
		s.Candidates = g.among.docs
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
