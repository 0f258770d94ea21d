package container

import (
	"io"

	"cifoscope/internal/evidence/spool"
)

const (
	smallSpool   = 1 << 20
	memorySpools = 16 << 20
)

// NewSpool makes room for so many inflated bytes, and counts them. A few small
// spools stay in memory. The others share one file, so that no limit on open files is met.
func (b *Budget) NewSpool(size int64) (*spool.Spool, error) {
	if err := b.SpendInflated(size); err != nil {
		return nil, err
	}
	inMemory := int64(0)
	if size <= smallSpool && b.spend(&b.inMemory, size, memorySpools) {
		inMemory = size
	}
	return spool.New(inMemory, func() (spool.File, error) { return b.reserve(size) }), nil
}

// NewOpenSpool makes room for bytes whose number is not known. The caller counts them.
func (b *Budget) NewOpenSpool() *spool.Spool {
	s := spool.New(0, b.newTemp)
	b.Own(s)
	return s
}

// reserve returns a part of the shared file.
func (b *Budget) reserve(size int64) (spool.File, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.shared == nil {
		file, err := b.newTemp()
		if err != nil {
			return nil, err
		}
		b.shared = file
		b.closers = append(b.closers, file)
	}
	start := b.reserved
	b.reserved += size
	return sharedPart{io.NewSectionReader(b.shared, start, size), io.NewOffsetWriter(b.shared, start)}, nil
}

type sharedPart struct {
	io.ReaderAt
	io.WriterAt
}

func (sharedPart) Close() error { return nil } // the budget closes the file

// IsZero reports whether all bytes are zero.
func IsZero(p []byte) bool { return spool.IsZero(p) }
