package rebuild

import (
	"encoding/binary"
	"math"

	"cifoscope/decode/internal/cifo/index/record"
)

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

// termAt returns the term at the start of data.
func termAt(data []byte) term { return data[:termHeader+term(data).header()&sizeMask] }

func (t term) header() uint16 { return binary.LittleEndian.Uint16(t) }

// A pile is occurrences in the order of the index, in chunks that each decode alone.
type pile struct {
	chunks []extent
	bytes  int64
}

// A chunk is a series of little-endian DWORDs, whose low bits are a code. A code
// that is not named here is an occurrence: it is noStep plus the step from the last
// document, and the high bits are the position. If fields are kept, a uvarint
// with the step from the last field follows.
const (
	setTerm = iota // the high 16 bits start a term
	setPid         // to the next DWORD
	setDoc         // to the next DWORD
	setHigh        // the high bits are those that the next position has no room for
	codes

	codeBits     = 14
	codeMask     = 1<<codeBits - 1
	noStep       = 1 << (codeBits - 1)
	positionBits = 32 - codeBits
	// longestEntry bounds all that one occurrence takes but its term.
	longestEntry = 2 + 8 + 8 + 4 + 4 + binary.MaxVarintLen64
	// shortTerm is a size that is copied at once, which is quicker than fewer bytes.
	shortTerm = 16
)

// A partition is piles for consecutive ranges of one part of the sortKey. What lies
// outside all ranges goes to the first or the last.
type partition struct {
	*store
	piles []pile
	part  int
	least uint32
	scale uint64   // piles for each value, times 2^32
	ends  []uint32 // for each pile, a value below which none goes to a later one
}

// newPartition divides the values from least to greatest among up to n piles.
func newPartition(s *store, part int, least, greatest uint32, n int) *partition {
	values := uint64(max(least, greatest)-least) + 1
	n = int(min(uint64(max(n, 1)), values))
	d := &partition{store: s, piles: make([]pile, n), part: part, least: least, scale: (uint64(n)<<32 + values - 1) / values}
	for i := range uint64(n) {
		d.ends = append(d.ends, uint32(min(uint64(least)+((i+1)<<32+d.scale-1)/d.scale, math.MaxUint32)))
	}
	return d
}

func (d *partition) pileOf(v uint32) int {
	return int(min(uint64(v-min(v, d.least))*d.scale>>32, uint64(len(d.piles)-1)))
}

// A filed chunk is in the store, but not yet on its pile.
type filed struct {
	pile int
	extent
}

func (d *partition) add(chunks []filed) {
	for _, c := range chunks {
		p := &d.piles[c.pile]
		p.chunks, p.bytes = append(p.chunks, c.extent), p.bytes+int64(c.size())
	}
}

// An openChunk is one that is being filled.
type openChunk struct {
	buf      []byte
	serial   uint64 // of its last term; zero if it is empty
	doc, pid uint32
	field    record.Field
}

// A writer distributes occurrences into chunks for the piles of a partition. Each
// goroutine has its own.
type writer struct {
	*partition
	open       []openChunk
	chunkBytes int
	block      block
	filed      []filed

	term   term // with room for a shortTerm
	pid    uint32
	serial uint64 // counts the terms, from 1
}

func (d *partition) newWriter() *writer {
	const allChunks, longestChunk = 16 << 20, 16 << 10 // bytes
	return &writer{partition: d, open: make([]openChunk, len(d.piles)), term: make(term, 0, termHeader+sizeMask),
		chunkBytes: min(allChunks/len(d.piles), longestChunk, d.blockBytes)}
}

// begin makes a term the current one.
func (w *writer) begin(t term, pid uint32) {
	w.term, w.pid = append(w.term[:0], t...), pid
	w.serial++
}

// distribute adds occurrences of the current term, to piles by document.
func (w *writer) distribute(c *record.Collection) {
	if len(c.Fields) > 0 {
		for i, o := range c.Occurrences {
			w.put(w.pileOf(o.Doc), o, c.Fields[i:i+1])
		}
		return
	}
	for list := c.Occurrences; len(list) > 0; {
		pile := w.pileOf(list[0].Doc)
		w.put(pile, list[0], nil)
		list = w.open[pile].follow(list[1:], w.ends[pile])
	}
}

// follow is a quicker put for the occurrences after the last, as long as they have
// ids below end and need only one DWORD. It returns the rest.
func (c *openChunk) follow(list []record.Occurrence, end uint32) []record.Occurrence {
	room, doc, i := c.buf[len(c.buf):cap(c.buf)], c.doc, 0
	for n := min(len(list), len(room)/4); i < n; i++ {
		o := list[i]
		if o.Doc >= end || o.Doc-doc >= noStep || o.Position>>positionBits != 0 || o.Doc < doc {
			break
		}
		binary.LittleEndian.PutUint32(room[4*i:4*i+4], o.Position<<codeBits|(o.Doc-doc+noStep))
		doc = o.Doc
	}
	c.buf, c.doc = c.buf[:len(c.buf)+4*i], doc
	return list[i:]
}

// put adds one occurrence of the current term, with its field if fields are kept.
func (w *writer) put(pile int, o record.Occurrence, field []record.Field) {
	le, open := binary.LittleEndian, &w.open[pile]
	if len(open.buf)+len(w.term)+shortTerm+longestEntry > cap(open.buf) {
		w.file(pile)
		if open.buf == nil {
			open.buf = make([]byte, 0, w.chunkBytes)
		}
	}
	buf, first := open.buf, open.serial == 0
	if open.serial != w.serial {
		if first || open.pid != w.pid {
			buf = le.AppendUint32(le.AppendUint32(buf, setPid), w.pid)
		}
		buf = le.AppendUint16(buf, setTerm)
		n := len(buf)
		if len(w.term) <= shortTerm {
			*(*[shortTerm]byte)(buf[n : n+shortTerm]) = [shortTerm]byte(w.term[:shortTerm])
			buf = buf[:n+len(w.term)]
		} else {
			buf = append(buf, w.term...)
		}
		open.serial, open.pid = w.serial, w.pid
	}
	code := o.Doc - open.doc + noStep
	if first || code-codes > codeMask-codes || code > noStep && o.Doc < open.doc { // no step wraps round
		buf, code, open.field = le.AppendUint32(le.AppendUint32(buf, setDoc), o.Doc), noStep, 0
	}
	if high := o.Position >> positionBits; high != 0 {
		buf = le.AppendUint32(buf, high<<codeBits|setHigh)
	}
	buf = le.AppendUint32(buf, o.Position<<codeBits|code)
	if len(field) > 0 {
		buf, open.field = binary.AppendUvarint(buf, uint64(field[0]-open.field)), field[0]
	}
	open.buf, open.doc = buf, o.Doc
}

// file moves a pile's open chunk to the store.
func (w *writer) file(pile int) {
	if open := &w.open[pile]; len(open.buf) > 0 {
		w.filed = append(w.filed, filed{pile, w.store.put(&w.block, open.buf)})
		open.buf, open.serial = open.buf[:0], 0
	}
}

// take returns all chunks since it was last called. They can be read once the writer is closed.
func (w *writer) take() (chunks []filed) {
	for pile := range w.open {
		w.file(pile)
	}
	chunks, w.filed = w.filed, nil
	return chunks
}

func (w *writer) close() { w.write(&w.block) }
