package keys

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func contentKey(token []byte) *Key { return new(New(append([]byte{0}, token...), 1)) }

func TestAccented(t *testing.T) {
	for text, want := range map[string]string{
		"Résumé": "résumé", "año": "año", "resume": "", "Ёлка": "ёлка", "İzmir": "İzmir", "größer": "grösser", "straße": "",
		"fußgänger": "fussgänger", "œuvré": "[oeuvré|oeuvŕe?]", "thé": "thé", "dž": "dž", "é𝒳é": "é𝒳é",
		"passée": "[passeé|passée?]", "đi": "[đ|ƌ?]i", "ǣ": "[āē|ǣ?]",
		"sssssssssséeeeee": "sssssssssseeeeee[accents?]",
	} {
		token := Normalize(text, true)
		if text == "é𝒳é" { // the table removes surrogates
			token = append(AsTyped("e𝒳e"), 0, 0, 0x0E, 2, 2, 0x0E)
		}
		if got := contentKey(token).Accented(); got != want {
			t.Errorf("%s is restored as %q, want %q", text, got, want)
		}
	}
	for _, weights := range [][]byte{{0xFE}, {2, 2, 2, 0x0E}, {2, 0x21}} {
		if got := contentKey(append(AsTyped("ab\x00"), weights...)).Accented(); got != "ab[accents?]" {
			t.Errorf("the weights % x, which fit no letter, give %q", weights, got)
		}
	}
}

func FuzzAccented(f *testing.F) {
	f.Add(Normalize("fußgänger", true))
	f.Fuzz(func(t *testing.T, token []byte) {
		if got := contentKey(token).Accented(); len(got) > longestReading || !utf8.ValidString(got) || strings.Contains(got, "\x00") {
			t.Errorf("got %q", got)
		}
	})
}
