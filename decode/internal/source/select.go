package source

import (
	"slices"
	"strings"
	"time"

	"cifoscope/decode/internal/document"
	"cifoscope/internal/words"
)

// A sieve selects documents by their facts and states, and counts those that it cannot judge.
type sieve struct {
	document.Selection
	source                    string
	noDate, noFolder, noState int64
}

func (s *sieve) needsFacts() bool { return !s.After.IsZero() || !s.Before.IsZero() || s.Folder != "" }

// A verdict is the answer to one question about a document.
type verdict uint8

const (
	fails verdict = iota
	cannotTell
	passes
)

func (s *sieve) keeps(d *document.Doc) bool {
	if !s.needsFacts() && s.States == nil {
		return true
	}
	answers := [...]verdict{s.byDate(d), s.byFolder(d), s.byState(d)}
	worst := slices.Min(answers[:])
	for i, count := range []*int64{&s.noDate, &s.noFolder, &s.noState} {
		if worst == cannotTell && answers[i] == cannotTell {
			*count++
			s.source = d.Source
			break
		}
	}
	return worst == passes
}

func (s *sieve) byDate(d *document.Doc) verdict {
	switch {
	case s.After.IsZero() && s.Before.IsZero(), slices.ContainsFunc(d.Dates, s.spans):
		return passes
	case len(d.Dates) == 0 || d.Partial:
		return cannotTell
	}
	return fails
}

// spans reports whether some of the time that a date stands for lies in the range.
func (s *sieve) spans(m document.Moment) bool {
	var end time.Time
	switch m.Precision {
	case document.Year:
		end = m.Time.AddDate(1, 0, 0)
	case document.Month:
		end = m.Time.AddDate(0, 1, 0)
	case document.Day:
		end = m.Time.AddDate(0, 0, 1)
	case document.Hour:
		end = m.Time.Add(time.Hour)
	case document.Second:
		end = m.Time.Add(time.Second)
	}
	return end.After(s.After) && (s.Before.IsZero() || m.Time.Before(s.Before))
}

func (s *sieve) byFolder(d *document.Doc) verdict {
	plain := func(path string) string { return strings.ToLower(strings.ReplaceAll(path, `\`, "/")) }
	folder := d.Folder.Value
	if folder != "" && d.Folder.MD5 == "" {
		folder += "/"
	}
	holds := func(path string) bool { return strings.Contains(plain(path), plain(s.Folder)) }
	switch {
	case slices.ContainsFunc([]string{folder, d.Within, d.Name, d.ContentID}, holds):
		return passes
	case d.Name+d.ContentID == "" && (folder == "" || d.Folder.MD5 != ""):
		return cannotTell
	}
	return fails
}

func (s *sieve) byState(d *document.Doc) verdict {
	state := d.State
	if state == "" {
		state = document.Unknown
	}
	switch {
	case s.States == nil, slices.Contains(s.States, state):
		return passes
	case state == document.Unknown:
		return cannotTell
	}
	return fails
}

// tell says how many documents could not be judged.
func (s *sieve) tell(notice func(document.Notice)) {
	var clauses []string
	for i, n := range []int64{s.noDate, s.noFolder, s.noState} {
		if n > 0 {
			clauses = append(clauses, words.Count(n, "document")+" with "+[]string{"no date", "no readable folder", "an unknown state"}[i])
		}
	}
	if clauses != nil {
		notice(document.Notice{Source: s.source, Kind: document.NotSearched,
			Text: "left out, since there is nothing to judge by: " + words.List(clauses, "and")})
	}
}
