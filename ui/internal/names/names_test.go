package names

import (
	"maps"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func utf16Of(text string, order unicode.Endianness, bom unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, bom).NewEncoder().String(text)
	return encoded
}

const tabbed = "DocID\tDisplayURL\r\n2\tC:\\año, 1\r\n1000\tb\r\n"

var saved = map[string]string{
	"commas":         "WorkId,System_ItemPathDisplay\n2,\"C:\\año, 1\"\n1000,b",
	"semicolons":     "\uFEFFsep=;\r\nExport of \"May; 2013\r\n;\r\n\r\n Work ID ;Size;PATH\r\n2;1,5;C:\\año, 1\r\n;;\r\n1.000;2;b\r\n",
	"UTF-16":         utf16Of(tabbed, unicode.LittleEndian, unicode.UseBOM),
	"UTF-16, no BOM": utf16Of(tabbed, unicode.BigEndian, unicode.IgnoreBOM),
	"old Mac":        strings.ReplaceAll(tabbed, "\n", ""),
	"numbered":       "WorkID|33-System_ItemUrl|4447-System_ItemPathDisplay\n2|file:x|C:\\año, 1\n0x3E8|b|\n7||\n",
	"decimals":       "docid;note;path\n2,0;\"two\nlines\";C:\\año, 1\ndocid;note;path\n1.000,0;5\" disk;b\n",
}

func TestReadsTablesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	for form, text := range saved {
		table, err := Read(strings.NewReader(text), Columns{})
		if err != nil || table.Notes != nil || !maps.Equal(table.names, map[uint32]string{2: `C:\año, 1`, 1000: "b"}) {
			t.Errorf("%s: %+v, %v", form, table, err)
		}
	}
	table, err := Read(strings.NewReader("WorkId,Nr,path,Title\n1,2,a,b\n"), Columns{ID: "nr", Name: "Title"})
	if err != nil || table.Of(2) != "b" || table.Of(1) != "" {
		t.Errorf("other columns: %+v, %v", table, err)
	}
}

func TestSaysWhatItPassesOverOrAssumes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ rows, name, note string }{
		{"2,a\n2,b\n2,a\n", "", `line 4: 2 is both "a" and "b"`},
		{"2,a,b\n", "", "line 3: it has 3 cells and the header 2"},
		{"2E+00,a\n", "", `line 3: "2E+00" is no document id`},
		{"2,a\xF1o\n", "año", "Windows-1252"},
	} {
		table, err := Read(strings.NewReader("WorkId,path\n1,x\n"+c.rows), Columns{})
		if err != nil || table.Of(1) != "x" || table.Of(2) != c.name || len(table.Notes) != 1 || !strings.Contains(table.Notes[0], c.note) {
			t.Errorf("%q: %+v, %v", c.rows, table, err)
		}
	}
}

func TestRefusesWhatIsAmbiguous(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"":                           "no header",
		"PK\x03\x04":                 "workbook",
		"title\nNr;path\n1;a":        `--id-column); line 2 has ["Nr" "path"]`,
		"WorkId,Title\n1,a":          "--name-column",
		"WorkId,DocID,path\n1,2,a":   "line 2: the columns",
		"WorkId,path\n1.000,a":       "may be 1 or 1000",
		"WorkId,path\n1,\"a\n2,b\n":  "line 2: a quote is not closed",
		"WorkId,path\nnone,nothing,": "no row below the header",
	} {
		if _, err := Read(strings.NewReader(text), Columns{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range saved {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if table, err := Read(strings.NewReader(text), Columns{}); err == nil && len(table.names) == 0 {
			t.Error("no names and no error")
		}
	})
}
