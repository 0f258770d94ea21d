package sheet

import (
	"bytes"
	"encoding/csv"
	"strings"
	"testing"
	"unicode/utf16"
)

// cellsOf writes one row, and reads it back.
func cellsOf(t *testing.T, cells ...string) []string {
	t.Helper()
	row := AppendRow(nil, cells...)
	read, err := csv.NewReader(bytes.NewReader(row)).Read()
	if err != nil {
		t.Fatalf("%q: %v", row, err)
	}
	return read
}

func TestCellsAreInert(t *testing.T) {
	t.Parallel()
	for given, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1", " \u3000=1": "' \u3000=1",
		"\t=1": `\t=1`, "\r=1": `\r=1`, "a\n=1": `a\n=1`, "\x1b[2J": `\x1b[2J`, "\u200b=1": `\u200b=1`,
		"a;=1": "a;'=1", `a;"=1`: `a;'"=1`, `a,"b" - c`: `a,"b" - c`, "año": "año",
	} {
		if got := cellsOf(t, given, "x"); len(got) != 2 || got[0] != want {
			t.Errorf("%q is written as %q, want %q", given, got, want)
		}
	}
}

func TestCellsFitExcel(t *testing.T) {
	t.Parallel()
	for _, unit := range []string{"word ", "😀", "\x01", "-", ";="} {
		text := strings.Repeat(unit, 40000)
		if cell := cellsOf(t, text)[0]; len(utf16.Encode([]rune(cell))) > longestCell || !strings.HasSuffix(cell, cutMark) {
			t.Errorf("%q: a cell of %d bytes", unit, len(cell))
		}
		var joined string
		for piece := range Pieces(text) {
			joined += cellsOf(t, piece)[0]
		}
		if strings.ReplaceAll(joined, "'", "") != strings.ReplaceAll(text, "\x01", `\x01`) {
			t.Errorf("%q: the pieces do not make the text", unit)
		}
	}
}
