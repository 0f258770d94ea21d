package safe

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestText(t *testing.T) {
	for in, want := range map[string]string{
		"":                      "",
		`C:\plain "text"`:       `C:\plain "text"`,
		"検索 e\u0301 · \uFFFD":   "検索 e\u0301 · \uFFFD",
		"\x1b[2J":               `\x1b[2J`,
		"a\tb\r\n\x00\x7f":      `a\tb\r\n\x00\x7f`,
		"\u009b31m":             `\u009b31m`,
		"gpj.\u202eexe\u2066":   `gpj.\u202eexe\u2066`,
		"one\u2028two\u2029":    `one\u2028two\u2029`,
		"\x9b\xff cut \xe6\xa4": `\x9b\xff cut \xe6\xa4`,
		"\U000e0041\u200b":      `\U000e0041\u200b`,
	} {
		if got := Text(in); got != want {
			t.Errorf("Text(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestPlainTextIsNotCopied(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { Text(`"budget" · pid 1 · 検索`) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzText(f *testing.F) {
	f.Add("\x1b]0;title\a \u202e \xc2")
	f.Fuzz(func(t *testing.T, s string) {
		got := Text(s)
		if !utf8.ValidString(got) || strings.ContainsFunc(got, Unsafe) || Text(got) != got {
			t.Errorf("Text(%q) = %q", s, got)
		}
	})
}

func TestNoByteHidesAmongPlainOnes(t *testing.T) {
	for b := range 256 {
		for at := range 24 {
			text := []byte("~ a ~~   ~z0~ ~ ~~~~    ")
			text[at] = byte(b)
			want := len(text)
			if b < ' ' || b > '~' {
				want = at
			}
			if got := plainPrefix(string(text)); got != want {
				t.Fatalf("%q: %d plain bytes, want %d", text, got, want)
			}
		}
	}
}
