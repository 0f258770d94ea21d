package theme

import (
	"cmp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/muesli/termenv"
)

// Variable names the environment variable that overrides what is detected:
// "dark", "light" or "none".
const Variable = "CIFOSCOPE_THEME"

// Detect reads a theme from the environment, without waiting for the terminal.
// It reports whether the terminal should be asked for its background too.
func Detect(getenv func(string) string) (t Theme, ask bool) {
	term, choice := getenv("TERM"), getenv(Variable)
	switch colours := getenv("COLORTERM"); {
	case choice == "none", choice == "" && getenv("NO_COLOR") != "", term == "dumb", strings.HasPrefix(term, "vt"):
		t.Profile = termenv.Ascii
	case colours == "truecolor", colours == "24bit", strings.HasSuffix(term, "-direct"), term == "" && runtime.GOOS == "windows":
		t.Profile = termenv.TrueColor
	case strings.Contains(term, "256color"), term == "xterm-kitty", term == "xterm-ghostty", term == "alacritty", term == "foot":
		t.Profile = termenv.ANSI256
	default:
		t.Profile = termenv.ANSI
	}

	hint := getenv("COLORFGBG")
	t.Light = choice == "light" || choice == "" && (strings.HasSuffix(hint, ";15") || strings.HasSuffix(hint, ";7"))

	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG")))
	t.ASCII = strings.HasPrefix(term, "vt") || locale != "" && !strings.Contains(strings.ReplaceAll(locale, "-", ""), "utf8")
	t.EastAsian = slices.Contains([]string{"ja_", "ko_", "zh_"}, locale[:min(len(locale), 3)])
	if wide, err := strconv.ParseBool(getenv("RUNEWIDTH_EASTASIAN")); err == nil {
		t.EastAsian = wide
	}

	tinted := t.Profile == termenv.TrueColor || t.Profile == termenv.ANSI256
	return t, tinted && choice == "" && runtime.GOOS != "windows"
}

// Next returns the theme that follows t in the round dark, light, colourless.
// The profile is the best that the terminal has.
func (t Theme) Next(best termenv.Profile) (Theme, string) {
	switch {
	case t.Profile == termenv.Ascii:
		t.Profile, t.Light = min(best, termenv.ANSI), false
		return t, "for a dark background"
	case !t.Light:
		t.Light = true
		return t, "for a light background"
	}
	t.Profile = termenv.Ascii
	return t, "none"
}
