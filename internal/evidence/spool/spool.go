// Package spool keeps bytes that are made in order and read in any order.
package spool

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"
)

// A File is a temporary file, which is gone once it is closed.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
}

// A Spool keeps its first bytes in memory, and the rest in a temporary file that
// stretches of zeros do not fill. What has not been written reads as zeros. It is
// safe for concurrent use.
type Spool struct {
	inMemory int64
	create   func() (File, error)

	mu     sync.RWMutex
	memory []byte
	file   File  // nil until it is needed
	size   int64 // of what has been written
	used   int64 // of the file; more than the size calls for after Truncate
	closed bool
}

// New returns a spool that keeps up to so many bytes in memory.
func New(inMemory int64, create func() (File, error)) *Spool {
	return &Spool{inMemory: inMemory, create: create}
}

// Size returns how many bytes have been written.
func (s *Spool) Size() int64 {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.size
}

// Write appends bytes.
func (s *Spool) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fitting := min(int64(len(p)), s.inMemory-int64(len(s.memory)))
	s.memory = append(s.memory, p[:fitting]...)
	s.size += fitting
	if err := s.store(p[fitting:]); err != nil {
		return int(fitting), fmt.Errorf("cannot keep the bytes in a temporary file (TMPDIR, or TMP on Windows, says where): %w", err)
	}
	s.size += int64(len(p)) - fitting
	return len(p), nil
}

func (s *Spool) store(p []byte) error {
	at := s.size - s.inMemory
	switch {
	case len(p) == 0, at >= s.used && IsZero(p):
		return nil
	case s.closed:
		return errors.New("it is closed")
	case s.file == nil:
		file, err := s.create()
		if err != nil {
			return err
		}
		s.file = file
	}
	s.used = max(s.used, at+int64(len(p)))
	_, err := s.file.WriteAt(p, at)
	return err
}

// Truncate drops the bytes from an offset on.
func (s *Spool) Truncate(size int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.size = min(s.size, size)
	s.memory = s.memory[:min(int64(len(s.memory)), s.size)]
}

// ReadAt fills p, whatever the size.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 {
		return 0, errors.New("negative offset")
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	n := copy(p, s.memory[min(offset, int64(len(s.memory))):])
	from := offset + int64(n) - s.inMemory
	stored := min(int64(len(p)-n), min(s.size-s.inMemory, s.used)-from)
	if from >= 0 && stored > 0 {
		got, err := s.file.ReadAt(p[n:n+int(stored)], from)
		n += got
		if int64(got) < stored {
			return n, err
		}
	}
	clear(p[n:])
	return len(p), nil
}

// Close frees the file. What lay in it can no longer be read.
func (s *Spool) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	wasOpen := s.file != nil && !s.closed
	s.closed = true
	if !wasOpen {
		return nil
	}
	return s.file.Close()
}

// IsZero reports whether all bytes are zero.
func IsZero(p []byte) bool { return len(p) == 0 || p[0] == 0 && bytes.Equal(p[1:], p[:len(p)-1]) }
