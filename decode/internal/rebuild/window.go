package rebuild

import (
	"maps"
	"slices"
)

// widestWindow is the greatest limit that is tracked while reading.
const widestWindow = 1 << 20

// A window finds the least few document ids in one pass. Its last id falls as
// they turn up, so that nearly all postings can be passed over.
type window struct {
	limit int // zero for none
	last  uint32
	ids   map[uint32]struct{}
}

func (w *window) see(doc uint32) {
	if w.ids == nil {
		w.ids = map[uint32]struct{}{}
	}
	if w.limit <= widestWindow {
		if w.ids[doc] = struct{}{}; len(w.ids) >= 2*w.limit {
			w.settle()
		}
	}
}

// settle drops the ids past the limit.
func (w *window) settle() {
	if w.limit > 0 && len(w.ids) >= w.limit {
		w.last = min(w.last, slices.Sorted(maps.Keys(w.ids))[w.limit-1])
		maps.DeleteFunc(w.ids, func(id uint32, _ struct{}) bool { return id > w.last })
	}
}
