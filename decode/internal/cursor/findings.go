package cursor

import "cifoscope/annotate"

// findings is where a cursor's findings go: to its log or, during a trial,
// nowhere but a count and the first of them.
type findings struct {
	log   *Log
	trial bool
	Trial
}

// A Trial is what Try has found.
type Trial struct {
	Faults int // errors
	// Worst is the first finding of the highest severity. Its Rule is nil if
	// there was none.
	Worst annotate.Finding
}

// Log returns the findings so far.
func (c *Cursor) Log() *Log { return c.log }

// Report raises a finding. One raised by a failed cursor is dropped, since it
// would judge the zeros that stand in for what could not be read.
func (c *Cursor) Report(f annotate.Finding) {
	switch {
	case c.failed:
	case c.trial:
		if f.Rule.Severity == annotate.Error {
			c.Faults++
		}
		if c.Worst.Rule == nil || f.Rule.Severity > c.Worst.Rule.Severity {
			c.Worst = f
		}
	default:
		c.log.Add(f)
	}
}

// Flag raises a finding on the field that was read last.
func (c *Cursor) Flag(r *annotate.Rule, stored, expected uint64) {
	c.FlagAt(r, c.Last(), stored, expected)
}

// FlagAt raises a finding on any span.
func (c *Cursor) FlagAt(r *annotate.Rule, span annotate.Span, stored, expected uint64) {
	c.Report(annotate.Finding{Rule: r, Span: span, Stored: stored, Expected: expected})
}

// Expect flags the field that was read last unless the two values are equal,
// and reports whether they are.
func (c *Cursor) Expect(r *annotate.Rule, stored, expected uint64) bool {
	if stored != expected {
		c.Flag(r, stored, expected)
	}
	return stored == expected
}

// Try runs decode from start without recording, and holds its findings back.
// The cursor stays where decode left it, failed or not. Use Replay to record
// an attempt that is kept, and Report for what it found.
func (c *Cursor) Try(start int64, decode func()) Trial {
	trial, outer := c.trial, c.Trial
	c.trial, c.Trial = true, Trial{}
	c.Resume()
	c.MoveTo(start)
	c.Silently(decode)
	result := c.Trial
	c.trial, c.Trial = trial, outer
	return result
}

// perRule is how many findings of one rule a log keeps.
const perRule = 100

// A Log keeps the first findings of each rule, and counts all of them.
type Log struct {
	Findings                  []annotate.Finding
	Errors, Warnings, Omitted int

	// Notify, if set, is told each finding that is kept.
	Notify func(annotate.Finding)
	// Keep, if set, says which rules count at all.
	Keep func(*annotate.Rule) bool
	// Recast, if set, returns what is logged in place of a finding that counts.
	Recast func(annotate.Finding) annotate.Finding

	rules map[*annotate.Rule]*tally
}

type tally struct{ first, kept, omitted int }

// Add logs a finding.
func (l *Log) Add(f annotate.Finding) {
	if l.Keep != nil && !l.Keep(f.Rule) {
		return
	}
	if l.Recast != nil {
		f = l.Recast(f)
	}
	t := l.rules[f.Rule]
	if t == nil {
		if l.rules == nil {
			l.rules = map[*annotate.Rule]*tally{}
		}
		t = &tally{first: len(l.Findings)}
		l.rules[f.Rule] = t
	}
	switch {
	case f.Rule.Once && t.kept > 0:
		l.Findings[t.first].Repeats += 1 + f.Repeats
	case t.kept == perRule:
		l.omit(f.Rule, 1)
	default:
		t.kept++
		l.count(f.Rule, 1)
		l.Findings = append(l.Findings, f)
		if l.Notify != nil {
			l.Notify(f)
		}
	}
}

// Merge logs all that another log has seen, as if it had been added here.
func (l *Log) Merge(other *Log) {
	for _, f := range other.Findings {
		l.Add(f)
	}
	for r, t := range other.rules {
		if t.omitted > 0 && l.rules[r] != nil {
			l.omit(r, t.omitted)
		}
	}
}

func (l *Log) omit(r *annotate.Rule, n int) {
	l.rules[r].omitted += n
	l.Omitted += n
	l.count(r, n)
}

func (l *Log) count(r *annotate.Rule, n int) {
	switch r.Severity {
	case annotate.Error:
		l.Errors += n
	case annotate.Warning:
		l.Warnings += n
	case annotate.Note:
	}
}
