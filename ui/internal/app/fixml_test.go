package app

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

func TestASearchCoversFIXML(t *testing.T) {
	t.Parallel()
	for _, size := range [][2]int{{80, 24}, {120, 40}} {
		u := open(t, demo).resize(size[0], size[1]).answer("/", "harbour warehouse").press("G").isOn("Documents", "FIXML", "document.xml")
		u.press("n").isOnWord("harbour").sees("word 6 of contentid").press("n").isOnWord("warehouse").press("n").sees("word 6 of bconurls")
		u.press("enter").isOn("Fields", "keepers.docx").sees("╭ document ·", "This element is the document")
	}
}

func TestFIXMLIsListedWhereThereIsNoCatalog(t *testing.T) {
	t.Parallel()
	open(t, demo).press("d G").isOn("Documents", "fresh").sees("is left out beside a catalog")
	for _, path := range []string{inDemo(sample.DemoFIXML), filepath.Dir(inDemo(sample.DemoFIXML))} {
		u := open(t, path).press("d").isOn("Documents", "FIXML").sees("text from the FIXML", "allow", "contentid", "FIXML does not say")
		u.answer("/", "sabotage").sees("No document matches.")
	}
}

// contexts returns FIXML of one document, whose contexts all have the same name.
func contexts(texts ...string) string {
	return `<?xml version="1.0" encoding="UTF-8"?><document><catalog name="bcatcontent"><context name="bconf1"><![CDATA[` +
		strings.Join(texts, `]]></context><context name="bconf1"><![CDATA[`) + `]]></context></catalog></document>`
}

func TestHitsInFIXMLAreMarkedInTheirOwnContext(t *testing.T) {
	t.Parallel()
	u := open(t, writeFile(t, "one.xml", []byte(contexts("red green blue", "gray ǂ Café noir")))).press("d").answer("/", `"cafe noir"`)
	if got := u.sees("1 hit").textWhere(u.pane("Document ·"), partlyLit); got != "Cafénoir" {
		u.fail("%q is marked", got)
	}
}

func TestDamagedFIXMLMayHideAMatch(t *testing.T) {
	t.Parallel()
	whole := must(os.ReadFile(inDemo(sample.DemoFIXML)))
	open(t, writeFile(t, "cut.xml", whole[:len(whole)/2])).press("d").answer("/", "sabotage").sees("maybe not all", "error at 0x")
}

func TestAHitFarIntoALongContextIsReached(t *testing.T) {
	t.Parallel()
	u := open(t, writeFile(t, "long.xml", []byte(contexts(strings.Repeat("hay ", 270_000)+"needle hay")))).press("d / needle enter n")
	if got := u.sees("word 270001 of bconf1").textWhere(u.pane("Document, part 2 of 2"), lit); got != "needle" {
		u.fail("the cursor is on %q", got)
	}
}

func TestAccessListsOfOutsideFIXML(t *testing.T) {
	t.Parallel()
	open(t, shared.Case(t, "fast/acl.fixml")).press("d").
		sees(`allow S-1-5-32-545 (BUILTIN\Users)`, "deny S-1-5-21-1-2-3-1105", "lnxabc, 9lnxdef", "allow or deny is unknown")
}
