package storage

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
)

const (
	logSection   = "MS-CIFO 2.10.2"
	splitSection = "MS-CIFO 2.10.3"

	shadowMerge = 2
	masterMerge = 3
)

var logNames = map[uint32]string{shadowLog: "shadow merge log", masterLog: "master merge log",
	extendedShadowLog: "extended shadow merge log", extendedMasterLog: "extended master merge log"}

var logRecords = &cursor.Declarations{Title: "Merge log"}

var (
	logSignature = logRecords.Field(annotate.Field{Name: "Merge log signature", Section: logSection,
		Meaning: "Which of the four kinds of log this is. The extended ones state the target's version in their user header.",
		Show: func(n *annotate.Node) string {
			if name, ok := logNames[uint32(n.Value)]; ok {
				return showSignature(n) + " · " + name
			}
			return showSignature(n)
		}})
	mergeType = logRecords.Field(annotate.Field{Name: "Merge type", Section: logSection,
		Show:    cursor.Enum(map[uint64]string{shadowMerge: "shadow merge", masterMerge: "master merge"}),
		Meaning: "A shadow merge joins shadows into a new shadow. A master merge writes a new master."})
	targetComponent = logRecords.Field(annotate.Field{Name: "Target index ComponentID", Section: logSection, Show: cursor.Hex,
		Meaning: "The same number as the next field."})
	targetIndex = logRecords.Field(annotate.Field{Name: "Target index IndexID", Section: logSection, Show: cursor.Hex,
		Meaning: "The component that is being written."})
	sourceIndex = logRecords.Field(annotate.Field{Name: "Source index", Section: logSection, Show: cursor.Hex,
		Meaning: "A component that is being merged. It stays in use until the merge ends."})
	splitKey = logRecords.Field(annotate.Field{
		Name:    "Split key descriptor",
		Section: splitSection,
		Meaning: "The last key that the merge has written whole, and where its record lies in the target. What the " +
			"target holds past it is not valid.",
	})
	unusedSplitKey = logRecords.Field(annotate.Field{Name: "Unused split key", Section: logSection, Role: annotate.Padding,
		Meaning: "A second descriptor, which only master merges have. Readers ignore it."})
	splitSignature = logRecords.Field(annotate.Field{Name: "Signature", Section: splitSection, Show: showSignature,
		Meaning: `The letters "MGSK", which mark a split key.`})
	splitLength = logRecords.Field(annotate.Field{Name: "cbKey", Section: splitSection, Show: cursor.Unit("byte"),
		Meaning: "How much of the 129 bytes of KeyBuf the key takes."})
	splitBytes = logRecords.Field(annotate.Field{Name: "KeyBuf", Section: splitSection,
		Meaning: "The key string, whole: it shares no prefix with another."})
	splitRest = logRecords.Field(annotate.Field{Name: "Unused KeyBuf bytes", Section: splitSection, Role: annotate.Slack,
		Meaning: "The rest of KeyBuf. It may hold the ends of earlier split keys."})
	splitPadding = logRecords.Field(annotate.Field{Name: "Padding", Section: splitSection, Role: annotate.Padding,
		Meaning: "Aligns the next field.",
		Erratum: "The diagram puts PID off its boundary; the text, which is followed here, aligns it."})
	splitPid = logRecords.Field(annotate.Field{Name: "PID", Section: splitSection, Show: showPid,
		Meaning: "The split key's property."})
	startFields     = positionFields("Start", "the split key's record starts in the target's content index")
	endFields       = positionFields("End", "the first bit after that record lies, and with it the end of the valid index")
	extensionFields = positionFields("Extension end", "the valid part of the target's .cix ends. Only targets from version 0x53 on have it")

	badLogSignature = logRecords.Rule(annotate.Rule{ID: "merge.signature", Severity: annotate.Error, Section: logSection, Quick: true,
		Meaning: "A merge log starts with one of four signatures, and its split key with another.",
		Message: "signature {stored:x} is not that of {detail}"})
	badMergeType = logRecords.Rule(annotate.Rule{ID: "merge.type", Severity: annotate.Error, Section: logSection,
		Meaning: "The merge type is the one that the signature stands for.",
		Message: "merge type {stored}, expected {expected} by the signature"})
	badLogID = logRecords.Rule(annotate.Rule{
		ID:       "merge.component-id",
		Severity: annotate.Error,
		Section:  logSection,
		Meaning: "The target and the sources are different components, with identifiers from 0x10001 to 0x100FF. The " +
			"target's two fields are equal.",
		Message: "{stored:x} {detail}",
	})
	badSplitKey = logRecords.Rule(annotate.Rule{ID: "merge.split-key", Severity: annotate.Error, Section: splitSection,
		Meaning: "A key has at most 129 bytes, an offset lies within its page, and a record does not end before it starts.",
		Message: "{detail}"})
)

func positionFields(name, what string) [2]*annotate.Field {
	return [2]*annotate.Field{
		logRecords.Field(annotate.Field{Name: name + " page", Section: splitSection, Meaning: "The page on which " + what + "."}),
		logRecords.Field(annotate.Field{Name: name + " offset", Section: splitSection, Show: cursor.Unit("bit"),
			Meaning: "The bit of that page's data at which " + what + ".",
			Work: func(n *annotate.Node) []string {
				page := (n.Derived - int64(n.Value)) / bitstream.PageBits
				return []string{fmt.Sprintf("page %d × %d + %d = stream bit %d", page, bitstream.PageBits, n.Value, n.Derived)}
			}}),
	}
}
