package ese

import (
	"context"
	"iter"
	"sort"
)

// The ids of columns: from 1 those of fixed size, then those of variable size, then the tagged ones.
const firstVariable, firstTagged = 128, 256

const (
	recordHeaderSize = 4
	offsetBits       = 0x7FFF
)

// A record is a row, cut into its parts.
type record struct {
	lastFixed    int
	fixed, nulls []byte // the values, and a bit for each
	ends, values []byte // of the variable columns
	tags, tagged []byte // an id and an offset for each tagged column; the area that starts with those
}

// parse reports whether some bytes are a record in which every offset is in order.
func (r *record) parse(b []byte) bool {
	if len(b) < recordHeaderSize || b[0] >= firstVariable || b[1] < firstVariable-1 {
		return false
	}
	r.lastFixed = int(b[0])
	endsAt := int(le.Uint16(b[2:]))
	nullsAt, valuesAt := endsAt-(r.lastFixed+7)/8, endsAt+2*(int(b[1])-firstVariable+1)
	if nullsAt < recordHeaderSize || valuesAt > len(b) {
		return false
	}
	r.fixed, r.nulls, r.ends = b[recordHeaderSize:nullsAt], b[nullsAt:endsAt], b[endsAt:valuesAt]
	size := 0
	for at := 0; at < len(r.ends); at += 2 {
		end := int(le.Uint16(r.ends[at:]) & offsetBits)
		if end < size || valuesAt+end > len(b) {
			return false
		}
		size = end
	}
	r.values, r.tagged = b[valuesAt:valuesAt+size], b[valuesAt+size:]
	return r.parseTags()
}

func (r *record) parseTags() bool {
	r.tags = nil
	if len(r.tagged) < 4 {
		return len(r.tagged) == 0
	}
	size := int(le.Uint16(r.tagged[2:]) & offsetBits)
	if size == 0 || size%4 != 0 || size > len(r.tagged) {
		return false
	}
	r.tags = r.tagged[:size]
	lastID, lastOffset := firstTagged-1, 0
	for i := range size / 4 {
		id, offset := r.tag(i)
		if id <= lastID || offset <= lastOffset {
			return false
		}
		lastID, lastOffset = id, offset
	}
	return lastOffset < len(r.tagged)
}

func (r *record) tag(i int) (id, offset int) {
	both := le.Uint32(r.tags[4*i:])
	return int(both & 0xFFFF), int(both >> 16 & offsetBits)
}

// The flags of a cell. A tagged column stores them in its first byte.
const (
	compressedCell = 0x02
	separatedCell  = 0x04
	multipleCell   = 0x08 | 0x10
	nullCell       = 0x20
	encryptedCell  = 0x40
)

// A cell is what a record stores for a column.
type cell struct {
	flags byte
	bytes []byte
}

// find returns the cell of a column. It fails if the record is not laid out as the catalog says.
func (r *record) find(t *table, c *column) (found cell, ok bool) {
	switch {
	case c.id >= firstTagged:
		return r.findTagged(c), true
	case c.id >= firstVariable:
		return r.findVariable(c), true
	case c.id > r.lastFixed:
		return c.absent(), true
	case r.nulls[(c.id-1)/8]>>((c.id-1)%8)&1 != 0:
		return cell{flags: nullCell}, true
	case c.id >= len(t.fixedEnds) || t.fixedEnds[c.id] > len(r.fixed):
		return cell{}, false
	case r.lastFixed < len(t.fixedEnds) && t.fixedEnds[r.lastFixed] != len(r.fixed):
		return cell{}, false
	}
	return cell{bytes: r.fixed[t.fixedEnds[c.id-1]:t.fixedEnds[c.id]]}, true
}

func (r *record) findVariable(c *column) cell {
	at := 2 * (c.id - firstVariable)
	if at >= len(r.ends) {
		return c.absent()
	}
	start, end := uint16(0), le.Uint16(r.ends[at:])
	if end > offsetBits {
		return cell{flags: nullCell}
	}
	if at > 0 {
		start = le.Uint16(r.ends[at-2:]) & offsetBits
	}
	return cell{bytes: r.values[start:end]}
}

func (r *record) findTagged(c *column) cell {
	count := len(r.tags) / 4
	i := sort.Search(count, func(i int) bool { return int(le.Uint16(r.tags[4*i:])) >= c.id })
	if i == count {
		return c.absent()
	}
	id, start := r.tag(i)
	if id != c.id {
		return c.absent()
	}
	end := len(r.tagged)
	if i+1 < count {
		_, end = r.tag(i + 1)
	}
	return cell{r.tagged[start], r.tagged[start+1 : end]}
}

// An entry is a record, which holds only until the next, or else a loss.
type entry struct {
	*record
	page uint32
	lost *loss
}

// records yields those of a table that have some keys.
func (f *file) records(ctx context.Context, t *tree, wanted span) iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		var r record
		for s, err := range f.walk(ctx, t, wanted) {
			if s.leaf == nil && !yield(entry{lost: s.lost}, err) {
				return
			}
			for i := range s.live {
				e := entry{record: &r, page: s.leaf.number}
				if !r.parse(s.leaf.data(i)) {
					key := s.leaf.key(i)
					e = entry{lost: &loss{s.leaf.number, badRecord, span{key, after(key)}}}
				}
				if !yield(e, nil) {
					return
				}
			}
		}
	}
}
