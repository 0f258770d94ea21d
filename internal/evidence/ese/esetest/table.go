package esetest

import (
	"bytes"
	"slices"
)

// A layout is a table whose columns have their ids.
type layout struct {
	Table
	ids        []int
	longValues []node
	lastValue  uint64
}

func newLayout(t Table) *layout {
	l := &layout{Table: t}
	next := [...]int{1, 128, 256}
	for _, c := range t.Columns {
		kind := 1
		if c.Tagged || c.Type.isLong() {
			kind = 2
		} else if widths[c.Type] > 0 {
			kind = 0
		}
		l.ids = append(l.ids, next[kind])
		next[kind]++
	}
	if next[0] > 128 || next[1] > 256 {
		panic("esetest: too many columns of " + t.Name + " are not tagged")
	}
	return l
}

func (l *layout) index(column string) int {
	i := slices.IndexFunc(l.Columns, func(c Column) bool { return c.Name == column })
	if i < 0 {
		panic("esetest: " + l.Name + " has no column " + column)
	}
	return i
}

func (w *writer) writeTable(t Table) {
	l := newLayout(t)
	rows := tree{object: w.newObject(), root: w.newPage()}
	w.defineTable(l, rows, 0)
	nodes := w.nodesOf(l)
	for _, column := range t.Indexed {
		var entries []node
		for i, row := range t.Rows {
			entries = append(entries, node{l.key(row, []string{column}), nodes[i].key})
		}
		index := tree{w.newObject(), w.newPage(), flagIndex | flagRepeatedKeys}
		w.defineIndex(l, rows, index, "by "+column, []string{column})
		w.writeTree(index, entries)
	}
	w.writeTree(rows, nodes)
	if len(l.longValues) > 0 {
		values := tree{w.newObject(), w.newPage(), flagLongValue}
		w.define(definition{table: rows.object, kind: kindLongValues, id: values.object, typeOrRoot: values.root, name: "LV"})
		w.writeTree(values, l.longValues)
	}
}

func (w *writer) nodesOf(l *layout) (nodes []node) {
	seen := map[string]bool{}
	for i, row := range l.Rows {
		key := l.key(row, l.Key)
		if len(l.Key) == 0 {
			key = be.AppendUint32(nil, uint32(i+1))
		}
		if seen[string(key)] {
			panic("esetest: two rows of " + l.Name + " have one key")
		}
		seen[string(key)] = true
		nodes = append(nodes, node{key, w.record(l, row)})
	}
	return nodes
}

// key returns bytes that sort as some columns of a row do.
func (l *layout) key(row Row, columns []string) (key []byte) {
	for _, name := range columns {
		i := l.index(name)
		typ := l.Columns[i].Type
		switch {
		case i >= len(row) || row[i] == nil:
			key = append(key, 0)
		case widths[typ] > 0:
			digits := bytes.Clone(row[i][:widths[typ]])
			slices.Reverse(digits)
			if typ == Int16 || typ == Int32 || typ == Int64 {
				digits[0] ^= 0x80
			}
			key = append(append(key, 0x7F), digits...)
		default:
			key = appendKeyOfBytes(append(key, 0x7F), row[i])
		}
	}
	return key
}

// appendKeyOfBytes writes eight bytes at a time, each followed by 9 if there are more, or else by how many count.
func appendKeyOfBytes(key, b []byte) []byte {
	for ; len(b) > 8; b = b[8:] {
		key = append(append(key, b[:8]...), 9)
	}
	return slices.Concat(key, b, make([]byte, 8-len(b)), []byte{byte(len(b))})
}
