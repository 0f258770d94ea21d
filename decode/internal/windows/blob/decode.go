package blob

import (
	"encoding/binary"
	"fmt"
	"sort"
	"sync"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/windows/weights"
	"cifoscope/internal/words"
)

// Decode reads the blob against a cursor.
func (o *Occ) Decode(c *cursor.Cursor) {
	defer o.finish(c)
	if o.end == 0 {
		return
	}
	c.U32(goesOn)
	c.U32(occUnknown)
	o.decodeStream(c, 0, lengthRole.group, func(list int) sense {
		return o.lengthSense(lengthRole, list, func(n int) string { return fmt.Sprintf("list %d: %s", list, words.Count(n, "position")) })
	})
	o.decodeStream(c, 1, positionRole.group, func(i int) sense {
		return o.memberSense(positionRole, i, func(list int, stored uint32) string {
			return fmt.Sprintf("position %d (%d from 0) in list %d", stored+1, stored, list)
		})
	})
}

// Decode reads the blob against a cursor.
func (v *Voids) Decode(c *cursor.Cursor) {
	defer v.finish(c)
	pairs := v.stream(0).count / 2
	v.decodeStream(c, 0, voidRole.group, func(i int) sense {
		s := sense{field: voidRole.value, derived: unknownSum}
		switch pair := i - pairs; {
		case i < len(v.Docs):
			s.derived = int64(v.Docs[i])
			s.text = func() string { return fmt.Sprintf("document %d", v.Docs[i]) }
		case pair >= 0 && pair < len(v.Pids):
			s.field, s.derived = voidedPid, int64(v.Pids[pair])
			s.text = func() string { return Voided(v.Docs[pair], v.Pids[pair]) }
		case pair >= 0:
			s.field = voidedPid
		}
		return s
	})
}

// Voided words a pair of the list.
func Voided(doc, pid uint32) string {
	if pid == 0 {
		return fmt.Sprintf("all of document %d", doc)
	}
	return fmt.Sprintf("pid %d of document %d", pid, doc)
}

// A Head is what is understood of a generation's property 0.
type Head struct {
	Order uint32 // among the generations
	Rows  int64  // of DATA; zero if the property is too short to say
}

// ReadHead reads the start of that property.
func ReadHead(bytes []byte) (h Head, ok bool) {
	const rowsAt = 28 // it has the count in all 14 generations of the real databases
	if len(bytes) < 4 {
		return h, false
	}
	h.Order = binary.LittleEndian.Uint32(bytes)
	if len(bytes) >= rowsAt+4 {
		h.Rows = int64(binary.LittleEndian.Uint32(bytes[rowsAt:]))
	}
	return h, true
}

// A keyName is a key in words, with the end of its units in their stream.
type keyName struct {
	name     string
	unitsEnd int
}

// keyNames words the keys, as far as that takes little room.
func (d *Data) keyNames() (names []keyName) {
	room, units := 8<<20, 0
	for e := range d.Entries() {
		if e.Index > 0 {
			units += int(d.stream(addedStream).values[e.Index-1])
		}
		name := fmt.Sprintf("%s · pid %d", d.row.Partition.Name(e.Key), e.Pid)
		names = append(names, keyName{name, units})
		room -= len(name) + 32
		if room < 0 {
			break
		}
	}
	return names
}

// A dataTree says what the values of a DATA blob mean.
type dataTree struct {
	*Data
	names func() []keyName
}

// Decoder returns the function that reads the blob against a cursor.
func (d *Data) Decoder() func(*cursor.Cursor) {
	return dataTree{d, sync.OnceValue(d.keyNames)}.decode
}

func (t dataTree) decode(c *cursor.Cursor) {
	defer t.finish(c)
	if t.end == 0 {
		return
	}
	c.LE(ordinal, wordBytes)
	for _, scale := range bitmapScales {
		c.LE(bitmap, wordBytes)
		c.Derive(int64(scale))
	}
	ofFurtherKey := func(r role) func(int) sense {
		return func(i int) sense { return sense{field: r.value, text: func() string { return t.name(i + 1) }} }
	}
	t.decodeStream(c, startStream, startRole.group, t.startSense)
	t.decodeStream(c, keptStream, keptRole.group, ofFurtherKey(keptRole))
	t.decodeStream(c, addedStream, addedRole.group, ofFurtherKey(addedRole))
	t.decodeStream(c, unitStream, unitRole.group, t.unitSense)
	last := t.streamCount() - 1
	if last-1 > pidStream {
		t.decodeStream(c, pidStream, pidRole.group, ofFurtherKey(pidRole))
	}
	t.decodeStream(c, last-1, docCountRole.group, func(key int) sense {
		return t.lengthSense(docCountRole, key, func(n int) string { return words.Count(n, "document") + " with " + t.name(key) })
	})
	t.decodeStream(c, last, docRole.group, func(i int) sense {
		return t.memberSense(docRole, i, func(key int, doc uint32) string { return fmt.Sprintf("document %d has %s", doc, t.name(key)) })
	})
}

func (t dataTree) name(key int) string {
	if names := t.names(); key < len(names) {
		return names[key].name
	}
	return fmt.Sprintf("key %d", key)
}

func (t dataTree) startSense(i int) sense {
	s := sense{field: startRole.value}
	switch {
	case t.Start.Occ < 0 || t.row != nil && t.row.Partition != Words:
	case i == 0:
		s.text = func() string { return fmt.Sprintf("OCC blob %d", t.Start.Occ) }
	case i == 1:
		s.text = func() string { return fmt.Sprintf("list %d of that", t.Start.List) }
	}
	return s
}

func (t dataTree) unitSense(i int) sense {
	s := sense{field: unitRole.value, derived: unknownSum}
	if t.row == nil {
		return s
	}
	if t.row.Partition.unitBytes() == 2 {
		s.field = weightDifference
	}
	units := t.stream(unitStream).values
	if t.Keys == 0 || i >= len(units) {
		return s
	}
	s.derived = int64(units[i])
	s.text = func() string {
		names := t.names()
		unit := fmt.Sprintf("0x%0*X", 2*t.row.Partition.unitBytes(), units[i])
		if t.row.Partition == Words {
			letter, _ := weights.Word(binary.BigEndian.AppendUint16(nil, uint16(units[i])))
			unit += " " + letter
		}
		return unit + " in " + t.name(sort.Search(len(names), func(key int) bool { return names[key].unitsEnd > i }))
	}
	return s
}

// A Shape is what a blob that lies outside its database is, by its bytes.
type Shape uint8

// The shapes.
const (
	NoShape Shape = iota
	DataShape
	OccShape
	VoidsShape
)

// ShapeOf goes by the number of streams that fill the bytes exactly.
func ShapeOf(bytes []byte) Shape {
	lists, _ := OccExtent(bytes)
	switch streams := countStreams(bytes, dataHeader); {
	case streams == pidStream+2, streams == pidStream+3:
		return DataShape
	case lists > 0 && countStreams(bytes, occHeader) == 2:
		return OccShape
	case countStreams(bytes, 0) == 1:
		return VoidsShape
	}
	return NoShape
}
