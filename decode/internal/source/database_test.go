package source

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"cifoscope/decode/internal/document"
	"cifoscope/internal/sample/windows"
)

func writtenDatabase(t *testing.T, db windows.Database) string {
	t.Helper()
	dir := t.TempDir()
	check(t, windows.Write(t.Context(), dir, db))
	return filepath.Join(dir, windows.FileName)
}

// matchesIn words each match. With isLarge, the database is read as a large one is.
func matchesIn(t *testing.T, path, text string, isLarge bool, selection document.Selection) (matches []string) {
	t.Helper()
	r := Request{Query: parsed(t, text)}
	r.Select = selection
	if isLarge {
		r.SmallSize = 1
	}
	for d, err := range Docs(t.Context(), &Catalog{Path: path}, r) {
		check(t, err)
		match := fmt.Sprintf("%d %s %s", d.ID, d.Component, d.State)
		for _, h := range d.Hits {
			match += fmt.Sprintf(" %d:%d+%d «%s»", h.Pid, h.Position, h.Length, h.Match)
		}
		matches = append(matches, match)
	}
	return matches
}

//ci:race
func TestFindingInADatabase(t *testing.T) {
	t.Parallel()
	first := windows.Document{ID: 1, Path: `C:\old.txt`, Text: "Load hal.dll in UTF-8. It's version 1.0 of\nthe loader"}
	renamed := windows.Document{ID: 1, Path: `C:\new.txt`, Pids: []uint16{windows.PidFileName}}
	gone := windows.Document{ID: 2, Path: `C:\gone`, Text: "secret plan"}
	late := windows.Document{ID: 3, Path: `C:\late`, Text: "another plan"}
	path := writtenDatabase(t, windows.Database{
		Generations: []windows.Generation{
			{Number: 1, Documents: []windows.Document{first, gone}},
			{Number: 2, Documents: []windows.Document{renamed}, Voids: []windows.Void{{Doc: 1, Pid: windows.PidFileName}, {Doc: 2}}},
		},
		Store: []windows.Document{renamed, late},
	})
	selection := document.Selection{Pids: []uint32{windows.PidFileName, windows.PidContents, windows.PidSummary}}
	for text, want := range map[string]string{
		"hal.dll":             "1 1 fresh 20:2+2 «hal.dll»",
		`"load hal dll in"`:   "1 1 fresh 20:1+4 «load hal.dll in»",
		"dll":                 "1 1 fresh 20:3+1 «dll»",
		"utf-8":               "1 1 fresh 20:5+2 «utf 8»",
		`utf8 "IT'S version"`: "1 1 fresh 20:5+2 «utf 8» 20:9+2 «its version»",
		"1.0":                 "1 1 fresh 20:11+1 «1.0»",
		"nn1d0":               "1 1 fresh 20:11+1 «1.0»",
		"*d0":                 "",
		`"of the loader"`:     "1 1 fresh 20:12+7 «of the loader»",
		"version W/3 the":     "1 1 fresh 20:10+8 «version 1.0 of the»",
		"version W/2 the":     "",
		"new loader":          "1 1 fresh 11:1+1 «new» 20:18+1 «loader»",
		"old":                 "1 1 replaced 11:1+1 «old»",
		"old loader":          "",
		"plan":                "2 1 deleted 20:2+1 «plan»; 3 store fresh 4625:2+1 «plan»",
		"NOT plan NOT loader": "1 1 replaced",
	} {
		for _, isLarge := range []bool{false, true} {
			got := strings.Join(matchesIn(t, path, text, isLarge, selection), "; ")
			if got != want {
				t.Errorf("%s (large: %t):\n got %s\nwant %s", text, isLarge, got, want)
			}
		}
	}
}

// Any run of the words that a document was written with finds it, at any size of database and of blob.
func TestPhrasesOfADatabaseFindTheirDocuments(t *testing.T) {
	t.Parallel()
	db := windows.Demo()
	db.BlobBytes = 400
	path := writtenDatabase(t, db)
	copies := slices.DeleteFunc(windows.Copies(db), func(c windows.Copy) bool { return c.Words[windows.PidContents] == nil })
	rapid.Check(t, func(r *rapid.T) {
		source := rapid.SampledFrom(copies).Draw(r, "copy").Words[windows.PidContents]
		start := rapid.IntRange(0, len(source)-1).Draw(r, "start")
		phrase := source[start:min(start+rapid.IntRange(1, 4).Draw(r, "length"), len(source))]
		if strings.ContainsAny(strings.Join(phrase, ""), "0123456789") { // which may be a part of a number too
			r.Skip()
		}
		var got, want []string
		for _, c := range copies {
			if strings.Contains(" "+strings.Join(c.Words[windows.PidContents], " ")+" ", " "+strings.Join(phrase, " ")+" ") {
				want = append(want, fmt.Sprintf("%d %d %s", c.ID, c.Generation, c.State))
			}
		}
		selection := document.Selection{Pids: []uint32{windows.PidContents}}
		for _, match := range matchesIn(t, path, `"`+strings.Join(phrase, " ")+`"`, rapid.Bool().Draw(r, "large"), selection) {
			got = append(got, strings.Join(strings.Fields(match)[:3], " "))
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) {
			r.Fatalf("%q: got %q, want %q", phrase, got, want)
		}
	})
}
