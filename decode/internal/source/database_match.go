package source

import (
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/query"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/compose"
	"cifoscope/internal/words"
)

// match holds the query against a copy.
func (r *databaseRun) match(c windows.Copy) (_ document.Match, matches bool) {
	if r.search == nil {
		return document.Match{}, true
	}
	for p := r.tokens.take(c); p != nil; p = r.tokens.take(c) {
		r.search.read(p)
	}
	m, matches := r.search.Finish()
	for i := range m.Hits {
		h := &m.Hits[i]
		h.File, h.Span, h.Position = r.placeOf(r.generationAt(int(h.Span.Len)), uint64(h.Span.Start), h.Position)
		if strings.Contains(h.Match, "[…") { // it may go across lost words, and no line break
			h.Partial, m.InDoubt = true, true
		}
		if !r.request.Want.Has(document.WithContext) || h.Position == 0 {
			h.Text, h.Offset = "", 0
		}
	}
	return m, matches
}

// read passes a text on. Until the hits are known, the span of a token carries its field and its generation.
func (s *databaseSearch) read(p *piece) {
	s.Begin(&p.Text, s.needsAllWords)
	var runEnd int32
	for i := range p.tokens {
		t := &p.tokens[i]
		if step := t.Position - s.last; step > 0 {
			s.skipped, s.added = s.skipped-s.added, 0
			if s.needsAllWords && s.last > 0 && compose.IsAdjacent(step) {
				s.skipped += step - 1
			}
		}
		s.last = t.Position
		token := query.Token{Start: t.Start, End: t.End, Position: t.Position, Skipped: s.skipped, More: t.More}
		token.Doubtful, token.Terms = t.Tag&doubtfulToken != 0, s.ownTerms(p.tokens, i, t.More, s.sets[t.Tag>>tagShift])
		token.Span = annotate.Span{Start: int64(t.Field), Len: int64(p.generation.Rank)}
		if t.Shown && s.hasParts && t.Start >= runEnd {
			runEnd = s.addRun(p, i, token)
		}
		if t.Shown && t.Tag&partedToken != 0 {
			s.addParts(p.Text.Text, token)
		} else if t.Shown || len(token.Terms) > 0 {
			s.Add(&token)
		}
	}
	s.End()
	if !p.Continues {
		s.last, s.skipped, s.added = 0, 0, 0
	}
}

// addRun adds the word that some parts of a compound, from one on, read as where nothing stands between them. It returns its end.
func (s *databaseSearch) addRun(p *piece, first int, run query.Token) (end int32) {
	for i := first + 1; i < len(p.tokens) && p.tokens[i].Position <= run.Position+run.More+1; i++ {
		if t := &p.tokens[i]; t.Shown && t.Start == run.End {
			run.End, run.More = t.End, t.Position-run.Position
		}
	}
	if run.More > 0 {
		run.Terms = s.ownTerms(p.tokens, first, run.More, s.Match(nil, p.Text.Text[run.Start:run.End], false))
		s.Add(&run)
	}
	return run.End
}

// addParts adds a word that has punctuation, and its parts as if each had a position of its own.
func (s *databaseSearch) addParts(text string, whole query.Token) {
	word := text[whole.Start:whole.End]
	var parts []query.Token
	whole.Terms = slices.Clone(whole.Terms)
	for start, end := words.Next(word, 0); start < end; start, end = words.Next(word, end) {
		part := whole
		part.Start, part.End = whole.Start+int32(start), whole.Start+int32(end)
		part.Skipped -= uint32(len(parts))
		part.Terms = s.Match(nil, word[start:end], false)
		whole.Terms = slices.DeleteFunc(whole.Terms, func(term int) bool { return slices.Contains(part.Terms, term) })
		parts = append(parts, part)
	}
	s.added = uint32(max(len(parts), 1) - 1)
	whole.Spread = s.added
	s.Add(&whole)
	for i := range parts {
		s.Add(&parts[i])
	}
}

// ownTerms returns those of some terms that no part has of a compound which takes more positions
// after that of a token. Else a hit would count twice.
func (s *databaseSearch) ownTerms(tokens []compose.Token, i int, more uint32, terms []int) []int {
	if more == 0 || len(terms) == 0 {
		return terms
	}
	position := tokens[i].Position
	for i > 0 && tokens[i-1].Position == position {
		i--
	}
	terms = slices.Clone(terms)
	for ; i < len(tokens) && tokens[i].Position <= position+more; i++ {
		if tokens[i].Shown {
			ofPart := s.sets[tokens[i].Tag>>tagShift]
			terms = slices.DeleteFunc(terms, func(term int) bool { return slices.Contains(ofPart, term) })
		}
	}
	return terms
}
