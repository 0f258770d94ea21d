package container

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
)

// A Spool keeps inflated bytes for reading in any order: a few small ones in
// memory, the rest in a temporary file, which stretches of zeros do not fill.
// What has not been written reads as zeros. ReadAt may run beside Write only for
// bytes that are already written.
type Spool struct {
	memory  []byte
	file    TempFile
	base    int64
	written int64
}

const (
	smallSpool   = 1 << 20
	memorySpools = 16 << 20
)

// NewSpool makes room for so many bytes, and counts them.
func (b *Budget) NewSpool(size int64) (*Spool, error) {
	if err := b.SpendInflated(size); err != nil {
		return nil, err
	}
	if size <= smallSpool && b.spend(&b.inMemory, size, memorySpools) {
		return &Spool{memory: make([]byte, size)}, nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.spool == nil {
		file, err := b.newTemp()
		if err != nil {
			return nil, noRoom(err)
		}
		b.spool, b.closers = file, append(b.closers, file)
	}
	s := &Spool{file: b.spool, base: b.spooled}
	b.spooled += size
	return s, nil
}

// NewOpenSpool makes room for bytes whose number is not known. The caller counts them.
func (b *Budget) NewOpenSpool() (*Spool, error) {
	file, err := b.newTemp()
	if err != nil {
		return nil, noRoom(err)
	}
	b.Own(file)
	return &Spool{file: file}, nil
}

func noRoom(err error) error {
	return fmt.Errorf("cannot keep the inflated bytes in a temporary file (TMPDIR, or TMP on Windows, says where): %w", err)
}

// Written returns how many bytes have been written.
func (s *Spool) Written() int64 { return s.written }

// Write appends bytes. The caller keeps within the size that it has asked for.
func (s *Spool) Write(p []byte) (int, error) {
	if s.file == nil {
		copy(s.memory[s.written:], p)
	} else if !IsZero(p) {
		if _, err := s.file.WriteAt(p, s.base+s.written); err != nil {
			return 0, noRoom(err)
		}
	}
	s.written += int64(len(p))
	return len(p), nil
}

// ReadAt reads within the size that was asked for.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	if s.file == nil {
		return bytes.NewReader(s.memory).ReadAt(p, offset)
	}
	return readAt(p, offset, math.MaxInt64, func(p []byte, offset int64) (int, error) {
		n, err := s.file.ReadAt(p, s.base+offset)
		if errors.Is(err, io.EOF) {
			clear(p[n:])
			return len(p), nil
		}
		return n, err
	})
}

// IsZero reports whether all bytes are zero.
func IsZero(p []byte) bool { return len(p) == 0 || p[0] == 0 && bytes.Equal(p[1:], p[:len(p)-1]) }
