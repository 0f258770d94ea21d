package windows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/ncruces/go-sqlite3"
)

const schema = `CREATE TABLE CatalogStorageManager (CatalogName TEXT_TEXT(127) DEFAULT NULL, CatalogID INTEGER PRIMARY KEY, ` +
	`IsDeleted LONG_INTEGER DEFAULT 0, UNIQUE (CatalogName COLLATE "UNICODE_en-US" ASC, CatalogID ASC));` +
	`CREATE TABLE SystemIndex_1_Properties (IndexID LONG_INTEGER DEFAULT NULL, PropertyID LONG_INTEGER DEFAULT NULL, ` +
	`Property LONGBINARY_BLOB(2147483647) DEFAULT NULL, PRIMARY KEY (IndexID ASC, PropertyID ASC)) WITHOUT ROWID;` +
	`CREATE TABLE SystemIndex_1_PropertyStore_Metadata (Id INTEGER PRIMARY KEY, UniqueKey TEXT NOT NULL UNIQUE, Name TEXT NOT NULL, ` +
	`PropertyId INTEGER NOT NULL, VariantType INTEGER NOT NULL, StorageType INTEGER NOT NULL, MaxSize INTEGER, Flags INTEGER NOT NULL);` +
	`CREATE TABLE SystemIndex_1_PropertyStore (WorkId INTEGER NOT NULL, ColumnId INTEGER NOT NULL, Value BLOB NOT NULL, ` +
	`PRIMARY KEY (WorkId, ColumnId)) WITHOUT ROWID;` +
	`CREATE TABLE SystemIndex_1 (IndexID INTEGER PRIMARY KEY, IndexDescription LONGBINARY_BLOB(5104) DEFAULT NULL);` +
	`INSERT INTO CatalogStorageManager VALUES ('SystemIndex', 1, 0);`

const pageSize = 4096

// file is a database that is being written. Its first error sticks.
type file struct {
	ctx         context.Context
	path        string
	conn        *sqlite3.Conn
	blobBytes   int
	batchBytes  int
	generations int
	snapshots   [][]byte // the whole file after each transaction, if there is to be a log
	err         error
}

// create runs write on a new database that has its tables.
func create(ctx context.Context, dir string, blobBytes int, write func(*file)) error {
	dir, err := filepath.Abs(dir) // or SQLite may take it for a URI
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	f := &file{ctx: ctx, path: filepath.Join(dir, FileName), blobBytes: cmp.Or(blobBytes, maxDataBytes), batchBytes: batchBytes}
	for _, suffix := range []string{"", "-wal", "-shm", "-journal"} {
		if _, err := os.Lstat(f.path + suffix); err == nil {
			return fmt.Errorf("%s: %w, and a sample overwrites nothing", f.path+suffix, os.ErrExist)
		}
	}
	out, err := os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	f.fill(write)
	if f.ok() {
		f.fail(f.finish(out))
	}
	f.fail(out.Close())
	if f.err != nil {
		return errors.Join(f.err, os.Remove(f.path))
	}
	return nil
}

func (f *file) fill(write func(*file)) {
	f.conn, f.err = sqlite3.Open(f.path)
	if f.err != nil {
		return
	}
	f.fail(f.conn.CreateCollation("UNICODE_en-US", func(a, b []byte) int {
		return strings.Compare(strings.ToLower(string(a)), strings.ToLower(string(b)))
	}))
	f.exec(fmt.Sprintf("PRAGMA page_size=%d; PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF; BEGIN;", pageSize) + schema)
	f.metadata()
	write(f)
	f.exec("COMMIT")
	f.fail(f.conn.Close())
}

// finish marks the file as one that has a write-ahead log, and moves the later snapshots into one.
func (f *file) finish(out *os.File) error {
	if len(f.snapshots) == 0 {
		_, err := out.WriteAt([]byte(walVersions), walVersionsAt)
		return err
	}
	first := f.snapshots[0]
	_, err := out.WriteAt(first, 0)
	if err = errors.Join(err, out.Truncate(int64(len(first)))); err != nil {
		return err
	}
	if err = os.WriteFile(f.path+"-wal", writeAheadLog(f.snapshots), 0o666); err != nil {
		_ = os.Remove(f.path + "-wal") // the first error is the one to report
	}
	return err
}

// snapshot ends a transaction, and keeps the file as it then is.
func (f *file) snapshot() {
	f.exec("COMMIT; BEGIN")
	data, err := os.ReadFile(f.path)
	f.fail(err)
	if f.ok() {
		copy(data[walVersionsAt:], walVersions)
		f.snapshots = append(f.snapshots, data)
	}
}

func (f *file) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// ok reports whether to go on.
func (f *file) ok() bool {
	f.fail(f.ctx.Err())
	return f.err == nil
}

func (f *file) exec(sql string) {
	if f.ok() {
		f.fail(f.conn.Exec(sql))
	}
}

// table inserts rows, a value at a time.
type table struct {
	f      *file
	insert *sqlite3.Stmt
	filled int
}

func (f *file) table(name string, columns int) *table {
	t := &table{f: f}
	if f.ok() {
		t.insert, _, f.err = f.conn.Prepare("INSERT INTO " + name + " VALUES (?" + strings.Repeat(",?", columns-1) + ")")
	}
	return t
}

func bind[T int64 | string | []byte](t *table, to func(*sqlite3.Stmt, int, T) error, value T) *table {
	t.filled++
	if t.f.err == nil {
		t.f.fail(to(t.insert, t.filled, value))
	}
	return t
}

func (t *table) integer(n int64) *table { return bind(t, (*sqlite3.Stmt).BindInt64, n) }

func (t *table) text(s string) *table { return bind(t, (*sqlite3.Stmt).BindText, s) }

func (t *table) blob(b []byte) *table { return bind(t, (*sqlite3.Stmt).BindBlob, b) }

func (t *table) null() *table {
	return bind(t, func(s *sqlite3.Stmt, column int, _ int64) error { return s.BindNull(column) }, 0)
}

func (t *table) endRow() {
	t.filled = 0
	if t.f.err == nil {
		t.f.fail(t.insert.Exec())
	}
}

func (t *table) close() { t.f.fail(t.insert.Close()) }
