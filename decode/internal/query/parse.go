// Package query finds the documents that hold some words. A query is parsed into
// phrases of terms, the terms are looked up in each content index, and a matcher
// holds the query against each document's occurrences of them, in order.
package query

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"cifoscope/internal/words"

	"golang.org/x/text/unicode/norm"
)

const (
	mostWords   = 4096
	mostNesting = 100
)

// An Error says what is wrong with a query, and at which byte.
type Error struct {
	Query  string
	Offset int
	Reason string
}

// A Query is a parsed query. It is safe for concurrent use.
type Query struct {
	root    *node
	phrases []phrase
	terms   []term
	// Notes says what each word with punctuation has become.
	Notes []string

	inText func() *spellings
}

type operator uint8

const (
	leaf operator = iota
	and
	or
)

// A node is a phrase or joins other nodes. Only a phrase is ever negated.
type node struct {
	operator operator
	children []*node
	phrase   int
	negated  bool
}

// A term is one word to look up, or the start of one.
type term struct {
	text   string
	prefix bool
}

// A phrase is the ways from state 0 to state end, by terms at adjacent positions.
// A word with punctuation gives two ways: as a whole, and by its parts.
type phrase struct {
	steps []step
	end   int
}

type step struct{ from, term, to int }

type parser struct {
	*Query
	text         string
	at           int
	words, depth int
	numbers      map[term]int
	err          *Error
}

// Parse reads a query:
//
//	query = all {"OR" all}
//	all   = one {["AND"] one}
//	one   = "NOT" one | "(" query ")" | '"' word {word} '"' | word
func Parse(text string) (*Query, *Error) {
	p := &parser{Query: &Query{}, text: text, numbers: map[term]int{}}
	for i, r := range text {
		if _, size := utf8.DecodeRuneInString(text[i:]); r == utf8.RuneError && size == 1 {
			p.fail(i, "this byte is not UTF-8")
		}
	}
	p.root = p.alternatives("")
	if p.peek() != "" {
		p.fail(p.at, "this ) closes nothing")
	}
	if p.err != nil {
		return nil, p.err
	}
	p.inText = sync.OnceValue(func() *spellings { return p.spell(folding{text: true}) })
	return p.Query, nil
}

func (p *parser) fail(at int, reason string) {
	if p.err == nil {
		p.err = &Error{p.text, at, reason}
	}
	p.at = len(p.text)
}

// isSpace takes in what comes along unseen with pasted text.
func isSpace(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\uFEFF' || r == '\u200B' || unicode.Is(unicode.Bidi_Control, r)
}

func isQuote(r rune) bool { return strings.ContainsRune(`"“”„`, r) }

// peek passes white space, and returns a word, a bracket, a quote, or nothing at the end.
func (p *parser) peek() string {
	rest := strings.TrimLeftFunc(p.text[p.at:], isSpace)
	p.at = len(p.text) - len(rest)
	switch end := strings.IndexFunc(rest, func(r rune) bool { return isSpace(r) || isQuote(r) || r == '(' || r == ')' }); {
	case end < 0:
		return rest
	case end > 0:
		return rest[:end]
	}
	_, size := utf8.DecodeRuneInString(rest)
	return rest[:size]
}

// take passes a token if it comes next.
func (p *parser) take(token string) bool {
	next := p.peek() == token
	if next {
		p.at += len(token)
	}
	return next
}

// alternatives, all and one are told the token before, for their messages.
func (p *parser) alternatives(after string) *node {
	n := &node{operator: or, children: []*node{p.all(after)}}
	for p.take("OR") {
		n.children = append(n.children, p.all("OR"))
	}
	return n.simplest()
}

func (p *parser) all(after string) *node {
	n := &node{operator: and, children: []*node{p.one(after)}}
	for next := p.peek(); next != "" && next != ")" && next != "OR"; next = p.peek() {
		p.take("AND")
		n.children = append(n.children, p.one("AND"))
	}
	return n.simplest()
}

func (n *node) simplest() *node {
	if len(n.children) == 1 {
		return n.children[0]
	}
	return n
}

func (p *parser) one(after string) *node {
	p.depth++
	defer func() { p.depth-- }()
	token := p.peek()
	start := p.at
	first, _ := utf8.DecodeRuneInString(token)
	p.at += len(token)
	switch {
	case p.depth > mostNesting:
		p.fail(start, fmt.Sprintf("brackets and NOT go at most %d deep", mostNesting))
	case token == "NOT":
		return p.one("NOT").negate()
	case token == "(":
		n := p.alternatives("(")
		if !p.take(")") {
			p.fail(start, "this ( is not closed")
		}
		return n
	case isQuote(first):
		return p.quoted(start)
	case token == "OR" || token == "AND":
		p.fail(start, fmt.Sprintf(`%s needs a word before it; to search for the word itself, write "%[1]s"`, token))
	case token != "" && token != ")":
		return p.phrase([]word{{token, start}})
	case after != "":
		p.fail(start, "a word must follow "+after)
	case token == ")":
		p.fail(start, "this ) closes nothing")
	default:
		p.fail(start, "it has no words")
	}
	return &node{}
}

// negate moves a NOT down to the phrases.
func (n *node) negate() *node {
	switch n.operator {
	case leaf:
		n.negated = !n.negated
	case and:
		n.operator = or
	case or:
		n.operator = and
	}
	for _, child := range n.children {
		child.negate()
	}
	return n
}

// A word is what stands between white space, and where it starts.
type word struct {
	text string
	at   int
}

// quoted reads the rest of a phrase whose quote is at start.
func (p *parser) quoted(start int) *node {
	var list []word
	for {
		token := p.peek()
		first, _ := utf8.DecodeRuneInString(token)
		p.at += len(token)
		switch {
		case token == "":
			p.fail(start, "this quote is not closed")
		case !isQuote(first):
			list = append(list, word{token, p.at - len(token)})
			continue
		case len(list) == 0:
			p.fail(start, "there is no word between the quotes")
		}
		return p.phrase(list)
	}
}

func (p *parser) phrase(list []word) *node {
	var f phrase
	hasLetters := func(w word) bool { return strings.TrimFunc(w.text, words.IsPunctuation) != "" }
	worded := slices.ContainsFunc(list, hasLetters)
	for _, w := range list {
		text, prefix := strings.CutSuffix(w.text, "*")
		if star := strings.Index(text, "*"); star >= 0 || text == "" {
			p.fail(w.at+max(star, 0), "* can stand only at the end of a word, as in budg*")
		}
		text = norm.NFC.String(text)
		parts := strings.FieldsFunc(text, words.IsPunctuation)
		p.words += max(len(parts), 1)
		if p.words > mostWords {
			p.fail(w.at, fmt.Sprintf("a query has at most %d words", mostWords))
		}
		if p.err != nil {
			break
		}
		if len(parts) == 0 && worded {
			p.note("%s is left out of its phrase: it is only punctuation", w.text)
			continue
		}
		from := f.end
		f.end += max(len(parts), 1)
		f.steps = append(f.steps, step{from, p.number(term{text, prefix}), f.end})
		if len(parts) == 0 || parts[0] == text {
			continue
		}
		prefix = prefix && strings.HasSuffix(text, parts[len(parts)-1]) // in plan_* the word plan is whole
		for i, part := range parts {
			f.steps = append(f.steps, step{from + i, p.number(term{part, prefix && i == len(parts)-1}), from + i + 1})
		}
		if prefix {
			parts[len(parts)-1] += "*"
		}
		p.note(`%s is looked up both as one word and, without its punctuation, as "%s"`, w.text, strings.Join(parts, " "))
	}
	p.phrases = append(p.phrases, f)
	return &node{phrase: len(p.phrases) - 1}
}

func (p *parser) number(t term) int {
	n, known := p.numbers[t]
	if !known {
		n = len(p.terms)
		p.numbers[t], p.terms = n, append(p.terms, t)
	}
	return n
}

func (p *parser) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(p.Notes, text) {
		p.Notes = append(p.Notes, text)
	}
}

func (t term) String() string {
	if t.prefix {
		return t.text + "*"
	}
	return t.text
}
