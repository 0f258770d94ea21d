package blob

import (
	"bytes"
	"encoding/binary"
	"iter"
	"math"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/windows/weights"
	"cifoscope/internal/evidence/container"
)

// A Partition is a kind of key.
type Partition uint32

// The partitions that real databases have.
const (
	Words   Partition = 0
	Strings Partition = 2   // a pid and a whole value
	Numbers Partition = 3   // a pid and a boolean, integer, date or GUID
	Lengths Partition = 7   // a pid and a bound on its last position
	Phrases Partition = 129 // of Windows 10
)

// IsKnown reports whether the layout of its blobs is.
func (p Partition) IsKnown() bool {
	return p == Words || p == Strings || p == Numbers || p == Lengths || p == Phrases
}

func (p Partition) hasPids() bool { return p == Words || p == Phrases }

func (p Partition) unitBytes() int {
	if p == Words || p == Strings {
		return 2
	}
	return 1
}

func (p Partition) longestKey() int {
	if p == Words {
		return 2 * weights.MostInWord
	}
	return weights.LongestValue
}

// A Row is the key of a blob's row, which is the blob's first.
type Row struct {
	Partition Partition
	Key       []byte
	Pid       uint32
}

// A ListPlace names a list of positions.
type ListPlace struct{ Occ, List int }

const (
	dataHeader   = 40
	ordinalShift = 12
)

// The first streams of a DATA blob.
const (
	startStream = iota
	keptStream
	addedStream
	unitStream
	pidStream
)

// A Data is a blob of keys, with the documents of each.
type Data struct {
	Blob
	Lists
	// Ordinal is its place among the rows of its table, or -1.
	Ordinal int64
	// Start is the list of positions of its first document. Its Occ is -1 if that is not known.
	Start ListPlace
	// Keys is how many of its keys are known, and Complete says that no other has documents.
	Keys     int
	Complete bool
	LastKey  []byte // of those

	row    *Row // nil for a blob that lies outside its database
	goesOn bool
}

// ReadStart decodes only the ordinal and the start.
func (d *Data) ReadStart(bytes []byte, faults []container.Fault) {
	if d.readHeader(bytes, faults) {
		d.readStream(false)
		d.takeStart()
	}
}

func (d *Data) readHeader(bytes []byte, faults []container.Fault) bool {
	d.reset(bytes, faults)
	*d = Data{Blob: d.Blob, Lists: Lists{count: -1}, Ordinal: -1, Start: ListPlace{Occ: -1}}
	if !d.hasHeader(dataHeader) {
		return false
	}
	first := binary.LittleEndian.Uint64(bytes)
	d.goesOn = first&1 == 1
	if !container.IsZero(bytes[:dataHeader]) {
		d.Ordinal = int64(first >> ordinalShift)
	}
	return true
}

func (d *Data) takeStart() {
	if s := d.stream(startStream); len(s.values) >= 2 {
		d.Start = ListPlace{int(s.values[0]), int(s.values[1])}
	}
}

// Read decodes a blob, given what its container does not vouch for. Without its row, no key is known.
func (d *Data) Read(bytes []byte, faults []container.Fault, row *Row) {
	if !d.readHeader(bytes, faults) {
		return
	}
	d.row = row
	if row != nil && !row.Partition.IsKnown() {
		d.report(annotate.Finding{Rule: NotDecoded, Span: annotate.Bytes(dataHeader, 0), Detail: row.Partition.String() + " is not known"})
		return
	}
	streams := d.streamCount()
	d.readStreams(streams)
	d.takeStart()
	d.Lists = d.readLists(d.stream(streams-2), d.stream(streams-1), 1)
	d.checkBitmaps(d.stream(streams - 1))
	if d.countsAgree(streams) && row != nil {
		d.readKeys()
	}
	d.Complete = d.count >= 0 && d.Keys >= d.count
}

func (d *Data) streamCount() int {
	hasPids := countStreams(d.bytes, dataHeader) != pidStream+2
	if d.row != nil {
		hasPids = d.row.Partition.hasPids()
	}
	if hasPids {
		return pidStream + 3
	}
	return pidStream + 2
}

// countStreams returns how many streams fill some bytes from an offset on, or -1 if none do.
func countStreams(bytes []byte, at int) (n int) {
	for ; at+wordBytes <= len(bytes); n++ {
		length := int(binary.LittleEndian.Uint32(bytes[at+4:]))
		if length == 0 {
			return -1
		}
		at += wordBytes * length
	}
	if at != len(bytes) {
		return -1
	}
	return n
}

// countsAgree holds the streams that have a value for each key against each other.
func (d *Data) countsAgree(streams int) bool {
	further := d.stream(keptStream).count
	lists := further + 1
	if d.goesOn {
		lists--
	}
	expected := map[int]int{addedStream: further, pidStream: further}
	expected[streams-2] = lists
	for i := addedStream; i < len(d.streams); i++ {
		if count, isPerKey := expected[i]; isPerKey && d.streams[i].count != count {
			d.flagSum(&d.streams[i], int64(count))
			return false
		}
	}
	added, units, sum := d.stream(addedStream), d.stream(unitStream), int64(0)
	for _, n := range added.values {
		sum += int64(n)
	}
	if units.count >= 0 && (sum > int64(units.count) || added.isWhole() && sum < int64(units.count)) {
		d.flagSum(units, sum)
		return false
	}
	return true
}

var bitmapScales = [...]uint32{100, 1000, 10_000, 100_000}

// checkBitmaps holds the documents against the header. What becomes of a bit above the 64th is not known.
func (d *Data) checkBitmaps(members *stream) {
	var needed [len(bitmapScales)]uint64
	greatest := uint32(0)
	for _, doc := range d.members {
		needed[0] |= 1 << (doc / 100) // a shift of 64 or more gives zero
		needed[1] |= 1 << (doc / 1000)
		needed[2] |= 1 << (doc / 10_000)
		needed[3] |= 1 << (doc / 100_000)
		greatest = max(greatest, doc)
	}
	for i, scale := range bitmapScales {
		at := wordBytes * (1 + i)
		stored := binary.LittleEndian.Uint64(d.bytes[at:])
		f := annotate.Finding{Rule: missingBit, Span: annotate.Bytes(int64(at), wordBytes), Stored: stored, Expected: needed[i]}
		isExact := greatest/scale < 64 && members.isWhole() && len(d.members) == members.count
		if needed[i]&^stored == 0 {
			f.Rule = spareBit
		}
		if f.Rule == missingBit || isExact && stored != needed[i] {
			d.report(f)
			return
		}
	}
}

// readKeys sums the units, and counts the keys that can be put together.
func (d *Data) readKeys() {
	units, partition := d.stream(unitStream), d.row.Partition
	sum := int64(0)
	for i, v := range units.values {
		limit := int64(math.MaxUint8)
		if partition.unitBytes() == 2 {
			sum, limit = sum+signed(uint64(v)), math.MaxUint16
		} else {
			sum = int64(v)
		}
		if sum < 0 || sum > limit {
			d.report(annotate.Finding{Rule: outOfRange, Span: d.spanOfValue(units, i)})
			units.values = nil
			break
		}
		units.values[i] = uint32(sum)
	}
	w := d.newKeyWalk()
	defer func() { d.LastKey = w.Key }()
	for d.Keys = 1; w.canGoOn(); d.Keys++ {
		d.cost += len(w.Key)
		if d.cost > 4*MostValues {
			d.report(annotate.Finding{Rule: NotDecoded, Span: d.spanOfValue(d.stream(keptStream), w.Index), Detail: "its keys exceed the limit"})
			return
		}
		if rule := w.next(); rule != nil {
			d.report(annotate.Finding{Rule: rule, Span: d.spanOfValue(d.stream(keptStream), w.Index), Stored: uint64(w.Index + 1)})
			return
		}
	}
}

// An Entry is one key of a blob.
type Entry struct {
	Index int
	Key   []byte // with the pid that it starts with, and the padding of a last half unit
	Pid   uint32
	Docs  []uint32 // nil unless they are known
}

// A keyWalk puts one key after the other together.
type keyWalk struct {
	Entry
	partition                Partition
	kept, added, units, pids []uint32
	old                      []byte
}

func (d *Data) newKeyWalk() *keyWalk {
	w := &keyWalk{partition: d.row.Partition, kept: d.stream(keptStream).values, added: d.stream(addedStream).values}
	w.units, w.pids = d.stream(unitStream).values, d.stream(pidStream).values
	w.Key, w.Pid = slices.Clone(d.row.Key), d.row.Pid
	if len(w.Key)%w.partition.unitBytes() != 0 {
		w.Key = append(w.Key, 1)
	}
	return w
}

func (w *keyWalk) canGoOn() bool {
	hasPid := !w.partition.hasPids() || w.Index < len(w.pids)
	return hasPid && w.Index < min(len(w.kept), len(w.added)) && int(w.added[w.Index]) <= len(w.units)
}

// next moves to the next key, unless that breaks a rule.
func (w *keyWalk) next() (broken *annotate.Rule) {
	size := w.partition.unitBytes()
	kept, added := size*int(w.kept[w.Index]), int(w.added[w.Index])
	if kept > len(w.Key) || kept+size*added > w.partition.longestKey() {
		return badKey
	}
	w.old, w.Key = append(w.old[:0], w.Key[kept:]...), w.Key[:kept]
	for _, unit := range w.units[:added] {
		if size == 2 {
			w.Key = append(w.Key, byte(unit>>8))
		}
		w.Key = append(w.Key, byte(unit))
	}
	w.units = w.units[added:]
	oldPid := w.Pid
	if w.partition.hasPids() {
		w.Pid = w.pids[w.Index]
	} else if len(w.Key) >= 2 {
		w.Pid = uint32(binary.BigEndian.Uint16(w.Key))
	}
	switch order := bytes.Compare(w.old, w.Key[kept:]); {
	case w.Pid > math.MaxUint16:
		return badKey
	case order > 0, order == 0 && w.Pid < oldPid:
		return keyOrder
	}
	w.Index++
	return nil
}

// Entries yields the keys that are known, but for one that only announces the next row.
// Each holds only until the next.
func (d *Data) Entries() iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		if d.Keys == 0 {
			return
		}
		count := d.Keys
		if d.goesOn {
			count = min(count, max(d.stream(keptStream).count, 1))
		}
		for w := d.newKeyWalk(); ; w.next() {
			w.Docs = d.List(w.Index)
			if !yield(&w.Entry) || w.Index+1 == count {
				return
			}
		}
	}
}

// Postings returns how many documents all keys have together, or -1 if that is not known.
func (d *Data) Postings() int {
	if d.count < 0 {
		return -1
	}
	return d.stream(d.streamCount() - 1).count
}

// SpanOf returns the bits that give a key's documents, if the blob has been read with places.
func (d *Data) SpanOf(e *Entry) annotate.Span {
	start, end := d.Bounds(e.Index)
	if e.Docs == nil || end > len(d.places) {
		return annotate.Bytes(0, min(int64(len(d.bytes)), wordBytes))
	}
	span := d.Place(start).Span()
	span.Len = max(d.Place(end-1).Span().End()-span.Start, 1)
	return span
}

// Sizes returns how many bytes its keys and its documents take.
func (d *Data) Sizes() (keys, docs int64) {
	for i := keptStream; i < len(d.streams); i++ {
		size := int64(wordBytes * (1 + d.streams[i].words))
		if i < d.streamCount()-2 {
			keys += size
		} else {
			docs += size
		}
	}
	return keys, docs
}
