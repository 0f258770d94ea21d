package sqlite

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/ncruces/go-sqlite3"
)

// A definition is what a CREATE TABLE statement says.
type definition struct {
	shape
	columns []column // those that are stored
	key     []string // empty if the rows are not kept in the order of a primary key
	index   string   // what follows the table's name in that of the key's index, if there is no rowid
	canSeek bool     // the key's first column ascends, and is meant for integers
}

type column struct {
	name   string
	field  int
	isReal bool
}

// A parser has SQLite make each table, empty and in memory, and asks it about the result.
// Taken one by one, no statement can hide another.
type parser struct {
	vfs   string
	conn  *sqlite3.Conn
	known map[string]*definition // by the text after the name

	isForeign bool   // a statement from the file is being run
	created   string // by that statement
}

func (p *parser) close() {
	closeConn(p.conn)
	p.conn = nil
}

// parse returns the definition of a table, or nil if the statement is not that.
func (p *parser) parse(ctx context.Context, name, sql string) (d *definition) {
	body, isPlain := strings.CutPrefix(sql, "CREATE TABLE "+name+" (")
	isPlain = isPlain && name != "" && !strings.ContainsFunc(name, isOddInName)
	if isPlain && p.known[body] != nil {
		return p.known[body]
	}
	err := guard(func() (err error) {
		d, err = p.create(ctx, name, sql)
		return err
	})
	if err != nil {
		p.close()
		return nil
	}
	if isPlain {
		if p.known == nil {
			p.known = map[string]*definition{}
		}
		p.known[body] = d
	}
	return d
}

func isOddInName(r rune) bool {
	isLetter := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
	return !isLetter && r != '_' && (r < '0' || r > '9')
}

func (p *parser) authorize(action sqlite3.AuthorizerActionCode, name, _, schema, _ string) sqlite3.AuthorizerReturnCode {
	if !p.isForeign {
		return sqlite3.AUTH_OK
	}
	switch action {
	case sqlite3.AUTH_CREATE_TABLE:
		if p.created == "" && schema == "main" {
			p.created = name
		}
		return sqlite3.AUTH_OK
	case sqlite3.AUTH_CREATE_INDEX, sqlite3.AUTH_INSERT, sqlite3.AUTH_UPDATE, sqlite3.AUTH_READ, sqlite3.AUTH_FUNCTION:
		return sqlite3.AUTH_OK
	}
	return sqlite3.AUTH_DENY
}

var errNotATable = errors.New("the statement does not make that table")

func (p *parser) create(ctx context.Context, name, sql string) (d *definition, err error) {
	if !hasPrefixFold(sql, "CREATE TABLE ") || strings.ContainsRune(name, 0) {
		return nil, errNotATable
	}
	if p.conn == nil {
		p.isForeign = false
		if p.conn, err = connect(ctx, "file:schema?mode=memory&vfs="+p.vfs); err != nil {
			return nil, err
		}
		if err := p.conn.SetAuthorizer(p.authorize); err != nil {
			return nil, err
		}
	}
	if err := p.conn.Exec("BEGIN"); err != nil {
		return nil, err
	}
	if err := p.runForeign(name, sql); err != nil {
		return nil, err
	}
	if d, err = p.describe(name); err != nil {
		return nil, err
	}
	return d, p.conn.Exec("ROLLBACK")
}

func (p *parser) runForeign(name, sql string) error {
	p.isForeign, p.created = true, ""
	defer func() { p.isForeign = false }()
	stmt, tail, err := p.conn.Prepare(sql)
	if err != nil {
		return err
	}
	if tail != "" || p.created != name {
		return errors.Join(errNotATable, stmt.Close())
	}
	return errors.Join(stmt.Exec(), stmt.Close())
}

// pragma calls a function for each row that a pragma has about something.
func (p *parser) pragma(pragma, about string, each func(*sqlite3.Stmt)) error {
	stmt, _, err := p.conn.Prepare("PRAGMA main." + pragma + "(" + quote(about) + ")")
	if err != nil {
		return err
	}
	for stmt.Step() {
		each(stmt)
	}
	return errors.Join(stmt.Err(), stmt.Close())
}

// A declared is a column as the pragma table_xinfo has it.
type declared struct {
	id                      int
	name, kind              string
	notNull, inKey, virtual bool
}

// isInteger and isReal tell a column's affinity: https://sqlite.org/datatype3.html, section 3.1.
func (c declared) isInteger() bool { return strings.Contains(c.kind, "INT") }

func (c declared) isReal() bool {
	has := func(part string) bool { return strings.Contains(c.kind, part) }
	isOther := slices.ContainsFunc([]string{"INT", "CHAR", "CLOB", "TEXT", "BLOB"}, has)
	return !isOther && (has("REAL") || has("FLOA") || has("DOUB")) //nolint:misspell // as SQLite has it
}

func (p *parser) describe(name string) (*definition, error) {
	var columns []declared
	err := p.pragma("table_xinfo", name, func(s *sqlite3.Stmt) {
		const virtual = 2
		columns = append(columns, declared{
			id: s.ColumnInt(0), name: s.ColumnText(1), kind: strings.ToUpper(s.ColumnText(2)),
			notNull: s.ColumnBool(3), inKey: s.ColumnBool(5), virtual: s.ColumnInt(6) == virtual,
		})
	})
	var keyIndex string
	err = errors.Join(err, p.pragma("index_list", name, func(s *sqlite3.Stmt) {
		if s.ColumnText(3) == "pk" {
			keyIndex = s.ColumnText(1)
		}
	}))
	// Of a table, this pragma lists the fields if there is no rowid, and else nothing.
	d := &definition{index: strings.TrimPrefix(keyIndex, autoIndex+name)}
	var fields []int
	err = errors.Join(err, p.pragma("index_xinfo", name, func(s *sqlite3.Stmt) {
		fields = append(fields, s.ColumnInt(1))
		if s.ColumnBool(5) {
			d.key = append(d.key, s.ColumnText(2))
			d.order = append(d.order, sorting{s.ColumnBool(3), !strings.EqualFold(s.ColumnText(4), "BINARY")})
		}
	}))
	if err != nil {
		return nil, err
	}
	d.place(slices.DeleteFunc(columns, func(c declared) bool { return c.virtual }), fields, keyIndex != "")
	return d, nil
}

const autoIndex = "sqlite_autoindex_"

// place finds the field of each stored column: sections 2.3 and 2.4.
func (d *definition) place(columns []declared, fields []int, keyHasIndex bool) {
	d.hasRowid = len(fields) == 0
	d.rules = make([]rule, max(len(columns), len(fields)))
	for i, c := range columns {
		if !d.hasRowid {
			i = slices.Index(fields, c.id)
		}
		d.columns = append(d.columns, column{c.name, i, c.isReal()})
		switch {
		case d.hasRowid && c.inKey && !keyHasIndex:
			d.rules[i], d.key, d.canSeek = alwaysNull, []string{c.name}, true
		case c.notNull:
			d.rules[i] = neverNull
		}
		if !d.hasRowid && i == 0 {
			d.canSeek = c.isInteger() && !d.order[0].descending
		}
	}
}
