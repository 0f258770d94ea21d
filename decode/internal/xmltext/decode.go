package xmltext

import (
	"fmt"
	"math"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

const (
	smallElement = 2 << 10 // bytes of an element that is recorded in one go
	rootReach    = 2 << 20 // bytes in which the end of the first root is looked for
)

func (f *File) decodeAll(c *cursor.Cursor) {
	f.flagStorage(c)
	if f.src.Size == 0 {
		if f.gzipFault.Rule == nil {
			c.Flag(cursor.Empty, 0, 0)
		}
		return
	}
	if f.start > 0 {
		leaf(c, byteOrderMark, f.start)
		c.Label(f.name)
	}
	top := f.Top()
	// Only a tree gains by putting elements off; a check reads them as they come.
	c.Replay(c.Pos(), func() { top.lazy = true })
	top.atEnd(c)
	top.list(c)
	if f.schema.After != nil {
		f.schema.After(c, f)
	}
}

// decode reads the element whose start tag the cursor stands on.
func (e *Element) decode(c *cursor.Cursor) {
	e.startTag(c)
	if e.empty {
		e.finish(c)
	}
	e.atEnd(c)
	e.list(c)
}

func (e *Element) list(c *cursor.Cursor) {
	if e.lazy {
		cursor.ListToEnd(c, &cursor.Sequence[Element]{Noun: "parts", Step: step, Name: nameNext}, e)
		return
	}
	for c.OK() && step(c, e) {
	}
}

// step reads the next part of an element: a child, a text, some markup.
func step(c *cursor.Cursor, e *Element) bool {
	if e.done || e.lazy && c.Left() == 0 {
		return false
	}
	var t token
	if broken := e.file.nextIn(c, []byte(e.stored), e.depth, e.inCDATA, &t); broken != nil {
		e.fail(c, broken)
		return e.depth <= 1
	}
	switch t.kind {
	case textToken:
		e.text(c, &t)
	case startToken, emptyToken:
		e.element(c, &t)
	case endToken:
		e.endTag(c, &t)
	case cdataStart, cdataEnd:
		e.cdata(c, &t)
	case commentToken, instructionToken, doctypeToken:
		e.aside(c, &t)
	}
	e.atEnd(c)
	return true
}

// nameNext labels a fold by the first element in it.
func nameNext(c *cursor.Cursor, e Element) string {
	var t token
	if e.file.next(c, e.inCDATA, &t) != nil || t.kind != startToken && t.kind != emptyToken {
		return ""
	}
	child := e.parsed(&t)
	return strings.TrimSpace(shorten(child.tag.name) + " " + child.summary(c))
}

func (e *Element) element(c *cursor.Cursor, t *token) {
	child := e.parsed(t)
	e.admit(c, &child)
	if e.lazy {
		e.postpone(c, child)
		return
	}
	c.Open(child.Type.Field)
	child.decode(c)
	c.Close()
	c.Describe(func() string { return child.summary(c) })
	if child.broken != nil {
		e.fail(c, child.broken)
	}
}

// postpone adds a child that is decoded, and checked, when it is unfolded.
func (e *Element) postpone(c *cursor.Cursor, child Element) {
	limit := int64(math.MaxInt64)
	if e.depth == 0 && e.roots == 1 {
		limit = child.at + rootReach
	}
	broken, ok := e.file.skim(c, &child, limit)
	if !ok {
		// To find its end would be to read the whole file before showing any of it.
		child.after = new(*e)
		c.MoveTo(c.End())
	}
	span := c.Since(child.at << 3)
	child.lazy = span.Len>>3 > smallElement
	c.Replay(span.Start, func() {
		c.Branch(child.Type.Field, span, func(c *cursor.Cursor) {
			fresh := child
			fresh.decode(c)
		})
		c.Describe(func() string { return child.summary(c) })
	})
	if broken != nil {
		e.fail(c, broken)
	}
}

func (e *Element) summary(c *cursor.Cursor) string {
	if e.Type.Summary == nil || e.tag.broken {
		return ""
	}
	return e.Type.Summary(c, e)
}

func (e *Element) startTag(c *cursor.Cursor) {
	g := e.tag
	e.file.flagFlaw(c, e.at, g.flaw)
	if len(g.attrs) == 0 {
		leaf(c, startTag, e.content)
		c.Describe(func() string { return "<" + shorten(g.name) + e.closer() })
	} else {
		leaf(c, startTag, e.at+int64(g.attrs[0].from))
		c.Describe(func() string { return "<" + shorten(g.name) })
		for i := range g.attrs {
			e.attribute(c, i)
		}
		leaf(c, tagClose, e.content)
		c.Label(e.closer())
	}
	if e.spoilt = g.broken; !e.spoilt {
		e.checkStart(c)
	}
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
		c.Describe(func() string { return fmt.Sprintf("%q", a.value) })
	} else {
		leaf(c, otherAttr, end)
		c.Describe(func() string { return shorten(a.name) + "=" + Quote(a.value) })
	}
}

func (e *Element) endTag(c *cursor.Cursor, t *token) {
	if len(t.raw) != len(e.stored)+len("</>")*e.file.width {
		e.file.flagFlaw(c, t.at, e.file.tag(t).flaw)
	}
	leaf(c, endTag, t.end)
	c.Describe(func() string { return "</" + shorten(e.tag.name) + ">" })
	e.finish(c)
}

func (e *Element) finish(c *cursor.Cursor) {
	if e.done = true; !e.spoilt {
		e.checkEnd(c)
	}
	if e.after != nil {
		*e = *e.after
	}
}

func (e *Element) text(c *cursor.Cursor, t *token) {
	text, w := e.file.decode(t.raw, t.at, !e.inCDATA)
	e.file.flagFlaw(c, t.at, w)
	from := text.SkipSpace(0)
	switch {
	case from == len(text.Value), e.depth == 0 && strings.Trim(text.Value, spaces+"\uFEFF") == "":
		leaf(c, whiteSpace, t.end)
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

func (e *Element) cdata(c *cursor.Cursor, t *token) {
	leaf(c, cdataMark, t.end)
	if e.inCDATA = t.kind == cdataStart; !e.inCDATA {
		c.Label("]]>")
		return
	}
	c.Label("<![CDATA[")
	if e.depth == 0 {
		e.file.flagAt(c, malformed, t.at, "a CDATA section stands outside the root element")
		e.spoilt = true
	}
}

// aside reads markup that is no part of the data.
func (e *Element) aside(c *cursor.Cursor, t *token) {
	text, w := e.file.decode(t.raw, 0, false)
	fail := func(cause string) { w.note(malformed, 0, func() string { return cause }) }
	field := instruction
	switch {
	case isDeclaration(t):
		field = declaration
		if !wellDeclared.MatchString(text.Value) {
			fail("the XML declaration is malformed")
		} else if e.depth > 0 || e.roots == 0 && t.at != e.file.start {
			fail("the XML declaration is not at the very start of the file")
		}
	case t.kind == doctypeToken:
		if field = doctype; e.depth > 0 {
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

// fail ends an element at a fault. A root, and the file itself, report it and
// go on where they can.
func (e *Element) fail(c *cursor.Cursor, broken *fault) {
	if e.depth > 1 {
		e.done, e.broken = true, broken
		return
	}
	e.file.flagFault(c, broken)
	c.Slack(lost, e.file.resumption(c, e, broken)<<3-c.Pos())
	e.spoilt, e.inCDATA, e.done = true, false, c.Left() == 0
}

// atEnd judges the end of the file as soon as a root or the file itself meets
// it, since a list that is opened in folds takes no step after its last item.
func (e *Element) atEnd(c *cursor.Cursor) {
	switch {
	case e.done || e.depth > 1 || c.Left() > 0:
	case e.depth == 1:
		e.fail(c, e.file.final(cursor.Truncated, c.Offset(), e.file.unclosed([]byte(e.stored))))
	case e.roots == 0 && !e.spoilt:
		e.fail(c, e.file.final(cursor.Truncated, c.Offset(), "there is no root element"))
	default:
		e.done = true
	}
}

func (f *File) flagFault(c *cursor.Cursor, broken *fault) {
	switch {
	case broken.rule != cursor.Truncated:
		f.flagAt(c, broken.rule, broken.at, broken.cause)
	case !f.gzipDamaged(): // or else that is the cause
		c.FlagCut(f.where(c, broken.at) + ": " + broken.cause)
	}
}

func (f *File) flagFlaw(c *cursor.Cursor, tokenAt int64, w flaw) {
	// What is no character in an encoding that we do not know says nothing new.
	if w.rule != nil && (w.rule != badCharacter || f.doubt.Rule != unknownEncoding) {
		f.flagAt(c, w.rule, tokenAt+int64(w.at), w.cause)
	}
}

// flagAt raises a finding on a code unit, with its line and column.
func (f *File) flagAt(c *cursor.Cursor, r *annotate.Rule, at int64, cause string) {
	Flag(c, r, annotate.Bytes(at, min(int64(f.width), f.src.Size-at)), f.where(c, at)+": "+cause)
}
