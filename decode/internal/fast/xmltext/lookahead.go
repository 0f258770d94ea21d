package xmltext

import (
	"bytes"
	"iter"
	"math"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// Looking ahead, for checks and summaries. It moves nothing, and raises no findings.

// A Value is the text of an element.
type Value struct {
	Text  string // with its white space evened, and a space for each tag
	Span  annotate.Span
	Cut   bool // the element goes on, or breaks off
	Whole bool // it does neither, and its text is sound
}

// Value returns the text in about the first n bytes of the element. It stops at
// the first child that has content, so that nested elements are not read once
// for each of their ancestors.
func (e *Element) Value(c *cursor.Cursor, n int64) Value { return e.ValueWith(c, n, nil) }

// ValueWith is Value, but takes in the text of children as inner rewrites it.
func (e *Element) ValueWith(c *cursor.Cursor, n int64, inner func(string) string) Value {
	defer c.MoveTo(c.Pos())
	var (
		text, child strings.Builder
		t           token
	)
	v, f := Value{Whole: true}, e.file
	open := [][]byte{[]byte(e.stored)}
	endChild := func() {
		if child.Len() > 0 {
			text.WriteString(inner(child.String()))
			child.Reset()
		}
	}
	c.MoveTo(e.content << 3)
	for ; len(open) > 0 && !e.empty; c.MoveTo(t.end << 3) {
		if c.Offset() > e.content+n*int64(f.width) || f.nextIn(c, open[len(open)-1], e.depth+len(open)-1, t.cdata, &t) != nil ||
			t.kind == startToken && inner == nil {
			v.Whole, v.Cut = false, true
			break
		}
		into := &text
		if len(open) > 1 {
			into = &child
		}
		v.Whole = v.Whole && !t.unended
		switch t.kind {
		case textToken:
			piece, w := f.decode(t.raw, t.at, t.cdata == 0)
			into.WriteString(piece.Value)
			v.Whole = v.Whole && w.rule == nil
			v.cover(piece)
		case startToken:
			endChild()
			open = append(open, bytes.Clone(f.storedName(&t)))
			text.WriteByte(' ')
		case endToken:
			endChild()
			open = open[:len(open)-1]
			text.WriteByte(' ')
		default:
			if t.kind == emptyToken || t.end > t.at+int64(len(t.raw)) {
				into.WriteByte(' ')
			}
		}
	}
	endChild()
	v.Text = even(text.String())
	return v
}

// cover extends the span over a piece of text, without the space around it.
func (v *Value) cover(piece Text) {
	from := piece.SkipSpace(0)
	if from == len(piece.Value) {
		return
	}
	span := piece.Span(from, len(strings.TrimRight(piece.Value, spaces)))
	if v.Span.Len == 0 {
		v.Span = span
	}
	v.Span.Len = span.End() - v.Span.Start
}

// Children yields the well-formed children that start in the first n bytes of
// the element. It ends with nil if there may be others.
func (e *Element) Children(c *cursor.Cursor, n int64) iter.Seq[*Element] {
	return func(yield func(*Element) bool) {
		defer c.MoveTo(c.Pos())
		f, name, limit := e.file, []byte(e.stored), e.content+min(n, math.MaxInt64-e.content)
		var t token
		c.MoveTo(e.content << 3)
		for !e.empty && c.OK() {
			if e.depth == 0 && c.Left() == 0 {
				return
			}
			broken, ok := f.nextIn(c, name, e.depth, t.cdata, &t), true
			switch {
			case broken != nil:
			case t.kind == endToken:
				return
			case t.kind == startToken || t.kind == emptyToken:
				child := e.parsed(&t)
				if !child.tag.broken && !yield(&child) {
					return
				}
				broken, ok = f.skim(c, &child, limit)
			default:
				c.MoveTo(t.end << 3)
			}
			if broken != nil || !ok || c.Offset() > limit {
				yield(nil)
				return
			}
		}
	}
}

// Glance is how many bytes of an element a summary should look at.
const Glance = 512 << 10

// Count words the number of children, as far as a glance shows them.
func (e *Element) Count(c *cursor.Cursor, noun string) string {
	var n int64
	for child := range e.Children(c, Glance) {
		if child == nil {
			return "at least " + words.Count(n, noun)
		}
		n++
	}
	return words.Count(n, noun)
}

// List words the first few children, each by word.
func (e *Element) List(c *cursor.Cursor, word func(child *Element) string) string {
	var words []string
	for child := range e.Children(c, 8<<10) {
		if child == nil || len(words) == 8 {
			words = append(words, "…")
			break
		}
		words = append(words, word(child))
	}
	return strings.Join(words, ", ")
}
