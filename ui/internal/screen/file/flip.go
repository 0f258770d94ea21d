package file

import (
	"context"
	"slices"

	"cifoscope/decode"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/task"
)

// ShowBinary turns the hex pane to binary, and gives it the focus.
func (s *Screen) ShowBinary() { s.hex.Binary, s.focus = true, hexPane }

// flip flips the bit under the cursor, in memory. Flipping it again restores it.
func (s *Screen) flip() {
	if s.file.Size() == 0 {
		return
	}
	bit := s.hex.Cursor()
	flips := slices.DeleteFunc(slices.Clone(s.flips), func(b int64) bool { return b == bit })
	if len(flips) == len(s.flips) {
		flips = append(flips, bit)
	}
	s.ShowBinary()
	s.alter(flips, bit)
}

func (s *Screen) undo() {
	if last := len(s.flips) - 1; last >= 0 {
		s.alter(slices.Clone(s.flips[:last]), s.flips[last])
	} else {
		s.sh.Say("No bit is flipped.")
	}
}

// alter decodes the file again as it would be with some bits flipped, and puts
// the cursor on a bit.
func (s *Screen) alter(flips []int64, bit int64) {
	original := s.original
	s.sh.Tasks.Start(&s.altering, task.Awaited, "decoding again", func(ctx context.Context) func() {
		v, err := flipped(ctx, original, flips, bit>>3)
		if err != nil {
			return func() { s.sh.Fail(err) }
		}
		return func() {
			s.flips, s.anchor = flips, nil
			s.show(v)
			s.goTo(search.AtBit(bit))
		}
	})
}

func flipped(ctx context.Context, f *decode.File, flips []int64, offset int64) (view, error) {
	if len(flips) == 0 {
		return newView(f, offset), nil
	}
	f, err := f.Flipped(ctx, flips)
	if err != nil {
		return view{}, err
	}
	return wanted(ctx, newView(f, offset))
}
