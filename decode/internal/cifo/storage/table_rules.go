package storage

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// judgeValues checks the values that a record's type fixes.
func judgeValues(j judge, r IndexRecord) {
	t := types[r.Type]
	wrong := func(field string, at int64, stored, expected uint32, wanted string) {
		detail := fmt.Sprintf("%s of an %s record is 0x%X, expected %s", field, t.name, stored, wanted)
		j.flagAt(badValue, annotate.Bytes(r.Offset+at, 4), uint64(stored), uint64(expected), detail)
	}
	expect := func(field string, at int64, stored, expected uint32) {
		if stored != expected {
			wrong(field, at, stored, expected, fmt.Sprintf("0x%X", expected))
		}
	}
	switch {
	case !r.IsComponent():
		expect("IndexID", 4, r.IndexID, t.indexID)
	case !validID(r.IndexID):
		wrong("IndexID", 4, r.IndexID, 0, "0x10001 to 0x100FF")
	case r.Type == ShadowMergeLog:
		expect("ComponentID", 0, r.ComponentID, r.IndexID<<16)
	default:
		expect("ComponentID", 0, r.ComponentID, r.IndexID)
	}
	switch {
	case r.Type == MasterMergeLog && (uint16(r.ComponentID) != 0 || !validID(0x10000|r.ComponentID>>16)):
		wrong("ComponentID", 0, r.ComponentID, 0, "the low half of an index identifier, followed by two zero bytes")
	case len(t.components) > 0 && r.ComponentID != t.components[len(t.components)-1]:
		expect("ComponentID", 0, r.ComponentID, t.components[0])
	}
	if t.noMax {
		expect("MaxDocID", 12, r.MaxDocID, 0)
	}
}

// judgeTable checks the rules about the records together. It asks for none to
// be there unless it has seen them all.
func judgeTable(c *cursor.Cursor, d *data) {
	j := judge{c, !d.ignored && d.stated != nil}
	complete := d.end <= d.in.Size && d.end-d.start <= maxRecords*indexRecordSize
	byType, seen := map[IndexType][]int64{}, map[uint32]bool{}
	d.eachRecord(c, func(b []byte, offset int64) {
		r := parseIndexRecord(b)
		if _, known := types[r.Type]; !known || !sound(b) {
			complete = false
			return
		}
		byType[r.Type] = append(byType[r.Type], offset)
		if r.IsComponent() && r.Type != ShadowMergeLog {
			if seen[r.IndexID] {
				j.flagAt(duplicateID, annotate.Bytes(offset+4, 4), uint64(r.IndexID), 0, fmt.Sprintf("%08X", r.IndexID))
			}
			seen[r.IndexID] = true
		}
	})
	masters, newMasters := min(len(byType[Master]), 1), min(len(byType[NewMaster]), 1)
	for _, want := range []struct {
		IndexType
		least, most int
	}{{Partition, 1, 1}, {AVDLLog, 1, 1}, {AVDLBackup1, 1, 1}, {AVDLBackup2, 1, 1}, {Master, 0, 1}, {NewMaster, 0, 1},
		{KeyList, masters, masters}, {MasterMergeLog, newMasters, 1}} {
		found, name := byType[want.IndexType], types[want.IndexType].name
		switch {
		case len(found) > max(want.most, 1) || complete && len(found) > want.most:
			j.flagAt(typeCount, annotate.Bytes(found[want.most]+8, 2), uint64(len(found)), uint64(want.most), name)
		case complete && len(found) < want.least:
			j.flagAt(typeCount, annotate.Bytes(d.end-1, 1), 0, uint64(want.least), name)
		}
	}
}
