package container

import (
	"context"
	"sync"
)

// A DecodeBlock fills p with the block that has some number. If the block is
// damaged it says how, in words that do not name the block.
type DecodeBlock func(number int64, p []byte) (damage string, err error)

// Blocks returns data that is decoded in blocks of one size, but for the last.
// It keeps the latest blocks, and remembers which were sound.
func Blocks(size, blockSize int64, decode DecodeBlock) Data {
	const cached = 2 << 20
	return &blocks{size: size, blockSize: blockSize, decode: decode, sound: map[int64]uint64{},
		slots: make([]slot, max(min(cached, size)/blockSize, 2))}
}

type blocks struct {
	size, blockSize int64
	decode          DecodeBlock
	slots           []slot

	mu    sync.Mutex
	sound map[int64]uint64 // a bit for each block
}

type slot struct {
	sync.Mutex
	number int64
	filled bool
	bytes  []byte
}

func (b *blocks) Size() int64 { return b.size }

func (b *blocks) length(number int64) int64 { return min(b.blockSize, b.size-number*b.blockSize) }

func (b *blocks) fill(number int64, p []byte) (damage string, err error) {
	if damage, err = b.decode(number, p); damage != "" || err != nil {
		clear(p)
		return damage, err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.sound[number/64] |= 1 << (number % 64)
	return "", nil
}

func (b *blocks) isSound(number int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.sound[number/64]&(1<<(number%64)) != 0
}

func (b *blocks) ReadAt(p []byte, offset int64) (int, error) {
	return readAt(p, offset, b.size, func(p []byte, offset int64) (int, error) {
		number, within := offset/b.blockSize, offset%b.blockSize
		if within == 0 && int64(len(p)) >= b.blockSize && b.length(number) == b.blockSize {
			if _, err := b.fill(number, p[:b.blockSize]); err != nil { // straight into p, and on any number of cores
				return 0, err
			}
			return int(b.blockSize), nil
		}
		s := &b.slots[number%int64(len(b.slots))]
		s.Lock()
		defer s.Unlock()
		if !s.filled || s.number != number {
			if s.bytes == nil {
				s.bytes = make([]byte, b.blockSize)
			}
			_, err := b.fill(number, s.bytes[:b.length(number)])
			s.number, s.filled = number, err == nil
			if err != nil {
				return 0, err
			}
		}
		return copy(p, s.bytes[within:b.length(number)]), nil
	})
}

func (b *blocks) Faults(ctx context.Context, offset, length int64) ([]Fault, error) {
	var faults []Fault
	var scratch []byte
	for number := offset / b.blockSize; number*b.blockSize < min(offset+length, b.size); number++ {
		if b.isSound(number) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if scratch == nil {
			scratch = make([]byte, b.blockSize)
		}
		damage, err := b.fill(number, scratch[:b.length(number)])
		if err != nil {
			return nil, err
		}
		if damage != "" {
			faults = appendFault(faults, Fault{number * b.blockSize, b.length(number), Lost, damage})
		}
	}
	return Clip(faults, offset, length), nil
}
