// Package fields is the pane that shows the field tree.
package fields

import (
	"image"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/theme"
	"cifoscope/ui/internal/tree"
)

// The columns that a name and a value get where a row is too narrow for both.
const leastName, leastValue = 12, 10

// A Scene is what the pane shows.
type Scene struct {
	Tree    *tree.Tree
	Damage  *damage.Set
	Noted   []annotate.Span
	Opening *tree.Item // is being read
	Filter  string     // what the tree is narrowed to, if it is
	Focused bool
}

// A Pane remembers how far the tree is scrolled.
type Pane struct {
	top      *tree.Item
	followed *tree.Item // the cursor, when it was last brought into view
	shift    int        // columns of indentation that are left out
	inside   canvas.Area
}

// Height returns the number of rows in view.
func (p *Pane) Height() int { return p.inside.Height() }

// Follow brings the cursor into view again after Scroll.
func (p *Pane) Follow() { p.followed = nil }

// Scroll moves the view by some rows, and not the cursor.
func (p *Pane) Scroll(t *tree.Tree, rows int) {
	p.top = t.Rows[max(min(p.topRow(t)+rows, len(t.Rows)-p.Height()), 0)]
}

func (p *Pane) topRow(t *tree.Tree) int {
	if t.Holds(p.top) {
		return p.top.Row()
	}
	return 0
}

// ItemAt returns the item at a point of the screen, or nil, and whether the
// point is on its sign for folding.
func (p *Pane) ItemAt(t *tree.Tree, at image.Point) (it *tree.Item, onSign bool) {
	at, ok := p.inside.Find(at)
	if row := p.topRow(t) + at.Y; ok && row < len(t.Rows) {
		it = t.Rows[row]
		x := at.X - 1 - (indent(it) - p.shift)
		return it, x == 0 || x == 1
	}
	return nil, false
}

// Draw draws the pane.
func (p *Pane) Draw(a canvas.Area, s Scene) {
	t := s.Tree
	p.inside = a.Frame(canvas.Frame{Title: "Fields", Detail: s.Filter, Focused: s.Focused})
	height := p.inside.Height()
	if height == 0 {
		return
	}
	top := p.topRow(t)
	if p.followed != t.Cursor || !t.Holds(p.top) {
		// Bring the cursor's children into view too, as far as it stays there.
		if kids := t.Cursor.Kids; len(kids) > 0 && p.followed == nil {
			top = max(top, min(kids[len(kids)-1].Row()-height+1, t.Cursor.Row()))
		}
		top = list.Follow(top, t.Cursor.Row(), height, len(t.Rows))
	}
	top = max(min(top, len(t.Rows)-height), 0)
	p.top, p.followed = t.Rows[top], t.Cursor

	rows := t.Rows[top:min(top+height, len(t.Rows))]
	least, most := indent(rows[0]), 0
	for _, it := range rows {
		least, most = min(least, indent(it)), max(most, indent(it))
	}
	p.shift = max(min(least, most-p.inside.Width()/12), 0)
	for y, it := range rows {
		p.drawRow(p.inside.Row(y), it, s)
	}
	a.Scrollbar(top, len(t.Rows))
	a.Foot(trail(t.Cursor, top))
}

// indent gives ranges half the step of other groups, since they nest deeply.
func indent(it *tree.Item) (columns int) {
	for up := it.Parent; up != nil; up = up.Parent {
		columns++
		if up.Field.Role != annotate.Fold && up.Parent != nil {
			columns++
		}
	}
	return columns
}

func (p *Pane) drawRow(row canvas.Area, it *tree.Item, s Scene) {
	severity := s.Damage.Worst(it.Span)
	var marks canvas.Line
	if it.Target != nil {
		marks = marks.Add(" →", theme.Info.Bold())
	}
	if slices.ContainsFunc(s.Noted, func(n annotate.Span) bool { return it.Span.Contains(n.First()) && (!it.Open || n == it.Span) }) {
		marks = marks.Add(" ◆", theme.Noted.Plain())
	}
	if it.Err != nil {
		marks = marks.Add(" unreadable", theme.Warn.Plain())
	}
	if severity != 0 {
		sign, ink := theme.Mark(severity)
		marks = marks.Add(" "+sign, ink.Bold())
	}
	text := row.PutRight(0, marks.Add(" ", theme.Style{}))

	sign, signStyle := "·", Ink(it).Bold()
	switch {
	case it == s.Opening:
		sign = "…"
	case it.Open:
		sign, signStyle = "▾", theme.Muted.Plain()
	case !it.Leaf():
		sign = "▸"
	}
	x := text.Put(1+indent(it)-p.shift, 0, sign+" ", signStyle)

	name, value := it.Label()
	nameStyle, valueStyle := styles(it, severity)
	head, tail, cut := strings.Cut(name, " · ")
	if value == "" && it.Field.Role == annotate.Record && name == it.Text {
		head = distinguish(text, text.Width()-x, it, head)
	}
	if cut && value == "" {
		text.Put(text.Put(x, 0, head, nameStyle), 0, " · "+tail, theme.Muted.Plain())
	} else if value == "" {
		text.Put(x, 0, head, nameStyle)
	} else {
		// Where both do not fit, a long name gives way to the start of the value.
		room, _ := text.CutLeft(max(text.Width()-min(text.Measure(value), leastValue)-1, x+leastName))
		end := min(room.Put(x, 0, name, nameStyle), room.Width())
		column := min(x+nameWidth(it), row.Width()/2+3, text.Width()-text.Measure(value)-2)
		text.Put(max(end+1, column+2), 0, value, valueStyle)
	}
	if it == s.Tree.Cursor {
		list.Highlight(row, s.Focused)
	}
}

// Ink returns the colour that tells an item's bytes from its neighbours'.
func Ink(it *tree.Item) theme.Ink {
	switch it.Field.Role {
	case annotate.Padding, annotate.Slack:
		return theme.Faint
	case annotate.Undecoded:
		return theme.Muted
	case annotate.Lost:
		return theme.Bad
	}
	return theme.Hue(it.Row())
}

func styles(it *tree.Item, severity annotate.Severity) (name, value theme.Style) {
	name, value = theme.Text.Plain(), theme.Value.Plain()
	switch it.Field.Role {
	case annotate.Record:
		name = theme.Text.Bold()
	case annotate.Fold:
		name = theme.Info.Plain()
	case annotate.Padding, annotate.Slack, annotate.Undecoded:
		name, value = theme.Muted.Plain(), theme.Muted.Plain()
	}
	if !it.Leaf() {
		value = theme.Muted.Plain()
	}
	if severity > annotate.Note {
		_, name.Ink = theme.Mark(severity)
	}
	return name, value
}

// nameWidth returns the width of the longest name among an item's neighbours,
// so that their values line up.
func nameWidth(it *tree.Item) (width int) {
	if it.Parent == nil {
		return 0
	}
	for _, sibling := range it.Parent.Kids[:min(len(it.Parent.Kids), 64)] {
		if role := sibling.Field.Role; role != annotate.Item && role != annotate.Record && role != annotate.Fold {
			width = max(width, len(sibling.Field.Name))
		}
	}
	return width
}

// trail names the records and items around the cursor that have scrolled away.
func trail(cursor *tree.Item, top int) canvas.Line {
	var names []string
	for it := cursor.Parent; it != nil; it = it.Parent {
		if role := it.Field.Role; it.Row() < top && (role == annotate.Record || role == annotate.Item) {
			name, _ := it.Label()
			head, _, _ := strings.Cut(name, " · ")
			names = append(names, head)
		}
	}
	if len(names) == 0 {
		return nil
	}
	slices.Reverse(names)
	return canvas.Styled("in "+strings.Join(names, " › "), theme.Muted.Plain())
}
