package xmltext

import (
	"bytes"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const (
	spaces = " \t\r\n"

	firstLook = 128  // code units in which most tokens end
	textPiece = 1024 // code units of text in one token
)

type kind uint8

const (
	textToken kind = iota
	startToken
	emptyToken // a start tag that ends its element
	endToken
	cdataStart
	cdataEnd
	commentToken
	instructionToken
	doctypeToken
)

// A token is the bounds of a piece of markup or text. Its bytes hold until the
// cursor reads again.
type token struct {
	kind      kind
	at, end   int64  // in bytes; end is past any white space that follows markup
	raw, view []byte // without that space: as stored, and a byte for each code unit
	// cdata is where the text of the CDATA section that is open after the token
	// begins, or zero if none is.
	cdata int64
	// unended says that the token has lost its end or, of an end tag, that the
	// CDATA section before it has. Doubtful says so of a section that may have.
	unended, doubtful bool
}

// next finds the token at the cursor, and moves nothing. It returns a fault at
// the end of the cursor, and after a read error. It takes the stored name of the
// open element, if that is known, and the cdata of the token before.
func (f *File) next(c *cursor.Cursor, name []byte, cdata int64, t *token) *fault {
	*t = token{at: c.Offset(), cdata: cdata}
	for look := firstLook; ; look = min(look*8, maxToken) {
		raw, gap := f.beforeGap(f.peek(c, look*f.width), t.at)
		view, all := f.narrow(raw), len(raw) < look*f.width
		n := 0
		switch {
		case len(view) == 0:
		case cdata != 0:
			var broken *fault
			if n, broken = f.cdataBounds(c, name, t, raw, view, all); broken != nil {
				return broken
			}
		case view[0] != '<':
			t.kind, n = f.textBounds(raw, view, false, all)
		default:
			t.kind, n = markupBounds(view)
			if i := debris(t.kind, view, n); i >= 0 {
				return &fault{malformed, t.at, "the markup that starts here runs into bytes that are no text", t.at + int64(i*f.width)}
			}
			if m := f.unendedMarkup(c, t, view, n); m > 0 {
				n, t.unended = m, true
			}
		}
		switch {
		case n < 0:
			return &fault{malformed, t.at, "this < starts no whole tag", t.at + int64(f.width)}
		case n > 0:
			f.bound(t, raw, view, n)
			return nil
		case gap > 0:
			return &fault{nil, t.at, "compressed data is lost", gap}
		case all && c.OK() && c.End()>>3 < f.src.Size:
			// What this is may show only past the end of an element's own cursor.
			return f.next(cursor.New(c.Context(), f.src, annotate.Bytes(t.at, f.src.Size-t.at)), name, cdata, t)
		case all && len(view) > 0:
			return f.final(cursor.Truncated, t.at, "the markup that starts here never ends")
		case all:
			return f.final(cursor.Truncated, t.at, "")
		case look == maxToken:
			cause := fmt.Sprintf("refused: a tag, comment or DOCTYPE is longer than the limit of %s characters", words.Number(maxToken))
			return &fault{pastLimit, t.at, cause, t.at + int64(len(raw))}
		}
	}
}

// bound gives a token its first n code units.
func (f *File) bound(t *token, raw, view []byte, n int) {
	t.raw, t.view = raw[:n*f.width], view[:n]
	switch t.kind {
	case textToken:
	case cdataStart:
		t.cdata = t.at + int64(len(t.raw))
	case cdataEnd:
		t.cdata = 0
	default:
		for t.cdata = 0; n < len(view) && isSpace(view[n]); {
			n++
		}
	}
	t.end = t.at + int64(n*f.width)
}

// beforeGap cuts the bytes at an offset short of a gap in a gzip stream, and
// returns that gap if it does. The code unit before the gap is left out too: it
// is where the fault lies, so that what follows is never joined to what went before.
func (f *File) beforeGap(raw []byte, at int64) ([]byte, int64) {
	if len(f.gaps) > 0 {
		if i, _ := slices.BinarySearch(f.gaps, at+1); i < len(f.gaps) && f.gaps[i]-int64(f.width) < at+int64(len(raw)) {
			return raw[:max(f.gaps[i]-int64(f.width)-at, 0)], f.gaps[i]
		}
	}
	return raw, 0
}

// peek is the cursor's Peek for any length.
func (f *File) peek(c *cursor.Cursor, n int) []byte {
	if n <= cursor.MaxBytes {
		return c.Peek(int64(n))
	}
	defer c.MoveTo(c.Pos())
	var raw []byte
	for len(raw) < n {
		part := c.Peek(int64(n - len(raw)))
		if len(part) == 0 {
			break
		}
		raw = append(raw, part...)
		c.MoveTo(c.Pos() + int64(len(part))<<3)
	}
	return raw
}

// textBounds returns the length of the text that view starts with, or of its
// first piece, or zero if it must see more. All says that there is no more.
func (f *File) textBounds(raw, view []byte, inCDATA, all bool) (kind, int) {
	var n int
	if !inCDATA {
		n = bytes.IndexByte(view, '<')
	} else if n = bytes.Index(view, []byte(cdataCloser)); n == 0 {
		return cdataEnd, len(cdataCloser)
	}
	if n < 0 && all {
		n = len(view)
	}
	if n >= 0 && n <= textPiece {
		return textToken, n
	}
	if n < 0 && len(view) < textPiece+len(cdataCloser) {
		return textToken, 0
	}
	// Cut between words if possible, and never inside a reference or a character.
	n = bytes.LastIndexAny(view[:textPiece], spaces) + 1
	if n > textPiece/2 {
		return textToken, n
	}
	if n = bytes.LastIndexByte(view[:textPiece], '&'); n > textPiece/2 {
		before := bytes.LastIndexByte(view[:n], '&')
		if _, size := surrogates(view[max(before, 0):]); before > 0 && before+size > n {
			n = before
		}
		return textToken, n
	}
	// In UTF-8 that was saved twice, this byte starts each character as it was.
	if n = bytes.LastIndexByte(view[:textPiece], 0xC3); f.undo && f.encoding == nil && n > textPiece/2 {
		return textToken, n
	}
	return textToken, max(f.whole(raw[:textPiece*f.width])/f.width, 1)
}

// markupBounds returns the length of the markup that view starts with: zero if
// it must see more, and less if it is none.
func markupBounds(view []byte) (kind, int) {
	switch {
	case len(view) < 2:
		return startToken, 0
	case view[1] == '/':
		return endToken, tagBounds(view)
	case view[1] == '?':
		return instructionToken, past(view, 2, "?>")
	case view[1] == '!':
		return declarationBounds(view)
	case !isNameByte(view[1]):
		return startToken, -1
	}
	n := tagBounds(view)
	if n > 0 && view[n-2] == '/' {
		return emptyToken, n
	}
	return startToken, n
}

// debris returns the index of the first byte which shows that a comment or an
// instruction of length n is damage, or -1. Either would otherwise swallow the
// sound XML after it: zeros wipe out an end, and <? is common in foreign bytes.
func debris(k kind, view []byte, n int) int {
	if n > 0 {
		view = view[:n]
	}
	switch k {
	case commentToken:
		return bytes.IndexByte(view, 0)
	case instructionToken:
		return slices.IndexFunc(view, isControl)
	default:
		return -1
	}
}

func declarationBounds(view []byte) (kind, int) {
	switch {
	case bytes.HasPrefix(view, []byte(cdataOpener)):
		return cdataStart, len(cdataOpener)
	case bytes.HasPrefix(view, []byte("<!--")):
		return commentToken, past(view, 4, "-->")
	case bytes.HasPrefix(view, []byte("<!DOCTYPE")):
		return doctypeToken, doctypeBounds(view)
	case len(view) < len("<!DOCTYPE"):
		return doctypeToken, 0
	}
	return doctypeToken, -1
}

func tagBounds(view []byte) int {
	var quote byte
	for i := 1; i < len(view); i++ {
		switch b := view[i]; {
		case b > '>':
		case b == '<' || b == 0:
			return -1
		case b == quote:
			quote = 0
		case quote != 0:
		case b == '>':
			return i + 1
		case b == '"' || b == '\'':
			quote = b
		}
	}
	return 0
}

// doctypeBounds passes over an internal subset, with its strings and comments.
func doctypeBounds(view []byte) int {
	inSubset := false
	for i := 1; i > 0 && i < len(view); {
		switch b := view[i]; {
		case b == '"' || b == '\'':
			i = past(view, i+1, string(b))
		case bytes.HasPrefix(view[i:], []byte("<!--")):
			i = past(view, i+4, "-->")
		case bytes.HasPrefix(view[i:], []byte("<?")):
			i = past(view, i+2, "?>")
		case b == '>' && !inSubset:
			return i + 1
		default:
			inSubset = b == '[' || inSubset && b != ']'
			i++
		}
	}
	return 0
}

// past returns the index after the next closer, or zero if there is none.
func past(view []byte, from int, closer string) int {
	if i := bytes.Index(view[from:], []byte(closer)); i >= 0 {
		return from + i + len(closer)
	}
	return 0
}

// nameBounds returns the code units that hold the name of a tag.
func nameBounds(view []byte) (from, to int) {
	from = 1
	if len(view) > 1 && view[1] == '/' {
		from = 2
	}
	for to = from; to < len(view) && isNameByte(view[to]); {
		to++
	}
	return from, to
}

// name returns the name of a tag; only its ASCII characters are told apart.
func (t *token) name() []byte {
	from, to := nameBounds(t.view)
	return t.view[from:to]
}

// storedName returns the name of a tag as it is stored.
func (f *File) storedName(t *token) []byte {
	from, to := nameBounds(t.view)
	return t.raw[from*f.width : to*f.width]
}

func isSpace(b byte) bool { return b == ' ' || b == '\n' || b == '\r' || b == '\t' }

func isControl(b byte) bool { return b < ' ' && !isSpace(b) }

// isNameByte is generous: encoding/xml judges names.
func isNameByte(b byte) bool { return b > '?' || b >= '-' && b <= ':' && b != '/' }
