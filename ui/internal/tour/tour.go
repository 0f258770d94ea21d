// Package tour teaches the formats on the built-in sample. Each lesson opens the
// real screens at a place that it finds by decoding, and leaves every key to them.
package tour

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/screen/documents"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
)

const longestLine = 120 // columns of a lesson's text

// A Tour remembers the reader's lesson.
type Tour struct {
	sh       *shell.Shell
	lesson   int
	begun    bool
	shown    bool
	wandered bool // the screens may have left the lesson's place
}

// New returns a tour of the sample that the shell shows.
func New(sh *shell.Shell) *Tour { return &Tour{sh: sh} }

// Key acts on a key, and reports whether it is the tour's.
func (t *Tour) Key(a keys.Action) bool {
	switch {
	case a == keys.Tour && t.shown && !t.wandered:
		t.shown = false
		t.sh.Say(keys.Tour.Label() + " brings the tour back, at this lesson.")
	case a == keys.Tour, !t.shown && (a == keys.NextLesson || a == keys.PrevLesson):
		t.open(t.lesson)
	case a == keys.NextLesson && t.lesson == len(lessons)-1:
		t.sh.Unwind(1)
		t.lesson, t.shown = 0, false
		t.sh.Say("That was the tour. cifoscope PATH opens a catalog or a file of your own.")
	case a == keys.NextLesson:
		t.open(t.lesson + 1)
	case a == keys.PrevLesson:
		t.open(max(t.lesson-1, 0))
	default:
		t.Wander()
		return false
	}
	return true
}

// Wander tells the tour that the reader has acted on the screens.
func (t *Tour) Wander() { t.wandered = true }

func (t *Tour) open(i int) {
	l := lessons[i]
	before := func() {
		t.sh.Unwind(1)
		t.lesson, t.begun, t.shown, t.wandered = i, true, true, false
	}
	switch {
	case l.open != nil:
		l.open(t.sh, before)
	case l.file != "":
		file.Open(t.sh, file.Request{Path: filepath.Join(t.sh.Path, filepath.FromSlash(l.file)), Lookup: l.find, Before: before})
	default:
		before()
		l.documents.Path = t.sh.Path
		documents.Open(t.sh, l.documents)
	}
}

// Draw draws the lesson, or the offer of the tour, at the top of an area and
// returns the rest.
func (t *Tour) Draw(a canvas.Area) (rest canvas.Area) {
	if t.shown {
		return t.drawLesson(a)
	}
	if t.begun || len(t.sh.Screens()) > 1 || a.Height() < 8 {
		return a
	}
	offer, rest := a.CutTop(1)
	offer.PutLine(1, 0, canvas.Styled("New here? ", theme.Noted.Bold()).
		Add(keys.Tour.Label(), theme.Accent.Bold()).
		Add(fmt.Sprintf(" starts a tour from nothing, in %d short lessons.", len(lessons)), theme.Text.Plain()))
	return rest
}

func (t *Tour) drawLesson(a canvas.Area) (rest canvas.Area) {
	l := lessons[t.lesson]
	column := a.Inset(2).Part(0, 0, longestLine, a.Height())
	lines := slices.Concat(column.Wrap(l.text, theme.Text.Plain()),
		column.Hang(canvas.Styled("Try  ", theme.Noted.Bold()), l.try, theme.Text.Plain()))
	box, rest := a.CutTop(min(len(lines)+2, a.Height()/2))

	next, toggle := " next  ", " hide"
	if t.lesson == len(lessons)-1 {
		next = " finish  "
	}
	if t.wandered {
		toggle = " back to the lesson"
	}
	key, word := theme.Accent.Bold(), theme.Muted.Plain()
	foot := canvas.Styled(strings.Repeat("●", t.lesson+1), theme.Noted.Plain()).
		Add(strings.Repeat("○", len(lessons)-t.lesson-1)+"  ", theme.Faint.Plain()).
		Add(keys.PrevLesson.Label(), key).Add(" previous  ", word).Add(keys.NextLesson.Label(), key).Add(next, word).Add(keys.Tour.Label(), key).
		Add(toggle, word)
	frame := canvas.Frame{Title: l.title, Detail: fmt.Sprintf("lesson %d of %d", t.lesson+1, len(lessons)), Foot: foot, Ink: theme.Noted}
	box.Frame(frame).Inset(1).PutLines(lines)
	return rest
}
