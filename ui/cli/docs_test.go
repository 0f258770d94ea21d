package cli

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
	"cifoscope/ui/internal/sheet"
)

type listRow struct {
	Doc                         uint32
	State, Folder, Within, Name string
	Dates                       []listDate
	Rank                        float64
	Language                    int
}

type listDate struct {
	Pid int
	UTC string
}

// records parses standard output as CSV, by column.
func records(t *testing.T, o outcome) (list []map[string]string) {
	t.Helper()
	text, marked := strings.CutPrefix(o.stdout, sheet.ByteOrderMark)
	all, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !marked {
		t.Fatalf("%q: %v in %.200q", o.args, err, o.stdout)
	}
	for _, cells := range all[1:] {
		row := map[string]string{}
		for i, cell := range cells {
			row[all[0][i]] = cell
		}
		list = append(list, row)
	}
	return list
}

func TestDocsGivesTheFactsOfTheCases(t *testing.T) {
	t.Parallel()
	dir, names := shared.Case(t, "catalogs/facts"), writeFile(t, "names.csv", []byte("WorkId;path\n2;C:\\plan.docx\n"))
	want := []listRow{
		{Doc: 1, State: "fresh", Folder: "http://intranet/договоры", Rank: 10, Language: 0x40C},
		{
			Doc:      2,
			State:    "deleted",
			Folder:   "http://intranet/board",
			Dates:    []listDate{{14, "2013-11-18T23"}},
			Rank:     12.5,
			Language: 0x409,
			Name:     `C:\plan.docx`,
		},
		{Doc: 3, State: "deleted", Folder: "http://intranet/photos"},
		{Doc: 4, State: "fresh", Folder: "…intranet…ts/2013/", Within: "http://intranet.example.com/sites/finance/shared documents"},
	}
	if got := rows[listRow](t, run(t, "docs", "--list", "--json", "--names", names, dir).want(t, 0)); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	run(t, "docs", dir).want(t, 0, "résumé resume año ano",
		"document 3 in 00010001: deleted\n  folder: http://intranet/photos\n  no text was found")
	run(t, "docs", "--json", dir).want(t, 0, `"text":"resume resume ano ano","accented":"résumé resume año ano"`)
	run(t, "docs", "--csv", dir).want(t, 0, ",'=sum(a1)")
	run(t, "docs", "--list", "--json", "--id", "2", shared.Case(t, "catalogs/float-ranks")).want(t, 0, `"rank":12.5`)
	run(t, "docs", "--list", "--json", shared.Case(t, "fast/acl.fixml")).
		want(t, 0, `"allow":["S-1-5-32-545"],"deny":["S-1-5-21-1-2-3-1105"],"other_access":["lnxabc","9lnxdef"]`)
}

func TestListsTextsAndReportAgree(t *testing.T) {
	t.Parallel()
	dir := writeCatalog(t, sample.Options{Size: 40 << 10})
	deleted := records(t, run(t, "docs", "--list", "--deleted", "--csv", dir).want(t, 0))
	one := deleted[0]
	names := writeFile(t, "names.csv", []byte("DocID,DisplayURL\n"+one["doc"]+",=<b>\x1b\n"))
	texts := records(t, run(t, "docs", "--deleted", "--csv", "--names", names, dir).want(t, 0))
	for _, text := range texts {
		if !slices.ContainsFunc(deleted, func(d map[string]string) bool {
			return d["doc"] == text["doc"] && d["folder"] == text["folder"] && d["dates"] == text["dates"] && d["folder"] != ""
		}) {
			t.Fatalf("the list does not have %v", text)
		}
	}
	if texts[0]["name"] != `'=<b>\x1b` {
		t.Errorf("the name is %q", texts[0]["name"])
	}
	word := "contents (pid 1):</span> " + strings.Fields(texts[0]["text"])[0]
	page := run(t, "report", "--names", names, dir, "-o", "-").want(t, 0, "Deleted documents", one["folder"], `=&lt;b&gt;\x1b`)
	if n := strings.Count(page.stdout, "</b><code>"+one["component"]); n != len(deleted) || strings.Contains(page.stdout, word) {
		t.Errorf("the page lists %d of %d, or has text that was not asked for", n, len(deleted))
	}
	run(t, "report", "--deleted-text", dir, "-o", "-").want(t, 0, word)
	run(t, "report", "--names", names, dir, "-o", names).want(t, 2)
	run(t, "docs", "--names", writeFile(t, "n.csv", []byte("a,b\n")), dir).want(t, 2, "--id-column")
	run(t, "docs", "--json", "--csv", dir).want(t, 2)
}

func TestDocsReadsFIXMLBesideACatalog(t *testing.T) {
	t.Parallel()
	root := t.TempDir()
	check(t, sample.Write(t.Context(), filepath.Join(root, "CiFiles"), sample.Options{Size: 4 << 10}))
	fixml := filepath.Join(root, "data_fixml")
	check(t, os.Mkdir(fixml, 0o700))
	var text strings.Builder
	check(t, sample.FIXMLCollection(&text, 1, 0))
	check(t, os.WriteFile(filepath.Join(fixml, "Elem_1.xml"), []byte(text.String()), 0o600))

	list := records(t, run(t, "docs", "--list", "--csv", fixml).want(t, 0))
	if len(list) != 2 || list[0]["allow"] != "all" || list[1]["deny"] != "9winvisitors" {
		t.Fatalf("%v", list)
	}
	run(t, "docs", "--list", root).want(t, 0, "document 1 in", list[1]["id"])
	for _, flag := range []string{"--csv", "--json"} {
		if o := run(t, "docs", flag, root).want(t, 0, "Elem_1.xml, is left out"); strings.Contains(o.stdout, "Elem_1") {
			t.Errorf("%s mixes two kinds of row", flag)
		}
	}
	run(t, "docs", "--deleted", fixml).want(t, 0, "is left out")
	for _, row := range rows[struct{ ID, Text string }](t,
		run(t, "docs", "--json", "--contentid", strings.ToUpper(list[1]["id"]), root).want(t, 0, `"context":"bconf1"`)) {
		if row.ID != list[1]["id"] || row.Text == "" {
			t.Errorf("%+v", row)
		}
	}
	check(t, os.WriteFile(filepath.Join(fixml, "Elem_2.xml"), []byte(text.String()[:text.Len()-200]), 0o600))
	run(t, "docs", "--list", fixml).want(t, 1, "Elem_2.xml: error at", partialFacts)
}
