package rebuild

import (
	"encoding/binary"
	"math"
)

// The parts of a sortKey, from the most significant.
const (
	byDoc = iota
	byPid
	byPosition
	parts
)

// A sortKey is where a token stands in a component. Places sort like their parts.
type sortKey [parts]uint32

// A term is a token as it is kept in a pile: two bytes of length and flags,
// then its text and, if it has accents, a zero byte and the text with them.
type term []byte

const (
	termHeader = 2
	doubtful   = 1 << 15 // its record is partial
	length     = 1 << 14 // no token: the position is the length of the text
	accented   = 1 << 13
	sizeMask   = 1<<10 - 1
)

func newTerm(buf []byte, text string, flags uint16) term {
	return append(binary.LittleEndian.AppendUint16(buf[:0], flags|uint16(len(text))), text...)
}

// termAt returns the term at the start of data.
func termAt(data []byte) term { return data[:termHeader+term(data).header()&sizeMask] }

func (t term) header() uint16 { return binary.LittleEndian.Uint16(t) }

// A proof is the stream bits of a posting: their start, then six bits of length.
type proof uint64

func newProof(start, n int64) proof { return proof(start<<6 | min(n, 63)) }

// An occurrence is one posting.
type occurrence struct {
	sortKey
	term  uint32 // its offset in the batch's bytes
	proof proof
}

// A pile is occurrences in the order in which they came, packed into chunks that
// each decode alone. A chunk is a series of uvarints: zero, a pid and a term;
// then for each occurrence of that term the step from the last document plus
// one, the position and, if proofs are kept, the step from the last proof.
type pile struct {
	slots  []uint32
	buf    []byte // the chunk that is being filled
	count  int64
	serial uint64 // of the term that buf ends in
	doc    uint32
	proof  proof
}

// longestEntry bounds the uvarints of a term and of one occurrence.
const longestEntry = 1 + 3*binary.MaxVarintLen32 + binary.MaxVarintLen64

// add appends an occurrence of the sorter's current term.
func (s *sorter) add(p *pile, at sortKey, pr proof) {
	if len(p.buf)+len(s.term)+longestEntry > cap(p.buf) {
		s.flush(p)
	}
	buf := p.buf
	if p.serial != s.serial || at[byDoc] < p.doc {
		buf = append(binary.AppendUvarint(append(buf, 0), uint64(at[byPid])), s.term...)
		p.serial, p.doc = s.serial, 0
	}
	buf = binary.AppendUvarint(buf, uint64(at[byDoc]-p.doc)+1)
	buf = binary.AppendUvarint(buf, uint64(at[byPosition]))
	if s.proofs {
		buf = binary.AppendUvarint(buf, uint64(pr-p.proof))
	}
	p.buf, p.doc, p.proof = buf, at[byDoc], pr
	p.count++
}

// flush starts a new chunk.
func (s *sorter) flush(p *pile) {
	if p.buf == nil {
		p.buf = make([]byte, chunkHeader, chunkBytes)
	} else {
		p.slots = append(p.slots, s.store.put(p.buf))
	}
	p.buf, p.serial, p.proof = p.buf[:chunkHeader], 0, 0
}

// chunks returns the number of chunks, with the one that is being filled.
func (p *pile) chunks() int { return len(p.slots) + min(len(p.buf), 1) }

// A batch is some occurrences, decoded.
type batch struct {
	data        []byte
	occurrences []occurrence
	// order, if not empty, has their indexes in its low bits, sorted by sortKey.
	order, spare []uint64
}

func (b *batch) reset() { b.data, b.occurrences, b.order = b.data[:0], b.occurrences[:0], b.order[:0] }

// read adds a chunk of a pile to a batch, whose data must have room for it.
func (s *sorter) read(b *batch, p *pile, chunk int) {
	at := len(b.data)
	if chunk < len(p.slots) {
		b.data = b.data[:at+len(s.store.get(p.slots[chunk], b.data[at:]))]
	} else {
		b.data = append(b.data, p.buf...)
	}
	data, list := b.data, b.occurrences
	var o occurrence
	var v uint64
	for at += chunkHeader; at < len(data); {
		if v, at = uvarint(data, at); v == 0 {
			v, at = uvarint(data, at)
			o.sortKey[byDoc], o.sortKey[byPid], o.term = 0, uint32(v), uint32(at)
			v, at = uvarint(data, at+len(termAt(data[at:])))
		}
		o.sortKey[byDoc] += uint32(v - 1)
		v, at = uvarint(data, at)
		if o.sortKey[byPosition] = uint32(v); s.proofs {
			v, at = uvarint(data, at)
			o.proof += proof(v)
		}
		list = append(list, o)
	}
	b.occurrences = list
}

// uvarint is binary.Uvarint for bytes of our own, small enough to be inlined.
func uvarint(data []byte, at int) (v uint64, next int) {
	for shift := 0; ; shift += 7 {
		b := data[at]
		at++
		if v |= uint64(b&0x7F) << (shift & 63); b < 0x80 {
			return v, at
		}
	}
}

// bounds is the least and the greatest of each part of some sort keys.
type bounds struct{ least, greatest sortKey }

func noBounds() bounds { return bounds{least: sortKey{math.MaxUint32, math.MaxUint32, math.MaxUint32}} }

func (r *bounds) widen(list []occurrence) {
	least, greatest := r.least, r.greatest
	for i := range list {
		for part, v := range &list[i].sortKey {
			least[part], greatest[part] = min(least[part], v), max(greatest[part], v)
		}
	}
	r.least, r.greatest = least, greatest
}
