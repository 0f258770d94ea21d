package decode_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

// A fastFile is what the check, the quick check and the tree make of a file.
type fastFile struct {
	format      string
	full, quick []annotate.Finding
	nodes       []annotate.Visit
}

func readFAST(t *testing.T, name string, data []byte) fastFile {
	t.Helper()
	f, err := decode.OpenReader(t.Context(), name, bytes.NewReader(data), int64(len(data)), decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	r := fastFile{format: f.Detection().Format.ID,
		full: f.Check(t.Context(), decode.CheckOptions{}).Findings, quick: f.Check(t.Context(), decode.CheckOptions{Quick: true}).Findings}
	shown := make([]byte, f.Size())
	_, _ = f.ReadAt(shown, 0) // the invariants fail on wrong bytes
	var recorded []annotate.Finding
	r.nodes, recorded = decodetest.Invariants(t, f.Root(), shown)
	if r.format != "unknown" {
		decodetest.SameFindings(t, r.full, recorded)
	}
	return r
}

func (r fastFile) shows(field string) (list []string) {
	for _, v := range r.nodes {
		if v.Field.Name == field {
			list = append(list, v.Summary())
		}
	}
	return list
}

func fastFindings(findings []annotate.Finding) string {
	var lines []string
	for _, f := range findings {
		lines = append(lines, fmt.Sprintf("%s %s: %s", f.Rule.Severity, f.Rule.ID, f.Message()))
	}
	return strings.Join(lines, "\n")
}

// wantOne fails unless there is one finding, with some words; or none, for no words.
func (r fastFile) wantOne(t *testing.T, label, words string) {
	t.Helper()
	if got := fastFindings(r.full); len(r.full) != min(len(words), 1) || !strings.Contains(got, words) {
		t.Errorf("%s: want %q, got:\n%s", label, words, got)
	}
}

func (r fastFile) wantTitles(t *testing.T, label string, want []string) {
	t.Helper()
	if got := r.shows("document"); !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", label, got, want)
	}
}

func TestFASTCases(t *testing.T) {
	const title = `"http://x/a" · collection "sp" · en`
	for _, c := range []struct {
		name, finding string
		documents     int
		field         string
		shown         []string
	}{
		{"stem-split-by-cdata.fixml", "", 1, "Original", []string{`"AT&T"`, `"r&d"`}},
		{"gzip-long-name/Elem_1.xml.gz", "", 1, "", nil},
		{"gzip-first-member-crc/Elem_1.xml.gz", "error gzip.checksum-mismatch", 1, "document", []string{title}},
		{"gzip-magic-hit/Elem_1.xml.gz", "error gzip.header-damaged", 20, "", nil},
		{"cdata-end-lost.fixml", "error xml.malformed: line 29, column 93: the CDATA section that begins here", 5, "", nil},
		{"surrogate-references.fixml", "error xml.surrogate-reference", 1, "Phrase", []string{`"😀 x"`}},
		{"two-contentids.fixml", "warning fixml.identity-repeated", 1, "document", []string{title}},
		{"double-encoded.fixml", "warning xml.double-encoded", 1, "Phrase break", slices.Repeat([]string{"ǂ"}, 8)},
		{"older-writer.fixml", "warning fixml.other-dialect", 1, "rField", []string{`score · "5"`}},
		{"long-contentid.fixml", "", 2, "", nil},
		{"userstore-duplicate-id.bin",
			`warning userstore.entity-id-duplicate: two records have the same EntityID: user "u" with RecordID 2 at 0x580, and ` +
				`user "u" with RecordID 3 at 0x5E6`, 0, "", nil},
		{"upload-member-of-user.xml", "warning upload.member-of-user: a user is joined as a group: \"v\" is made a member of \"u\"", 0, "", nil},
	} {
		r := readFAST(t, filepath.Base(c.name), shared.ReadCase(t, "fast/"+c.name))
		r.wantOne(t, c.name, c.finding)
		if titles := r.shows("document"); len(slices.Compact(titles)) != c.documents {
			t.Errorf("%s: documents %q", c.name, titles)
		}
		if got := r.shows(c.field); len(got) < len(c.shown) || !slices.Equal(got[:len(c.shown)], c.shown) {
			t.Errorf("%s: %s is %q", c.name, c.field, got)
		}
		if strings.Contains(c.finding, "gzip.") && !slices.Equal(r.quick, r.full) {
			t.Errorf("%s: the quick check finds %s", c.name, fastFindings(r.quick))
		}
	}
}

func writtenCollection(t *testing.T, size int64) (text string, titles []string) {
	var out strings.Builder
	if err := sample.FIXMLCollection(&out, 1, size); err != nil {
		t.Fatal(err)
	}
	r := readFAST(t, "a.fixml", []byte(out.String()))
	r.wantOne(t, "the sample", "")
	return out.String(), r.shows("document")
}

func gzipMember(h gzip.Header, text string) []byte {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	z.Header = h
	_, _ = z.Write([]byte(text)) // a buffer takes everything
	_ = z.Close()
	return out.Bytes()
}

func TestGzipHeaderDamage(t *testing.T) {
	text, titles := writtenCollection(t, 0)
	check := func(label string, data []byte, finding string) {
		t.Helper()
		r := readFAST(t, "file0001.chk", data)
		r.wantOne(t, label, finding)
		r.wantTitles(t, label, titles)
		if !slices.Equal(r.quick, r.full) {
			t.Errorf("%s: the quick check finds %s", label, fastFindings(r.quick))
		}
	}
	long := strings.Repeat("b", 65_000)
	check("long fields", gzipMember(gzip.Header{Name: long + long, Comment: long, Extra: []byte(long)}, text), "")
	for _, h := range []gzip.Header{{}, {Name: "Elem_1.xml", Extra: []byte("ab\x00\x00")}} {
		first := gzipMember(gzip.Header{}, text[:1000])
		for _, file := range [][2][]byte{{nil, gzipMember(h, text)}, {first, gzipMember(h, text[1000:])}} {
			before, member := file[0], file[1]
			size := 10 + len(gzipMember(h, "")) - len(gzipMember(gzip.Header{}, ""))
			for n := 1; n <= size; n++ {
				check(fmt.Sprint(n, " bytes gone"), slices.Concat(before, member[n:]), "gzip.header-damaged")
				check(fmt.Sprint(n, " zeros"), slices.Concat(before, make([]byte, n), member[n:]), "gzip.header-damaged")
			}
			for at := range 4 {
				for _, mask := range []byte{2, 4, 8, 16, 0x80, member[at] ^ '<'} {
					hit := bytes.Clone(member)
					hit[at] ^= mask
					check(fmt.Sprintf("byte %d ^ %#x", at, mask), slices.Concat(before, hit), "gzip.header-damaged")
				}
			}
		}
	}
	// With the first blocks gone too, nothing can be read, but nothing passes either.
	wiped := gzipMember(gzip.Header{}, text)
	clear(wiped[:512])
	if r := readFAST(t, "Elem_1.xml.gz", wiped); !strings.Contains(fastFindings(r.quick), "error xml.no-signature") {
		t.Errorf("a wiped start: %s", fastFindings(r.quick))
	}
}

func TestMembersAfterDamageAreRead(t *testing.T) {
	text, titles := writtenCollection(t, 14_000)
	third := len(text) / 3
	for name, damage := range map[string]func(m []byte) []byte{
		"CRC": func(m []byte) []byte {
			m[len(m)-8]++
			return m
		},
		"length": func(m []byte) []byte {
			m[len(m)-1]++
			return m
		},
		"no trailer": func(m []byte) []byte { return m[:len(m)-8] },
		"first block": func(m []byte) []byte {
			m[10] = 7
			return m
		},
		"blocks": func(m []byte) []byte {
			copy(m[len(m)/2:], bytes.Repeat([]byte{0xFF}, 40))
			return m
		},
		"cut": func(m []byte) []byte { return m[:len(m)/2] },
		"zeroed": func(m []byte) []byte {
			clear(m)
			return m
		},
	} {
		for hit := range 2 {
			members := [][]byte{
				gzipMember(gzip.Header{}, text[:third]), gzipMember(gzip.Header{}, text[third:2*third]), gzipMember(gzip.Header{}, text[2*third:]),
			}
			members[hit] = damage(members[hit])
			r := readFAST(t, "Elem_1.xml.gz", slices.Concat(members...))
			if got := r.shows("document"); !slices.Contains(got, titles[len(titles)-1]) || !strings.Contains(fastFindings(r.quick), "error gzip.") {
				t.Errorf("%s of member %d: documents %q\n%s", name, hit, got, fastFindings(r.full))
			}
			if name == "CRC" || name == "length" || name == "no trailer" {
				r.wantOne(t, name, "gzip.checksum-mismatch")
				r.wantTitles(t, name, titles)
			}
		}
	}
}

func TestLostEnds(t *testing.T) {
	text, titles := writtenCollection(t, 0)
	place := func(text string, at int) string {
		line := text[strings.LastIndexByte(text[:at], '\n')+1 : at]
		return fmt.Sprintf("line %d, column %d: the ", strings.Count(text[:at], "\n")+1, len([]rune(line))+1)
	}
	stored := strings.NewReplacer(`"bsrcbody">`, `"bsrcbody"><![CDATA[`, "</sField>\n  </summary>", "]]></sField>\n  </summary>",
		"<rank", "<!-- remark --><rank", "<fixmlDocumentCollection>", "<!-- top --><fixmlDocumentCollection>").Replace(text)
	for opener, closer := range map[string]string{"<![CDATA[": "]]>", "<!--": "-->", "<?xml": "?>", "<!DOCTYPE": ">"} {
		for at := range stored {
			if !strings.HasPrefix(stored[at:], opener) {
				continue
			}
			damaged := stored[:at] + strings.Replace(stored[at:], closer, "", 1)
			r, label := readFAST(t, "a.fixml", []byte(damaged)), place(stored, at)
			if !strings.Contains(fastFindings(r.full), label) {
				t.Errorf("%s%s is not named:\n%s", label, opener, fastFindings(r.full))
			}
			if strings.Contains(fastFindings(r.full), "xml.cdata-doubtful") { // still well-formed, so it takes the remains of the end
				r = readFAST(t, "a.fixml", []byte(stored[:at]+strings.Replace(stored[at:], closer, "]}>", 1)))
			}
			r.wantOne(t, label, "error xml.malformed: "+label)
			r.wantTitles(t, label, titles)
		}
	}
	// An end that is wiped with the tags after it.
	at := strings.Index(stored, `"bsrcbody">`) + len(`"bsrcbody">`)
	r := readFAST(t, "a.fixml", []byte(strings.Replace(stored, "]]></sField>\n  </summary>", "", 1)))
	r.wantOne(t, "wiped", place(stored, at)+"CDATA")
	r.wantTitles(t, "wiped", titles)

	// Text that quotes markup stays text.
	for _, quoted := range []string{"</sField></summary></document><document>", "</sField><sField><![CDATA[x]]]]><![CDATA[>"} {
		r := readFAST(t, "a.fixml", []byte(stored[:at+9]+quoted+stored[at+9:]))
		r.wantOne(t, quoted, "")
		r.wantTitles(t, quoted, titles)
	}
}
