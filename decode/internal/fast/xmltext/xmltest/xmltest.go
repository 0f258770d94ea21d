// Package xmltest holds what the tests of the XML formats share.
package xmltest

import (
	"bytes"
	"compress/gzip"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"cifoscope/annotate"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
)

// Input returns a file whose name tells nothing.
func Input(data string) *format.Input {
	return decodetest.Files{"file0001.chk": []byte(data)}.Input("file0001.chk")
}

// Decode decodes a file, and checks the invariants of any decoder.
func Decode(t testing.TB, f *format.Format, data string) decodetest.Decoded {
	t.Helper()
	return decodetest.Decode(t, f, Input(data))
}

// Summaries returns the summaries of the nodes of the fields with a name.
func Summaries(d decodetest.Decoded, name string) []string {
	var list []string
	for _, n := range d.Named(name) {
		list = append(list, n.Summary())
	}
	return list
}

// Want fails the test unless the nodes of a name have just these summaries.
func Want(t testing.TB, d decodetest.Decoded, name string, want ...string) {
	t.Helper()
	if got := Summaries(d, name); !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", name, got, want)
	}
}

// Rules returns the rule ids of the findings, joined by spaces.
func Rules(findings []annotate.Finding) string {
	var ids []string
	for _, f := range findings {
		ids = append(ids, f.Rule.ID)
	}
	return strings.Join(ids, " ")
}

// A Breach is an edit that breaks one rule. In New, ^ marks where it must fire;
// without one, At is text of the edited file that starts there.
type Breach struct{ Rule, Old, New, At string }

// Breaches makes each edit to a sound file, and expects just that one finding.
func Breaches(t *testing.T, f *format.Format, sound string, breaches []Breach) {
	t.Helper()
	for _, b := range breaches {
		t.Run(b.Rule, func(t *testing.T) {
			if !strings.Contains(sound, b.Old) {
				t.Fatalf("the file has no %q", b.Old)
			}
			edited := strings.Replace(sound, b.Old, b.New, 1)
			at := strings.Index(edited, "^")
			if at < 0 {
				at = strings.Index(edited, b.At)
			}
			findings := Decode(t, f, strings.Replace(edited, "^", "", 1)).Findings
			decodetest.Fires(t, findings, b.Rule, int64(at))
			if len(findings) != 1 {
				t.Errorf("%q gives %s", b.New, Rules(findings))
			}
		})
	}
}

// Gzip compresses a file.
func Gzip(data string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = z.Write([]byte(data)) // a buffer takes everything
	_ = z.Close()
	return out.String()
}

// Variants returns a file, given without a declaration, as it may be stored.
// What a code page lacks is written as a character reference.
func Variants(t testing.TB, body string) map[string]string {
	t.Helper()
	encode := func(e encoding.Encoding, name string) string {
		data, err := encoding.HTMLEscapeUnsupported(e.NewEncoder()).String(`<?xml version="1.0" encoding="` + name + `"?>` + "\n" + body)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	variants := map[string]string{
		"bom":           "\uFEFF" + body,
		"crlf":          strings.ReplaceAll(body, "\n", "\r\n"),
		"cr":            strings.ReplaceAll(body, "\n", "\r"),
		"one line":      strings.ReplaceAll(body, "\n", " "),
		"single quotes": strings.ReplaceAll(body, `"`, "'"),
		"doctype":       `<!DOCTYPE x SYSTEM "absent.dtd" [<!-- it's ] > --><!ENTITY e "]>">]><!-- remark --><?pi x?>` + body,
		"gzip":          Gzip(body),
		"gzip members":  Gzip(body[:50]) + Gzip(body[50:]),
		"utf-16le":      encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"),
		"utf-16be":      encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16"),
		"utf-16 no bom": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"),
		"utf-32":        encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"),
	}
	variants["gzipped utf-16"] = Gzip(variants["utf-16le"])
	for _, name := range []string{"windows-1252", "windows-1251", "shift_jis", "gb18030", "euc-kr"} {
		e, err := htmlindex.Get(name)
		if err != nil {
			t.Fatal(err)
		}
		variants[name] = encode(e, name)
	}
	return variants
}

// SameInAllVariants fails the test unless each variant of a file is detected,
// has no error, and means the same in the fields with some names.
func SameInAllVariants(t *testing.T, f *format.Format, body string, names ...string) {
	t.Helper()
	plain := Decode(t, f, body)
	for variant, data := range Variants(t, body) {
		t.Run(variant, func(t *testing.T) {
			if m := f.Sniff(Input(data)); m.Strength != format.Strong {
				t.Errorf("not detected: %+v", m)
			}
			d := Decode(t, f, data)
			for _, found := range d.Findings {
				if found.Rule.Severity == annotate.Error {
					t.Errorf("%s: %s", found.Rule.ID, found.Message())
				}
			}
			for _, name := range names {
				Want(t, d, name, Summaries(plain, name)...)
				if len(d.Named(name)) == 0 {
					t.Errorf("there is no %s", name)
				}
			}
		})
	}
}

// Fuzz fuzzes a format, seeded with the variants of a file.
func Fuzz(f *testing.F, target *format.Format, body string) {
	f.Add(body)
	for _, data := range Variants(f, body) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		target.Sniff(Input(data))
		Decode(t, target, data)
	})
}
