package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/names"
)

// addFactFlags adds the flags that select alike in find, docs and report.
func addFactFlags(cmd *cobra.Command, s *decode.Selection) {
	addListFlag(cmd, "id", "only these documents", 1, &s.IDs)
	addFlag(cmd, "after", "DATE", "only documents with a date from this on, in UTC", func(text string) (err error) {
		s.After, err = label.ParseDate(text)
		return err
	})
	addFlag(cmd, "before", "DATE", "only documents with a date before this, in UTC", func(text string) (err error) {
		s.Before, err = label.ParseDate(text)
		return err
	})
	cmd.Flags().StringVar(&s.Folder, "folder", "", "only documents whose folder or name holds this `TEXT`, in any case")
	states := []string{"fresh", "replaced", "deleted", "unknown"}
	addFlag(cmd, "state", "S,...", "only documents in these states", func(list string) error {
		for state := range strings.SplitSeq(strings.ToLower(list), ",") {
			if !slices.Contains(states, strings.TrimSpace(state)) {
				return errors.New("the states are " + strings.Join(states, ", "))
			}
			s.States = append(s.States, decode.DocumentState(strings.TrimSpace(state)))
		}
		return nil
	}, states...)
}

func vetDates(s *decode.Selection) error {
	if !s.After.IsZero() && !s.Before.IsZero() && !s.After.Before(s.Before) {
		return usagef("no date is both from --after on and before --before")
	}
	return nil
}

// A question is a query or a list of keywords, and the counts of its answer.
type question struct {
	text, keywords string // as the flags have them

	query  *decode.Query // nil if there is none
	counts []*lineCount
	byLine map[int]*lineCount
	// hasGaps says that something has not been read, whatever words it holds.
	hasGaps bool
}

// A lineCount is the answer to one line. One that is bad has no numbers.
type lineCount struct {
	Line       int      `json:"line"`
	Query      string   `json:"query"`
	Documents  *int64   `json:"documents,omitempty"`
	Hits       *int64   `json:"hits,omitempty"`
	Deleted    *int64   `json:"deleted,omitempty"`
	InDoubt    int64    `json:"in_doubt,omitempty"`
	Terms      []string `json:"terms,omitempty"`
	Incomplete bool     `json:"incomplete,omitempty"`
	Error      string   `json:"error,omitempty"`
}

func (q *question) addKeywordsFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&q.keywords, "keywords", "", "a `FILE` with a query on each line")
}

func (q *question) addFlags(cmd *cobra.Command) {
	q.addKeywordsFlag(cmd)
	cmd.Flags().StringVar(&q.text, "query", "", "only the documents that match this `QUERY`, as in find")
	cmd.MarkFlagsMutuallyExclusive("query", "keywords")
}

// parse reads the query or the list, and reports whether there is anything to search for.
func (q *question) parse(ctx context.Context, a *app) bool {
	q.byLine = map[int]*lineCount{}
	if q.keywords != "" {
		return q.parseList(ctx, a)
	}
	var err error
	if q.query, err = decode.ParseQuery(q.text); err != nil {
		a.failed(ctx, err)
		if bad, ok := errors.AsType[*decode.QueryError](err); ok {
			a.console.say(pointAt(bad))
		}
		return false
	}
	for _, note := range q.query.Notes() {
		a.say("%s", note)
	}
	q.addLine(1, q.text, nil)
	return true
}

func (q *question) addLine(line int, text string, bad *decode.QueryError) {
	c := &lineCount{Line: line, Query: strings.TrimSpace(text), Documents: new(int64), Hits: new(int64), Deleted: new(int64)}
	if bad != nil {
		c = &lineCount{Line: line, Query: c.Query, Error: bad.Reason}
	}
	q.counts, q.byLine[line] = append(q.counts, c), c
}

func (q *question) parseList(ctx context.Context, a *app) bool {
	lines, notes, err := q.readList(a)
	if err != nil {
		a.failed(ctx, fmt.Errorf("cannot take keywords from %s: %s", q.keywords, reason(err)))
		return false
	}
	query, bad := decode.ParseKeywords(lines)
	for _, note := range notes {
		a.say("%s: %s", q.keywords, note)
	}
	for _, note := range query.Notes() {
		a.tell(decode.Notice{Source: q.keywords, Kind: decode.Note, Text: note})
	}
	for _, line := range slices.Sorted(maps.Keys(bad)) {
		a.failed(ctx, fmt.Errorf("%s: line %d is not searched for: %w", q.keywords, line, bad[line]))
	}
	for i, text := range lines {
		if strings.Trim(text, " \t\ufeff\u200b\u00a0") != "" {
			q.addLine(i+1, text, bad[i+1])
		}
	}
	if len(q.counts) == 0 {
		a.failed(ctx, errors.New(q.keywords+" has no keywords"))
	}
	q.query = query
	return len(q.counts) > len(bad)
}

func (q *question) readList(a *app) (lines, notes []string, _ error) {
	if q.keywords == "-" {
		return names.Keywords(a.stdin, "")
	}
	file, err := os.Open(q.keywords)
	if err != nil {
		return nil, nil, err
	}
	defer release(file)
	return names.Keywords(file, q.keywords)
}

// pose puts the question into a request, whose notices it listens to.
func (q *question) pose(r *decode.Request) {
	notice := r.Notice
	r.Query = q.query
	r.Notice = func(n decode.Notice) {
		q.hasGaps = q.hasGaps || n.Kind.Hides() && !n.OfWords
		notice(n)
	}
	r.Outcomes = func(outcomes []decode.Outcome) {
		for _, o := range outcomes {
			if c := q.byLine[o.Line]; c != nil {
				c.Terms, c.Incomplete = o.Terms, o.Hidden || q.hasGaps
			}
		}
	}
}

func (q *question) countIn(d *decode.Doc) {
	for _, line := range d.Lines {
		c := q.byLine[line.Line]
		*c.Documents++
		*c.Hits += line.Hits
		if d.State == decode.StateDeleted {
			*c.Deleted++
		}
		if line.InDoubt {
			c.InDoubt++
		}
	}
}

// asked returns the queries that a document matches.
func (q *question) asked(d *decode.Doc) string {
	const most = 20
	var texts []string
	for _, line := range d.Lines[:min(len(d.Lines), most)] {
		texts = append(texts, q.byLine[line.Line].Query)
	}
	if len(d.Lines) > most {
		texts = append(texts, "…")
	}
	return strings.Join(texts, " | ")
}
