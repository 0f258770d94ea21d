package xmltext

import (
	"hash/maphash"
	"sync"
	"sync/atomic"
)

// What the cursors of one file remember for each other. None of it changes a
// result.

type knownTag struct {
	raw string
	tag *tag
}

type knownTags [2048]atomic.Pointer[knownTag]

var seed = maphash.MakeSeed()

func (k *knownTags) slot(raw []byte) *atomic.Pointer[knownTag] {
	return &k[maphash.Bytes(seed, raw)%uint64(len(k))]
}

// An extent is where an element ends, and the fault that ends it, if one does.
type extent struct {
	end   int64
	fault *fault
}

// extents holds those of large elements, by the offset of their content.
type extents struct {
	mu    sync.Mutex
	known map[int64]extent
}

func (x *extents) get(at int64) (extent, bool) {
	x.mu.Lock()
	defer x.mu.Unlock()
	e, ok := x.known[at]
	return e, ok
}

func (x *extents) put(at int64, e extent) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.known == nil {
		x.known = map[int64]extent{}
	}
	x.known[at] = e
}
