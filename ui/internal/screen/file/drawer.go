package file

import (
	"fmt"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// A listing is places of the file that a drawer lists.
type listing interface {
	// heading returns a title, a remark on the list, and what to say if it is empty.
	heading() (title, detail, empty string)
	count() int
	line(i int) canvas.Line
	place(i int) search.Place
	// act acts on a key for an entry, and reports whether it means anything there.
	act(a keys.Action, i int) bool
	hints() []keys.Hint
}

// A drawer is a list below the panes, which follow its cursor.
type drawer struct {
	listing
	list.Pane
}

// openDrawer shows a listing, or hides it if it is shown.
func (s *Screen) openDrawer(l listing, cursor int) {
	if s.drawer != nil && s.drawer.listing == l {
		s.drawer = nil
		return
	}
	if s.whole != nil {
		s.dropFilter()
	}
	s.drawer = &drawer{listing: l}
	s.drawer.Move(cursor, l.count())
	if l.count() > 0 {
		s.jump(l.place(s.drawer.Cursor))
	}
}

func (s *Screen) drawerKey(a keys.Action) bool {
	d := s.drawer
	d.Move(0, d.count())
	switch filled := d.count() > 0; {
	case d.Key(a, d.count()):
		s.preview()
	case filled && d.act(a, d.Cursor):
	case a == keys.Enter:
		s.preview()
		s.drawer = nil
	case a == keys.Escape, a == keys.NextPane, a == keys.PrevPane:
		s.drawer = nil
	default:
		return false
	}
	return true
}

func (s *Screen) drawerMouse(m shell.Mouse) {
	if s.drawer.Point(m.At, m.Wheel, s.drawer.count()) != list.Missed {
		s.preview()
	}
}

func (s *Screen) preview() {
	if d := s.drawer; d.count() > 0 {
		s.travel(d.place(d.Cursor), task.Shown)
	}
}

func (d *drawer) draw(a canvas.Area) {
	title, detail, empty := d.heading()
	d.Empty = empty
	d.Draw(a, canvas.Frame{Title: title, Detail: detail, Focused: true, Foot: list.Position(d.Cursor, d.count())}, d.count(),
		func(row canvas.Area, i int) { row.PutLine(0, 0, d.line(i)) })
}

func (s *Screen) offsetColumn(offset int64) string {
	return fmt.Sprintf("0x%0*X  ", len(fmt.Sprintf("%X", max(s.file.Size()-1, 0))), offset)
}

type findingList struct{ *Screen }

func (l findingList) heading() (title, detail, empty string) {
	return "Findings", l.check.Remark(), l.check.NothingFound()
}

func (l findingList) count() int { return len(l.listed.All()) }

func (l findingList) line(i int) canvas.Line {
	spot := l.listed.All()[i]
	sign, ink := theme.Mark(spot.Rule.Severity)
	return canvas.Styled(sign+" ", ink.Bold()).Add(l.offsetColumn(spot.Offset()), theme.Muted.Plain()).
		Add(spot.Message(), theme.Text.Plain()).Add("  "+spot.Rule.ID, theme.Muted.Plain())
}

func (l findingList) place(i int) search.Place { return search.AtSpan(l.listed.All()[i].Mark) }

func (l findingList) act(a keys.Action, i int) bool {
	spot := l.listed.All()[i]
	if a == keys.Copy {
		l.sh.Copy(label.Finding(l.sh.NameOf(l.file.Path()), spot.Finding))
	}
	return a == keys.Copy
}

func (findingList) hints() []keys.Hint {
	return []keys.Hint{keys.Enter.Does("go there"), keys.Copy.Does("copy")}
}
