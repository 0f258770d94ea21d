// Package columns is the one table of what is shown of a document: in the text, JSON
// and CSV of the commands, on the screen and in its export, and in the report.
package columns

import (
	"cmp"
	"strconv"
	"strings"

	"cifoscope/decode"
	"cifoscope/ui/internal/jsonl"
	"cifoscope/ui/internal/property"
)

// A Row is a document, or one of its texts.
type Row struct {
	*decode.Doc
	Path    string       // its File, as it is to be shown
	Text    *decode.Text // nil unless the row is of a text
	Further bool         // the document has had a row before

	// Names words the pids. It is nil for a spreadsheet, whose cells have only the numbers.
	Names *property.Names

	// Of an exported document: its file, and whether a text in that is partial.
	TextFile, SHA256 string
	TextPartial      bool

	InList  bool   // the query is a list of keywords
	Query   string // as it was typed
	AllHits bool   // a cell has all hits, not the first few
}

// A Column is one thing that is shown. Where it does not apply to a row, it gives nothing.
type Column struct {
	Key   string // in JSON, and as the title in CSV
	Label string // for people

	values    func(*Row) []string // in words
	separator string              // between those in a cell; " | " if it is empty
	cell      func(*Row) string   // if it is not those
	// json appends the key, which comes with its comma and its colon, and the value.
	json    func(b []byte, key string, r *Row) []byte
	jsonKey string
}

// Values returns what the column says of a row, in words. Like all text from files, they are not safe.
func (c *Column) Values(r *Row) []string { return c.values(r) }

func (c *Column) cellOf(r *Row) string {
	if c.cell != nil {
		return c.cell(r)
	}
	return strings.Join(c.values(r), cmp.Or(c.separator, " | "))
}

func declare(c Column) *Column {
	c.jsonKey = `,"` + c.Key + `":`
	return &c
}

// text declares a column of a string, which is left out if it is empty.
func text(key, label string, of func(*Row) string) *Column {
	return declare(Column{
		Key:    key,
		Label:  label,
		values: func(r *Row) []string { return one(of(r)) },
		cell:   of,
		json:   func(b []byte, key string, r *Row) []byte { return jsonl.AppendText(b, key, of(r)) },
	})
}

// number declares a column of a number that is not negative.
func number(key string, of func(*Row) (n int64, applies bool)) *Column {
	return declare(Column{
		Key: key,
		values: func(r *Row) []string {
			if n, applies := of(r); applies {
				return []string{strconv.FormatInt(n, 10)}
			}
			return nil
		},
		json: func(b []byte, key string, r *Row) []byte {
			if n, applies := of(r); applies {
				return jsonl.AppendNumber(b, key, n)
			}
			return b
		},
	})
}

// flag declares a column that JSON has only if it is true.
func flag(key string, of func(*Row) bool) *Column {
	return declare(Column{
		Key:  key,
		cell: func(r *Row) string { return strconv.FormatBool(of(r)) },
		json: func(b []byte, key string, r *Row) []byte {
			if of(r) {
				return append(append(b, key...), "true"...)
			}
			return b
		},
	})
}

// list declares a column of several values.
func list[T any](key, label string, of func(*Row) []T, word func(*Row, T) string, json func([]byte, T) []byte) *Column {
	return declare(Column{
		Key:    key,
		Label:  label,
		values: func(r *Row) []string { return each(of(r), func(v T) string { return word(r, v) }) },
		json:   func(b []byte, key string, r *Row) []byte { return jsonl.AppendList(b, key, of(r), json) },
	})
}

func one(value string) []string {
	if value == "" {
		return nil
	}
	return []string{value}
}

func each[T any](items []T, word func(T) string) (words []string) {
	for _, item := range items {
		words = append(words, word(item))
	}
	return words
}
