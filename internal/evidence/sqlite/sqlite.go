// Package sqlite reads a SQLite database, with its write-ahead log, and changes neither.
//
// SQLite itself parses the definitions of the tables and gives the rows of sound ones. It
// is no judge of evidence, though: it takes any page that a pointer leads to, fills up a
// short row, and stops at the first fault that it does see. So a walk of the table's pages
// goes ahead of it, and SQLite steps only onto a row that the walk has passed. Where SQLite
// cannot follow, the values are taken from the walk's cells.
//
// The format is described at https://sqlite.org/fileformat2.html, whose sections are cited.
package sqlite

import (
	"bytes"
	"context"
	"encoding/binary"
	"slices"

	"cifoscope/internal/evidence/container"
)

const magic = "SQLite format 3\x00"

var be = binary.BigEndian

// Sniff reports whether a file that begins with some bytes is a SQLite database.
func Sniff(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// Open reads the schema of a database. Wal is its -wal file, or nil if there is none.
// The budget closes what is opened.
func Open(ctx context.Context, d, wal container.Data, b *container.Budget) (container.Database, container.Problems, error) {
	var problems container.Problems
	f, err := openFile(ctx, d, wal, &problems)
	if err != nil {
		return nil, nil, err
	}
	db := &database{file: f, nodes: newNodeCache(f.pageSize), pool: newPool(f)}
	b.Own(db.pool)
	isFit, err := db.readSchema(ctx, &problems)
	if err != nil {
		return nil, nil, err
	}
	if !isFit || f.badHeader || f.encoding != utf8Text {
		db.pool.retire()
	}
	return db, problems, nil
}

type database struct {
	*file
	nodes nodeCache
	pool  *pool

	tables  []*table // sorted by name
	byName  map[string]*table
	trees   []*tree // the schema's own, and those of all tables and indexes
	roots   map[uint32]bool
	unnamed bool // there may be more trees
}

// Tables implements container.Database.
func (db *database) Tables() []container.Table {
	tables := make([]container.Table, len(db.tables))
	for i, t := range db.tables {
		tables[i] = container.Table{Name: t.name, Key: slices.Clone(t.key)}
		for _, c := range t.columns {
			tables[i].Columns = append(tables[i].Columns, c.name)
		}
	}
	return tables
}
