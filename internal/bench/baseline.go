package main

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"os"
	"unsafe"
)

// The baseline: the fastest one-core reader that we can write for a sound
// content index of version 0x53. It works out every document id and position,
// checks nothing, and shares no code with the decoders. It trusts its input so
// far that it reads without bounds checks: never give it a damaged file.

const (
	pageBytes   = 4096
	pageData    = 4088
	windowPages = 64
	// margin is more bits than a record's head or an entry's start can take.
	margin = 4096
	// longestCode is the most bits that a position takes.
	longestCode = 50
)

// A bareReader holds a window of the stream, as big-endian bits.
type bareReader struct {
	file  *os.File
	raw   []byte
	buf   []byte
	held  uint // bytes in buf
	limit uint // a position past this needs a refill
	err   error
}

// walked is what the baseline has added up, so that none of its work is dead.
type walked struct{ records, postings, positions, sum uint64 }

// refill drops the whole DWORDs before pos, reads on, and returns pos anew.
func (r *bareReader) refill(pos uint) uint {
	drop := pos >> 5 << 2
	r.held = uint(copy(r.buf, r.buf[drop:r.held]))
	n, err := io.ReadFull(r.file, r.raw)
	for page := r.raw[:n]; len(page) >= pageBytes; page = page[pageBytes:] {
		from, to := (*[pageData]byte)(page[4:]), (*[pageData]byte)(r.buf[r.held:])
		for i := 0; i <= pageData-8; i += 8 {
			binary.BigEndian.PutUint64(to[i:], bits.RotateLeft64(binary.LittleEndian.Uint64(from[i:]), 32))
		}
		r.held += pageData
	}
	r.limit = 8*r.held - margin
	if err != nil {
		r.limit = 8 * r.held
		if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			r.err = err
		}
	}
	return pos - 8*drop
}

func peek(base unsafe.Pointer, pos uint) uint64 {
	return binary.BigEndian.Uint64((*[8]byte)(unsafe.Add(base, pos>>3))[:]) << (pos & 7)
}

// longCode finishes a BitCompress whose first group v has had a 1 after it.
func longCode(base unsafe.Pointer, pos uint, v uint64) (uint64, uint) {
	w := peek(base, pos)
	for group := uint(2); ; group++ {
		t := w >> ((63 - group) & 63)
		v, w, pos = v<<(group&63)|t>>1, w<<((group+1)&63), pos+group+1
		if t&1 == 0 {
			return v, pos
		}
	}
}

// groups holds, for any 12 bits after a first group, the value of the further
// groups, their size, and their size without flags; or zero if they go on.
var groups = func() (table [1 << 12]struct {
	value       uint16
	size, width uint8
}) {
	for t := range table {
		var bytes [8]byte
		binary.BigEndian.PutUint16(bytes[:], uint16(t<<4))
		if v, size := longCode(unsafe.Pointer(&bytes), 0, 1); size <= 12 {
			width := bits.Len64(v) - 1
			table[t].value, table[t].size, table[t].width = uint16(v^1<<width), uint8(size), uint8(width)
		}
	}
	return table
}()

func code(base unsafe.Pointer, pos, k uint) (uint64, uint) {
	t := peek(base, pos) >> ((63 - k) & 63)
	if t&1 == 0 {
		return t >> 1, pos + k + 1
	}
	return longCode(base, pos+k+1, t>>1)
}

func baseline(path string, docIDMax uint32) (walked, error) {
	file, err := os.Open(path)
	if err != nil {
		return walked{}, err
	}
	defer func() { _ = file.Close() }() // only read
	r := &bareReader{file: file, raw: make([]byte, windowPages*pageBytes), buf: make([]byte, 3*windowPages*pageBytes)}
	base, pos := unsafe.Pointer(&r.buf[0]), r.refill(0)
	var total walked
	for first := byte(0); r.err == nil; total.records++ {
		if pos > r.limit {
			pos = r.refill(pos)
		}
		w := peek(base, pos+20)
		prefix, suffix := uint(w>>60), uint(w>>56&15)
		pos += 28
		if w>>56 == 0 {
			prefix, suffix, pos = uint(w>>48&255), uint(w>>40&255), pos+16
		}
		if prefix == 0 {
			if first = byte(peek(base, pos) >> 56); first == 0x7F {
				break
			}
		}
		pos += 8*suffix + 1
		if peek(base, pos-1)>>63 == 1 {
			_, pos = code(base, pos, 4)
		}
		var count uint64
		switch w = peek(base, pos); {
		case w>>60 != 0:
			count, pos = w>>60-1, pos+4
		case w>>52 != 0:
			count, pos = w>>52-1, pos+12
		default:
			count, pos = w>>20-1, pos+44
		}
		sbri := uint(peek(base, pos) >> 63)
		pos += 1 + 32*sbri
		w = peek(base, pos)
		pos += 11 + 64*uint(w>>53&1)
		logC := uint(w >> 54 & 31)
		pos = r.postings(pos, count, uint(w>>59)+1, logC, logC+6+uint(bits.Len32(docIDMax)), first == 0 && prefix+suffix > 1, &total)
		if sbri == 1 {
			n := uint32(bits.Len64(count)) * 1024
			pos = r.best((pos+31)&^31, n, uint(bits.Len32(docIDMax/n)), &total)
		}
	}
	return total, r.err
}

func (r *bareReader) postings(pos uint, count uint64, k, logC, skipBits uint, positions bool, total *walked) uint {
	base := unsafe.Pointer(&r.buf[0])
	var doc, sum, all uint64
	untilSkip := uint(0)
	if logC == 0 {
		untilSkip = ^uint(0)
	}
	for range count {
		if pos > r.limit {
			pos = r.refill(pos)
		}
		if untilSkip == 0 {
			pos, untilSkip = pos+skipBits, 4*logC
		}
		untilSkip--
		w := peek(base, pos)
		t := w >> ((63 - k) & 63)
		gap := t >> 1
		pos += k + 1
		if t&1 != 0 {
			if g := &groups[w<<((k+1)&63)>>52]; g.size != 0 {
				gap, pos = gap<<(g.width&63)|uint64(g.value), pos+uint(g.size)
			} else {
				gap, pos = longCode(base, pos, gap)
			}
		}
		doc += gap + 1
		n := uint64(1)
		if positions {
			t = peek(base, pos+7) >> 60
			n, pos = t>>1, pos+11
			if t&1 != 0 {
				n, pos = longCode(base, pos, n)
				pos = (pos + 9 + uint(bits.Len64(n/16)) + 31) &^ 31
				if pos+longestCode*uint(n) > r.limit {
					pos = r.refill(pos)
				}
			}
			all += n
		}
		at := n
		for ; n > 0; n-- {
			w = peek(base, pos)
			gap = w >> 57
			pos += 8
			if w>>56&1 != 0 {
				if g := &groups[w>>44&0xFFF]; g.size != 0 {
					gap, pos = gap<<(g.width&63)|uint64(g.value), pos+uint(g.size)
				} else {
					gap, pos = longCode(base, pos, gap)
				}
			}
			at += gap
		}
		sum += doc + at
	}
	total.postings, total.positions, total.sum = total.postings+count, total.positions+all, total.sum+sum
	return pos
}

func (r *bareReader) best(pos uint, n uint32, k uint, total *walked) uint {
	base := unsafe.Pointer(&r.buf[0])
	for range n {
		if pos > r.limit {
			pos = r.refill(pos)
		}
		gap, end := code(base, pos, k)
		total.sum, pos = total.sum+gap, end+12
	}
	return pos
}
