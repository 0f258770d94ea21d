package query

import (
	"fmt"
	"maps"
	"slices"

	"cifoscope/internal/words"
)

// MostTerms is how many a pattern may stand for in all that is searched. The start of a word
// may stand for any number, but only so many are named.
const MostTerms = 10_000

// A Ledger keeps what one run of a query learns beside its matches. The nil Ledger keeps nothing.
type Ledger struct {
	query  *Query
	tokens map[int]map[string]bool // by term
	hidden map[int]bool            // by the index of a line
}

// NewLedger returns an empty one.
func (q *Query) NewLedger() *Ledger { return &Ledger{q, map[int]map[string]bool{}, map[int]bool{}} }

// add notes that a term has stood for a token. It reports whether the term is within its limit.
func (l *Ledger) add(number int, token func() string) bool {
	t := l.query.terms[number]
	if t.form == exact || t.form == inside {
		return true
	}
	if l.tokens[number] == nil {
		l.tokens[number] = map[string]bool{}
	}
	if len(l.tokens[number]) <= MostTerms {
		l.tokens[number][token()] = true
	}
	return t.form == prefix || len(l.tokens[number]) <= MostTerms
}

// noteHidden notes the lines of which a matcher may miss some words.
func (l *Ledger) noteHidden(m *matcher) {
	for n, f := range l.query.phrases {
		l.hidden[f.line] = l.hidden[f.line] || m.hidden[n]
	}
}

func (l *Ledger) refusal(number int) error {
	return fmt.Errorf("%s stands for more than %s terms, and is not searched for; make it narrower",
		l.query.terms[number], words.Number(MostTerms))
}

// An Outcome is what is known of one line beside its matches.
type Outcome struct {
	Line int
	// Terms is those that its patterns have stood for, in order.
	Terms []string
	// Hidden says that damage, postings that are not decoded, or a refusal may hide some of its words.
	Hidden bool
}

// Outcomes returns one for each line.
func (l *Ledger) Outcomes() []Outcome {
	list := make([]Outcome, len(l.query.lines))
	for i, line := range l.query.lines {
		list[i] = Outcome{Line: line.number, Hidden: l.hidden[i]}
	}
	for _, f := range l.query.phrases {
		for _, s := range f.steps {
			list[f.line].Terms = slices.AppendSeq(list[f.line].Terms, maps.Keys(l.tokens[s.term]))
		}
	}
	for i := range list {
		slices.Sort(list[i].Terms)
		list[i].Terms = slices.Compact(list[i].Terms)
	}
	return list
}

// Expansions says of each pattern which terms it has stood for.
func (l *Ledger) Expansions() (clauses []string) {
	const mostNamed = 20
	for _, number := range slices.Sorted(maps.Keys(l.tokens)) {
		tokens := slices.Sorted(maps.Keys(l.tokens[number]))
		text := fmt.Sprintf("%s stood for %s", l.query.terms[number], tokens[0])
		for _, token := range tokens[1:min(len(tokens), mostNamed)] {
			text += ", " + token
		}
		switch {
		case len(tokens) > MostTerms && l.query.terms[number].form != prefix:
			continue // it has been refused
		case len(tokens) > MostTerms:
			text += " and over " + words.Number(MostTerms-mostNamed) + " more"
		case len(tokens) > mostNamed:
			text += " and " + words.Number(len(tokens)-mostNamed) + " more"
		}
		clauses = append(clauses, text)
	}
	return clauses
}
