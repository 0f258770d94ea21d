package xmltext

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"cifoscope/decode/internal/cursor"
)

// The leaves of an element: its tags, its text and the markup between.

func (e *Element) startTag(c *cursor.Cursor) {
	g := e.tag
	e.file.flagFlaw(c, e.at, g.flaw)
	switch {
	case len(g.attrs) == 0:
		leaf(c, startTag, e.content)
		c.Describe(e.spellTag)
	case e.empty: // the tag is the whole element
		e.tagParts(c)
	default:
		c.Open(startTag)
		e.tagParts(c)
		c.Close()
		c.Describe(e.spellTag)
	}
	e.spoilt = g.broken
	if !e.spoilt && !e.Unchecked {
		e.checkStart(c)
	}
}

func (e *Element) tagParts(c *cursor.Cursor) {
	leaf(c, tagName, e.at+int64(e.tag.attrs[0].from))
	c.Describe(func() string { return "<" + shorten(e.tag.name) })
	for i := range e.tag.attrs {
		e.attribute(c, i)
	}
	leaf(c, tagClose, e.content)
	c.Label(e.closer())
}

func (e *Element) spellTag() string {
	parts := []string{"<" + e.tag.name}
	for _, a := range e.tag.attrs {
		parts = append(parts, a.name+"="+Quote(a.value))
	}
	if e.tag.broken {
		parts = append(parts, "…")
	}
	return shorten(strings.Join(parts, " ")) + e.closer()
}

func (e *Element) closer() string {
	if e.empty {
		return "/>"
	}
	return ">"
}

func (e *Element) attribute(c *cursor.Cursor, i int) {
	a := &e.tag.attrs[i]
	end := e.at + int64(a.to)
	if i+1 < len(e.tag.attrs) {
		end = e.at + int64(e.tag.attrs[i+1].from)
	}
	if declared := e.Type.attr(a.name); declared != nil {
		leaf(c, declared.Field, end)
		c.Describe(func() string { return strconv.Quote(clip(a.value, textPiece)) })
	} else {
		leaf(c, otherAttr, end)
		c.Describe(func() string { return shorten(a.name) + "=" + Quote(a.value) })
	}
}

func (e *Element) endTag(c *cursor.Cursor, t *token) {
	if t.unended {
		e.file.flagAt(c, malformed, e.file.opener(e.cdata), unendedCDATA+"; it is read up to </"+shorten(e.tag.name)+">")
		e.spoilt = true
	}
	if len(t.raw) != len(e.stored)+len("</>")*e.file.width {
		e.file.flagFlaw(c, t.at, e.file.tag(t).flaw)
	}
	leaf(c, endTag, t.end)
	c.Describe(func() string { return "</" + shorten(e.tag.name) + ">" })
	e.finish(c)
}

func (e *Element) text(c *cursor.Cursor, t *token) {
	text, w := e.file.decode(t.raw, t.at, e.cdata == 0)
	e.file.flagFlaw(c, t.at, w)
	if t.doubtful && e.doubted != e.cdata {
		e.doubted = e.cdata
		e.file.flagAt(c, doubtfulCDATA, e.file.opener(e.cdata),
			"the CDATA section that begins here holds </"+shorten(e.tag.name)+"> and the start of another section")
	}
	if e.Type.Words != nil && e.Type.Words(e) {
		e.joinWords(c, t, &text)
	}
	from := text.SkipSpace(0)
	switch {
	case from == len(text.Value), e.depth == 0 && strings.Trim(text.Value, spaces+"\uFEFF") == "":
		leaf(c, whiteSpace, t.end)
	case w.isError() && e.Type.Text != nil:
		// Its parts are shown, but the flaw is all that is held against it.
		e.spoilt = true
		c.Replay(c.Pos(), func() { e.Type.Text(c, e, text) })
		c.MoveTo(t.end << 3)
	case w.isError():
		e.spoilt = true
		PlainText(c, e, text)
	case e.Type.Text != nil:
		e.Type.Text(c, e, text)
	default:
		e.strayText(c, text, from)
		PlainText(c, e, text)
	}
}

func (e *Element) cdataMark(c *cursor.Cursor, t *token) {
	leaf(c, cdataMark, t.end)
	e.cdata = t.cdata
	if e.cdata == 0 {
		c.Label(cdataCloser)
		return
	}
	c.Label(cdataOpener)
	if e.depth == 0 {
		e.file.flagAt(c, malformed, t.at, "a CDATA section stands outside the root element")
		e.spoilt = true
	}
}

// aside reads markup that is no part of the data.
func (e *Element) aside(c *cursor.Cursor, t *token) {
	text, w := e.file.decode(t.raw, 0, false)
	fail := func(cause string) { w.note(malformed, 0, func() string { return cause }) }
	if t.unended {
		fail("the " + asideNames[t.kind] + " that begins here has lost its end; it is read up to the next <")
	}
	field := instruction
	switch {
	case isDeclaration(t.kind, t.view):
		field = declaration
		if !wellDeclared.MatchString(text.Value) {
			fail("the XML declaration is malformed")
		} else if e.depth > 0 || e.roots == 0 && t.at != e.file.start {
			fail("the XML declaration is not at the very start of the file")
		}
	case t.kind == doctypeToken:
		field = doctype
		if e.depth > 0 {
			fail("a DOCTYPE stands inside an element")
		}
	default:
		if t.kind == commentToken {
			field = comment
		}
		if _, at, err := parse(text.Value, nil); err != nil {
			w.note(malformed, int(text.offset(at)), err.Error)
		}
	}
	e.file.flagFlaw(c, t.at, w)
	leaf(c, field, t.end)
	c.Describe(func() string { return shorten(even(text.Value)) })
}

var asideNames = map[kind]string{commentToken: "comment", instructionToken: "declaration or instruction", doctypeToken: "DOCTYPE"}

var wellDeclared = regexp.MustCompile(`^<\?xml\s+version\s*=\s*("1\.\d+"|'1\.\d+')` +
	`(\s+encoding\s*=\s*("[^"]*"|'[^']*'))?(\s+standalone\s*=\s*("(yes|no)"|'(yes|no)'))?\s*\?>$`)

func isDeclaration(k kind, view []byte) bool {
	rest, ok := bytes.CutPrefix(view, []byte("<?xml"))
	return k == instructionToken && ok && len(rest) > 0 && !isNameByte(rest[0])
}
