package query

import (
	"errors"
	"slices"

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
	broken    bool // but no phrase goes on into it
}

type token struct {
	start, end [forms]int32 // in the passage's text
	// position leaves out so many skipped ones, which hold nothing. The token takes more
	// after its own, of which spread are none of the index's.
	position, skipped, more, spread uint32
	doubtful                        bool
	terms                           []int
	span                            annotate.Span
}

func (t *token) last() uint32 { return t.position + t.more }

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
	steps   [][]phraseStep // by term
	hidden  []bool         // by phrase: damage may hide an occurrence
	refused map[int]bool   // the lines that match nothing, since they are not searched for
	always  []int          // the lines that a document with none of their words matches
	// unindexed is the terms that a position with no token may stand for.
	unindexed []int
	lostWords bool // damage may have emptied such a position

	found   []occurrences // by phrase
	touched []int         // the phrases that have any
	// begun has, by phrase, its beginnings or, for a nearness, what has been found of each side.
	begun   [][2][]beginning
	active  []int // the phrases that may have some
	isIn    []bool
	last    token // of the property so far
	hits    []phraseHit
	weighed []int    // the lines that the document may match
	counts  []*int64 // by line: its hits in the document, if it matches
	order   int      // of the property, among those of the document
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
	state     int
	next      uint64 // the position at which it must go on
	first     token
	index     int           // of first in the passage, or -1 if it lay in an earlier one
	earlier   [forms]string // then, its words so far
	doubtful  bool
	unindexed bool // it has gone across a position with no token
}

type phraseHit struct {
	document.Hit
	phrase, order int
}

// newMatcher is told the terms of which occurrences may be hidden.
func newMatcher(q *Query, hiddenTerms []bool) *matcher {
	n := len(q.phrases)
	m := &matcher{
		Query: q, counts: make([]*int64, len(q.lines)), refused: map[int]bool{}, steps: make([][]phraseStep, len(q.terms)),
		hidden: make([]bool, n), found: make([]occurrences, n), begun: make([][2][]beginning, n), isIn: make([]bool, n),
	}
	for n, f := range q.phrases {
		for _, s := range f.steps {
			m.steps[s.term] = append(m.steps[s.term], phraseStep{s, n})
			m.hidden[n] = m.hidden[n] || hiddenTerms != nil && hiddenTerms[s.term]
		}
		if f.isSide {
			m.hidden[f.parent] = m.hidden[f.parent] || m.hidden[n]
		}
	}
	for i, l := range q.lines {
		if m.weigh(l.root) != no {
			m.always = append(m.always, i)
		}
	}
	return m
}

// refuse takes out the lines whose patterns stand for too many terms, and the documents of those terms.
func (m *matcher) refuse(l *Ledger, terms []int, docs []candidates) (refusal error) {
	for _, term := range terms {
		refusal = errors.Join(refusal, l.refusal(term))
		for _, step := range m.steps[term] {
			line := m.phrases[step.phrase].line
			m.refused[line], l.hidden[line] = true, true
		}
		docs[term], m.steps[term] = candidates{}, nil
	}
	return refusal
}

// read takes the next passage of the document.
func (m *matcher) read(p *passage) {
	for i := range p.tokens {
		t := &p.tokens[i]
		if m.unindexed != nil {
			m.crossGap(t)
		}
		for _, term := range t.terms {
			for n := range m.steps[term] {
				m.take(&m.steps[term][n], p, i)
			}
		}
	}
	switch {
	case !p.continues:
		m.endProperty()
	case len(p.tokens) > 0:
		m.carryOver(p)
	}
}

// take takes a step by token i of a passage.
func (m *matcher) take(s *phraseStep, p *passage, i int) {
	t := &p.tokens[i]
	b := beginning{first: *t, index: i}
	if s.from > 0 {
		var found bool
		if b, found = m.waiting(s, t.position); !found {
			return
		}
	}
	b.state, b.next, b.doubtful = s.to, uint64(t.last())+1+uint64(s.skip), b.doubtful || t.doubtful
	if s.to == m.phrases[s.phrase].end {
		m.complete(s.phrase, &b, p, i)
	} else {
		m.keep(s.phrase, 0, &b, uint64(t.position))
	}
}

// waiting returns the beginning that a step at a position takes further.
func (m *matcher) waiting(s *phraseStep, position uint32) (_ beginning, found bool) {
	list := m.begun[s.phrase][0]
	for i := range list {
		if list[i].state == s.from && list[i].next == uint64(position) {
			return list[i], true
		}
	}
	return beginning{}, false
}

// keep adds to a phrase's beginnings, and drops those that had to go on before a position.
func (m *matcher) keep(phrase, side int, b *beginning, alive uint64) {
	list := m.begun[phrase][side]
	stale := 0
	for stale < len(list) && list[stale].next < alive {
		stale++
	}
	if stale > len(list)/2 {
		list = list[:copy(list, list[stale:])]
	}
	isKnown := false
	for i := len(list) - 1; i >= 0 && list[i].next >= b.next; i-- {
		isKnown = isKnown || list[i].state == b.state && list[i].next == b.next
	}
	if !isKnown {
		list = append(list, *b)
	}
	m.begun[phrase][side] = list
	if !m.isIn[phrase] {
		m.isIn[phrase], m.active = true, append(m.active, phrase)
	}
}

// crossGap takes the words that are nowhere in the index across the empty positions before a token.
func (m *matcher) crossGap(t *token) {
	const longest = 16
	for position := m.last.position + 1; m.last.position > 0 && position < t.position && position-m.last.position <= longest; position++ {
		for _, term := range m.unindexed {
			for i := range m.steps[term] {
				s := &m.steps[term][i]
				if b, found := m.waiting(s, position); found && s.mayBeUnindexed {
					b.state, b.next, b.unindexed = s.to, uint64(position)+1+uint64(s.skip), true
					b.doubtful = b.doubtful || m.lostWords
					m.keep(s.phrase, 0, &b, uint64(position))
				}
			}
		}
	}
	m.last = *t
}

func (m *matcher) endProperty() {
	for _, n := range m.active {
		m.begun[n], m.isIn[n] = [2][]beginning{m.begun[n][0][:0], m.begun[n][1][:0]}, false
	}
	m.active, m.last = m.active[:0], token{}
	m.order++
}

// carryOver gives what has begun the words that it has of a passage which is about to go.
func (m *matcher) carryOver(p *passage) {
	last, separator := len(p.tokens)-1, " "
	if p.broken {
		separator = " " + PhraseBreak + " "
	}
	for _, n := range m.active {
		near := m.phrases[n].near
		for side, list := range m.begun[n] {
			list = slices.DeleteFunc(list, func(b beginning) bool {
				return p.broken && near == nil || b.next < near.alive(p.tokens[last].position)
			})
			for i := range list {
				for form := range forms {
					list[i].earlier[form] = list[i].words(p, form, last) + separator
				}
				list[i].index = -1
			}
			m.begun[n][side] = list
		}
	}
}

// alive returns the least next position of what still matters at a position.
func (n *nearness) alive(position uint32) uint64 {
	if n == nil {
		return uint64(position)
	}
	return uint64(max(int64(position)-int64(n.distance+n.longest), 0))
}

// complete takes in a phrase that ends with token i of a passage. A side of a nearness pairs
// up with the nearest of the other side before it.
func (m *matcher) complete(phrase int, b *beginning, p *passage, i int) {
	f := &m.phrases[phrase]
	if !f.isSide {
		m.record(phrase, b, p, i)
		return
	}
	near, start := m.phrases[f.parent].near, uint64(b.first.position)
	others := m.begun[f.parent][1-f.side]
	for n := len(others) - 1; n >= 0 && others[n].next+uint64(near.distance) > start; n-- {
		if pair := others[n]; pair.next <= start && (f.side == 1 || !near.ordered) {
			pair.doubtful, pair.unindexed = pair.doubtful || b.doubtful, pair.unindexed || b.unindexed
			m.record(f.parent, &pair, p, i)
			break
		}
	}
	m.keep(f.parent, f.side, b, near.alive(p.tokens[i].position))
}

func (m *matcher) record(phrase int, b *beginning, p *passage, i int) {
	found := &m.found[phrase]
	if found.count == 0 {
		m.touched = append(m.touched, phrase)
	}
	found.truth = max(found.truth, doubtful)
	if !b.doubtful {
		found.truth = yes
	}
	place := [2]uint64{uint64(m.order), uint64(b.first.position)<<32 | uint64(p.tokens[i].last())}
	if found.count > 0 && found.last == place {
		return
	}
	// Each phrase keeps its first hit, so that no match is left without one.
	found.count, found.last = found.count+1, place
	if len(m.hits) < mostHits || found.count == 1 {
		m.hits = append(m.hits, phraseHit{b.hit(p, i), phrase, m.order})
	}
}
