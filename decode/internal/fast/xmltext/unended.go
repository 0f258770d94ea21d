package xmltext

import (
	"bytes"
	"regexp"
	"strings"
	"sync"

	"cifoscope/decode/internal/cursor"
)

// Markup whose end is lost takes in the sound XML after it. It is cut short
// here, but only where the file cannot be well-formed as it stands, or the
// remains of that end are there: a document's text must not pass for markup.

const cdataOpener, cdataCloser = "<![CDATA[", "]]>"

// unendedMarkup returns the length to give a comment, instruction or DOCTYPE
// that has lost its end: up to the next <. Otherwise it returns zero. Its
// length as it stands is n, or zero if view holds no end.
func (f *File) unendedMarkup(c *cursor.Cursor, t *token, view []byte, n int) int {
	if n < 0 || t.kind < commentToken {
		return 0
	}
	if n > 0 {
		view = view[:n]
	}
	next := bytes.IndexByte(view[1:], '<') + 1
	var lost bool
	switch {
	case next == 0:
	case t.kind == doctypeToken:
		before := view[:next]
		lost = !bytes.Contains(before, []byte("[")) && !bytes.Contains(before, []byte("'")) && bytes.Count(before, []byte(`"`))%2 == 0
	case t.kind == instructionToken:
		lost = isDeclaration(t.kind, view) || n == 0 && f.closed && f.find(c, "?>", t.at) == f.src.Size
	case bytes.Contains(view[next:max(len(view)-2, next)], []byte("<!--")):
		lost = true
	case n == 0:
		end := f.find(c, "-->", t.at+int64(next*f.width))
		lost = f.closed && end == f.src.Size || len(view) == maxToken && f.find(c, "<!--", t.at+int64(f.width)) < end
	}
	if !lost {
		return 0
	}
	return next
}

// cdataBounds is textBounds inside a CDATA section, which may have lost its end.
func (f *File) cdataBounds(c *cursor.Cursor, name []byte, t *token, raw, view []byte, all bool) (n int, broken *fault) {
	t.kind, n = f.textBounds(raw, view, true, all)
	if t.kind != textToken || len(name) == 0 {
		return n, nil
	}
	i, own := f.swallowedTag(raw, view, n, name)
	if i < 0 {
		return n, nil
	}
	lost, doubtful := f.judgeCDATA(c, t.at+int64(i*f.width), name)
	switch {
	case !lost:
		t.doubtful = doubtful && own
		return n, nil
	case i > 0:
		return i, nil
	case own && tagBounds(view) > 0:
		t.kind, t.unended = endToken, true
		return tagBounds(view), nil
	}
	return 0, f.lostCDATA(t.cdata, t.at)
}

const unendedCDATA = "the CDATA section that begins here has lost its ]]>"

func (f *File) lostCDATA(cdata, resume int64) *fault {
	return &fault{malformed, f.opener(cdata), unendedCDATA, resume}
}

// opener returns where the CDATA section with some text begins.
func (f *File) opener(cdata int64) int64 { return cdata - int64(len(cdataOpener)*f.width) }

// swallowedTag returns the index of the first tag that starts in the first n
// code units of a CDATA section's text and could follow the section, or -1. Own
// says that it is the end tag of the section's element.
func (f *File) swallowedTag(raw, view []byte, n int, name []byte) (i int, own bool) {
	for ; ; i++ {
		skip := bytes.IndexByte(view[i:n], '<')
		if skip < 0 {
			return -1, false
		}
		i += skip
		from, to := nameBounds(view[i:])
		if from == 2 && bytes.Equal(raw[(i+from)*f.width:(i+to)*f.width], name) {
			return i, true
		}
		if known := f.types[string(view[i+from:i+to])]; known != nil && !known.Lax {
			return i, false
		}
	}
}

// judgeCDATA is for a section that holds a tag at an offset. Its end is lost if
// it has none, or if it takes in the start of another section and the wrong end
// tag follows. With the right one it is well-formed, and only in doubt, unless
// the remains of an end stand before the tag.
func (f *File) judgeCDATA(c *cursor.Cursor, at int64, name []byte) (lost, doubtful bool) {
	end := f.find(c, cdataCloser, at)
	if end == f.src.Size {
		return f.closed, false
	}
	if f.find(c, cdataOpener, at) > end {
		return false, false
	}
	after := f.afterCDATA(c, end)
	lost = after.endTag != "" && after.endTag != string(name)
	if lost || after.split {
		return lost, false
	}
	lost = brokenCloser.Match(f.narrow(f.src.Head(at-int64(len(cdataCloser)*f.width), len(cdataCloser)*f.width)))
	return lost, !lost
}

// brokenCloser matches ]]> with one character changed or gone.
var brokenCloser = regexp.MustCompile(`(?s)(\]\].?|\].?>)$`)

// A sequel is what follows the end of a CDATA section.
type sequel struct {
	end    int64
	endTag string // the stored name in the first that closes an open element, if that is near
	split  bool   // another section follows at once, as when the text holds ]]>
}

func (f *File) afterCDATA(outer *cursor.Cursor, end int64) *sequel {
	if known := f.sequel.Load(); known != nil && known.end == end {
		return known
	}
	s := &sequel{end: end}
	c := cursor.New(outer.Context(), f.src, f.src.Whole())
	c.MoveTo((end + int64(len(cdataCloser)*f.width)) << 3)
	var t token
	for i, depth := 0, 0; s.endTag == "" && c.Offset() < end+16<<10 && f.next(c, nil, t.cdata, &t) == nil; i++ {
		switch {
		case t.kind == cdataStart && i == 0:
			s.split = true
		case t.kind == startToken:
			depth++
		case t.kind == endToken && depth == 0:
			s.endTag = string(f.storedName(&t))
		case t.kind == endToken:
			depth--
		}
		c.MoveTo(t.end << 3)
	}
	if c.Err() == nil {
		f.sequel.Store(s)
	}
	return s
}

// searches holds the last search for each mark, so that many places which look
// for the same one read the file once.
type searches struct {
	mu   sync.Mutex
	last map[string][2]int64 // from where, and what it found
}

// find returns the offset of the next mark, or else the size of the file.
func (f *File) find(c *cursor.Cursor, mark string, from int64) int64 {
	f.searches.mu.Lock()
	defer f.searches.mu.Unlock()
	if last, ok := f.searches.last[mark]; ok && last[0] <= from && from <= last[1] {
		return last[1]
	}
	found := f.src.Size
	for at, look := from, 1<<10; c.Context().Err() == nil; look = min(look*4, 256<<10) {
		view := f.narrow(f.src.Head(at, look*f.width))
		if i := bytes.Index(view, []byte(mark)); i >= 0 {
			found = at + int64(i*f.width)
		}
		if found < f.src.Size || len(view) < look {
			f.searches.last[mark] = [2]int64{from, found}
			break
		}
		at += int64((look - len(mark)) * f.width)
	}
	return found
}

// lastEndTag returns the name in the end tag that a file ends with, if it does.
func (f *File) lastEndTag() string {
	tail := strings.TrimRight(string(f.narrow(f.src.Head(max(f.src.Size-256, 0)&^3, 260))), spaces)
	if i := strings.LastIndex(tail, "</"); i >= 0 && strings.HasSuffix(tail, ">") {
		return tail[i+len("</") : len(tail)-1]
	}
	return ""
}
