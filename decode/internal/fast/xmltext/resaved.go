package xmltext

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"cifoscope/annotate"
)

// UTF-8 that a program has read as Windows-1252 and saved again, so that each
// of its bytes has become a character.

const resavedLook = 64 << 10 // bytes that are judged

// detectResaved looks for such text at the start of the file. It is undone only
// if the schema's Mark proves it, since sound text may look the same.
func (f *File) detectResaved() {
	raw := f.src.Head(f.start, resavedLook)
	if f.encoding == nil && f.schema.Mark != 0 && strings.ContainsRune(string(raw), f.schema.Mark) {
		return
	}
	var (
		d             = f.decoder()
		first         annotate.Span
		example       string
		marked        bool
		common, other int
	)
	for i := 0; i < len(raw)-16 || i < len(raw) && len(raw) < resavedLook; {
		r, size, _ := f.first(d, raw[i:])
		if r == f.schema.Mark && r != 0 {
			return
		}
		if was, n := f.original(d, raw[i:], r); n > 0 {
			size = n
			if example == "" {
				stored, _ := f.decode(raw[i:i+n], 0, false)
				first, example = annotate.Bytes(f.start+int64(i), int64(n)), Quote(stored.Value)+" stands for "+Quote(string(was))
			}
			marked = marked || was == f.schema.Mark
			if strings.ContainsRune("ÂÃÄÅÐÑâãäåæçèéð", r) {
				common++
			}
		} else if r >= utf8.RuneSelf {
			other++
		}
		i += size
	}
	f.undo = marked
	if marked {
		f.resaved = annotate.Finding{Rule: doubleEncoded, Span: first, Detail: example + "; the text is shown as it was before"}
	} else if common > 0 && other == 0 {
		f.resaved = annotate.Finding{Rule: doubleEncoded, Span: first, Detail: example + "; the text is shown as it is stored"}
	}
}

// original returns the character whose bytes in UTF-8 are the first characters
// of raw, and their size; or zero. The first of them is lead.
func (f *File) original(d *encoding.Decoder, raw []byte, lead rune) (r rune, size int) {
	if lead < 0xC2 || lead > 0xF4 {
		return 0, 0
	}
	units := make([]byte, 0, utf8.UTFMax)
	for size < len(raw) && !utf8.FullRune(units) {
		r, n, _ := f.first(d, raw[size:])
		b, ok := byte(r), r <= 0xFF // Latin-1, and what Windows-1252 leaves out
		if !ok {
			if b, ok = charmap.Windows1252.EncodeRune(r); !ok {
				return 0, 0
			}
		}
		units, size = append(units, b), size+n
	}
	if r, n := utf8.DecodeRune(units); n > 1 && isCharacter(r) {
		return r, size
	}
	return 0, 0
}
