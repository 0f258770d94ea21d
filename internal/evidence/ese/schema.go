package ese

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"cifoscope/internal/evidence/container"
)

const systemTable = 0x80000000 // among the flags of a table

// tables returns those that are defined, sorted by name.
func (all definitions) tables(problems *container.Problems) []*table {
	sorted := slices.SortedFunc(maps.Values(all), func(a, b *definition) int {
		return cmp.Or(cmp.Compare(a.table, b.table), cmp.Compare(a.defines, b.defines), cmp.Compare(a.id, b.id))
	})
	byName := map[string]*table{}
	var t *table
	var names map[uint32]string // of its columns, by id
	for _, d := range sorted {
		switch {
		case d.defines != definesTable || d.id != d.table:
			if t != nil && t.rows.object == d.table {
				t.add(d, names)
			}
		case d.template != "":
			problems.Add(container.NotRead, "the table %s is not read, since it takes its columns from a template", d.name)
		case byName[d.name] != nil:
			problems.Add(container.Damaged, "more than one table is named %s, and only the first is read", d.name)
		default:
			t = &table{name: d.name, system: d.flags&systemTable != 0, columns: map[string]*column{}, fixedEnds: []int{0}}
			t.rows = tree{object: d.id, root: d.typeOrRoot, table: d.name}
			byName[d.name], names = t, map[uint32]string{}
		}
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b *table) int { return cmp.Compare(a.name, b.name) })
}

// add takes the definitions of a table's parts, in the catalog's order.
func (t *table) add(d *definition, names map[uint32]string) {
	switch {
	case d.defines == definesColumn:
		t.addColumn(d, names)
	case d.defines == definesIndex && d.id == d.table:
		t.setKey(d.keyColumns, names)
	case d.defines == definesIndex:
		t.indexes = append(t.indexes, tree{object: d.id, root: d.typeOrRoot, kind: indexPage, table: t.name})
	case d.defines == definesLongValues:
		t.longValues = &tree{object: d.id, root: d.typeOrRoot, kind: longValuePage, table: t.name}
	}
}

func (t *table) addColumn(d *definition, names map[uint32]string) {
	if d.id == 0 || d.id > math.MaxUint16 {
		return
	}
	c := &column{id: int(d.id), typ: columnType(d.typeOrRoot), codePage: d.codePage, fallback: d.fallback}
	if c.id < firstVariable && c.id == len(t.fixedEnds) && d.size <= largestPage {
		t.fixedEnds = append(t.fixedEnds, t.fixedEnds[c.id-1]+int(d.size))
	}
	if c.typ != typeDeleted && t.columns[d.name] == nil {
		t.columns[d.name], names[d.id] = c, d.name
		t.names = append(t.names, d.name)
	}
}

// setKey reads the primary index, which has 16 bits of flags and an id for each of its columns.
// The table has no key if one of those is lost.
func (t *table) setKey(segments []byte, names map[uint32]string) {
	var key []string
	for rest := segments; len(rest) >= 4; rest = rest[4:] {
		name, known := names[uint32(le.Uint16(rest[2:]))]
		if !known {
			return
		}
		key = append(key, name)
	}
	t.key, t.ascending = key, len(key) > 0 && le.Uint16(segments) == 0
}
