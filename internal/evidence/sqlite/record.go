package sqlite

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"unicode/utf16"

	"cifoscope/internal/evidence/container"
)

// varint returns the number at the start of some bytes and its length, which is zero if it is cut off.
func varint(p []byte) (v uint64, n int) {
	for i, b := range p {
		if i == 8 {
			return v<<8 | uint64(b), 9
		}
		v = v<<7 | uint64(b&0x7f)
		if b < 0x80 {
			return v, i + 1
		}
	}
	return 0, 0
}

// A serial is the type of a value in a record: section 2.1.
type serial uint64

const (
	serialNull  serial = 0
	serialReal  serial = 7
	serialOne   serial = 9
	serialBytes serial = 12 // and above: blobs are even, texts odd
)

var fixedSizes = [serialBytes]int64{0, 1, 2, 3, 4, 6, 8, 8}

func (s serial) size() int64 {
	if s < serialBytes {
		return fixedSizes[s]
	}
	return int64((s - serialBytes) / 2)
}

func (s serial) isInteger() bool { return s != serialNull && s != serialReal && s <= serialOne }
func (s serial) isText() bool    { return s >= serialBytes && s&1 == 1 }
func (s serial) isValid() bool   { return s <= serialOne || serialBytes <= s && s <= math.MaxUint32 }

// A field is the place of a value in a record.
type field struct {
	serial serial
	at     int64
}

func (f field) end() int64 { return f.at + f.serial.size() }

func (f field) in(record []byte) []byte { return record[f.at:f.end():f.end()] }

func (f field) integer(record []byte) int64 {
	if f.serial > serialReal {
		return int64(f.serial & 1)
	}
	p := f.in(record)
	v := int64(int8(p[0]))
	for _, b := range p[1:] {
		v = v<<8 | int64(b)
	}
	return v
}

func (f field) number(record []byte) float64 {
	if f.serial == serialReal {
		return math.Float64frombits(be.Uint64(f.in(record)))
	}
	return float64(f.integer(record))
}

// value decodes a field whose bytes are at hand.
func (f field) value(record []byte, e encoding) container.Value {
	switch {
	case f.serial.isInteger():
		return container.Value{Kind: container.Integer, Int: f.integer(record)}
	case f.serial.isText():
		return container.Value{Kind: container.Text, Bytes: e.decode(f.in(record))}
	case f.serial >= serialBytes:
		return container.Value{Kind: container.Blob, Bytes: f.in(record)}
	case f.serial == serialReal && !math.IsNaN(f.number(record)):
		return container.Value{Kind: container.Real, Float: f.number(record)}
	}
	return container.Value{}
}

// A fieldReader goes through the header of a record.
type fieldReader struct {
	header []byte
	read   int   // how much of it
	at     int64 // of the next value
}

// fieldsOf starts on a record. It finds no field if the header is not all there.
func fieldsOf(record []byte) fieldReader {
	size, n := varint(record)
	if size > uint64(len(record)) {
		return fieldReader{}
	}
	return fieldReader{record[:size], n, int64(size)}
}

func (r *fieldReader) more() bool { return r.read < len(r.header) }

// next returns a field, whose type is not valid if it is cut off.
func (r *fieldReader) next() field {
	f := field{serial(r.header[r.read]), r.at}
	n := 1
	if f.serial >= 0x80 {
		var v uint64
		v, n = varint(r.header[r.read:])
		f.serial = serial(v)
		if n == 0 {
			f.serial, n = serialOne+1, len(r.header)
		}
	}
	r.read += n
	r.at = f.end()
	return f
}

// class ranks the types as they sort: section 2.2.
func (s serial) class() int {
	switch {
	case s == serialNull:
		return 0
	case s < serialBytes:
		return 1
	case s.isText():
		return 2
	}
	return 3
}

// compareFields orders two values as the collation BINARY does.
func compareFields(a field, inA []byte, b field, inB []byte) int {
	switch {
	case a.serial.isInteger() && b.serial.isInteger():
		return cmp.Compare(a.integer(inA), b.integer(inB))
	case a.serial.class() != b.serial.class():
		return cmp.Compare(a.serial.class(), b.serial.class())
	case a.serial != serialNull && a.serial < serialBytes:
		return cmp.Compare(a.number(inA), b.number(inB))
	}
	return bytes.Compare(a.in(inA), b.in(inB))
}

// An encoding is that of all text in a database.
type encoding uint32

const (
	utf8Text encoding = iota + 1
	utf16LE
	utf16BE
)

// decode returns text in UTF-8.
func (e encoding) decode(p []byte) []byte {
	if e != utf16LE && e != utf16BE {
		return p
	}
	var order binary.ByteOrder = be
	if e == utf16LE {
		order = binary.LittleEndian
	}
	units := make([]uint16, len(p)/2)
	for i := range units {
		units[i] = order.Uint16(p[2*i:])
	}
	return []byte(string(utf16.Decode(units)))
}
