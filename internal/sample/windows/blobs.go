package windows

import (
	"bytes"
	"encoding/binary"
)

const (
	maxDataBytes    = 32686
	maxOccBytes     = 32650
	dataHeaderBytes = 40
)

// occWriter fills the OCC table of a generation.
type occWriter struct {
	table     *table
	limit     int
	selector  byte
	id        int
	positions lists
	// The DATA row that is being filled has the lists of this blob from rowStart on. For
	// each blob that ends, it notes twice their number, less 1 if the last one continues.
	rowStart int
	locator  *stream
}

func (w *occWriter) add(position uint32) {
	if w.positions.open > 0 && w.positions.size() >= w.limit {
		w.flush(1)
	}
	w.positions.add(position)
}

// end ends a list. A full blob goes at once, since a row must know in which blob its first list begins.
func (w *occWriter) end() {
	w.positions.end()
	if w.positions.size() >= w.limit {
		w.flush(0)
	}
}

func (w *occWriter) flush(continues byte) {
	w.positions.end()
	if w.locator != nil {
		w.locator.add(uint64(2*(w.positions.lengths.count-w.rowStart) - int(continues)))
	}
	header := []byte{continues, 7: 0}
	w.table.integer(int64(w.id)).blob(w.positions.moveTo(header, w.selector)).endRow()
	w.id++
	w.rowStart, w.selector = 0, 0
}

// dataWriter fills the DATA table of a generation, from keys that come in order.
type dataWriter struct {
	table    *table
	limit    int
	selector byte
	occ      *occWriter

	rows, keys int
	lowest     uint32 // of all ids
	highest    uint32
	first      indexKey // of the table
	valueLists int      // outside partitionWords, where the locator counts on as if they had positions

	// The row that is being filled, if it has documents.
	head, last                        indexKey
	widStart                          uint32
	bitmaps                           [4]uint64
	unit                              int64
	locator, kept, added, units, pids stream
	docs                              lists
}

func (w *dataWriter) size() int {
	return dataHeaderBytes + w.locator.size() + w.kept.size() + w.added.size() + w.units.size() + w.pids.size() + w.docs.size()
}

// full is the size at which a row takes no more keys. It leaves room for the longest.
func (w *dataWriter) full() int { return w.limit - w.limit/13 }

func (w *dataWriter) isEmpty() bool { return w.docs.members.count == 0 }

// addKey begins the list of a key. A row ends between keys if it can.
func (w *dataWriter) addKey(key indexKey) {
	w.docs.end()
	if key.partition != w.head.partition || w.size() >= w.full() {
		w.flush(0)
	}
	if w.keys == 0 {
		w.first = key
	}
	w.keys++
	if w.isEmpty() {
		w.beginRow(key, 0)
	} else {
		w.describe(key)
	}
}

func (w *dataWriter) addDoc(doc uint32) {
	leeway := w.limit / 1024 * 48 // for a list to end in; small blobs have none, so that lists do split
	if !w.isEmpty() && w.size() >= w.full()+leeway {
		if w.docs.open > 0 {
			w.describe(w.last)
		}
		w.flush(1)
		w.beginRow(w.last, doc)
	}
	w.docs.add(doc)
	for i, scale := range [...]uint32{100, 1000, 10_000, 100_000} {
		w.bitmaps[i] |= 1 << (doc / scale % 64)
	}
	w.lowest, w.highest = min(w.lowest, doc), max(w.highest, doc)
	if w.head.partition != partitionWords {
		w.valueLists++
	}
}

func (w *dataWriter) beginRow(key indexKey, widStart uint32) {
	w.head, w.last, w.widStart = key, key, widStart
	w.occ.locator, w.occ.rowStart = &w.locator, w.occ.positions.lengths.count
	w.locator.add(uint64(w.occ.id))
	w.locator.add(uint64(w.occ.rowStart + w.valueLists))
}

// describe adds a key as a change to the one before it.
func (w *dataWriter) describe(key indexKey) {
	before, after, width := w.last.bytes, key.bytes, 1
	if key.partition == partitionWords || key.partition == partitionStrings {
		before, after, width = padded(before), padded(after), 2
	}
	same := 0
	for same < min(len(before), len(after)) && before[same] == after[same] {
		same++
	}
	same -= same % width
	w.kept.add(uint64(same / width))
	w.added.add(uint64((len(after) - same) / width))
	for i := same; i < len(after); i += width {
		if width == 1 {
			w.units.add(uint64(after[i]))
			continue
		}
		unit := int64(binary.BigEndian.Uint16(after[i:]))
		w.units.addSigned(unit - w.unit)
		w.unit = unit
	}
	if key.partition == partitionWords {
		w.pids.add(uint64(key.pid))
	}
	w.last = key
}

func padded(key []byte) []byte {
	if len(key)%2 == 1 {
		return append(bytes.Clone(key), 1)
	}
	return key
}

// flush ends the row. It is split if its last key has its documents, or more of them, in the next.
func (w *dataWriter) flush(split uint64) {
	if w.isEmpty() {
		return
	}
	w.docs.end()
	blob := binary.LittleEndian.AppendUint64(make([]byte, 0, w.size()), uint64(w.rows)<<12|split)
	for _, bitmap := range w.bitmaps {
		blob = binary.LittleEndian.AppendUint64(blob, bitmap)
	}
	for _, s := range []*stream{&w.locator, &w.kept, &w.added, &w.units} {
		blob = s.moveTo(blob)
	}
	if w.head.partition == partitionWords {
		blob = w.pids.moveTo(blob)
	}
	blob = w.docs.moveTo(blob, w.selector)
	w.table.integer(int64(w.head.partition)).blob(w.head.bytes).integer(int64(w.head.pid)).integer(int64(w.widStart)).blob(blob).endRow()
	w.rows++
	w.bitmaps, w.unit, w.selector, w.occ.locator = [4]uint64{}, 0, 0, nil
}
