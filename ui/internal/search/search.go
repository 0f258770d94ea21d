// Package search finds terms, fields, values, text and bytes in a file, and
// reads the addresses that people type.
package search

import (
	"context"
	"errors"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/tree"
)

// A Kind says what is searched for.
type Kind string

// The kinds.
const (
	Term  Kind = "term"  // the start of a token or scope value
	Field Kind = "field" // part of a field's name
	Value Kind = "value" // a number, or part of a summary
	Text  Kind = "text"  // characters among the bytes
	Hex   Kind = "hex"   // bytes
)

// Kinds lists what a file can be searched for, the most useful first.
func Kinds(f *decode.File) []Kind {
	if f.HasTerms() {
		return []Kind{Term, Field, Value, Text, Hex}
	}
	if f.Detection().Format.ID == "unknown" {
		return []Kind{Text, Hex}
	}
	return []Kind{Value, Field, Text, Hex}
}

// A Query is what is searched for.
type Query struct {
	Kind Kind
	Text string
}

// An Origin is where a search starts.
type Origin struct {
	Path     []int // in the tree
	Bit      int64 // in the file
	Skip     int64 // bytes from there that are the last match
	Backward bool
	// Fresh says that this is the query's first search: terms are then searched
	// from the top.
	Fresh bool
}

// A Place is somewhere to go in a file.
type Place struct {
	Route tree.Route
	// Bit is the file bit for the cursor. If it is negative, the cursor goes to
	// the start of the node that the route leads to.
	Bit int64
	// Range, if it has bits, is lit instead of that node.
	Range annotate.Span
}

// AtBit returns the place of the leaf that holds a file bit.
func AtBit(bit int64) Place { return Place{Route: tree.ToBit(bit), Bit: bit} }

// AtStart returns the place of the record or item that starts at a file bit.
func AtStart(bit int64) Place { return Place{Route: tree.ToStart(bit), Bit: bit} }

// AtSpan returns the place of the node that has a span.
func AtSpan(s annotate.Span) Place { return Place{Route: tree.ToSpan(s), Bit: s.First()} }

// AtRecord is AtSpan with the node unfolded.
func AtRecord(s annotate.Span) Place { return Place{Route: tree.ToSpan(s).Unfolded(), Bit: s.First()} }

// AtRange returns the place of some bits, whatever their fields.
func AtRange(s annotate.Span) Place {
	return Place{Route: tree.ToBit(s.First()), Bit: s.First(), Range: s}
}

// AtPath returns the place of the node at a path of the tree.
func AtPath(path []int) Place { return Place{Route: tree.ToPath(path), Bit: -1} }

// ErrNoMatch says that a whole file has been searched in vain.
var ErrNoMatch = errors.New("no match")

// A finder searches from an origin to the end or the start of the file. With
// whole set it ignores where the origin is, and searches all of it.
type finder func(ctx context.Context, f *decode.File, from Origin, whole bool) (Place, error)

// Find returns the next match, and whether it had to go round the end for it.
func Find(ctx context.Context, f *decode.File, q Query, from Origin) (p Place, wrapped bool, err error) {
	find, err := q.finder()
	if err != nil {
		return Place{}, false, err
	}
	whole := from.Fresh && q.Kind == Term
	if p, err = find(ctx, f, from, whole); errors.Is(err, ErrNoMatch) && !whole {
		wrapped = true
		p, err = find(ctx, f, from, true)
	}
	if errors.Is(err, ErrNoMatch) {
		err = fmt.Errorf("%w for the %s %q", err, q.Kind, q.Text)
	}
	return p, wrapped, err
}

func (q Query) finder() (finder, error) {
	switch q.Kind {
	case Term:
		return termFinder(q.Text), nil
	case Field:
		return nodeFinder(byName(q.Text)), nil
	case Value:
		return nodeFinder(byValue(q.Text)), nil
	case Text:
		return textPattern(q.Text).find, nil
	}
	p, err := hexPattern(q.Text)
	return p.find, err
}

func termFinder(prefix string) finder {
	return func(ctx context.Context, f *decode.File, from Origin, whole bool) (Place, error) {
		found, result := Place{}, ErrNoMatch
		for term, err := range f.Terms(ctx, decode.TermFilter{Prefix: prefix}) {
			if err != nil {
				return Place{}, err
			}
			at, _ := term.Span.Layout.Index(from.Bit)
			switch {
			case !from.Backward && (whole || term.Span.Start > at):
				return AtRecord(term.Span), nil
			case from.Backward && (whole || term.Span.End() <= at):
				found, result = AtRecord(term.Span), nil
			case from.Backward:
				return found, result
			}
		}
		return found, result
	}
}
