package gzipped

import (
	"context"
	"errors"
	"fmt"
	"io"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// stored reads the compressed bytes from any offset, and keeps a failure to
// read them apart from what the inflater makes of them.
type stored struct {
	ctx    context.Context
	src    cursor.Source
	offset int64 // of the next byte
	window []byte
	base   int64 // the offset of the window
	err    error
}

// ahead returns some of the next bytes, or none at the end and after a failure.
func (s *stored) ahead() []byte {
	if i := s.offset - s.base; i >= 0 && i < int64(len(s.window)) {
		return s.window[i:]
	}
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	if s.err != nil || s.offset >= s.src.Size {
		return nil
	}
	// The window starts small, since most files that are asked about are no gzip.
	want := int(min(max(4*int64(cap(s.window)), 4<<10), 64<<10, s.src.Size-s.offset))
	if want > cap(s.window) {
		s.window = make([]byte, want)
	}
	n, err := s.src.ReadAt(s.window[:want], s.offset)
	s.window, s.base = s.window[:n], s.offset
	annotate.ProgressOf(s.ctx)(s.offset+int64(n), s.src.Size)
	switch {
	case n == want:
	case err == nil || errors.Is(err, io.EOF):
		s.err = cursor.ErrShrunk
	default:
		s.err = fmt.Errorf("cannot read at offset %d: %w", s.offset+int64(n), err)
	}
	return s.window
}

// ReadByte keeps compress/flate from reading past the last block.
func (s *stored) ReadByte() (byte, error) {
	p := s.ahead()
	if len(p) == 0 {
		return 0, io.ErrUnexpectedEOF
	}
	s.offset++
	return p[0], nil
}

func (s *stored) Read(p []byte) (int, error) {
	n := copy(p, s.ahead())
	s.offset += int64(n)
	if n == 0 && len(p) > 0 {
		return 0, io.ErrUnexpectedEOF
	}
	return n, nil
}
