package query

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

const (
	mostWords    = 4096 // of one query
	mostNesting  = 100
	mostDistance = 10_000
	mostNotes    = 1000
	// usualDistance is that of a NEAR with no number.
	usualDistance = 10
)

// An Error says what is wrong with a query, and at which byte.
type Error struct {
	Query  string
	Offset int
	Reason string
}

type parser struct {
	*Query
	numbers map[term]int
	inList  bool // operators are in any case, and words in a row are a phrase

	text         string
	at           int
	words, depth int
	err          *Error
}

// Parse reads a query:
//
//	query = all {"OR" all}
//	all   = near {["AND"] near}
//	near  = one ["W/n" one]
//	one   = "NOT" one | "(" query ")" | '"' word {word} '"' | word
func Parse(text string) (*Query, *Error) {
	p := newParser(false)
	if err := p.line(1, text); err != nil {
		return nil, err
	}
	return p.Query, nil
}

// ParseList reads a query from each line that is not blank, and returns the errors by the
// numbers of their lines. Those count from 1.
func ParseList(lines []string) (*Query, map[int]*Error) {
	p, errs := newParser(true), map[int]*Error{}
	for i, text := range lines {
		if strings.TrimFunc(text, isSpace) == "" {
			continue
		}
		if err := p.line(i+1, text); err != nil {
			errs[i+1] = err
		}
	}
	return p.Query, errs
}

func newParser(inList bool) *parser {
	p := &parser{Query: &Query{}, numbers: map[term]int{}, inList: inList}
	p.inText = sync.OnceValue(func() *spellings { return p.spell(folding{text: true}) })
	return p
}

// line adds one query, or leaves no trace of it.
func (p *parser) line(number int, text string) *Error {
	p.text, p.at, p.words, p.err = text, 0, 0, nil
	phrases, terms, notes := len(p.phrases), len(p.terms), len(p.Notes)
	for i, r := range text {
		if _, size := utf8.DecodeRuneInString(text[i:]); r == utf8.RuneError && size == 1 {
			p.fail(i, "this byte is not UTF-8")
		}
	}
	root := p.alternatives("")
	if p.peek() != "" {
		p.fail(p.at, "this ) closes nothing")
	}
	if p.err == nil {
		p.lines = append(p.lines, line{number, root})
		return nil
	}
	for _, t := range p.terms[terms:] {
		delete(p.numbers, t)
	}
	p.phrases, p.terms, p.Notes = p.phrases[:phrases], p.terms[:terms], p.Notes[:notes]
	return p.err
}

func (p *parser) fail(at int, reason string) {
	if p.err == nil {
		p.err = &Error{p.text, at, reason}
	}
	p.at = len(p.text)
}

func (p *parser) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); len(p.Notes) < mostNotes && !slices.Contains(p.Notes, text) {
		p.Notes = append(p.Notes, text)
	}
}

// isSpace takes in what comes along unseen with pasted text.
func isSpace(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\uFEFF' || r == '\u200B' || unicode.Is(unicode.Bidi_Control, r)
}

func isQuote(r rune) bool { return strings.ContainsRune(`"“”„`, r) }

func startsWithQuote(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return isQuote(first)
}

// peekInQuotes passes white space, and returns a word, a bracket, a quote, or nothing at the end.
func (p *parser) peekInQuotes() string {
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

var sign = regexp.MustCompile(`\|\|?|&&`)

// peek is peekInQuotes, but the signs that are operators stand alone.
func (p *parser) peek() string {
	token := p.peekInQuotes()
	switch at := sign.FindStringIndex(token); {
	case p.startsWithMinus():
		return "-"
	case at == nil:
		return token
	case at[0] > 0:
		return token[:at[0]]
	default:
		return token[:at[1]]
	}
}

// startsWithMinus reports whether a - that means NOT comes next.
func (p *parser) startsWithMinus() bool {
	rest, found := strings.CutPrefix(p.text[p.at:], "-")
	next, _ := utf8.DecodeRuneInString(rest)
	return found && rest != "" && !isSpace(next) && next != ')' && next != '-'
}

var nearOperator = regexp.MustCompile(`^(?i)(W|NEAR|PRE)/(\d+)$`)

// operator returns OR, AND, NOT or NEAR if the next token is one, in whatever spelling.
func (p *parser) operator() string {
	switch token := p.peek(); {
	case token == "|", token == "||":
		return "OR"
	case token == "&&":
		return "AND"
	case p.startsWithMinus():
		return "NOT"
	case nearOperator.MatchString(token), p.inList && strings.EqualFold(token, "NEAR"):
		return "NEAR"
	case slices.Contains([]string{"OR", "AND", "NOT"}, strings.ToUpper(token)) && (p.inList || token == strings.ToUpper(token)):
		return strings.ToUpper(token)
	}
	return ""
}

// take passes an operator or a bracket if it comes next.
func (p *parser) take(what string) bool {
	next := p.operator() == what || p.peek() == what
	if next {
		p.at += len(p.peek())
	}
	return next
}

// alternatives, all, near and one are told the token before, for their messages.
func (p *parser) alternatives(after string) *node {
	n := &node{operator: or, children: []*node{p.all(after)}}
	for p.take("OR") {
		n.children = append(n.children, p.all("OR"))
	}
	return n.simplest()
}

func (p *parser) all(after string) *node {
	n := &node{operator: and, children: []*node{p.near(after)}}
	for next := p.peek(); next != "" && next != ")" && p.operator() != "OR"; next = p.peek() {
		p.take("AND")
		n.children = append(n.children, p.near("AND"))
	}
	return n.simplest()
}

func (n *node) simplest() *node {
	if len(n.children) == 1 {
		return n.children[0]
	}
	return n
}

func (p *parser) near(after string) *node {
	p.depth++
	defer func() { p.depth-- }()
	if p.operator() == "NOT" && p.depth <= mostNesting {
		p.take("NOT")
		return p.near("NOT").negate()
	}
	left := p.one(after)
	if p.operator() != "NEAR" {
		return left
	}
	token, at := p.peek(), p.at
	p.at += len(token)
	n := &nearness{distance: usualDistance}
	if parts := nearOperator.FindStringSubmatch(token); parts != nil {
		n.distance, _ = strconv.Atoi(parts[2]) // too many digits give the greatest
		n.ordered = strings.EqualFold(parts[1], "PRE")
	} else {
		p.note("%s has no number, and is taken as NEAR/%d", token, usualDistance)
	}
	right := p.one(token)
	switch {
	case n.distance < 1 || n.distance > mostDistance:
		p.fail(at, fmt.Sprintf("a distance is from 1 to %d positions", mostDistance))
	case p.operator() == "NEAR":
		p.fail(p.at, "distances cannot be chained; write (a W/5 b) AND (b W/5 c)")
	case p.err != nil:
	case !p.takeSide(n, 0, left) || !p.takeSide(n, 1, right):
		p.fail(at, "each side of "+token+" must be a word, a phrase, or such joined by OR")
	}
	return p.add(phrase{near: n})
}

// takeSide makes the phrases of a node a side of the phrase that is added next.
func (p *parser) takeSide(n *nearness, side int, of *node) bool {
	if of.operator != leaf {
		return of.operator == or && !slices.ContainsFunc(of.children, func(child *node) bool { return !p.takeSide(n, side, child) })
	}
	f := &p.phrases[of.phrase]
	f.isSide, f.side, f.parent = true, side, len(p.phrases)
	length := f.end
	for _, s := range f.steps {
		length += s.skip
	}
	n.sides[side], n.longest = append(n.sides[side], of.phrase), max(n.longest, length)
	return !of.negated && f.near == nil
}

func (p *parser) add(f phrase) *node {
	f.line = len(p.lines)
	p.phrases = append(p.phrases, f)
	return &node{phrase: len(p.phrases) - 1}
}

func (p *parser) one(after string) *node {
	operator, token, start := p.operator(), p.peek(), p.at
	p.at += len(token)
	switch {
	case p.depth > mostNesting:
		p.fail(start, fmt.Sprintf("brackets and NOT go at most %d deep", mostNesting))
	case token == "(":
		n := p.alternatives("(")
		if !p.take(")") {
			p.fail(start, "this ( is not closed")
		}
		return n
	case startsWithQuote(token):
		return p.quoted(start)
	case operator == "NOT", operator == "NEAR" && after == "NOT":
		p.fail(start, "NOT cannot be a side of a distance; write a NOT (a W/5 b)")
	case operator != "":
		p.fail(start, fmt.Sprintf(`%s needs a word before it; to search for the word itself, write "%[1]s"`, token))
	case token != "" && token != ")":
		return p.bare(word{text: token, at: start})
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

// bare reads a word outside quotes and, in a list, those that follow it.
func (p *parser) bare(first word) *node {
	list := []word{first}
	for next := p.peek(); p.inList && next != "" && next != "(" && next != ")"; next = p.peek() {
		if startsWithQuote(next) || p.operator() != "" {
			break
		}
		list = append(list, word{text: next, at: p.at})
		p.at += len(next)
	}
	for _, w := range list {
		p.refuseForeign(w)
	}
	switch upper := strings.ToUpper(first.text); {
	case upper == "OR", upper == "AND", upper == "NOT":
		p.note("%s is searched for as a word; the operator is %s", first.text, upper)
	case first.text == "NEAR":
		p.note("NEAR is searched for as a word; the operator has a distance, as in NEAR/5")
	}
	return p.phrase(list)
}

// quoted reads the rest of a phrase whose quote is at start.
func (p *parser) quoted(start int) *node {
	end := strings.IndexFunc(p.text[p.at:], isQuote)
	if end < 0 {
		p.fail(start, "this quote is not closed")
		return &node{}
	}
	end += p.at
	_, size := utf8.DecodeRuneInString(p.text[end:])
	if rest := p.text[end+size:]; strings.HasPrefix(rest, "~") || strings.HasPrefix(rest, "^") {
		p.fail(end+size, "a phrase takes no ~ or ^; for words near each other, write a W/5 b")
		return &node{}
	}
	if source, isExpression := strings.CutPrefix(p.text[p.at:end], "##"); isExpression && source != "" {
		p.at = end + size
		if _, err := compile(source); err != nil {
			p.fail(start, err.Error())
		}
		return p.add(phrase{steps: []step{{term: p.number(term{text: source, form: expression}), to: 1}}, end: 1})
	}
	var list []word
	for token := p.peekInQuotes(); p.at < end; token = p.peekInQuotes() {
		list = append(list, word{token, p.at, true})
		p.at += len(token)
	}
	p.at = end + size
	if len(list) == 0 {
		p.fail(start, "there is no word between the quotes")
	}
	return p.phrase(list)
}
