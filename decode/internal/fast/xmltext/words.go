package xmltext

import (
	"strings"
	"unicode"

	"cifoscope/decode/internal/cursor"
)

const longestWord = 64 << 10 // bytes that are joined

// A Word is a run of characters between spaces or tags. CDATA marks and
// comments may split it over several pieces of text.
type Word struct {
	// Start and End bound its part of this piece, and Next is where the space after it ends.
	Start, End, Next int
	// Text is all of it, if it begins in this piece.
	Text string
	// Continued says that it began in an earlier piece, and Cut that Text lacks its end.
	Continued, Cut bool
}

// Word returns the first word at or after an index. Any space of Unicode parts
// words. Only those of a type that has Words are joined over pieces.
func (t Text) Word(from int) Word {
	w := Word{Start: len(t.Value) - len(strings.TrimLeftFunc(t.Value[from:], unicode.IsSpace)), End: len(t.Value), Next: len(t.Value)}
	if n := strings.IndexFunc(t.Value[w.Start:], unicode.IsSpace); n >= 0 {
		w.End = w.Start + n
		w.Next -= len(strings.TrimLeftFunc(t.Value[w.End:], unicode.IsSpace))
	}
	w.Text, w.Continued = t.Value[w.Start:w.End], w.Start == 0 && t.continued
	if w.Text != "" && t.offset(w.End) == t.restAt {
		w.Text, w.Cut = w.Text+t.rest, t.restCut
	}
	return w
}

// joinWords tells a piece of text how its first and last words go on.
func (e *Element) joinWords(c *cursor.Cursor, piece *token, text *Text) {
	text.continued = piece.at < e.wordEnd
	if piece.end <= e.wordEnd || strings.TrimRightFunc(text.Value, unicode.IsSpace) != text.Value {
		return
	}
	defer c.MoveTo(c.Pos())
	var rest strings.Builder
	f, name := e.file, []byte(e.stored)
	for t, ended := *piece, false; !ended; {
		c.MoveTo(t.end << 3)
		if f.nextIn(c, name, e.depth, t.cdata, &t) != nil {
			text.restCut = true
			break
		}
		switch t.kind {
		case textToken:
			part, w := f.decode(t.raw, t.at, t.cdata == 0)
			n := strings.IndexFunc(part.Value, unicode.IsSpace)
			ended = n >= 0
			if !ended {
				n = len(part.Value)
			}
			e.wordEnd = part.offset(n)
			if rest.Len() > longestWord || n > 0 && w.isError() {
				text.restCut = true
			} else {
				rest.WriteString(part.Value[:n])
			}
		case startToken, emptyToken, endToken:
			ended = true
		default:
			ended = t.end > t.at+int64(len(t.raw))
		}
	}
	text.rest, text.restAt = rest.String(), piece.end
}
