package source

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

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

	ranges   []windows.Range // where the terms may lie
	termOf   []int           // for each of those
	within   []windows.Range // where they may well be a part of a key
	hasParts bool            // some are
	hasForms bool            // some are normalised forms, which a hit shows as their words
	planned  query.Plan
	// needsAllWords says that the other words of a document are read too: only they tell a line break from a gap.
	needsAllWords bool

	sets    [][]int // of the terms that a token stands for; the first is empty
	numbers map[string]uint32
	text    []byte
	terms   []int

	// In the property that is being read: the last position, how many before it phrases go across,
	// and how many the parts of its word add to that.
	last, skipped, added uint32
}

// The words that start with a sign, and those that start with a digit. Many of these have punctuation, and
// yet no parts in the index: ".net", "1 016".
var (
	signs   = windows.Range{From: windows.KeyOf(blob.Words, nil), To: windows.KeyOf(blob.Words, []byte{0x0D})}
	numbers = windows.Starting(blob.Words, []byte{0x0D})
)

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
	for _, word := range s.Words() {
		const longestUnit = 3 // as in "40 ff" and "5 usd"
		s.within = append(s.within, signs)
		if len(word) <= longestUnit || strings.ContainsFunc(word, unicode.IsDigit) {
			s.within = append(s.within, numbers)
		}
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
		text := "the index cannot be searched for " + s.Name(unknown) + ": the sort weights of some letters are not known"
		s.tell(document.NotSearched, "", text, unknown)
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
		if !s.run.wantsPid(e.Pid) {
			continue
		}
		if s.run.isSmall || len(s.text) > 0 && !unicode.IsLetter(rune(s.text[0])) {
			for part, terms := range s.parts(s.text) {
				s.Found(terms, part, e.Docs)
				s.hasParts = true
			}
		}
		if len(s.match(s.text)) == 0 {
			continue
		}
		s.Found(s.terms, string(s.text), e.Docs)
		s.hasForms = s.hasForms || compose.IsDerived(s.text)
		key := windows.KeyOf(blob.Words, e.Key)
		if isFirst {
			g.found, isFirst = append(g.found, windows.Range{From: key}), false
		}
		g.found[len(g.found)-1].To = key
	}
}

// parts yields those runs of letters and digits of a token with punctuation that stand for some terms.
func (s *databaseSearch) parts(token []byte) iter.Seq2[string, []int] {
	return func(yield func(string, []int) bool) {
		if !bytes.ContainsFunc(token, words.IsPunctuation) {
			return
		}
		for part := range bytes.FieldsFuncSeq(token, words.IsPunctuation) {
			if terms := s.match(part); len(terms) > 0 && !yield(string(part), terms) {
				return
			}
		}
	}
}

// tagOf says which terms a token stands for.
func (s *databaseSearch) tagOf(token []byte) (tag uint32) {
	if s.needsAllWords {
		for range s.parts(token) {
			tag = partedToken
		}
	}
	if len(s.match(token)) == 0 {
		return tag
	}
	name := fmt.Sprint(s.terms)
	if s.numbers[name] == 0 {
		s.numbers[name], s.sets = uint32(len(s.sets)), append(s.sets, slices.Clone(s.terms))
	}
	return tag | s.numbers[name]<<tagShift
}

func (s *databaseSearch) plan() {
	if s != nil {
		s.planned = s.Plan()
		s.needsAllWords = s.planned.NeedsNeighbours || s.hasParts || s.hasForms || s.run.request.Want.Has(document.WithContext)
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
