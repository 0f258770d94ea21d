package gzipped

import (
	"bytes"
	"compress/flate"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/spool"
)

// A stream is a gzip file that is being read.
type stream struct {
	limits
	in     stored
	out    *spool.Spool
	blocks io.ReadCloser
	buf    []byte
	faults []annotate.Finding
	gaps   []int64

	reach  int64 // how far from a damaged header its blocks are looked for
	next   int64 // the last answer of nextMember
	credit int64 // the bytes that searches may still read and inflate
	sample []byte
}

func newStream(ctx context.Context, src cursor.Source, l limits) *stream {
	s := &stream{limits: l, in: stored{ctx: ctx, src: src}, out: evidence.NewSpool(ctx, l.memory),
		buf: make([]byte, 32<<10), reach: longReach, next: -1, credit: 64<<20 + 32*src.Size}
	s.blocks = flate.NewReader(&s.in)
	return s
}

// The flags of a header (RFC 1952 2.3.1).
const (
	flagHeaderCRC = 2 << iota
	flagExtra
	flagName
	flagComment
	flagsReserved = 0xE0
)

// header returns where the flags at an offset put the compressed blocks, and
// whether all of the header is as it must be.
func (s *stream) header(at int64) (body int64, sound bool, err error) {
	s.in.offset = at
	var sum uint32
	read := func(n int) []byte {
		p := make([]byte, n)
		if err == nil {
			_, err = io.ReadFull(&s.in, p)
			sum = crc32.Update(sum, crc32.IEEETable, p)
		}
		return p
	}
	fixed := read(10)
	flags := fixed[3]
	sound = string(fixed[:len(magic)]) == magic && flags&flagsReserved == 0
	if flags&flagExtra != 0 {
		read(int(binary.LittleEndian.Uint16(read(2))))
	}
	for _, flag := range []byte{flagName, flagComment} {
		for ended := flags&flag == 0; !ended && err == nil; {
			var text []byte
			text, _, ended = bytes.Cut(s.in.ahead(), []byte{0})
			read(len(text))
			if ended || len(text) == 0 {
				read(1)
			}
		}
	}
	if flags&flagHeaderCRC != 0 {
		want := uint16(sum)
		sound = binary.LittleEndian.Uint16(read(2)) == want && sound
	}
	return s.in.offset, sound && err == nil, err
}

var errChecksum = errors.New("the checksum or length does not match")

// inflate hands on what the blocks at an offset hold until take refuses more,
// and then returns nil. Otherwise it verifies the trailer after them.
func (s *stream) inflate(body int64, take func([]byte) bool) error {
	s.in.offset = body
	err := s.blocks.(flate.Resetter).Reset(&s.in, nil)
	var sum, length uint32
	for err == nil {
		var n int
		n, err = s.blocks.Read(s.buf)
		sum, length = crc32.Update(sum, crc32.IEEETable, s.buf[:n]), length+uint32(n)
		if !take(s.buf[:n]) {
			return nil
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	trailer := s.buf[:8]
	if _, err := io.ReadFull(&s.in, trailer); err != nil {
		return err
	}
	if binary.LittleEndian.Uint32(trailer) != sum || binary.LittleEndian.Uint32(trailer[4:]) != length {
		return errChecksum
	}
	return nil
}
