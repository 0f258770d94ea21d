package container

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A Shelf is the blobs of one table, which its folder has as files.
type Shelf struct {
	Blobs []*StoredBlob // in the order of their keys
	Gaps  []Gap

	byName map[string]*StoredBlob
}

// Blob returns the blob of a name, or nil. The nil Shelf has none.
func (s *Shelf) Blob(name string) *StoredBlob {
	if s == nil {
		return nil
	}
	return s.byName[name]
}

// GapBefore returns the rows that are lost just before a blob, or with their number, after the last.
func (s *Shelf) GapBefore(blob int) (_ Gap, found bool) {
	i, found := slices.BinarySearchFunc(s.Gaps, blob, func(gap Gap, blob int) int { return gap.Before - blob })
	if !found {
		return Gap{}, false
	}
	return s.Gaps[i], true
}

// A StoredBlob is the blob of one row.
type StoredBlob struct {
	Name string
	Key  []Value // in the order of the Shelving's columns
	Node
}

// A Gap is rows that cannot be read.
type Gap struct {
	Before int // the index of the next blob
	Problem
}

// A Shelving says which blobs of a table are files.
type Shelving struct {
	Key    []string
	Column string
	// ByKey names a file by the numbers of its key. Otherwise the readable rows count from 0.
	ByKey bool
}

// Shelve gives a tree a folder for a table of its database. The table is read when that is first used.
func (t *Tree) Shelve(table string, how Shelving, b *Budget) {
	folder := t.Root.Folder(table)
	shelf := sync.OnceValue(func() *Shelf {
		s := readShelf(t.Database, table, how, b)
		for _, blob := range s.Blobs {
			folder.children[blob.Name] = &blob.Node
		}
		return s
	})
	folder.shelf = shelf
}

// Shelf returns the blobs of a table's folder. It is nil for any other node.
func (n *Node) Shelf() *Shelf {
	if n == nil || n.shelf == nil {
		return nil
	}
	return n.shelf()
}

// readShelf is not cancelled, since all later callers get its result. It reads no blob.
func readShelf(db Database, table string, how Shelving, b *Budget) *Shelf {
	s := &Shelf{byName: map[string]*StoredBlob{}}
	lose := func(p Problem) {
		p.Table = table
		if n := len(s.Gaps); n == 0 || s.Gaps[n-1].Before != len(s.Blobs) {
			s.Gaps = append(s.Gaps, Gap{len(s.Blobs), p})
		}
	}
	scan := Scan{Table: table, Columns: append(slices.Clone(how.Key), how.Column), Deferred: how.Column}
	for row, err := range db.Rows(context.Background(), scan) {
		if err == nil {
			err = b.SpendEntries(1)
		}
		if err != nil {
			lose(Problem{Kind: NotRead, Message: "the rest of " + table + " is not read: " + err.Error()})
			break
		}
		if row.Lost != nil {
			lose(*row.Lost)
			continue
		}
		blob := newStoredBlob(row.Values)
		blob.Name = how.name(blob.Key, len(s.Blobs))
		if blob.Name == "" || s.byName[blob.Name] != nil {
			lose(Problem{Kind: Damaged, Message: "a row of " + table + " has a damaged key"})
			continue
		}
		s.byName[blob.Name] = blob
		s.Blobs = append(s.Blobs, blob)
	}
	return s
}

func newStoredBlob(values []Value) *StoredBlob {
	last := len(values) - 1
	blob := &StoredBlob{Key: slices.Clone(values[:last])}
	for i := range blob.Key {
		blob.Key[i].Bytes = bytes.Clone(blob.Key[i].Bytes)
	}
	switch v := values[last]; v.Kind {
	case Deferred:
		blob.Opener, blob.Size = v.Opener, v.Int
	case Unreadable:
		blob.Opener = Refused(&DamagedValue{string(v.Bytes)})
	default:
		blob.Opener = Opened(Bytes(nil))
	}
	return blob
}

// A DamagedValue is the error of a blob of which nothing can be read.
type DamagedValue struct{ Why string }

func (d *DamagedValue) Error() string { return d.Why }

// name is empty for a key that is not what it should be.
func (how Shelving) name(key []Value, place int) string {
	var numbers []string
	for _, v := range key {
		if v.Kind == Unreadable || how.ByKey && v.Kind != Integer {
			return ""
		}
		numbers = append(numbers, strconv.FormatInt(v.Int, 10))
	}
	if how.ByKey {
		return strings.Join(numbers, ".")
	}
	return strconv.Itoa(place)
}
