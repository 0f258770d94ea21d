package esetest

import "cmp"

// The kinds of row in the catalog.
const (
	kindTable = 1 + iota
	kindColumn
	kindIndex
	kindLongValues
)

var catalogColumns = []Column{
	{Name: "ObjidTable", Type: Int32},
	{Name: "Type", Type: Int16},
	{Name: "Id", Type: Int32},
	{Name: "ColtypOrPgnoFDP", Type: Int32},
	{Name: "SpaceUsage", Type: Int32},
	{Name: "Flags", Type: Int32},
	{Name: "PagesOrLocale", Type: Int32},
	{Name: "Name", Type: Text, CodePage: 1252},
	{Name: "Stats", Type: Binary},
	{Name: "TemplateTable", Type: Text, CodePage: 1252},
	{Name: "DefaultValue", Type: Binary},
	{Name: "KeyFldIDs", Type: Binary},
}

type definition struct {
	table, kind, id, typeOrRoot, size, flags, codePage uint32

	name                     string
	defaultValue, keyColumns []byte
}

func (w *writer) define(d definition) {
	var row Row
	for _, n := range []uint32{d.table, d.kind, d.id, d.typeOrRoot, d.size, d.flags, d.codePage} {
		row = append(row, Int(int64(n)))
	}
	w.catalog = append(w.catalog, append(row, []byte(d.name), nil, nil, d.defaultValue, d.keyColumns))
}

func (w *writer) defineTable(l *layout, rows tree, flags uint32) {
	w.define(definition{table: rows.object, kind: kindTable, id: rows.object, typeOrRoot: rows.root, flags: flags, name: l.Name})
	for i, c := range l.Columns {
		d := definition{table: rows.object, kind: kindColumn, id: uint32(l.ids[i]), name: c.Name, defaultValue: c.Default}
		d.typeOrRoot, d.size = uint32(c.Type), uint32(widths[c.Type])
		if d.size > 0 && c.Default != nil {
			d.defaultValue = c.Default[:d.size]
		}
		if c.Type == Text || c.Type == LongText {
			d.codePage = uint32(cmp.Or(c.CodePage, 1200))
		}
		w.define(d)
	}
	if len(l.Key) > 0 {
		w.defineIndex(l, rows, rows, "primary", l.Key)
	}
}

func (w *writer) defineIndex(l *layout, rows, index tree, name string, columns []string) {
	const wideColumnIDs = 0x10000
	d := definition{table: rows.object, kind: kindIndex, id: index.object, typeOrRoot: index.root, flags: wideColumnIDs, name: name}
	for _, column := range columns {
		d.keyColumns = le.AppendUint32(d.keyColumns, uint32(l.ids[l.index(column)])<<16)
	}
	w.define(d)
}

func (w *writer) writeCatalog() {
	const system = 0xC0000000
	catalog, shadow := tree{object: 2, root: CatalogRoot}, tree{object: 3, root: ShadowRoot}
	l := newLayout(Table{Name: "MSysObjects", Columns: catalogColumns, Key: []string{"ObjidTable", "Type", "Id"}})
	w.defineTable(l, catalog, system)
	l.Name = "MSysObjectsShadow"
	w.defineTable(l, shadow, system)
	l.Rows = w.catalog
	w.writeTree(catalog, w.nodesOf(l))
	w.writeTree(shadow, w.nodesOf(l))
}
