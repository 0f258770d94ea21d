package cli

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

func idsOf(t *testing.T, args ...string) string {
	t.Helper()
	var ids []uint32
	for _, r := range rows[struct{ Doc uint32 }](t, run(t, append(args, "--json")...)) {
		ids = append(ids, r.Doc)
	}
	return fmt.Sprint(slices.Compact(ids))
}

func TestTheSearchesOfTheCases(t *testing.T) {
	t.Parallel()
	master := filepath.Join(writeDemo(t), sample.DemoIndex)
	for query, want := range map[string]string{"harbour w/5 warehouse": "[16 17 27 36]", "budget -audit harbour": "[16]"} {
		if got := idsOf(t, "find", query, master); got != want {
			t.Errorf("%s: %s", query, got)
		}
	}
	run(t, "find", "harbor~ *house", master).want(t, 0, "harbor~ stood for harbour", "warehouse")
	run(t, "find", "harbour or budget", master).want(t, 0, "the operator is OR")
	server := shared.Case(t, "index-server")
	run(t, "find", `"update an item"`, server).want(t, 0, "was not indexed", "«UPDATE […1] ITEM»")
	run(t, "find", "93.00", server).want(t, 0, "«$93.00»")
	run(t, "find", "S-1-5-32-545", shared.Case(t, "fast/acl.fixml")).want(t, 0, "allow, word 1: «S-1-5-32-545»")
}

func TestTextWithoutSpacesAndApostrophesInACatalog(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	text := sample.Text{Component: sample.Master, Doc: 1, State: sample.Fresh, Pid: 1, Text: "東京 支店 o’hara one two three"}
	text.Original = text.Text
	other := sample.Text{Component: sample.Shadow, Doc: 2, State: sample.Fresh, Pid: 1, Original: "other"}
	check(t, sample.WriteTexts(dir, sample.Options{}, []sample.Text{text, other}))
	for query, want := range map[string]string{"東京支店": "[1]", "o'hara": "[1]", "支店東京": "[]", `"one absent three"`: "[]"} {
		if got := idsOf(t, "find", query, dir); got != want {
			t.Errorf("%s: %s", query, got)
		}
	}
}

func TestAPatternPastItsLimitIsRefused(t *testing.T) {
	t.Parallel()
	dir := writeCatalog(t, sample.Options{Size: 3 << 20})
	if o := run(t, "find", "--json", `"##.+"`, dir).want(t, exitFailed, "more than 10,000 terms"); o.stdout != "" {
		t.Errorf("it is cut short: %.100s", o.stdout)
	}
}

func TestEveryLineOfAListIsCounted(t *testing.T) {
	t.Parallel()
	demo, list := writeDemo(t), "\uFEFFharbour warehouse\r\n\r\n“letterbox”\r\nnowhere\r\nbudget and (\r\nrumours\r\n"
	var wide []byte
	for _, r := range list {
		wide = append(wide, byte(r), byte(r>>8))
	}
	for _, data := range [][]byte{[]byte(list), wide, []byte(strings.ReplaceAll(list, "\r\n", "\r"))} {
		path := writeFile(t, "list.txt", data)
		o := run(t, "find", "--keywords", path, "--count", "--json", filepath.Join(demo, sample.DemoIndex)).want(t, exitFailed, "line 5 is not")
		var got []string
		for _, c := range rows[lineCount](t, o) {
			got = append(got, fmt.Sprint(c.Line, c.Numbers(), c.Incomplete))
		}
		if want := "1 [4 5 1] false; 3 [1 1 1] false; 4 [0 0 0] false; 5 [  ] false; 6 [0 0 0] false"; strings.Join(got, "; ") != want {
			t.Errorf("the counts are %q", got)
		}
	}
	sheet := writeFile(t, "list.csv", []byte("\"\"\"maintenance budget\"\" AND audit\",\n\"smuggling w/2 ring\",\n"))
	run(t, "find", "--keywords", sheet, "--json", demo).want(t, 1, `"lines":[1]`)
	if c := rows[lineCount](t, run(t, "find", "--keywords", sheet, "--count", "--json", demo)); c[0].Incomplete || !c[1].Incomplete {
		t.Errorf("only the second line lies in the torn page, but %+v", c)
	}
	run(t, "find", "--keywords", writeFile(t, "two.csv", []byte("a,b\n")), demo).want(t, exitFailed, "several columns")
}

func TestFactsSelect(t *testing.T) {
	t.Parallel()
	demo := writeDemo(t)
	for flags, want := range map[string]string{
		"--after 2009-03-12 --before 2009-04": "[16]", "--before 2009-03-10T09:00": "[]", "--before 2009-03-10T09:01": "[17 36]",
		"--folder FINANCE": "[17 36]", "--state deleted,replaced": "[17]",
	} {
		for _, command := range [][]string{{"find", "harbour warehouse"}, {"docs", "--query", "harbour warehouse"}} {
			if got := idsOf(t, slices.Concat(command, strings.Fields(flags), []string{demo})...); got != want {
				t.Errorf("%s %s: %s", command[0], flags, got)
			}
		}
	}
	run(t, "find", "harbour", "--after", "2009", demo).want(t, 1, "2 documents with no date")
	run(t, "find", "harbour", "--folder", "finance", demo).want(t, 1, "1 document with no readable folder")
	run(t, "find", "--deleted", `"office move"`, filepath.Join(demo, sample.DemoIndex)).want(t, 0, "the older copy of 1 replaced document")
	run(t, "docs", "--after", "11/18/2013", demo).want(t, exitFailed, "not a date")
}

func TestExportWritesEachTextOnce(t *testing.T) {
	t.Parallel()
	demo, target := writeDemo(t), filepath.Join(t.TempDir(), "texts")
	run(t, "docs", "--query", "harbour warehouse", "--export", target, demo).want(t, 1, "wrote 6 text files")
	files := readFolder(target)
	index := records(t, outcome{stdout: string(files[exportIndex])})
	for _, row := range index {
		if text := files[row["text_file"]]; row["sha256"] != fmt.Sprintf("%x", sha256.Sum256(text)) || len(text) == 0 {
			t.Errorf("%v has the text %q", row, text)
		}
	}
	if len(index) != 6 || len(files) != 7 || !strings.HasPrefix(string(files["1-00010006-17.txt"]), "contents (pid 1):\nthe harbour") {
		t.Errorf("%d rows and %d files", len(index), len(files))
	}
	run(t, "docs", "--export", target, demo).want(t, exitFailed, "not empty")
	run(t, "docs", "--export", filepath.Join(demo, "out"), demo).want(t, exitFailed)
	if _, err := os.Stat(filepath.Join(demo, "out")); err == nil {
		t.Error("a folder was made in the evidence")
	}
}

func TestTimelineAndChanges(t *testing.T) {
	t.Parallel()
	catalog, _ := writeSoundDemo(t)
	events := rows[event](t, run(t, "docs", "--timeline", "--id", "17", catalog).want(t, 0, `"datetime":"2009-03-10T09:00:00+00:00"`))
	if at := must(time.Parse(time.RFC3339, events[1].Datetime)); len(events) != 2 || at.UnixMicro() != events[1].Timestamp {
		t.Errorf("the events are %+v", events)
	}
	if o := run(t, "docs", "--timeline", "--csv", catalog); !strings.HasPrefix(o.stdout, "datetime,timestamp_desc,message,") {
		t.Errorf("the CSV starts with %.40q", o.stdout)
	}
	dir := t.TempDir()
	check(t, sample.WriteTexts(dir, sample.Options{}, []sample.Text{
		{Component: sample.Master, Doc: 1, State: sample.Replaced, Pid: 1, Original: "pay the the bribe now"},
		{Component: sample.Shadow, Doc: 1, State: sample.Fresh, Pid: 1, Original: "now pay the fee"},
	}))
	run(t, "docs", "--changes", dir).want(t, 0, "contents (pid 1) lost: the bribe\n", "contents (pid 1) gained: fee\n")
}

func TestTheReportHasTheSearchAndTheCustody(t *testing.T) {
	t.Parallel()
	list := writeFile(t, "list.txt", []byte("letterbox\n<script>\n"))
	page := run(t, "report", "--keywords", list, "--whole", writeE01(t, must(imagetest.Files(writeDemo(t), "CiFiles"))...), "-o", "-")
	page.want(t, page.code, "--keywords "+list, "<mark>letterbox</mark>",
		"Document 17 in 00010006", "&lt;script&gt;", "NTFS record ", "Computed MD5")
	image := shared.Case(t, "images/gpt.E01")
	run(t, "report", image, "-o", "-").want(t, run(t, "check", image).code, "Stored MD5", "Acquired")
}
