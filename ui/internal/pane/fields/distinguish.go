package fields

import (
	"slices"
	"strings"
	"unicode/utf8"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/tree"
)

const (
	nearSiblings = 100 // on either side, that a row is told apart from
	telling      = 8   // bytes that are kept on either side of a difference
)

// distinguish leaves out stretches of a record's title that it shares with its
// siblings, where the edge of the pane would hide how they differ.
func distinguish(a canvas.Area, columns int, it *tree.Item, title string) string {
	if it.Parent == nil || a.Measure(title) <= columns {
		return title
	}
	var forks []int // where it departs from the title of a sibling
	for _, sibling := range it.Parent.Kids[max(it.Index-nearSiblings, 0):min(it.Index+nearSiblings, len(it.Parent.Kids))] {
		if sibling.Field == it.Field {
			if other, _, _ := strings.Cut(sibling.Text, " · "); other != title {
				forks = append(forks, sharedPrefix(title, other))
			}
		}
	}
	slices.Sort(forks)
	return elide(title, slices.Compact(forks), func(s string) bool { return a.Measure(s) < columns })
}

// elide shortens the stretches between some rising places of a text, ever more,
// until it fits up to a little past the last place.
func elide(text string, forks []int, fits func(string) bool) string {
	if len(forks) == 0 {
		return text
	}
	end := runeStart(text, forks[len(forks)-1]+telling)
	short := text[:end]
	for keep := 8 * telling; keep >= 2 && !fits(short); keep -= max(keep/4, 1) {
		short = ""
		from := 0
		for _, fork := range forks {
			if to, again := runeStart(text, from+keep), runeStart(text, fork-min(keep/2, telling)); again > to+1 {
				short += text[from:to] + "…" + text[again:fork]
			} else {
				short += text[from:fork]
			}
			from = fork
		}
		short += text[from:end]
	}
	return short + text[end:]
}

func sharedPrefix(a, b string) (n int) {
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return runeStart(a, n)
}

// runeStart returns the start of the character at an index, within the text.
func runeStart(s string, i int) int {
	for i = min(max(i, 0), len(s)); i > 0 && i < len(s) && !utf8.RuneStart(s[i]); {
		i--
	}
	return i
}
