// Package blocks keeps the few blocks of a file that are in view, so that
// drawing never reads the disk.
package blocks

import (
	"errors"
	"io"
	"maps"
	"slices"
)

const (
	blockSize = 16 << 10
	reach     = 16 << 10 // bytes kept on both sides of a place: several screenfuls
)

// A Cache holds blocks of one file.
type Cache struct {
	size   int64
	blocks map[int64][]byte
}

// New returns an empty cache for a file of a size.
func New(size int64) *Cache { return &Cache{size: size, blocks: map[int64][]byte{}} }

// Size returns the size of the file.
func (c *Cache) Size() int64 { return c.size }

// At returns a byte of the file, if it is at hand.
func (c *Cache) At(offset int64) (byte, bool) {
	if block := c.blocks[offset/blockSize]; offset >= 0 && offset%blockSize < int64(len(block)) {
		return block[offset%blockSize], true
	}
	return 0, false
}

// A Request lists blocks to be read.
type Request struct {
	size    int64
	numbers []int64
}

// Around drops the blocks that are far from some offsets, and asks for the
// near ones that are missing, if there are any.
func (c *Cache) Around(offsets ...int64) (Request, bool) {
	var near []int64
	for _, offset := range offsets {
		for n := max(offset-reach, 0) / blockSize; n*blockSize < min(offset+reach, c.size); n++ {
			near = append(near, n)
		}
	}
	slices.Sort(near)
	maps.DeleteFunc(c.blocks, func(n int64, _ []byte) bool { return !slices.Contains(near, n) })
	missing := slices.DeleteFunc(slices.Compact(near), func(n int64) bool { return c.blocks[n] != nil })
	return Request{c.size, missing}, len(missing) > 0
}

// A Delivery is the blocks that have been read. One that could not be read
// whole is short.
type Delivery map[int64][]byte

// Read reads the blocks. With an error it still delivers what it could read.
func (r Request) Read(file io.ReaderAt) (d Delivery, failure error) {
	d = Delivery{}
	for _, number := range r.numbers {
		block := make([]byte, min(blockSize, r.size-number*blockSize))
		n, err := file.ReadAt(block, number*blockSize)
		d[number] = block[:n]
		if n < len(block) && failure == nil {
			failure = err
			if errors.Is(err, io.EOF) {
				failure = io.ErrUnexpectedEOF
			}
		}
	}
	return d, failure
}

// Keep adds a delivery to the cache.
func (c *Cache) Keep(d Delivery) { maps.Copy(c.blocks, d) }
