package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
)

// What is said of an index as a whole, and of what lies between its records.
var (
	recordsField = record.Common.Field(annotate.Field{
		Name:    "Records",
		Section: "MS-CIFO 2.3",
		Meaning: "The data of all pages as one stream of bits: a record for each key, in ascending order, up to the max key. " +
			"Each DWORD is stored low byte first but read from its top bit, so fields run through the bytes backwards.",
	})
	recordField = record.Common.Field(annotate.Field{
		Name:    "IndexRecord",
		Section: "MS-CIFO 2.3.1",
		Role:    annotate.Record,
		Meaning: "One key and the documents that have it. In a content index the key is a token in one property; in a scope " +
			"index (2.4.1) it is a set of documents. BOF and EOF records list each document's length instead.",
		Erratum: "A .bsi may hold an EOF key and a scope key with an empty value, which section 2.4 does not allow.",
	})
	brokenField = record.Common.Field(annotate.Field{Name: "Broken record", Role: annotate.Item,
		Meaning: "A record that contradicts itself, shown as far as it was read. Nothing in it is trusted, not even its key."})
	slackField = record.Common.Field(annotate.Field{Name: "Slack", Role: annotate.Slack,
		Meaning: "Bits past the last valid record. They may hold zeros, leftover memory, or parts of an earlier file.",
		Erratum: "In Microsoft's scope indexes a few bits that look like the start of a record follow the max key."})
	staleField = record.Common.Field(annotate.Field{Name: "Stale record", Role: annotate.Item,
		Meaning: "A whole record that was found past the end of the valid data. It is no part of the index; bytes of its key may be unknown."})
	olderRecords = record.Server.Field(annotate.Field{
		Name: "Records",
		Meaning: "One stream of bits in little-endian DWORDs, each read from its top bit down: a record for each key, up to " +
			"the max key of 129 bytes of 0xFF. " +
			"A word is a zero byte and upper-case, big-endian UTF-16; keys with another first byte hold a property's value. " +
			"Pages are 32,768 bits, with no signatures.",
	})
)

var (
	lostRule = record.Common.Rule(annotate.Rule{ID: "index.lost", Severity: annotate.Note,
		Meaning: "Says what damage has cost: a stretch with no readable record, and the keys around it. The damage itself has its own finding.",
		Message: "lost: {detail}"})
	inferredKeys = record.Common.Rule(annotate.Rule{
		ID:       "index.key-byte-inferred",
		Severity: annotate.Note,
		Meaning: "After a gap, all words keep the high byte of their first character from a key that is lost. If neither the " +
			"directory nor the order of the keys fixes it, " +
			"it is taken from the script of the words themselves, provided that at least three different initials bear out one value and no other.",
		Message: "{detail}",
	})
	originUnknown = record.Common.Rule(annotate.Rule{
		ID:       "index.origin-unknown",
		Severity: annotate.Note,
		Meaning: "The chain of records breaks at a page's edge and goes on at once, goes on with lower keys, or breaks " +
			"at a sector's edge and goes on " +
			"to a max key in the same page. Whole pages may have been removed, or those that follow " +
			"may be left from another file. Only the directory can tell. Without its word the records are marked partial, until " +
			"the chain breaks at an edge again.",
		Message: "the records from here on may be another file's, and are marked partial",
	})
	staleRule = record.Common.Rule(annotate.Rule{
		ID:       "index.stale-records",
		Severity: annotate.Note,
		Once:     true,
		Meaning: "Whole records lie past the end of the valid data, left by an earlier or an unfinished write. Only the " +
			"first 16 pages of slack are searched.",
		Message: "a stale record lies in the slack: {detail}",
	})
	staleText = record.Common.Rule(annotate.Rule{
		ID:       "index.slack-text",
		Severity: annotate.Note,
		Once:     true,
		Meaning: "Text lies past the end of the valid data, left by whatever used the memory or the disk before. Only the " +
			"first 16 pages of slack are searched.",
		Message: "the slack holds text: {detail}",
	})
	contradicted = record.Common.Rule(annotate.Rule{
		ID:       "index.parameters-contradicted",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.17",
		Meaning: "The Links do not agree with the version or DocIDMax of the index table, but do with others. The file is " +
			"read with those; the table is wrong, or belongs to another file.",
		Message: "{detail}",
	})
	unfinishedRule = record.Common.Rule(annotate.Rule{
		ID:       "index.unfinished",
		Severity: annotate.Note,
		Section:  "MS-CIFO 2.10.3",
		Meaning: "A merge is still writing this index. It is valid up to the merge log's split key and has no max " +
			"key. That is a state, not damage.",
		Message: "a merge is still writing this index; it is valid up to page:bit {detail}",
	})
	wrongEnd = record.Common.Rule(annotate.Rule{
		ID:       "index.merge-end-contradicted",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.10.3",
		Meaning: "A merge log ends its target's valid data where a record ends. If it does not, the log is of another moment " +
			"or another merge, and the records after that point are not read.",
		Message: "the merge log ends the valid data at page:bit {detail}, inside a record, so how far they really go is unknown",
	})
	missingBound = record.Content.Rule(annotate.Rule{
		ID:       "index.length-record-missing",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.3",
		Meaning: "Every pid that has tokens needs an EOF record, as does 0x7FFEFFFF; and a BOF record, if the index has " +
			"any. If not, a pid is damaged.",
		Message: "pid {stored} has no {detail} record",
	})
	olderVersion = record.Server.Rule(annotate.Rule{
		ID:       "legacy.older-version",
		Severity: annotate.Note,
		Quick:    true,
		Meaning: "The file comes from an indexer older than those that the specification covers. That is no damage. It has " +
			"no signatures and no checksums, so only its Links, the order of its keys and the range of its ids can be checked.",
		Message: "an index of an older product, version {detail}, which no specification covers",
	})
	zeroedPage = record.Server.Rule(annotate.Rule{
		ID:       "legacy.page-zeroed",
		Severity: annotate.Error,
		Quick:    true,
		Meaning: "No record holds 4096 zero bytes in a row. A zeroed page before the max key was never written, or was " +
			"replaced by a repair of the disk or the file system.",
		Message: "page {stored} is zeroed",
	})
)

var clicks = &cursor.Declarations{Title: "Click distance"}

var (
	clickRecords = clicks.Rule(annotate.Rule{
		ID:       "click-distance.records",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.14",
		Meaning:  "The file holds a BOF record of two values and an EOF record, both with pid 96, and the max key.",
		Erratum: "Whether an entry has a bucket depends on the product's update; the Links decide. Ids may exceed the " +
			"master's DocIDMax, since shadows have documents too.",
		Message: "{detail}",
	})
	clickTotals = clicks.Rule(annotate.Rule{ID: "click-distance.totals", Severity: annotate.Warning, Section: "MS-CIFO 2.14",
		Meaning: "The first record should hold the greatest and the average of the distances in the second.",
		Message: "the {detail} distance is stored as {stored}, but is {expected}"})
)
