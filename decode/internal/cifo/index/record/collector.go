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

// startCollecting begins a try, or lets the list go unheard if it bears no text.
func (r *Reader) startCollecting(s *Entries) {
	k := s.Collector
	k.clear()
	k.try++
	if s.try = k.try; !BearsText(r.Kind, r.Key.Pid) || (r.Kind == keys.Content) != (s.payload == withPositions) {
		s.Collector = nil
	}
}

// makeRoom passes a full collection on. If nobody takes it yet, the list stops collecting.
func (s *Entries) makeRoom(c *cursor.Cursor) {
	k := s.Collector
	if len(k.Occurrences) < k.Room {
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
	if k.Occurrences = append(k.Occurrences, Occurrence{doc, position}); k.WithFields {
		k.Fields = append(k.Fields, at)
	}
}

// collectRun keeps the occurrences of the first n entries of a run, whose block
// starts at origin in the stream.
func (s *Entries) collectRun(c *cursor.Cursor, r *Run, n uint32, origin int64) {
	k := s.Collector
	if r.docs[0] > k.Last || r.docs[n-1] < k.First {
		return
	}
	var memory [runLength]uint8
	switch chosen := k.choose(r.docs[:n], &memory); {
	case s.payload != withPositions:
		for _, i := range chosen {
			if r.values[i] != 0 {
				k.add(r.docs[i], r.values[i], 0)
			}
		}
	case k.WithFields || s.EntryGrammar != documentedEntry:
		for _, i := range chosen {
			k.addPositions(s, r, i, origin)
		}
	default:
		k.Occurrences = r.appendPositions(k.Occurrences, chosen)
	}
	s.makeRoom(c)
}

// everyEntry is 0, 1, 2 and so on.
var everyEntry = func() (all [runLength]uint8) {
	for i := range all {
		all[i] = uint8(i)
	}
	return all
}()

// choose returns the indexes of the wanted ones among rising ids.
func (k *Collector) choose(docs []uint32, memory *[runLength]uint8) []uint8 {
	inRange := docs[0] >= k.First && docs[len(docs)-1] <= k.Last
	if inRange && k.Choice == nil {
		return everyEntry[:len(docs)]
	}
	n := uint(0)
	if c := k.Choice; inRange && docs[0] >= c.From && int((docs[len(docs)-1]-c.From)>>6) < len(c.Bits) {
		from, bits := c.From, c.Bits
		for i, doc := range docs { // without a branch, which could not be predicted
			memory[n%runLength] = uint8(i)
			n += uint(bits[(doc-from)>>6] >> ((doc - from) & 63) & 1)
		}
		return memory[:n]
	}
	for i, doc := range docs {
		if k.Wants(doc) {
			memory[n] = uint8(i)
			n++
		}
	}
	return memory[:n]
}

// addPositions keeps the positions of entry i of a run, in any grammar.
func (k *Collector) addPositions(s *Entries, r *Run, i uint8, origin int64) {
	at, position := uint64(r.firsts[i]), uint64(0)
	for range r.values[i] {
		gap, end := code(r.block, at, uint64(s.PositionK))
		if position += gap + uint64(s.PositionBias); position != 0 {
			k.add(r.docs[i], uint32(position), NewField(origin+int64(at), int64(end-at)))
		}
		at = end
	}
}

// appendPositions is addPositions for the documented grammar, without fields. The
// run knows the last position of each entry, which for most is the only one.
func (r *Run) appendPositions(list []Occurrence, chosen []uint8) []Occurrence {
	const most = cursor.BlockBits / PositionK
	n, b := len(list), r.block
	list = slices.Grow(list, most)[:n+most]
	for _, i := range chosen {
		i %= runLength
		doc, at, position := r.docs[i], uint64(r.firsts[i]), uint64(0)
		for left, w := r.values[i], b.Word(at); left > 1; left-- {
			t := w >> (56 - PositionK)
			gap, size := cursor.Short(t)
			if size == 0 {
				gap, size = b.Long(at+PositionK, t>>8)
			}
			w, at, position = b.Word(at)<<((PositionK+size)&63), at+PositionK+size, position+gap+gapBias
			list[n] = Occurrence{doc, uint32(position)}
			n++
		}
		list[n] = Occurrence{doc, r.lasts[i]}
		n++
	}
	return list[:n]
}
