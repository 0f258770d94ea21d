package record

import (
	"cifoscope/annotate"
)

var (
	LinkMismatch = Common.Rule(annotate.Rule{
		ID:       "record.link-mismatch",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "A record's Link must be its size, or zero from 2^20 bits on. Pages have no checksum, so this is the main " +
			"sign that bits inside a record have changed.",
		Message: "the Link says {stored} bits, but the record has {expected}",
	})
	Overrun = Common.Rule(annotate.Rule{ID: "record.overrun", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "All that a record's counts call for must fit the size that its Link gives. If not, a count, a code or the Link is damaged.",
		Message: "the record's contents run past its end; its Link says {stored} bits"})
	BadLengths = Common.Rule(annotate.Rule{ID: "record.key-length", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "A key has 1 to 129 bytes, and cannot keep more bytes than the key before it has.",
		Message: "no key can {detail}: the length is {stored}, the limit {expected}"})
	KeyOrder = Common.Rule(annotate.Rule{
		ID:       "record.key-order",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.3",
		Meaning: "Keys must ascend, by string and then by pid. If they do not, this key or the one before is damaged, and so " +
			"may be those that keep their bytes.",
		Message: "the key is not above the one before it",
	})
	KeyKind = Common.Rule(annotate.Rule{
		ID:       "record.key-kind",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.3",
		Once:     true,
		Meaning: "A content index holds content, BOF, EOF and max keys. A scope index holds either basic and anchor scope " +
			"keys with pid 298, or compound ones with pid 0x7FFEFFF1.",
		Erratum: "No key is flagged for the characters that it holds: the normalization tables remove some that real keys have.",
		Message: "a key that starts with byte {stored:x} and has pid {expected} does not belong in this index",
	})
	ZeroCount = Common.Rule(annotate.Rule{ID: "record.count-zero", Severity: annotate.Error, Section: "MS-CIFO 2.2.2.3",
		Meaning: "DocIDCount is stored plus one and OccCount counts at least one occurrence, so neither is ever zero.",
		Message: "a count is stored as 0"})
	DocRange = Common.Rule(annotate.Rule{ID: "record.docid-range", Severity: annotate.Error, Section: "MS-CIFO 2.17", Once: true,
		Meaning: "No document id may exceed the component's DocIDMax. Either a gap is damaged, or DocIDMax is wrong.",
		Message: "document {stored} is beyond DocIDMax {expected}"})
	docOrder = Departures.Rule(annotate.Rule{ID: "record.docid-order", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "The ids of a record rise, so a gap that is stored unchanged is never zero.",
		Message: "a gap of zero repeats document {stored}"})
	SkipDistance = Common.Rule(annotate.Rule{
		ID:       "record.skip-distance",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "A skip must lead exactly to the start of its entry, and the last inline skip must be zero. If not, the " +
			"skip or an entry before its target is damaged.",
		Erratum: "There is no rule for a distance that does not fit logCDocIDs + 6 bits. Any value is accepted there.",
		Message: "a skip leads {stored} bits ahead, expected {expected}",
	})
	SkipTarget = Common.Rule(annotate.Rule{ID: "record.skip-document", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "A skip must name the document that the gaps lead to. If not, the skip or one of those gaps is damaged.",
		Message: "a skip names document {stored}, expected {expected}"})
	MixedReadings = Common.Rule(annotate.Rule{
		ID:       "record.mixed-readings",
		Severity: annotate.Warning,
		Once:     true,
		Meaning: "Where the specification allows two readings, either is accepted, but one writer keeps to one. A record " +
			"that follows the other may be damaged.",
		Message: "this record reads {detail} otherwise than those before it",
	})
)

var (
	OccSkipRule = Content.Rule(annotate.Rule{ID: "record.occskip-mismatch", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "OccSkip must be the size of the padding and the positions after it.",
		Message: "OccSkip says {stored} bits, but the positions take {expected}"})
	BeyondBucket = Content.Rule(annotate.Rule{
		ID:       "record.position-beyond-bucket",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.1.2",
		Once:     true,
		Meaning: "A document's bucket estimates its length from above, so no position should lie past it. The bucket " +
			"or a position may be damaged.",
		Message: "position {stored} lies past the length {expected} that the document's bucket allows",
	})
	SBRIRule = Content.Rule(annotate.Rule{ID: "record.sbri-not-allowed", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "Only a content key with more documents than its SBRI data would list may have such data.",
		Message: "SBRI data is announced for a record of {stored} documents, which may have none"})
	PointerRule = Content.Rule(annotate.Rule{ID: "record.pointer-mismatch", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "SBRIOffset, and SkipsPage with SkipsOffset, must lead to the end of the postings. CIXOffset must be a bit of a page.",
		Message: "{detail} is {stored}, expected {expected}"})
	SBRIMember = Content.Rule(annotate.Rule{ID: "record.sbri-document", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "SBRI data lists the best of the record's own documents.",
		Message: "SBRI data lists document {stored}, which the postings do not hold"})
	SkipBeyond = Content.Rule(annotate.Rule{ID: "record.skip-beyond", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "Every skip must lead to an entry of its record.",
		Message: "a skip leads to entry {stored} of a record that has {expected}"})
	AllItemsRule = Content.Rule(annotate.Rule{
		ID:       "record.all-items",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "AllItems has version 0, a bitmap that ends with its highest document, and a mask of just the low " +
			"bytes that its documents have.",
		Message: "malformed AllItems: {detail}",
	})
	RankRule = Content.Rule(annotate.Rule{ID: "record.rank-records", Severity: annotate.Error, Section: "MS-CIFO 2.3",
		Meaning: "The pids 0x7FFEFFC8 and 0x7FFEFFC9 exist from version 0x54 on, and a token with the first must have the second.",
		Erratum: "Whether these pids get BOF and EOF records is left open; neither is demanded.",
		Message: "{detail}"})
)

var (
	NoLink = Departures.Rule(annotate.Rule{
		ID:       "legacy.link-zero",
		Severity: annotate.Note,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "A Link of zero marks a record too long for it. If its postings are not decoded, only the directory says " +
			"where it ends; without one, the next keys are searched for, and some may be missed.",
		Message: "the record is too long for its Link, and its postings are not decoded: the keys after it may not all be listed",
	})
)
