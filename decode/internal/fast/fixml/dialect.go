package fixml

import (
	"math"
	"slices"
	"strings"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
)

// judgeDialect looks through a document once, at its first part that departs
// from the specification, and stops checking it if it is another writer's.
func judgeDialect(c *cursor.Cursor, e, child *xmltext.Element) {
	if e.Marks&(1<<judgedMark) != 0 || !hasOwnName(child) && !hasRankField(c, child) {
		return
	}
	e.Marks |= 1 << judgedMark
	var (
		required            int
		ownClass, rankField bool
	)
	for part := range e.Children(c, math.MaxInt64) {
		switch {
		case part == nil:
		case part.Type != catalog:
			ownClass, rankField = ownClass || hasOwnName(part), rankField || hasRankField(c, part)
		case slices.Contains(requiredCatalogs, part.Attr("name")):
			required++
		}
	}
	var signs []string
	if rankField {
		signs = append(signs, "its rank holds rField elements")
	}
	if ownClass && 2*required < len(requiredCatalogs) {
		signs = append(signs, "it has its own names for catalogs and classes")
	}
	if signs != nil {
		e.Flag(c, otherDialect, strings.Join(signs, ", and "))
		e.Unchecked, child.Unchecked = true, true
	}
}

// hasOwnName reports whether a part of a document has a name or class that the
// specification does not give it.
func hasOwnName(part *xmltext.Element) bool {
	switch part.Type {
	case catalog:
		name := part.Attr("name")
		return !strings.HasPrefix(name, "bcat") && !slices.Contains(requiredCatalogs, name)
	case rank:
		return part.Attr("class") != rankClass
	case summary:
		return part.Attr("class") != summaryClass
	}
	return false
}

func hasRankField(c *cursor.Cursor, part *xmltext.Element) bool {
	if part.Type == rank {
		for child := range part.Children(c, xmltext.Glance) {
			if child != nil && child.Type == rField {
				return true
			}
		}
	}
	return false
}
