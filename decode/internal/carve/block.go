package carve

import (
	"context"
	"io"

	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/evidence/container"
)

const (
	blockBytes = 256 << 10     // it stays in the processor's cache
	lookahead  = 3 * pageBytes // what is asked of the bytes from a sector on
)

// A block is the bytes that the scan is in. It reads each byte once, forwards.
type block struct {
	src        container.Data
	buf        []byte // with zeros for what is unreadable
	start, end int64  // the sectors to scan; buf reaches further
	tallies    [(blockBytes + lookahead) / sectorBytes]tally
	tallied    [(blockBytes + lookahead) / sectorBytes]bool
	unreadable []container.Fault // not yet told
}

func newBlock(src container.Data) *block {
	return &block{src: src, buf: make([]byte, 0, min(blockBytes+lookahead, src.Size()))}
}

// load moves the block on to an offset.
func (b *block) load(ctx context.Context, offset int64) error {
	kept := copy(b.buf, b.from(offset))
	b.buf = b.buf[:min(int64(cap(b.buf)), b.src.Size()-offset)]
	b.start, b.end = offset, min(offset+blockBytes, b.src.Size())
	clear(b.tallied[:])
	if n, _ := b.src.ReadAt(b.buf[kept:], offset+int64(kept)); kept+n == len(b.buf) {
		return nil
	}
	for at := kept; at < len(b.buf); at += sectorBytes {
		sector, where := b.buf[at:min(at+sectorBytes, len(b.buf))], offset+int64(at)
		switch n, err := b.src.ReadAt(sector, where); {
		case n == len(sector):
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil || err == io.EOF: //nolint:errorlint // a wrapped one is damage inside a container
			return cursor.ErrShrunk
		default:
			clear(sector)
			b.unreadable = lose(b.unreadable, where, int64(len(sector)), err)
		}
	}
	return nil
}

// from returns the bytes from an offset on, as far as the block has them.
func (b *block) from(offset int64) []byte { return b.buf[min(offset-b.start, int64(len(b.buf))):] }

// next returns the first sector from an offset on that starts with signatures,
// or one past the block's end.
func (b *block) next(offset int64) int64 {
	for ; offset < b.end; offset += sectorBytes {
		if data := b.from(offset); signed(data) || storage.IsHeader(data) {
			break
		}
	}
	return offset
}

// tally returns that of the page at an offset. Pages may overlap, so it is put
// together from those of the sectors.
func (b *block) tally(offset int64) (t tally) {
	first := int((offset - b.start) / sectorBytes)
	for i := first; i < first+pageBytes/sectorBytes; i++ {
		if !b.tallied[i] {
			b.tallies[i], b.tallied[i] = tallySector(b.buf[i*sectorBytes:]), true
		}
		t.add(&b.tallies[i])
	}
	return t
}

// overlapsBetter reports whether a page's signatures seem to match by chance: it
// stands alone, and its records lie in a later page that starts a file or a run.
func (b *block) overlapsBetter(offset int64) bool {
	if signed(b.from(offset + pageBytes)) {
		return false
	}
	for at := offset + sectorBytes; at < offset+pageBytes; at += sectorBytes {
		if page := b.from(at); signed(page) && (startsFile(page) || signed(page[pageBytes:])) {
			return true
		}
	}
	return false
}
