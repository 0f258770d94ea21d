package xmltext

import (
	"math"
	"strings"

	"cifoscope/decode/internal/cursor"
)

const (
	smallElement = 2 << 10 // bytes of an element that is recorded in one go
	rootReach    = 2 << 20 // bytes in which the end of the first root is looked for
)

func (f *File) decodeAll(c *cursor.Cursor) {
	f.flagStorage(c)
	if f.src.Size == 0 {
		if len(f.gzipFaults) == 0 {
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
	if broken := e.file.nextIn(c, []byte(e.stored), e.depth, e.cdata, &t); broken != nil {
		goesOn := e.depth <= 1
		e.fail(c, broken)
		return goesOn
	}
	switch t.kind {
	case textToken:
		e.text(c, &t)
	case startToken, emptyToken:
		e.element(c, &t)
	case endToken:
		e.endTag(c, &t)
	case cdataStart, cdataEnd:
		e.cdataMark(c, &t)
	case commentToken, instructionToken, doctypeToken:
		e.aside(c, &t)
	}
	e.atEnd(c)
	return true
}

// nameNext labels a fold by the first element in it.
func nameNext(c *cursor.Cursor, e Element) string {
	var t token
	if e.file.next(c, nil, e.cdata, &t) != nil || t.kind != startToken && t.kind != emptyToken {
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
		c.Branch(child.Type.Field, span, child.later())
		c.Describe(func() string { return child.summary(c) })
	})
	if broken != nil {
		e.fail(c, broken)
	}
}

// later returns a function that decodes a copy of the element. A long tag is
// parsed again then, so that a list of folded elements stays small.
func (e *Element) later() func(*cursor.Cursor) {
	kept := *e
	if e.content-e.at > smallElement {
		kept.tag, kept.stored = nil, ""
	}
	return func(c *cursor.Cursor) {
		fresh := kept
		if fresh.tag == nil {
			var t token
			if fresh.file.next(c, nil, 0, &t) != nil || t.end != fresh.content {
				return // the file cannot be read, or has changed
			}
			fresh.tag = fresh.file.tag(&t)
			fresh.stored = fresh.tag.stored
		}
		fresh.decode(c)
	}
}

func (e *Element) summary(c *cursor.Cursor) string {
	if e.Type.Summary == nil || e.tag.broken {
		return ""
	}
	return e.Type.Summary(c, e)
}

func (e *Element) finish(c *cursor.Cursor) {
	e.done = true
	if !e.spoilt && !e.Unchecked {
		e.checkEnd(c)
	}
	if e.after != nil {
		*e = *e.after
	}
}
