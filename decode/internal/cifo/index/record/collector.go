package record

import (
	"math"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// An Occurrence is a position in a document or, in a BOF or EOF record, its length.
type Occurrence struct{ Doc, Position uint32 }

// A Field is the stream bits of a position: their start, then six bits of length.
type Field uint64

// NewField packs the bits from start on.
func NewField(start, bits int64) Field { return Field(start<<6 | min(bits, 63)) }

// Span unpacks the field, for an index of some layout.
func (f Field) Span(layout *annotate.Layout) annotate.Span {
	return annotate.Span{Start: int64(f >> 6), Len: int64(f & 63), Layout: layout}
}

// A Collection is some occurrences of one record, in its order.
type Collection struct {
	Occurrences []Occurrence
	Fields      []Field // one for each, if they are asked for
}

// A Choice selects documents. Several goroutines may use it.
type Choice struct {
	// Bits has a bit for each id, starting at From. Keep decides about the others.
	From uint32
	Bits []uint64
	Keep func(doc uint32) bool
}

func (c *Choice) has(doc uint32) bool {
	if i := doc - c.From; int(i>>6) < len(c.Bits) {
		return c.Bits[i>>6]>>(i&63)&1 != 0
	}
	return c.Keep(doc)
}

// A Collector keeps the occurrences in some documents while their record is
// checked, which spares reading it twice. A record may be tried in several ways,
// so it keeps only those of the last try, and at most about Room of them.
type Collector struct {
	First, Last uint32  // the range of ids
	Choice      *Choice // if set, selects among them
	WithFields  bool
	Room        int

	Collection
	try uint64 // counts them
	// pass, if set, takes the collection whenever that is full.
	pass func(*Collection) bool
}

// Wants reports whether a document's occurrences are collected.
func (k *Collector) Wants(doc uint32) bool {
	return doc >= k.First && doc <= k.Last && (k.Choice == nil || k.Choice.has(doc))
}

// BearsText reports whether a key's record holds tokens, or the lengths of texts.
func BearsText(kind keys.Kind, pid uint32) bool {
	return keys.IsProperty(pid) && (kind == keys.Content || kind == keys.BOF || kind == keys.EOF)
}

// Collected passes the occurrences of the record that has just been read to pass,
// until that returns false. Unless the collector has them all and the record is
// sound, it calls again, which must read the record once more for some listeners.
func (r *Reader) Collected(sound bool, again func(Listeners), pass func(*Collection) bool) {
	k := r.Collector
	if !BearsText(r.Kind, r.Key.Pid) || r.Undecoded {
		return
	}
	if !sound || r.Entries.Collector == nil || r.Entries.try != k.try {
		k.clear()
		k.pass = pass
		again(Listeners{Collector: k})
		k.pass = nil
	}
	if len(k.Occurrences) > 0 {
		pass(&k.Collection)
	}
}

func (k *Collector) clear() { k.Occurrences, k.Fields = k.Occurrences[:0], k.Fields[:0] }

// startCollecting begins a try, or lets the list go unreported if it bears no text.
func (r *Reader) startCollecting(s *Entries) {
	k := s.Collector
	k.clear()
	k.try++
	s.try = k.try
	if !BearsText(r.Kind, r.Key.Pid) || (r.Kind == keys.Content) != (s.payload == withPositions) {
		s.Collector = nil
	}
}

// makeRoom passes a full collection on. If nobody takes it yet, the list stops collecting.
func (s *Entries) makeRoom(c *cursor.Cursor) {
	k := s.Collector
	if n := len(k.Occurrences); n < k.Room {
		if n > k.Room/16 { // growing step by step would leave several times as much garbage
			k.Occurrences = slices.Grow(k.Occurrences, k.Room+2*mostFound-n)
		}
		return
	}
	if k.pass == nil {
		s.Collector = nil
	} else if !k.pass(&k.Collection) {
		c.Fail()
	}
	k.clear()
}

// collect keeps a position or a length that has just been read.
func (s *Entries) collect(c *cursor.Cursor, position uint64) {
	if k := s.Collector; k != nil && c.OK() && position != 0 && k.Wants(uint32(s.Doc)) {
		k.add(uint32(s.Doc), uint32(min(position, math.MaxUint32)), NewField(c.Last().Start, c.Last().Len))
		s.makeRoom(c)
	}
}

func (k *Collector) add(doc, position uint32, at Field) {
	k.Occurrences = append(k.Occurrences, Occurrence{doc, position})
	if k.WithFields {
		k.Fields = append(k.Fields, at)
	}
}

// collectRun keeps the occurrences of the first n entries of a run, whose block
// starts at origin in the stream.
func (s *Entries) collectRun(c *cursor.Cursor, r *Run, n uint32, origin int64) {
	k := s.Collector
	switch docs := r.docs[:n]; {
	case r.found != nil:
		k.Occurrences = k.Occurrences[:len(k.Occurrences)+int(r.foundCount)]
	case docs[0] <= k.Last && docs[n-1] >= k.First:
		for i := k.next(docs, 0); i < len(docs); i = k.next(docs, i+1) {
			if s.payload == withPositions {
				k.addPositions(s, r, i, origin)
			} else if r.values[i] != 0 {
				k.add(docs[i], r.values[i], 0)
			}
		}
	}
	s.makeRoom(c)
}

// next returns the index of the first wanted id from i on, or the number of ids.
func (k *Collector) next(docs []uint32, i int) int {
	for ; i < len(docs); i++ {
		if c := k.Choice; c != nil {
			i += c.without(docs[i:])
		}
		if i == len(docs) || k.Wants(docs[i]) {
			break
		}
	}
	return i
}

// without returns how many ids at the start of a list have a bit, and it is clear.
func (c *Choice) without(docs []uint32) int {
	from, bits := c.From, c.Bits
	for i, doc := range docs {
		if n := doc - from; int(n>>6) >= len(bits) || bits[n>>6]>>(n&63)&1 != 0 {
			return i
		}
	}
	return len(docs)
}

// addPositions keeps the positions of entry i of a run.
func (k *Collector) addPositions(s *Entries, r *Run, i int, origin int64) {
	at, position := uint64(r.firsts[i]), uint64(0)
	for range r.values[i] {
		gap, end := code(r.block, at, uint64(s.PositionK))
		position += gap + uint64(s.PositionBias)
		if position != 0 {
			k.add(r.docs[i], uint32(position), NewField(origin+int64(at), int64(end-at)))
		}
		at = end
	}
}

// mostFound is the most positions that a run can have in the documented grammar.
const mostFound = cursor.BlockBits / (PositionK + 1)

// roomForAll returns the room after the collection if the next run can put its
// occurrences there as it reads them: if all are wanted, without their fields.
func (s *Entries) roomForAll() *[mostFound]Occurrence {
	k := s.Collector
	if k == nil || k.Choice != nil || k.Last != math.MaxUint32 || uint64(k.First) > s.Doc+1 || k.WithFields ||
		s.payload != withPositions || s.EntryGrammar != documentedEntry {
		return nil
	}
	n := len(k.Occurrences)
	k.Occurrences = slices.Grow(k.Occurrences, mostFound)
	return (*[mostFound]Occurrence)(k.Occurrences[n : n+mostFound])
}

// find adds the occurrences of entry i to those that are found.
func (r *Run) find(i uint32) {
	b, doc, at, position := r.block, r.docs[i], uint64(r.firsts[i]), uint64(0)
	list, w := r.found[r.foundCount:][:r.values[i]], b.Word(at)
	for n := range list {
		t := w >> (56 - PositionK)
		gap, size := cursor.Short(t)
		if size == 0 {
			gap, size = b.Long(at+PositionK, t>>8)
		}
		w, at, position = b.Word(at)<<((PositionK+size)&63), at+PositionK+size, position+gap+gapBias
		list[n] = Occurrence{doc, uint32(position)}
	}
	r.foundCount += r.values[i]
}
