package rebuild

import (
	"fmt"
	"sync"

	"cifoscope/internal/evidence"
)

// An extent says where a chunk lies in a store: its offset, then 16 bits of length.
type extent uint64

func (e extent) offset() int64 { return int64(e >> 16) }
func (e extent) size() int     { return int(uint16(e)) }

// A store keeps blocks of chunks: the first ones in memory, the rest in a temporary
// file. Several goroutines may write to it, and when all are done several may read.
type store struct {
	blockBytes int
	inMemory   int // blocks
	create     func() (*evidence.Temp, error)
	fail       func(error) // is told of a failure, after which the content means nothing

	mu     sync.Mutex
	blocks int
	memory [][]byte
	file   *evidence.Temp
	err    error // of creating that
}

// A block is a part of a store that one goroutine fills.
type block struct {
	number int
	data   []byte
}

// put adds a chunk to a block, or to a new one that takes its place.
func (s *store) put(b *block, chunk []byte) extent {
	if len(b.data)+len(chunk) > cap(b.data) {
		s.write(b)
		s.renew(b)
	}
	at := int64(b.number)*int64(s.blockBytes) + int64(len(b.data))
	b.data = append(b.data, chunk...)
	return extent(at<<16 | int64(len(chunk)))
}

func (s *store) renew(b *block) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if b.data == nil || b.number < s.inMemory {
		b.data = make([]byte, 0, s.blockBytes)
	}
	b.number, b.data = s.blocks, b.data[:0]
	s.blocks++
	if b.number < s.inMemory {
		s.memory = append(s.memory, b.data[:s.blockBytes])
	} else if b.number == s.inMemory {
		s.file, s.err = s.create()
	}
}

// write ends a block.
func (s *store) write(b *block) {
	if len(b.data) == 0 || b.number < s.inMemory {
		return
	}
	err := s.err
	if err == nil {
		_, err = s.file.WriteAt(b.data, int64(b.number-s.inMemory)*int64(s.blockBytes))
	}
	s.check(err)
}

// get appends a chunk to buf, which has room for it, unless that fails.
func (s *store) get(buf []byte, e extent) []byte {
	if number := e.offset() / int64(s.blockBytes); number < int64(s.inMemory) {
		return append(buf, s.memory[number][e.offset()%int64(s.blockBytes):][:e.size()]...)
	}
	more := buf[:len(buf)+e.size()]
	_, err := s.file.ReadAt(more[len(buf):], e.offset()-int64(s.inMemory)*int64(s.blockBytes))
	s.check(err)
	if err != nil {
		return buf
	}
	return more
}

func (s *store) check(err error) {
	if err != nil {
		s.fail(fmt.Errorf("sorting the words needs a temporary file of two to three times the index's size (TMPDIR, or "+
			"TMP on Windows, says where): %w", err))
	}
}

func (s *store) close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}
