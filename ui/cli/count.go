package cli

import (
	"fmt"
	"strconv"
	"strings"

	"cifoscope/internal/words"
	"cifoscope/ui/internal/sheet"
)

// Remark says what there is to a count beside its numbers.
func (c *lineCount) Remark() string {
	var clauses []string
	if c.Error != "" {
		clauses = append(clauses, "not searched for: "+c.Error)
	}
	if c.InDoubt > 0 {
		clauses = append(clauses, words.Number(c.InDoubt)+" in doubt")
	}
	if c.Incomplete {
		clauses = append(clauses, "more may be hidden")
	}
	if c.Terms != nil {
		clauses = append(clauses, "as "+words.List(c.Terms, "and"))
	}
	return strings.Join(clauses, "; ")
}

// Numbers returns the documents, the hits and the deleted documents. They are empty for a bad line.
func (c *lineCount) Numbers() (cells [3]string) {
	for i, n := range []*int64{c.Documents, c.Hits, c.Deleted} {
		if n != nil {
			cells[i] = strconv.FormatInt(*n, 10)
		}
	}
	return cells
}

// printCells prints a row of CSV.
func (a *app) printCells(cells ...string) {
	a.out.buf = append(sheet.AppendRow(a.out.buf, cells...), '\r')
	a.out.endLine()
}

func (l *listing) printCounts() {
	const layout = "%5s %10s %10s %8s  %s"
	switch {
	case l.csv && !l.console.interactive:
		l.out.buf = append(l.out.buf, sheet.ByteOrderMark...)
		fallthrough
	case l.csv:
		l.printCells("line", "query", "documents", "hits", "deleted", "in_doubt", "incomplete", "terms", "error")
	case !l.json:
		l.out.line("%s", l.console.bold(fmt.Sprintf(layout, "line", "documents", "hits", "deleted", "query")))
	}
	for _, c := range l.counts {
		n, line := c.Numbers(), strconv.Itoa(c.Line)
		switch {
		case l.json:
			l.out.row(*c)
		case l.csv:
			l.printCells(line, c.Query, n[0], n[1], n[2], strconv.FormatInt(c.InDoubt, 10), strconv.FormatBool(c.Incomplete),
				strings.Join(c.Terms, " | "), c.Error)
		default:
			l.out.line(layout, line, n[0], n[1], n[2], l.plain(strings.TrimSuffix(c.Query+"  ("+c.Remark()+")", "  ()")))
		}
	}
}
