package app

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/ui/internal/keys"
)

// views has the keys that lead from the sample's first screen to each view.
var views = map[string]string{
	"catalog": "", "catalog findings": "f", "verdict": "shift+tab z", "help": "?", "tour": "t >",
	"file": "enter", "binary": "enter tab b", "explanation": "enter shift+tab", "prompt": "enter / budget",
	"findings": "] enter f", "differences": "] ] c", "notes": "enter '", "altered": "enter x", "message": "enter : soon enter",
	"documents": "d", "matches": "/ harbour enter n", "FIXML": "/ harbour enter G n", "text": "D enter", "caveats": "D shift+tab",
}

var firstLink = streamBits(annotate.Span{Len: 20})

var styling = regexp.MustCompile("\x1b\\[[0-9;]*m")

// isPlain asserts that the frame holds nothing but styles and visible text, and
// fills the terminal exactly.
func (u *user) isPlain() *user {
	u.Helper()
	rows := strings.Split(styling.ReplaceAllString(u.frame, ""), "\n")
	for _, row := range rows {
		if i := strings.IndexFunc(row, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp) }); i >= 0 {
			u.Fatalf("the frame holds %q", row[i:])
		}
		if width := ansi.StringWidth(row); width != u.model.width || len(rows) != u.model.height {
			u.Fatalf("%d rows, one of %d columns, in %d×%d: %q", len(rows), width, u.model.width, u.model.height, row)
		}
	}
	return u
}

func TestFastKeys(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex)).press("jjj").isOn("Fields", "DocIDCount")
	u.press("/budget").sees("Search term › budget")
	// Keys that are typed before a screen is there are for that screen.
	open(t, demo).press("up up").stall().press("enter jj").resume().isOn("Fields", "Pid")
}

func TestWheelBurstStaysOutOfThePrompt(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex)).press("/bud")
	// This is what Bubble Tea makes of reports that are split between two reads.
	u.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("["), Alt: true}).press("<65;10;10M")
	u.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("["), Alt: true}).press("<65;1 0;10M [<64;3;3M")
	u.press("get enter").isOn("Fields", `"budget"`)
}

func TestSelectionShowsOnEveryTerminal(t *testing.T) {
	for _, c := range []struct{ env, forbidden string }{
		{"TERM=xterm-256color NO_COLOR=1", `[\[;][349]\d[;m]`},
		{"TERM=vt100", `[\[;][349]\d[;m]|[^\x00-\x7F]`},
		{"TERM=xterm", `[34]8;`},
		{"TERM=linux", `[34]8;`},
		{"TERM=screen CI=true", `[34]8;`},
	} {
		t.Run(c.env, func(t *testing.T) {
			u := open(t, inDemo(sample.DemoIndex), env(strings.Fields(c.env)...)).isPlain()
			if found := regexp.MustCompile(c.forbidden).FindString(u.frame); found != "" {
				t.Errorf("the frame holds %q", found)
			}
			if at := u.find("Link "); !lit(u.cell(at.X, at.Y)) {
				u.fail("the selected row is not lit")
			}
			u.press("b").seesLit(firstLink)
		})
	}
}

func TestLightBackground(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex))
	if !strings.Contains(u.terminal.String(), ansi.RequestBackgroundColor) {
		t.Fatal("the terminal is not asked for its background")
	}
	u.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("]"), Alt: true}).press("11;rgb:ffff/ffff/ffff").send(tea.KeyMsg{Type: tea.KeyCtrlG})
	for y := range u.model.height {
		for x := range u.model.width {
			if s := u.cell(x, y).Style; s.Fg != nil && s.Bg == nil {
				if r, g, b, _ := s.Fg.RGBA(); (r+g+b)/3>>8 > 0xB0 {
					u.fail("the cell at %d,%d is too pale for white", x, y)
				}
			}
		}
	}
	u.isOn("Fields", "Link").press("T").seesLit(firstLink)
}

func TestEveryViewInASCII(t *testing.T) {
	// The screen's own signs have stand-ins. Only letters of the sample are escaped: Russian ones, and ǂ.
	letters := regexp.MustCompile(`\\u04[34][0-9A-F]|\\u01C2`)
	for name, typed := range views {
		u := open(t, demo, env("TERM=xterm", "LC_ALL=C")).press("%s", typed).isPlain()
		if found := regexp.MustCompile(`[^\x00-\x7F]|\\u[0-9A-F]{4}`).FindString(letters.ReplaceAllString(u.frame, "")); found != "" {
			u.fail("%s shows %q", name, found)
		}
		if name == "FIXML" {
			u.sees(`summit \u01C2 enter`)
		}
	}
}

func TestEveryViewAtEverySize(t *testing.T) {
	for name, typed := range views {
		t.Run(name, func(t *testing.T) {
			u := open(t, demo).press("%s", typed)
			header, _, _ := strings.Cut(u.frame, "\n")
			for _, size := range [][2]int{{1, 1}, {20, 5}, {1, 40}, {200, 1}, {9, 3}, {40, 12}, {70, 15}, {80, 24}} {
				u.resize(size[0], size[1]).isPlain().press("down pgdn up").isPlain()
				u.mouse(u.all().Max.Div(2), tea.MouseButtonWheelDown, tea.MouseActionPress).isPlain()
			}
			u.resize(0, 0).press("down").resize(120, 40).isPlain()
			if !strings.HasPrefix(u.frame, header) {
				u.fail("the view has not come back")
			}
		})
	}
}

func TestRandomUse(t *testing.T) {
	t.Chdir(t.TempDir()) // what is typed at the prompt for an export is a relative path
	var all []string
	for _, group := range keys.Table {
		for _, e := range group.Entries {
			if e.Action != keys.Quit {
				all = append(all, e.Action.Label())
			}
		}
	}
	all = append(all, strings.Fields("up down down left right right enter enter enter 7 a")...)
	for seed := range uint64(2) {
		r, u := rand.New(rand.NewPCG(seed, 0)), open(t, demo).resize(80, 24)
		for range 300 {
			at := image.Pt(r.IntN(u.model.width), r.IntN(u.model.height))
			switch r.IntN(30) {
			case 0:
				u.resize(1+r.IntN(130), 1+r.IntN(40))
			case 1, 2, 3:
				u.click(at)
			case 4:
				u.mouse(at, tea.MouseButtonWheelDown, tea.MouseActionPress)
			default:
				u.press("%s", all[r.IntN(len(all))])
			}
			u.isPlain()
		}
	}
}

// indexOf returns a content index with a record for each of some sorted terms.
func indexOf(terms ...string) []byte {
	var w sample.BitWriter
	var previous []byte
	for _, term := range terms {
		key, start := []byte{0}, w.Len()
		for _, r := range term {
			key = append(key, byte(r>>8), byte(r))
		}
		w.Bits(0, 20) // Link
		w.Key(previous, key)
		w.Pid(1)
		w.Count(1)
		w.Bits(0, 12)    // no SBRI, skips or CIX link
		w.Compress(0, 1) // document 1
		w.Bits(0, 7)
		w.Compress(1, 3) // once
		w.Compress(0, 7) // at position 1
		w.Patch(start, uint32(w.Len()-start), 20)
		previous = key
	}
	w.Bits(0, 20)
	w.Key(previous, append([]byte{0x7F}, bytes.Repeat([]byte{0xFF}, 128)...))
	w.Pid(1)
	return w.Pages(1)
}

func TestHostileTerms(t *testing.T) {
	u := open(t,
		writeFile(t, "00010001.ci", indexOf("a\tb", "b\x1b[2J", "c\u009b31m", "d\u2028e", "e\u0301\u0301", "f\u202eg", "\u0301", "検索")))
	u.press("left left").isPlain().sees("検索", "[2J").press("down down right down right").isPlain()
	u.press("d enter").isPlain().sees("検索", `b\x1b[2J`, `f\u202eg`).press("y").isPlain()
	for width := 1; width < 12; width++ {
		u.resize(width, 20).isPlain()
	}
}

func TestHostileFileNames(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such names")
	}
	path := writeFile(t, "a\x1b[2J\u009b\u202e\n.001", []byte("text"))
	u := open(t, filepath.Dir(path)).isPlain().sees(`a\x1b[2J`)
	u.press("enter").isPlain().sees(`a\x1b[2J\u009b\u202e\n.001`).press("c").isPlain().sees("there is no file")
}

func TestFileShrinksWhileOpen(t *testing.T) {
	path := filepath.Join(writeCatalog(t, sample.Options{Size: 600 << 10}), sample.Master+".ci")
	u := open(t, path)
	check(t, os.Truncate(path, 5000))
	u.press("tab G").sees("changed on disk").press("pgup pgup").seesNo("✗").isPlain()
	u.press("r").seesNo("changed on disk").sees("4.9 KiB", "error")
}

func TestCutInMidRecord(t *testing.T) {
	u := open(t, writeFile(t, "00010006.ci", must(os.ReadFile(inDemo(sample.DemoIndex)))[:4097]))
	u.sees("error").press("/ budget enter").isOn("Fields", `"budget" · pid 1 · 4 documents`)
}

func TestTermWithVeryManyDocuments(t *testing.T) {
	path := filepath.Join(writeCatalog(t, sample.Options{Size: 2 << 20, Documents: 200_000}), sample.Master+".ci")
	f := must(decode.Open(t.Context(), path, decode.Options{}))
	defer func() { check(t, f.Close()) }()
	var last decode.Posting
	for term, err := range f.Terms(t.Context(), decode.TermFilter{}) {
		check(t, err)
		if term.DocCount < 30_000 {
			t.Fatalf("the first record has only %d documents", term.DocCount)
		}
		for last = range term.Postings {
		}
		break
	}
	u := open(t, path).press(": %d:%d enter left", last.Span.Start/sample.PageBits, last.Span.Start%sample.PageBits)
	u.isOn("Fields", fmt.Sprint("document ", last.Doc))
}

func TestEscapeStopsWork(t *testing.T) {
	u := open(t, inDemo(sample.DemoIndex)).stall().press("/ budget enter").wait().sees("searching", "esc stops it")
	u.press("esc").sees("Stopped searching.").resume().isOn("Fields", "Link")

	open(t, demo).stall().press("d").wait().sees("listing documents").press("esc").resume().sees("stopped after").press("esc").sees("╭ Files")
}

// checking returns a user whose file is shown while its check has not ended.
func checking(t *testing.T) *user {
	u := open(t, inDemo(sample.DemoIndex)).stall().press("r")
	for !strings.Contains(u.frame, "checking") {
		u.step()
	}
	return u.wait().seesNo("no error found")
}

func TestKeysDuringTheCheck(t *testing.T) {
	u := checking(t).press("esc esc").sees("check stopped").resume().seesNo("no error found")
	u.press("r").sees("no error found")
	for _, key := range []string{"q", "ctrl+c"} {
		if !checking(t).press("%s", key).quit {
			t.Errorf("%s does not end the program", key)
		}
	}
}

func TestAllOnesField(t *testing.T) {
	data := must(os.ReadFile(inDemo(sample.AVDL + ".001")))
	copy(data[0x18:], bytes.Repeat([]byte{0xFF}, 8))
	u := open(t, writeFile(t, sample.AVDL+".001", data)).press(": 0x18 enter").isOn("Fields", "cOcc").seesLit(byteBits(0x18, 8))
	u.sees("18446744073709551615", "0xFFFFFFFFFFFFFFFF")
}

func TestZeroWidthField(t *testing.T) {
	u := open(t, inDemo(sample.Master+".wid")).press("/ tab fresh space documents enter").isOn("Fields", "Fresh documents").
		sees("takes no bits")
	u.press("y m enter").isPlain()
	if got := u.digitsWhere(lit); got != nil {
		u.fail("the bits %v are lit", got)
	}
}

func TestNothingToShow(t *testing.T) {
	everyKey := "j k l h G g pgdn tab j l b v l y x u z z tab tab enter space ] [ f esc ' esc n i c d r : 0 enter / a enter"
	for _, size := range []int{0, 1, 4095, 4097} {
		want := "00"
		if size == 0 {
			want = "The file is empty."
		}
		u := open(t, writeFile(t, "00010001.ci", make([]byte, size))).sees(want)
		u.press("%s", everyKey).isPlain().sees("00010001.ci")
	}
	open(t, t.TempDir()).sees("This folder is empty.").press("%s", everyKey).isPlain().sees("There is no file to check")

	u := open(t, filepath.Join(t.TempDir(), "absent"))
	if err := u.model.Close(); !u.quit || !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("ended: %v, with %v", u.quit, err)
	}
}
