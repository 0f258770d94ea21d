package authorization

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
)

var (
	ignoredChange = upload.Rule(annotate.Rule{
		ID:       "upload.change-ignored",
		Severity: annotate.Note,
		Section:  "MS-FSSADFF 2.1.2.2, 2.1.2.3",
		Meaning: "A change that names an entity or membership which does not exist by then is ignored. That is harmless if " +
			"the store had it already, and a lost membership if its group comes later in the file.",
		Message: "in an empty store this does nothing: {detail}",
	})
	memberOfUser = upload.Rule(annotate.Rule{ID: "upload.member-of-user", Severity: annotate.Warning, Section: "MS-FSSADFF 2.1.2.2",
		Meaning: "A memberof names a group. One that names a user may give the member that user's access. The membership is shown in the result.",
		Message: "a user is joined as a group: {detail}"})
	partialResult = upload.Rule(annotate.Rule{
		ID:       "upload.result-limit",
		Severity: annotate.Note,
		Section:  "MS-FSSADFF 2.1",
		Meaning: "The result is worked out in memory, for up to 100,000 users and groups, 300,000 memberships and 6 MiB of " +
			"ids and names, removed ones included. The file itself is still shown and checked in full.",
		Message: "the result passes its limit here: the changes from this one on are checked, but not applied",
	})
)

type limits struct{ principals, memberships, text int }

var standard = limits{principals: 100_000, memberships: 300_000, text: 6 << 20}

// A store is a user store in memory. A principal that is removed keeps its
// place, so memberships in it lapse even if its id comes back.
type store struct {
	limits
	principals  []principal
	byID        map[string]int32
	members     map[pair]int64 // the offset of the element that made each
	text        int
	stopped     string // why the file was not applied to its end
	ignoresCase bool
}

func (s *store) key(id string) string {
	if s.ignoresCase {
		return strings.ToLower(id)
	}
	return id
}

type principal struct {
	id, name, kind string
	at             int64
	members        int // that have joined it and not left
	removed        bool
}

type pair struct{ member, group int32 }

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
		do(child)
		if s.stopped != "" {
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
	i, known := s.byID[s.key(id)]
	if !known {
		s.text += len(id)
	} else if e.Has("name") {
		s.text -= len(s.principals[i].name)
	}
	s.text += len(name)
	if s.text > s.limits.text || !known && len(s.principals) >= s.limits.principals {
		s.stop(c, e)
		return 0, false
	}
	if !known {
		// An attribute would keep its whole tag in memory.
		i, id = int32(len(s.principals)), strings.Clone(id)
		s.byID[s.key(id)] = i
		s.principals = append(s.principals, principal{id: id, kind: "unknown", at: e.Span().Start >> 3})
	}
	if e.Has("name") {
		s.principals[i].name = strings.Clone(name)
	}
	if kind := slices.Index(kinds, e.Attr("type")); kind >= 0 {
		p := &s.principals[i]
		if kinds[kind] == "user" && p.kind != "user" && p.members > 0 {
			e.Flag(c, memberOfUser, xmltext.Quote(id)+" has been given members, and here becomes a user")
		}
		p.kind = kinds[kind]
	}
	return i, true
}

func (s *store) remove(c *cursor.Cursor, e *xmltext.Element) {
	if i, ok := s.find(c, e); ok {
		s.principals[i].removed = true
		delete(s.byID, s.key(e.Attr("id")))
	}
}

// find returns the principal that an element names, or notes that there is none.
func (s *store) find(c *cursor.Cursor, e *xmltext.Element) (int32, bool) {
	i, ok := s.byID[s.key(e.Attr("id"))]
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
		s.principals[group].members--
	case e.Type == removeMemberOf:
		e.Flag(c, ignoredChange, fmt.Sprintf("%s is no member of %s", xmltext.Quote(s.principals[member].id), xmltext.Quote(e.Attr("id"))))
	case holds:
	case len(s.members) >= s.memberships:
		s.stop(c, e)
	default:
		s.members[key] = e.Span().Start >> 3
		s.principals[group].members++
		if s.principals[group].kind == "user" {
			e.Flag(c, memberOfUser,
				fmt.Sprintf("%s is made a member of %s, whose type is user", xmltext.Quote(s.principals[member].id), xmltext.Quote(e.Attr("id"))))
		}
	}
}
