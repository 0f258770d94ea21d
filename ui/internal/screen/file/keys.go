package file

import (
	"slices"

	"cifoscope/annotate"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// Key implements shell.Screen.
func (s *Screen) Key(a keys.Action) bool {
	if s.drawer != nil && s.drawerKey(a) || s.paneKey(a) {
		return true
	}
	switch a {
	case keys.NextPane:
		s.focus = (s.focus + 1) % panes
	case keys.PrevPane:
		s.focus = (s.focus + panes - 1) % panes
	case keys.Zoom:
		s.zoomed = !s.zoomed
	case keys.Binary:
		s.hex.Binary = !s.hex.Binary
	case keys.About:
		s.about()
	case keys.Filter:
		s.askFilter()
	case keys.Wider:
		s.resize(1)
	case keys.Narrower:
		s.resize(-1)
	case keys.Documents:
		return s.openPosting()
	case keys.Toggle:
		s.toggle()
	case keys.Enter:
		s.enter()
	case keys.Back:
		s.back()
	case keys.GoTo:
		s.askAddress()
	case keys.Search:
		s.askQuery()
	case keys.NextMatch, keys.PrevMatch:
		s.find(search.Origin{Backward: a == keys.PrevMatch})
	case keys.Findings:
		s.openDrawer(findingList{s}, s.firstFindingAhead())
	case keys.NextFinding:
		s.stepFinding(1)
	case keys.PrevFinding:
		s.stepFinding(-1)
	case keys.Range:
		s.toggleRange()
	case keys.Note:
		s.askNote()
	case keys.Notes:
		s.openDrawer(noteList{s}, 0)
	case keys.Copy:
		s.copy()
	case keys.Compare:
		s.Compare()
	case keys.Flip:
		s.flip()
	case keys.Undo:
		s.undo()
	case keys.Reload:
		s.reload()
	case keys.Escape:
		return s.escape()
	default:
		return false
	}
	return true
}

func (s *Screen) paneKey(a keys.Action) bool {
	switch s.focus {
	case hexPane:
		moved := s.hex.Key(a, s.file.Size())
		if moved {
			s.followHex()
		}
		return moved
	case explainPane:
		return s.explain.Key(a)
	}
	return s.treeKey(a)
}

func (s *Screen) treeKey(a keys.Action) bool {
	it := s.tree.Cursor
	switch step, moves := a.Step(s.fields.Height(), len(s.tree.Rows)); {
	case moves:
		s.selectItem(s.tree.Beside(step))
	case a == keys.Right && len(it.Kids) > 0:
		s.selectItem(it.Kids[0])
	case a == keys.Right && !it.Open, a == keys.Left && it.Open && it.Parent != nil:
		s.toggle()
	case a == keys.Left && it.Parent != nil:
		s.selectItem(it.Parent)
	default:
		return false
	}
	return true
}

func (s *Screen) enter() {
	if target := s.tree.Cursor.Target; target != nil {
		s.follow(*target)
	} else if !s.tree.Cursor.Leaf() || !s.openPosting() {
		s.toggle()
	}
}

// about shows the selected field's erratum, and then the file's parameters.
func (s *Screen) about() {
	s.details = !s.details && s.tree.Cursor.Field.Erratum != "" && s.areas.explain.Height() > 0
	if !s.details {
		s.jump(search.AtPath(nil))
	}
}

// posting returns the document of the posting that the cursor is in, or zero.
func (s *Screen) posting() uint32 {
	if s.Source() != s.original.Path() || len(s.flips) > 0 {
		return 0
	}
	for it := s.tree.Cursor; it != nil && it.Field.Role != annotate.Record; it = it.Parent {
		if it.Field.Name == idField {
			return uint32(it.Derived)
		}
		if i := slices.IndexFunc(it.Children,
			func(n annotate.Node) bool { return n.Field.Name == idField }); i >= 0 && it.Field.Role == annotate.Item {
			return uint32(it.Children[i].Derived)
		}
	}
	return 0
}

const idField = "DocIDDelta"

func (s *Screen) openPosting() bool {
	id := s.posting()
	if id != 0 {
		s.sh.OpenDocument(s.original.Path(), id)
	}
	return id != 0
}

func (s *Screen) toggleRange() {
	if s.anchor != nil {
		s.anchor, s.marked = nil, annotate.Span{}
	} else if s.file.Size() > 0 {
		s.anchor, s.focus = new(s.hex.Cursor()), hexPane
		s.followHex()
	}
}

// escape undoes the innermost state, and reports whether there was one.
func (s *Screen) escape() bool {
	switch {
	case s.anchor != nil:
		s.toggleRange()
	case s.zoomed:
		s.zoomed = false
	case s.whole != nil:
		s.dropFilter()
	case s.sh.Pop():
	default:
		return s.check.StopByHand(s.sh.Say)
	}
	return true
}

// Mouse implements shell.Screen.
func (s *Screen) Mouse(m shell.Mouse) {
	size := s.file.Size()
	switch {
	case m.In(s.areas.drawer) && s.drawer != nil:
		s.drawerMouse(m)
	case m.In(s.areas.fields):
		s.treeMouse(m)
	case m.In(s.areas.hex):
		s.hexMouse(m)
	case m.In(s.areas.explain):
		s.explain.Scroll(m.Wheel)
		if m.Wheel == 0 {
			s.focus = explainPane
		}
	case m.In(s.areas.filemap) && m.Wheel == 0:
		if offset, ok := s.filemap.OffsetAt(m.At, size); ok {
			if !m.Drag {
				s.remember()
			}
			s.travel(search.AtBit(offset*8), task.Shown)
		}
	}
}

func (s *Screen) treeMouse(m shell.Mouse) {
	if m.Wheel != 0 {
		s.fields.Scroll(s.tree, m.Wheel)
		return
	}
	it, onSign := s.fields.ItemAt(s.tree, m.At)
	if it == nil || m.Drag {
		return
	}
	again := it == s.tree.Cursor && s.focus == fieldsPane
	s.focus = fieldsPane
	s.selectItem(it)
	if onSign {
		s.toggle()
	} else if again {
		s.enter()
	}
}

func (s *Screen) hexMouse(m shell.Mouse) {
	size := s.file.Size()
	if m.Wheel != 0 {
		s.hex.Scroll(m.Wheel, size)
		return
	}
	bit, ok := s.hex.BitAt(m.At, size)
	if !ok {
		return
	}
	if !m.Drag {
		s.anchor = nil
	} else if s.anchor == nil {
		s.anchor = new(s.hex.Cursor())
	}
	s.focus = hexPane
	s.hex.MoveTo(bit, size)
	s.followHex()
}

// Hints implements shell.Screen.
func (s *Screen) Hints() []keys.Hint {
	if s.drawer != nil {
		return append([]keys.Hint{keys.Down.Does("move")}, append(s.drawer.hints(), keys.Escape.Does("close"))...)
	}
	if s.anchor != nil {
		return []keys.Hint{keys.Down.Does("extend"), keys.Note.Does("note"), keys.Copy.Does("copy"), keys.Escape.Does("drop the range")}
	}
	hints := []keys.Hint{keys.Down.Does("move")}
	add := func(when bool, h keys.Hint) {
		if when {
			hints = append(hints, h)
		}
	}
	it := s.tree.Cursor
	add(len(s.flips) > 0, keys.Undo.Does("undo"))
	add(s.whole != nil, keys.Escape.Does("all fields"))
	add(s.posting() != 0, keys.Documents.Does("this document"))
	add(s.seek != nil && s.query.Text == "", keys.NextMatch.Does("next hit"))
	add(it.Target != nil, keys.Enter.Does("follow"))
	add(s.focus == fieldsPane && it.Target == nil && !it.Leaf(), keys.Right.Does("open"))
	add(s.focus == hexPane, keys.Binary.Does("hex/binary"))
	add(s.focus == hexPane, keys.Flip.Does("flip"))
	add(s.focus == explainPane, keys.Zoom.Does("zoom"))
	add(true, keys.NextPane.Does("pane"))
	add(len(s.listed.All()) > 0, keys.NextFinding.Does("next finding"))
	add(otherCopy(s.original.Name()) != "", keys.Compare.Does("compare"))
	add(s.file.Detection().Format.ID == "unknown", keys.Carve.Does("carve"))
	add(true, keys.Search.Does("search"))
	add(len(s.sh.Screens()) > 1 && s.whole == nil, keys.Escape.Does("up"))
	add(len(s.history) > 0, keys.Back.Does("back"))
	add(s.original.HasTerms(), keys.Terms.Does("terms"))
	add(true, keys.Palette.Does("actions"))
	add(s.Source() == s.original.Path() && s.posting() == 0, keys.Documents.Does("documents"))
	return append(hints, keys.GoTo.Does("go to"), keys.Findings.Does("findings"), keys.Note.Does("note"), keys.About.Does("about"))
}

// Actions implements shell.Screen.
func (s *Screen) Actions() []keys.Action {
	return []keys.Action{
		keys.Filter, keys.Binary, keys.Zoom, keys.Wider, keys.Narrower, keys.Range, keys.Copy, keys.Flip, keys.Carve, keys.Reload,
	}
}
