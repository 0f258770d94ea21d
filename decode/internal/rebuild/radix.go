package rebuild

import (
	"math/bits"
	"slices"
)

const (
	indexBits = 20 // a batch holds at most 2^20 occurrences
	indexMask = 1<<indexBits - 1
	digitBits = 11
)

// sort orders a batch by sortKey, and leaves the occurrences of one sortKey as they
// came. It packs as many parts of the sortKey as fit above each index, which is
// nearly always all three, and sorts those numbers digit by digit.
func (b *batch) sort() {
	n, r := len(b.occurrences), noBounds()
	r.widen(b.occurrences)
	b.order, b.spare = slices.Grow(b.order[:0], n)[:n], slices.Grow(b.spare[:0], n)[:n]
	for i := range b.order {
		b.order[i] = uint64(i)
	}
	for part := parts - 1; part >= 0; {
		var weights [parts]uint64 // zero for the parts that this round leaves out
		top := indexBits
		for ; part >= 0; part-- {
			width := bits.Len32(r.greatest[part] - r.least[part])
			if top+width > 64 {
				break
			}
			weights[part], top = 1<<top, top+width
		}
		for i, key := range b.order {
			at := &b.occurrences[key&indexMask].sortKey
			b.order[i] = key&indexMask + uint64(at[byDoc]-r.least[byDoc])*weights[byDoc] +
				uint64(at[byPid]-r.least[byPid])*weights[byPid] + uint64(at[byPosition]-r.least[byPosition])*weights[byPosition]
		}
		for shift := indexBits; shift < top; shift += digitBits {
			sortDigit(b.spare, b.order, uint(shift))
			b.order, b.spare = b.spare, b.order
		}
	}
}

func sortDigit(dst, src []uint64, shift uint) {
	const digits = 1 << digitBits
	var starts [digits]uint32
	shift &= 63
	for _, key := range src {
		starts[key>>shift%digits]++
	}
	sum := uint32(0)
	for digit, count := range &starts {
		starts[digit], sum = sum, sum+count
	}
	for _, key := range src {
		next := &starts[key>>shift%digits]
		dst[*next] = key
		*next++
	}
}
