package app

import (
	"os"
	"strings"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

func demoText(doc uint32) string {
	for _, text := range sample.DemoCorpus() {
		if text.Component == sample.Master && text.Doc == doc && text.Pid == sample.PidBody {
			return text.Text
		}
	}
	return ""
}

func (u *user) isOnWord(word string) *user {
	u.Helper()
	if got := u.textWhere(u.pane("Document "), lit); got != word {
		u.fail("the word %q is lit, want %q", got, word)
	}
	return u
}

func TestDocumentsHaveStates(t *testing.T) {
	u := open(t, demo).press("d").isOn("Documents", "1 fresh").sees("normalized tokens, not the original")
	u.seesIn(u.pane("Document 1"), demoText(1))
	u.press(": %d enter", sample.DemoReplaced).isOn("Documents", "replaced").seesIn(u.pane("Document 9"), demoText(sample.DemoReplaced))
	u.press(": %d enter", sample.DemoReplaced).isOn("Documents", "9 fresh").sees("component " + sample.Shadow)
	u.press(": x enter").sees("is no document id")
}

func TestDeletedDocumentsAlone(t *testing.T) {
	u := open(t, demo).press("D").isOn("Deleted documents", "17 deleted").seesNo("fresh").seesNo("replaced")
	u.seesIn(u.pane("Document 17"), demoText(sample.DemoDeleted))
	u.press("D").isOn("Documents", "1 fresh").press("esc").sees("╭ Files")
}

func TestAWordLeadsToItsBits(t *testing.T) {
	var want decode.Word
	for d, err := range decode.Documents(t.Context(), demo, decode.Options{}, decode.DocumentFilter{Doc: sample.DemoDeleted}) {
		check(t, err)
		if d.Pid == sample.PidBody {
			want = d.Words[2]
		}
	}
	u := open(t, demo).press("D enter right right").isOnWord("warehouse")
	u.press("enter").isOn("Fields", "OccsDelta", "position 3").sees(`"warehouse"`, "document 17").seesLit(streamBits(want.Span))
	u.press("esc").isOnWord("warehouse")
	u.click(u.find("letterbox")).isOnWord("letterbox").click(u.find("letterbox")).isOn("Fields", "OccsDelta")
}

func TestAStateLeadsToItsBits(t *testing.T) {
	u := open(t, demo).press("D p").isOnWord("00010006.wsb marks document 17 outdated").sees("1 bit at 0x2 in 00010006.wsb")
	u.press("enter").isOn("Fields", "Mask").sees("marks document 17 outdated").press("esc down").isOnWord("the")
	u.press("d : %d enter p p", sample.DemoReplaced).isOnWord("0001000B.wid marks document 9 fresh")
	u.press("up").isOnWord("00010006.wsb marks document 9 outdated").press("down enter").isOn("Fields", "DocID", "9 · fresh")
}

func TestMovingThroughWords(t *testing.T) {
	u := open(t, demo).press("D enter left up").isOnWord("the").press("down up").isOnWord("the")
	u.press("G left").isOnWord("warehouse")
}

func TestDocumentsSayWhatMayBeMissing(t *testing.T) {
	u := open(t, inDemo(sample.DemoTornFile)).press("d")
	u.sees("words may be missing or in doubt", "[…", `words from "rumours"`)
	for range 24 { // some file name has lost its only word
		if strings.Contains(flat(u.text(u.pane("Document "))), "pid 56 · words may be missing or in doubt […1]") {
			return
		}
		u.press("down")
	}
	u.fail("no text is shown as wholly lost")
}

func TestMergeTargetOnlyOnRequest(t *testing.T) {
	u := open(t, writeCatalog(t, sample.Options{Size: 20 << 10, Merge: sample.ShadowMerge})).press("d").sees("is left out unless asked for")
	without := u.press("G").text(u.pane("Documents"))
	if with := u.press("M G").sees("with merge targets", "words may be missing").seesNo("is left out").
		text(u.pane("Documents")); with == without {
		u.fail("no unfinished document is listed")
	}
}

func TestNoDocumentsHere(t *testing.T) {
	open(t, writeFile(t, "users.bin", must(os.ReadFile(inDemo("fast/userstore.bin"))))).press("d").sees("no content index", "╭ Fields")
}
