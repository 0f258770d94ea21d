package fixml

import (
	"strings"
	"unicode"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/xmltext"
)

const (
	phraseBreak = '\u01C2'
	breakText   = string(phraseBreak)
	everyone    = "all"
)

// bare returns a value without the phrase breaks around it.
func bare(text string) string { return strings.Trim(text, " "+breakText) }

// phrases reads the phrase breaks of a text, and has read do what lies between.
// White space goes with the leaf before it.
func phrases(c *cursor.Cursor, t xmltext.Text, read func(from, to int)) {
	var to int
	for from := 0; from < len(t.Value); from = to {
		start := t.SkipSpace(from)
		switch i := strings.Index(t.Value[start:], breakText); {
		case i == 0:
			to = t.SkipSpace(start + len(breakText))
			t.Leaf(c, breakField, from, to)
			c.Label(breakText)
			continue
		case i < 0:
			to = len(t.Value)
		default:
			to = start + i
		}
		read(from, to)
	}
}

func contextText(c *cursor.Cursor, e *xmltext.Element, t xmltext.Text) {
	access, complete := property(e.Attr("name")) == "docacl", isComplete(e.ParentAttr("name"))
	field := phraseField
	if e.ParentAttr("name") == "bi1" {
		field = valueField
	}
	phrases(c, t, func(from, to int) {
		if access {
			accessList(c, t, from, to)
			return
		}
		t.Leaf(c, field, from, to)
		if phrase := strings.TrimSpace(t.Value[from:to]); complete && strings.ContainsFunc(phrase, unicode.IsSpace) {
			xmltext.Flag(c, spaceInComplete, c.Last(), xmltext.Quote(phrase))
		}
	})
}

func summaryText(c *cursor.Cursor, e *xmltext.Element, t xmltext.Text) {
	switch name := e.Attr("name"); {
	case property(name) == "docacl":
		phrases(c, t, func(from, to int) { accessList(c, t, from, to) })
	case strings.HasPrefix(name, "bsrc"):
		phrases(c, t, func(from, to int) { t.Leaf(c, phraseField, from, to) })
	default:
		xmltext.PlainText(c, e, t)
	}
}

func accessList(c *cursor.Cursor, t xmltext.Text, from, to int) {
	t.Value = t.Value[:to]
	for from < to {
		start, end, next := t.Word(from)
		t.Leaf(c, accessKind(t.Value[start:end]), from, next)
		from = next
	}
}

func accessKind(entry string) *annotate.Field {
	switch {
	case entry == everyone:
		return everyoneField
	case strings.HasPrefix(entry, "win"):
		return allowField
	case strings.HasPrefix(entry, "9win"):
		return denyField
	}
	return accessField
}

func stemText(c *cursor.Cursor, _ *xmltext.Element, t xmltext.Text) {
	for from := 0; from < len(t.Value); {
		start, end, next := t.Word(from)
		switch word := t.Value[start:end]; {
		case word == "":
			t.Leaf(c, phraseField, from, next)
		case strings.HasSuffix(word, "T"):
			t.Leaf(c, originalField, from, next)
			c.Describe(func() string { return xmltext.Quote(word[:len(word)-1]) })
		case strings.HasSuffix(word, "L"):
			t.Leaf(c, stemField, from, next)
			c.Describe(func() string { return xmltext.Quote(word[:len(word)-1]) })
		default:
			t.Leaf(c, phraseField, from, next)
			xmltext.Flag(c, stemSuffix, t.Span(start, end), xmltext.Quote(word))
		}
		from = next
	}
}
