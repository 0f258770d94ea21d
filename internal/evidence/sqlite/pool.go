package sqlite

import (
	"context"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/ncruces/go-sqlite3"
	"github.com/ncruces/go-sqlite3/vfs"
)

const (
	maxConns      = 4
	maxStatements = 64 // kept by a connection
)

// A pool lends connections to a database. Nobody waits for one: a scan can do without.
type pool struct {
	name string // of its file system

	mu      sync.Mutex
	idle    []*connection
	count   int
	retired bool
}

type connection struct {
	*sqlite3.Conn
	statements map[string]*sqlite3.Stmt
}

var poolsMade atomic.Int64

func newPool(f *file) *pool {
	p := &pool{name: "evidence" + strconv.FormatInt(poolsMade.Add(1), 10)}
	vfs.Register(p.name, fileSystem{f})
	return p
}

// Close implements io.Closer. A connection that is lent is closed when it comes back.
func (p *pool) Close() error {
	p.retire()
	vfs.Unregister(p.name)
	return nil
}

// retire makes the pool lend no more.
func (p *pool) retire() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.idle {
		closeConn(c.Conn)
	}
	p.idle, p.retired = nil, true
}

// take returns a connection, which may be yet to be opened, or nil.
func (p *pool) take() *connection {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		c := p.idle[last]
		p.idle = p.idle[:last]
		return c
	}
	if p.retired || p.count == maxConns {
		return nil
	}
	p.count++
	return &connection{statements: map[string]*sqlite3.Stmt{}}
}

func (p *pool) giveBack(c *connection, isFit bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if isFit && !p.retired {
		p.idle = append(p.idle, c)
		return
	}
	closeConn(c.Conn)
	p.count--
}

func (c *connection) open(ctx context.Context, fileSystem string) (err error) {
	if c.Conn, err = connect(ctx, "file:evidence?mode=ro&immutable=1&vfs="+fileSystem); err != nil {
		return err
	}
	before := c.SetInterrupt(ctx)
	defer c.SetInterrupt(before)
	if err := c.Exec("PRAGMA cache_size=-1024; PRAGMA cell_size_check=on; SELECT 1 FROM sqlite_schema LIMIT 0"); err != nil {
		return err
	}
	return c.SetAuthorizer(allowOnlyReading)
}

func allowOnlyReading(action sqlite3.AuthorizerActionCode, _, _, _, inner string) sqlite3.AuthorizerReturnCode {
	if inner == "" && (action == sqlite3.AUTH_SELECT || action == sqlite3.AUTH_READ) {
		return sqlite3.AUTH_OK
	}
	return sqlite3.AUTH_DENY
}

func (c *connection) statement(sql string) (*sqlite3.Stmt, error) {
	if stmt := c.statements[sql]; stmt != nil {
		return stmt, nil
	}
	if len(c.statements) == maxStatements {
		for _, stmt := range c.statements {
			if err := stmt.Close(); err != nil {
				return nil, err
			}
		}
		clear(c.statements)
	}
	stmt, _, err := c.Prepare(sql)
	if err == nil {
		c.statements[sql] = stmt
	}
	return stmt, err
}
