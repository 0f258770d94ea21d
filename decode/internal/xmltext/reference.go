package xmltext

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

var (
	entityReference    = regexp.MustCompile(`^&[\pL_:\x{FFFD}][^\s&;<#]*;$`)
	entityReferences   = regexp.MustCompile(`&([\pL_:][^\s&;<#]*);`)
	characterReference = regexp.MustCompile(`^&#x?[0-9A-Fa-f]+;$`)
	predefined         = map[string]rune{"&lt;": '<', "&gt;": '>', "&amp;": '&', "&apos;": '\'', "&quot;": '"'}
)

// resolve returns the character of a numeric or predefined reference.
func resolve(reference []byte) (rune, bool) {
	if r, ok := predefined[string(reference)]; ok || !characterReference.Match(reference) {
		return r, ok
	}
	t, _, err := parse(`<a b="`+string(reference)+`">`, nil)
	if err != nil {
		return 0, false
	}
	r, _ := utf8.DecodeRuneInString(t.(xml.StartElement).Attr[0].Value)
	return r, true
}

const longestReference = 64 // code units

// reference resolves the reference at raw[i]. One that cannot be resolved
// stands for itself: the result is then just its ampersand.
func (f *File) reference(raw []byte, i int, w *flaw) (r rune, size int) {
	view := f.narrow(raw[i:min(i+longestReference*f.width, len(raw))])
	view = view[:bytes.IndexByte(view, ';')+1]
	if r, ok := resolve(view); ok {
		return r, len(view) * f.width
	}
	switch named := entityReference.Match(view); {
	case named && f.hasDTD:
		w.note(unexpanded, i, func() string { return fmt.Sprintf("the entity %q is not expanded", view) })
	case named:
		w.note(malformed, i, func() string { return fmt.Sprintf("the entity %q is not declared", view) })
	default:
		w.note(malformed, i, func() string { return "this & starts no valid reference; as a character it is written &amp;" })
	}
	return '&', f.width
}

// entities lets each entity that a DTD may declare stand for itself.
func (f *File) entities(text Text, w *flaw) map[string]string {
	if !f.hasDTD || !strings.Contains(text.Value, "&") {
		return nil
	}
	entities := map[string]string{}
	for _, m := range entityReferences.FindAllStringSubmatchIndex(text.Value, -1) {
		if reference := text.Value[m[0]:m[1]]; predefined[reference] == 0 {
			entities[text.Value[m[2]:m[3]]] = reference
			w.note(unexpanded, int(text.offset(m[0])), func() string { return fmt.Sprintf("the entity %s is not expanded", Quote(reference)) })
		}
	}
	return entities
}
