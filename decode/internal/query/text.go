package query

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/document"
	"cifoscope/internal/words"
)

const (
	// PhraseBreak stands in FIXML where no phrase goes across.
	PhraseBreak = "ǂ"

	passageTokens = 1 << 16
)

// A TextSearch holds a query against documents that are not in an index, one after the other.
type TextSearch struct {
	*spellings
	ledger          *Ledger
	whole, doubtful *matcher
	folded          []byte
	initials        [utf8.RuneSelf]bool // the ASCII characters with which a word that matches may start
	// Err says that a pattern has stood for too many terms.
	Err error
}

// InTexts starts a search.
func (q *Query) InTexts(l *Ledger) *TextSearch {
	if l == nil {
		l = q.NewLedger()
	}
	s := &TextSearch{spellings: q.inText(), ledger: l, whole: newMatcher(q, nil),
		doubtful: newMatcher(q, slices.Repeat([]bool{true}, len(q.terms)))}
	var starts [1 << 8]bool
	for _, p := range s.list {
		if len(p.letters) >= 2 && p.letters[0] == 0 {
			starts[p.letters[1]] = true
		}
	}
	for first := range s.initials {
		s.initials[first] = s.patterns != nil || starts[unicode.ToLower(rune(first))]
	}
	return s
}

// Match holds the query against the texts of one document. Partial says that some of them may be missing or wrong.
func (q *Query) Match(texts []document.Text, partial, withContext bool) (_ document.Match, matches bool) {
	return q.InTexts(nil).Match(texts, &document.Props{Partial: partial}, withContext)
}

// Match holds the query against a document's texts and the SIDs of its access list.
func (s *TextSearch) Match(texts []document.Text, props *document.Props, withContext bool) (_ document.Match, matches bool) {
	m := s.whole
	if props.Partial || slices.ContainsFunc(texts, func(t document.Text) bool { return t.Partial }) {
		m = s.doubtful
	}
	p := &passage{whole: withContext}
	for _, t := range texts {
		p.pid, p.context = t.Pid, t.Context
		position := uint32(0)
		for rest := range strings.SplitSeq(t.Text, PhraseBreak) {
			for rest = strings.TrimSpace(rest); rest != ""; {
				rest = rest[s.fill(p, rest, &position, props.Partial):]
				p.continues, p.broken = true, rest == ""
				m.read(p)
			}
		}
		m.endProperty()
	}
	for i, entries := range [][]document.Principal{props.Allow, props.Deny} {
		for n, e := range entries {
			if strings.HasPrefix(e.ID, "S-1-") {
				m.read(&passage{pid: uint32(len(texts) + i), context: [...]string{"allow", "deny"}[i], text: [forms]string{e.ID, e.ID},
					tokens: []token{s.token(e.ID, 0, len(e.ID), uint32(n+1), props.Partial)}})
			}
		}
	}
	return m.finish()
}

// fill makes a passage of the start of a text, and returns how many bytes that has.
func (s *TextSearch) fill(p *passage, text string, position *uint32, doubtful bool) (end int) {
	for p.tokens = p.tokens[:0]; len(p.tokens) < passageTokens; {
		var start int
		if start, end = words.Next(text, end); start == end {
			break
		}
		*position++
		p.tokens = append(p.tokens, s.token(text, start, end, *position, doubtful))
	}
	p.text = [forms]string{text[:end], text[:end]}
	return end
}

func (s *TextSearch) token(text string, start, end int, position uint32, doubtful bool) token {
	t := token{position: position, doubtful: doubtful}
	t.start, t.end = [forms]int32{int32(start), int32(start)}, [forms]int32{int32(end), int32(end)}
	if first := text[start]; first < utf8.RuneSelf && !s.initials[first] {
		return t
	}
	word := fold(text[start:end])
	s.folded = keys.AppendAsTyped(s.folded[:0], word)
	t.terms = s.matchPatterns(s.match(nil, s.folded, nil), word)
	for _, term := range t.terms {
		if !s.ledger.add(term, func() string { return strings.Clone(word) }) && s.Err == nil {
			s.Err = s.ledger.refusal(term)
		}
	}
	return t
}
