package index

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/format"
)

// A Stretch takes the text of one part of an index, while that is checked.
type Stretch interface {
	// Collector says which occurrences are wanted. Visit may narrow that.
	Collector() *record.Collector
	// Visit is shown each record in order, with its wanted occurrences in one or
	// more collections. Those hold only until the next.
	Visit(r *format.Record, occurrences iter.Seq[*record.Collection])
	// End follows the last record.
	End()
	// Keep follows End, unless the part is thrown away. Stretches are kept one at
	// a time, in the order of the index, and together have each record once.
	Keep()
}

// Stretches starts a Stretch, and is called from several goroutines. It is told the
// range of the index's document ids, outside which damage may still put some.
type Stretches func(least, greatest uint32) Stretch

// lend lets a new stretch see what a walker reads of a part.
func (k *Check) lend(w *walker, p *part) {
	p.stretch = k.hooks.Stretches(k.ids())
	w.Collector = p.stretch.Collector()
	listen := w.listen
	occurrences := func(yield func(*record.Collection) bool) { w.Collected(!w.seen.Partial, listen, yield) }
	w.visit = func(seen *Seen) bool {
		p.stretch.Visit(&seen.Record, occurrences)
		return true
	}
}

// ids returns the range of the document ids, as closely as that is known before the walk.
func (k *Check) ids() (least, greatest uint32) {
	least = math.MaxUint32
	if l := k.lengths; l != nil {
		for _, r := range slices.Concat(l.bof.records, l.eof.records) {
			if r.count > 0 {
				least, greatest = min(least, r.First), max(greatest, r.Last)
			}
		}
	}
	if least > greatest {
		return 0, k.file.HighestID()
	}
	return least, greatest
}

// HighestID bounds the document ids, as far as that is known without reading them.
func (f *File) HighestID() uint32 {
	return cmp.Or(f.current().DocIDMax, uint32(uint64(1)<<f.probed.Widths.Narrowest()-1))
}
