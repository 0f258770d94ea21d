package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/columns"
)

const mostMatches = 2000 // on one page

// A searchSection has the counts of a query or a list, and the documents that are selected.
type searchSection struct {
	Counts     []*lineCount
	Count      int64
	Documents  []*foundDocument // the first of them
	Caveats    []string
	Incomplete bool
}

type foundDocument struct {
	Title, File, State, Asked string
	Facts                     []string
	Hits                      []foundHit
	MoreHits                  int64
	InDoubt                   bool
}

type foundHit struct{ Label, Before, Match, After string }

func (r *reporter) isSelecting() bool {
	s := &r.selection
	return r.query != nil || s.IDs != nil || s.States != nil || s.Folder != "" || !s.After.IsZero() || !s.Before.IsZero()
}

func (r *reporter) search(ctx context.Context, path string) *searchSection {
	ctx, done := r.working(ctx, "searching "+path)
	defer done()
	s := &searchSection{Counts: r.counts}
	request := decode.Request{Open: r.open, Select: r.selection, Want: decode.WithFacts | decode.WithContext, Notice: func(n decode.Notice) {
		if n.Kind >= decode.Doubt || n.Source == "" {
			s.Caveats = withCaveat(s.Caveats, n.String(), "find")
		}
		s.Incomplete = s.Incomplete || n.Kind.Hides()
		r.count(n.Kind)
	}}
	request.Select.Carve = r.options.Carve
	r.names.joinTo(&request)
	r.pose(&request)
	for d, err := range decode.Read(ctx, []string{path}, request) {
		if err != nil {
			break // a notice has said why
		}
		r.countIn(&d)
		s.Count++
		if len(s.Documents) < mostMatches {
			s.Documents = append(s.Documents, r.newFound(&d))
		}
	}
	if r.query != nil {
		s.Caveats = slices.Concat(s.Caveats, abridged(r.query.Notes()))
	}
	if more := s.Count - int64(len(s.Documents)); more > 0 {
		s.Caveats = slices.Insert(s.Caveats, 0,
			fmt.Sprintf("%s counted and not listed, since a page lists at most %d; 'cifoscope find' lists all",
				words.Count(more, "more document")+" "+words.IsOrAre(more), mostMatches))
	}
	return s
}

func (r *reporter) newFound(d *decode.Doc) *foundDocument {
	row := &columns.Row{Doc: d, Names: &r.properties.Names}
	f := &foundDocument{Title: cmp.Or(d.ContentID, "a document with no id"), File: d.File, State: string(d.State), InDoubt: d.InDoubt}
	if d.Numbered() {
		f.Title = fmt.Sprintf("Document %d in %s", d.ID, d.Component)
	}
	if r.keywords != "" {
		f.Asked = r.asked(d)
	}
	for _, c := range columns.Matches.People {
		if values := c.Values(row); values != nil {
			f.Facts = append(f.Facts, c.Label+": "+strings.Join(abridged(values), ", "))
		}
	}
	for _, h := range row.ShownHits() {
		e := cmp.Or(h.Accented, h.Excerpt)
		hit := foundHit{Label: labelOfHit(row, &h), Match: e.Match}
		if e.Text != "" {
			hit.Before, hit.After = e.Text[:e.Offset], e.Text[e.Offset+len(e.Match):]
		}
		f.Hits = append(f.Hits, hit)
	}
	f.MoreHits = d.HitCount() - int64(len(f.Hits))
	return f
}

// commandLine words some arguments so that they can be told apart.
func commandLine(args []string) string {
	line := "cifoscope"
	for _, arg := range args {
		if arg == "" || strings.ContainsAny(arg, " \t\"'*?()|&;<>$`\\") {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		line += " " + arg
	}
	return line
}

// custodyOf says where a file system keeps a file, and the times that it has of it.
func custodyOf(info evidence.Info) string {
	var clauses []string
	if info.Record != "" {
		clauses = append(clauses, info.Record)
	}
	for i, at := range []time.Time{info.Created, info.Modified, info.RecordChanged, info.Accessed} {
		if !at.IsZero() {
			clauses = append(clauses, []string{"created", "modified", "record changed", "accessed"}[i]+at.UTC().Format(" 2006-01-02 15:04:05 UTC"))
		}
	}
	return strings.Join(clauses, " · ")
}
