package app

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"cifoscope/decode"
	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
)

// answer types a text, with its spaces, at the prompt that a key opens.
func (u *user) answer(key, text string) *user {
	return u.press("%s", key).send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true}).press("enter")
}

func (u *user) marked() string { return u.textWhere(u.pane("Document "), partlyLit) }

func TestAQueryFindsTheDeletedDocument(t *testing.T) {
	t.Parallel()
	for _, size := range [][2]int{{80, 24}, {120, 40}} {
		u := open(t, demo).resize(size[0], size[1]).sees("/ search").answer("/", "harbour warehouse").sees("6 documents, 1 deleted").
			press("down").isOn("Documents", "17 deleted")
		if got := u.sees("the harbour warehouse does not exist").marked(); !strings.HasPrefix(got, "harbourwarehouse") {
			u.fail("%q is marked", got)
		}
		u.press("n").isOnWord("harbour").press("n").isOnWord("warehouse").press("N").isOnWord("harbour")
		u.press("enter").isOn("Fields", "OccsDelta", "position 2").sees(`"harbour"`, "document 17")
		u.press("esc esc esc").sees("╭ Files")
	}
}

func TestEveryHitIsVisitedInBothDirections(t *testing.T) {
	t.Parallel()
	var want []string
	for m, err := range decode.Find(t.Context(), demo, must(decode.ParseQuery("budget")), decode.Options{}, decode.FindOptions{}) {
		check(t, err)
		for _, h := range m.Hits {
			want = append(want, fmt.Sprintf("Document %d ·", m.Doc), fmt.Sprintf("position %d ·", h.Position))
		}
	}
	u := open(t, demo).resize(80, 24).press("d : 30 enter / budget enter")
	hits := slices.Collect(slices.Chunk(want, 2))
	for _, hit := range hits {
		u.press("n").isOnWord("budget").sees(hit...)
	}
	u.press("n").sees(hits[0]...).sees("round the end")
	for _, hit := range slices.Backward(hits) {
		u.press("N").isOnWord("budget").sees(hit...)
	}
	u.press("esc esc").seesNo("that match").isOn("Documents", "30 ")
}

func TestPhrasesAndNot(t *testing.T) {
	t.Parallel()
	u := open(t, demo).press("d").answer("/", `"does not exist"`)
	if got := flat(u.isOn("Documents", "17 deleted").marked()); strings.ReplaceAll(got, " ", "") != "doesnotexist" {
		u.fail("%q is marked", got)
	}
	u.answer("/", "NOT budget").press("n").sees("matches by what it lacks")
}

func TestABadQueryPointsAtItsPlace(t *testing.T) {
	t.Parallel()
	for _, screen := range []string{"", "d"} {
		u := open(t, demo).press("%s", screen).answer("/", "café ) budget").sees("bad query at character 6")
		if at := u.find(") budget"); !lit(u.cell(at.X, at.Y)) {
			u.fail("the cursor is not on the fault")
		}
		u.press("right backspace OR enter").sees("search café OR budget", "that match")
	}
}

func TestDamageThatMayHideAMatchIsSaid(t *testing.T) {
	t.Parallel()
	open(t, demo).resize(80, 24).press("/ sabotage enter").
		sees("maybe not all", "No document matches in what was searched", sample.DemoTornFile)
	open(t, writeCatalog(t, sample.Options{Size: 8 << 10})).press("/ sabotage enter").sees("No document matches.").seesNo("maybe not all")
}

func TestEscStopsASearch(t *testing.T) {
	t.Parallel()
	u := open(t, demo).stall().press("/ budget enter").wait().sees("searching", "None so far")
	u.press("esc").resume().sees("Stopped searching", "stopped after", "The list is not complete").seesNo("No document matches")
	u.press("r").seesNo("stopped").sees("budget").press("n").isOnWord("budget")
}

func TestMatchesAreShownBeforeTheirFacts(t *testing.T) {
	t.Parallel()
	u := open(t, demo).stall().press("/ letterbox enter")
	for !strings.Contains(u.frame, "1 deleted") {
		u.step()
	}
	u.isOn("Documents", "17 deleted").seesNo("intranet").press("e").sees("still being read")
	u.resume().isOn("Documents", "17 deleted 2009-03-10 that shares a letterbox").sees("folder http://intranet/finance")
}

func TestASearchCoversTheCatalogsOfAContainer(t *testing.T) {
	t.Parallel()
	files := slices.Concat(must(imagetest.Files(demo, "one")), must(imagetest.Files(demo, "two")))
	u := open(t, writeFile(t, "case.zip", imagetest.Zip(files...))).answer("/", `"harbour warehouse does"`).sees("2 documents")
	u.isOn("Documents", "17 deleted", "one").press("down").isOn("Documents", "17 deleted", "two")
	u.press("enter enter").isOn("Fields", "OccsDelta")
}

func TestFileNamesAreSearchedToo(t *testing.T) {
	t.Parallel()
	u := open(t, demo).press("/").sees("tab words names").press("tab wid enter").isOn("Files", ".wid")
	u.press("/ INDEX.002 enter").isOn("Files", "INDEX.002")
}

func TestALongListIsReadOnce(t *testing.T) {
	t.Parallel()
	dir := writeCatalog(t, sample.Options{Size: 300 << 10, Documents: 12_000})
	var all []decode.Facts
	for f, err := range decode.ListDocuments(t.Context(), dir, decode.Options{}, decode.DocumentFilter{}) {
		check(t, err)
		all = append(all, f)
	}
	u := open(t, dir).press("d")
	check(t, os.RemoveAll(dir))
	last, far := all[len(all)-1], all[11_000]
	u.press("G").isOn("Documents", fmt.Sprint(last.Doc, " ", last.State)).sees("The text could not be read")
	u.press(": %d enter", far.Doc).sees("11,001 of").isOn("Documents", fmt.Sprint(far.Doc, " ", far.State))
	u.press(": 99999 enter").sees("Document 99999 is not in this list").press("g").sees("╭ Document 1 ·")
}

func TestAStaleTextIsDropped(t *testing.T) {
	t.Parallel()
	u := open(t, demo).press("d").stall().press("G").wait().sees("Rebuilding the text").seesNo(demoText(1)[:20])
	u.press("g").resume().seesIn(u.pane("Document 1 "), demoText(1))
}

func named(o *Options) {
	o.Names = func(doc uint32) string { return map[uint32]string{sample.DemoDeleted: "=note.txt"}[doc] }
}

func TestRowsHaveFactsAndAreFilteredByState(t *testing.T) {
	t.Parallel()
	u := open(t, demo, named).resize(80, 24).press("d")
	for f, err := range decode.ListDocuments(t.Context(), demo, decode.Options{}, decode.DocumentFilter{Doc: 1}) {
		check(t, err)
		u.isOn("Documents", "1 fresh "+f.Dates[0].UTC[:10]+" "+f.Folder.Value)
	}
	u.press("s").isOn("Deleted documents", "17 deleted", "=note.txt").sees("1 of 3")
	u.press("s").isOn("Replaced documents", "replaced").press("s").isOn("Fresh documents", "1 fresh")
	u.press("s").sees("No document here is listed as unknown").press("s").isOn("Documents", "1 fresh")
}

func TestUnknownStatesAreNotFilteredAwaySilently(t *testing.T) {
	t.Parallel()
	dir := writeCatalog(t, sample.Options{Size: 8 << 10})
	check(t, os.Remove(filepath.Join(dir, sample.Master+".wid")))
	open(t, dir).press("D").sees("Left out, but maybe deleted too").press("D").sees("● unknown:", ".wid")
}

func TestAccentsAreShown(t *testing.T) {
	t.Parallel()
	dir := writeCatalog(t, sample.Options{Size: 40 << 10, Diacritics: true})
	for d, err := range decode.Documents(t.Context(), dir, decode.Options{}, decode.DocumentFilter{}) {
		check(t, err)
		if i := slices.IndexFunc(d.Words, func(w decode.Word) bool { return strings.Contains(w.Accented, "é") }); i >= 0 {
			open(t, dir).press("d / %s enter n", d.Words[i].Accented).isOnWord(d.Words[i].Accented)
			return
		}
	}
	t.Fatal("the catalog has no accents")
}

func TestExportWritesWhatIsListed(t *testing.T) {
	t.Parallel()
	target := filepath.Join(t.TempDir(), "list.csv")
	read := func() [][]string {
		data, marked := bytes.CutPrefix(must(os.ReadFile(target)), []byte("\uFEFF"))
		if !marked {
			t.Error("there is no byte order mark")
		}
		return must(csv.NewReader(bytes.NewReader(data)).ReadAll())
	}
	u := open(t, demo, named).press("D").answer("e", target).sees("Wrote 3 rows")
	if rows := read(); len(rows) != 4 || !slices.Equal(rows[1][1:5], []string{sample.Master, "17", "deleted", "'=note.txt"}) {
		t.Errorf("wrote %q", rows)
	}
	u.answer("/", "letterbox").answer("e", target).sees("That file is there already")
	if len(read()) != 4 {
		t.Error("the file was replaced unasked")
	}
	u.press("enter").sees("Wrote 1 row")
	if rows := read(); len(rows) != 2 || !strings.Contains(rows[1][slices.Index(rows[0], "first_hit")], "letterbox") {
		t.Errorf("wrote %q", rows)
	}
}

func TestExportSparesTheNames(t *testing.T) {
	t.Parallel()
	const table = "WorkId,Path\n17,note.txt\n"
	names := writeFile(t, "names.csv", []byte(table))
	open(t, demo, func(o *Options) { o.NamesFile = names }).press("d").answer("e", names).sees("will not write").press("enter")
	if string(must(os.ReadFile(names))) != table {
		t.Error("the names were replaced")
	}
}

func TestExportSparesTheEvidence(t *testing.T) {
	t.Parallel()
	dir, other := writeCatalog(t, sample.Options{Size: 8 << 10}), writeFile(t, "other", []byte{0, 1, 2})
	u := open(t, dir).press("d").answer("e", filepath.Join(dir, "list.csv")).sees("will not write")
	u.press("esc").answer("e", other).sees("will not")
	if _, err := os.Stat(filepath.Join(dir, "list.csv")); err == nil || len(must(os.ReadFile(other))) != 3 {
		t.Error("evidence was written to")
	}
}
