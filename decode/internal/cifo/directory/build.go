package directory

import (
	"bytes"
	"encoding/binary"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
)

// A Builder makes the directory of a finished index (2.5).
type Builder struct {
	file  []byte
	level levelBuilder
	page  int64 // of the index, on which the latest entry's record starts
}

// A levelBuilder packs the records of one level into pages.
type levelBuilder struct {
	number  int
	below   uint32 // the first page of the level below
	records uint32
	firsts  []Entry // of each page

	base    uint32
	start   int // of the open page, in the file
	offsets []uint16
}

// Add is told each record of the index in order, with the stream bit at which it starts.
func (b *Builder) Add(key *keys.Key, pos int64) {
	if page := pos / bitstream.PageBits; b.file == nil || page > b.page {
		b.page = page
		b.put(Entry{Key: *key, Pos: pos})
	}
}

// Finish returns the file.
func (b *Builder) Finish() []byte {
	closing := append([]byte{0x7F}, bytes.Repeat([]byte{0xFF}, keys.MaxLen-1)...)
	b.put(Entry{Key: keys.New(closing, keys.PidMaximum)})
	b.closePage()
	counts := []uint32{b.level.records, uint32(len(b.level.firsts))}
	for len(b.level.firsts) > 1 {
		lower := b.level
		b.level = levelBuilder{number: lower.number + 1, below: uint32(len(b.file)/pageBytes - len(lower.firsts))}
		for _, e := range lower.firsts {
			b.put(e)
		}
		b.closePage()
	}
	for i, n := range append(counts, uint32(len(b.file)/pageBytes), uint32(b.level.number+1)) {
		binary.LittleEndian.PutUint32(b.file[pageHeaderBytes+4*i:], n)
	}
	return b.file
}

func (b *Builder) put(e Entry) {
	l := &b.level
	if l.offsets != nil && len(b.file)-l.start+len(l.encode(&e))+2*(len(l.offsets)+1) > pageBytes {
		b.closePage()
	}
	if l.offsets == nil {
		b.openPage(e)
	}
	l.offsets = append(l.offsets, uint16(len(b.file)-l.start))
	b.file = append(b.file, l.encode(&e)...)
	l.records++
}

func (b *Builder) openPage(first Entry) {
	l := &b.level
	l.start, l.base = len(b.file), l.below
	if l.number == 0 {
		l.base = uint32(first.Pos / bitstream.PageBits)
	}
	l.firsts = append(l.firsts, first)
	b.file = binary.LittleEndian.AppendUint32(b.file, l.base)
	b.file = binary.LittleEndian.AppendUint64(b.file, uint64(l.records)) // and room for the count
	if l.start == 0 {
		b.file = append(b.file, make([]byte, fileHeaderBytes)...)
	}
}

func (b *Builder) closePage() {
	l := &b.level
	b.file = append(b.file, make([]byte, l.start+pageBytes-len(b.file))...)
	binary.LittleEndian.PutUint16(b.file[l.start+8:], uint16(len(l.offsets)))
	for i, offset := range l.offsets {
		binary.LittleEndian.PutUint16(b.file[len(b.file)-2*(i+1):], offset)
	}
	l.offsets = nil
}

// encode is the inverse of decodeEntry, in the shortest form.
func (l *levelBuilder) encode(e *Entry) []byte {
	stored, flags := shortenKey(e.Key.Bytes())
	record := append([]byte{0, byte(len(stored))}, stored...)
	number := func(n uint32) (code uint64) {
		for code < 2 && n>>(8*widths[code]) != 0 {
			code++
		}
		record = append(record, binary.LittleEndian.AppendUint32(nil, n)[:widths[code]]...)
		return code
	}
	if e.Key.Pid == absentPid {
		flags |= 3
	} else {
		flags |= number(e.Key.Pid)
	}
	if l.number == 0 {
		flags |= hasPosition
		if number(uint32(e.Pos%bitstream.PageBits)) == 0 {
			flags |= shortOffset
		}
		flags |= number(max(uint32(e.Pos/bitstream.PageBits), l.base)-l.base) << 2
	}
	record[0] = byte(flags)
	return record
}

// shortenKey returns the shortest bytes of which expandKey makes a key.
func shortenKey(key []byte) (stored []byte, flags uint64) {
	rest := key
	if key[0] == 0 {
		flags, rest = zeroFirst, key[1:]
	}
	for i := int(flags / zeroFirst); i < len(rest); i += 2 {
		stored = append(stored, rest[i])
	}
	if spread, _ := expandKey(stored, flags|spreadKey); bytes.Equal(spread.Bytes(), key) {
		return stored, flags | spreadKey
	}
	return rest, flags
}
