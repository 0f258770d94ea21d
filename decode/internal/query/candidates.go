package query

import "slices"

// candidates are the documents that may match, in ascending order. If they are too
// many to list, or not known, any document may.
type candidates struct {
	docs []uint32
	any  bool
}

func (a candidates) and(b candidates) candidates {
	switch {
	case a.any:
		return b
	case b.any:
		return a
	case len(a.docs) > len(b.docs):
		a, b = b, a
	}
	return candidates{docs: slices.DeleteFunc(slices.Clone(a.docs), func(doc uint32) bool {
		_, found := slices.BinarySearch(b.docs, doc)
		return !found
	})}
}

func anyOf(list []candidates) candidates {
	if len(list) == 1 {
		return list[0]
	}
	var docs []uint32
	for _, c := range list {
		if docs = append(docs, c.docs...); c.any || len(docs) > mostListed {
			return candidates{any: true}
		}
	}
	slices.Sort(docs)
	return candidates{docs: slices.Compact(docs)}
}

// A narrowing has the documents of each term, and the terms that need stand nowhere.
type narrowing struct {
	*Query
	terms     []candidates
	unindexed []int
}

func (q narrowing) all() candidates {
	var list []candidates
	for _, l := range q.lines {
		list = append(list, q.of(l.root))
	}
	return anyOf(list)
}

// of narrows a node's documents down by those of each term.
func (q narrowing) of(n *node) candidates {
	switch {
	case n.operator == and:
		c := candidates{any: true}
		for _, child := range n.children {
			c = c.and(q.of(child))
		}
		return c
	case n.operator == or:
		var list []candidates
		for _, child := range n.children {
			list = append(list, q.of(child))
		}
		return anyOf(list)
	case n.negated:
		return candidates{any: true}
	}
	return q.ofPhrase(n.phrase)
}

func (q narrowing) ofPhrase(number int) candidates {
	f := q.phrases[number]
	if f.near != nil {
		var sides [2][]candidates
		for side, phrases := range f.near.sides {
			for _, n := range phrases {
				sides[side] = append(sides[side], q.ofPhrase(n))
			}
		}
		return anyOf(sides[0]).and(anyOf(sides[1]))
	}
	// The steps are in such an order that all ways to a state come before those from it.
	ways := make([][]candidates, f.end+1)
	ways[0] = []candidates{{any: true}}
	for _, s := range f.steps {
		ways[s.from] = []candidates{anyOf(ways[s.from])}
		if _, isUnindexed := slices.BinarySearch(q.unindexed, s.term); isUnindexed && s.mayBeUnindexed {
			ways[s.to] = append(ways[s.to], ways[s.from][0])
		} else {
			ways[s.to] = append(ways[s.to], ways[s.from][0].and(q.terms[s.term]))
		}
	}
	return anyOf(ways[f.end])
}
