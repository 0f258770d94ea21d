package esetest

import "slices"

// The flags of a tagged value.
const (
	tagLong       = 0x01
	tagCompressed = 0x02
	tagSeparated  = 0x04
	tagNull       = 0x20
)

const longestInRow = 1024

// A recordParts gathers the three kinds of column, each in the order of their ids.
type recordParts struct {
	fixedCount, variableCount int

	fixed, nulls, ends, variable []byte
	taggedIDs                    []int
	tagged                       [][]byte
}

func (w *writer) record(l *layout, row Row) []byte {
	var r recordParts
	for i, value := range row {
		c := l.Columns[i]
		if width := widths[c.Type]; width > 0 && value != nil {
			value = value[:width]
		}
		switch id := l.ids[i]; {
		case id < 128:
			r.addFixed(value, widths[c.Type])
		case id < 256:
			r.addVariable(value)
		case value != nil || c.Default != nil:
			r.taggedIDs, r.tagged = append(r.taggedIDs, id), append(r.tagged, w.taggedValue(l, c, value))
		}
	}
	return r.join()
}

func (r *recordParts) addFixed(value []byte, width int) {
	if r.fixedCount%8 == 0 {
		r.nulls = append(r.nulls, 0xFF)
	}
	if value == nil {
		value = slices.Repeat([]byte{'*'}, width)
	} else {
		r.nulls[r.fixedCount/8] &^= 1 << (r.fixedCount % 8)
	}
	r.fixed = append(r.fixed, value...)
	r.fixedCount++
}

func (r *recordParts) addVariable(value []byte) {
	r.variable = append(r.variable, value...)
	end := uint16(len(r.variable))
	if value == nil {
		end |= 0x8000
	}
	r.ends = le.AppendUint16(r.ends, end)
	r.variableCount++
}

func (r *recordParts) join() []byte {
	b := le.AppendUint16([]byte{byte(r.fixedCount), byte(127 + r.variableCount)}, uint16(4+len(r.fixed)+len(r.nulls)))
	b = slices.Concat(b, r.fixed, r.nulls, r.ends, r.variable)
	offset := 4 * len(r.tagged)
	for i, value := range r.tagged {
		b = le.AppendUint16(le.AppendUint16(b, uint16(r.taggedIDs[i])), uint16(offset))
		offset += len(value)
	}
	return append(b, slices.Concat(r.tagged...)...)
}

func (w *writer) taggedValue(l *layout, c Column, value []byte) []byte {
	switch {
	case value == nil:
		return []byte{tagNull}
	case !c.Type.isLong():
		return append([]byte{0}, value...)
	case c.Separated || len(value) > longestInRow:
		return append([]byte{tagLong | tagSeparated}, w.separate(l, c.Packing, value)...)
	}
	if packed := c.Packing.pack(value); len(packed) < len(value) {
		return append([]byte{tagLong | tagCompressed}, packed...)
	}
	return append([]byte{tagLong}, value...)
}

// separate adds a long value, and returns the row's reference to it.
func (w *writer) separate(l *layout, packing Packing, value []byte) []byte {
	l.lastValue++
	id := be.AppendUint64(nil, 0x80000000_80000000+l.lastValue)
	if w.ShortIDs {
		id = be.AppendUint32(nil, uint32(l.lastValue))
	}
	l.longValues = append(l.longValues, node{id, le.AppendUint32(le.AppendUint32(nil, 1), uint32(len(value)))})
	size := 8150
	if w.PageSize == 16<<10 {
		size = 4050
	}
	for offset := 0; offset < len(value); offset += size {
		chunk := value[offset:min(offset+size, len(value))]
		if packed := packing.pack(chunk); len(packed) < len(chunk) {
			chunk = packed
		}
		l.longValues = append(l.longValues, node{be.AppendUint32(slices.Clone(id), uint32(offset)), chunk})
	}
	reference := slices.Clone(id)
	slices.Reverse(reference)
	return reference
}
