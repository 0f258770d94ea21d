package xmltext

import (
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// admit checks a child's place in its parent.
func (e *Element) admit(c *cursor.Cursor, child *Element) {
	if e.Unchecked {
		return
	}
	if e.depth == 0 {
		e.roots++
		if e.roots > 1 && !e.spoilt {
			child.Flag(c, severalRoots, "")
		}
	}
	if breach := e.breach(child); breach != "" {
		if !e.spoilt && !child.tag.broken {
			child.Flag(c, unexpectedElement, breach)
		}
		e.spoilt = true
	}
	if child.tag.flaw.isError() {
		e.spoilt = true
	} else if e.Type.Child != nil {
		e.Type.Child(c, e, child)
	}
}

// breach notes a child, and words what is wrong with its place, if anything is.
func (e *Element) breach(child *Element) string {
	i := e.Type.indexOf(child.Type)
	switch {
	case i < 0 && e.Type.Lax:
		return ""
	case i < 0 && e.depth == 0:
		return fmt.Sprintf("the root element is <%s>, not <%s>", shorten(child.tag.name), e.Type.Children[0].Type.Field.Name)
	case i < 0:
		return fmt.Sprintf("<%s> may not stand in <%s>", shorten(child.tag.name), e.tag.name)
	case e.Type.Ordered && i < e.furthest:
		return fmt.Sprintf("<%s> must come before <%s>", child.tag.name, e.Type.Children[e.furthest].Type.Field.Name)
	case e.Type.Children[i].Single && e.seen&(1<<i) != 0:
		return fmt.Sprintf("<%s> may stand only once in <%s>", child.tag.name, e.tag.name)
	}
	e.seen, e.furthest = e.seen|1<<i, i
	return ""
}

func (e *Element) checkStart(c *cursor.Cursor) {
	hasUndeclared := false
	for _, a := range e.tag.attrs {
		span := annotate.Bytes(e.at+int64(a.from), int64(a.to-a.from))
		switch declared := e.Type.attr(a.name); {
		case declared == nil && !e.Type.Lax && !isSchemaHint(a.name):
			Flag(c, unexpectedAttr, span, fmt.Sprintf("<%s> has no attribute %s", e.tag.name, Quote(a.name)))
			hasUndeclared = true
		case declared != nil && declared.Valid != nil && !declared.Valid(a.value):
			Flag(c, invalidValue, span, fmt.Sprintf("%s of <%s> is %s; it must be %s", a.name, e.tag.name, Quote(a.value), declared.Want))
		}
	}
	if hasUndeclared {
		return // most likely a misspelt name, which would also count as missing
	}
	complete := true
	for _, declared := range e.Type.Attrs {
		if name := declared.Field.Name; declared.Required && !e.Has(name) {
			e.Flag(c, missingAttr, fmt.Sprintf("<%s> lacks the attribute %s", e.tag.name, name))
			complete = false
		}
	}
	if complete && e.Type.Start != nil {
		e.Type.Start(c, e)
	}
}

func isSchemaHint(name string) bool {
	prefix, _, _ := strings.Cut(name, ":")
	return prefix == "xmlns" || prefix == "xsi"
}

func (e *Element) checkEnd(c *cursor.Cursor) {
	for i, child := range e.Type.Children {
		if child.Required && e.seen&(1<<i) == 0 {
			e.Flag(c, missingElement, fmt.Sprintf("<%s> holds no <%s>", e.tag.name, child.Type.Field.Name))
		}
	}
	if e.Type.End != nil {
		e.Type.End(c, e)
	}
}

// strayText flags the first text, from an index on, where none may stand.
func (e *Element) strayText(c *cursor.Cursor, t Text, from int) {
	switch {
	case e.spoilt, e.Unchecked:
	case e.depth == 0:
		e.file.flagAt(c, malformed, t.offset(from), "text stands outside the root element")
	default:
		Flag(c, unexpectedText, t.Span(from, len(t.Value)), fmt.Sprintf("<%s> may hold no text, but has %s", e.tag.name, Quote(even(t.Value))))
	}
	e.spoilt = true
}
