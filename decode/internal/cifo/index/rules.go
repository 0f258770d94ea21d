package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

var (
	linkMismatch = common.Rule(annotate.Rule{ID: "record.link-mismatch", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "A record's Link must be its size, or zero from 2^20 bits on. Pages have no checksum, so this is the main sign that bits inside a record have changed.",
		Message: "the Link says {stored} bits, but the record has {expected}"})
	overrun = common.Rule(annotate.Rule{ID: "record.overrun", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "All that a record's counts call for must fit the size that its Link gives. If not, a count, a code or the Link is damaged.",
		Message: "the record's contents run past its end; its Link says {stored} bits"})
	badLengths = common.Rule(annotate.Rule{ID: "record.key-length", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "A key has 1 to 129 bytes, and cannot keep more bytes than the key before it has.",
		Message: "no key can {detail}: the length is {stored}, the limit {expected}"})
	keyOrder = common.Rule(annotate.Rule{ID: "record.key-order", Severity: annotate.Error, Section: "MS-CIFO 2.2.3",
		Meaning: "Keys must ascend, by string and then by pid. If they do not, this key or the one before is damaged, and so may be those that keep their bytes.",
		Message: "the key is not above the one before it"})
	keyKind = common.Rule(annotate.Rule{ID: "record.key-kind", Severity: annotate.Error, Section: "MS-CIFO 2.2.3", Once: true,
		Meaning: "A content index holds content, BOF, EOF and max keys. A scope index holds either basic and anchor scope keys with pid 298, or compound ones with pid 0x7FFEFFF1.",
		Erratum: "No key is flagged for the characters that it holds: the normalization tables remove some that real keys have.",
		Message: "a key that starts with byte {stored:x} and has pid {expected} does not belong in this index"})
	zeroCount = common.Rule(annotate.Rule{ID: "record.count-zero", Severity: annotate.Error, Section: "MS-CIFO 2.2.2.3",
		Meaning: "DocIDCount is stored plus one and OccCount counts at least one occurrence, so neither is ever zero.",
		Message: "a count is stored as 0"})
	docRange = common.Rule(annotate.Rule{ID: "record.docid-range", Severity: annotate.Error, Section: "MS-CIFO 2.17", Once: true,
		Meaning: "No document id may exceed the component's DocIDMax. Either a gap is damaged, or DocIDMax is wrong.",
		Message: "document {stored} is beyond DocIDMax {expected}"})
	docOrder = departures.Rule(annotate.Rule{ID: "record.docid-order", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "The ids of a record rise, so a gap that is stored unchanged is never zero.",
		Message: "a gap of zero repeats document {stored}"})
	skipDistance = common.Rule(annotate.Rule{ID: "record.skip-distance", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "A skip must lead exactly to the start of its entry, and the last inline skip must be zero. If not, the skip or an entry before its target is damaged.",
		Erratum: "There is no rule for a distance that does not fit logCDocIDs + 6 bits. Any value is accepted there.",
		Message: "a skip leads {stored} bits ahead, expected {expected}"})
	skipTarget = common.Rule(annotate.Rule{ID: "record.skip-document", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "A skip must name the document that the gaps lead to. If not, the skip or one of those gaps is damaged.",
		Message: "a skip names document {stored}, expected {expected}"})
	mixedReadings = common.Rule(annotate.Rule{ID: "record.mixed-readings", Severity: annotate.Warning, Once: true,
		Meaning: "Where the specification allows two readings, either is accepted, but one writer keeps to one. A record that follows the other may be damaged.",
		Message: "this record reads {detail} otherwise than those before it"})

	lostRule = common.Rule(annotate.Rule{ID: "index.lost", Severity: annotate.Note,
		Meaning: "Says what damage has cost: a stretch with no readable record, and the keys around it. The damage itself has its own finding.",
		Message: "lost: {detail}"})
	staleRule = common.Rule(annotate.Rule{ID: "index.stale-records", Severity: annotate.Note, Once: true,
		Meaning: "Whole records lie past the end of the valid data, left by an earlier or an unfinished write. Only the first 16 pages of slack are searched.",
		Message: "a stale record lies in the slack: {detail}"})
	staleText = common.Rule(annotate.Rule{ID: "index.slack-text", Severity: annotate.Note, Once: true,
		Meaning: "Text lies past the end of the valid data, left by whatever used the memory or the disk before. Only the first 16 pages of slack are searched.",
		Message: "the slack holds text: {detail}"})
	contradicted = common.Rule(annotate.Rule{ID: "index.parameters-contradicted", Severity: annotate.Warning, Section: "MS-CIFO 2.17",
		Meaning: "The Links do not agree with the version or DocIDMax of the index table, but do with others. The file is read with those; the table is wrong, or belongs to another file.",
		Message: "{detail}"})
	unfinishedRule = common.Rule(annotate.Rule{ID: "index.unfinished", Severity: annotate.Note, Section: "MS-CIFO 2.10.3",
		Meaning: "A merge is still writing this index. It is valid up to the merge log's split key and has no max key. That is a state, not damage.",
		Message: "a merge is still writing this index; it is valid up to page:bit {detail}"})
)

var (
	occSkipRule = content.Rule(annotate.Rule{ID: "record.occskip-mismatch", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "OccSkip must be the size of the padding and the positions after it.",
		Message: "OccSkip says {stored} bits, but the positions take {expected}"})
	beyondBucket = content.Rule(annotate.Rule{ID: "record.position-beyond-bucket", Severity: annotate.Warning, Section: "MS-CIFO 2.1.2", Once: true,
		Meaning: "A document's bucket estimates its length from above, so no position should lie past it. The bucket or a position may be damaged.",
		Message: "position {stored} lies past the length {expected} that the document's bucket allows"})
	sbriRule = content.Rule(annotate.Rule{ID: "record.sbri-not-allowed", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "Only a content key with more documents than its SBRI data would list may have such data.",
		Message: "SBRI data is announced for a record of {stored} documents, which may have none"})
	pointerRule = content.Rule(annotate.Rule{ID: "record.pointer-mismatch", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "SBRIOffset, and SkipsPage with SkipsOffset, must lead to the end of the postings. CIXOffset must be a bit of a page.",
		Message: "{detail} is {stored}, expected {expected}"})
	sbriMember = content.Rule(annotate.Rule{ID: "record.sbri-document", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "SBRI data lists the best of the record's own documents.",
		Message: "SBRI data lists document {stored}, which the postings do not hold"})
	skipBeyond = content.Rule(annotate.Rule{ID: "record.skip-beyond", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "Every skip must lead to an entry of its record.",
		Message: "a skip leads to entry {stored} of a record that has {expected}"})
	allItemsRule = content.Rule(annotate.Rule{ID: "record.all-items", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "AllItems has version 0, a bitmap that ends with its highest document, and a mask of just the low bytes that its documents have.",
		Message: "malformed AllItems: {detail}"})
	rankRule = content.Rule(annotate.Rule{ID: "record.rank-records", Severity: annotate.Error, Section: "MS-CIFO 2.3",
		Meaning: "The pids 0x7FFEFFC8 and 0x7FFEFFC9 exist from version 0x54 on, and a token with the first must have the second.",
		Erratum: "Whether these pids get BOF and EOF records is left open; neither is demanded.",
		Message: "{detail}"})
	missingBound = content.Rule(annotate.Rule{ID: "index.length-record-missing", Severity: annotate.Error, Section: "MS-CIFO 2.3",
		Meaning: "Every pid that has tokens needs an EOF record, as does 0x7FFEFFFF; and a BOF record, if the index has any. If not, a pid is damaged.",
		Message: "pid {stored} has no {detail} record"})
)

var clicks = &cursor.Declarations{Title: "Click distance"}

var (
	clickRecords = clicks.Rule(annotate.Rule{ID: "click-distance.records", Severity: annotate.Error, Section: "MS-CIFO 2.14",
		Meaning: "The file holds a BOF record of two values and an EOF record, both with pid 96, and the max key.",
		Erratum: "Whether an entry has a bucket depends on the product's update; the Links decide. Ids may exceed the master's DocIDMax, since shadows have documents too.",
		Message: "{detail}"})
	clickTotals = clicks.Rule(annotate.Rule{ID: "click-distance.totals", Severity: annotate.Warning, Section: "MS-CIFO 2.14",
		Meaning: "The first record should hold the greatest and the average of the distances in the second.",
		Message: "the {detail} distance is stored as {stored}, but is {expected}"})
)
