package xmltext_test

import (
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/fast/xmltext"
	"cifoscope/decode/internal/fast/xmltext/xmltest"
	"cifoscope/decode/internal/format"
)

// notes is a format of <notes> that hold <note id="…">text</note>.
var notes = func() *format.Format {
	d := new(cursor.Declarations)
	field := func(name string) *annotate.Field { return d.Field(annotate.Field{Name: name}) }
	note := &xmltext.Type{Field: field("note"), Text: xmltext.PlainText, Attrs: []xmltext.Attr{{Field: field("id"), Required: true}}}
	s := &xmltext.Schema{Roots: []*xmltext.Type{{Field: field("notes"), Children: []xmltext.Child{{Type: note, Required: true}}}}}
	return &format.Format{ID: "notes", Declares: xmltext.Declares(d), MayBeEmpty: true, Sniff: s.Sniff, Open: s.Open}
}()

const (
	sound       = "<notes>\n<note id=\"1\">one</note>\n<note id=\"é &lt;2\">two é 表示 😀</note>\n</notes>\n"
	declaration = `<?xml version="1.0" encoding="utf-8"?>`
)

func inNote(text string) string { return `<notes><note id="1">` + text + "</note></notes>" }

func utf16(t *testing.T, text string) string {
	data, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func wantOnly(t *testing.T, findings []annotate.Finding, rule, words string) {
	t.Helper()
	if xmltest.Rules(findings) != rule || !strings.Contains(findings[0].Message(), words) {
		for _, f := range findings {
			t.Log(f.Rule.ID, f.Message())
		}
		t.Errorf("want only %s, with %q", rule, words)
	}
}

func TestVariants(t *testing.T) {
	xmltest.Want(t, xmltest.Decode(t, notes, sound), "id", `"1"`, `"é <2"`)
	xmltest.SameInAllVariants(t, notes, sound, "id", "Text")
}

func TestRules(t *testing.T) {
	var breaches []xmltest.Breach
	for _, b := range [][3]string{
		{"xml.malformed", "one</note>", "one^</nose>"},
		{"xml.malformed", "one</note>", "one</note ^x>"},
		{"xml.malformed", "one", "1 ^< 2"},
		{"xml.malformed", "one", "R^&D"},
		{"xml.malformed", "one", "^&nbsp;"},
		{"xml.malformed", "one", "^&#0;"},
		{"xml.malformed", "one", "]]^>"},
		{"xml.malformed", "one", "<!-- a --^ b -->"},
		{"xml.malformed", "one", "^<!DOCTYPE x>"},
		{"xml.malformed", `id="1"`, "id=^1"},
		{"xml.malformed", `id="1"`, `id="1" ^id="2"`},
		{"xml.malformed", `id="1"`, `id="1"^xmlns="2"`},
		{"xml.malformed", `<note id="1">`, `^<note id="1>`},
		{"xml.malformed", "<notes>", " ^" + declaration + "<notes>"},
		{"xml.malformed", "<notes>", "^<?xml?><notes>"},
		{"xml.malformed", "<notes>", "^<![CDATA[x]]><notes>"},
		{"xml.malformed", "</notes>\n", "</notes>\n^more"},
		{"xml.malformed", "</notes>", "</notes>^</notes>"},
		{"xml.invalid-character", "one", "caf^\xE9"},
		{"xml.invalid-character", `"1"`, "\"caf^\xE9\""},
		{"xml.invalid-character", "one", "^\x1B[2J"},
		{"xml.encoding-unknown", "<notes>", `<?xml version="1.0" encoding="^klingon"?><notes>`},
		{"xml.encoding-unknown", "<notes>", `<?xml version="1.0" encoding="^ISO-2022-JP"?><notes>`},
		{"xml.encoding-mismatch", "<notes>", `<?xml version="1.0" encoding="^utf-16"?><notes>`},
		{"xml.several-roots", "</notes>", "</notes>\uFEFF" + declaration + "^" + sound},
		{"schema.unexpected-element", "one", "^<b>x</b><b/>"},
		{"schema.unexpected-element", sound, "^<other/>"},
		{"schema.missing-element", sound, "^<notes/>"},
		{"schema.unexpected-attribute", `id="1"`, `^ID="1"`},
		{"schema.missing-attribute", `<note id="1">`, "^<note>"},
		{"schema.unexpected-text", "</notes>", "^stray</notes>"},
	} {
		breaches = append(breaches, xmltest.Breach{Rule: b[0], Old: b[1], New: b[2]})
	}
	xmltest.Breaches(t, notes, sound, breaches)
}

func TestLineAndColumn(t *testing.T) {
	broken := strings.Replace(sound, "😀</note>", "😀</nose>", 1)
	for name, data := range xmltest.Variants(t, broken) {
		switch name {
		case "bom", "crlf", "cr", "gzip":
			wantOnly(t, xmltest.Decode(t, notes, data).Findings, "xml.malformed", "line 3, column 30: <note> is closed by </nose>")
		case "utf-16le", "utf-16be", "utf-32":
			wantOnly(t, xmltest.Decode(t, notes, data).Findings, "xml.malformed", "line 4, column 30:")
		}
	}
	wantOnly(t, xmltest.Decode(t, notes, inNote(strings.Repeat("é\r\n", 50_000)+"é&")).Findings, "xml.malformed", "line 50001, column 2:")
}

func TestEncodingIsNeverGuessedSilently(t *testing.T) {
	d := xmltest.Decode(t, notes, inNote("caf\xE9"))
	wantOnly(t, d.Findings, "xml.invalid-character", "0xe9 is no character in UTF-8; if the file is in a code page")
	xmltest.Want(t, d, "Text", "\"caf\uFFFD\"")

	d = xmltest.Decode(t, notes, utf16(t, declaration+inNote("café")))
	wantOnly(t, d.Findings, "xml.encoding-mismatch", "UTF-16LE")
	xmltest.Want(t, d, "Text", `"café"`)

	if p := xmltest.Decode(t, notes, utf16(t, sound)[2:]).Decoder.Parameters()[0]; p.Value != "UTF-16LE" || !p.Inferred {
		t.Errorf("without a mark or a declaration: %+v", p)
	}
}

func TestEntitiesAreNotExpanded(t *testing.T) {
	dtd := `<!DOCTYPE notes [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "absent.txt">]>`
	d := xmltest.Decode(t, notes, dtd+`<notes><note id="&b;">&c;</note></notes>`)
	decodetest.Fires(t, d.Findings, "xml.entity-not-expanded", int64(len(dtd+`<notes><note id="`)))
	wantOnly(t, d.Findings, "xml.entity-not-expanded", "and 1 more")
	xmltest.Want(t, d, "id", `"&b;"`)
	xmltest.Want(t, d, "Text", `"&c;"`)
}

func quick(t *testing.T, data string) []annotate.Finding {
	t.Helper()
	in := xmltest.Input(data)
	d, err := notes.Open(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	if d.Source != nil {
		in.Source = *d.Source
	}
	c := cursor.New(t.Context(), in.Source, in.Whole())
	d.Quick(c)
	return c.Log().Findings
}

func TestEveryCutIsOneFinding(t *testing.T) {
	plain := `<?xml version="1.0"?><!-- c -->` + inNote("<![CDATA[one]]> two")
	for rule, files := range map[string][]string{"file.truncated": {plain, utf16(t, plain)[2:]}, "gzip.truncated": {xmltest.Gzip(plain)}} {
		for _, data := range files {
			for n := 3; n < len(data); n++ {
				wantOnly(t, xmltest.Decode(t, notes, data[:n]).Findings, rule, "cut short")
				wantOnly(t, quick(t, data[:n]), rule, "cut short")
			}
			if found := quick(t, data); found != nil {
				t.Errorf("a sound file has %s", xmltest.Rules(found))
			}
		}
	}
	wantOnly(t, xmltest.Decode(t, notes, "").Findings, "file.empty", "empty")
	stored := xmltest.Gzip(sound)
	xmltest.Want(t, xmltest.Decode(t, notes, stored[:len(stored)-20]), "Start tag", "<notes>", `<note id="1">`, `<note id="é <2">`)
}

func TestLimits(t *testing.T) {
	for words, text := range map[string]string{
		"nest deeper":     strings.Repeat("<note id='1'>", 100_000),
		"is longer":       "<!--" + strings.Repeat("x", 1<<20) + "-->",
		"more attributes": "<note " + strings.Repeat("a='' ", 257) + "/>",
	} {
		data := "<notes>" + text + "</notes>"
		findings := xmltest.Decode(t, notes, data).Findings
		if last := findings[len(findings)-1]; last.Rule.ID != "xml.limit-exceeded" || !strings.Contains(last.Message(), words) {
			t.Errorf("%s: %s", words, last.Message())
		}
	}
	xmltest.Decode(t, notes, inNote("<!--"+strings.Repeat("x", 200_000)+"-->")).Clean(t)
}

func TestUnendedMarkupCostsOnlyItsElement(t *testing.T) {
	for _, test := range [][2]string{
		{"xml.malformed", "<?\xC7\x9B\x02"},
		{"xml.malformed", "<!-- wiped \x00\x00"},
		{"xml.limit-exceeded", "<?" + strings.Repeat("x", 1<<20)},
	} {
		d := xmltest.Decode(t, notes, strings.Replace(sound, "one", test[1], 1))
		decodetest.Fires(t, d.Findings, test[0], int64(strings.Index(sound, "one")))
		xmltest.Want(t, d, "Text", `"two é 表示 😀"`)
		if len(d.Findings) != 1 {
			t.Errorf("findings: %s", xmltest.Rules(d.Findings))
		}
	}
}

func TestLongTag(t *testing.T) {
	for _, n := range []int{3000, 8180, 70_000} {
		id := strings.Repeat("x", n)
		d := xmltest.Decode(t, notes, `<notes><note id="`+id+`">`+strings.Repeat(" ", 50)+`one</note><note id="`+id+`"/>  </notes>`)
		d.Clean(t)
		xmltest.Want(t, d, "id", strconv.Quote(id[:1024]+"…"), strconv.Quote(id[:1024]+"…"))
	}
}

func TestLongTextIsCutBetweenCharacters(t *testing.T) {
	for name, data := range xmltest.Variants(t, inNote(strings.Repeat("表示😀x", 1500)+strings.Repeat("&amp;", 1500))) {
		d := xmltest.Decode(t, notes, data)
		d.Clean(t)
		var text strings.Builder
		for _, quoted := range xmltest.Summaries(d, "Text") {
			piece, _ := strconv.Unquote(quoted)
			text.WriteString(piece)
		}
		if text.String() != strings.Repeat("表示😀x", 1500)+strings.Repeat("&", 1500) {
			t.Errorf("%s: the pieces do not add up to the text", name)
		}
	}
}

// The end of a long root is not looked for, and what follows it is still judged.
func TestLongRoot(t *testing.T) {
	long := inNote("<![CDATA[" + strings.Repeat("x", 2200<<10) + "]]>")
	wantOnly(t, xmltest.Decode(t, notes, long+sound).Findings, "xml.several-roots", "joined")
	wantOnly(t, xmltest.Decode(t, notes, long[:len(long)-100]).Findings, "file.truncated", "<note> is still open")
}

func FuzzXML(f *testing.F) { xmltest.Fuzz(f, notes, sound) }
