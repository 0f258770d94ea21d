package xmltext

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// A Text is a piece of character data, with the place of each character.
type Text struct {
	Value   string
	at      int64
	offsets []int32 // from at, for each byte of Value and its end; nil if they are the same

	continued bool   // its first word began in an earlier piece
	rest      string // of the word that reaches restAt, from later pieces
	restAt    int64
	restCut   bool
}

func (t Text) offset(i int) int64 {
	if t.offsets == nil {
		return t.at + int64(i)
	}
	return t.at + int64(t.offsets[i])
}

// Span returns the bits that hold Value[from:to].
func (t Text) Span(from, to int) annotate.Span {
	return annotate.Bytes(t.offset(from), t.offset(to)-t.offset(from))
}

// Leaf reads Value[from:to], which the cursor stands on, as one leaf.
func (t Text) Leaf(c *cursor.Cursor, f *annotate.Field, from, to int) {
	leaf(c, f, t.offset(to))
	c.Describe(func() string { return strconv.Quote(even(t.Value[from:to])) })
}

// SkipSpace returns the first index from i on that holds no white space.
func (t Text) SkipSpace(i int) int {
	for i < len(t.Value) && isSpace(t.Value[i]) {
		i++
	}
	return i
}

// PlainText is the Text function of an element whose text has no parts.
func PlainText(c *cursor.Cursor, _ *Element, t Text) { t.Leaf(c, plainText, 0, len(t.Value)) }

// leaf reads the bytes up to an offset as one leaf.
func leaf(c *cursor.Cursor, f *annotate.Field, end int64) { c.Skip(f, end<<3-c.Pos()) }

// decode converts stored bytes to UTF-8 and, if asked, resolves references.
func (f *File) decode(raw []byte, at int64, references bool) (Text, flaw) {
	if f.encoding == nil && !f.undo && isPlain(raw, references) {
		return Text{Value: string(raw), at: at}, flaw{}
	}
	var (
		d     = f.decoder()
		w     flaw
		value = make([]byte, 0, len(raw))
		t     = Text{at: at, offsets: make([]int32, 0, len(raw)+1)}
	)
	for i := 0; i < len(raw); {
		r, size, ok := f.first(d, raw[i:])
		switch {
		case !ok:
			w.note(badCharacter, i, func() string { return f.undecodable(raw[i : i+size]) })
		case !isCharacter(r):
			w.note(badCharacter, i, func() string { return fmt.Sprintf("XML does not allow the character %U", r) })
			r = utf8.RuneError
		case f.undo && r >= utf8.RuneSelf:
			if was, n := f.original(d, raw[i:], r); n > 0 {
				r, size = was, n
			}
		case r == '&' && references:
			r, size = f.reference(raw, i, &w)
		case r == '>' && references && bytes.HasSuffix(f.narrow(raw[max(i-2*f.width, 0):i]), []byte("]]")) &&
			bytes.HasSuffix(value, []byte("]]")):
			w.note(malformed, i, func() string { return "]]> stands outside a CDATA section" })
		}
		for value = utf8.AppendRune(value, r); len(t.offsets) < len(value); {
			t.offsets = append(t.offsets, int32(i))
		}
		i += size
	}
	t.Value, t.offsets = string(value), append(t.offsets, int32(len(raw)))
	return t, w
}

// isPlain reports whether UTF-8 is sound and stands for itself.
func isPlain(raw []byte, references bool) bool {
	ascii := true
	for _, b := range raw {
		switch {
		case b >= utf8.RuneSelf:
			ascii = false
		case b > '>':
		case b < ' ' && !isSpace(b), references && (b == '&' || b == '>'):
			return false
		}
	}
	return ascii || utf8.Valid(raw) && !bytes.Contains(raw, []byte("\uFFFE")) && !bytes.Contains(raw, []byte("\uFFFF"))
}

func isCharacter(r rune) bool {
	return r >= ' ' && r != 0xFFFE && r != 0xFFFF || r < ' ' && isSpace(byte(r))
}

func (f *File) undecodable(raw []byte) string {
	cause := fmt.Sprintf("%#x is no character in %s", raw, f.name)
	if f.encoding == nil {
		cause += `; if the file is in a code page, declare that, as in <?xml version="1.0" encoding="windows-1252"?>`
	}
	return cause
}
