package rebuild

import (
	"encoding/binary"
	"math"
	"slices"

	"cifoscope/decode/internal/cifo/index/record"
)

// The parts of a sortKey, from the most significant.
const (
	byDoc = iota
	byPid
	byPosition
	parts
)

// A sortKey is where a token stands in a component.
type sortKey [parts]uint32

// An occurrence is one posting of a batch.
type occurrence struct {
	doc, position uint32
	property      uint32 // an index into the batch's pids
	term          uint32 // an offset into its data
}

// A batch is some chunks of a pile, decoded.
type batch struct {
	data            []byte // with room for a shortTerm after it
	occurrences     []occurrence
	fields          []record.Field // one for each, if they are kept
	pids            []uint32
	properties      map[uint32]uint32 // the indexes of those
	least, greatest uint32            // of the documents

	placement
}

// soundLength is where the data of every batch has the term of a sound BOF or EOF record.
const soundLength = 0

func (b *batch) key(o *occurrence) sortKey { return sortKey{o.doc, b.pids[o.property], o.position} }

// load replaces the content of a batch.
func (b *batch) load(s *store, chunks []extent, withFields bool) {
	size := termHeader + shortTerm + termHeader
	for _, e := range chunks {
		size += e.size()
	}
	b.data, b.pids, b.properties, b.fields = slices.Grow(b.data[:0], size), b.pids[:0], map[uint32]uint32{}, b.fields[:0]
	b.data = binary.LittleEndian.AppendUint16(b.data, length)
	for _, e := range chunks {
		b.data = s.get(b.data, e)
	}
	data, list, n := b.data, slices.Grow(b.occurrences[:0], size/4)[:size/4], 0
	var o occurrence
	var field record.Field
	b.least, b.greatest = math.MaxUint32, 0
	for at := termHeader; at < len(data); {
		word := binary.LittleEndian.Uint32(data[at:])
		at += 4
		switch {
		case word&codeMask >= codes:
			o.doc, o.position = o.doc+word&codeMask-noStep, o.position|word>>codeBits
			list[n], o.position, b.least = o, 0, min(b.least, o.doc)
			n++
			if withFields {
				step, size := binary.Uvarint(data[at:])
				field, at = field+record.Field(step), at+size
				b.fields = append(b.fields, field)
			} else {
				more := following(list[n:], data[at:], o)
				n, at = n+more, at+4*more
				o.doc = list[n-1].doc
			}
			b.greatest = max(b.greatest, o.doc)
		case word&codeMask == setTerm:
			o.term, at = uint32(at-termHeader), at+int(word>>16&sizeMask)
			if word>>16 == length {
				o.term = soundLength
			}
		case word&codeMask == setPid:
			o.property, at = b.property(binary.LittleEndian.Uint32(data[at:])), at+4
		case word&codeMask == setDoc:
			o.doc, field, at = binary.LittleEndian.Uint32(data[at:]), 0, at+4
		default:
			o.position = word >> codeBits << positionBits
		}
	}
	b.occurrences = list[:n]
}

// following decodes the occurrences after o for as long as their ids do not fall, and
// returns how many. On its own, this loop keeps its state in registers.
//
//go:noinline
func following(list []occurrence, data []byte, o occurrence) int {
	list = list[:min(len(list), len(data)/4)]
	for i := range list {
		word := binary.LittleEndian.Uint32(data[4*i : 4*i+4 : 4*i+4])
		if word&noStep == 0 {
			return i
		}
		o.doc, o.position = o.doc+word&(noStep-1), word>>codeBits
		list[i] = o
	}
	return len(list)
}

func (b *batch) property(pid uint32) uint32 {
	const few = 8 // that a search finds quicker than the map does
	if i := slices.Index(b.pids[:min(len(b.pids), few)], pid); i >= 0 {
		return uint32(i)
	}
	i, known := b.properties[pid]
	if !known {
		i = uint32(len(b.pids))
		b.properties[pid], b.pids = i, append(b.pids, pid)
	}
	return i
}
