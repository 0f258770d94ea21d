package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/query"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/decode/internal/windows/compose"
	"cifoscope/decode/internal/windows/weights"
	"cifoscope/internal/words"
)

// A databaseSearch is a query at work on a database. The nil one lets every document match.
type databaseSearch struct {
	*query.TokenSearch
	run     *databaseRun
	inStore *query.TextSearch

	ranges  []windows.Range // where the terms may lie
	termOf  []int           // for each of those
	planned query.Plan
	// needsAllWords says that the other words of a document are read too: only they tell a line break from a gap.
	needsAllWords bool

	sets    [][]int // of the terms that a token stands for; the first is empty
	numbers map[string]uint32
	text    []byte
	terms   []int

	last, skipped uint32 // in the property that is being read
}

// storedAs returns the keys that a word may have become, as text.
func storedAs(word string) (tokens []string) {
	for _, form := range []string{word, query.Fold(word)} {
		key, doubt := weights.Key(form)
		if !strings.ContainsFunc(form, words.IsPunctuation) { // a longer compound is found by its parts
			key = key[:min(len(key), 2*weights.MostInWord)]
		}
		token, _ := weights.Word(key)
		if doubt&weights.Unknown == 0 {
			tokens = append(tokens, token)
		}
	}
	return tokens
}

func (r *databaseRun) newSearch() *databaseSearch {
	q, ledger := r.request.Query, r.request.ledger
	s := &databaseSearch{TokenSearch: q.InTokens(ledger, storedAs), run: r, inStore: q.InTexts(ledger)}
	s.sets, s.numbers = [][]int{nil}, map[string]uint32{}
	for _, start := range s.Starts() {
		key, _ := weights.Key(start.Text)
		keys := windows.Starting(blob.Words, key)
		if start.IsWhole {
			keys.To = keys.From
		}
		s.ranges, s.termOf = append(s.ranges, keys), append(s.termOf, start.Term)
	}
	s.tellOfLetters()
	return s
}

// tellOfLetters tells of the words whose keys are not known, or not for sure.
func (s *databaseSearch) tellOfLetters() {
	var unknown, unconfirmed []int
	for term, word := range s.Words() {
		letters := strings.Join(strings.FieldsFunc(word, words.IsPunctuation), "")
		if storedAs(letters) == nil {
			unknown = append(unknown, term)
		} else if _, doubt := weights.Key(letters); doubt != 0 {
			unconfirmed = append(unconfirmed, term)
		}
	}
	if unknown != nil {
		s.tell(document.NotSearched, "", "the index cannot be searched for "+s.Name(unknown)+": the sort weights of some letters are not known", unknown)
	}
	if unconfirmed != nil {
		s.run.Tell(document.Doubt, "", "the keys of "+s.Name(unconfirmed)+" are unconfirmed: no real database at hand has such letters")
	}
}

func (s *databaseSearch) tell(kind document.NoticeKind, file, text string, hidden []int) {
	s.run.Notice(document.Notice{Source: s.run.Path, File: file, Kind: kind, Text: text + s.Hide(hidden), OfWords: true})
}

// lose takes in keys that cannot be read.
func (s *databaseSearch) lose(loss windows.Loss) {
	var hidden []int
	for i, keys := range s.ranges {
		if keys.Overlaps(loss.Range) {
			hidden = append(hidden, s.termOf[i])
		}
	}
	if hidden != nil {
		s.tell(loss.Kind(), loss.File, fmt.Sprintf("occurrences of %s may be hidden or wrong (%s)", s.Name(hidden), loss.Text), hidden)
	}
}

// match returns the terms that a token stands for. They hold only until the next.
func (s *databaseSearch) match(token []byte) []int {
	s.terms = s.Match(s.terms[:0], string(token), compose.IsDerived(token))
	return s.terms
}

// lookUp finds the query's words among those of a row.
func (s *databaseSearch) lookUp(g *generation, row *windows.Row) {
	isFirst := true
	for e := range row.Entries() {
		s.text, _ = weights.AppendWord(s.text[:0], e.Key)
		if !s.run.wantsPid(e.Pid) || len(s.match(s.text)) == 0 {
			continue
		}
		s.Found(s.terms, string(s.text), e.Docs)
		key := windows.KeyOf(blob.Words, e.Key)
		if isFirst {
			g.found, isFirst = append(g.found, windows.Range{From: key}), false
		}
		g.found[len(g.found)-1].To = key
	}
}

// numberOf returns the number of the set of terms that a token stands for.
func (s *databaseSearch) numberOf(token []byte) uint32 {
	if len(s.match(token)) == 0 {
		return 0
	}
	name := fmt.Sprint(s.terms)
	if s.numbers[name] == 0 {
		s.numbers[name], s.sets = uint32(len(s.sets)), append(s.sets, slices.Clone(s.terms))
	}
	return s.numbers[name]
}

func (s *databaseSearch) plan() {
	if s != nil {
		s.planned = s.Plan()
		s.needsAllWords = s.planned.NeedsNeighbours || s.run.request.Want.Has(document.WithContext)
	}
}

func (s *databaseSearch) mayMatch(id uint32) bool {
	return s == nil || s.planned.Any || has(s.planned.Docs, id)
}

func (s *databaseSearch) err() error {
	if s == nil {
		return nil
	}
	return cmp.Or(s.planned.Refusal, s.inStore.Err)
}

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
	}
	return m, matches
}

// read passes a text on. Until the hits are known, the span of a token carries its field and its generation.
func (s *databaseSearch) read(p *piece) {
	s.Begin(&p.Text, s.needsAllWords)
	for i := range p.tokens {
		t := &p.tokens[i]
		if step := t.Position - s.last; s.needsAllWords && s.last > 0 && compose.IsAdjacent(step) {
			s.skipped += step - 1
		}
		s.last = t.Position
		token := query.Token{Start: t.Start, End: t.End, Position: t.Position, Skipped: s.skipped, More: t.More}
		token.Doubtful, token.Terms = t.Tag&doubtfulToken != 0, s.ownTerms(p.tokens, i)
		token.Span = annotate.Span{Start: int64(t.Field), Len: int64(p.generation.Rank)}
		if t.Shown || len(token.Terms) > 0 {
			s.Add(&token)
		}
	}
	s.End()
	if !p.Continues {
		s.last, s.skipped = 0, 0
	}
}

// ownTerms returns those of a token. A compound has only those that none of its parts has, or a hit would count twice.
func (s *databaseSearch) ownTerms(tokens []compose.Token, i int) []int {
	whole := &tokens[i]
	terms := s.sets[whole.Tag>>tagShift]
	if whole.More == 0 || len(terms) == 0 {
		return terms
	}
	for i > 0 && tokens[i-1].Position == whole.Position {
		i--
	}
	terms = slices.Clone(terms)
	for ; i < len(tokens) && tokens[i].Position <= whole.Position+whole.More; i++ {
		if tokens[i].Shown {
			ofPart := s.sets[tokens[i].Tag>>tagShift]
			terms = slices.DeleteFunc(terms, func(term int) bool { return slices.Contains(ofPart, term) })
		}
	}
	return terms
}
