package storage

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

const headerSection = "MS-CIFO 2.2.4.1"

var headerFile = &cursor.Declarations{Title: "Storage header"}

var (
	fileVersion = headerFile.Field(annotate.Field{Name: "File version", Section: headerSection, Show: showVersion, Work: workVersion,
		Meaning: "The format version, in the upper two bytes.",
		Erratum: "The headers of one catalog need not agree: Microsoft's example has both 0x52 and 0x53."})
	headerPadding = headerFile.Field(annotate.Field{Name: "Padding", Section: headerSection, Role: annotate.Padding,
		Meaning: "Bytes with no meaning. They may hold leftover memory of the writer."})
	primaryCopy = headerFile.Field(annotate.Field{Name: "Current primary copy number", Section: headerSection,
		Show:    cursor.Enum(map[uint64]string{0: "the .001 file", 1: "the .002 file"}),
		Meaning: "Which data file is sure to be valid."})
	operation = headerFile.Field(annotate.Field{Name: "Operation in progress", Section: headerSection, Show: showOperation,
		Meaning: "Zero when both copies are valid and equal. From 1 to 5, a change was under way and only the primary copy counts."})
	dataFile = headerFile.Field(annotate.Field{Name: "Data file", Section: headerSection,
		Meaning: "Where the records of one copy lie."})
	recordCount = headerFile.Field(annotate.Field{Name: "Number of records", Section: headerSection, Show: cursor.Unit("record"),
		Meaning: "How many records this copy holds."})
	validBytes = headerFile.Field(annotate.Field{Name: "Number of valid bytes", Section: headerSection, Show: cursor.Unit("byte"),
		Meaning: "The size of all records of this copy together, with their checksums."})
	unusedBytes = headerFile.Field(annotate.Field{Name: "Number of unused bytes", Section: headerSection, Show: cursor.Unit("byte"),
		Meaning: "How far into the data file the first record starts."})
	firstSignature = headerFile.Field(annotate.Field{Name: "Signature 1", Section: headerSection, Show: showSignature,
		Meaning: `The letters "SHRF", which mark a storage header.`})
	userHeader = headerFile.Field(annotate.Field{Name: "User header", Section: headerSection,
		Meaning: "92 bytes for each copy, whose meaning is up to the format that is stored."})
	unusedUserHeader = headerFile.Field(annotate.Field{Name: "Unused user header bytes", Section: headerSection, Role: annotate.Padding,
		Meaning: "The part of a user header that this format has no use for. It may hold leftover memory of the writer."})
	secondSignature = headerFile.Field(annotate.Field{Name: "Signature 2", Section: headerSection, Show: showSignature,
		Meaning: `The letters "SHRI", which end a storage header.`,
		Erratum: `The text of example 3.1.8 gives "SHRF" here; its bytes have "SHRI".`})
	headerExcess = headerFile.Field(annotate.Field{Name: "Bytes past the header", Role: annotate.Slack,
		Meaning: "A header file ends with its second signature. These bytes come from elsewhere, such as the rest of a recovered disk cluster."})

	badSignature = headerFile.Rule(annotate.Rule{ID: "storage.signature", Severity: annotate.Error, Section: headerSection, Quick: true,
		Meaning: "A storage header has two fixed signatures. With both wrong it is no header at all, and its other fields are not judged.",
		Message: "header signature {stored:x}, expected {expected:x}"})
	badVersion = headerFile.Rule(annotate.Rule{ID: "storage.version", Severity: annotate.Error, Section: headerSection,
		Meaning: "Every known writer puts a version in the upper two bytes and zeros in the lower two.",
		Message: "file version {stored:x} is no version number"})
	badPrimary = headerFile.Rule(annotate.Rule{ID: "storage.primary-copy", Severity: annotate.Error, Section: headerSection,
		Meaning: "There are only copies 0 and 1.",
		Message: "primary copy number {stored}, expected 0 or 1"})
	badOperation = headerFile.Rule(annotate.Rule{ID: "storage.operation", Severity: annotate.Error, Section: headerSection,
		Meaning: "Operations are numbered up to 5.",
		Message: "operation number {stored}, expected at most {expected}"})
	// Interrupted is the rule that names a storage operation that never ended.
	Interrupted = headerFile.Rule(annotate.Rule{
		ID:       "storage.interrupted",
		Severity: annotate.Warning,
		Section:  headerSection,
		Quick:    true,
		Meaning: "The writer stopped, or the files were copied, in the middle of a change. The format is made to survive " +
			"that: the primary copy is valid, and the other is ignored.",
		Message: "a storage operation (number {stored}) was interrupted: {detail}",
	})
	countsDiffer = headerFile.Rule(annotate.Rule{
		ID:       "storage.counts-differ",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.4",
		Meaning: "With no operation in progress the two copies are equal, so the header must count the same in both. If it " +
			"does not, the data files are read by their checksums instead.",
		Message: "the header counts {stored} {detail} in the second copy but {expected} in the first, with no operation in progress",
	})
	userHeadersDiffer = headerFile.Rule(annotate.Rule{
		ID:       "storage.user-headers-differ",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.2.4",
		Meaning: "With no operation in progress the two user headers should say the same. No checksum tells which is " +
			"right; the primary copy's is used.",
		Message: "the second user header has {stored:x} where the first has {expected:x}, with no operation in progress",
	})
	headerTooLong = headerFile.Rule(annotate.Rule{ID: "storage.header-size", Severity: annotate.Warning, Section: headerSection,
		Meaning: "A header file has 240 bytes. A longer one may have been recovered with the rest of its disk cluster.",
		Message: "the header file has {stored} bytes, expected {expected}"})
)

func showOperation(n *annotate.Node) string {
	if n.Value == 0 {
		return "0 · none: both copies are valid"
	}
	return fmt.Sprintf("%d · interrupted: only the primary copy is valid", n.Value)
}

func showSignature(n *annotate.Node) string {
	return fmt.Sprintf("%s · %+q", cursor.Hex(n), le.AppendUint32(nil, uint32(n.Value)))
}
