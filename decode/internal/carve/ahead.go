package carve

import (
	"runtime"
	"slices"
	"sync"

	"cifoscope/internal/evidence/container"
)

// keptStretches is 64 MiB: a find is measured and then followed, and so read twice.
const keptStretches = 256

// An ahead reads on all cores what a scan is about to read, since in an image reading is
// inflating. Only one goroutine may use it.
type ahead struct {
	container.Data
	stretches [keptStretches]stretch // by number, going round
	busy      sync.WaitGroup
}

// A stretch is blockBytes of the data.
type stretch struct {
	number int64
	bytes  []byte
	done   chan struct{} // nil until one is read
	whole  bool
}

// ReadAt leaves what has failed to the data itself, which says why.
func (a *ahead) ReadAt(p []byte, offset int64) (int, error) {
	n := 0
	for at := offset; n < len(p) && at >= 0 && at < a.Size(); at = offset + int64(n) {
		number := at / blockBytes
		for next := range min(4*int64(runtime.GOMAXPROCS(0)), keptStretches/4) {
			a.start(number + next)
		}
		s := &a.stretches[number%keptStretches]
		<-s.done
		if !s.whole {
			break
		}
		n += copy(p[n:], s.bytes[at%blockBytes:])
	}
	if n == len(p) {
		return n, nil
	}
	more, err := a.Data.ReadAt(p[n:], offset+int64(n))
	return n + more, err
}

// start sees to it that a stretch is there, or is being read.
func (a *ahead) start(number int64) {
	s, offset := &a.stretches[number%keptStretches], number*blockBytes
	if offset >= a.Size() || s.done != nil && s.number == number {
		return
	}
	if s.done != nil {
		<-s.done
	}
	length := int(min(blockBytes, a.Size()-offset))
	*s = stretch{number: number, bytes: slices.Grow(s.bytes[:0], length)[:length], done: make(chan struct{})}
	a.busy.Go(func() {
		defer close(s.done)
		n, _ := a.Data.ReadAt(s.bytes, offset)
		s.whole = n == length
	})
}
