package rebuild

import (
	"cmp"
	"slices"

	"cifoscope/decode/internal/cifo/index/record"
)

// A placement is a batch in order, reached without comparing: its texts lie end to
// end, with a cell for each position, and each word is put into its cell.
type placement struct {
	sortedPids []uint32
	ranks      []uint32     // of each of the batch's pids, among those
	texts      []placedText // for each document from the least on, one for each pid
	cells      []uint32     // the term of the first word at a position; zero for none
	cellFields []record.Field
	// others has the indexes of the occurrences that have no cell, in order: further words
	// at a position, and all if ids or positions lie too far apart.
	others []uint32
}

// A placedText has the cells from start up to end. They are for positions from 1 on.
type placedText struct {
	start, end uint32
	length     uint32 // the greatest that a sound record gives
}

// zeros returns a list of n zeros, in the memory of another if that will do.
func zeros[T any](list []T, n int) []T { return append(list[:0], make([]T, n)...) }

// sort orders a batch by sortKey, and leaves the occurrences of one sortKey as they came.
func (b *batch) sort(mostCells int) {
	const mostEach = 64 // cells for an occurrence
	b.others = b.others[:0]
	if b.layOut(int64(min(mostCells, mostEach*len(b.occurrences)))) {
		b.place()
	} else {
		b.texts = b.texts[:0]
		for i := range b.occurrences {
			b.others = append(b.others, uint32(i))
		}
	}
	slices.SortFunc(b.others, func(i, j uint32) int {
		return cmp.Or(b.key(&b.occurrences[i]).compare(b.key(&b.occurrences[j])), cmp.Compare(i, j))
	})
}

func (k sortKey) compare(other sortKey) int { return slices.Compare(k[:], other[:]) }

// layOut gives each text its cells, unless that takes too many.
func (b *batch) layOut(mostCells int64) bool {
	const textCells = 3 // the room that a placedText takes
	pids, least := uint32(len(b.pids)), b.least
	count := (int64(b.greatest-least) + 1) * int64(pids)
	if len(b.occurrences) == 0 || textCells*count > mostCells {
		return false
	}
	b.sortedPids, b.ranks, b.texts = slices.Sorted(slices.Values(b.pids)), zeros(b.ranks, int(pids)), zeros(b.texts, int(count))
	for rank, pid := range b.sortedPids {
		b.ranks[b.properties[pid]] = uint32(rank)
	}
	ranks, texts := b.ranks, b.texts
	for _, o := range b.occurrences {
		t := &texts[(o.doc-least)*pids+ranks[o.property]]
		if o.term == soundLength {
			t.length = max(t.length, o.position)
		} else {
			t.end = max(t.end, o.position)
		}
	}
	var total int64
	for i := range texts {
		t := &texts[i]
		t.start, total = uint32(total), total+int64(t.end)
		t.end = uint32(total)
	}
	if total > mostCells {
		return false
	}
	// The last cell stays empty, for what needs none.
	b.cells = zeros(b.cells, int(total)+1)
	if len(b.fields) > 0 {
		b.cellFields = zeros(b.cellFields, int(total)+1)
	}
	return true
}

// place fills the cells. They lie scattered: going to some in a short loop of their
// own lets the cache misses overlap.
func (b *batch) place() {
	var memory [256]uint32
	pids, least, ranks, texts, done := uint32(len(b.pids)), b.least, b.ranks, b.texts, 0
	for list := range slices.Chunk(b.occurrences, len(memory)) {
		at := memory[:len(list)]
		for i := range list {
			o := &list[i]
			at[i] = texts[(o.doc-least)*pids+ranks[o.property]].start + o.position - 1
			if o.term == soundLength {
				at[i] = uint32(len(b.cells) - 1)
			}
		}
		for i := fill(b.cells, at, list); i < len(list); i += 1 + fill(b.cells, at[i+1:], list[i+1:]) {
			b.others, at[i] = append(b.others, uint32(done+i)), uint32(len(b.cells)-1)
		}
		if len(b.fields) > 0 {
			for i, cell := range at {
				b.cellFields[cell] = b.fields[done+i]
			}
		}
		done += len(list)
	}
}

// fill puts terms into cells up to the first that is taken, and returns how many.
//
//go:noinline
func fill(cells, at []uint32, list []occurrence) int {
	list = list[:len(at)]
	for i, cell := range at {
		if cells[cell] != 0 {
			return i
		}
		cells[cell] = list[i].term
	}
	return len(at)
}
