package fixml

import (
	"strings"
	"unicode"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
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
	access, complete := isAccessList(e), isComplete(e.ParentAttr("name")) && !e.Unchecked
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
	case isAccessList(e):
		phrases(c, t, func(from, to int) { accessList(c, t, from, to) })
	case strings.HasPrefix(name, "bsrc"):
		phrases(c, t, func(from, to int) { t.Leaf(c, phraseField, from, to) })
	default:
		xmltext.PlainText(c, e, t)
	}
}

func isAccessList(e *xmltext.Element) bool { return property(e.Attr("name")) == "docacl" }

func accessList(c *cursor.Cursor, t xmltext.Text, from, to int) {
	t.Value = t.Value[:to]
	for from < to {
		w := t.Word(from)
		entry, _, _ := strings.Cut(w.Text, breakText)
		if w.Continued {
			t.Leaf(c, wordRestField, from, w.Next)
		} else {
			t.Leaf(c, accessKind(entry), from, w.Next)
			c.Describe(func() string { return describeEntry(entry) })
		}
		from = w.Next
	}
}

// describeEntry leads with the SID, if the entry holds one.
func describeEntry(entry string) string {
	if kind := accessKind(entry); kind == allowField || kind == denyField {
		if p := principalOf(entry); p.ID != entry {
			return join(p.ID, p.Name, xmltext.QuoteID(entry))
		}
	}
	return xmltext.QuoteID(entry)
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

func stemText(c *cursor.Cursor, e *xmltext.Element, t xmltext.Text) {
	for from := 0; from < len(t.Value); {
		w := t.Word(from)
		switch word := w.Text; {
		case w.Continued:
			t.Leaf(c, wordRestField, from, w.Next)
		case word == "" || w.Cut:
			t.Leaf(c, phraseField, from, w.Next)
		case strings.HasSuffix(word, "T"):
			t.Leaf(c, originalField, from, w.Next)
			c.Describe(func() string { return xmltext.Quote(word[:len(word)-1]) })
		case strings.HasSuffix(word, "L"):
			t.Leaf(c, stemField, from, w.Next)
			c.Describe(func() string { return xmltext.Quote(word[:len(word)-1]) })
		default:
			t.Leaf(c, phraseField, from, w.Next)
			if !e.Unchecked {
				xmltext.Flag(c, stemSuffix, t.Span(w.Start, w.End), xmltext.Quote(word))
			}
		}
		from = w.Next
	}
}
