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

// readSchema finds the tables, and reports whether there was nothing to say of them.
func (db *database) readSchema(ctx context.Context, problems *container.Problems) (isSound bool, err error) {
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
	if err := db.doubtTwins(ctx, &found); err != nil {
		return false, err
	}
	for _, p := range found {
		problems.Append(p)
	}
	return len(found) == 0, nil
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

// doubtTwins finds the tables whose first pages are the same, or lead to the same. One of
// the two then shows the other's rows, and nothing tells which.
func (db *database) doubtTwins(ctx context.Context, problems *container.Problems) error {
	owners := map[uint32]*tree{}
	for _, t := range db.tables {
		n, _, err := db.node(ctx, t.tree, t.tree.root)
		if err != nil {
			return err
		}
		if n == nil || n.flaw != "" {
			continue
		}
		pages := n.leadsTo()
		if other := twinOf(t.tree, pages, owners); other != nil {
			t.tree.doubt, other.doubt = sharedWith(other), sharedWith(t.tree)
		}
		for _, page := range pages {
			owners[page] = t.tree
		}
	}
	for _, t := range db.tables {
		if t.tree.doubt != "" {
			problems.Append(db.lossAt(t.tree, t.tree.root, t.tree.doubt))
		}
	}
	return nil
}

func sharedWith(other *tree) fault { return fault("may belong to " + other.table + " instead") }

// leadsTo returns the first and the last page that a node points to, or itself if there is none.
func (n *node) leadsTo() []uint32 {
	if n.interior {
		return []uint32{n.child(0), n.right}
	}
	var pages []uint32
	for _, c := range n.cells {
		if c.overflow != 0 {
			pages = append(pages, c.overflow)
		}
	}
	if len(pages) == 0 {
		return []uint32{n.page}
	}
	return []uint32{pages[0], pages[len(pages)-1]}
}

func twinOf(t *tree, pages []uint32, owners map[uint32]*tree) *tree {
	other := owners[pages[0]]
	if other != nil && other == owners[pages[len(pages)-1]] && other.equals(t.shape) {
		return other
	}
	return nil
}
