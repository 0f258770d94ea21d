package fixml

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/fast/xmltext/xmltest"
)

func edited(t *testing.T, rules string, pairs ...string) decodetest.Decoded {
	t.Helper()
	data := strings.NewReplacer(pairs...).Replace(sound)
	d := xmltest.Decode(t, Format, data)
	if got := xmltest.Rules(d.Findings); got != rules || data == sound {
		t.Errorf("%.80q gives %q, want %q", pairs, got, rules)
	}
	return d
}

func TestWordsSplitAnywhere(t *testing.T) {
	whole := xmltest.Decode(t, Format, sound)
	for _, word := range []string{"feesT", "feeL", "winbbbb"} {
		for from := range len(word) + 1 {
			for to := from; to <= len(word); to++ {
				for _, split := range []string{word[:from] + "<![CDATA[" + word[from:to] + "]]>" + word[to:], word[:from] + "<!---->" + word[from:]} {
					d := xmltest.Decode(t, Format, strings.Replace(sound, word, split, 1))
					d.Clean(t)
					for _, field := range []string{"Original", "Stem", "Allow", "Deny", "a", "context"} {
						xmltest.Want(t, d, field, xmltest.Summaries(whole, field)...)
					}
				}
			}
		}
	}
	xmltest.Want(t, edited(t, "", "9wincccc", "9<![CDATA[wincccc]]>"), "Deny", `"9wincccc"`)
	edited(t, "fixml.stem-suffix", "feesT", "<![CDATA[feesT]]>x")
	edited(t, "", "feesT", strings.Repeat("x", 3000)+"T")
}

func TestSurrogateReferences(t *testing.T) {
	for references, want := range map[string]string{
		"&#xD83D;&#xDE00;":         "😀",
		"&#55357;&#56832;":         "😀",
		"&#xd83d;&#056832;":        "😀",
		"&#xD83D;":                 "\uFFFD",
		"&#56832;":                 "\uFFFD",
		"&#xDE00;&#xD83D;":         "\uFFFD\uFFFD",
		"&#xD83D;&#xD83D;&#xDE00;": "\uFFFD😀",
		"&#xD83D;&#65;":            "\uFFFDA",
	} {
		xmltest.Want(t, edited(t, "xml.surrogate-reference", "feesT", references+"T"), "Original", `"`+want+`"`)
		xmltest.Want(t, edited(t, "xml.surrogate-reference", `<document lang="en"`, `<document lang="`+references+`"`), "lang", `"`+want+`"`)
	}
	for shift := range 16 {
		d := edited(t, "xml.surrogate-reference", "harbour ", strings.Repeat("x", shift)+strings.Repeat("&#xD83D;&#xDE00;", 200))
		if n := strings.Count(strings.Join(xmltest.Summaries(d, "Phrase"), ""), "😀"); n != 201 {
			t.Errorf("a long text has %d of 201 characters", n)
		}
	}
}

func TestRepeatedIdentity(t *testing.T) {
	title := xmltest.Summaries(xmltest.Decode(t, Format, sound), "document")
	for _, more := range []string{
		`<context name="contentid">b`, `<context name="collection">b`,
		`</catalog><catalog name="meta"><context name="contentid">b</context><context name="collection">b`,
	} {
		meta := strings.Index(sound, `<catalog name="meta"`)
		tail := sound[meta : meta+strings.Index(sound[meta:], "</catalog>")]
		xmltest.Want(t, edited(t, "fixml.identity-repeated", tail, tail+more+"</context>"), "document", title...)
	}
}

func TestDoubleEncoding(t *testing.T) {
	text := strings.Replace(sound, "harbour ", strings.Repeat("表", 700)+" ", 1)
	want := xmltest.Decode(t, Format, text)
	for _, page := range []*charmap.Charmap{charmap.Windows1252, charmap.ISO8859_1} {
		var twice strings.Builder
		for _, b := range []byte("\uFEFF" + text) {
			if r := page.DecodeByte(b); r != '\uFFFD' {
				twice.WriteRune(r)
			} else {
				twice.WriteRune(rune(b))
			}
		}
		d := xmltest.Decode(t, Format, twice.String())
		if got := xmltest.Rules(d.Findings); got != "xml.double-encoded" || !d.Decoder.Parameters()[1].Inferred {
			t.Errorf("%s: %s", page, got)
		}
		xmltest.Want(t, d, "Phrase break", xmltest.Summaries(want, "Phrase break")...)
		if got := strings.Join(xmltest.Summaries(d, "Phrase"), ""); strings.Count(got, "表") != 701 || !strings.Contains(got, "тариф 😀") {
			t.Errorf("%s: %s", page, got)
		}
	}
	// An item may hold such text in a sound file.
	if d := edited(t, "", "café", "cafÃ©"); !slices.Contains(xmltest.Summaries(d, "Phrase"), `"& cafÃ©"`) {
		t.Error("sound text is changed")
	}
}

func TestOtherDialect(t *testing.T) {
	const own = `<document><catalog name="c"><context name="t" xml:lang="en"><a>word</a></context></catalog><catalog ` +
		`name="meta"/>%<summary class="s"/></document>`
	for _, rank := range []string{`<rank class="r"><rField name="score">5</rField></rank>`, `<rank class="r"/>`, ""} {
		document := strings.Replace(own, "%", rank, 1)
		if got := xmltest.Rules(xmltest.Decode(t, Format, collect(sound+document+document)).Findings); got != "fixml.other-dialect" {
			t.Errorf("%q: %s", rank, got)
		}
		if got := xmltest.Rules(xmltest.Decode(t, Format,
			strings.Replace(document, "word", "R&D", 1)).Findings); got != "fixml.other-dialect xml.malformed" {
			t.Errorf("%q, damaged: %s", rank, got)
		}
	}
	edited(t, "fixml.other-dialect", `<rank class="dummy"/>`, `<rank class="r"><rField name="score">5</rField></rank>`)
}

func TestLongIDIsWholeInTheTitle(t *testing.T) {
	id := strings.Repeat("folder/", 400)
	xmltest.Want(t, edited(t, "", "file://share/", id), "document", `"`+id+`fees&dues.txt" · collection "port" · en`)
}

func TestJoinedDocumentsStayApart(t *testing.T) {
	d := xmltest.Decode(t, Format, strings.Replace(sound[:strings.Index(sound, "<summary")], "<attrVec", "<attrVec><", 1)+sound)
	if got := xmltest.Summaries(d, "document"); len(got) != 2 {
		t.Errorf("documents: %q", got)
	}
}

// Recovery looks ahead, and must come to the same in a folded tree as in a check.
func TestTreeAndCheckAgreeOnRecovery(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	pieces := []string{"", "<![CDATA[", "]]>", "]}>", "<!--", "-->", "<?", "<!DOCTYPE ", "<", "<document>", "<document ",
		"</document>", "</context>", "<rField/>", "&#xD83D;", "<fixmlDocumentCollection>"}
	for i := range 150 {
		data := []string{collect(sound + grown(60) + sound), grown(60) + sound, collect(sound) + collect(grown(60))}[i%3]
		for range 1 + r.IntN(4) {
			at := r.IntN(len(data))
			data = data[:at] + pieces[r.IntN(len(pieces))] + data[min(at+r.IntN(2)*r.IntN(400), len(data)):]
		}
		at := r.IntN(len(data))
		if i%4 == 0 {
			first := xmltest.Gzip(data[:at])
			data = first[:3+r.IntN(len(first)-3)] + xmltest.Gzip(data[at:])
		}
		xmltest.Decode(t, Format, data)
	}
}
