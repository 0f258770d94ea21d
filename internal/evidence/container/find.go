package container

import (
	"context"
	"io"
)

// Find returns the first offset, from some offset on and in steps, at which match
// accepts the next width bytes. It returns -1 if there is none. Readers use it to
// go on after a broken header.
func Find(ctx context.Context, d Data, from int64, step, width int, match func([]byte) bool) (int64, error) {
	for stride := 4096; from+int64(width) <= d.Size(); stride = min(2*stride, 1<<20) {
		if err := ctx.Err(); err != nil {
			return -1, err
		}
		p, err := Read(d, from, stride+width)
		if err != nil {
			return -1, err
		}
		for i := 0; i < stride && i+width <= len(p); i += step {
			if match(p[i : i+width]) {
				return from + int64(i), nil
			}
		}
		from += int64(stride)
	}
	return -1, nil
}

// A Stream reads data in order. It keeps a failure of the data itself, which a
// decoder that reads from it would report like damage.
type Stream struct {
	*io.SectionReader
	Err error
}

// NewStream returns a stream from an offset to the end.
func NewStream(d Data, offset int64) *Stream {
	return &Stream{SectionReader: io.NewSectionReader(d, offset, max(d.Size()-offset, 0))}
}

func (s *Stream) Read(p []byte) (int, error) {
	n, err := s.SectionReader.Read(p)
	if err != nil && err != io.EOF {
		s.Err = err
	}
	return n, err
}
