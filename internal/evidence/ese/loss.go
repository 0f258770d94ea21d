package ese

import (
	"fmt"

	"cifoscope/internal/evidence/container"
)

// A cause says what is wrong with a page, in words that follow its number.
type cause struct {
	text string
	// outOfStep is set if this is what comes of writing some pages of a change and not the others.
	outOfStep bool
}

func (c cause) isNone() bool { return c.text == "" }

var (
	noSuchPage  = cause{text: "is named, but there is no such page"}
	cutOff      = cause{text: "lies beyond the end of the file"}
	badChecksum = cause{text: "fails its checksum"}
	misplaced   = cause{text: "holds a page that belongs elsewhere in the file"}
	malformed   = cause{text: "has its checksum, but is malformed"}
	unsorted    = cause{text: "has its entries out of order"}
	badRecord   = cause{text: "has a malformed row"}
	tangled     = cause{text: "is reached through pages that lead in a circle, too deep, or to the same pages over and over"}

	allZeros   = cause{"is all zeros", true}
	freed      = cause{"is marked as unused", true}
	foreign    = cause{"belongs to another table or index", true}
	wrongLevel = cause{"belongs elsewhere in this table", true}
	outOfRange = cause{"has entries that belong elsewhere in this table", true}
	unlinked   = cause{"does not follow on from the page that is listed before it", true}
	notLast    = cause{"is listed last, but says that more follow", true}
)

// A loss says that nodes with some keys may be missing, and which page is to blame.
type loss struct {
	page  uint32
	cause cause
	keys  span
}

// explain names the page of a loss and its cause.
func (f *file) explain(l *loss) string {
	text := fmt.Sprintf("page %d %s", l.page, l.cause.text)
	if f.unclean && l.cause.outOfStep {
		text += "; the likely cause is that the logs are not replayed"
	}
	return text
}

// problem says what a loss in some tree means.
func (f *file) problem(t *tree, l *loss) container.Problem {
	p := container.Problem{Kind: container.Damaged, Table: t.table, Offset: f.offsetOf(l.page), Length: f.pageSize}
	switch {
	case t.kind == indexPage:
		p.Table, p.Message = "", "a secondary index of "+t.table+" is damaged, by which no row is lost"
	case t.kind == longValuePage:
		p.Message = "long values of " + t.table + " may be lost"
	case t.root == catalogTree.root:
		p.Message = "the list of tables is damaged"
	case t.root == shadowTree.root:
		p.Message = "the copy of the list of tables is damaged"
	default:
		p.Message = "rows of " + t.table + " may be missing"
	}
	p.Message += ": " + f.explain(l)
	return p
}
