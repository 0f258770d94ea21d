package fixml

import (
	_ "embed"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext/xmltest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/shared"
)

//go:embed testdata/document.xml
var sound string

func collect(documents string) string {
	return "<fixmlDocumentCollection>\n" + documents + "</fixmlDocumentCollection>\n"
}

// grown returns the sound document with n more stemmed words.
func grown(n int) string {
	return strings.Replace(sound, "harbour ", strings.Repeat("<a>quaysT quayL</a> and plain words ǂ ", n), 1)
}

func TestMicrosoftsExample(t *testing.T) {
	d := xmltest.Decode(t, Format, string(shared.Read(t, "fast/document.fixml.xml")))
	if got := xmltest.Rules(d.Findings); got != "fixml.empty-vector" {
		t.Errorf("findings: %s", got)
	}
	xmltest.Want(t, d, "document", `"http://www.contoso.com/welcome.html" · collection "test1" · en`)
	xmltest.Want(t, d, "catalog", "bcatcontent · full text · 3 contexts", "bt1 · text properties · 21 contexts",
		"assocqueries · queries that led to it · 1 context", "anchortext · text of links to it · 1 context",
		"bi1 · numeric properties · 6 contexts", "meta · identity · 2 contexts")
	xmltest.Want(t, d, "numOccs", `"35"`, `"2"`)
	xmltest.Want(t, d, "num", slices.Repeat([]string{`"256"`}, 5)...)
	for name, want := range map[string]int{"attrVec": 20, "avField": 22, "sField": 31, "a": 7, "Original": 7, "Phrase break": 37} {
		if got := len(d.Named(name)); got != want {
			t.Errorf("%d of %s, want %d", got, name, want)
		}
	}
	if !slices.Contains(xmltest.Summaries(d, "sField"), `bsumsize · "28601"`) {
		t.Error("the size is not shown")
	}
}

func TestMeaning(t *testing.T) {
	d := xmltest.Decode(t, Format, sound)
	d.Clean(t)
	xmltest.Want(t, d, "document", `"file://share/fees&dues.txt" · collection "port" · en`)
	xmltest.Want(t, d, "Original", `"fees"`)
	xmltest.Want(t, d, "Stem", `"fee"`, `"fees"`)
	xmltest.Want(t, d, "Value", `"12.5"`, `"2012-02-29T08:00:00.25Z"`, `"40"`)
	xmltest.Want(t, d, "Allow", `"winaaaa"`, `"winbbbb"`)
	xmltest.Want(t, d, "Deny", `"9wincccc"`)
	xmltest.Want(t, d, "attrVec", `bavnformat · refiner · "Text", empty`)
	want := []string{`bconf1 · "harbour fees & café ǂ 表示 тариф 😀"`, "bcondocacl · access list: 2 allowed, 1 denied"}
	if got := xmltest.Summaries(d, "context")[:2]; !slices.Equal(got, want) {
		t.Errorf("contexts: %q", got)
	}
	if from, to := d.Named("Phrase")[1].Span.Extent(); sound[from:to] != "&amp; café " {
		t.Errorf("the second phrase lies on %q", sound[from:to])
	}
	xmltest.Want(t, xmltest.Decode(t, Format, strings.Replace(sound, "feesT ", "feesT\u00A0", 1)), "Original", `"fees"`)
}

func TestVariants(t *testing.T) {
	xmltest.SameInAllVariants(t, Format, sound, "document", "context", "Phrase", "Phrase break", "Stem", "Deny", "sField")
}

func TestRules(t *testing.T) {
	edit := func(rule, before, after, at string) xmltest.Breach {
		return xmltest.Breach{Rule: rule, Old: before, New: after, At: at}
	}
	xmltest.Breaches(t, Format, collect(sound), []xmltest.Breach{
		edit("fixml.not-a-document", "</document>", "</document>^<other/>", ""),
		edit("fixml.missing-catalog", `<catalog name="assocqueries"/>`, "", "<document"),
		edit("fixml.missing-context", "<rank", `^<catalog name="more"/><rank`, ""),
		edit("fixml.missing-context", ">port<", "> ǂ <", `<catalog name="meta"`),
		edit("fixml.missing-context", ">win</context>", `>win</context><context name="bconassocqueries">fees</context>`, "<document"),
		edit("fixml.url-tokenized", ">win</context>", `>win</context>^<context name="bconurls"><a>wwwT</a></context>`, ""),
		edit("fixml.context-name", `name="bconf1"`, `^name="bconf9"`, ""),
		edit("fixml.unknown-tokenization", `xml:lang="space"`, `^xml:lang="en"`, ""),
		edit("fixml.not-complete", `xml:lang="complete"`, `^xml:lang="space"`, ""),
		edit("fixml.space-in-complete", "portºfees", "^port fees", ""),
		edit("fixml.stem-suffix", "feeL", "^fee", ""),
		edit("fixml.invalid-number", "12.5", "^12,5", ""),
		edit("fixml.invalid-datetime", "2012-02-29", "^2011-02-29", ""),
		edit("fixml.invalid-datetime", "2012-02-29", "^-29001-02-28", ""),
		edit("fixml.invalid-datetime", "2012-02-29T", "^2012-02-29 ", ""),
		edit("fixml.invalid-rank", ">40<", ">^4.5<", ""),
		edit("fixml.invalid-docvector", "0.5]", "^1.5]", ""),
		edit("fixml.access-mismatch", ">win<", ">all<", `<catalog name="bt1"`),
		edit("fixml.vector-name", `name="bavnformat"`, `^name="format"`, ""),
		edit("fixml.empty-vector", "<avField>Text</avField><avField/>", "", "<attrVec"),
		edit("schema.invalid-value", `numOccs="3"`, `^numOccs="0"`, ""),
		edit("schema.invalid-value", `num="256"`, `^num="65536"`, ""),
		edit("schema.invalid-value", `class="dummy"`, `^class="real"`, ""),
		edit("schema.missing-element", `<rank class="dummy"/>`, "", "<document"),
		edit("schema.unexpected-element", "<summary", `^<rank class="dummy"/><summary`, ""),
		edit("schema.unexpected-element", "<attrVec", `^<rank class="dummy"/><attrVec`, ""),
	})
	xmltest.Decode(t, Format, strings.Replace(sound, "2012-02-29", "-28000-02-29", 1)).Clean(t)
}

func TestDetection(t *testing.T) {
	for data, want := range map[string]format.Strength{
		collect(""):  format.Strong,
		sound[:60]:   format.Strong,
		"<document>": format.Weak,
		"<document><title>Fees</title></document>": format.None,
		"<document>Fees</document>":                format.None,
		"<catalog><context/></catalog>":            format.None,
		"See " + sound:                             format.None,
		strings.Repeat("\x00", 5000):               format.None,
		xmltest.Gzip("<html/>"):                    format.None,
	} {
		if got := Format.Sniff(xmltest.Input(data)).Strength; got != want {
			t.Errorf("%.40q: strength %d, want %d", data, got, want)
		}
	}
	for name, want := range map[string]bool{
		"elem_c7.xml":  true,
		"a.fixml":      true,
		"a.fixml.xml":  true,
		"a.xml":        false,
		"fixml.xsd":    false,
		"elements.xml": false,
	} {
		if Format.Named(name) != want {
			t.Errorf("%s: named is not %v", name, want)
		}
	}
}

func TestDamageCostsOneDocument(t *testing.T) {
	d := xmltest.Decode(t, Format, collect(sound+sound[:300]+strings.Repeat("\x00", 200)+sound[500:]+sound))
	if got := xmltest.Summaries(d, "document"); len(got) != 3 || got[2] != got[0] || len(d.Named("Unreadable XML")) != 1 {
		t.Errorf("documents: %q", got)
	}
	if got := xmltest.Rules(d.Findings); !strings.HasSuffix(got, "xml.malformed") || len(d.Findings) > 2 {
		t.Errorf("findings: %s", got)
	}
}

func TestStrayByteKeepsTheWordsAroundIt(t *testing.T) {
	d := xmltest.Decode(t, Format, strings.Replace(sound, "feeL", "fee\xE9", 1))
	xmltest.Want(t, d, "Original", `"fees"`)
	if got := xmltest.Rules(d.Findings); got != "xml.invalid-character" {
		t.Errorf("findings: %s", got)
	}
}

// A tree skims what a check decodes; both must end every element alike.
func TestTreeAndCheckAgreeOnDamage(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"", "<", ">", "</a>", "<a>", "</context>", "<![CDATA[",
		"]]>", "<!--", "<?", "\x00", "&", "\"", "\xE9", "</document>", "<document>", "<catalog>"}
	for i := range 200 {
		data := []string{grown(130), collect(sound + grown(60)), sound + grown(60)}[i%3]
		for range 1 + r.IntN(3) {
			at := r.IntN(len(data))
			data = data[:at] + pieces[r.IntN(len(pieces))] + data[min(at+r.IntN(4)*r.IntN(40), len(data)):]
		}
		if i%7 == 0 {
			data = data[:r.IntN(len(data))]
		}
		xmltest.Decode(t, Format, data)
	}
}

type countingReader struct {
	io.ReaderAt
	read int64
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	r.read += int64(len(p))
	return r.ReaderAt.ReadAt(p, offset)
}

// descend opens the first or the last group at each level, and returns the most
// nodes that it has met in one.
func descend(t testing.TB, in *format.Input, last bool) (widest int) {
	d, err := Format.Open(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	for n := Format.Root(in.Source, d); ; {
		branch, err := n.Open(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		widest = max(widest, len(branch.Nodes))
		groups := slices.DeleteFunc(slices.Clone(branch.Nodes), func(n annotate.Node) bool { return n.Leaf() })
		if len(groups) == 0 {
			return widest
		}
		n = groups[0]
		if last {
			n = groups[len(groups)-1]
		}
	}
}

func TestLargeFilesBrowseLightly(t *testing.T) {
	toFirstDocument := func(documents int) int64 {
		in := xmltest.Input(collect(strings.Repeat(sound, documents)))
		counter := &countingReader{ReaderAt: in.ReaderAt}
		in.ReaderAt = counter
		descend(t, in, false)
		return counter.read
	}
	if small, large := toFirstDocument(3000), toFirstDocument(15_000); large != small {
		t.Errorf("the first document costs %d bytes, and %d in a longer file", small, large)
	}
	if widest := descend(t, xmltest.Input(grown(60_000)), false); widest > 200 {
		t.Errorf("a huge context has %d nodes in a list", widest)
	}
}

func TestDamageIsNotReadOverAndOver(t *testing.T) {
	const start, rank = `<document><catalog name="bi1">`, `<context name="bcondocrank">`
	for _, unit := range []string{
		start + rank + "<a><a><a></x>",
		start + rank + "</x><!--",
		start + strings.Repeat(rank, 60) + strings.Repeat("1 ", 30_000) + strings.Repeat("</context>", 60) + "</catalog></document>",
	} {
		in := xmltest.Input(collect(strings.Repeat(unit, 300_000/len(unit))))
		d, err := Format.Open(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		counter := &countingReader{ReaderAt: in.ReaderAt}
		d.Decode(cursor.New(t.Context(), cursor.Source{ReaderAt: counter, Size: in.Size}, in.Whole()))
		if counter.read > 5*in.Size {
			t.Errorf("%.80q: %d bytes are read of %d", unit, counter.read, in.Size)
		}
	}
}

func BenchmarkLargeFiles(b *testing.B) {
	for _, mb := range []int{20, 200} {
		for shape, data := range map[string]string{
			"collection":   collect(strings.Repeat(sound, mb*1e6/len(sound))),
			"one document": grown(mb * 1e6 / 39),
		} {
			in := xmltest.Input(data)
			run := func(name string, do func(b *testing.B)) {
				b.Run(fmt.Sprintf("%s/%d MB/%s", shape, mb, name), func(b *testing.B) {
					b.SetBytes(in.Size)
					for b.Loop() {
						do(b)
					}
				})
			}
			run("first", func(b *testing.B) { descend(b, in, false) })
			run("last", func(b *testing.B) { descend(b, in, true) })
			run("check", func(b *testing.B) {
				d, err := Format.Open(b.Context(), in)
				if err != nil {
					b.Fatal(err)
				}
				d.Decode(cursor.New(b.Context(), in.Source, in.Whole()))
			})
		}
	}
}

func FuzzFIXML(f *testing.F) {
	f.Add(collect(grown(60) + sound))
	xmltest.Fuzz(f, Format, sound)
}
