package carve

import (
	"context"
	"fmt"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// A Fault is a stretch that could not be read, or that its container does not
// vouch for. No find holds a byte that is lost.
type Fault container.Fault

func (f *Fault) Error() string {
	what := "cannot be trusted"
	if f.Kind.Zeroed() {
		what = "could not be read or searched"
	}
	return fmt.Sprintf("%s at offset %d %s: %s", words.Count(f.Length, "byte"), f.Offset, what, f.Reason)
}

// lose adds a sector that gives a read error to a list of such stretches.
func lose(faults []container.Fault, offset, length int64, err error) []container.Fault {
	if n := len(faults); n > 0 && faults[n-1].Offset+faults[n-1].Length == offset {
		faults[n-1].Length += length
		return faults
	}
	return append(faults, container.Fault{Offset: offset, Length: length, Kind: container.Lost, Reason: err.Error()})
}

// tellUnreadable yields the stretches with read errors that have ended by an offset.
func (s *scanner) tellUnreadable(offset int64) error {
	for b := s.block; len(b.unreadable) > 0 && b.unreadable[0].Offset+b.unreadable[0].Length <= offset; b.unreadable = b.unreadable[1:] {
		if !s.yield(Find{}, new(Fault(b.unreadable[0]))) {
			return errStopped
		}
	}
	return nil
}

// tellFaults yields those that the container knows of.
func (s *scanner) tellFaults() error {
	faults, err := s.data.Faults(s.ctx, 0, s.data.Size())
	if err != nil {
		return err
	}
	for _, f := range faults {
		if !s.yield(Find{}, new(Fault(f))) {
			return errStopped
		}
	}
	return s.ctx.Err()
}

// present reads a container's bytes, and fails where zeros stand in for lost ones.
type present struct {
	ctx  context.Context
	data container.Data
}

func (p present) ReadAt(buf []byte, offset int64) (int, error) {
	n, readErr := p.data.ReadAt(buf, offset)
	faults, err := p.data.Faults(p.ctx, offset, int64(n))
	if err != nil {
		return 0, err
	}
	for _, f := range faults {
		if f.Kind.Zeroed() {
			return int(f.Offset - offset), fmt.Errorf("lost bytes: %s", f.Reason)
		}
	}
	return n, readErr
}
