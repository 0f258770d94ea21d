package xmltext

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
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
	view := f.narrow(raw[i:min(i+2*longestReference*f.width, len(raw))])
	if r, n := surrogates(view); n > 0 {
		w.noteSurrogates(i, view[:n], r)
		return r, n * f.width
	}
	view = view[:bytes.IndexByte(view[:min(len(view), longestReference)], ';')+1]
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

// surrogate returns the half of a pair that a reference at the start of view
// names, and the size of that reference; or zero.
func surrogate(view []byte) (rune, int) {
	reference, _, closed := bytes.Cut(view[:min(len(view), longestReference)], []byte(";"))
	digits, numeric := bytes.CutPrefix(reference, []byte("&#"))
	if !closed || !numeric {
		return 0, 0
	}
	base := 10
	if hex, ok := bytes.CutPrefix(digits, []byte("x")); ok {
		digits, base = hex, 16
	}
	if n, err := strconv.ParseUint(string(digits), base, 16); err == nil && utf16.IsSurrogate(rune(n)) {
		return rune(n), len(reference) + 1
	}
	return 0, 0
}

// surrogates is surrogate for a pair, whose character it returns. A half alone
// gives U+FFFD.
func surrogates(view []byte) (rune, int) {
	high, n := surrogate(view)
	if n == 0 {
		return 0, 0
	}
	low, m := surrogate(view[n:])
	if r := utf16.DecodeRune(high, low); r != utf8.RuneError {
		return r, n + m
	}
	return utf8.RuneError, n
}

func (w *flaw) noteSurrogates(at int, references []byte, r rune) {
	w.note(surrogateReference, at, func() string {
		if r == utf8.RuneError {
			return fmt.Sprintf("%s refers to half of a surrogate pair, which is no character; it is shown as U+FFFD", references)
		}
		return fmt.Sprintf("%s refers to the halves of a surrogate pair, which XML does not allow; they are shown as the one character %U",
			references, r)
	})
}

// joinSurrogates rewrites the references to surrogates in a tag, which
// encoding/xml would silently turn into U+FFFD. Zeros keep the length.
func joinSurrogates(text Text, w *flaw) string {
	view := []byte(text.Value)
	for i, b := range view {
		if b != '&' {
			continue
		}
		if r, n := surrogates(view[i:]); n > 0 {
			w.noteSurrogates(int(text.offset(i)), view[i:i+n], r)
			copy(view[i:], fmt.Sprintf("&#x%0*X;", n-len("&#x;"), r))
		}
	}
	return string(view)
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
