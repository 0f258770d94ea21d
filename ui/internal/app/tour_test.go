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
	u.sees("What an index is · lesson 1 of 17", "lease of the harbour warehouse", "Nothing yet")
	u.press("right right right").sees("harbour 17:3 27:4").press(">").isOn("Fields", `"harbour" · pid 2 · 2 doc`)
	u.press("w harb").isOn("Terms", `"harbour"`).press("esc >").sees("A catalog and its parts").press("S").sees("24 fresh").press(">")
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
		u.sees(lesson.title+fmt.Sprintf(" · lesson %d of 17", i+4), lesson.file, "Try").sees(lesson.shows...).isOn("Fields", lesson.row)
		if len(u.digitsWhere(lit)) == 0 {
			u.fail("nothing is lit")
		}
		u.press("%s", lesson.try).sees(lesson.then).press(">")
	}
	u.sees("How a query is answered · lesson 13 of 17").isOnWord("harbour")
	u.press("enter").isOn("Fields", "OccsDelta").press("n").sees(`These bits put "warehouse"`).press("esc").isOnWord("warehouse").press(">")
	u.sees("Why a document counts as deleted · lesson 14 of 17").isOnWord("00010006.wsb marks document 17 outdated")
	u.press("enter b").isOn("Fields", "Mask")
	if bits := u.digitsWhere(lit); len(bits) != 1 {
		u.fail("%d bits are lit", len(bits))
	}
	u.press(">")
	u.sees("lesson 15 of 17", "the harbour warehouse does not exist").press("right").isOnWord("harbour").press("enter").
		isOn("Fields", "OccsDelta")
	u.press(">").sees("FAST Search's files", "userstore.bin").answer("A", "auditor5").sees("group café4")
	u.press(">").sees("Windows 10 and 11 pack by the word", "BitCompress", "DATA blob").isOn("Fields", "FirstDoc").sees("− 34 = 17")
	if len(u.digitsWhere(lit)) == 0 {
		u.fail("nothing is lit")
	}
	u.press("d").sees("Documents", "deleted")
	u.press(">").sees("That was the tour", "╭ Files").seesNo("lesson")
}

func TestWanderOffAndComeBack(t *testing.T) {
	u := open(t, demo).press("t >>>>>>")
	place := u.digitsWhere(lit)
	u.press("esc enter").sees(sample.DemoTornFile, "lesson 7 of 17", "t back to the lesson")
	u.press("t").isOn("Fields", "Key").sees("t hide")
	if !slices.Equal(u.digitsWhere(lit), place) {
		u.fail("other bits are lit than before")
	}
	u.press("t").seesNo("lesson 7").press("esc d t").sees("lesson 7 of 17").isOn("Fields", "Key")
	u.press("%s", strings.Repeat("<", 8)).sees("lesson 1 of 17")
}

func TestTourNeedsTheSample(t *testing.T) {
	open(t, inDemo("fast")).seesNo("starts a tour").press("t").sees("start cifoscope with no path")
}
