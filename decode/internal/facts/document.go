package facts

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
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

func (l *lister) openArrays(ctx context.Context) {
	opened := map[string]bool{}
	for _, name := range l.Folder.Names() {
		stem, ok := storage.StemOf(name)
		lower := strings.ToLower(stem)
		digits, isRank := strings.CutPrefix(lower, "ciqr")
		if !ok || !l.Specified || opened[lower] || lower != "cidl0000" && (!isRank || len(l.arrays.ranks) == mostRankArrays) {
			continue
		}
		opened[lower] = true
		s := storage.OpenSparse(ctx, l.Folder, stem)
		for _, name := range s.Files {
			l.check(ctx, name)
		}
		if p := s.Inferred; p.Inferred {
			l.say(fmt.Sprintf("%s: %s: %s (%s)", stem, p.Name, p.Value, p.Source))
		}
		if isRank {
			pid, _ := strconv.ParseUint(digits, 16, 32) // StemOf has seen four digits
			l.arrays.ranks = append(l.arrays.ranks, rankArray{s, uint32(pid)})
		} else {
			l.arrays.languages = s
		}
	}
}

func (a *arrays) fill(f *Facts) {
	if a.languages != nil {
		lcid, _ := a.languages.Value(f.Doc)
		f.Language = uint32(lcid)
	}
	for _, r := range a.ranks {
		if value, ok := r.Value(f.Doc); ok && (len(a.ranks) == 1 || r.pid == keys.PidStaticRank) {
			f.Rank, f.HasRank = float32(value), true
		} else if ok {
			f.OtherRanks = append(f.OtherRanks, Rank{r.pid, float32(value)})
		}
	}
}

// listOne yields a document, if the filter keeps it.
func (c *component) listOne(doc uint32, entries []entry) {
	state, alone := c.states.State(doc), c.isAlone(doc, entries)
	if c.DeletedOnly && (state != catalog.Deleted || alone) {
		return
	}
	f := Facts{Component: c.Name(), File: c.path, DeletedFile: c.Folder.IsDeleted(), Doc: doc, State: state, Reason: c.states.Reason(doc),
		Partial: c.lengthsLost || c.scopesLost || c.doubtful}
	if alone && state != catalog.Unknown {
		f.State, f.Reason, f.Partial = catalog.Unknown, "only one record names it, so damage may have made up its id", true
	}
	sites, dates := make([]keys.Scope, 0, 8), make([]Date, 0, 16)
	for _, e := range entries {
		switch {
		case e.doubted || e.kind == itemKind:
		case e.kind == lengthKind:
			f.Lengths = append(f.Lengths, Length{e.Pid, e.value})
		case e.isSite():
			sites = append(sites, e.Scope)
		case e.DatePart != "":
			dates = append(dates, Date{e.Pid, e.Text})
		default:
			f.Scopes = append(f.Scopes, newScope(e.Scope))
		}
	}
	f.Dates = append(f.Dates, finest(dates)...)
	slices.SortFunc(f.Lengths, func(a, b Length) int { return cmp.Compare(a.Pid, b.Pid) })
	f.place(sites, c.sitesLost)
	if state != catalog.Replaced && !alone { // else they are those of the newer copy
		c.arrays.fill(&f)
	}
	c.listed++
	c.stopped = !c.yield(&f)
}

func newScope(s keys.Scope) Scope { return Scope{s.Pid, s.Text, s.MD5} }

// finest drops the dates that are parts of others.
func finest(dates []Date) []Date {
	slices.SortFunc(dates, func(a, b Date) int { return cmp.Or(cmp.Compare(a.Pid, b.Pid), cmp.Compare(a.UTC, b.UTC)) })
	kept := dates[:0]
	for i, d := range dates {
		if i+1 == len(dates) || dates[i+1].Pid != d.Pid || !strings.HasPrefix(dates[i+1].UTC, d.UTC) {
			kept = append(kept, d)
		}
	}
	return kept
}

// place picks the longest site scope. Any hashed one is longer than all plain ones.
func (f *Facts) place(sites []keys.Scope, lost bool) {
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
		f.Within = newScope(plain)
	case hashed.MD5 != "":
		f.Folder, f.Within = newScope(hashed), newScope(plain)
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
