package xmltext

import (
	"bytes"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// A fault is a break in the structure, past which tags cannot be paired.
type fault struct {
	rule  *annotate.Rule // nil if the fault is that of the gzip stream
	at    int64
	cause string
	// resume is the offset from which to look for a place to go on.
	resume int64
}

// final returns a fault after which nothing is read.
func (f *File) final(rule *annotate.Rule, at int64, cause string) *fault {
	return &fault{rule, at, cause, f.src.Size}
}

// A flaw is a fault inside a token. The zero flaw is none.
type flaw struct {
	rule  *annotate.Rule
	at    int // bytes into the token
	cause string
}

// note keeps the first of the worst flaws.
func (w *flaw) note(rule *annotate.Rule, at int, cause func() string) {
	if w.rule == nil || rule.Severity > w.rule.Severity {
		*w = flaw{rule, at, cause()}
	}
}

func (w *flaw) isError() bool { return w.rule != nil && w.rule.Severity == annotate.Error }

// fail ends an element at a fault. A root, and the file itself, report it and
// go on where they can.
func (e *Element) fail(c *cursor.Cursor, broken *fault) {
	if e.depth > 1 {
		e.done, e.broken = true, broken
		return
	}
	e.file.flagFault(c, broken)
	at, ended := e.file.resumption(c, e, broken)
	c.Slack(lost, at<<3-c.Pos())
	e.spoilt, e.cdata, e.done = true, 0, ended
	if ended && c.Left() > 0 {
		e.finish(c)
	}
}

// atEnd judges the end of the file as soon as a root or the file itself meets
// it, since a list that is opened in folds takes no step after its last item.
func (e *Element) atEnd(c *cursor.Cursor) {
	switch {
	case e.done || e.depth > 1 || c.Left() > 0:
	case e.depth == 1 && e.cdata != 0 && c.End()>>3 < e.file.src.Size: // a folded root that the next one has ended
		e.fail(c, e.file.lostCDATA(e.cdata, c.Offset()))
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
	case broken.rule == nil:
	case broken.rule != cursor.Truncated:
		f.flagAt(c, broken.rule, broken.at, broken.cause)
	case !f.gzipEndsEarly(): // or else that is the cause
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

// resumption returns the offset at which an element can go on after a fault:
// that of its next known child, of its end tag, or else the cursor's end. A
// root ends there, and also where the next of its name starts.
func (f *File) resumption(c *cursor.Cursor, e *Element, broken *fault) (at int64, ended bool) {
	defer c.MoveTo(c.Pos())
	for at := broken.resume; at<<3 < c.End(); {
		c.MoveTo(at << 3)
		raw := c.Peek(int64(firstLook * f.width))
		view := f.narrow(raw)
		if len(view) < 2 {
			break
		}
		if view[0] == '<' {
			from, to := nameBounds(view)
			if from == 1 && e.Type.indexOf(f.types[string(view[from:to])]) >= 0 ||
				from == 2 && e.depth > 0 && string(raw[from*f.width:to*f.width]) == e.stored {
				return at, false
			}
			if from == 1 && e.depth > 0 && string(raw[from*f.width:to*f.width]) == e.stored {
				return at, true
			}
		}
		n := bytes.IndexByte(view[1:], '<') + 1
		if n == 0 {
			n = len(view)
		}
		at += int64(n * f.width)
	}
	return c.End() >> 3, true
}
