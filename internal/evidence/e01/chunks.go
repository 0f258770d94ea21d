package e01

import (
	"bytes"
	"compress/zlib"
	"io"
	"sort"
	"sync"
	"sync/atomic"

	"cifoscope/internal/evidence/container"
)

// A table gives the places of a run of chunks in a segment.
type table struct {
	segment      segment
	entries      int64 // where they are
	base         int64 // what they count from
	first, count int64 // chunks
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
	return t, t.damaged, nil
}

const compressed = 1 << 31 // in a table entry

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

func (c *chunks) decode(number int64, p []byte) (damage string, err error) {
	t := c.tables[sort.Search(len(c.tables), func(i int) bool { return c.tables[i].first > number })-1]
	entries, err := container.Read(t.segment, t.entries+4*(number-t.first), 8)
	if len(entries) < 4 {
		return noTable, err
	}
	entry := le.Uint32(entries)
	at, length := t.base+int64(entry&^compressed), int64(len(p))+4
	if entry&compressed != 0 {
		length = c.chunkSize + c.chunkSize/8 + 1024 // more than deflate makes of any bytes
		if number+1 < t.first+t.count && len(entries) == 8 {
			if gap := t.base + int64(le.Uint32(entries[4:])&^compressed) - at; gap > 0 {
				length = min(length, gap)
			}
		}
	}
	length = max(min(length, t.segment.Size()-at), 0)
	f := inflaters.Get().(*inflater)
	defer inflaters.Put(f)
	if int64(cap(f.stored)) < length {
		f.stored = make([]byte, length)
	}
	stored := f.stored[:length]
	if n, err := t.segment.ReadAt(stored, at); n < len(stored) {
		return "", err
	}
	if entry&compressed != 0 && c.inflate(f, stored, p) {
		return "", nil
	}
	if entry&compressed == 0 && len(stored) == len(p)+4 && sealed(stored) {
		copy(p, stored)
		return "", nil
	}
	return "an E01 chunk in " + t.segment.name + " fails its checksum", nil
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
