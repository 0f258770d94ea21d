package compare

import (
	"hash/maphash"
	"slices"
	"strings"

	"cifoscope/annotate"
)

const (
	lookAhead = 1 << 18 // nodes of each list that are searched for a place where both agree again
	gapChunk  = 64      // nodes of each list that are matched against each other at a time
)

// A list reads the children of a node, opening folds as it reaches them.
type list struct {
	c     *comparison
	stack [][]annotate.Node // what is left at each level of folds
	bit   int64             // the file bit after the node that was taken last
}

func (c *comparison) children(n *annotate.Node) *list {
	l := &list{c: c, bit: n.Span.First()}
	l.open(n)
	return l
}

func (l *list) open(n *annotate.Node) {
	branch, err := n.Open(l.c.ctx)
	l.c.fail(err)
	l.stack = append(l.stack, branch.Nodes)
}

// head returns the next node, which may be a fold, or nil at the end.
func (l *list) head() *annotate.Node {
	for ; len(l.stack) > 0 && l.c.err == nil; l.stack = l.stack[:len(l.stack)-1] {
		if top := l.stack[len(l.stack)-1]; len(top) > 0 {
			return &top[0]
		}
	}
	return nil
}

// drop passes over the node that head has returned.
func (l *list) drop() *annotate.Node {
	top := &l.stack[len(l.stack)-1]
	n := &(*top)[0]
	*top, l.bit = (*top)[1:], n.Span.Layout.FileBit(n.Span.End())
	return n
}

// next takes the next node that is no fold.
func (l *list) next() *annotate.Node {
	for isFold(l.head()) {
		l.open(l.drop())
	}
	if l.head() == nil {
		return nil
	}
	return l.drop()
}

func (l *list) take(n int) (nodes []*annotate.Node) {
	for range n {
		if node := l.next(); node != nil {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func (l *list) fork() *list { return &list{c: l.c, stack: slices.Clone(l.stack)} }

func isFold(n *annotate.Node) bool { return n != nil && n.Field.Role == annotate.Fold }

// lists compares the children of two nodes. If both take the same number of bits,
// a change in place is likelier than an insertion.
func (c *comparison) lists(a, b *list, sameSize bool, around *trail) {
	for c.fail(c.ctx.Err()); c.err == nil; {
		x, y := a.head(), b.head()
		switch {
		case x == nil && y == nil:
			return
		case isFold(x) && isFold(y) && x.Span.Len == y.Span.Len && !c.differ(x.Span, y.Span):
			c.progress(a.drop().Span.First()>>3, c.size)
			b.drop()
		case isFold(x) && (!isFold(y) || x.Span.Len >= y.Span.Len):
			a.open(a.drop())
		case isFold(y):
			b.open(b.drop())
		case x != nil && y != nil && keyOf(x) == keyOf(y):
			c.pair(a.drop(), b.drop(), around)
		default:
			for i, j := distance(a.fork(), b.fork(), sameSize); i+j > 0 && c.err == nil; {
				m, n := min(i, gapChunk), min(j, gapChunk)
				bitA, bitB := a.bit, b.bit
				c.gap(a.take(m), b.take(n), bitA, bitB, around)
				i, j = i-m, j-n
			}
		}
	}
}

// A key tells a node from its siblings, as far as its row in the tree does.
type key struct{ name, summary string }

func keyOf(n *annotate.Node) key { return key{n.Field.Name, n.Summary()} }

var seed = maphash.MakeSeed()

// distance returns how many nodes of each list come before the nearest two with
// the same key. If there are none, it returns all that it has looked at.
func distance(a, b *list, sameSize bool) (i, j int) {
	if sameSize && agreeAfterOne(a.fork(), b.fork()) {
		return 1, 1
	}
	seenA, seenB := map[uint64]int{}, map[uint64]int{}
	// step reads node n of one list, and looks for it among those of the other.
	step := func(l *list, n *int, own, other map[uint64]int) (at int, found bool) {
		node := l.next()
		if node == nil {
			return 0, false
		}
		h := maphash.Comparable(seed, keyOf(node))
		at, found = other[h]
		if found && at+*n > 0 {
			return at, true
		}
		if _, again := own[h]; !again {
			own[h] = *n
		}
		*n++
		return 0, false
	}
	for round := 0; round < lookAhead && max(i, j) == round; round++ {
		if at, found := step(a, &i, seenA, seenB); found {
			return i, at
		}
		if at, found := step(b, &j, seenB, seenA); found {
			return at, j
		}
	}
	return i, j
}

func agreeAfterOne(a, b *list) bool {
	x, y := a.take(2), b.take(2)
	return len(x) == 2 && len(y) == 2 && x[0].Field.Name == y[0].Field.Name && keyOf(x[1]) == keyOf(y[1])
}

// gap pairs up the nodes that lie between two places of agreement, so that the
// pairs are as alike as can be. The rest were removed or added.
func (c *comparison) gap(a, b []*annotate.Node, bitA, bitB int64, around *trail) {
	partsA, partsB := summaryParts(a), summaryParts(b)
	alone := len(a) == 1 && len(b) == 1
	score := func(i, j int) int { return likeness(a[i], b[j], partsA[i], partsB[j], alone) }
	// best holds the highest total score of a[i:] against b[j:].
	table := make([]int, (len(a)+1)*(len(b)+1))
	best := func(i, j int) *int { return &table[i*(len(b)+1)+j] }
	for i := range slices.Backward(a) {
		for j := range slices.Backward(b) {
			*best(i, j) = max(*best(i+1, j), *best(i, j+1), *best(i+1, j+1)+score(i, j))
		}
	}
	for i, j := 0, 0; (i < len(a) || j < len(b)) && c.err == nil; {
		if i < len(a) {
			bitA = a[i].Span.First()
		}
		if j < len(b) {
			bitB = b[j].Span.First()
		}
		switch {
		case i < len(a) && j < len(b) && score(i, j) > 0 && *best(i, j) == *best(i+1, j+1)+score(i, j):
			c.pair(a[i], b[j], around)
			i, j = i+1, j+1
		case j == len(b) || i < len(a) && *best(i, j) == *best(i+1, j):
			c.emit(Difference{Kind: Removed, Name: a[i].Field.Name, A: side(a[i]), B: Side{Bit: bitB}}, around)
			i++
		default:
			c.emit(Difference{Kind: Added, Name: b[j].Field.Name, A: Side{Bit: bitA}, B: side(b[j])}, around)
			j++
		}
	}
}

func summaryParts(nodes []*annotate.Node) [][]string {
	parts := make([][]string, len(nodes))
	for i, n := range nodes {
		parts[i] = strings.Split(n.Summary(), " · ")
	}
	return parts
}

// likeness is zero for nodes that cannot stand for the same thing. A summary
// starts with what names its item, so shared leading parts count most.
func likeness(a, b *annotate.Node, partsA, partsB []string, alone bool) int {
	if a.Field.Name != b.Field.Name {
		return 0
	}
	score := 0
	for i := 0; i < min(len(partsA), len(partsB)) && partsA[i] == partsB[i]; i++ {
		score += 4
	}
	if role := a.Field.Role; alone || a.Span.Len == b.Span.Len || role != annotate.Item && role != annotate.Record {
		score++
	}
	return score
}
