package sample

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

const xmlDeclaration = `<?xml version="1.0" encoding="utf-8"?>` + "\n"

// printer writes formatted text and counts it. The first error sticks.
type printer struct {
	w       *bufio.Writer
	written int64
	err     error
}

func newPrinter(w io.Writer) *printer { return &printer{w: bufio.NewWriterSize(w, 64<<10)} }

func (p *printer) printf(format string, args ...any) {
	if p.err == nil {
		var n int
		n, p.err = fmt.Fprintf(p.w, format, args...)
		p.written += int64(n)
	}
}

// below reports whether all is well and fewer than size bytes are written.
func (p *printer) below(size int64) bool { return p.err == nil && p.written < size }

func (p *printer) flush() error { return p.w.Flush() }

func escape(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder never fails
	return b.String()
}

// FIXML writes one FIXML document (MS-FSFIXML) of about size bytes, and at
// least 3 KB. Its text is drawn from the demo's.
func FIXML(w io.Writer, seed uint64, size int64) error {
	p, r := newPrinter(w), seeded(seed, 'f')
	p.printf(xmlDeclaration)
	p.fixmlDocument(demoDocuments(), &r, 1, size)
	return p.flush()
}

// FIXMLCollection writes about size bytes of FIXML documents, and at least two,
// under one root, as FAST Search stores them before it gzips them.
func FIXMLCollection(w io.Writer, seed uint64, size int64) error {
	p, r, docs := newPrinter(w), seeded(seed, 'f'), demoDocuments()
	p.printf(xmlDeclaration + "<!DOCTYPE fixmlDocumentCollection SYSTEM \"fixml.dtd\">\n<fixmlDocumentCollection>\n")
	for n := 1; n <= 2 || p.below(size); n++ {
		p.fixmlDocument(docs, &r, n, 0)
	}
	p.printf("</fixmlDocumentCollection>\n")
	return p.flush()
}

// fixmlDocument writes one of docs, and pads it with others until the file nears size.
func (p *printer) fixmlDocument(docs []document, r *random, n int, size int64) {
	const rest = 2600 // about what follows the padding
	d := pick(r, docs)
	body, title, folder := d.texts[0], d.texts[1], folders[d.folder]
	url := fmt.Sprintf("http://intranet/%s/%d/%s", folder, n, d.texts[2])
	access, system := "all", "all"
	if n%2 == 0 {
		access, system = "win"+strings.ReplaceAll(folder, "/", "")+" 9winvisitors", "win"
	}
	modified := fmt.Sprintf("2009-%02d-%02dT09:30:00Z", 1+r.below(12), 1+r.below(28))

	p.printf("<document lang=\"en\">\n  <catalog name=\"bcatcontent\">\n")
	for text := body; ; text = pick(r, docs).texts[0] {
		p.printf("    <context name=\"bconf1\">%s<sep num=\"256\"/></context>\n", stemmed(text))
		if !p.below(size - rest) {
			break
		}
	}
	p.printf(`    <context name="bconf7">%[1]s<sep num="256"/></context>
  </catalog>
  <catalog name="bt1">
    <context name="bcontitle">%[1]s</context>
    <context name="bconanchortext"><![CDATA[ ǂ read this ǂ ]]></context>
    <context name="bconassocqueries"><![CDATA[ ǂ intranet ǂ ]]></context>
    <context name="bconurls"><![CDATA[ ǂ %[2]s ǂ ]]></context>
    <context name="bcondocacl"><![CDATA[ ǂ %[3]s ǂ ]]></context>
    <context name="bcondocaclsystemid"><![CDATA[ ǂ %[4]s ǂ ]]></context>
  </catalog>
  <catalog name="anchortext">
    <context name="anchortext" xml:lang="complete" numOccs="2">readºthis</context>
  </catalog>
  <catalog name="assocqueries">
    <context name="assocqueries" xml:lang="complete" numOccs="7">intranet</context>
  </catalog>
  <catalog name="bi1">
    <context name="bcondocdatetime">%[5]s</context>
    <context name="bconsize">%[6]d</context>
    <context name="bcondocrank">%[7]d</context>
  </catalog>
  <catalog name="meta">
    <context name="collection" xml:lang="space">intranet</context>
    <context name="contentid">%[2]s</context>
  </catalog>
  <rank class="dummy"/>
  <attrVec name="batvtitle"><avField>%[8]s</avField></attrVec>
  <attrVec name="batvdocdatetime"><avField>%[5]s</avField></attrVec>
  <attrVec name="bavnfolders"><avField>intranet</avField><avField>%[9]s</avField></attrVec>
  <attrVec name="bavnprices"><avField></avField></attrVec>
  <summary class="content">
    <sField name="contentid">%[2]s</sField>
    <sField name="collection">intranet</sField>
    <sField name="bsumtitle">%[8]s</sField>
    <sField name="bsumdocvector">[%[9]s, 1][intranet, 0.25]</sField>
    <sField name="bsrcbody">%[10]s</sField>
  </summary>
</document>
`, stemmed(title), url, access, system, modified, len(body), r.below(1000), escape(title), folder,
		escape(strings.ReplaceAll(body, ". ", ". ǂ ")))
}

// stemmed returns text as tokens between phrase breaks, with the variations of some plurals.
func stemmed(text string) string {
	var b strings.Builder
	for sentence := range strings.SplitSeq(text, ". ") {
		b.WriteString(" ǂ")
		for _, word := range tokenize(sentence) {
			if strings.HasSuffix(word, "ers") || strings.HasSuffix(word, "ts") && len(word) > 4 {
				word = "<a>" + word + "T " + word + "L " + word[:len(word)-1] + "L</a>"
			}
			b.WriteString(" " + word)
		}
	}
	return b.String() + " ǂ "
}
