package storage

import (
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// TableFormat is a data file of the index table.
var TableFormat = &format.Format{
	ID: "index-table", Title: "index table", Section: "MS-CIFO 2.13", Names: "INDEX.001, INDEX.002", MayBeEmpty: true,
	About: "The catalog's table of contents: a checksummed record for each component, AVDL file and merge log. It holds the version and " +
		"DocIDMax that are needed to read a component's indexes.",
	Declares: []*cursor.Declarations{tableRecords, checksummed, dataFiles, opaqueRecords, versions},
	Named:    tableContent.named,
	Sniff:    sniffTable,
	Open:     openTable,
}

const (
	tableSection = "MS-CIFO 2.13.2"
	typeSection  = "MS-CIFO 2.13.3"
)

var tableRecords = &cursor.Declarations{Title: "Index table"}

var (
	indexRecord = tableRecords.Field(annotate.Field{Name: "CIndexRecord", Section: tableSection, Role: annotate.Record,
		Meaning: "One component, or one other group of the catalog's files. Its Type decides what the other fields mean."})
	componentID = tableRecords.Field(annotate.Field{Name: "ComponentID", Section: tableSection, Show: cursor.Hex,
		Meaning: "For a component, its index identifier again. For an AVDL file or a merge log, the upper two bytes are the four digits in its file name."})
	indexID = tableRecords.Field(annotate.Field{Name: "IndexID", Section: tableSection, Show: cursor.Hex,
		Meaning: "For a component, the eight digits that its file names start with. Other types have a fixed number here."})
	typeField = tableRecords.Field(annotate.Field{Name: "Type", Section: typeSection, Show: showType,
		Meaning: "What the record stands for. The master holds most documents; shadows hold those indexed since; a zombie has been merged away."})
	recordVersion = tableRecords.Field(annotate.Field{Name: "Version", Section: tableSection, Show: showVersion,
		Meaning: "The format version of the files that the record stands for. The indexes do not state it themselves."})
	maxDocID = tableRecords.Field(annotate.Field{Name: "MaxDocID", Section: tableSection,
		Meaning: "For a component, DocIDMax: no document id in it is greater, and the bits that it takes set the width of skip fields. In the itKeyList record, the number of keys in the master.",
		Erratum: "Which keys itKeyList counts is open. Microsoft's example seems to count BOF and EOF keys, and not the max key."})
	reserved = tableRecords.Field(annotate.Field{Name: "Reserved", Section: tableSection, Role: annotate.Padding,
		Meaning: "Bytes with no meaning, though the checksum covers them. They may hold leftover memory of the writer."})
	propagationFlag = tableRecords.Field(annotate.Field{Name: "PropagationFlag", Section: tableSection, Show: cursor.Hex,
		Meaning: "0 or 0x8000. Readers ignore it.",
		Erratum: "The last 16 bytes of every record in Microsoft's example are zero, so only the text places this field."})

	badType = tableRecords.Rule(annotate.Rule{ID: "table.type", Severity: annotate.Error, Section: typeSection,
		Meaning: "A record's type is one of the twelve of the IndexType enumeration.",
		Message: "record type {stored} does not exist"})
	badRecordVersion = tableRecords.Rule(annotate.Rule{ID: "table.version", Severity: annotate.Error, Section: tableSection,
		Meaning: "In a table of MS-CIFO, every record that is in use has version 0x52, 0x53 or 0x54.",
		Message: "record version {stored:x}, expected 0x52, 0x53 or 0x54"})
	badValue = tableRecords.Rule(annotate.Rule{ID: "table.field-value", Severity: annotate.Error, Section: typeSection,
		Meaning: "Each type of record fixes its ComponentID, IndexID and MaxDocID, or gives them a range.",
		Message: "{detail}"})
	badPropagation = tableRecords.Rule(annotate.Rule{ID: "table.propagation-flag", Severity: annotate.Note, Section: tableSection, Once: true,
		Meaning: "The flag is 0 or 0x8000. Since readers ignore it, another value does no harm.",
		Message: "PropagationFlag {stored:x}, expected 0 or 0x8000"})
	duplicateID = tableRecords.Rule(annotate.Rule{ID: "table.duplicate-id", Severity: annotate.Error, Section: tableSection,
		Meaning: "No two components have the same index identifier, since it names their files.",
		Message: "component {detail} is listed twice"})
	typeCount = tableRecords.Rule(annotate.Rule{ID: "table.record-count", Severity: annotate.Error, Section: typeSection,
		Meaning: "A table has one record each of itPartition, itAvdlLog and the two AVDL backups; at most one master and one new master; an itKeyList record just if there is a master; and a master merge log if there is a new master.",
		Message: "the table has {stored} records of type {detail}, expected {expected}"})
)

// types gives each type its name and the values that it fixes.
var types = map[IndexType]struct {
	name, what string
	components []uint32 // the allowed ComponentIDs, if they are fixed
	indexID    uint32   // the IndexID, if it is fixed
	noMax      bool     // MaxDocID is zero
}{
	Master:         {name: "itMaster", what: "master"},
	Shadow:         {name: "itShadow", what: "shadow"},
	Zombie:         {name: "itZombie", what: "zombie"},
	Deleted:        {name: "itDeleted", what: "deleted record", indexID: 0xFFFF0000},
	Partition:      {"itPartition", "partition", []uint32{0}, 0x10000, true},
	KeyList:        {"itKeyList", "key count", []uint32{1}, 0xFFFE0001, false},
	NewMaster:      {name: "itNewMaster", what: "new master"},
	AVDLLog:        {"itAvdlLog", "AVDL file", []uint32{0x10007, 0x20007}, 0x10000, true},
	AVDLBackup1:    {"itAvdlLogBackup1", "first AVDL backup", []uint32{0x10008}, 0x10000, true},
	AVDLBackup2:    {"itAvdlLogBackup2", "second AVDL backup", []uint32{0x20008}, 0x10000, true},
	ShadowMergeLog: {name: "itShadowMergeLog", what: "shadow merge log", noMax: true},
	MasterMergeLog: {name: "itMasterMergeLog", what: "master merge log", indexID: 0x10000, noMax: true},
}

// String words the type, such as "master" or "first AVDL backup".
func (t IndexType) String() string {
	if known, ok := types[t]; ok {
		return known.what
	}
	return fmt.Sprintf("type %d", uint16(t))
}

func showType(n *annotate.Node) string {
	if known, ok := types[IndexType(n.Value)]; ok {
		return fmt.Sprintf("%d · %s", n.Value, known.name)
	}
	return fmt.Sprintf("%d · unknown", n.Value)
}

// tableVersion returns the version that a table's records or header state, and how.
func tableVersion(d *data) (version uint16, evidence string) {
	if first, count := sniffFixed(d, tableShape); count > 0 {
		version = parseIndexRecord(first).Version
		return version, fmt.Sprintf("starts with %s of 36 bytes, with good checksums and version %s", cursor.Plural(count, "index record"), versionName(version))
	}
	if bareRecords(d.head(2*bareRecordSize)) == 2 {
		return indexServer, "starts with index records of 32 bytes, with version " + versionName(indexServer)
	}
	version, _ = d.otherVersion()
	return version, ""
}

func sniffTable(in *format.Input) format.Match {
	if _, evidence := tableVersion(newData(in)); evidence != "" {
		return format.Match{Strength: format.Strong, Evidence: []string{evidence}}
	}
	return format.Match{}
}

func openTable(ctx context.Context, in *format.Input) (*format.Decoder, error) {
	d := newData(in)
	if version, _ := tableVersion(d); version != 0 && !Current(version) {
		return openOpaque(ctx, d, version, true)
	}
	l := fixedLayout(indexRecord, tableShape, tableRecord, judgeTable)
	l.required, l.target = true, tableTarget
	d.locate(ctx, l)
	return d.decoder(ctx)
}

func tableRecord(j judge) string {
	c := j.c
	raw := c.Peek(16)
	if len(raw) < 16 {
		return ""
	}
	r := parseIndexRecord(raw)
	r.Offset = c.Offset()

	c.U32(componentID)
	if r.Stem() != "" {
		c.Point(r.Stem()+".000", 0)
	}
	c.U32(indexID)
	if r.IsComponent() {
		c.Point(indexName(r.IndexID), bitstream.FileBit(0))
	}
	c.LE(typeField, 2)
	if _, ok := types[r.Type]; ok {
		judgeValues(j, r)
	} else {
		j.flag(badType, uint64(r.Type), 0)
	}
	if c.LE(recordVersion, 2); !Current(r.Version) && r.Type != Deleted {
		j.flag(badRecordVersion, uint64(r.Version), 0)
	}
	c.U32(maxDocID)
	c.Slack(reserved, 64)
	if flag := c.U32(propagationFlag); flag&^0x8000 != 0 {
		j.flag(badPropagation, uint64(flag), 0)
	}
	c.Slack(reserved, 32)
	return r.summary()
}

// indexName returns the name of a component's content index.
func indexName(id uint32) string { return fmt.Sprintf("%08X.ci", id) }

// tableTarget returns the place that a record leads to, if any.
func tableTarget(b []byte) (file string, bit int64) {
	r := parseIndexRecord(b)
	switch {
	case r.Stem() != "":
		return r.Stem() + ".000", 0
	case r.IsComponent():
		return indexName(r.IndexID), bitstream.FileBit(0)
	}
	return "", 0
}

func (r IndexRecord) summary() string {
	switch {
	case r.Stem() != "":
		return r.Type.String() + " " + r.Stem()
	case r.IsComponent():
		return fmt.Sprintf("%s %08X · version 0x%X · DocIDMax %d", r.Type, r.IndexID, r.Version, r.MaxDocID)
	case r.Type == KeyList:
		return "the master has " + cursor.Plural(int64(r.MaxDocID), "key")
	case r.Type == Deleted && validID(r.ComponentID):
		return fmt.Sprintf("deleted record · once component %08X with DocIDMax %d", r.ComponentID, r.MaxDocID)
	}
	return r.Type.String()
}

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
