package bitstream

import (
	"bytes"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// mostLineEnds bounds the memory. It is enough for a file of about 500 MB.
const mostLineEnds = 1 << 21

var crlf = []byte("\r\n")

// UndoLineEnds returns the grid of a file that was copied as text, so that each
// LF has become CR LF, or nil. Its signatures bear each restored page out.
func UndoLineEnds(src cursor.Source) *Grid {
	head := src.Head(0, 5)
	if len(head) < 5 || isSoundAt(src, 0) && src.Size%PageBytes == 0 {
		return nil
	}
	startsSigned := isSignature(bytes.TrimPrefix(head, crlf[:1])[:4]) || isSignature(head[:4])
	if !startsSigned {
		return nil
	}
	g := &Grid{View: cursor.View{File: src, Between: shiftedField}}
	f := &finder{src: src, reach: 2 * PageBytes}
	var offset, page, inserted int64
	for ; len(g.Pieces) < mostLineEnds; page++ {
		raw := f.bytes(offset, 2*PageBytes)
		size := convertedSize(raw)
		if size == 0 {
			break
		}
		at := page * PageBytes
		for rest := raw[:size]; len(rest) > 0; {
			n := bytes.Index(rest, crlf)
			if n < 0 {
				n = len(rest)
			} else {
				inserted++
			}
			g.add(at, offset+int64(size-len(rest)), int64(n))
			at, rest = at+int64(n), rest[min(n+1, len(rest)):]
		}
		offset += int64(size)
		if at < (page+1)*PageBytes {
			g.broken = append(g.broken, [2]int64{page, page + 1})
		}
	}
	// A page that has had one byte inserted may look the same, by chance.
	if offset <= page*PageBytes || offset < min(src.Size, 4*PageBytes) && src.Size-offset > PageBytes {
		return nil
	}
	g.Size = page*PageBytes + src.Size - offset
	g.add(page*PageBytes, offset, src.Size-offset)
	detail := fmt.Sprintf("the pages are shifted: the file was copied as text, and each LF has become CR LF; %s "+
		"are read without the %s inserted",
		words.Count(page, "page"), words.Count(inserted, "byte"))
	if n := len(g.broken); n > 0 {
		detail += fmt.Sprintf("; in %d of them a CR of the data cannot be told from those", n)
	}
	g.shifts = []annotate.Finding{{Rule: shifted, Span: annotate.Bytes(0, offset), Detail: detail}}
	return g
}

// convertedSize returns how many bytes a page has grown to, or zero if they do
// not start with such a page. Some converters leave a CR LF of the data as it is,
// so that undoing it makes the page too short.
func convertedSize(raw []byte) int {
	const mostKept = 8
	page := bytes.ReplaceAll(raw, crlf, crlf[1:])
	// The DWORD after the end is the next page's signature, so the shortest fit that it follows is meant.
	for end := PageBytes - mostKept; end <= min(PageBytes, len(page)); end++ {
		if !isSignature(page[:4]) || !bytes.Equal(page[:4], page[end-4:end]) || end < len(page) && !isSignature(page[end:min(end+4, len(page))]) {
			continue
		}
		if size := end + bytes.Count(page[:end], crlf[1:]); size <= len(raw) && bytes.Count(raw[:size], crlf) == size-end && size >= PageBytes {
			return size
		}
	}
	return 0
}
