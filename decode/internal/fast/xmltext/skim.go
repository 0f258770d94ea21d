package xmltext

import (
	"bytes"
	"fmt"

	"cifoscope/decode/internal/cursor"
)

// Pairing tags, without judging or decoding them. A skim ends an element at
// the very place where decoding it would, so a tree can leave it folded.

const largeElement = 256 << 10 // bytes from which an extent is remembered

// skim passes over an element's content and end tag, or stops at a fault. It
// gives up, returning false, when it passes the offset limit.
func (f *File) skim(c *cursor.Cursor, e *Element, limit int64) (*fault, bool) {
	x, ok := f.extents.get(e.content)
	if ok {
		c.MoveTo(x.end << 3)
		return x.fault, true
	}
	c.MoveTo(e.content << 3)
	if e.empty {
		return nil, true
	}
	for name := append(make([]byte, 0, 96), e.stored...); ; {
		broken, ok := f.skimContent(c, name, e.depth, limit)
		// A root goes on after a fault.
		if ok && broken != nil && e.depth == 1 {
			at, ended := f.resumption(c, e, broken)
			c.MoveTo(at << 3)
			if !ended && c.OK() {
				continue
			}
			broken = nil
		}
		if ok {
			f.remember(c, e.content, broken)
		}
		return broken, ok
	}
}

func (f *File) remember(c *cursor.Cursor, content int64, broken *fault) {
	// The end of a cursor that reads only part of the file is no end of the file.
	if c.Offset()-content >= largeElement && c.OK() && (broken == nil || broken.rule != cursor.Truncated || c.End()>>3 == f.src.Size) {
		f.extents.put(content, extent{c.Offset(), broken})
	}
}

func (f *File) skimContent(c *cursor.Cursor, name []byte, depth int, limit int64) (*fault, bool) {
	var t token
	for c.Offset() <= limit {
		if broken := f.nextIn(c, name, depth, t.cdata, &t); broken != nil {
			return broken, true
		}
		c.MoveTo(t.end << 3)
		switch t.kind {
		case endToken:
			return nil, true
		case startToken:
			// The names of the open elements lie one after another in one buffer.
			broken, ok := f.skimContent(c, append(name[len(name):], f.storedName(&t)...), depth+1, limit)
			if ok {
				f.remember(c, t.end, broken)
			}
			if broken != nil || !ok {
				return broken, ok
			}
		default:
		}
	}
	return nil, false
}

// nextIn finds the next token of an element, given its stored name and depth,
// and makes sure that it keeps the structure whole.
func (f *File) nextIn(c *cursor.Cursor, name []byte, depth int, cdata int64, t *token) *fault {
	broken := f.next(c, name, cdata, t)
	switch {
	case broken != nil:
		if broken.cause == "" {
			broken.cause = f.unclosed(name)
		}
	case t.kind == endToken && depth == 0:
		return &fault{malformed, t.at, fmt.Sprintf("</%s> closes nothing", f.spell(f.storedName(t))), t.end}
	case t.kind == endToken && !bytes.Equal(f.storedName(t), name):
		return &fault{malformed, t.at, fmt.Sprintf("<%s> is closed by </%s>", f.spell(name), f.spell(f.storedName(t))), t.at}
	case t.kind == startToken && depth == maxDepth:
		return f.final(pastLimit, t.at, fmt.Sprintf("refused: elements nest deeper than the limit of %d", maxDepth))
	}
	return broken
}

func (f *File) unclosed(name []byte) string {
	if len(name) == 0 {
		return "the last character is not whole"
	}
	return fmt.Sprintf("<%s> is still open", f.spell(name))
}

func (f *File) spell(stored []byte) string {
	text, _ := f.decode(bytes.Clone(stored), 0, false)
	return shorten(text.Value)
}
