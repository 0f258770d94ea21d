package query

import (
	"cmp"
	"slices"

	"cifoscope/decode/internal/document"
)

// finish ends a document, and reports whether it matches.
func (m *matcher) finish() (r document.Match, matches bool) {
	lines := append(m.weighed[:0], m.always...)
	for _, n := range m.touched {
		lines = append(lines, m.phrases[n].line)
	}
	slices.Sort(lines)
	best, counts := no, m.counts
	lines = slices.Compact(lines)
	m.weighed = lines
	r.Lines = make([]document.LineHits, 0, len(lines))
	for _, i := range lines {
		if truth := m.weigh(m.lines[i].root); truth != no && !m.refused[i] {
			best = max(best, truth)
			m.show(m.lines[i].root)
			r.Lines = append(r.Lines, document.LineHits{Line: m.lines[i].number, InDoubt: truth == doubtful})
			counts[i] = &r.Lines[len(r.Lines)-1].Hits
		}
	}
	r.InDoubt = best == doubtful
	for _, n := range m.touched {
		if found := m.found[n]; found.shown {
			r.MoreHits += found.count
			*counts[m.phrases[n].line] += found.count
		}
	}
	m.listHits(&r, counts)
	for _, n := range m.touched {
		m.found[n] = occurrences{}
	}
	m.endProperty()
	m.touched, m.hits = m.touched[:0], m.hits[:0]
	return r, best != no
}

// listHits moves the hits that are kept out of MoreHits, and takes those that two phrases share as one.
func (m *matcher) listHits(r *document.Match, counts []*int64) {
	shown := slices.DeleteFunc(m.hits, func(h phraseHit) bool { return !m.found[h.phrase].shown })
	byPlace := func(a, b *phraseHit) int {
		return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.Position, b.Position), cmp.Compare(a.Length, b.Length))
	}
	slices.SortStableFunc(shown, func(a, b phraseHit) int { return cmp.Or(byPlace(&a, &b), cmp.Compare(a.phrase, b.phrase)) })
	for i := range shown {
		r.MoreHits--
		switch line := m.phrases[shown[i].phrase].line; {
		case i == 0 || byPlace(&shown[i-1], &shown[i]) != 0:
			r.Hits = append(r.Hits, shown[i].Hit)
		case m.phrases[shown[i-1].phrase].line == line:
			*counts[line]--
		}
	}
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
	if n.operator == leaf && !n.negated && m.found[n.phrase].count > 0 {
		m.found[n.phrase].shown = true
	}
	for _, child := range n.children {
		if m.weigh(child) != no {
			m.show(child)
		}
	}
}
