package lexicon

import (
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/shared"
)

func input(data []byte) *format.Input {
	return decodetest.Files{"file0001.chk": data}.Input("file0001.chk")
}

func encode(t testing.TB, e encoding, text string) []byte {
	t.Helper()
	data, err := e.codec.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func expectTokens(t *testing.T, d decodetest.Decoded, want ...string) {
	t.Helper()
	var got []string
	for _, n := range d.Named("Token") {
		got = append(got, strings.Trim(n.Summary(), `"`))
	}
	if !slices.Equal(got, want) {
		t.Errorf("tokens %q, want %q", got, want)
	}
}

func TestOutsideSamples(t *testing.T) {
	expectTokens(t, decodetest.Decode(t, Format, input(shared.Read(t, "microsoft/whole/NLGINDEXLEXICON.LEX"))), "foo", "temp")
	for _, folder := range []string{"microsoft/whole", "written/v53/catalog"} {
		in := input(shared.Read(t, folder+"/NLGINDEXLEXICON.LEX"))
		decodetest.Decode(t, Format, in).Clean(t)
		if sniff(in).Strength != format.Strong {
			t.Errorf("%s is not detected", folder)
		}
	}
}

func TestAnyLineEnds(t *testing.T) {
	for _, text := range []string{"café\r\n上ਊ😀\r\n", "café\n上ਊ😀", "\rcafé\r\r上ਊ😀\r"} {
		d := decodetest.Decode(t, Format, input(encode(t, utf16LE, "\uFEFF"+text)))
		d.Clean(t)
		expectTokens(t, d, "café", "上ਊ😀")
	}
}

func TestOtherEncodingsAreReadAndReported(t *testing.T) {
	for _, e := range []encoding{utf16LE, utf16BE, utf32LE, utf32BE, plain, western} {
		mark := "\uFEFF"
		if e == utf16LE || e == western {
			mark = ""
		}
		d := decodetest.Decode(t, Format, input(encode(t, e, mark+"café\r\ntea\r\n")))
		expectTokens(t, d, "café", "tea")
		if found := decodetest.Fires(t, d.Findings, "lexicon.encoding", 0); !strings.Contains(found.Message(), e.name) {
			t.Errorf("%s: %s", e.name, found.Message())
		}
	}
}

func TestRules(t *testing.T) {
	for text, rule := range map[string]string{
		"a b":                   "lexicon.token",
		strings.Repeat("x", 65): "lexicon.token",
		"a\x00\x00\x00":         "lexicon.not-text",
	} {
		decodetest.Fires(t, decodetest.Decode(t, Format, input(encode(t, utf16LE, "\uFEFFok\r\n"+text))).Findings, rule, 10)
	}
	decodetest.Fires(t, decodetest.Decode(t, Format, input([]byte("\xFF\xFEa\x00b"))).Findings, "file.truncated", 4)
}

func TestSniffLeavesOtherText(t *testing.T) {
	for _, text := range []string{"\uFEFF<a>\r\n</a>\r\n", "\uFEFFsome prose here\r\nand more of it\r\n", "\uFEFF", "no\r\nmark\r\n"} {
		if sniff(input(encode(t, utf16LE, text))).Strength != format.None {
			t.Errorf("%q is claimed", text)
		}
	}
}

func FuzzLexicon(f *testing.F) {
	f.Add(encode(f, utf16LE, "\uFEFFone\r\ntwo\r\n"))
	f.Add(encode(f, utf32BE, "\uFEFFone\ntwo"))
	f.Fuzz(func(t *testing.T, data []byte) {
		sniff(input(data))
		decodetest.Decode(t, Format, input(data))
	})
}
