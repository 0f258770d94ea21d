package carve

import (
	"runtime"
	"sync"

	"cifoscope/internal/evidence/container"
)

// An ahead reads on all cores what a scan is about to read, since in an image reading is
// inflating. Only one goroutine may use it.
type ahead struct {
	container.Data
	queue []*stretch // in order, with no gaps
	spare [][]byte
	busy  sync.WaitGroup
}

type stretch struct {
	offset int64
	bytes  []byte
	done   chan struct{}
	whole  bool
}

// ReadAt leaves what has failed to the data itself, which says why.
func (a *ahead) ReadAt(p []byte, offset int64) (int, error) {
	n := 0
	for n < len(p) && offset+int64(n) < a.Size() {
		at := offset + int64(n)
		first := a.advance(at)
		<-first.done
		if !first.whole {
			break
		}
		n += copy(p[n:], first.bytes[at-first.offset:])
	}
	if n == len(p) {
		return n, nil
	}
	more, err := a.Data.ReadAt(p[n:], offset+int64(n))
	return n + more, err
}

// advance returns the stretch that holds an offset, and sees to it that those after it are being read.
func (a *ahead) advance(offset int64) *stretch {
	start := offset / blockBytes * blockBytes
	for len(a.queue) > 0 && a.queue[0].offset != start {
		<-a.queue[0].done
		a.spare, a.queue = append(a.spare, a.queue[0].bytes), a.queue[1:]
	}
	depth := min(4*runtime.GOMAXPROCS(0), 64)
	for next := start + int64(len(a.queue))*blockBytes; len(a.queue) < depth && next < a.Size(); next += blockBytes {
		p := &stretch{offset: next, done: make(chan struct{})}
		if n := len(a.spare); n > 0 {
			p.bytes, a.spare = a.spare[n-1], a.spare[:n-1]
		} else {
			p.bytes = make([]byte, min(blockBytes, a.Size()))
		}
		p.bytes = p.bytes[:min(blockBytes, a.Size()-next)]
		a.queue = append(a.queue, p)
		a.busy.Go(func() {
			defer close(p.done)
			n, _ := a.Data.ReadAt(p.bytes, p.offset)
			p.whole = n == len(p.bytes)
		})
	}
	return a.queue[0]
}
