package app

import (
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"cifoscope/annotate"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
	"cifoscope/ui/internal/label"
)

func TestFileOpensOnItsFirstRecord(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex)).sees("content index · 0x53 from INDEX.001", "✓ no error found", "BOF · pid 1", "MS-CIFO 2.3.1")
	u.isOn("Fields", "Link").seesLit(streamBits(annotate.Span{Len: 20}))
}

func TestMicrosoftsFileOpensLit(t *testing.T) {
	u := open(t, shared.Path(t, "microsoft/whole/00010006.bsi")).resize(80, 24).sees("scope index", "✓ no error found")
	u.isOn("Fields", "Link").seesLit(streamBits(annotate.Span{Len: 20}))
}

func TestFieldsAndBitsSelectEachOther(t *testing.T) {
	number := func(n *annotate.Node) bool { return n.Encoding != nil && label.InStream(n.Span) && n.Span.Len > 0 }
	crosses := func(n *annotate.Node, unit int64) bool { return n.Span.Start/unit != (n.Span.End()-1)/unit }
	for name, is := range map[string]func(*annotate.Node) bool{
		"three bits":     func(n *annotate.Node) bool { return n.Span.Len == 3 },
		"across a DWORD": func(n *annotate.Node) bool { return crosses(n, 32) },
		"across a page":  func(n *annotate.Node) bool { return crosses(n, sample.PageBits) },
	} {
		t.Run(name, func(t *testing.T) {
			path := inDemo(sample.DemoIndex)
			n := firstNode(t, path, func(n *annotate.Node) bool { return number(n) && is(n) })
			bits, before := streamBits(n.Span), n.Span.Start-1

			// From the tree, coming from the field before.
			u := open(t, path).resize(160, 50).press(": %d:%d enter down", before/sample.PageBits, before%sample.PageBits)
			for !strings.Contains(u.row("Fields"), n.Field.Name) && strings.HasPrefix(u.row("Fields"), "▸") {
				u.press("right right")
			}
			u.isOn("Fields", n.Field.Name, flat(n.Summary())).seesLit(bits).press("b").seesLit(bits)
			u.seesIn(u.pane(n.Field.Name+" · "+n.Field.Section), fmt.Sprintf("0x%X", n.Value))

			// From each of its bits, coming from elsewhere.
			for _, bit := range bits {
				cells, _ := u.digits()
				u.click(cells[streamBits(annotate.Span{Start: n.Span.End(), Len: 1})[0]])
				if slices.Contains(u.digitsWhere(lit), bit) {
					u.fail("bit %d is lit with the next field", bit)
				}
				cells, _ = u.digits()
				u.click(cells[bit]).isOn("Fields", n.Field.Name, flat(n.Summary())).seesLit(bits)
			}
		})
	}
}

func TestHexCursorSelectsFields(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex)).press("tab g").isOn("Fields", "Start page signature").seesLit(byteBits(0, 4))
	// Byte 4 is the last of the first DWORD: its bits are read after the Link's 20 and the prefix's 4.
	u.press("llll").isOn("Fields", "SuffixLength").seesLit(streamBits(annotate.Span{Start: 24, Len: 4}))
	u.press("b llll").isOn("Fields", "SuffixValue").seesLit(streamBits(annotate.Span{Start: 28, Len: 8}))
	u.press("G").isOn("Fields", "End page signature")
}

func TestBitsPaneShowsBothOrders(t *testing.T) {
	path := inDemo(sample.DemoIndex)
	u, b := open(t, path).resize(140, 40), must(os.ReadFile(path))[4:8]
	u.seesIn(u.pane("Bits"),
		fmt.Sprintf("on disk %08b %08b %08b %08b", b[0], b[1], b[2], b[3]),
		fmt.Sprintf("as read %08b %08b %08b %08b", b[3], b[2], b[1], b[0]))
	want := fmt.Sprintf("%04b%08b%08b\n%08b%08b%04b", b[1]>>4, b[2], b[3], b[3], b[2], b[1]>>4)
	if got := u.textWhere(u.pane("Bits"), lit); got != want {
		u.fail("lit bits %q, want %q", got, want)
	}
}

func TestDamageIsMarkedEverywhere(t *testing.T) {
	const signature = (sample.DemoTornPage+1)*sample.PageSize - 4
	u := open(t, inDemo(sample.DemoTornFile)).sees("✗ 1 error")
	strip := image.Rect(0, 38, 120, 39)
	if x := slices.Index([]rune(u.text(strip)), '✗'); x < 70 || x > 85 {
		u.fail("the map marks column %d, not three quarters of the way", x)
	}
	u.press("] ]").isOn("Fields", "End page signature", "✗").seesLit(byteBits(signature, 4)).sees("stored 5 (0x5)", "expected 6 (0x6)")
	marked := u.textWhere(u.pane("Fields"), damaged)
	for _, ancestor := range []string{"File", "Page signatures", "page 2"} {
		if !strings.Contains(marked, ancestor) || strings.Contains(marked, "page 1") {
			u.fail("%s is not marked, or not alone: %q", ancestor, marked)
		}
	}
	u.press(": %d enter", signature+4)
	if got := u.digitsWhere(damaged); len(got) != 8 || got[0] != signature*8 {
		u.fail("the digits at %v are marked as damaged", got)
	}
}

func TestFindingsListLeadsToTheField(t *testing.T) {
	u := open(t, inDemo(sample.DemoFlippedFile)).press("f").isOn("Findings", "0x0054", "checksum")
	u.press("enter").seesNo("╭ Findings").isOn("Fields", "CheckSum", "✗").seesLit(byteBits(0x54, 4))
	open(t, inDemo(sample.DemoIndex)).press("]").sees("The check has found nothing.")
}

func TestFollowAndComeBack(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex)).press("/ budget enter down").isOn("Fields", "Link")
	link := u.digitsWhere(lit)
	u.press("enter").isOn("Fields", `"budget" · pid 2`).press("backspace").isOn("Fields", "Link")
	if !slices.Equal(u.digitsWhere(lit), link) {
		u.fail("other bits are lit than before")
	}

	u = open(t, inDemo(sample.Master+".dir")).press("/ elderly enter").isOn("Fields", `"elderly"`)
	u.press("enter").sees(sample.DemoIndex).isOn("Fields", `"elderly" · pid 1`)
	u.press("backspace").sees("index directory").isOn("Fields", `"elderly"`)
}

func TestGoTo(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex))
	for _, address := range []string{"4096", "0x1000", "4,099"} {
		u.press("g : %s enter", address).isOn("Fields", "Start page signature").seesLit(byteBits(4096, 4))
	}
	u.press(": -1 enter").seesLit(byteBits(8*4096-4, 4))
	u.press(": 0:21 enter").isOn("Fields", "PrefixLength").seesLit(streamBits(annotate.Span{Start: 20, Len: 4}))
	u.press(": #1 enter").isOn("Fields", "BOF · pid 2")
	for address, answer := range map[string]string{
		"32768":                "outside the file",
		"18446744073709551615": "outside the file",
		"0:32704":              "a page has the bits",
		"soon":                 "is no address",
		"#99999":               "there is no record",
	} {
		u.press(": %s enter", address).sees(answer).isOn("Fields", "BOF · pid 2")
	}
}

func TestSearch(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex)).press("/ BÜDG enter").isOn("Fields", `"budget" · pid 1`)
	u.press("n").isOn("Fields", `"budget" · pid 2`).press("N").isOn("Fields", `"budget" · pid 1`)
	u.press("/ zzzz enter").sees(`no match for the term "zzzz"`).isOn("Fields", `"budget" · pid 1`)
	u.press("/ tab occcount enter").isOn("Fields", "OccCount")
	u.press("/ tab 37 enter").isOn("Fields", "position 37")
	u.press("g / tab tab 06000000 enter").seesLit(byteBits(0, 4)).press("n").seesLit(byteBits(4092, 4))
	u.press("/ 0g enter").sees("is not bytes in hex")
	u.press("/ jjj esc").seesNo("Search").seesLit(byteBits(4092, 4))

	open(t, writeFile(t, "unknown", []byte("\x01\x02\x03\x04N\x00e\x00e\x00d\x00"))).press("/ need enter").seesLit(byteBits(4, 8))
}

func TestNotesFindTheirFileAgain(t *testing.T) {
	path, notes := inDemo(sample.DemoIndex), notesIn(filepath.Join(t.TempDir(), "case.json"))
	u := open(t, path, notes).press("m odd space size enter").isOn("Fields", "Link", "◆").sees("◆ odd size")
	u.press(": 4096 enter v ll m enter")

	u = open(t, writeFile(t, "moved.ci", must(os.ReadFile(path))), notes)
	u.press("'").isOn("Notes", "Link odd size").press("down").isOn("Notes", "3 bytes bookmark").seesLit(byteBits(4096, 3))
	u.press("m seen enter").isOn("Notes", "3 bytes seen").press("X").seesNo("3 bytes seen").isOn("Notes", "odd size")
}

func TestUnreadableCaseFileIsLeftAlone(t *testing.T) {
	notes := writeFile(t, "case.json", []byte("{ not notes"))
	open(t, inDemo(sample.DemoIndex), notesIn(notes)).press("m").sees("case.json").seesNo("Note on")
	if got := string(must(os.ReadFile(notes))); got != "{ not notes" {
		t.Errorf("the case file holds %q", got)
	}
}

func TestFlipAndUndo(t *testing.T) {
	path := inDemo(sample.DemoIndex)
	before := must(os.ReadFile(path))
	u := open(t, path).press(": 4092 enter x").sees("ALTERED VIEW", "1 bit flipped", "✗ 1 error").isOn("Fields", "0x00000086", "✗")
	if got := u.digitsWhere(alarming); !slices.Equal(got, []int64{4092 * 8}) {
		u.fail("the bits %v are shown as flipped", got)
	}
	u.press("m").sees("notes are about the real file")
	u.press("u").seesNo("ALTERED VIEW").sees("✓ no error found").isOn("Fields", "0x00000006").press("u").sees("No bit is flipped.")
	if !slices.Equal(before, must(os.ReadFile(path))) {
		t.Error("the file has changed")
	}
}

func TestCompareCopies(t *testing.T) {
	u := open(t, inDemo(sample.DemoFlippedFile)).press("c").isOn("Differences", "cDocIDs 64 documents → 68 documents")
	u.seesLit(byteBits(sample.DemoFlippedByte, 4)).press("enter").sees("✓ no error found").isOn("Fields", "cDocIDs 68 documents")
	open(t, inDemo("INDEX.001")).press("c").sees("The two copies are the same")
	open(t, inDemo(sample.DemoIndex)).press("c").sees("only a .001 or a .002")
}

func TestMouse(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex))
	u.click(u.find("DocIDCount")).isOn("Fields", "DocIDCount")
	u.click(u.find("▸ Key")).sees("PrefixLength").click(u.find("▾ Key")).seesNo("PrefixLength")

	u.mouse(u.pane("Fields").Min, tea.MouseButtonWheelDown, tea.MouseActionPress).seesNo("▾ File")
	u.mouse(u.pane("Hex").Min, tea.MouseButtonWheelDown, tea.MouseActionPress)
	cells, _ := u.digits()
	if _, shown := cells[0]; shown {
		u.fail("the hex pane has not scrolled")
	}
	u.mouse(cells[0x80*8], tea.MouseButtonLeft, tea.MouseActionPress).mouse(cells[0x82*8], tea.MouseButtonLeft, tea.MouseActionMotion).
		seesLit(byteBits(0x80, 3))
	u.click(image.Pt(57, 38)).sees("page 4 of 8")
}

func TestCopy(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex)).press(": 0 enter tab y")
	if want := ansi.SetSystemClipboard("06 00 00 00"); !strings.HasSuffix(u.terminal.String(), want) {
		t.Errorf("the terminal got %q, want %q", u.terminal.String(), want)
	}
}

func TestGzippedFileSaysSo(t *testing.T) {
	u := open(t, inDemo(sample.DemoCollection)).press(": 0 enter")
	u.seesIn(u.pane("Hex · inflated"), "3c 3f 78 6d")
}

func TestTheHeaderShowsValues(t *testing.T) {
	t.Parallel()
	header := image.Rect(0, 0, 80, 1)
	open(t, inDemo(sample.DemoFIXML)).resize(80, 24).seesIn(header, "FIXML · UTF-8")
	open(t, inDemo(sample.Shadow+".wid")).resize(80, 24).seesIn(header, "document set · scheme: list")
	open(t, inDemo(sample.Master+".wsb")).resize(80, 24).seesIn(header, "document bitmap · ids: in 1 page")
	open(t, inDemo(sample.AVDL+".002")).resize(120, 40).sees("· copy: ")
	long := writeFile(t, strings.Repeat("export-", 20)+"0042.xml", must(os.ReadFile(inDemo(sample.DemoFIXML))))
	open(t, long).resize(80, 24).seesIn(header, "0042.xml FIXML")
}
