package app

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"golang.org/x/text/width"

	"cifoscope/internal/sample"
)

func (u *user) paste(text string) *user {
	return u.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true})
}

func TestAPastedWordIsFound(t *testing.T) {
	t.Parallel()
	u := open(t, inDemo(sample.DemoIndex))
	for _, text := range []string{"budget\n", "budget\r\n", "\n\t budget\u00a0\r", "\ufeffbudget"} {
		u.press("g /").paste(text).press("enter").isOn("Fields", `"budget" · pid 1`)
	}
	// Without brackets, a line's end is keys. Its LF must not fold what its CR has found.
	u.press("g / space budget enter").send(tea.KeyMsg{Type: tea.KeyCtrlJ}).isOn("Fields", `▾ "budget"`)
	u.press("m").paste("two\r\nlines\r\n").press("enter m").sees("› two lines").paste(strings.Repeat("x", 2000)).sees("Only 2000 characters")
	open(t, demo).press("/").paste("INDEX.002\n").press("enter").isOn("Files", "INDEX.002")
}

func TestAltGrIsNoEscapeOnWindows(t *testing.T) {
	t.Parallel()
	u := open(t, demo, func(o *Options) { o.Console = true })
	altGr := func(text string) *user {
		for _, r := range text { // the key itself comes first, as a character of zero
			u.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{0}, Alt: true}).send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}, Alt: true})
		}
		return u
	}
	altGr("]").isOn("Files", sample.DemoFlippedFile).press("/ a")
	altGr(`[@\]€`).press("b").sees(`Search words › a[@\]€b`)
}

func TestFramesHaveNoAmbiguousWidthInEastAsia(t *testing.T) {
	t.Parallel()
	for name, typed := range views {
		u := open(t, demo, env("LANG=ja_JP.UTF-8")).resize(80, 24).press("%s", typed)
		for _, r := range u.frame {
			// The sample has Russian words, and letters have no stand-ins.
			if width.LookupRune(r).Kind() == width.EastAsianAmbiguous && !unicode.Is(unicode.Cyrillic, r) {
				u.fail("%s shows %c", name, r)
			}
		}
	}
	open(t, demo, env("RUNEWIDTH_EASTASIAN=1")).seesNo("╭").press("/ 検索").sees("検索")
	open(t, demo, env("LANG=zh_CN.UTF-8", "RUNEWIDTH_EASTASIAN=0")).sees("╭")
}

func TestANoteThatCannotBeSavedIsNotLost(t *testing.T) {
	t.Parallel()
	notes := writeFile(t, "case.json", []byte(`{"format":"cifoscope-case","version":1,"notes":[]}`))
	check(t, os.Chmod(notes, 0o400))
	u := open(t, inDemo(sample.DemoIndex), notesIn(notes)).press("m").sees("The case file cannot be written", "read-only")
	u.press("odd enter").sees("not saved").press("down up m").sees("› odd").press("esc")
	if lines := u.model.Unsaved(); len(lines) != 1 || !strings.HasSuffix(lines[0], "Link: odd") {
		t.Errorf("left to be printed: %q", lines)
	}
	check(t, os.Chmod(notes, 0o600))
	u.press("m").seesNo("cannot be written").press("enter").sees("◆ odd")
	if u.model.Unsaved() != nil {
		t.Errorf("left to be printed: %q", u.model.Unsaved())
	}

	blocked := filepath.Join(t.TempDir(), "case.json")
	check(t, os.Mkdir(blocked+".lock", 0o700))
	open(t, inDemo(sample.DemoIndex), notesIn(blocked)).press("m").sees("The case file cannot be written")
}
