package authorization

import (
	"cmp"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
	"cifoscope/internal/words"
)

var (
	resultField = upload.Field(annotate.Field{
		Name:    "Result",
		Section: "MS-FSSADFF 2.1",
		Meaning: "The users and groups of an empty, case-sensitive store after this file is applied to it. It is worked out, " +
			"not stored: each entry points at the element that made it.",
		Erratum: "The specification does not say what an entity that is given again keeps. Here it keeps its memberships, and " +
			"any name or type that is left out.",
	})
	totalsField = upload.Field(annotate.Field{Name: "Totals", Section: "MS-FSSADFF 2.1",
		Meaning: "How much the store holds in the end, and whether the whole file could be applied."})
	principalField = upload.Field(annotate.Field{Name: "Principal", Section: "MS-FSSADFF 2.1.2.2", Role: annotate.Item,
		Meaning: "A user or group that exists in the end. It points at the element that added it."})
	membershipField = upload.Field(annotate.Field{Name: "Member of", Section: "MS-FSSADFF 2.1.2.2",
		Meaning: "A membership that holds in the end. It points at the element that made it."})
)

type membership struct {
	pair
	at int64
}

// result adds the outcome of a file, which is worked out when it is unfolded.
func (l limits) result(c *cursor.Cursor, f *xmltext.File) {
	c.Branch(resultField, c.Since(c.Pos()), func(c *cursor.Cursor) {
		s := &store{limits: l, byID: map[string]int32{}, members: map[pair]int64{}}
		reader := cursor.New(c.Context(), c.Source(), c.Source().Whole())
		s.apply(c, reader, f)
		if reader.Err() != nil {
			c.Abort(reader.Err())
		}
		c.Replay(c.Pos(), func() { s.show(c) })
	})
	c.Label("the users and groups after applying the file")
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

	type numbers struct{ principal, membership int }
	cursor.List(c, &cursor.Sequence[numbers]{Noun: "principals", Step: func(c *cursor.Cursor, p *numbers) bool {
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
	}}, new(numbers))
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
		return "in " + words.Count(len(groups), "group")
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
	text := words.Count(counts["user"], "user") + ", " + words.Count(counts["group"], "group") + ", "
	if n := counts["unknown"]; n > 0 {
		text += words.Number(n) + " of unknown type, "
	}
	text += words.Count(memberships, "membership")
	if s.stopped != "" {
		text += " · " + s.stopped
	}
	return text
}
