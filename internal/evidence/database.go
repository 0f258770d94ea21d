package evidence

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/searchdb"
)

// A Database is a container of tables. It is safe for concurrent use, and needs no closing.
type Database struct{ Container }

// DatabaseOf returns the database that a folder is the top or a table of. The table is empty for the top.
func DatabaseOf(dir Dir) (_ *Database, table string) {
	d, _ := dir.(*containedDir)
	if d.content() != container.Tables {
		return nil, ""
	}
	all := Containers(dir)
	if d.node != d.in.Root {
		table = filepath.Base(d.path)
	}
	return &Database{all[len(all)-1]}, table
}

// IsDatabase reports whether the container holds tables.
func (c Container) IsDatabase() bool { return c.root.content() == container.Tables }

// Files returns the paths of its own file and of those beside it that are read.
func (d *Database) Files() []string {
	paths := []string{d.Path}
	for _, other := range d.root.in.medium.beside {
		paths = append(paths, filepath.Join(filepath.Dir(d.Path), other.name))
	}
	return paths
}

// IsPacked reports whether its offsets are not those of its file, which is compressed.
func (d *Database) IsPacked() bool { return len(d.root.in.medium.layers) > 0 }

// HasChecksums reports whether its pages have any.
func (d *Database) HasChecksums() bool { return d.root.in.kind == searchdb.ESE }

// Size returns the number of bytes in the database's own file.
func (d *Database) Size() int64 { return d.root.in.medium.Size() }

// Changed returns ErrChanged if one of its files is not as it was when it was opened.
func (d *Database) Changed() error { return d.root.outer.opened.medium.Changed() }

// Tables returns the tables by name.
func (d *Database) Tables() []container.Table { return d.root.in.Database.Tables() }

// Shelf returns the blobs of a table, or nil if it has no folder.
func (d *Database) Shelf(table string) *container.Shelf {
	defer runtime.KeepAlive(d)
	return d.root.node.Child(table).Shelf()
}

// Blob returns the file of a name in a table's folder, or nil.
func (d *Database) Blob(table, name string) *container.StoredBlob { return d.Shelf(table).Blob(name) }

// Rows is that of container.Database.
func (d *Database) Rows(ctx context.Context, scan container.Scan) iter.Seq2[*container.Row, error] {
	return func(yield func(*container.Row, error) bool) {
		defer runtime.KeepAlive(d)
		d.root.in.Database.Rows(ctx, scan)(yield)
	}
}

// VerifyPages is the Verify of container.Database.
func (d *Database) VerifyPages(ctx context.Context, progress func(done int64)) (container.Problems, error) {
	defer runtime.KeepAlive(d)
	return d.root.in.Database.Verify(ctx, progress)
}

// ReadBlob returns the bytes of a blob, with the stretches of them that cannot be trusted.
func (d *Database) ReadBlob(ctx context.Context, blob *container.StoredBlob) ([]byte, []Fault, error) {
	defer runtime.KeepAlive(d)
	data, err := blob.Open(ctx)
	if err != nil {
		return nil, nil, err
	}
	bytes, err := container.Read(data, 0, container.MaxValue)
	faults, failure := data.Faults(ctx, 0, data.Size())
	return bytes, faults, cmp.Or(err, failure)
}

// Faults returns what the containers around the database do not vouch for, in its own file
// and in those beside it.
func (d *Database) Faults(ctx context.Context) (own, beside []Fault, err error) {
	defer runtime.KeepAlive(d)
	m := d.root.in.medium
	own, err = m.Faults(ctx, 0, m.Size())
	for _, file := range m.beside {
		more, failure := file.Faults(ctx, 0, file.Size())
		beside, err = append(beside, more...), cmp.Or(err, failure)
	}
	return own, beside, err
}

// besideName returns the name of the file that goes with a database, or "". Collectors and ransomware add to
// both names alike. What they put before a name may differ, and then there must be only one such pair.
func besideName(name, suffix string, names []string) string {
	const stem = ".db"
	lower := strings.ToLower(name)
	endings := []string{name + suffix, name + suffix + ".gz"}
	if at := strings.LastIndex(lower, stem) + len(stem); at >= len(stem) && len(lower) == len(name) {
		endings = append(endings, name[:at]+suffix+name[at:], strings.TrimSuffix(name, ".gz")+suffix)
	}
	for _, wanted := range endings {
		if found := asListed(wanted, names); slices.Contains(names, found) {
			return found
		}
	}
	_, after, isNamed := strings.Cut(lower, searchdb.SQLite.Name)
	ending := func(ending string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(other string) bool {
			return !strings.HasSuffix(strings.ToLower(other), ending) || strings.HasPrefix(other, "._")
		})
	}
	if logs := ending(searchdb.SQLite.Name + suffix + after); isNamed && len(logs) == 1 && len(ending(searchdb.SQLite.Name+after)) == 1 {
		return logs[0]
	}
	return ""
}

// openBeside opens and decodes the file that has a suffix to the medium's name. It is nil if there is none.
func (m *medium) openBeside(ctx context.Context, suffix string) (container.Data, error) {
	name := besideName(m.name, suffix, m.Names())
	if name == "" {
		return nil, nil
	}
	file, err := m.dir.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	other := newMedium(m.budget, m.dir, file)
	other.name = name
	head, _ := container.Read(other, 0, container.HeadSize) // whoever reads it meets the error again
	if kind := kindByHead(head); kind != nil && kind.Peek != nil {
		err = other.decode(ctx, name)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	m.files, m.beside = append(m.files, file), append(m.beside, other)
	return other, nil
}
