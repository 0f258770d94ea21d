package authorization

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/xmltext"
)

var (
	resultField = upload.Field(annotate.Field{Name: "Result", Section: "MS-FSSADFF 2.1",
		Meaning: "The users and groups of an empty, case-sensitive store after this file is applied to it. It is worked out, not stored: each entry points at the element that made it.",
		Erratum: "The specification does not say what an entity that is given again keeps. Here it keeps its memberships, and any name or type that is left out."})
	totalsField = upload.Field(annotate.Field{Name: "Totals", Section: "MS-FSSADFF 2.1",
		Meaning: "How much the store holds in the end, and whether the whole file could be applied."})
	principalField = upload.Field(annotate.Field{Name: "Principal", Section: "MS-FSSADFF 2.1.2.2", Role: annotate.Item,
		Meaning: "A user or group that exists in the end. It points at the element that added it."})
	membershipField = upload.Field(annotate.Field{Name: "Member of", Section: "MS-FSSADFF 2.1.2.2",
		Meaning: "A membership that holds in the end. It points at the element that made it."})

	ignoredChange = upload.Rule(annotate.Rule{ID: "upload.change-ignored", Severity: annotate.Note, Section: "MS-FSSADFF 2.1.2.2, 2.1.2.3",
		Meaning: "A change that names an entity or membership which does not exist by then is ignored. That is harmless if the store had it already, and a lost membership if its group comes later in the file.",
		Message: "in an empty store this does nothing: {detail}"})
	partialResult = upload.Rule(annotate.Rule{ID: "upload.result-limit", Severity: annotate.Note, Section: "MS-FSSADFF 2.1",
		Meaning: "The result is worked out in memory, for up to 125,000 users and groups, 400,000 memberships and 8 MiB of ids and names, removed ones included. The file itself is still shown and checked in full.",
		Message: "the result passes its limit here: the changes from this one on are checked, but not applied"})
)

type limits struct{ principals, memberships, text int }

var standard = limits{principals: 125_000, memberships: 400_000, text: 8 << 20}

// A store is a user store in memory. A principal that is removed keeps its
// place, so memberships in it lapse even if its id comes back.
type store struct {
	limits
	principals []principal
	byID       map[string]int32
	members    map[pair]int64 // the offset of the element that made each
	text       int
	stopped    string // why the file was not applied to its end
}

type principal struct {
	id, name, kind string
	at             int64
	removed        bool
}

type pair struct{ member, group int32 }

type membership struct {
	pair
	at int64
}

// result adds the outcome of a file, which is worked out when it is unfolded.
func (l limits) result(c *cursor.Cursor, f *xmltext.File) {
	c.Branch(resultField, c.Since(c.Pos()), func(c *cursor.Cursor) {
		s := &store{limits: l, byID: map[string]int32{}, members: map[pair]int64{}}
		reader := cursor.New(c.Context(), c.Source(), c.Source().Whole())
		if s.apply(c, reader, f); reader.Err() != nil {
			c.Abort(reader.Err())
		}
		c.Replay(c.Pos(), func() { s.show(c) })
	})
	c.Label("the users and groups after applying the file")
}

// apply reads the changes with reader, and reports to c.
func (s *store) apply(c, reader *cursor.Cursor, f *xmltext.File) {
	s.each(reader, f.Top(), func(root *xmltext.Element) {
		if root.Type != entities {
			return
		}
		s.each(reader, root, func(e *xmltext.Element) {
			switch {
			case !e.Has("id"):
			case e.Type == removeEntity:
				s.remove(c, e)
			case e.Type == entity:
				if member, ok := s.add(c, e); ok {
					s.each(reader, e, func(change *xmltext.Element) { s.relate(c, member, change) })
				}
			}
		})
	})
}

func (s *store) each(reader *cursor.Cursor, e *xmltext.Element, do func(*xmltext.Element)) {
	for child := range e.Children(reader, math.MaxInt64) {
		if child == nil {
			s.stopped = cmp.Or(s.stopped, "only up to the fault in the XML")
			return
		}
		if do(child); s.stopped != "" {
			return
		}
	}
}

func (s *store) stop(c *cursor.Cursor, e *xmltext.Element) {
	e.Flag(c, partialResult, "")
	s.stopped = fmt.Sprintf("only up to offset %d, where the limit is reached", e.Span().Start>>3)
}

func (s *store) add(c *cursor.Cursor, e *xmltext.Element) (int32, bool) {
	id, name := e.Attr("id"), e.Attr("name")
	i, known := s.byID[id]
	if !known {
		s.text += len(id)
	} else if e.Has("name") {
		s.text -= len(s.principals[i].name)
	}
	if s.text += len(name); s.text > s.limits.text || !known && len(s.principals) == s.limits.principals {
		s.stop(c, e)
		return 0, false
	}
	if !known {
		i = int32(len(s.principals))
		s.byID[id] = i
		s.principals = append(s.principals, principal{id: id, kind: "unknown", at: e.Span().Start >> 3})
	}
	if e.Has("name") {
		s.principals[i].name = name
	}
	if kind := slices.Index(kinds, e.Attr("type")); kind >= 0 {
		s.principals[i].kind = kinds[kind]
	}
	return i, true
}

func (s *store) remove(c *cursor.Cursor, e *xmltext.Element) {
	if i, ok := s.find(c, e); ok {
		s.principals[i].removed = true
		delete(s.byID, e.Attr("id"))
	}
}

// find returns the principal that an element names, or notes that there is none.
func (s *store) find(c *cursor.Cursor, e *xmltext.Element) (int32, bool) {
	i, ok := s.byID[e.Attr("id")]
	if !ok {
		e.Flag(c, ignoredChange, fmt.Sprintf("%s names %s, which does not exist at this point", e.Type.Field.Name, xmltext.Quote(e.Attr("id"))))
	}
	return i, ok
}

func (s *store) relate(c *cursor.Cursor, member int32, e *xmltext.Element) {
	if e.Type != memberOf && e.Type != removeMemberOf || !e.Has("id") {
		return
	}
	group, ok := s.find(c, e)
	key := pair{member, group}
	switch _, holds := s.members[key]; {
	case !ok:
	case e.Type == removeMemberOf && holds:
		delete(s.members, key)
	case e.Type == removeMemberOf:
		e.Flag(c, ignoredChange, fmt.Sprintf("%s is no member of %s", xmltext.Quote(s.principals[member].id), xmltext.Quote(e.Attr("id"))))
	case holds:
	case len(s.members) == s.memberships:
		s.stop(c, e)
	default:
		s.members[key] = e.Span().Start >> 3
	}
}

// show lists the principals that are left, in the order of their adding.
func (s *store) show(c *cursor.Cursor) {
	held := make([]membership, 0, len(s.members))
	for key, at := range s.members {
		if !s.principals[key.member].removed && !s.principals[key.group].removed {
			held = append(held, membership{key, at})
		}
	}
	s.members, s.byID = nil, nil // the nodes keep the store alive
	slices.SortFunc(held, func(a, b membership) int { return cmp.Or(cmp.Compare(a.member, b.member), cmp.Compare(a.at, b.at)) })
	c.Aside(totalsField)
	c.Label(s.totals(len(held)))

	type place struct{ principal, membership int }
	cursor.List(c, &cursor.Sequence[place]{Noun: "principals", Step: func(c *cursor.Cursor, p *place) bool {
		for p.principal < len(s.principals) && s.principals[p.principal].removed {
			p.principal++
		}
		if p.principal == len(s.principals) {
			return false
		}
		from := p.membership
		for p.membership < len(held) && int(held[p.membership].member) == p.principal {
			p.membership++
		}
		s.showPrincipal(c, &s.principals[p.principal], held[from:p.membership])
		p.principal++
		return true
	}}, new(place))
}

func (s *store) showPrincipal(c *cursor.Cursor, p *principal, groups []membership) {
	if len(groups) == 0 {
		c.Aside(principalField)
	} else {
		c.Open(principalField)
		cursor.List(c, &cursor.Sequence[int]{Noun: "groups", Step: func(c *cursor.Cursor, i *int) bool {
			if *i == len(groups) {
				return false
			}
			c.Aside(membershipField)
			c.Describe(func() string { return xmltext.Name(s.principals[groups[*i].group].id) })
			c.Point("", groups[*i].at<<3)
			*i++
			return true
		}}, new(int))
		c.Close()
	}
	c.Point("", p.at<<3)
	c.Describe(func() string { return describe(p.kind, p.id, p.name) + " · " + s.groupNames(groups) })
}

func (s *store) groupNames(groups []membership) string {
	switch {
	case len(groups) == 0:
		return "in no group"
	case len(groups) > 8:
		return "in " + cursor.Plural(int64(len(groups)), "group")
	}
	names := make([]string, len(groups))
	for i, m := range groups {
		names[i] = xmltext.Name(s.principals[m.group].id)
	}
	return "in " + strings.Join(names, ", ")
}

func (s *store) totals(memberships int) string {
	counts := map[string]int64{}
	for _, p := range s.principals {
		if !p.removed {
			counts[p.kind]++
		}
	}
	text := cursor.Plural(counts["user"], "user") + ", " + cursor.Plural(counts["group"], "group") + ", "
	if n := counts["unknown"]; n > 0 {
		text += cursor.Number(n) + " of unknown type, "
	}
	text += cursor.Plural(int64(memberships), "membership")
	if s.stopped != "" {
		text += " · " + s.stopped
	}
	return text
}
