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
	b.data = newTerm(b.data, "", length)
	for _, e := range chunks {
		b.data = s.get(b.data, e)
	}
	data, list, n := b.data, slices.Grow(b.occurrences[:0], size/4)[:size/4], 0
	var doc, property, termOffset, high uint32
	var field record.Field
	least, greatest := uint32(math.MaxUint32), uint32(0)
	for at := termHeader; at < len(data); {
		word := binary.LittleEndian.Uint32(data[at : at+4])
		switch at += 4; {
		case word&codeMask >= codes:
			doc += word&codeMask - noStep
			least, greatest = min(least, doc), max(greatest, doc)
			list[n], high = occurrence{doc, word>>codeBits | high, property, termOffset}, 0
			if n++; withFields {
				step, size := binary.Uvarint(data[at:])
				field, at = field+record.Field(step), at+size
				b.fields = append(b.fields, field)
			}
		case word&codeMask == setTerm:
			if termOffset, at = uint32(at-termHeader), at+int(word>>16&sizeMask); word>>16 == length {
				termOffset = soundLength
			}
		case word&codeMask == setPid:
			property, at = b.property(binary.LittleEndian.Uint32(data[at:])), at+4
		case word&codeMask == setDoc:
			doc, field, at = binary.LittleEndian.Uint32(data[at:]), 0, at+4
		default:
			high = word >> codeBits << positionBits
		}
	}
	b.occurrences, b.least, b.greatest = list[:n], least, greatest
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
