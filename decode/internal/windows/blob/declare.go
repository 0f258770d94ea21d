package blob

import (
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// The structures. No specification describes them: they are worked out from real databases.
var (
	StreamDeclarations = &cursor.Declarations{Title: "Packed stream of Windows Search"}
	DataDeclarations   = &cursor.Declarations{Title: "DATA blob"}
	OccDeclarations    = &cursor.Declarations{Title: "OCC blob"}
	VoidDeclarations   = &cursor.Declarations{Title: "List of voided documents"}
)

func field(d *cursor.Declarations, name, meaning string) *annotate.Field {
	return d.Field(annotate.Field{Name: name, Meaning: meaning})
}

var (
	valueCount   = field(StreamDeclarations, "ValueCount", "How many values the stream's words yield.")
	streamLength = StreamDeclarations.Field(annotate.Field{Name: "StreamLength", Show: cursor.Unit("word"),
		Meaning: "The length of the stream in words of 8 bytes, these 8 bytes included."})
	packedWords = field(StreamDeclarations, "PackedWords", "Little-endian words of 64 bits. Each is read from its top bit down.")
	plainWord   = StreamDeclarations.Field(annotate.Field{Name: "PackedWord", Role: annotate.Record,
		Meaning: "A selector, and 56 bits of values. The smaller the values, the more of them fit."})
	escapeWord = StreamDeclarations.Field(annotate.Field{Name: "Escape", Role: annotate.Record,
		Meaning: "A word that yields the values of another, its source, once or more. Its remaining bits are a tail of further values."})
	selector = StreamDeclarations.Field(annotate.Field{Name: "Selector", Show: cursor.Hex, Work: workSelector,
		Meaning: "Chooses one of 251 known ways to cut the bits that follow into values. In a tail, values are read until one does not fit."})
	escapeCode = StreamDeclarations.Field(annotate.Field{Name: "EscapeCode",
		Show:    cursor.Enum(map[uint64]string{copyEscape: "copy once", repeatEscape: "repeat"}),
		Meaning: "In the place of a selector, 0xFF copies an earlier word once, and 0xFE repeats a word."})
	repeats = StreamDeclarations.Field(annotate.Field{Name: "Repeats", Work: plus(2, "times"),
		Meaning: "How often the source's values are yielded, less 2."})
	direction = StreamDeclarations.Field(annotate.Field{Name: "Direction", Meaning: "Which word is repeated.",
		Show: cursor.Enum(map[uint64]string{0: "the next word", 1: "an earlier word"})})
	distance = StreamDeclarations.Field(annotate.Field{Name: "Distance", Work: workDistance,
		Meaning: "How many words lie between the source and this one. A source is never an escape."})
	copiedValue = field(StreamDeclarations, "Copied value", "A value that has no bits of its own here. It points to the word that has them.")
	leftover    = StreamDeclarations.Field(annotate.Field{Name: "Leftover bits", Role: annotate.Padding,
		Meaning: "Too few bits for the next value. They need not be zero."})
	excess = StreamDeclarations.Field(annotate.Field{Name: "Bytes past the streams", Role: annotate.Slack,
		Meaning: "A blob ends with its last stream."})
)

func rule(d *cursor.Declarations, id string, severity annotate.Severity, meaning, message string) *annotate.Rule {
	return d.Rule(annotate.Rule{ID: "blob." + id, Severity: severity, Meaning: meaning, Message: message})
}

var (
	// NotDecoded is the note on a stream that is not understood from some word on.
	NotDecoded = rule(StreamDeclarations, "not-decoded", annotate.Note,
		"The selectors 0x6B, 0xFC and 0xFD occur in no database at hand, though a large index may well have them; nor do "+
			"other partitions than 0, 2, 3, 7 and 129. That is no damage. The message has no text of any document: please report it.",
		"not decoded from here on: {detail}")
	cutShort = rule(StreamDeclarations, "truncated", annotate.Error, "A blob has its header and all of its streams.",
		"the blob is cut short after {stored} bytes")
	lostBytes = rule(StreamDeclarations, "lost", annotate.Error, "A stream is read only up to the first byte that its database has lost.",
		"bytes are lost")
	badLength = rule(StreamDeclarations, "stream-length", annotate.Error,
		"A stream has at least its header, and ends within the blob. Its length is the only way to the next stream.",
		"a stream of {stored} words, where the blob has room for 1 to {expected}")
	wrongCount = rule(StreamDeclarations, "stream-count", annotate.Error,
		"The words yield exactly as many values as the header says. Otherwise the values are not used, but for those before a run of zeros.",
		"the stream should have {stored} values, but its words yield {expected}")
	badEscape = rule(StreamDeclarations, "escape", annotate.Error, "The source of an escape is a plain word of the same stream.",
		"the escape in word {stored} has no source")
	wrongSum = rule(StreamDeclarations, "stream-sum", annotate.Error,
		"The streams of a blob agree on how many keys, units and members there are.",
		"the stream has {stored} values, but the others call for {expected}")
	outOfRange = rule(StreamDeclarations, "range", annotate.Error, "The differences add up to ids, positions, pids and units that can be.",
		"by here the differences add up to an impossible number")
	excessBytes = rule(StreamDeclarations, "excess", annotate.Warning, "A blob ends with its last stream.",
		"{stored} bytes follow the last stream")
)

// A role is what one stream of a blob is for.
type role struct{ group, value, first *annotate.Field }

func newRole(d *cursor.Declarations, group, about string, value annotate.Field) role {
	return role{group: field(d, group, about), value: d.Field(value)}
}

// newMembers declares a stream of rising lists.
func newMembers(d *cursor.Declarations, group, about, noun string) role {
	r := newRole(d, group, about, annotate.Field{Name: noun + "Gap", Work: workGap,
		Meaning: "The step from the one before in its list, less 1."})
	r.first = d.Field(annotate.Field{Name: "First" + noun, Work: workDifference("the first of the list before"),
		Meaning: "The start of a list, as a signed difference from the start of the list before. The lowest bit is the sign."})
	return r
}

var (
	ordinal = DataDeclarations.Field(annotate.Field{Name: "Ordinal", Show: showOrdinal,
		Meaning: "The place of the row in its table, times 4,096. Bit 0 says that the last key has its documents in the next row."})
	bitmap = DataDeclarations.Field(annotate.Field{Name: "DocumentBitmap", Show: cursor.Hex, Work: workBitmap,
		Meaning: "Says which ranges of ids have documents in this blob. Which bit stands for a range past the 64th is not known."})
	startRole = newRole(DataDeclarations, "Start of the positions", "Where the lists of positions of this blob's words begin.",
		annotate.Field{Name: "Start", Meaning: "First an OccID, and then a list in that blob. What any further values mean is not known."})
	keptRole = newRole(DataDeclarations, "Units kept", "For each key but the first, which is in the row: how much of the one before it keeps.",
		annotate.Field{Name: "Kept", Meaning: "How many units a key shares with the one before. A unit of text is 16 bits, any other a byte."})
	addedRole = newRole(DataDeclarations, "Units added", "For each key but the first: how many units follow those that it keeps.",
		annotate.Field{Name: "Added", Meaning: "How many values of the next stream belong to this key."})
	unitRole = newRole(DataDeclarations, "Units", "What the keys add, one after the other. Text is stored as sort weights, not as characters.",
		annotate.Field{Name: "Unit", Meaning: "A byte of a key, as it is."})
	weightDifference = DataDeclarations.Field(annotate.Field{Name: "UnitDifference",
		Work:    workDifference("the unit before"),
		Meaning: "16 bits of a key, as a signed difference from the unit before. The lowest bit is the sign."})
	pidRole = newRole(DataDeclarations, "Pids", "For each key but the first, its property. Only words and phrases have this stream.",
		annotate.Field{Name: "Pid", Meaning: "The property that the key is of. From 4,096 on, each machine has its own numbers."})
	docCountRole = newRole(DataDeclarations, "Document counts", "For each key, how many documents have it.",
		annotate.Field{Name: "DocumentCount", Work: plus(1, "documents"), Meaning: "How many documents have the key, less 1."})
	docRole = newMembers(DataDeclarations, "Documents", "For each key, the WorkIDs of its documents in rising order.", "Document")

	missingBit = rule(DataDeclarations, "bitmap", annotate.Error, "The bitmaps of the header have a bit for each document of the blob.",
		"the bitmap is {stored:x}, but the documents call for {expected:x}")
	spareBit = rule(DataDeclarations, "bitmap-spare", annotate.Warning,
		"In every database at hand, the bitmaps have no bit without a document.",
		"the bitmap is {stored:x}, but the documents call only for {expected:x}")
	badKey = rule(DataDeclarations, "key", annotate.Error, "A key keeps no more than the one before has, and has a possible length and pid.",
		"key {stored} cannot be put together")
	keyOrder = rule(DataDeclarations, "key-order", annotate.Error, "The keys rise. The wrong one may be any since the last that kept nothing.",
		"key {stored} is less than the one before")
)

var (
	goesOn = OccDeclarations.Field(annotate.Field{Name: "GoesOn",
		Show:    cursor.Enum(map[uint64]string{0: "the last list ends here", 1: "the last list goes on"}),
		Meaning: "With 1, the first list of the next OccID is more of this blob's last."})
	occUnknown = OccDeclarations.Field(annotate.Field{Name: "Unknown", Meaning: "What this number is for is not known."})
	lengthRole = newRole(OccDeclarations, "Position counts", "A list for each document of each word, in the order of the DATA blobs.",
		annotate.Field{Name: "PositionCount", Work: plus(1, "positions"), Meaning: "How often the word stands in the document, less 1."})
	positionRole = newMembers(OccDeclarations, "Positions",
		"The places of the words. They are stored from 0, and shown from 1. A line break takes 5, and the next value of a property 128.",
		"Position")

	badFlag = rule(OccDeclarations, "flag", annotate.Error, "GoesOn is 0 or 1.", "GoesOn is {stored}, expected 0 or 1")
)

var (
	voidRole = newRole(VoidDeclarations, "Voided",
		"What no longer holds in the older generations: all documents first, and then a pid for each.",
		annotate.Field{Name: "VoidedDocument", Work: workSum, Meaning: "A WorkID, as the step from the one before."})
	voidedPid = VoidDeclarations.Field(annotate.Field{Name: "VoidedPid", Work: workSum,
		Meaning: "The property that is voided, or 0 for the whole document. A further pid of a document is the step from the one before."})

	oddVoids = rule(VoidDeclarations, "voids", annotate.Error, "The list has a pid for each document.",
		"the list has {stored} values, and so one with no partner")
)

func showOrdinal(n *annotate.Node) string {
	text := fmt.Sprintf("row %d", n.Value>>ordinalShift)
	if n.Value&1 == 1 {
		text += " · its last key goes on"
	}
	return text
}

func workBitmap(n *annotate.Node) []string {
	return []string{fmt.Sprintf("bit n stands for the ids from n × %d on", n.Derived)}
}

func workSelector(n *annotate.Node) []string {
	widths := selectors()[uint8(n.Value)]
	return []string{fmt.Sprintf("%d values, of these bits: %s", len(widths), strings.Trim(fmt.Sprintf("%d", widths), "[]"))}
}

func workDistance(n *annotate.Node) []string {
	return []string{fmt.Sprintf("word %d − 1 − %d = word %d", n.Derived+1+int64(n.Value), n.Value, n.Derived)}
}

func plus(bias uint64, noun string) func(*annotate.Node) []string {
	return func(n *annotate.Node) []string {
		return []string{fmt.Sprintf("%s: %d + %d = %d", noun, n.Value, bias, n.Value+bias)}
	}
}

// unknownSum is what a node derives if damage hides what it is added to.
const unknownSum = -1

func workGap(n *annotate.Node) []string {
	if n.Derived == unknownSum {
		return nil
	}
	return []string{fmt.Sprintf("%d + %d + 1 = %d", n.Derived-int64(n.Value)-1, n.Value, n.Derived)}
}

func workSum(n *annotate.Node) []string {
	if n.Derived == unknownSum {
		return nil
	}
	return []string{fmt.Sprintf("%d + %d = %d", n.Derived-int64(n.Value), n.Value, n.Derived)}
}

func workDifference(from string) func(*annotate.Node) []string {
	return func(n *annotate.Node) []string {
		parity, sign := "even", "+"
		if n.Value&1 == 1 {
			parity, sign = "odd", "−"
		}
		steps := []string{fmt.Sprintf("%d is %s, so the difference is %s%d", n.Value, parity, sign, n.Value>>1)}
		if n.Derived == unknownSum {
			return steps
		}
		return append(steps, fmt.Sprintf("%d (%s) %s %d = %d", n.Derived-signed(n.Value), from, sign, n.Value>>1, n.Derived))
	}
}
