package facts

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
)

// arrays are the catalog's ranks and languages, which are kept by id and not by copy.
type arrays struct {
	languages *storage.Sparse
	ranks     []rankArray
}

type rankArray struct {
	*storage.Sparse
	pid uint32
}

const mostRankArrays = 16

// openArrays also checks their files, unless only a few values are wanted: each block is verified when it is read.
func openArrays(ctx context.Context, l *component.Plan, forFew bool) *arrays {
	a := new(arrays)
	opened := map[string]bool{}
	for _, name := range l.Folder.Names() {
		stem, ok := storage.StemOf(name)
		lower := strings.ToLower(stem)
		digits, isRank := strings.CutPrefix(lower, "ciqr")
		if !ok || !l.Specified || opened[lower] || lower != "cidl0000" && (!isRank || len(a.ranks) == mostRankArrays) {
			continue
		}
		opened[lower] = true
		s := storage.OpenSparse(ctx, l.Folder, stem)
		for _, name := range s.Files {
			if !forFew {
				l.Check(ctx, name)
			}
		}
		if p := s.Inferred; p.Inferred {
			l.Tell(document.Inference, "", fmt.Sprintf("%s: %s: %s (%s)", stem, p.Name, p.Value, p.Source))
		}
		if isRank {
			pid, _ := strconv.ParseUint(digits, 16, 32) // StemOf has seen four digits
			a.ranks = append(a.ranks, rankArray{s, uint32(pid)})
		} else {
			a.languages = s
		}
	}
	return a
}

func (a *arrays) fill(f *document.Props, doc uint32) {
	if a.languages != nil {
		lcid, _ := a.languages.Value(doc)
		f.Language = uint32(lcid)
	}
	if f.Language != 0 {
		f.LanguageName = storage.LanguageName(f.Language)
	}
	for _, r := range a.ranks {
		if value, ok := r.Value(doc); ok && (len(a.ranks) == 1 || r.pid == keys.PidStaticRank) {
			f.Rank, f.HasRank = float32(value), true
		} else if ok {
			f.OtherRanks = append(f.OtherRanks, document.Rank{Pid: r.pid, Value: float32(value)})
		}
	}
}

// describe takes a document's facts from its entries.
func (c *lister) describe(p *document.Props, entries []entry) {
	sites, dates := make([]keys.Scope, 0, 8), make([]*column, 0, 16)
	for _, e := range entries {
		switch {
		case e.doubted || e.kind == itemKind:
		case e.kind == lengthKind:
			p.Lengths = append(p.Lengths, document.Length{Pid: e.Pid, Tokens: e.value})
		case e.isSite():
			sites = append(sites, e.Scope)
		case e.DatePart != "":
			dates = append(dates, e.column)
		default:
			p.Scopes = append(p.Scopes, newScope(e.Scope))
		}
	}
	p.Dates = finest(dates)
	slices.SortFunc(p.Lengths, func(a, b document.Length) int { return cmp.Compare(a.Pid, b.Pid) })
	place(p, sites, c.sitesLost)
}

func newScope(s keys.Scope) document.Scope {
	return document.Scope{Pid: s.Pid, Value: s.Text, MD5: s.MD5}
}

// finest returns the dates that are no parts of others.
func finest(dates []*column) (kept []document.Moment) {
	slices.SortFunc(dates, func(a, b *column) int { return cmp.Or(cmp.Compare(a.Pid, b.Pid), cmp.Compare(a.Text, b.Text)) })
	for i, d := range dates {
		isPart := i+1 < len(dates) && dates[i+1].Pid == d.Pid && strings.HasPrefix(dates[i+1].Text, d.Text)
		if !isPart {
			kept = append(kept, document.Moment{Pid: d.Pid, Time: d.time, Precision: document.Precision(d.DatePart)})
		}
	}
	return kept
}

// place picks the longest site scope. Any hashed one is longer than all plain ones.
func place(f *document.Props, sites []keys.Scope, lost bool) {
	var plain, hashed keys.Scope
	for _, s := range sites {
		if s.MD5 == "" && len(s.Text) > len(plain.Text) {
			plain = s
		} else if s.MD5 != "" && (hashed.MD5 == "" || continues(s.Text, hashed.Text)) {
			hashed = s
		}
	}
	switch {
	case lost:
		f.Within = plain.Text
	case hashed.MD5 != "":
		f.Folder, f.Within = newScope(hashed), plain.Text
	default:
		f.Folder = newScope(plain)
	}
	for _, s := range sites { // those that the folder does not imply
		if s.MD5 == "" && !strings.Contains(plain.Text, s.Text) || s.MD5 != "" && (lost || s != hashed) {
			f.Scopes = append(f.Scopes, newScope(s))
		}
	}
}

// continues reports whether one hashed folder is longer than another. They have 62 to
// 64 characters, so the last 8 of the one start 1 or 2 further on.
func continues(longer, shorter string) bool {
	tail := func(s string) string { return s[strings.LastIndex(s, "…")+len("…"):] }
	rest := []rune(tail(shorter))
	return len(rest) > 2 && (strings.HasPrefix(tail(longer), string(rest[1:])) || strings.HasPrefix(tail(longer), string(rest[2:])))
}
