package campaign

import (
	"bytes"
	"encoding/binary"
	"maps"
	"os"
	"slices"
	"testing"
	"unicode/utf8"

	"github.com/ncruces/go-sqlite3"

	"cifoscope/internal/sample/windows"
)

// The sizes of a write-ahead log's header and frames.
const logHeader, frame = 32, 24 + page

// whyUnseen returns the rule by which the bytes cannot tell of some damage, or
// nothing. No rule asks what the check has found, or what is marked.
func (db *database) whyUnseen(t *testing.T, d *damage, got *databaseReading) string {
	switch {
	case isEarlierCatalog(d):
		return "the files are the sound database of an earlier moment"
	case d.name == windows.WALName && endsAtCommit(d.sound, d.now(d.name)):
		return "the log is gone, or ends with an earlier commit"
	case maps.EqualFunc(got.outline, db.answers.outline, slices.Equal) && keepsForm(t, d):
		return "only values have changed, and they are well-formed"
	}
	return ""
}

func endsAtCommit(sound, log []byte) bool {
	if !bytes.HasPrefix(sound, log) {
		return false
	}
	if len(log) == 0 || len(log) == logHeader {
		return true
	}
	return len(log)%frame == logHeader && binary.BigEndian.Uint32(log[len(log)-frame+4:]) != 0
}

// formQueries give what is fixed, or stated twice.
var formQueries = []string{
	"PRAGMA integrity_check",
	"SELECT concat(name, tbl_name, sql) FROM sqlite_schema",
	"SELECT IndexID FROM SystemIndex_1",
	"SELECT concat(IndexID, ' ', PropertyID, ' ', length(Property), ' ', hex(substr(Property, 1, 8))) FROM SystemIndex_1_Properties",
	"SELECT concat(Id, Name, PropertyId) FROM SystemIndex_1_PropertyStore_Metadata",
	"SELECT DISTINCT concat(typeof(WorkId), ColumnId, typeof(Value)) FROM SystemIndex_1_PropertyStore ORDER BY 1",
}

// keepsForm reports whether SQLite itself reads the same form in the damaged database as in the sound one.
func keepsForm(t *testing.T, d *damage) bool {
	var forms [2][]string
	for i := range forms {
		dir := d.history.lay(t, false)
		if i == 1 {
			for name, data := range d.files {
				put(t, dir, name, data)
			}
		}
		conn := connect(t, dir)
		forms[i] = formOf(conn)
		must(t, conn.Close())
		must(t, os.RemoveAll(dir))
	}
	return forms[0] != nil && slices.Equal(forms[0], forms[1])
}

// formOf returns nil if a query fails, or a text of the store is not UTF-8.
func formOf(conn *sqlite3.Conn) (form []string) {
	for _, query := range formQueries {
		rows, err := selectRows(conn, query)
		if err != nil {
			return nil
		}
		form = append(form, rows...)
	}
	texts, err := selectRows(conn, "SELECT Value FROM SystemIndex_1_PropertyStore WHERE typeof(Value) = 'text'")
	if err != nil || slices.ContainsFunc(texts, func(text string) bool { return !utf8.ValidString(text) }) {
		return nil
	}
	return form
}
