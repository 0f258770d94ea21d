package fields

import (
	"strings"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/tree"
)

const nearSiblings = 100 // on either side, that a row is told apart from

// distinguish leaves out stretches of a record's title that it shares with its
// siblings, where the edge of the pane would hide how they differ.
func distinguish(a canvas.Area, columns int, it *tree.Item, title string) string {
	if it.Parent == nil || a.Measure(title) <= columns {
		return title
	}
	var others []string
	for _, sibling := range it.Parent.Kids[max(it.Index-nearSiblings, 0):min(it.Index+nearSiblings, len(it.Parent.Kids))] {
		if sibling.Field == it.Field {
			other, _, _ := strings.Cut(sibling.Text, " · ")
			others = append(others, other)
		}
	}
	return label.Distinct(title, others, a.Within(columns-1))
}
