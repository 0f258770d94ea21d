package query

import (
	"cmp"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/document"
)

const (
	contextWords = 6       // on each side of a hit
	mostHits     = 1 << 16 // that are kept of one document
)

// The forms of a text.
const (
	plain = iota
	accented
	forms
)

// A passage is some tokens of one property, in the order of their positions.
type passage struct {
	pid     uint32
	context string // of FIXML, which has no pids
	text    [forms]string
	tokens  []token
	// whole says that tokens has all words, not only those of the query.
	whole bool
	// continues says that the next passage is more of the same property.
	continues bool
}

type token struct {
	start, end [forms]int32 // in the passage's text
	position   uint32
	doubtful   bool
	terms      []int
	span       annotate.Span
}

// A truth is how far a document is known to satisfy a part of a query.
type truth uint8

const (
	no truth = iota
	doubtful
	yes
)

// A matcher holds a query against one document after the other.
type matcher struct {
	*Query
	steps  [][]phraseStep // by term
	hidden []bool         // by phrase: damage may hide an occurrence

	found   []occurrences // by phrase
	touched []int         // the phrases that have any
	begun   []beginning
	hits    []phraseHit
	order   int // of the property, among those of the document
}

type phraseStep struct {
	step
	phrase int
}

type occurrences struct {
	truth truth
	count int64
	shown bool
	last  [2]uint64 // the place of the last, so that it is not counted twice
}

// A beginning is the first words of a phrase.
type beginning struct {
	phrase, state int
	next          uint64 // the position at which it must go on
	first         token
	index         int           // of first in the passage, or -1 if it lay in an earlier one
	earlier       [forms]string // then, its words so far
	doubtful      bool
}

type phraseHit struct {
	document.Hit
	phrase, order int
}

// newMatcher is told the terms of which occurrences may be hidden.
func newMatcher(q *Query, hiddenTerms []bool) *matcher {
	m := &matcher{
		Query:  q,
		steps:  make([][]phraseStep, len(q.terms)),
		hidden: make([]bool, len(q.phrases)),
		found:  make([]occurrences, len(q.phrases)),
	}
	for n, f := range q.phrases {
		for _, s := range f.steps {
			m.steps[s.term] = append(m.steps[s.term], phraseStep{s, n})
			m.hidden[n] = m.hidden[n] || hiddenTerms != nil && hiddenTerms[s.term]
		}
	}
	return m
}

// read takes the next passage of the document.
func (m *matcher) read(p *passage) {
	for i := range p.tokens {
		t := &p.tokens[i]
		if len(t.terms) == 0 {
			continue
		}
		m.begun = slices.DeleteFunc(m.begun, func(b beginning) bool { return b.next < uint64(t.position) })
		for _, term := range t.terms {
			for _, s := range m.steps[term] {
				if s.from == 0 {
					m.advance(beginning{phrase: s.phrase, first: *t, index: i}, s.to, p, i)
					continue
				}
				for _, b := range m.begun {
					if b.phrase == s.phrase && b.state == s.from && b.next == uint64(t.position) {
						m.advance(b, s.to, p, i)
						break
					}
				}
			}
		}
	}
	if !p.continues {
		m.begun, m.order = m.begun[:0], m.order+1
	}
	for i := range m.begun {
		if b := &m.begun[i]; len(p.tokens) > 0 && b.next >= uint64(p.tokens[len(p.tokens)-1].position) {
			for form := range forms {
				b.earlier[form] = b.words(p, form, len(p.tokens)-1) + " "
			}
			b.index = -1
		}
	}
}

// words returns the text from the beginning up to a token of the passage.
func (b *beginning) words(p *passage, form, last int) string {
	return b.earlier[form] + p.text[form][p.tokens[max(b.index, 0)].start[form]:p.tokens[last].end[form]]
}

// advance takes a beginning to another state by token i of a passage.
func (m *matcher) advance(b beginning, state int, p *passage, i int) {
	t := &p.tokens[i]
	b.state, b.next, b.doubtful = state, uint64(t.position)+1, b.doubtful || t.doubtful
	if state != m.phrases[b.phrase].end {
		if !slices.ContainsFunc(m.begun, func(o beginning) bool { return o.phrase == b.phrase && o.state == state && o.next == b.next }) {
			m.begun = append(m.begun, b)
		}
		return
	}
	found := &m.found[b.phrase]
	if found.count == 0 {
		m.touched = append(m.touched, b.phrase)
	}
	found.truth = max(found.truth, doubtful)
	if !b.doubtful {
		found.truth = yes
	}
	place := [2]uint64{uint64(m.order), uint64(b.first.position)<<32 | uint64(t.position)}
	if found.count > 0 && found.last == place {
		return
	}
	// Each phrase keeps its first hit, so that no match is left without one.
	found.count, found.last = found.count+1, place
	if len(m.hits) < mostHits || found.count == 1 {
		m.hits = append(m.hits, phraseHit{b.hit(p, i), b.phrase, m.order})
	}
}

// hit words a phrase that ends with token last of a passage.
func (b *beginning) hit(p *passage, last int) document.Hit {
	h := document.Hit{Pid: p.pid, Context: p.context, Position: b.first.position, Length: int(p.tokens[last].position-b.first.position) + 1,
		Span: b.first.span, Partial: b.doubtful, Excerpt: b.excerpt(p, plain, last)}
	if p.text[plain] != p.text[accented] {
		if e := b.excerpt(p, accented, last); e != h.Excerpt {
			h.Accented = e
		}
	}
	return h
}

// excerpt copies its texts, so that they do not keep the passage in memory.
func (b *beginning) excerpt(p *passage, form, last int) document.Excerpt {
	match := b.words(p, form, last)
	if !p.whole {
		return document.Excerpt{Match: strings.Clone(match)}
	}
	from, to, offset := 0, len(p.text[form]), 0
	if b.index > contextWords {
		from = int(p.tokens[b.index-contextWords].start[form])
	}
	if last+contextWords < len(p.tokens)-1 {
		to = int(p.tokens[last+contextWords].end[form])
	}
	from, to = widen(p.text[form], from, to)
	if b.index >= 0 {
		offset = int(b.first.start[form]) - from
	} else {
		from = int(p.tokens[0].start[form])
	}
	text := strings.Clone(b.earlier[form] + p.text[form][from:to])
	return document.Excerpt{Match: text[offset:][:len(match)], Text: text, Offset: offset}
}

// widen moves the ends of an excerpt out to spaces that are near, so that it does not
// cut {one|another} apart.
func widen(text string, from, to int) (int, int) {
	const reach = 256
	if near := max(from-reach, 0); near == 0 || strings.Contains(text[near:from], " ") {
		from = near + strings.LastIndexByte(text[near:from], ' ') + 1
	}
	if n := strings.IndexByte(text[to:min(to+reach, len(text))]+" ", ' '); n < reach {
		to += n
	}
	return from, to
}

// finish ends a document, and reports whether it matches.
func (m *matcher) finish() (r document.Match, matches bool) {
	truth := m.weigh(m.root)
	if truth != no {
		m.show(m.root)
		r.InDoubt = truth == doubtful
		slices.SortStableFunc(m.hits, func(a, b phraseHit) int {
			return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.Position, b.Position), cmp.Compare(a.Length, b.Length))
		})
		var last *phraseHit
		for i := range m.hits {
			if h := &m.hits[i]; m.found[h.phrase].shown {
				r.MoreHits--
				if last == nil || last.order != h.order || last.Position != h.Position || last.Length != h.Length {
					r.Hits, last = append(r.Hits, h.Hit), h
				}
			}
		}
	}
	for _, n := range m.touched {
		if m.found[n].shown {
			r.MoreHits += m.found[n].count
		}
		m.found[n] = occurrences{}
	}
	m.touched, m.begun, m.hits = m.touched[:0], m.begun[:0], m.hits[:0]
	return r, truth != no
}

// weigh says whether the document satisfies a node. A word that is in doubt, or
// may be hidden, does not make a NOT fail: it makes it doubtful.
func (m *matcher) weigh(n *node) truth {
	if n.operator == leaf {
		switch found := m.found[n.phrase].truth; {
		case !n.negated:
			return found
		case found == no && m.hidden[n.phrase]:
			return doubtful
		default:
			return yes - found
		}
	}
	t := m.weigh(n.children[0])
	for _, child := range n.children[1:] {
		if n.operator == and {
			t = min(t, m.weigh(child))
		} else {
			t = max(t, m.weigh(child))
		}
	}
	return t
}

// show marks the phrases by which a node is satisfied.
func (m *matcher) show(n *node) {
	if n.operator == leaf && !n.negated {
		m.found[n.phrase].shown = true
	}
	for _, child := range n.children {
		if m.weigh(child) != no {
			m.show(child)
		}
	}
}
