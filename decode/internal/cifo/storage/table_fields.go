package storage

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

const (
	tableSection = "MS-CIFO 2.13.2"
	typeSection  = "MS-CIFO 2.13.3"
)

var tableRecords = &cursor.Declarations{Title: "Index table"}

var (
	indexRecord = tableRecords.Field(annotate.Field{Name: "CIndexRecord", Section: tableSection, Role: annotate.Record,
		Meaning: "One component, or one other group of the catalog's files. Its Type decides what the other fields mean."})
	componentID = tableRecords.Field(annotate.Field{
		Name:    "ComponentID",
		Section: tableSection,
		Show:    cursor.Hex,
		Meaning: "For a component, its index identifier again. For an AVDL file or a merge log, the upper two bytes are the " +
			"four digits in its file name.",
	})
	indexID = tableRecords.Field(annotate.Field{Name: "IndexID", Section: tableSection, Show: cursor.Hex,
		Meaning: "For a component, the eight digits that its file names start with. Other types have a fixed number here."})
	typeField = tableRecords.Field(annotate.Field{Name: "Type", Section: typeSection, Show: showType,
		Meaning: "What the record stands for. The master holds most documents; shadows hold those indexed since; a zombie has been merged away."})
	recordVersion = tableRecords.Field(annotate.Field{Name: "Version", Section: tableSection, Show: showVersion,
		Meaning: "The format version of the files that the record stands for. The indexes do not state it themselves."})
	maxDocID = tableRecords.Field(annotate.Field{
		Name:    "MaxDocID",
		Section: tableSection,
		Meaning: "For a component, DocIDMax: no document id in it is greater, and the bits that it takes set the width of " +
			"skip fields. In the itKeyList record, the number of keys in the master.",
		Erratum: "Which keys itKeyList counts is open. Microsoft's example seems to count BOF and EOF keys, and not the max key.",
	})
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
	typeCount = tableRecords.Rule(annotate.Rule{
		ID:       "table.record-count",
		Severity: annotate.Error,
		Section:  typeSection,
		Meaning: "A table has one record each of itPartition, itAvdlLog and the two AVDL backups; at most one master and one " +
			"new master; an itKeyList record just if there is a master; and a master merge log if there is a new master.",
		Message: "the table has {stored} records of type {detail}, expected {expected}",
	})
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
