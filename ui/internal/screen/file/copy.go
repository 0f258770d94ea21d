package file

import (
	"context"
	"fmt"
	"strings"

	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// copy copies the selected field in words or, from the hex pane, its bytes.
func (s *Screen) copy() {
	it := s.tree.Cursor
	if s.focus != hexPane && s.marked.Len == 0 {
		text := it.Field.Name + " = " + it.Summary()
		if it.Encoding != nil {
			text += fmt.Sprintf(" [0x%X]", it.Value)
		}
		s.sh.Copy(strings.TrimSuffix(text, " = ") + ", " + label.Place(it.Span))
		return
	}
	from, to := s.selection().Extent()
	if size := 3 * (to - from); size > shell.LongestCopy {
		s.sh.Fail(shell.TooMuchToCopy(size))
		return
	}
	f := s.file
	s.sh.Tasks.Start(&s.looking, task.Awaited, "copying", func(context.Context) func() {
		data := make([]byte, to-from)
		if n, err := f.ReadAt(data, from); n < len(data) {
			return func() { s.trouble(err) }
		}
		return func() { s.sh.Copy(fmt.Sprintf("% x", data)) }
	})
}
