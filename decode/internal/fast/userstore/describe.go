package userstore

import (
	"fmt"
	"strconv"
	"strings"

	"cifoscope/decode/internal/cursor"
)

// The summaries of records, parents and chains.

const listed = 8 // names in a summary

func (s *store) describeParent(c *cursor.Cursor, offset, id uint64) string {
	if offset == 0 && id == 0 {
		return "unused"
	}
	i, aligned := s.index(offset)
	if !aligned || i >= s.records {
		return "no such record"
	}
	group := s.lookUp(c, i)
	switch {
	case group.id == id && id != 0:
		return group.title()
	case group.id == 0 && len(group.key) > 0:
		return "stale: " + group.title()
	}
	return "stale: " + group.fate()
}

// describeParents names the groups that hold, and counts those that do not.
func (s *store) describeParents(c *cursor.Cursor, i int64) string {
	const mostSlots = 1024
	var names []string
	var more, stale int64
	slots := c.Source().Head(s.offset(i+1)-s.parents*parentSize, int(min(s.parents, mostSlots)*parentSize))
	for ; len(slots) >= parentSize; slots = slots[parentSize:] {
		offset, id := bigEndian(slots[:8]), bigEndian(slots[8:parentSize])
		switch at, aligned := s.index(offset); {
		case offset == 0 && id == 0:
		case !aligned || at >= s.records || id == 0 || s.identify(c, at).id != id:
			stale++
		case len(names) == listed:
			more++
		default:
			names = append(names, s.lookUp(c, at).name())
		}
	}
	text := "in no group"
	if names != nil {
		text = "in " + strings.Join(names, ", ")
	}
	if more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	if stale > 0 {
		text += fmt.Sprintf(" · %d stale", stale)
	}
	if s.parents > mostSlots {
		text += fmt.Sprintf(" (of the first %d slots)", mostSlots)
	}
	return text
}

func (s *store) describeRecord(c *cursor.Cursor, i int64) string {
	place := fmt.Sprintf("bucket %d · ", i)
	if i >= s.buckets {
		place = ""
	}
	if i >= s.records {
		return place + "cut short"
	}
	e := s.lookUp(c, i)
	if e.id == 0 && len(e.key) == 0 {
		if s.wasUsed(i, e) {
			return place + "deleted"
		}
		return place + "empty"
	}
	text := place + e.title()
	if stored := c.Source().Head(s.offset(i)+idAt+s.idRoom, 2+int(min(s.nameRoom, longestName))); len(stored) > 2 {
		if name := stored[2:][:min(int(bigEndian(stored[:2])), len(stored)-2)]; len(name) > 0 {
			text += " · " + strconv.Quote(string(name))
		}
	}
	return text + " · " + s.describeParents(c, i)
}

func (s *store) describeChain(c *cursor.Cursor, i int64) string {
	var names []string
	for seen := map[int64]bool{}; ; {
		e := s.lookUp(c, i)
		names, seen[i] = append(names, e.name()), true
		var ok bool
		switch i, ok = s.follow(e.next); {
		case e.next == 0:
		case !ok:
			names = append(names, "broken")
		case seen[i]:
			names = append(names, "loops back")
		case len(names) == listed:
			names = append(names, "…")
		default:
			continue
		}
		return strings.Join(names, " → ")
	}
}

func (e entry) name() string {
	quoted := strconv.Quote(string(e.key))
	if e.id == 0 && len(e.key) == 0 {
		return "(empty)"
	} else if e.id == 0 {
		return quoted + " (deleted)"
	}
	return quoted
}

func (e entry) title() string {
	if e.id == 0 || e.kind == unknownType || e.kind > groupType {
		return e.name()
	}
	return entityTypes[e.kind] + " " + e.name()
}

// fate says what has become of the place of a stale parent.
func (e entry) fate() string {
	if e.id == 0 {
		return "the group was deleted"
	}
	return fmt.Sprintf("its place now holds RecordID %d", e.id)
}
