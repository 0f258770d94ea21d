package sample

import (
	"encoding/binary"
	"os"
	"slices"
)

// Flags of a directory record (MS-CIFO 2.5.7).
const (
	flagPosition    = 0x80
	flagNarrowKey   = 0x40
	flagZeroFirst   = 0x20
	flagShortOffset = 0x10
	flagPid4096     = 0x03

	pageHeaderSize = 12
	fileHeaderSize = 16
)

// directoryEntry is a key and, in level 1, the stream bit of its record.
type directoryEntry struct {
	key []byte
	pid uint32
	bit int64
}

// directory writes an index directory (MS-CIFO 2.5) page by page.
type directory struct {
	file *os.File
	err  error

	pages   uint32 // written so far, in all levels
	level   int    // counted from 0
	below   uint32 // first page of the level below
	records uint32 // added to this level so far
	firsts  []directoryEntry

	base    uint32
	data    []byte
	offsets []uint16
}

func (d *directory) add(e directoryEntry) {
	if len(d.offsets) > 0 && len(d.data)+len(d.encode(e))+2*len(d.offsets)+2 > PageSize {
		d.flush()
	}
	if len(d.offsets) == 0 {
		d.base = d.below
		if d.level == 0 {
			d.base = uint32(e.bit / PageBits)
		}
		d.data = appendWords(d.data[:0], d.base, d.records, 0)
		if d.pages == 0 {
			d.data = append(d.data, make([]byte, fileHeaderSize)...)
		}
		d.firsts = append(d.firsts, directoryEntry{key: slices.Clone(e.key), pid: e.pid})
	}
	d.offsets = append(d.offsets, uint16(len(d.data)))
	d.data = append(d.data, d.encode(e)...)
	d.records++
}

func (d *directory) encode(e directoryEntry) []byte {
	flags, key := packKey(e.key)
	b := append([]byte{0, byte(len(key))}, key...)
	code := byte(flagPid4096)
	if e.pid != 4096 {
		b, code = appendSized(b, e.pid)
	}
	flags |= code
	if d.level == 0 {
		flags |= flagPosition
		if offset := uint16(e.bit % PageBits); offset < 256 {
			flags |= flagShortOffset
			b = append(b, byte(offset))
		} else {
			b = binary.LittleEndian.AppendUint16(b, offset)
		}
		// The closing record stores page 0 whatever the base.
		b, code = appendSized(b, max(uint32(e.bit/PageBits), d.base)-d.base)
		flags |= code << 2
	}
	b[0] = flags
	return b
}

// packKey leaves out the zero bytes that the flags can stand for.
func packKey(key []byte) (flags byte, packed []byte) {
	narrow := len(key)%2 == 1
	packed = append(packed, key[0])
	for i := 1; narrow && i < len(key); i += 2 {
		narrow = key[i] == 0
		packed = append(packed, key[i+1])
	}
	if narrow {
		flags = flagNarrowKey
	} else {
		packed = key
	}
	if key[0] == 0 {
		return flags | flagZeroFirst, packed[1:]
	}
	return flags, packed
}

// appendSized appends v in 1, 2 or 4 bytes, and returns the code for that size.
func appendSized(b []byte, v uint32) ([]byte, byte) {
	switch {
	case v < 1<<8:
		return append(b, byte(v)), 0
	case v < 1<<16:
		return binary.LittleEndian.AppendUint16(b, uint16(v)), 1
	}
	return appendWords(b, v), 2
}

func (d *directory) flush() {
	var page [PageSize]byte
	copy(page[:], d.data)
	binary.LittleEndian.PutUint16(page[8:], uint16(len(d.offsets)))
	for i, offset := range d.offsets {
		binary.LittleEndian.PutUint16(page[PageSize-2-2*i:], offset)
	}
	d.writeAt(page[:], int64(d.pages)*PageSize)
	d.pages++
	d.offsets = d.offsets[:0]
}

func (d *directory) writeAt(b []byte, offset int64) {
	if d.file != nil && d.err == nil {
		_, d.err = d.file.WriteAt(b, offset)
	}
}

// finish writes the file header and, for a complete index, the closing record
// and the upper levels.
func (d *directory) finish(complete bool) error {
	if complete {
		d.add(directoryEntry{key: maxKey, pid: pidMaximum})
	}
	d.flush()
	records, pages := d.records, d.pages
	for complete && len(d.firsts) > 1 {
		entries := d.firsts
		d.below = d.pages - uint32(len(entries))
		d.level, d.records, d.firsts = d.level+1, 0, nil
		for _, e := range entries {
			d.add(e)
		}
		d.flush()
	}
	d.writeAt(Words(records, pages, d.pages, uint32(d.level+1)), pageHeaderSize)
	return d.err
}
