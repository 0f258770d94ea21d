package query

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"cifoscope/decode/internal/cifo/keys"
)

// A folding is how an index has made tokens of words.
type folding struct {
	sensitive bool // to diacritics
	upper     bool // as Index Server does
	text      bool // there is no index, and words are folded by fold
	// stored, if set, returns the tokens of a word in an index that is not of MS-CIFO.
	stored func(word string) []string
}

// A spelling is one token that a term may have been stored as.
type spelling struct {
	term             int
	prefix           bool
	letters, weights []byte
	// Its keys are those from from on, and below to.
	from, to []byte
}

// spellings are those of all terms of a query.
type spellings struct {
	folding
	list      []spelling // in the order of from
	byLetters map[string][]*spelling
	lengths   []int // of the letters of the prefixes
	patterns  []pattern
	// reach has, by term, the keys among which a pattern's tokens may lie.
	reach map[int][]stretch
	// found is where those do lie, once the keys have been read.
	found []stretch
}

// splitToken parts the letters of a token from the weights of their diacritics.
func splitToken(token []byte) (letters, weights []byte) {
	for i := 0; i+1 < len(token); i += 2 {
		if token[i]|token[i+1] == 0 {
			return token[:i], token[i+2:]
		}
	}
	return token, nil
}

// tokens returns what a word may have become. The tables of normalization remove
// scripts that real keys hold, so it is also taken as typed.
func (f folding) tokens(text string) (list [][]byte) {
	if f.text {
		return [][]byte{keys.AsTyped(fold(text))}
	}
	for _, text := range variantsOf(text) {
		if f.stored != nil {
			for _, token := range f.stored(text) {
				list = append(list, keys.AsTyped(token))
			}
			continue
		}
		list = append(list, keys.Normalize(text, f.sensitive), keys.AsTyped(text), keys.AsTyped(strings.ToLower(text)))
		if f.upper {
			list = append(list, keys.AsTyped(strings.ToUpper(text)), keys.AsTyped(strings.ToUpper(textOf(keys.Normalize(text, false)))))
		}
	}
	for i, token := range list {
		if f.stored == nil {
			list[i] = token[:min(len(token), keys.MaxLen-1)]
		}
	}
	slices.SortFunc(list, bytes.Compare)
	return slices.CompactFunc(list, bytes.Equal)
}

// variantsOf returns the ways in which a document may have written a word: with either
// apostrophe, in either width, and an amount with its currency.
func variantsOf(text string) []string {
	list := []string{text, strings.ReplaceAll(text, "'", "’"), strings.ReplaceAll(text, "’", "'")}
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Katakana, r) }) {
		list = append(list, norm.NFKC.String(text), width.Narrow.String(norm.NFKD.String(text)))
	}
	if amount.MatchString(text) {
		list = append(list, "$"+text, "£"+text, "€"+text, "¥"+text)
	}
	slices.Sort(list)
	return slices.Compact(list)
}

var amount = regexp.MustCompile(`^\d+([.,]\d+)+$`)

// pastAll follows every key that starts with some bytes.
var pastAll = []byte{0xFF, 0xFF, 0xFF}

func (q *Query) spell(f folding) *spellings {
	s := &spellings{folding: f, byLetters: map[string][]*spelling{}, reach: map[int][]stretch{}}
	for n, t := range q.terms {
		if t.form > prefix {
			s.addPattern(newPattern(n, t))
			continue
		}
		for _, token := range f.tokens(t.text) {
			letters, weights := splitToken(token)
			if len(letters) == 0 {
				continue
			}
			from, past := append([]byte{0}, letters...), []byte{0, 1}
			if t.form == prefix {
				past, s.lengths = pastAll, append(s.lengths, len(letters))
			}
			s.list = append(s.list, spelling{n, t.form == prefix, letters, weights, from, slices.Concat(from, past)})
		}
	}
	slices.SortFunc(s.list, func(a, b spelling) int { return bytes.Compare(a.from, b.from) })
	for i := range s.list {
		s.byLetters[string(s.list[i].letters)] = append(s.byLetters[string(s.list[i].letters)], &s.list[i])
	}
	slices.Sort(s.lengths)
	s.lengths = slices.Compact(s.lengths)
	return s
}

func (s *spellings) addPattern(p pattern) {
	s.patterns = append(s.patterns, p)
	for _, token := range s.tokens(p.start) {
		letters, _ := splitToken(token)
		from := append([]byte{0}, letters...)
		if len(letters) > 0 || p.start == "" {
			s.reach[p.term] = append(s.reach[p.term], stretch{from, slices.Concat(from, pastAll)})
		}
	}
}

// matchPatterns appends the patterns that a folded token matches.
func (s *spellings) matchPatterns(terms []int, token string) []int {
	for i := range s.patterns {
		if s.patterns[i].matches(token) {
			terms = append(terms, s.patterns[i].term)
		}
	}
	return terms
}

// match appends the words and the prefixes that a token stands for. It tells otherAccents, if that
// is set, of those that only diacritics keep from it.
func (s *spellings) match(terms []int, token []byte, otherAccents func(term int)) []int {
	letters, weights := splitToken(token)
	try := func(n int, prefix bool) {
		for _, p := range s.byLetters[string(letters[:n])] {
			switch {
			case p.prefix != prefix || slices.Contains(terms, p.term):
			case !s.sensitive || bytes.Equal(p.weights, weights) || prefix && bytes.HasPrefix(weights, p.weights):
				terms = append(terms, p.term)
			case otherAccents != nil:
				otherAccents(p.term)
			}
		}
	}
	try(len(letters), false)
	for _, n := range s.lengths {
		if n <= len(letters) {
			try(n, true)
		}
	}
	return terms
}

// matchKey is match for a content key. One that damage has left with unknown bytes
// stands for a term if the others agree, and are more than half of the term.
func (s *spellings) matchKey(terms []int, key *keys.Key, otherAccents func(term int)) []int {
	token, at := key.Value()
	if key.Whole() {
		terms = s.match(terms, token, otherAccents)
		letters, _ := splitToken(token)
		if s.patterns != nil {
			terms = s.matchPatterns(terms, fold(textOf(letters)))
		}
		return terms
	}
	for i := range s.list {
		p := &s.list[i]
		hasItsWeights := len(p.weights) > 0 && len(token) == len(p.letters)+2+len(p.weights)
		isTooLong := !p.prefix && len(token) > len(p.letters) && !hasItsWeights
		if len(token) < len(p.letters) || isTooLong {
			continue
		}
		agree, known := true, 0
		for i, b := range p.letters {
			if key.Known(at + i) {
				agree, known = agree && token[i] == b, known+1
			}
		}
		if agree && 2*known > len(p.letters) && !slices.Contains(terms, p.term) {
			terms = append(terms, p.term)
		}
	}
	return terms
}

// between returns the terms that may have keys from after up to before. Nil stands
// for an end of the index.
func (s *spellings) between(after, before []byte) (terms []int) {
	for i := range s.list {
		if p := &s.list[i]; bytes.Compare(after, p.to) < 0 && (before == nil || bytes.Compare(p.from, before) <= 0) {
			terms = append(terms, p.term)
		}
	}
	for term, list := range s.reach {
		for _, r := range list {
			if bytes.Compare(after, r.to) < 0 && (before == nil || bytes.Compare(r.from, before) <= 0) {
				terms = append(terms, term)
			}
		}
	}
	slices.Sort(terms)
	return slices.Compact(terms)
}
