package sqlite

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ncruces/go-sqlite3"
)

const (
	maxConnMemory = 8 << 20
	maxStatement  = 256 << 10 // bytes
)

// connect opens a connection that trusts nothing in its schema, and makes no file.
func connect(ctx context.Context, uri string) (*sqlite3.Conn, error) {
	conn, err := sqlite3.OpenContext(sqlite3.WithMaxMemory(ctx, maxConnMemory), uri)
	if err != nil {
		return nil, err
	}
	set := func(option sqlite3.DBConfig, on bool) {
		_, failed := conn.Config(option, on)
		err = errors.Join(err, failed)
	}
	set(sqlite3.DBCONFIG_DEFENSIVE, true)
	set(sqlite3.DBCONFIG_TRUSTED_SCHEMA, false)
	set(sqlite3.DBCONFIG_ENABLE_VIEW, false)
	set(sqlite3.DBCONFIG_ENABLE_TRIGGER, false)
	set(sqlite3.DBCONFIG_ENABLE_FKEY, false)
	conn.Limit(sqlite3.LIMIT_LENGTH, 2*maxCursorRow)
	conn.Limit(sqlite3.LIMIT_SQL_LENGTH, maxStatement)
	conn.Limit(sqlite3.LIMIT_EXPR_DEPTH, 100)
	conn.Limit(sqlite3.LIMIT_ATTACHED, 0)
	// Nothing is sorted, or sought by text, so a collation only has to exist.
	err = errors.Join(err, conn.AnyCollationNeeded(), conn.Exec("PRAGMA temp_store=memory"))
	if err != nil {
		closeConn(conn)
		return nil, err
	}
	return conn, nil
}

// guard runs a function that calls the library, which panics when its memory runs out.
func guard(f func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("SQLite failed: %v", r)
		}
	}()
	return f()
}

// closeConn frees a connection in any state. Nothing was written, so nothing can be lost by it.
func closeConn(conn *sqlite3.Conn) {
	if conn == nil {
		return
	}
	_ = guard(func() error {
		for _, stmt := range slices.Collect(conn.Stmts()) {
			_ = stmt.Close()
		}
		return nil
	})
	_ = guard(conn.Close)
}

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
