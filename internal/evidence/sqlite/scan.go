package sqlite

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// Rows implements container.Database.
func (db *database) Rows(ctx context.Context, request container.Scan) iter.Seq2[*container.Row, error] {
	return func(yield func(*container.Row, error) bool) {
		t := db.byName[request.Table]
		if t == nil {
			yield(nil, fmt.Errorf("the database has no table %s", request.Table))
			return
		}
		pool := db.pool
		isValue := func(name string) bool { return name != request.Deferred && !slices.Contains(t.key, name) }
		if !slices.ContainsFunc(request.Columns, isValue) { // the walk has read the keys, to check their order
			pool = nil
		}
		if err := db.scan(ctx, t, request, pool, func(row *container.Row) bool { return yield(row, nil) }); err != nil {
			yield(nil, err)
		}
	}
}

// A scan makes rows of the cells that a walk meets.
type scan struct {
	walk
	yield    func(*container.Row) bool
	columns  []*column
	deferred *column
	cursor   *cursor // nil where SQLite does not follow

	out    container.Row
	fields []field
	buffer []byte
}

// scan reads a table. Without a pool, all values are taken from the cells.
func (db *database) scan(ctx context.Context, t *table, request container.Scan, p *pool, yield func(*container.Row) bool) error {
	s := &scan{yield: yield, columns: make([]*column, len(request.Columns))}
	s.walk = walk{ctx: ctx, db: db, tree: t.tree, visitor: s, from: request.From, credit: db.newCredit()}
	for i, name := range request.Columns {
		at := slices.IndexFunc(t.columns, func(c column) bool { return c.name == name })
		if at < 0 {
			return fmt.Errorf("the table %s has no column %s", t.name, name)
		}
		s.columns[i] = &t.columns[at]
		if name == request.Deferred {
			s.deferred = s.columns[i]
		}
	}
	if request.From > 0 && len(t.key) == 0 {
		return fmt.Errorf("the table %s is not kept in the order of a key", t.name)
	}
	s.out.Values = make([]container.Value, len(s.columns))
	if p != nil {
		s.cursor = p.open(ctx, t, request)
		defer s.closeCursor()
	}
	if err := s.run(); !errors.Is(err, errStop) {
		return err
	}
	return nil
}

func (s *scan) closeCursor() {
	if s.cursor != nil {
		s.cursor.close()
		s.cursor = nil
	}
}

func (s *scan) give(row *container.Row) error {
	if !s.yield(row) {
		return errStop
	}
	return nil
}

func (s *scan) node(*node) error { return nil }

func (s *scan) lost(p container.Problem) error { return s.give(&container.Row{Lost: &p}) }

func (s *scan) row(n *node, c *cell) error {
	s.fields = s.fields[:0]
	for fields := fieldsOf(c.head); fields.more(); {
		s.fields = append(s.fields, fields.next())
	}
	record, broken, err := s.fetch(c)
	if err != nil {
		return err
	}
	// A cursor that has missed a row is of no more use.
	canFollow := s.cursor != nil && !s.stumbled && broken == "" && c.size <= maxCursorRow
	if canFollow {
		canFollow = s.cursor.next(s.out.Values)
	}
	if !canFollow {
		s.closeCursor()
	}
	for i, col := range s.columns {
		if s.cursor == nil || col == s.deferred {
			s.out.Values[i] = s.value(n, c, col, record, broken)
		}
	}
	return s.give(&s.out)
}

func (s *scan) isRead(col *column) bool {
	f := s.fields[col.field]
	return f.serial < serialBytes || col != s.deferred && f.serial.size() <= container.MaxValue
}

// fetch returns a record up to the last value that is read now, or as far as it is sound, and then why no further.
func (s *scan) fetch(c *cell) (record []byte, broken string, err error) {
	if len(c.head) == int(c.size) {
		return c.head, "", nil
	}
	var end int64
	for _, col := range s.columns {
		if f := s.fields[col.field]; s.isRead(col) && f.serial.size() > 0 && f.end() <= maxRecord {
			end = max(end, f.end())
		}
	}
	if end <= int64(len(c.head)) {
		return c.head, "", nil
	}
	record, ch, err := s.db.readRecord(s.ctx, c, end, s.buffer)
	if err != nil {
		return nil, "", err
	}
	s.buffer = record
	if ch.why != "" {
		broken = s.db.reason(&ch)
	}
	return record, broken, s.spend(int64(len(ch.pages)))
}

// maxRecord is how far into a record values are read.
const maxRecord = container.MaxValue + 1<<20

func (s *scan) value(n *node, c *cell, col *column, record []byte, broken string) container.Value {
	f := s.fields[col.field]
	size := f.serial.size()
	switch {
	case s.tree.rules[col.field] == alwaysNull:
		return container.Value{Kind: container.Integer, Int: c.rowid}
	case size > container.MaxValue:
		return container.UnreadableValue("the value is larger than " + words.Size(container.MaxValue))
	case !s.isRead(col):
		d := &deferred{file: s.db.file, page: n.page, cell: *c, field: f}
		d.cell.head = nil
		return container.Value{Kind: container.Deferred, Int: size, Opener: d}
	case size == 0:
		f.at = 0
	case f.end() > maxRecord:
		return container.UnreadableValue("the value lies in a row that is larger than " + words.Size(container.MaxValue))
	case f.end() > int64(len(record)):
		return container.UnreadableValue(broken)
	}
	if col.isReal && f.serial.isInteger() {
		return container.Value{Kind: container.Real, Float: f.number(record)}
	}
	return f.value(record, s.db.encoding)
}
