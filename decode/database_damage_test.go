package decode_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/ncruces/go-sqlite3"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample/windows"
)

// editedDatabase returns the sample after some statements, which leave its pages sound.
func editedDatabase(t *testing.T, sql string) string {
	t.Helper()
	return edited(t, writeDatabase(t, windows.Demo()), sql)
}

func edited(t *testing.T, path, sql string) string {
	t.Helper()
	conn, err := sqlite3.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(conn.Exec(sql), conn.Close()); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestDamageThatLeavesThePagesSound(t *testing.T) {
	t.Parallel()
	const names = "UPDATE SystemIndex_1_PropertyStore_Metadata SET "
	for _, c := range []struct {
		sql, says string
		severity  annotate.Severity
	}{
		{"DELETE FROM SystemIndex_1_DATA_8 WHERE Partition=7", "DATA rows, but they end after", annotate.Error},
		{"UPDATE SystemIndex_1_Properties SET Property=X'03020000' WHERE IndexID=8 AND PropertyID=0", "states are unconfirmed", 0},
		{names + "Name='System.DateModidied' WHERE PropertyId=15", "its key says otherwise", annotate.Error},
		{names + "PropertyId=14 WHERE PropertyId=15", "its key says otherwise", annotate.Error},
		{"UPDATE SystemIndex_1_PropertyStore SET Value=CAST(X'43C3' AS TEXT) WHERE typeof(Value)='text'", "is not UTF-8", annotate.Error},
		{"CREATE TABLE t(a); PRAGMA writable_schema=ON; DELETE FROM sqlite_schema WHERE name='t'", "neither in a table nor free", annotate.Error},
		{names + "Id=9999 WHERE PropertyId=15", "its column is not in the table of names", annotate.Error},
	} {
		path := editedDatabase(t, c.sql)
		report := onlyReport(t, path, decode.CheckOptions{})
		said := strings.Join(report.Verdict, " ")
		for _, f := range report.Files[0].Findings {
			said += f.Message()
		}
		_, notices := readDatabase(t, path, decode.Request{})
		if report.Severity != c.severity || !strings.Contains(said, c.says) || !strings.Contains(notices, c.says) {
			t.Errorf("%s:\n%s\n%s", c.sql, said, notices)
		}
	}
}

func TestWhatDamageToADatabaseMayTouchIsMarked(t *testing.T) {
	t.Parallel()
	deleted := decode.Request{Select: decode.Selection{DeletedOnly: true}}
	docs, _ := readDatabase(t, editedDatabase(t, "DROP TABLE SystemIndex_1_PropertyStore_Metadata"), deleted)
	if len(docs) == 0 || slices.ContainsFunc(docs, func(d held) bool { return !d.Partial }) {
		t.Errorf("without the names of the properties: %+v", docs)
	}

	one, voided := []windows.Document{{ID: 1, Path: `C:\a`, Text: "draft"}}, []windows.Void{{Doc: 1}}
	path := writeDatabase(t, windows.Database{Generations: []windows.Generation{
		{Number: 1, Documents: one},
		{Number: 2, Documents: one, Voids: voided},
		{Number: 3, Documents: []windows.Document{{ID: 2, Path: `C:\b`}}, Voids: voided},
	}})
	docs, _ = readDatabase(t, edited(t, path, "DELETE FROM SystemIndex_1_Properties WHERE IndexID=2 AND PropertyID=100"), deleted)
	if len(docs) != 1 || !docs[0].Partial {
		t.Errorf("a copy that may be two: %+v", docs)
	}

	docs, _ = readDatabase(t, editedDatabase(t, "DELETE FROM SystemIndex_1_DATA_8"), decode.Request{Query: mustParse(t, "NOT and")})
	if len(docs) == 0 || slices.ContainsFunc(docs, func(d held) bool { return d.Component == "store" && !d.InDoubt }) {
		t.Errorf("items whose words may be lost: %+v", docs)
	}

	path = editedDatabase(t, "DELETE FROM SystemIndex_1_OCC_8")
	for term, err := range openFolder(t, path).Terms(t.Context(), decode.TermFilter{}, nil) {
		if isHit := term.Component == "8" && term.Kind == "content"; err != nil || term.Partial != isHit {
			t.Fatalf("%+v, %v", term, err)
		}
	}
}

func TestEveryPieceOfALongTextTellsOfLostPositions(t *testing.T) {
	t.Parallel()
	long := []windows.Document{{ID: 1, Path: `C:\a`, Text: strings.Repeat("a b c ", 110_000)}}
	path := writeDatabase(t, windows.Database{Generations: []windows.Generation{{Number: 1, Documents: long}}, Store: long, BlobBytes: 300})
	edited(t, path, "DELETE FROM SystemIndex_1_OCC_1 WHERE OccID=1")
	pieces := 0
	r := decode.Request{Want: decode.WithText, Select: decode.Selection{Pids: []uint32{windows.PidContents}}}
	for d, err := range decode.Read(t.Context(), []string{path}, r) {
		if err != nil {
			t.Fatal(err)
		}
		for text := range d.Texts {
			pieces++
			if !text.Partial {
				t.Errorf("piece %d is not marked", pieces)
			}
		}
	}
	if pieces < 2 {
		t.Errorf("%d pieces", pieces)
	}
}
