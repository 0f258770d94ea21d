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
// property; "a phrase"; OR; NOT; pre*; and parentheses. Its error is a *QueryError.
func ParseQuery(text string) (*Query, error) {
	q, err := query.Parse(text)
	if err != nil {
		return nil, (*QueryError)(err)
	}
	return &Query{q}, nil
}

// Notes says in sentences what each word with punctuation is looked up as.
func (q *Query) Notes() []string { return slices.Clone(q.query.Notes) }
