package e01

import (
	"bytes"
	"hash/adler32"
	"io"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/klauspost/compress/zlib"

	"cifoscope/internal/evidence/container"
)

// A table gives the places of a run of chunks in a segment.
type table struct {
	segment      segment
	entries      int64 // where they are
	base         int64 // what they count from
	first, count int64 // chunks
	narrow       int64 // so many entries have a flag in their top bit
	damaged      bool  // only the count is known
}

// openTable returns nil if not even the number of entries is known.
func openTable(s segment, body, end int64) (t *table, damage bool, err error) {
	p, err := container.Read(s, body, tableHeaderSize)
	if len(p) < tableHeaderSize || !sealed(p) {
		return nil, true, err
	}
	t = &table{segment: s, entries: body + tableHeaderSize, count: int64(le.Uint32(p)), base: int64(le.Uint64(p[8:]) &^ (3 << 62))}
	if t.count > maxTableEntries || t.entries+4*t.count > min(end, s.Size()) {
		return nil, true, nil
	}
	if p, err = container.Read(s, t.entries, int(4*t.count+4)); err != nil {
		return nil, false, err
	}
	// In S01 the chunks follow the entries at once, with no checksum between.
	unsealed := t.count == 0 || t.base+int64(le.Uint32(p)&^compressed) == t.entries+4*t.count
	t.damaged = !unsealed && !sealed(p)
	t.narrow = narrowEntries(p[:4*t.count])
	return t, t.damaged, nil
}

const compressed = 1 << 31 // in a table entry

// narrowEntries counts the entries before the offsets pass 2 GiB, as EnCase 6.7.1 lets
// them. The others use all 32 bits, and their chunks are not compressed.
func narrowEntries(entries []byte) (n int64) {
	var previous uint32
	for e := range slices.Chunk(entries, 4) {
		entry := le.Uint32(e)
		if entry&compressed != 0 && entry&^compressed < previous && entry-previous <= 2*maxChunkSize {
			break
		}
		previous = entry &^ compressed
		n++
	}
	return n
}

// entry returns where one of the table's chunks starts.
func (t *table) entry(index int64, stored []byte) (at int64, isCompressed bool) {
	entry := le.Uint32(stored)
	if index >= t.narrow {
		return t.base + int64(entry), false
	}
	return t.base + int64(entry&^compressed), entry&compressed != 0
}

type chunks struct {
	volume
	tables []*table
	zeros  atomic.Pointer[[]byte] // how a chunk of zeros is stored, as most of a disk may be
}

// An inflater is what decoding one chunk needs.
type inflater struct {
	stored []byte
	source bytes.Reader
	zlib   io.ReadCloser
}

var inflaters = sync.Pool{New: func() any { return new(inflater) }}

// load reads the stored form of a chunk of up to some length. It is nil if no table has the chunk.
func (c *chunks) load(f *inflater, number, length int64) (t *table, stored []byte, isCompressed bool, _ error) {
	t = c.tables[sort.Search(len(c.tables), func(i int) bool { return c.tables[i].first > number })-1]
	index := number - t.first
	entries, err := container.Read(t.segment, t.entries+4*index, 8)
	if len(entries) < 4 {
		return t, nil, false, err
	}
	at, isCompressed := t.entry(index, entries)
	length += 4
	if isCompressed {
		length = c.chunkSize + c.chunkSize/8 + 1024 // more than deflate makes of any bytes
		if index+1 < t.count && len(entries) == 8 {
			if next, _ := t.entry(index+1, entries[4:]); next > at {
				length = min(length, next-at)
			}
		}
	}
	length = max(min(length, t.segment.Size()-at), 0)
	if int64(cap(f.stored)) <= length {
		f.stored = make([]byte, length+1)
	}
	stored = f.stored[:length]
	if n, err := t.segment.ReadAt(stored, at); n < len(stored) {
		return t, nil, false, err
	}
	return t, stored, isCompressed, nil
}

func (c *chunks) decode(number int64, p []byte) (damage string, _ error) {
	f := inflaters.Get().(*inflater)
	defer inflaters.Put(f)
	t, stored, isCompressed, err := c.load(f, number, int64(len(p)))
	switch {
	case stored == nil:
		return noTable, err
	case isCompressed && c.inflate(f, stored, p):
		return "", nil
	case !isCompressed && len(stored) == len(p)+4 && sealed(stored):
		copy(p, stored)
		return "", nil
	}
	return "an E01 chunk in " + t.segment.name + " fails its checksum", nil
}

// oddBytes returns how many bytes the medium has after its last whole sector. The volume
// section does not count them, so only the last chunk tells.
func (c *chunks) oddBytes() int64 {
	number, whole := c.size/c.chunkSize, c.size%c.chunkSize
	if len(c.tables) == 0 {
		return 0
	}
	if last := c.tables[len(c.tables)-1]; last.first+last.count != number+1 {
		return 0
	}
	_, stored, isCompressed, _ := c.load(new(inflater), number, whole+c.sectorSize) // reading the chunk meets any error again
	if isCompressed {
		z, err := zlib.NewReader(bytes.NewReader(stored))
		if err != nil {
			return 0
		}
		if n, err := io.Copy(io.Discard, io.LimitReader(z, whole+c.sectorSize)); err == nil && n > whole && n < whole+c.sectorSize {
			return n - whole
		}
		return 0
	}
	sum := adler32.New()
	for n := int64(0); n+4 <= int64(len(stored)) && n < whole+c.sectorSize; n++ {
		if n >= whole && sum.Sum32() == le.Uint32(stored[n:]) {
			return n - whole
		}
		_, _ = sum.Write(stored[n : n+1]) // it cannot fail
	}
	return 0
}

func (c *chunks) inflate(f *inflater, stored, p []byte) (sound bool) {
	if zeros := c.zeros.Load(); zeros != nil && bytes.Equal(*zeros, stored) {
		clear(p)
		return true
	}
	f.source.Reset(stored)
	var err error
	if f.zlib == nil {
		f.zlib, err = zlib.NewReader(&f.source)
	} else {
		err = f.zlib.(zlib.Resetter).Reset(&f.source, nil)
	}
	if err != nil {
		f.zlib = nil
		return false
	}
	if _, err := io.ReadFull(f.zlib, p); err != nil {
		return false
	}
	// The checksum is verified only at the end of the stream. The last chunk may be padded.
	padding := c.chunkSize - int64(len(p))
	if n, err := io.Copy(io.Discard, io.LimitReader(f.zlib, padding+1)); err != nil || n > padding {
		return false
	}
	if padding == 0 && container.IsZero(p) {
		c.zeros.Store(new(bytes.Clone(stored)))
	}
	return true
}
