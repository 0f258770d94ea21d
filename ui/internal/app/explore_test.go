package app

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"cifoscope/internal/sample"
	"cifoscope/ui/internal/property"
)

func TestTermsNarrowAsOneTypesAndLeadToADocument(t *testing.T) {
	t.Parallel()
	u := open(t, demo).press("up up w").sees(sample.DemoIndex, "the first 100 terms").seesNo("BOF")
	u.press("har").isOn("Terms", `"harbour"`, "contents (pid 1)", "4 documents", "27 bytes").sees("5 terms").seesNo(`"budget"`)
	u.press("down enter").isOn("Fields", `"harbour" · pid 2`)
	u.press("/ tab DocIDDelta enter").press("down up").sees("d this document").press("enter").
		sees("1 document", "confidential the harbour warehouse")
	u.press("esc esc / backspace backspace backspace zzz").sees("No term")
}

func TestAllTermsCanBeScrolledTo(t *testing.T) {
	t.Parallel()
	u := open(t, inDemo(sample.DemoTornFile)).press("w esc")
	for range 10 {
		u.press("G")
	}
	u.sees("616 terms").seesNo("the first")
}

func TestTheTreeIsFiltered(t *testing.T) {
	t.Parallel()
	u := open(t, inDemo(sample.DemoTornFile)).press("F docidcount enter").sees("only docidcount").seesNo("Link")
	u.isOn("Fields", "DocIDCount", `in "a"`).press("G").isOn("Fields", "more…").press("enter down").isOn("Fields", "DocIDCount")
	u.isOn("Fields", `in "engraver"`)
	u.press("esc").seesNo("only docidcount").isOn("Fields", "DocIDCount").sees(`▾ "engraver"`)
	u.press("F tab enter").sees("only what has findings", "End page signature").seesNo("DocIDCount").seesNo("Start page")
	u.press("F nosuch enter").sees("No field is left").press(": 0 enter").seesNo("only what").isOn("Fields", "Start page")
}

func TestThePaletteRunsWhatIsTyped(t *testing.T) {
	t.Parallel()
	u := open(t, demo).press("P").sees("what can be repaired").seesNo("flip a bit")
	u.press("ter enter").sees("Terms that start with").press("esc esc enter P").sees("flip a bit").seesNo("what can be repaired")
	u.press("nothing enter").sees(`Nothing here is called "nothing"`)
	u.press("?").sees("On this screen").press("esc e").sees("does not apply here").press("~").sees("That key does nothing")
}

func TestARangeIsShownAsNumbersADateAndText(t *testing.T) {
	t.Parallel()
	u := open(t, writeFile(t, "unknown", []byte("\x00\x80\x3e\xd5\xde\xb1\x9d\x01H\x00i\x00\xfe\xff")))
	u.press("v lllllll").sees("little 116444736000000000", "FILETIME 1970-01-01 00:00:00 UTC")
	u.press("esc l v lll").sees("UTF-16LE Hi", "big 1207986432").press("esc l v l").sees("65534 (0xFFFE), signed -2")
}

func TestPanesShareTheWidthAndCanBeResized(t *testing.T) {
	t.Parallel()
	u := open(t, inDemo(sample.DemoIndex))
	tree := u.pane("Fields").Dx()
	if tree < 56 || u.press("-").pane("Fields").Dx() >= tree || u.press("+ +").pane("Fields").Dx() <= tree {
		u.fail("the tree had %d columns", tree)
	}
	u.resize(200, 50)
	if u.pane("Link").Min.X < u.pane("Hex").Max.X {
		u.fail("the explanation is not beside the hex")
	}
	open(t, inDemo(sample.DemoFIXML)).seesNo("╭ Bits")
	open(t, inDemo(sample.DemoIndex)).resize(80, 24).press("d").seesNo("Reading this text")
}

func TestErrataWaitBehindAKey(t *testing.T) {
	t.Parallel()
	u := open(t, inDemo(sample.DemoIndex), func(o *Options) { o.Properties.Table = property.Map{1: "body"} }).resize(120, 60)
	u.press("jj").isOn("Fields", "Pid").sees("body (pid 1)", "A pid is the number").seesNo("Erratum")
	u.press("i").sees("Erratum The max key's pid").press("i").sees("DocIDMax")
	open(t, demo).press("up up").seesNo("OccSkip")
}

func TestDocumentsAndHitsAreNotedAndListedEverywhere(t *testing.T) {
	t.Parallel()
	var reported string
	u := open(t, demo, func(o *Options) {
		o.Report = func(_ context.Context, target string) error {
			reported = target
			return os.WriteFile(target, nil, 0o600)
		}
	})
	u.press("m quarterly enter").press("/ letterbox enter m").sees("Note on document 17").press("quarterly enter n m").sees(`at "letterbox"`)
	u.press("here enter esc esc").isOn("Files", sample.DemoTornFile).press("enter m torn enter")
	u.press("'").sees("torn", "quarterly", "here").press("esc esc '").isOn("Notes", sample.DemoIndex, "document 17 quarterly")
	u.press("enter").sees("the harbour warehouse does not exist").press("esc X").seesNo("quarterly").sees("here")
	target := filepath.Join(t.TempDir(), "report.html")
	u.answer("W", target).sees("Wrote the report")
	if reported != target || u.quit {
		t.Errorf("the report went to %q", reported)
	}
	u.answer("W", target).sees("That file is there already")
}

func TestEditingKeysKeepAPrompt(t *testing.T) {
	t.Parallel()
	alt := func(r string) tea.KeyMsg { return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(r), Alt: true} }
	u := open(t, demo).press("/ one space two space three").send(tea.KeyMsg{Type: tea.KeyBackspace, Alt: true})
	u.send(alt("b")).press("x").send(alt("O")).press("Ha").send(alt("O")).press("Fz").sees("› aone xtwo z")
	u.press("esc enter").send(alt("f")).sees("╭ Findings").seesNo("╭ Hex") // with no prompt, Esc and f
}

func TestAccessOnTheScreen(t *testing.T) {
	t.Parallel()
	u := open(t, demo).resize(80, 24).answer("A", "auditor5").sees("group café4", `alias OFFICE\auditor5 in win`, "visible", "unknown")
	u.press("G").sees("it is allowed to all").press("enter")
	if !strings.Contains(u.frame, "document.xml") {
		u.fail("the document is not opened")
	}
}

func TestDatesAndFoldersNarrowTheDocuments(t *testing.T) {
	t.Parallel()
	u := open(t, demo).answer("/", "harbour w/5 warehouse").press("F tab tab finance enter").sees("in finance", "2 documents")
	u.sees("no readable folder").press("F tab yesterday enter").sees("not a date").press("esc F tab 2009-03-01 enter").sees("0 documents")
}

func TestOneKeyShowsWhatANewerCopyHasChanged(t *testing.T) {
	t.Parallel()
	u := open(t, demo).press("d c").sees("no copy of document 1").press(": 9 enter").sees("c changes")
	u.press("c").sees("What has changed in document 9", "gained", "may only seem lost")
}
