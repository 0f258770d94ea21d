package windows

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
)

const generationSchema = `CREATE TABLE SystemIndex_1_DATA_%[1]d (Partition UNSIGNEDLONG_INTEGER DEFAULT NULL, ` +
	`szKey LONGBINARY_BLOB(1664) DEFAULT NULL, PID UNSIGNEDSHORT_INTEGER DEFAULT NULL, WidStart UNSIGNEDLONG_INTEGER DEFAULT NULL, ` +
	`Data LONGBINARY_BLOB(32686) DEFAULT NULL, PRIMARY KEY (Partition ASC, szKey ASC, PID ASC, WidStart ASC)) WITHOUT ROWID;` +
	`CREATE TABLE SystemIndex_1_OCC_%[1]d (OccID UNSIGNEDLONG_INTEGER DEFAULT NULL, OccPage LONGBINARY_BLOB(32650) DEFAULT NULL, ` +
	`PRIMARY KEY (OccID ASC)) WITHOUT ROWID;`

// generation writes the next generation, of documents that come in order of id.
func (f *file) generation(g Generation, docs iter.Seq[Document]) {
	scratch, err := os.CreateTemp(filepath.Dir(f.path), "sorting-")
	if err != nil {
		f.fail(err)
		return
	}
	defer func() {
		f.fail(scratch.Close())
		f.fail(os.Remove(scratch.Name()))
	}()
	index := &sorter{f: f, scratch: scratch, batch: map[string]*postingList{}}
	index.addAll(docs)

	f.exec(fmt.Sprintf(generationSchema, g.Number))
	occ := &occWriter{table: f.table(fmt.Sprint("SystemIndex_1_OCC_", g.Number), 2), limit: f.blobBytes - f.blobBytes/48}
	defer occ.table.close()
	data := &dataWriter{table: f.table(fmt.Sprint("SystemIndex_1_DATA_", g.Number), 5), limit: f.blobBytes, occ: occ, lowest: math.MaxUint32}
	defer data.table.close()
	occ.selector, data.selector = g.OccSelector, g.DataSelector
	index.merge(data)
	data.flush(0)
	if occ.id == 0 || occ.positions.members.count > 0 {
		occ.flush(0)
	}
	f.describe(g, data)
}

// describe adds a generation's rows to the tables that all generations share.
func (f *file) describe(g Generation, data *dataWriter) {
	const firstOrder, propertyBytes, descriptionBytes = 3, 6808, 5104
	order := firstOrder + f.generations
	f.generations++
	var head []byte
	for _, n := range []int{order, maxDataBytes, maxOccBytes, 1, -1, -1, 0, data.rows, data.occ.id, data.keys} {
		head = binary.LittleEndian.AppendUint32(head, uint32(n))
	}
	for _, n := range []uint32{data.lowest, data.highest, 0, uint32(data.first.pid) | uint32(len(data.first.bytes))<<16} {
		head = binary.LittleEndian.AppendUint32(head, n)
	}
	property := make([]byte, propertyBytes)
	copy(property, append(head, data.first.bytes...))

	properties, generations := f.table("SystemIndex_1_Properties", 3), f.table("SystemIndex_1", 2)
	defer properties.close()
	defer generations.close()
	properties.integer(int64(g.Number)).integer(0).blob(property).endRow()
	properties.integer(int64(g.Number)).integer(100).blob(packVoids(g.Voids)).endRow()
	property[12] = 0 // all that sets the description apart
	generations.integer(int64(g.Number)).blob(property[:descriptionBytes]).endRow()
}

func packVoids(voids []Void) []byte {
	voids = slices.Compact(slices.SortedFunc(slices.Values(voids), func(a, b Void) int {
		return cmp.Or(cmp.Compare(a.Doc, b.Doc), cmp.Compare(a.Pid, b.Pid))
	}))
	var s stream
	var last Void
	var pids []uint16
	for _, v := range voids {
		s.add(uint64(v.Doc - last.Doc))
		if v.Doc != last.Doc {
			last.Pid = 0
		}
		pids, last = append(pids, v.Pid-last.Pid), v
	}
	for _, pid := range pids {
		s.add(uint64(pid))
	}
	return s.moveTo(nil)
}
