// Package searchdb makes containers of the databases of Windows Search: folders whose
// tables hold their blobs as files.
package searchdb

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ese"
	"cifoscope/internal/evidence/sqlite"
	"cifoscope/internal/words"
)

const title = "database of Windows Search"

// SQLite is the database of Windows 11.
var SQLite = &container.Kind{
	Title:      title + " (SQLite)",
	Extensions: []string{".db"},
	Name:       "windows.db",
	Sniff:      sqlite.Sniff,
	Confirm:    namesAnIndex,
	Beside:     []string{"-wal", "-shm"},
	Lists:      container.Tables,
	List:       listSQLite,
}

// listSQLite reads the database alone if it has no tables with its log, which may be another's.
func listSQLite(ctx context.Context, in container.Input) (*container.Tree, error) {
	open := func(wal container.Data) (*container.Tree, error) {
		db, problems, err := sqlite.Open(ctx, in.Data, wal, in.Budget)
		if err != nil {
			return nil, refusal(in.Data, err)
		}
		return list(db, problems, in.Budget)
	}
	without := container.Problem{Kind: container.Damaged, Message: "its -wal file is not applied: no table can be read with it"}
	wal, err := in.OpenBeside(ctx, "-wal")
	if err != nil {
		without = container.Problem{Kind: container.Unopened, Message: "its -wal file cannot be read: " + words.Error(err)}
	} else if tree, err := open(wal); err == nil || wal == nil {
		return tree, err
	}
	tree, err := open(nil)
	if err == nil {
		isOfNoLog := func(p container.Problem) bool { return p.Kind == container.NotVerified }
		tree.Problems = append(slices.DeleteFunc(tree.Problems, isOfNoLog), without)
	}
	return tree, err
}

// ESE is the database of Windows 10.
var ESE = &container.Kind{
	Title:      title + " (ESE)",
	Extensions: []string{".edb"},
	Name:       "windows.edb",
	Sniff:      ese.Sniff,
	Confirm:    namesAnIndex,
	Lists:      container.Tables,
	List: func(ctx context.Context, in container.Input) (*container.Tree, error) {
		db, problems, err := ese.Open(ctx, in.Data)
		if err != nil {
			return nil, refusal(in.Data, err)
		}
		return list(db, problems, in.Budget)
	},
}

// namesAnIndex tells a renamed database from the many others of a machine. Both formats
// have the names of their first tables near the start.
func namesAnIndex(d container.Data) bool {
	return slices.ContainsFunc([]int{16 << 10, 1 << 20}, func(length int) bool {
		start, _ := container.Read(d, 0, length) // what cannot be read is not recognised
		return catalogName.Match(start)
	})
}

var catalogName = regexp.MustCompile(`SystemIndex_(\d|PropertyStore)`)

// A TableName is the parts of the name of an index's table, such as SystemIndex_1_DATA_21.
type TableName struct{ Catalog, Kind, Generation string }

// The kinds of table. That of the list of generations is empty.
const (
	Data       = "DATA"
	Occ        = "OCC"
	Properties = "Properties"
)

var tableName = regexp.MustCompile(`^(SystemIndex_\d{1,9})(?:_(DATA|OCC)_(\d{1,9})|_(Properties))?$`)

// Parse reports whether a table is one of an index.
func Parse(table string) (_ TableName, ok bool) {
	parts := tableName.FindStringSubmatch(table)
	if parts == nil {
		return TableName{}, false
	}
	return TableName{parts[1], parts[2] + parts[4], parts[3]}, true
}

var shelvings = map[string]container.Shelving{
	Data:       {Key: []string{"Partition", "szKey", "PID", "WidStart"}, Column: "Data"},
	Occ:        {Key: []string{"OccID"}, Column: "OccPage", ByKey: true},
	Properties: {Key: []string{"IndexID", "PropertyID"}, Column: "Property", ByKey: true},
	"":         {Key: []string{"IndexID"}, Column: "IndexDescription", ByKey: true},
}

var storeName = regexp.MustCompile(`^SystemIndex_(\d+_)?PropertyStore$`)

func list(db container.Database, problems container.Problems, b *container.Budget) (*container.Tree, error) {
	tree := container.NewTree()
	tree.Database, tree.Problems = db, problems
	isOurs, isOlder := false, false
	for _, t := range db.Tables() {
		name, ofIndex := Parse(t.Name)
		how := shelvings[name.Kind]
		if ofIndex && t.Has(how.Key...) && t.Has(how.Column) {
			tree.Shelve(t.Name, how, b)
		}
		isOurs = isOurs || ofIndex && name.Kind != "" || storeName.MatchString(t.Name)
		isOlder = isOlder || t.Name == "SystemIndex_0A"
	}
	damage := slices.IndexFunc(problems, func(p container.Problem) bool { return p.Kind == container.Damaged })
	switch {
	case isOurs:
		return tree, nil
	case isOlder:
		return nil, container.Unsupported("it is a "+title+" of Vista or 7, which is not read", toNames+", for the index in CiFiles")
	case damage >= 0:
		return nil, fmt.Errorf("no table of Windows Search can be found in it: %s; %s", problems[damage].Message, toNames)
	}
	return nil, container.Unsupported("it is a database with no table of Windows Search's index", toNames)
}

const toNames = "--names takes an export of its file names"

// refusal words why a file does not open. One whose first bytes show no database that is read may be of another version.
func refusal(d container.Data, why error) error {
	head, err := container.Read(d, 0, container.HeadSize)
	refused, isRefused := errors.AsType[*container.Refusal](why)
	switch {
	case err != nil, errors.Is(why, context.Canceled):
		return why
	case isRefused && errors.Is(why, errors.ErrUnsupported):
		return container.Unsupported("it may be a "+title+" of Vista or 7: "+refused.What, toNames)
	case !sqlite.Sniff(head) && !ese.Sniff(head):
		return container.Unsupported("it is named as a "+title+", but is not read: "+why.Error(), toNames)
	}
	return fmt.Errorf("this %s cannot be read: %w; %s", title, why, toNames)
}
