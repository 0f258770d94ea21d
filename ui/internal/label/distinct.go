package label

import (
	"slices"
	"strings"
	"unicode/utf8"
)

const telling = 8 // bytes that are kept on either side of a difference

// Shortened leaves out the middle of a name that does not fit. It keeps more of the
// end, where paths and ids differ.
func Shortened(text string, fits func(string) bool) string {
	const longest = 400 // bytes, more than a row shows
	short := text
	for keep := min(len(text), longest); keep > 3 && !fits(short); keep-- {
		short = text[:runeStart(text, keep/3)] + "…" + text[runeStart(text, len(text)-keep+keep/3):]
	}
	return short
}

// Distinct shortens a name that does not fit, and keeps the places where it departs
// from others. What follows the last of those may still be too long.
func Distinct(text string, others []string, fits func(string) bool) string {
	if fits(text) {
		return text
	}
	var forks []int
	for _, other := range others {
		if other != text {
			forks = append(forks, sharedPrefix(text, other))
		}
	}
	short := Shortened(text, fits)
	head, tail, _ := strings.Cut(short, "…")
	if !slices.ContainsFunc(forks, func(fork int) bool { return fork >= len(head) && fork < len(text)-len(tail) }) {
		return short
	}
	slices.Sort(forks)
	return elide(text, slices.Compact(forks), fits)
}

// elide shortens the stretches between some rising places of a text, ever more,
// until it fits up to a little past the last place.
func elide(text string, forks []int, fits func(string) bool) string {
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
