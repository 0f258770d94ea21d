package decode

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"cifoscope/decode/internal/query"
)

// A Query is a parsed query. It is safe for concurrent use.
type Query struct{ query *query.Query }

// A QueryError says what is wrong with a query, and where.
type QueryError struct {
	Query  string
	Offset int // in bytes; the query's length if something is missing at its end
	Reason string
}

// Error counts the place in characters, from 1.
func (e *QueryError) Error() string {
	return fmt.Sprintf("bad query at character %d: %s", utf8.RuneCountInString(e.Query[:e.Offset])+1, e.Reason)
}

// ParseQuery reads a query: words, all of which a document must hold, in any
// property; "a phrase"; OR; NOT; a W/5 b; wildcards; fuzzy~; "##expression"; and parentheses. Its error is a *QueryError.
func ParseQuery(text string) (*Query, error) {
	q, err := query.Parse(text)
	if err != nil {
		return nil, (*QueryError)(err)
	}
	return &Query{q}, nil
}

// ParseKeywords reads a query from each line that is not blank: operators are in any case, and
// words in a row are a phrase. A document matches if it matches any. The lines that are bad are
// left out, and returned by their numbers, which count from 1.
func ParseKeywords(lines []string) (*Query, map[int]*QueryError) {
	q, errs := query.ParseList(lines)
	bad := map[int]*QueryError{}
	for line, err := range errs {
		bad[line] = (*QueryError)(err)
	}
	return &Query{q}, bad
}

// An Outcome is what a search has learnt of one Line: the Terms that its patterns have stood
// for, and whether some of its words may be Hidden.
type Outcome = query.Outcome

// Notes says in sentences what words have been taken for, where that may surprise.
func (q *Query) Notes() []string { return slices.Clone(q.query.Notes) }
