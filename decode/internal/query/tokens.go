package query

import (
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/document"
)

// A TokenSearch holds a query against an index that is read by someone else, and whose keys
// stand for text. The keys are shown to it first, and then the words of the documents.
type TokenSearch struct {
	*spellings
	query   *Query
	ledger  *Ledger
	docs    []candidates // by term
	listed  int
	hidden  []bool // by term
	refused []int
	token   []byte

	matcher *matcher
	passage passage
}

// InTokens starts a search. Stored returns the tokens that a word may have become.
func (q *Query) InTokens(l *Ledger, stored func(word string) []string) *TokenSearch {
	n := len(q.terms)
	return &TokenSearch{spellings: q.spell(folding{stored: stored}), query: q, ledger: l, docs: make([]candidates, n), hidden: make([]bool, n)}
}

// Fold returns a word without its case, accents and width.
func Fold(word string) string { return fold(word) }

// A Start is what some tokens of a term start with, or are.
type Start struct {
	Term    int
	Text    string
	IsWhole bool
}

// Starts returns those of all terms.
func (s *TokenSearch) Starts() (starts []Start) {
	for _, p := range s.list {
		starts = append(starts, Start{p.term, textOf(p.letters), !p.prefix})
	}
	for term, stretches := range s.reach {
		for _, keys := range stretches {
			starts = append(starts, Start{Term: term, Text: textOf(keys.from[1:])})
		}
	}
	return starts
}

// Words returns the terms as they were typed, by their numbers. That of a regular expression is empty.
func (s *TokenSearch) Words() (words []string) {
	for _, t := range s.query.terms {
		if t.form == expression {
			t.text = ""
		}
		words = append(words, t.text)
	}
	return words
}

// Name lists some terms.
func (s *TokenSearch) Name(terms []int) string { return s.query.name(s.marked(terms)) }

func (s *TokenSearch) marked(terms []int) []bool {
	marked := make([]bool, len(s.hidden))
	for _, term := range terms {
		marked[term] = true
	}
	return marked
}

// Hide says that occurrences of some terms may be missed. It returns a clause on what that does to the answer.
func (s *TokenSearch) Hide(terms []int) (consequence string) {
	for _, term := range terms {
		s.hidden[term] = true
	}
	return s.query.consequence(s.marked(terms))
}

// Match appends the terms that a token stands for. One that the index has derived from another
// stands only for those that start as it does.
func (s *TokenSearch) Match(terms []int, token string, isDerived bool) []int {
	s.token = keys.AppendAsTyped(s.token[:0], token)
	terms = s.match(terms, s.token, nil)
	if s.patterns != nil {
		terms = s.matchPatterns(terms, fold(token))
	}
	if !isDerived {
		return terms
	}
	return slices.DeleteFunc(terms, func(term int) bool {
		t := s.query.terms[term]
		return t.form == fuzzy || !strings.HasPrefix(strings.ToLower(t.text), token[:2])
	})
}

// Found takes in the documents of a token that stands for some terms.
func (s *TokenSearch) Found(terms []int, token string, docs []uint32) {
	for _, term := range terms {
		if !s.ledger.add(term, func() string { return token }) && !slices.Contains(s.refused, term) {
			s.refused = append(s.refused, term)
		}
		if c := &s.docs[term]; c.any || s.listed+len(docs) > mostListed {
			*c = candidates{any: true}
		} else {
			c.docs, s.listed = append(c.docs, docs...), s.listed+len(docs)
		}
	}
}

// A Plan says what must be read of the documents.
type Plan struct {
	// Docs is those that may match, in order, unless Any may.
	Docs []uint32
	Any  bool
	// NeedsNeighbours says that the query asks how far apart some words are.
	NeedsNeighbours bool
	// Refusal is of the patterns that stand for too many terms.
	Refusal error
}

// Plan ends the look at the keys.
func (s *TokenSearch) Plan() (p Plan) {
	for i := range s.docs {
		slices.Sort(s.docs[i].docs)
		s.docs[i].docs = slices.Compact(s.docs[i].docs)
	}
	s.matcher = newMatcher(s.query, s.hidden)
	s.ledger.noteHidden(s.matcher)
	p.Refusal = s.matcher.refuse(s.ledger, s.refused, s.docs)
	narrow := narrowing{s.query, s.docs, nil}
	among := narrow.all()
	p.Docs, p.Any = among.docs, among.any
	for n, f := range s.query.phrases {
		if f.end > 1 || f.near != nil {
			c := narrow.ofPhrase(n)
			p.NeedsNeighbours = p.NeedsNeighbours || c.any || len(c.docs) > 0
		}
	}
	return p
}

// A Token is one key in a text.
type Token struct {
	Start, End int32
	Position   uint32
	// Skipped counts the positions before it that phrases go across, and More those after its own that it takes.
	Skipped, More uint32
	Spread        uint32 // likewise, but those are made up for its parts
	Doubtful      bool
	Terms         []int
	Span          annotate.Span
}

// Begin starts the next text of a document. Whole says that all its words will be added.
func (s *TokenSearch) Begin(t *document.Text, whole bool) {
	s.passage = passage{pid: t.Pid, text: [forms]string{t.Text, t.Text}, tokens: s.passage.tokens[:0], whole: whole, continues: t.Continues}
}

// Add adds a token of that text. They come in the order of their positions.
func (s *TokenSearch) Add(t *Token) {
	s.passage.tokens = append(s.passage.tokens, token{
		start: [forms]int32{t.Start, t.Start}, end: [forms]int32{t.End, t.End}, position: t.Position - t.Skipped,
		skipped: t.Skipped, more: t.More + t.Spread, spread: t.Spread, doubtful: t.Doubtful, terms: t.Terms, span: t.Span,
	})
}

// End ends the text.
func (s *TokenSearch) End() { s.matcher.read(&s.passage) }

// Finish ends a document, and reports whether it matches.
func (s *TokenSearch) Finish() (_ document.Match, matches bool) { return s.matcher.finish() }
