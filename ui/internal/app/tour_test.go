package app

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
)

// Each lesson is taken on the smallest screen, and its suggestion is tried.
func TestEveryLesson(t *testing.T) {
	const index = sample.DemoIndex
	u := open(t, demo).resize(80, 24).press("t")
	for i, lesson := range []struct {
		title, file, row string
		shows            []string
		try, then        string
	}{
		{"Pages and signatures", index, "End page", []string{"4 bytes at 0xFFC"}, "up", "4 bytes at 0x0"},
		{"Why the bits look reversed", index, "Link", []string{"20 bits at", "disk", "read"}, "b", "╭ Binary"},
		{"BitCompress", index, "DocIDDelta", []string{"vvvv f vv f"}, "x", "ALTERED VIEW"},
		{"Prefix-compressed keys", index, "Key", []string{"6 kept + 7 new"}, "down", "╭ PrefixLength"},
		{"A posting list", index, "document 2", []string{`in "budget"`}, "down", "= document 2"},
		{"Skips", index, "DocIDSkip", []string{"bits"}, "enter", "document 37"},
		{"The directory", sample.Master + ".dir", `"cabinet"`, nil, "enter", index},
		{"Two copies and a checksum", sample.DemoFlippedFile, "CheckSum", []string{"✗ checksum"}, "c", "64 documents → 68 documents"},
		{"A torn page", sample.DemoTornFile, "End page", []string{"page 2 is torn"}, "[", "Lost stretch"},
	} {
		u.sees(lesson.title+fmt.Sprintf(" · lesson %d of 12", i+1), lesson.file, "Try").sees(lesson.shows...).isOn("Fields", lesson.row)
		if len(u.digitsWhere(lit)) == 0 {
			u.fail("nothing is lit")
		}
		u.press("%s", lesson.try).sees(lesson.then).press(">")
	}
	u.sees("How a query is answered · lesson 10 of 12").isOnWord("harbour")
	u.press("enter").isOn("Fields", "OccsDelta").press("esc n").isOnWord("warehouse").press(">")
	u.sees("Why a document counts as deleted · lesson 11 of 12").isOnWord("00010006.wsb marks document 17 outdated")
	u.press("enter").isOn("Fields", "Mask").press(">")
	u.sees("lesson 12 of 12", "the harbour warehouse does not exist").press("right").isOnWord("harbour").press("enter").
		isOn("Fields", "OccsDelta")
	u.press(">").sees("That was the tour", "╭ Files").seesNo("lesson")
}

func TestWanderOffAndComeBack(t *testing.T) {
	u := open(t, demo).press("t >>>")
	place := u.digitsWhere(lit)
	u.press("esc enter").sees(sample.DemoTornFile, "lesson 4 of 12", "t back to the lesson")
	u.press("t").isOn("Fields", "Key").sees("t hide")
	if !slices.Equal(u.digitsWhere(lit), place) {
		u.fail("other bits are lit than before")
	}
	u.press("t").seesNo("lesson 4").press("esc d t").sees("lesson 4 of 12").isOn("Fields", "Key")
	u.press("%s", strings.Repeat("<", 5)).sees("lesson 1 of 12")
}

func TestTourNeedsTheSample(t *testing.T) {
	open(t, inDemo("fast")).seesNo("starts a tour").press("t").sees("start cifoscope with no path")
}
