package ese

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"cifoscope/internal/evidence/container"
)

// A scanner makes rows of records.
type scanner struct {
	*file
	table    *table
	columns  []*column
	deferred *column
	from     int64
	first    *column // of the key, if rows are passed over

	row     container.Row
	scratch []byte // holds the text of the row
	// allowance is how many more bytes of long values may be read. Any number of rows can name the same one.
	allowance int64
}

// Rows implements container.Database. A table whose key the catalog has lost is read from its start.
func (db *database) Rows(ctx context.Context, scan container.Scan) iter.Seq2[*container.Row, error] {
	return func(yield func(*container.Row, error) bool) {
		s, err := db.newScanner(scan)
		if err == nil {
			err = s.run(ctx, yield)
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

func (db *database) newScanner(scan container.Scan) (*scanner, error) {
	i, found := slices.BinarySearchFunc(db.tables, scan.Table, func(t *table, name string) int { return cmp.Compare(t.name, name) })
	if !found {
		return nil, fmt.Errorf("the database has no table %s", scan.Table)
	}
	t := db.tables[i]
	s := &scanner{file: db.file, table: t, from: scan.From, allowance: 64*db.data.Size() + 2*container.MaxValue}
	for _, name := range scan.Columns {
		if t.columns[name] == nil {
			return nil, fmt.Errorf("the table %s has no column %s", t.name, name)
		}
		s.columns = append(s.columns, t.columns[name])
	}
	if scan.Deferred != "" {
		s.deferred = t.columns[scan.Deferred]
	}
	if scan.From > 0 && len(t.key) > 0 {
		s.first = t.columns[t.key[0]]
	}
	s.row.Values = make([]container.Value, len(s.columns))
	return s, nil
}

func (s *scanner) run(ctx context.Context, yield func(*container.Row, error) bool) error {
	var wanted span
	if s.first != nil {
		wanted = s.table.keysFrom(s.from)
	}
	for e, err := range s.records(ctx, &s.table.rows, wanted) {
		if err != nil {
			return err
		}
		row := &s.row
		if e.lost != nil {
			row = &container.Row{Lost: new(s.problem(&s.table.rows, e.lost))}
		} else if s.passesOver(e.record) {
			continue
		} else if err := s.fill(ctx, e.record); err != nil {
			return err
		}
		if !yield(row, nil) {
			break
		}
	}
	return nil
}

// passesOver applies Scan.From where the keys cannot.
func (s *scanner) passesOver(r *record) bool {
	if s.first == nil || s.first.typ.width() == 0 {
		return false
	}
	c, ok := r.find(s.table, s.first)
	if !ok || c.flags != 0 {
		return false
	}
	v := number(s.first.typ, c.bytes)
	return v.Kind == container.Integer && v.Int < s.from
}

func (s *scanner) fill(ctx context.Context, r *record) error {
	s.scratch = s.scratch[:0]
	left := int64(2 * container.MaxValue) // so that a row of many long values fits in memory
	for i, c := range s.columns {
		found, ok := r.find(s.table, c)
		v := &s.row.Values[i]
		switch {
		case !ok:
			*v = container.UnreadableValue("the row is not laid out as the list of tables says")
		case found.flags&nullCell != 0:
			*v = container.Value{}
		case left < 0:
			*v = container.UnreadableValue("the values of its row are too large together")
		default:
			var err error
			if *v, err = s.value(ctx, c, found); err != nil {
				return err
			}
			left -= int64(len(v.Bytes))
		}
	}
	return nil
}

// value returns what a cell that is not null stands for.
func (s *scanner) value(ctx context.Context, c *column, found cell) (container.Value, error) {
	b, why := found.bytes, ""
	switch {
	case found.flags&multipleCell != 0:
		why = "it is a list of values, which is not read"
	case found.flags&encryptedCell != 0:
		why = encrypted
	case found.flags&separatedCell != 0:
		return s.separated(ctx, c, b)
	case found.flags&compressedCell != 0:
		start := len(s.scratch)
		s.scratch, why = appendDecompressed(s.scratch, b)
		b = s.scratch[start:]
	}
	if why != "" {
		return container.UnreadableValue(why), nil
	}
	return s.convert(c, b), nil
}

// separated returns a value that lies in the tree of long values.
func (s *scanner) separated(ctx context.Context, c *column, reference []byte) (container.Value, error) {
	v, why, err := s.findLongValue(ctx, s.table.longValues, reference)
	switch {
	case v == nil:
		return container.UnreadableValue(why), err
	case c == s.deferred && c.typ.isBinary():
		return container.Value{Kind: container.Deferred, Int: v.size, Opener: v}, nil
	case v.size > s.allowance:
		return container.UnreadableValue("the table's rows name far more long values than the file can hold"), nil
	}
	s.allowance -= v.size
	b, faults, err := v.read(ctx)
	switch {
	case err != nil:
		return container.Value{}, err
	case len(faults) > 0:
		return container.UnreadableValue(faults[0].Reason), nil
	}
	return s.convert(c, b), nil
}
