// Package ese reads the tables of an Extensible Storage Engine database, such as
// Windows.edb, if its pages have 16 or 32 KiB. It does not replay logs.
//
// The file is a header, a copy of that, and numbered pages. The pages form B-trees:
// one for the rows of each table, one for its long values, and one for each secondary
// index. The catalog, a table at a fixed page, names the others and their columns.
package ese

import (
	"context"
	"encoding/binary"
	"slices"

	"cifoscope/internal/evidence/container"
)

var le, be = binary.LittleEndian, binary.BigEndian

// Sniff reports whether a file that begins with some bytes is an ESE database.
func Sniff(head []byte) bool { return len(head) >= 8 && le.Uint32(head[4:]) == signature }

// Open reads the header and the catalog.
func Open(ctx context.Context, d container.Data) (container.Database, container.Problems, error) {
	h, problems, err := readHeader(d)
	if err != nil {
		return nil, nil, err
	}
	db := &database{file: &file{header: h, data: d}}
	if db.tables, err = db.readCatalog(ctx, &problems); err != nil {
		return nil, nil, err
	}
	return db, problems, nil
}

type database struct {
	*file
	tables []*table // sorted by name, with those of the engine
}

// Tables implements container.Database.
func (db *database) Tables() []container.Table {
	var tables []container.Table
	for _, t := range db.tables {
		if !t.system {
			tables = append(tables, container.Table{Name: t.name, Columns: slices.Clone(t.names), Key: slices.Clone(t.key)})
		}
	}
	return tables
}
