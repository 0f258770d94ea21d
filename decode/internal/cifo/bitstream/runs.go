package bitstream

import (
	"bytes"
	"encoding/binary"

	"cifoscope/decode/internal/cursor"
)

// mostRuns bounds the memory for a hostile file.
const mostRuns = 1 << 18

// A finder looks for signed pages at any offset of a file.
type finder struct {
	src    cursor.Source
	buf    []byte
	offset int64  // of buf
	reach  int    // how much is read at a time
	last   uint32 // the signature of the last page found
}

func isSignature(b []byte) bool {
	return len(b) == 4 && b[0] != 0 && binary.LittleEndian.Uint32(b) < plausibleSignature
}

// bytes returns n bytes of the file, or those that it has.
func (f *finder) bytes(offset int64, n int) []byte {
	if end := min(offset+int64(n), f.src.Size); offset < f.offset || end > f.offset+int64(len(f.buf)) {
		f.offset, f.buf = offset, f.src.Head(offset, max(n, f.reach))
	}
	b := f.buf[min(offset-f.offset, int64(len(f.buf))):]
	return b[:min(n, len(b))]
}

// signature returns that of a sound page at an offset, or zero. A shift by one
// byte may leave equal DWORDs in its place, but they have a low byte of zero.
func (f *finder) signature(offset int64) uint32 {
	if b := f.bytes(offset, PageBytes); len(b) == PageBytes && bytes.Equal(b[:4], b[PageBytes-4:]) {
		if s := binary.LittleEndian.Uint32(b); s == f.last || offset == 0 || isSignature(b[:4]) {
			return s
		}
	}
	return 0
}

// search returns the first offset from from up to limit at which a page lies.
// Equal DWORDs are no proof off the expected grid: the signature must be that of
// the page before, or a small number that a second page or the file's end follows.
func (f *finder) search(from, limit, grid int64) (int64, bool) {
	const stride = 4 * PageBytes
	for ; from < limit; from += stride {
		b := f.bytes(from, int(min(stride, limit-from))+PageBytes-1)
		for i := 0; i+PageBytes <= len(b); i++ {
			s := binary.LittleEndian.Uint32(b[i:])
			if s != binary.LittleEndian.Uint32(b[i+PageBytes-4:]) || s == 0 {
				continue
			}
			at := from + int64(i)
			if s == f.last || (at-grid)%PageBytes == 0 && isSignature(b[i:i+4]) {
				return at, true
			}
			if !isSignature(b[i:i+4]) || s > 0xFFFF {
				continue
			}
			// The next page may have lost bytes too, so its start is enough.
			next := f.bytes(at+PageBytes, 4)
			startsAlike := binary.LittleEndian.Uint32(append(next[:len(next):len(next)], 0, 0, 0, 0)) == s
			if len(next) == 0 || startsAlike && !repeats(b[i:]) {
				return at, true
			}
		}
	}
	return 0, false
}

// repeats reports whether a page starts with its signature twice, as a table of
// equal numbers does at any offset.
func repeats(page []byte) bool { return bytes.Equal(page[:4], page[4:8]) }

// OffGrid reports whether a few pages spread over a file give reason to look for
// shifted ones. Of a sound file it reads only their signatures.
func OffGrid(src cursor.Source) bool {
	const samples = 16
	pages, f := src.Size/PageBytes, &finder{src: src}
	if src.Size%PageBytes > 4 && isSignature(src.Head(src.Size-4, 4)) {
		return true
	}
	for i, n := int64(0), min(pages, samples); i < n; i++ {
		offset := i * (pages - 1) / max(n-1, 1) * PageBytes
		if isSoundAt(src, offset) {
			continue
		}
		f.last = f.signature(0)
		if at, found := f.search(max(offset-PageBytes, 0)+1, offset+2*PageBytes, 0); found && at%PageBytes != 0 {
			return true
		}
	}
	return false
}

func isSoundAt(src cursor.Source, offset int64) bool {
	start := src.Head(offset, 4)
	return len(start) == 4 && !isZero(start) && bytes.Equal(start, src.Head(offset+PageBytes-4, 4))
}

// FindRuns reads a whole file for its sound pages, and numbers them as if no
// more bytes were inserted or removed than must have been. If the file ends with
// a page that is too long or too short, the last run is an empty one.
func FindRuns(src cursor.Source) (runs []Run) {
	f := &finder{src: src, reach: 256 << 10}
	f.last = f.signature(0)
	var last Run
	for len(runs) < mostRuns {
		// If four bytes are gone, the next page's signature has passed for the last one's.
		at, found := f.search(max(last.End()-4, 0), src.Size, last.End())
		if !found {
			break
		}
		if at < last.End() {
			last.Pages--
			runs[len(runs)-1] = last
		}
		r := Run{Offset: at, Page: last.Page + last.Pages + f.pagesBetween(last.End(), at, f.signature(at))}
		for s := f.signature(at); s != 0; s = f.signature(r.End()) {
			r.Pages, f.last = r.Pages+1, s
		}
		runs, last = append(runs, r), r
	}
	if rest, end := src.Size-last.End(), src.Head(src.Size-4, 4); rest%PageBytes > 4 && isSignature(end) {
		if s := binary.LittleEndian.Uint32(end); s == f.last || bytes.Equal(end, src.Head(last.End(), 4)) {
			runs = append(runs, Run{Offset: src.Size, Page: last.Page + last.Pages + f.pagesBetween(last.End(), src.Size, s)})
		}
	}
	return runs
}

// pagesBetween returns how many pages the bytes between two runs are likely to
// be left of, given the signature of the second.
func (f *finder) pagesBetween(from, to int64, signature uint32) int64 {
	is := func(offset int64) bool {
		b := f.src.Head(offset, 4)
		return len(b) == 4 && (binary.LittleEndian.Uint32(b) == signature || f.last != 0 && binary.LittleEndian.Uint32(b) == f.last)
	}
	switch gap := to - from; {
	case gap < 4:
		return 0
	case is(from) && is(to-4):
		return max((gap+PageBytes/2)/PageBytes, 1)
	case is(from) || is(to-4):
		return (gap + PageBytes - 1) / PageBytes
	default:
		return gap / PageBytes
	}
}

// FindGrid finds shifted pages by their signatures alone.
func FindGrid(src cursor.Source) *Grid {
	if g := UndoLineEnds(src); g != nil || !OffGrid(src) {
		return g
	}
	return NewGrid(src, FindRuns(src))
}
