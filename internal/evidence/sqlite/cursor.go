package sqlite

import (
	"context"
	"strings"

	"github.com/ncruces/go-sqlite3"

	"cifoscope/internal/evidence/container"
)

// maxCursorRow is the size of the largest record that goes through a connection's small memory.
const maxCursorRow = 1 << 20

// A cursor is SQLite's statement for a scan.
type cursor struct {
	pool   *pool
	conn   *connection
	stmt   *sqlite3.Stmt
	bytes  []byte // of the values of a row
	failed bool
}

// open starts a statement that gives the rows of a scan in the order of its walk, with NULL
// for the deferred column. It returns nil if SQLite cannot do that now.
func (p *pool) open(ctx context.Context, t *table, request container.Scan) *cursor {
	if len(request.Columns) == 0 || request.From > 0 && !t.canSeek {
		return nil
	}
	c := &cursor{pool: p, conn: p.take()}
	if c.conn == nil {
		return nil
	}
	if err := guard(func() error { return c.start(ctx, t, request) }); err != nil {
		p.giveBack(c.conn, false)
		if ctx.Err() == nil {
			p.retire()
		}
		return nil
	}
	return c
}

func (c *cursor) start(ctx context.Context, t *table, request container.Scan) (err error) {
	if c.conn.Conn == nil {
		if err := c.conn.open(ctx, c.pool.name); err != nil {
			return err
		}
	}
	if c.stmt, err = c.conn.statement(selectOf(t, request)); err != nil || request.From <= 0 {
		return err
	}
	return c.stmt.BindInt64(1, request.From)
}

func selectOf(t *table, request container.Scan) string {
	names := make([]string, len(request.Columns))
	for i, name := range request.Columns {
		names[i] = "t." + quote(name)
		if name == request.Deferred {
			names[i] = "NULL"
		}
	}
	way := " NOT INDEXED"
	if !t.hasRowid {
		way = " INDEXED BY " + quote(t.keyIndex())
	}
	if request.From > 0 {
		way += " WHERE t." + quote(t.key[0]) + " >= ?"
	}
	return "SELECT " + strings.Join(names, ",") + " FROM main." + quote(t.name) + " t" + way
}

// next steps to a row and fills in its values, which hold until the next step.
func (c *cursor) next(values []container.Value) (ok bool) {
	defer func() { c.failed = recover() != nil || !ok }()
	if !c.stmt.Step() {
		return false
	}
	c.bytes = c.bytes[:0]
	for i := range values {
		switch c.stmt.ColumnType(i) {
		case sqlite3.INTEGER:
			values[i] = container.Value{Kind: container.Integer, Int: c.stmt.ColumnInt64(i)}
		case sqlite3.FLOAT:
			values[i] = container.Value{Kind: container.Real, Float: c.stmt.ColumnFloat(i)}
		case sqlite3.TEXT:
			values[i] = container.Value{Kind: container.Text, Bytes: c.keep(i)}
		case sqlite3.BLOB:
			values[i] = container.Value{Kind: container.Blob, Bytes: c.keep(i)}
		default:
			values[i] = container.Value{}
		}
	}
	return c.stmt.Err() == nil
}

// keep copies the bytes of a column out of SQLite's memory, which is unmapped when it closes.
func (c *cursor) keep(column int) []byte {
	from := len(c.bytes)
	c.bytes = append(c.bytes, c.stmt.ColumnRawBlob(column)...)
	return c.bytes[from:len(c.bytes):len(c.bytes)]
}

func (c *cursor) close() {
	c.pool.giveBack(c.conn, !c.failed && guard(c.stmt.Reset) == nil)
}
