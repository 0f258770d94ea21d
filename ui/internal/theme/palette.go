package theme

import (
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// An Ink is a colour of text.
type Ink uint8

// The inks.
const (
	Text   Ink = iota // the terminal's own
	Muted             // what matters less
	Faint             // frames, and what is not there
	Accent            // the focus, titles and keys
	Value             // what a field holds
	Good
	Info
	Warn
	Bad
	Noted // notes and bookmarks
	Flag  // bits that steer a code
	hue0
	hue1
	hue2
	hue3
	onBright // text on a bright fill
	onDeep   // text on a deep fill
)

// A Fill is a highlight behind text.
type Fill uint8

// The fills.
const (
	None    Fill = iota
	Lit          // wholly selected
	LitFlag      // selected, and a bit that steers a code
	Partly       // a hex digit of which only some bits are selected
	Parent       // the group around the selection
	Row          // the cursor's row in the pane that has the focus
	IdleRow      // the cursor's row in another pane
	Cursor       // the bit or character under the cursor
	Badge        // the name of what is shown
	Alarm        // what must not be missed
)

type adaptive = lipgloss.AdaptiveColor

var inks = [...]struct {
	colour adaptive
	basic  string // among the 16 colours
}{
	Text:     {},
	Muted:    {adaptive{Dark: "#9399B2", Light: "#62667E"}, ""},
	Faint:    {adaptive{Dark: "#5B6078", Light: "#A3A7B8"}, ""},
	Accent:   {adaptive{Dark: "#B69CFF", Light: "#6B3FD9"}, "5"},
	Value:    {adaptive{Dark: "#7DDFD0", Light: "#0B7A75"}, "6"},
	Good:     {adaptive{Dark: "#8FDF8F", Light: "#1F7F35"}, "2"},
	Info:     {adaptive{Dark: "#82B4FF", Light: "#1D5FD0"}, "4"},
	Warn:     {adaptive{Dark: "#F5CB6B", Light: "#9A6400"}, "3"},
	Bad:      {adaptive{Dark: "#FF6B81", Light: "#CF1F3F"}, "1"},
	Noted:    {adaptive{Dark: "#FF9AD5", Light: "#BB2A86"}, "5"},
	Flag:     {adaptive{Dark: "#FFB070", Light: "#B85400"}, "3"},
	hue0:     {adaptive{Dark: "#8FB8F5", Light: "#2A5DB5"}, "6"},
	hue1:     {adaptive{Dark: "#DCCB9A", Light: "#85650F"}, ""},
	hue2:     {adaptive{Dark: "#8FD3B6", Light: "#1B7A58"}, "2"},
	hue3:     {adaptive{Dark: "#D0AEEA", Light: "#8444AD"}, ""},
	onBright: {adaptive{Dark: "#16161E", Light: "#FFFFFF"}, ""},
	onDeep:   {adaptive{Dark: "#FFFFFF", Light: "#1E1240"}, ""},
}

// among256 picks from the 256 colours where the nearest one would lose the hue.
var among256 = map[string]string{
	"#B69CFF": "141", "#634BB0": "61", "#43386E": "54", "#2E2C40": "236", "#9399B2": "103", "#5B6078": "60", "#DCCB9A": "187",
	"#6B3FD9": "56", "#C3AEF7": "147", "#DDD2FB": "189", "#ECE9F6": "255", "#62667E": "60", "#A3A7B8": "248",
}

const (
	bold      = termenv.BoldSeq
	underline = termenv.UnderlineSeq
	reverse   = termenv.ReverseSeq
)

var fills = [...]struct {
	colour  adaptive
	ink     Ink    // replaces the text's, unless it is Text
	always  string // attributes beside the colour
	instead string // attributes where there are no tints
	basic   string // with those, among the 16 colours
}{
	None:    {},
	Lit:     {adaptive{Dark: "#B69CFF", Light: "#6B3FD9"}, onBright, bold, reverse, "5"},
	LitFlag: {adaptive{Dark: "#FFB070", Light: "#B85400"}, onBright, bold, reverse + " " + underline, "3"},
	Partly:  {adaptive{Dark: "#634BB0", Light: "#C3AEF7"}, onDeep, underline, bold + " " + underline, "5"},
	Parent:  {adaptive{Dark: "#2E2C40", Light: "#ECE9F6"}, Text, "", bold, ""},
	Row:     {adaptive{Dark: "#43386E", Light: "#DDD2FB"}, Text, bold, reverse, ""},
	IdleRow: {adaptive{Dark: "#2E2C40", Light: "#ECE9F6"}, Text, "", bold, ""},
	Cursor:  {adaptive{Dark: "#FFFFFF", Light: "#1E1240"}, onBright, bold + " " + underline, reverse + " " + bold + " " + underline, ""},
	Badge:   {adaptive{Dark: "#B69CFF", Light: "#6B3FD9"}, onBright, bold, reverse + " " + bold, "5"},
	Alarm:   {adaptive{Dark: "#FF6B81", Light: "#CF1F3F"}, onBright, bold, reverse + " " + bold, "1"},
}
