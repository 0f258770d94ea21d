package xmltext

import (
	"fmt"
	"sync"

	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// A position counts the line ends before an offset, and the characters since.
type position struct {
	offset, line, column int64
	afterCR              bool
}

const lineStride = 64 << 10

// lines finds line and column on demand, so that sound files never count them.
type lines struct {
	mu    sync.Mutex
	marks []position // one for each lineStride bytes
	last  position
}

// where words the line and column of an offset. CR, LF and CR LF each end a
// line. Columns count characters, or bytes in a code page.
func (f *File) where(c *cursor.Cursor, offset int64) string {
	l := &f.lines
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.marks == nil {
		l.marks = []position{{offset: f.start}}
	}
	p := l.marks[min(max(offset-f.start, 0)/lineStride, int64(len(l.marks)-1))]
	if l.last.offset > p.offset && l.last.offset <= offset {
		p = l.last
	}
	for p.offset < offset {
		n := int(min(offset-p.offset, lineStride-(p.offset-f.start)%lineStride))
		raw := f.src.Head(p.offset, n)
		if len(raw) < n || c.Context().Err() != nil {
			return "offset " + words.Number(offset)
		}
		p.advance(&f.charset, raw)
		if p.offset == f.start+int64(len(l.marks))*lineStride {
			l.marks = append(l.marks, p)
		}
	}
	l.last = p
	return fmt.Sprintf("line %d, column %d", p.line+1, p.column+1)
}

func (p *position) advance(cs *charset, raw []byte) {
	for i, b := range cs.narrow(raw) {
		switch {
		case b == '\n' && p.afterCR:
		case b == '\n' || b == '\r':
			p.line, p.column = p.line+1, 0
		case cs.encoding == nil && b&0xC0 == 0x80: // the rest of a character
		case cs.width == 2 && raw[2*i+1-cs.low]&0xFC == 0xDC: // likewise
		default:
			p.column++
		}
		p.afterCR = b == '\r'
	}
	p.offset += int64(len(raw))
}
