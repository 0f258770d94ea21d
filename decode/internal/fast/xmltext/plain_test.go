package xmltext

import (
	"reflect"
	"testing"
)

const usualTag = `<entity id="u1" name="Café" type="user"/>`

func tagToken(text string) *token { return &token{raw: []byte(text), view: []byte(text)} }

func FuzzPlainTag(f *testing.F) {
	if plainTag([]byte(usualTag)) == nil {
		f.Fatal("the usual tag is not plain")
	}
	for _, seed := range []string{usualTag, `<a>`, `<a />`, `<a b="">`, `<a b="1" b="2">`, `<a b="1"c="2">`, `<a b="&lt;">`,
		"<a b=\"\t\">", "<a b=\"\xE9\">", `<a b='1'>`, `<a b>`, `<a1>`, `<a/ >`, `</a>`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if text == "" || text[0] != '<' || tagBounds([]byte(text)) != len(text) {
			return
		}
		file := &File{reading: reading{charset: utf8Charset}}
		if got, want := plainTag([]byte(text)), file.anyTag(tagToken(text)); got != nil && !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %+v, want %+v", text, got, want)
		}
	})
}

func BenchmarkTags(b *testing.B) {
	file, t := &File{reading: reading{charset: utf8Charset}}, tagToken(usualTag)
	for name, parse := range map[string]func(*token) *tag{"short cut": file.parseTag, "encoding/xml": file.anyTag} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				parse(t)
			}
		})
	}
}
