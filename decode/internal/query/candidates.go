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

// candidates narrows a node's documents down by those of each term.
func (q *Query) candidates(n *node, terms []candidates) candidates {
	switch {
	case n.operator == and:
		c := candidates{any: true}
		for _, child := range n.children {
			c = c.and(q.candidates(child, terms))
		}
		return c
	case n.operator == or:
		var list []candidates
		for _, child := range n.children {
			list = append(list, q.candidates(child, terms))
		}
		return anyOf(list)
	case n.negated:
		return candidates{any: true}
	}
	// The steps are in such an order that all ways to a state come before those from it.
	f := q.phrases[n.phrase]
	ways := make([][]candidates, f.end+1)
	ways[0] = []candidates{{any: true}}
	for _, s := range f.steps {
		ways[s.to] = append(ways[s.to], anyOf(ways[s.from]).and(terms[s.term]))
	}
	return anyOf(ways[f.end])
}
