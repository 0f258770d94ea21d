// Package windows is the model of a database of Windows Search 10 or 11: the generations of
// its index, their rows and positions, what they void, and the property store.
package windows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/searchdb"
)

// MostGenerations is how many are read: the newest. Real databases have about ten.
const MostGenerations = 256

// The properties of a generation that are understood.
const (
	orderProperty = 0
	voidsProperty = 100
)

// A Database is read as it is asked. It is safe for concurrent use.
type Database struct {
	*evidence.Database
	// Generations has the oldest first.
	Generations []*Generation
	// Unread names the tables of other catalogs, and of generations past the limit.
	Unread []string
	// OrderDoubt says why their order, on which the states rest, is not sure.
	OrderDoubt string
	// IsListLost says that generations may be missing altogether.
	IsListLost bool
	Store      func() *Store

	catalog string // what the names of its tables start with
}

// A Generation is one part of the index, written at one time.
type Generation struct {
	Name string // its number
	Rank int    // among the Generations
	// InUse says that the database lists it, or may.
	InUse bool

	db     *Database
	number int
	head   blob.Head
}

// Of returns the database that a folder is the top or a table of, or nil.
func Of(ctx context.Context, folder *format.Folder) *Database {
	tables, _ := folder.Database()
	if tables == nil {
		return nil
	}
	return format.Shared(folder, func() *Database {
		db := &Database{Database: tables}
		db.Store = sync.OnceValue(db.openStore)
		db.findGenerations(context.WithoutCancel(ctx))
		return db
	})
}

// PathOf returns the path of a table's folder, or of a file in it.
func (db *Database) PathOf(table string, name ...string) string {
	return filepath.Join(db.Path, table, filepath.Join(name...))
}

// NameOf returns the way to one of its blobs or, for its own path, the name of its file.
func (db *Database) NameOf(path string) string {
	if relative, err := filepath.Rel(db.Path, path); err == nil && relative != "." {
		return relative
	}
	return filepath.Base(path)
}

// chooseCatalog takes the one that has most tables.
func (db *Database) chooseCatalog() {
	counts := map[string]int{}
	for _, t := range db.Tables() {
		if name, ok := searchdb.Parse(t.Name); ok {
			counts[name.Catalog]++
		}
	}
	db.catalog = "SystemIndex_1"
	for _, catalog := range slices.Sorted(maps.Keys(counts)) {
		if counts[catalog] > counts[db.catalog] {
			db.catalog = catalog
		}
	}
}

func (db *Database) findGenerations(ctx context.Context) {
	db.chooseCatalog()
	list := db.Shelf(db.catalog)
	db.IsListLost = list == nil || list.Gaps != nil
	inUse := map[int]bool{}
	for _, t := range db.Tables() {
		name, ok := searchdb.Parse(t.Name)
		number, err := strconv.Atoi(name.Generation)
		switch {
		case !ok || err != nil:
		case name.Catalog == db.catalog:
			inUse[number] = db.IsListLost
		case name.Kind == searchdb.Data:
			db.Unread = append(db.Unread, t.Name)
		}
	}
	for _, row := range cmp.Or(list, &container.Shelf{}).Blobs {
		inUse[int(row.Key[0].Int)] = true
	}
	numbers := slices.Sorted(maps.Keys(inUse))
	for i, number := range numbers {
		g := &Generation{Name: strconv.Itoa(number), InUse: inUse[number], db: db, number: number}
		if len(numbers)-i > MostGenerations {
			db.Unread = append(db.Unread, g.DataTable())
			continue
		}
		db.Generations = append(db.Generations, g)
	}
	db.orderGenerations(ctx)
	for rank, g := range db.Generations {
		g.Rank = rank
	}
}

// orderGenerations is given them in the order of their numbers.
func (db *Database) orderGenerations(ctx context.Context) {
	var isInferred, disagrees bool
	before := int64(-1)
	for _, g := range db.Generations {
		hasHead := g.readHead(ctx)
		if g.InUse {
			isInferred = isInferred || !hasHead
			disagrees = disagrees || int64(g.head.Order) <= before
			before = int64(g.head.Order)
		}
	}
	if isInferred {
		db.OrderDoubt = "the generations are ordered by their numbers, since the property that orders them cannot be read"
		return
	}
	if disagrees {
		db.OrderDoubt = "the states are unconfirmed: the stored order of the generations is not that of their numbers"
	}
	slices.SortStableFunc(db.Generations, func(a, b *Generation) int { return cmp.Compare(a.head.Order, b.head.Order) })
}

// readHead reports whether the generation has that property.
func (g *Generation) readHead(ctx context.Context) bool {
	g.head.Order = math.MaxUint32
	stored := g.property(orderProperty)
	if stored == nil {
		return false
	}
	bytes, faults, err := g.db.ReadBlob(ctx, stored)
	if len(faults) > 0 {
		bytes = bytes[:min(faults[0].Offset, int64(len(bytes)))]
	}
	head, ok := blob.ReadHead(bytes)
	if ok {
		g.head = head
	}
	return ok && err == nil
}

// DataTable returns the name of the table of its keys and their documents.
func (g *Generation) DataTable() string { return g.db.catalog + "_" + searchdb.Data + "_" + g.Name }

// OccTable returns the name of the table of its positions.
func (g *Generation) OccTable() string { return g.db.catalog + "_" + searchdb.Occ + "_" + g.Name }

// PropertiesTable returns the name of the table that orders the generations, and has their lists of voided documents.
func (db *Database) PropertiesTable() string { return db.catalog + "_" + searchdb.Properties }

// ShelfOf returns the blobs of a table. All of one that is missing is a gap, as is a table of keys
// that is empty though there are positions.
func (db *Database) ShelfOf(table string) *container.Shelf {
	missing := container.Problem{Kind: container.Damaged, Table: table, Message: "the table " + table + " is missing"}
	if shelf := db.Shelf(table); shelf != nil {
		if len(shelf.Blobs)+len(shelf.Gaps) > 0 || db.Blob(strings.Replace(table, searchdb.Data, searchdb.Occ, 1), "0") == nil {
			return shelf
		}
		missing.Message = "the table " + table + " is empty, though its generation has positions"
	}
	return &container.Shelf{Gaps: []container.Gap{{Problem: missing}}}
}

func (g *Generation) property(id int) *container.StoredBlob {
	return g.db.Blob(g.db.PropertiesTable(), fmt.Sprintf("%d.%d", g.number, id))
}

// VoidList returns the blob of what it voids, or nil.
func (g *Generation) VoidList() *container.StoredBlob { return g.property(voidsProperty) }

// An Entry is a blob of the index.
type Entry struct {
	*container.StoredBlob
	Table      string
	Format     *format.Format
	Generation *Generation
}

// Entries lists the blobs that are understood, by generation.
func (db *Database) Entries() (entries []Entry) {
	for _, g := range db.Generations {
		for _, stored := range db.ShelfOf(g.DataTable()).Blobs {
			entries = append(entries, Entry{stored, g.DataTable(), DataFormat, g})
		}
		for _, stored := range db.ShelfOf(g.OccTable()).Blobs {
			entries = append(entries, Entry{stored, g.OccTable(), OccFormat, g})
		}
		if stored := g.VoidList(); stored != nil {
			entries = append(entries, Entry{stored, db.PropertiesTable(), VoidsFormat, g})
		}
	}
	return entries
}

// Generation returns the one of a name, or nil.
func (db *Database) Generation(name string) *Generation {
	if i := slices.IndexFunc(db.Generations, func(g *Generation) bool { return g.Name == name }); i >= 0 {
		return db.Generations[i]
	}
	return nil
}

// Read returns a blob's bytes. A blob that damage has taken whole has none, and one fault.
func (db *Database) Read(ctx context.Context, stored *container.StoredBlob) ([]byte, []container.Fault, error) {
	bytes, faults, err := db.ReadBlob(ctx, stored)
	if damaged, is := errors.AsType[*container.DamagedValue](err); is {
		return nil, []container.Fault{{Length: 1, Kind: container.Lost, Reason: damaged.Why}}, nil
	}
	return bytes, faults, err
}
