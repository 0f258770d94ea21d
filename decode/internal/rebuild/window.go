package rebuild

import (
	"maps"
	"slices"

	"cifoscope/decode/internal/cifo/index/record"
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

// narrow sees the ids of a collection, and cuts it off after the last that is wanted.
func (w *window) narrow(c *record.Collection) {
	for i, o := range c.Occurrences {
		if o.Doc > w.last {
			c.Occurrences, c.Fields = c.Occurrences[:i], c.Fields[:min(i, len(c.Fields))]
			return
		}
		if i == 0 || o.Doc != c.Occurrences[i-1].Doc {
			w.see(o.Doc)
		}
	}
}

func (w *window) see(doc uint32) {
	if w.ids == nil {
		w.ids = map[uint32]struct{}{}
	}
	if w.limit <= widestWindow {
		w.ids[doc] = struct{}{}
		if len(w.ids) >= 2*w.limit {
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
