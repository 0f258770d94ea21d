package file

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/compare"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
	"cifoscope/ui/internal/tree"
)

const mostDifferences = 1000

// otherCopy returns the path of a .001's .002 or the reverse, or "".
func otherCopy(path string) string {
	ext := filepath.Ext(path)
	if other, ok := map[string]string{".001": ".002", ".002": ".001"}[ext]; ok {
		return strings.TrimSuffix(path, ext) + other
	}
	return ""
}

// Compare lists the fields in which the file differs from its other copy.
func (s *Screen) Compare() {
	if s.drawer != nil {
		if _, shown := s.drawer.listing.(*differenceList); shown {
			s.drawer = nil
			return
		}
	}
	f, name := s.file, otherCopy(s.original.Name())
	if name == "" {
		s.sh.Fail(errors.New("only a .001 or a .002 has a second copy to compare with"))
		return
	}
	path, found := s.original.Neighbour(name)
	if !found {
		s.sh.Fail(fmt.Errorf("there is no file %s in this folder", name))
		return
	}
	options := s.sh.OptionsFor(f.Path())
	s.sh.Tasks.Start(&s.looking, task.Awaited, "comparing", func(ctx context.Context) func() {
		l := &differenceList{Screen: s, other: path}
		if err := l.fill(ctx, f, options); err != nil {
			return func() { s.sh.Fail(err) }
		}
		return func() { s.openDrawer(l, 0) }
	})
}

// A difference keeps no nodes, which would hold on to all below them.
type difference struct {
	name, here, there string
	bit, otherBit     int64
	route             tree.Route
}

type differenceList struct {
	*Screen
	other       string
	differences []difference
	more        bool
}

func (l *differenceList) fill(ctx context.Context, f *decode.File, o decode.Options) error {
	other, err := decode.Open(ctx, l.other, o)
	if err != nil {
		return err
	}
	defer func() { _ = other.Close() }() // only read
	for d, err := range compare.Files(ctx, f, other) {
		l.more = len(l.differences) == mostDifferences
		if err != nil || l.more {
			return err
		}
		entry := difference{
			name:     d.Name,
			here:     sideText(d.A),
			there:    sideText(d.B),
			bit:      d.A.Bit,
			otherBit: d.B.Bit,
			route:    tree.ToStart(d.A.Bit),
		}
		if d.Kind == compare.Changed {
			entry.route = tree.ToBit(d.A.Bit)
		}
		if len(d.Path) > 0 {
			within, _, _ := strings.Cut(d.Path[len(d.Path)-1], " · ")
			entry.name = within + " › " + d.Name
		}
		l.differences = append(l.differences, entry)
	}
	return nil
}

func sideText(s compare.Side) string {
	if s.Node == nil {
		return "nothing"
	}
	return cmp.Or(s.Text, "present")
}

func (l *differenceList) heading() (title, detail, empty string) {
	detail = "here → " + filepath.Base(l.other)
	if l.more {
		detail += fmt.Sprintf(" · the first %d", mostDifferences)
	}
	return "Differences", detail, "The two copies are the same, bit for bit."
}

func (l *differenceList) count() int { return len(l.differences) }

func (l *differenceList) line(i int) canvas.Line {
	d := l.differences[i]
	return canvas.Styled(l.offsetColumn(d.bit>>3), theme.Muted.Plain()).Add(d.name+"  ", theme.Text.Plain()).
		Add(d.here, theme.Flag.Plain()).Add(" → ", theme.Muted.Plain()).Add(d.there, theme.Value.Plain())
}

func (l *differenceList) place(i int) search.Place {
	return search.Place{Route: l.differences[i].route, Bit: l.differences[i].bit}
}

func (l *differenceList) act(a keys.Action, i int) bool {
	if a == keys.Enter {
		Open(l.sh, Request{Path: l.other, Lookup: At(search.AtBit(l.differences[i].otherBit))})
	}
	return a == keys.Enter
}

func (*differenceList) hints() []keys.Hint {
	return []keys.Hint{keys.Enter.Does("see it in the other copy")}
}
