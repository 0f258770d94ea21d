package container

import (
	"context"
	"iter"
	"slices"
)

// A Database is the tables of a container that is one. It is safe for concurrent use,
// and any number of scans may be under way at once.
//
// Damage never fails a scan, and never makes a row up. An error says that the bytes
// could not be read, or that the work was cancelled.
type Database interface {
	// Tables returns the ordinary tables, sorted by name.
	Tables() []Table
	// Rows yields rows in the order of the primary key, and a row that is only Lost wherever
	// some may be missing. A Row holds only until the next, but for its Openers.
	Rows(context.Context, Scan) iter.Seq2[*Row, error]
	// Verify reads the pages of every table, and returns what is wrong with them. It
	// reports progress in bytes.
	Verify(ctx context.Context, progress func(done int64)) (Problems, error)
}

// A Table names its columns, and those of its primary key in their order there.
type Table struct {
	Name         string
	Columns, Key []string
}

// Has reports whether the table has all of some columns.
func (t *Table) Has(columns ...string) bool {
	return !slices.ContainsFunc(columns, func(name string) bool { return !slices.Contains(t.Columns, name) })
}

// A Scan says what to read of a table.
type Scan struct {
	Table   string
	Columns []string
	// Deferred, if set, is the one of the Columns whose bytes are not read until they are opened.
	Deferred string
	// From, if above zero, passes over the rows whose first key column, a number, is less.
	// It does not read them, and tells of no loss that lies wholly among them.
	From int64
}

// A Row has a value for each column of its scan, or else stands for rows that cannot be read.
type Row struct {
	Values []Value
	Lost   *Problem
}

// A Value is one cell.
type Value struct {
	Kind  ValueKind
	Int   int64   // of an Integer; the size of Deferred bytes
	Float float64 // of a Real
	Bytes []byte  // of a Blob; of a Text, in UTF-8; why the value is Unreadable
	// Opener gives Deferred bytes. Those that damage has taken are among their Faults.
	Opener Opener
}

// UnreadableValue returns one that says why it cannot be read.
func UnreadableValue(why string) Value { return Value{Kind: Unreadable, Bytes: []byte(why)} }

// A ValueKind says what a cell holds.
type ValueKind uint8

// The kinds of value.
const (
	Null ValueKind = iota
	Integer
	Real
	Text
	Blob
	Deferred
	Unreadable // it is damaged, larger than MaxValue, or packed in a way that is not read
)

// MaxValue is the size in bytes of the largest value that is read.
const MaxValue = 32 << 20
