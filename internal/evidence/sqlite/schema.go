package sqlite

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

const (
	maxEntries = 10_000  // rows of the schema
	maxSchema  = 4 << 20 // bytes of their names and statements
)

// A table is an ordinary one.
type table struct {
	*definition
	name string
	tree *tree
}

// keyIndex returns the name that SQLite has for the tree of a table without a rowid.
func (t *table) keyIndex() string { return autoIndex + t.name + t.index }

// An entry is a row of the schema table: section 2.6.
type entry struct {
	kind, name, table, sql string
	root                   uint32
}

func schemaTable() *table {
	d := &definition{shape: shape{hasRowid: true, rules: make([]rule, 5)}}
	for i, name := range []string{"type", "name", "tbl_name", "rootpage", "sql"} {
		d.columns = append(d.columns, column{name: name, field: i})
	}
	return &table{definition: d, tree: &tree{shape: &d.shape, root: 1}}
}

// readSchema finds the tables, and reports whether SQLite may be given the same schema.
func (db *database) readSchema(ctx context.Context, problems *container.Problems) (isFit bool, err error) {
	schema := schemaTable()
	db.trees, db.roots, db.byName = []*tree{schema.tree}, map[uint32]bool{1: true}, map[string]*table{}
	var found container.Problems
	entries, err := db.readEntries(ctx, schema, &found)
	if err != nil {
		return false, err
	}
	p := parser{vfs: db.pool.name}
	defer p.close()
	for _, e := range entries {
		db.add(ctx, e, &p, &found)
		if err := ctx.Err(); err != nil {
			return false, err
		}
	}
	db.unnamed = len(found) > 0
	slices.SortFunc(db.tables, func(a, b *table) int { return cmp.Compare(a.name, b.name) })
	for _, p := range found {
		problems.Append(p)
	}
	return len(found) == 0 && !db.misleads(entries), nil
}

// misleads reports whether an entry could take SQLite to other pages than the walk's: statistics,
// which it reads and plans by, or a second root for a table without a rowid.
func (db *database) misleads(entries []entry) bool {
	keys := map[string]bool{}
	for _, t := range db.tables {
		keys[strings.ToLower(t.keyIndex())] = !t.hasRowid
	}
	return slices.ContainsFunc(entries, func(e entry) bool {
		return hasPrefixFold(e.name, "sqlite_stat") || keys[strings.ToLower(e.name)]
	})
}

func (db *database) readEntries(ctx context.Context, schema *table, problems *container.Problems) (entries []entry, err error) {
	// The rows tell their own encoding, so the header need not be believed.
	stated := db.encoding
	db.encoding = utf8Text
	found, size, rows := stated, 0, 0
	request := container.Scan{Columns: []string{"type", "name", "tbl_name", "rootpage", "sql"}}
	err = db.scan(ctx, schema, request, nil, func(row *container.Row) bool {
		if row.Lost != nil {
			problems.Append(*row.Lost)
			return true
		}
		rows++
		for _, v := range row.Values {
			size += len(v.Bytes)
		}
		if rows > maxEntries || size > maxSchema {
			problems.Add(container.NotRead, "the list of tables is too long: only its first %s entries are read", words.Number(rows-1))
			return false
		}
		if e, text, ok := entryOf(row.Values); ok {
			entries, found = append(entries, e), text
		} else {
			problems.Add(container.Damaged, "a table may be lost: entry %d of the list of tables is damaged", rows)
		}
		return true
	})
	if found != stated {
		db.reportHeader(problems)
	}
	db.encoding = found
	return entries, err
}

func entryOf(values []container.Value) (e entry, text encoding, ok bool) {
	kind, name, table, root, sql := values[0], values[1], values[2], values[3], values[4]
	areNamed := kind.Kind == container.Text && name.Kind == container.Text && table.Kind == container.Text
	hasRoot := root.Kind == container.Integer && root.Int == int64(uint32(root.Int))
	if !areNamed || !hasRoot || sql.Kind != container.Text && sql.Kind != container.Null {
		return e, 0, false
	}
	for text = utf8Text; text <= utf16BE; text++ {
		decode := func(v container.Value) string { return string(text.decode(v.Bytes)) }
		switch decode(kind) {
		case "table", "index", "view", "trigger":
			return entry{decode(kind), decode(name), decode(table), decode(sql), uint32(root.Int)}, text, true
		}
	}
	return e, 0, false
}

func hasPrefixFold(s, prefix string) bool {
	return len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}

// add takes in an entry. Views, triggers and virtual tables have no pages, and are left alone.
func (db *database) add(ctx context.Context, e entry, p *parser, problems *container.Problems) {
	t := &tree{table: e.table, root: e.root}
	switch {
	case e.kind == "index":
		t.shape, t.isIndex = &shape{}, true
	case e.kind != "table", e.root == 0 && hasPrefixFold(e.sql, "CREATE VIRTUAL "):
		return
	case hasPrefixFold(e.name, "sqlite_"):
		t.shape = &shape{hasRowid: true}
	default:
		d := p.parse(ctx, e.name, e.sql)
		if d == nil || e.root < 2 || db.byName[e.name] != nil {
			message := fmt.Sprintf("a table named %s is not read: its entry in the list of tables is damaged or not understood", e.name)
			problems.Append(container.Problem{Kind: container.Damaged, Message: message, Table: e.name})
			return
		}
		t.shape, t.table = &d.shape, e.name
		db.byName[e.name] = &table{d, e.name, t}
		db.tables = append(db.tables, db.byName[e.name])
	}
	db.trees = append(db.trees, t)
	db.roots[e.root] = true
}
