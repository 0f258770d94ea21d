package gzipped

import (
	"bytes"
	"context"
	"errors"
	"io"

	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/evidence"
)

// A spool collects bytes in memory, and moves them to a temporary file when
// they grow many.
type spool struct {
	ctx    context.Context // says where the evidence is
	memory int64
	size   int64
	held   bytes.Buffer
	file   *evidence.Temp
}

func (s *spool) write(p []byte) (err error) {
	s.size += int64(len(p))
	if s.file == nil {
		if s.size <= s.memory {
			s.held.Write(p)
			return nil
		}
		if s.file, err = evidence.NewTemp(s.ctx); err != nil {
			return err
		}
		if _, err = s.file.Write(s.held.Bytes()); err != nil {
			return err
		}
		s.held = bytes.Buffer{}
	}
	_, err = s.file.Write(p)
	return err
}

// truncate drops the bytes from an offset on.
func (s *spool) truncate(size int64) error {
	if s.size = size; s.file == nil {
		s.held.Truncate(int(size))
		return nil
	}
	_, err := s.file.Seek(size, io.SeekStart)
	return errors.Join(err, s.file.Truncate(size))
}

func (s *spool) source() cursor.Source {
	if s.file == nil {
		return cursor.Source{ReaderAt: bytes.NewReader(s.held.Bytes()), Size: s.size}
	}
	return cursor.Source{ReaderAt: s.file, Size: s.size}
}

func (s *spool) close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}
