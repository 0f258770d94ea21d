package facts

import (
	"container/heap"
	"encoding/binary"
	"iter"
	"math"
	"slices"
	"time"

	"cifoscope/decode/internal/cifo/keys"
)

const (
	tableBytes  = 48 << 20
	columnBytes = 320 // about what a column takes beside its entries
	noNext      = math.MaxUint32 + 1
)

// A kind says what the record of a column tells of its documents.
type kind uint8

const (
	scopeKind  kind = iota
	lengthKind      // of the property Pid
	itemKind        // only that they are there
)

// A column is the part of one record that lies in a table's range of ids.
type column struct {
	keys.Scope
	kind    kind
	doubted bool // it gives no facts
	// For crossCheck: its value cannot be; it disagrees with another record.
	garbled, disputed bool
	server            string    // of a site scope
	time              time.Time // of a date

	entries []byte // varints: the step to each id, and then a length if it has those
	last    uint32
}

// A table turns records inside out, for a range of ids that it narrows as far as it
// must to stay within its budget.
type table struct {
	first, last uint32
	only        []uint32 // if set, the ids that are wanted
	next        uint64   // the least id past the range that has been met
	columns     []*column
	highest     uint32
	size, limit int
	full        bool // one document alone has passed the budget
}

func newTable(first, last uint32, budget int) *table {
	return &table{first: first, last: last, next: noNext, limit: budget}
}

// add takes the documents of a column in rising order, and reports whether it wants more.
func (t *table) add(c *column, doc, value uint32) bool {
	for t.size > t.limit && t.highest > t.first {
		t.narrow()
	}
	switch {
	case doc > t.last:
		t.next = min(t.next, uint64(doc))
		return false
	case doc < t.first || doc <= c.last:
		return true
	case t.size > t.limit:
		t.full = true
		t.last = t.first
		if doc > t.last {
			t.next = min(t.next, uint64(doc))
		}
		return true
	case c.entries == nil:
		t.columns, t.size = append(t.columns, c), t.size+columnBytes
	}
	before := len(c.entries)
	c.entries = binary.AppendUvarint(c.entries, uint64(doc-c.last))
	if c.kind == lengthKind {
		c.entries = binary.AppendUvarint(c.entries, uint64(value))
	}
	c.last, t.highest, t.size = doc, max(t.highest, doc), t.size+len(c.entries)-before
	return true
}

// narrow drops the upper half of the ids.
func (t *table) narrow() {
	t.last = t.first + (t.highest-t.first)/2
	t.size, t.highest = 0, t.first
	t.columns = slices.DeleteFunc(t.columns, func(c *column) bool {
		e, kept := entry{column: c}, 0
		for c.last = 0; e.advance(); c.last, kept = e.doc, e.at {
			if e.doc > t.last {
				t.next = min(t.next, uint64(e.doc))
				break
			}
		}
		c.entries = append([]byte(nil), c.entries[:kept]...)
		if kept > 0 {
			t.size, t.highest = t.size+columnBytes+kept, max(t.highest, c.last)
		}
		return kept == 0
	})
}

// An entry is one document of a column.
type entry struct {
	*column
	doc, value uint32
	at         int // in the column's entries, after this one
}

func (e *entry) advance() bool {
	if e.at == len(e.entries) {
		return false
	}
	e.doc += e.number()
	if e.kind == lengthKind {
		e.value = e.number()
	}
	return true
}

func (e *entry) number() uint32 {
	v, n := binary.Uvarint(e.entries[e.at:])
	e.at += n
	return uint32(v)
}

// A queue orders columns by their next document, in the high half, and their number.
type queue []uint64

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i] < q[j] }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(uint64)) }
func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

// documents yields each document with its entries, in the order of the records. The
// list holds only until the next.
func (t *table) documents() iter.Seq2[uint32, []entry] {
	return func(yield func(uint32, []entry) bool) {
		next, q := make([]entry, len(t.columns)), make(queue, len(t.columns))
		for i, c := range t.columns {
			next[i].column = c
			next[i].advance()
			q[i] = uint64(next[i].doc)<<32 | uint64(i)
		}
		heap.Init(&q)
		var (
			lists  [32][]entry // for so many ids at a time, which spares most steps of the queue
			active []int
		)
		for len(q) > 0 {
			first := q[0] >> 32
			end := first + uint64(len(lists))
			for active = active[:0]; len(q) > 0 && q[0]>>32 < end; heap.Pop(&q) {
				active = append(active, int(uint32(q[0])))
			}
			slices.Sort(active)
			for _, i := range active {
				e, more := &next[i], true
				for ; more && uint64(e.doc) < end; more = e.advance() {
					lists[uint64(e.doc)-first] = append(lists[uint64(e.doc)-first], *e)
				}
				if more {
					heap.Push(&q, uint64(e.doc)<<32|uint64(i))
				}
			}
			for i, list := range lists {
				lists[i] = list[:0]
				if len(list) > 0 && !yield(list[0].doc, list) {
					return
				}
			}
		}
	}
}
