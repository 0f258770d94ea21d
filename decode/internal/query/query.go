// Package query finds the documents that hold some words. A query is parsed into
// phrases of terms, the terms are looked up in each content index, and a matcher
// holds the query against each document's occurrences of them, in order.
package query

// A Query is one parsed query, or a list of them. It is safe for concurrent use.
type Query struct {
	lines   []line
	phrases []phrase
	terms   []term
	// Notes says what a word has been taken for, where that may surprise.
	Notes []string

	inText func() *spellings
}

// A line is one query of a list. The number of a query alone is 1.
type line struct {
	number int
	root   *node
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

// leaves calls visit for each phrase below a node.
func (n *node) leaves(visit func(*node)) {
	if n.operator == leaf {
		visit(n)
	}
	for _, child := range n.children {
		child.leaves(visit)
	}
}

// A form is the way in which a term stands for tokens.
type form uint8

const (
	exact form = iota
	prefix
	// The others are patterns.
	wildcard
	fuzzy
	expression
	inside // of a longer token, in a script that has no spaces
)

// A term is one word to look up, or a pattern.
type term struct {
	text  string
	form  form
	edits int
}

func (t term) String() string {
	switch t.form {
	case prefix:
		return t.text + "*"
	case fuzzy:
		return t.text + [...]string{"", "~", "~2"}[t.edits]
	case expression:
		return "##" + t.text
	}
	return t.text
}

// A phrase is the ways from state 0 to state end, by terms at adjacent positions.
// A word with punctuation gives two ways: as a whole, and by its parts.
//
// A phrase with a nearness has no steps: it is two others close together.
type phrase struct {
	steps []step
	end   int
	line  int // the index of its line

	near *nearness
	// If it is a side of such a phrase: which, and the number of that.
	isSide       bool
	side, parent int
}

type step struct {
	from, term, to int
	skip           int  // positions after it that may hold anything
	mayBeUnindexed bool // it is a whole word between others
}

type nearness struct {
	distance int
	ordered  bool
	sides    [2][]int // phrases
	longest  int      // bounds the positions that one of them takes
}
