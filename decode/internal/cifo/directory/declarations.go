package directory

import (
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

var declarations = &cursor.Declarations{Title: "Index directory"}

var (
	pageField = declarations.Field(annotate.Field{
		Name:    "Index directory page",
		Section: "MS-CIFO 2.5.3",
		Role:    annotate.Item,
		Meaning: "4096 bytes: a header, records from the front, and their offsets from the back. Level 1 points into the " +
			"index; each higher level holds the first key of every page of the level below.",
	})
	pageBase = declarations.Field(annotate.Field{
		Name:    "Page Base",
		Section: "MS-CIFO 2.5.4",
		Meaning: "On level 1, the index page that this page's records count from, which keeps their page numbers short. On a " +
			"higher level, the first directory page of the level below.",
	})
	firstRecord = declarations.Field(annotate.Field{Name: "First Record In Level", Section: "MS-CIFO 2.5.4",
		Meaning: "How many records of this level lie on earlier pages. Zero starts a new level."})
	recordCount = declarations.Field(annotate.Field{Name: "Record Count", Section: "MS-CIFO 2.5.4", Show: cursor.Unit("record"),
		Meaning: "The number of records on this page, and so of offsets at its end."})
	headerPadding = declarations.Field(annotate.Field{Name: "Header Padding", Section: "MS-CIFO 2.5.4", Role: annotate.Padding,
		Meaning: "Aligns what follows a header. It may hold leftover memory."})
	fileHeader = declarations.Field(annotate.Field{Name: "File Header", Section: "MS-CIFO 2.5.5",
		Meaning: "The sizes of the whole directory. Only the first page has it."})
	level1Records = declarations.Field(annotate.Field{Name: "Count Of Level 1 Records", Section: "MS-CIFO 2.5.5",
		Meaning: "One for each index page on which a record starts, and the closing record."})
	level1Pages = declarations.Field(annotate.Field{Name: "Count Of Level 1 Pages", Section: "MS-CIFO 2.5.5",
		Meaning: "How many pages, from the first on, point into the index."})
	totalPages = declarations.Field(annotate.Field{Name: "Total Count Of Pages", Section: "MS-CIFO 2.5.5",
		Meaning: "The pages of all levels together."})
	levels = declarations.Field(annotate.Field{Name: "Count Of Levels", Section: "MS-CIFO 2.5.5",
		Meaning: "Levels are added until one fits a single page. The directory of an unfinished merge has only level 1."})

	recordField = declarations.Field(annotate.Field{
		Name:    "Index directory record",
		Section: "MS-CIFO 2.5.7",
		Role:    annotate.Record,
		Meaning: "A whole key and, on level 1, where its record starts in the index. Keys in the index are stored only as " +
			"changes to the one before, so these are the places where reading can start, or start again after damage.",
		Erratum: "The closing record has the position 0:0, which is no real position.",
	})
	flagsField = declarations.Field(annotate.Field{Name: "Flags", Section: "MS-CIFO 2.5.7", Show: showFlags, Work: workFlags,
		Meaning: "Says which fields follow, how wide they are, and which zero bytes the key leaves out.",
		Erratum: "From the top bit down the flags are L, K, Z, B, P1 P2 and I1 I2."})
	keySize = declarations.Field(annotate.Field{Name: "KeySize", Section: "MS-CIFO 2.5.7", Show: cursor.Unit("byte"),
		Meaning: "The number of key bytes that are stored, before zeros are put back."})
	keyBytes = declarations.Field(annotate.Field{Name: "KeyBytes", Section: "MS-CIFO 2.5.7",
		Meaning: "The key string. Flag Z puts a zero before it; flag K then puts one before every byte but the first."})
	propertyID = declarations.Field(annotate.Field{Name: "PropertyID", Section: "MS-CIFO 2.5.7",
		Show:    func(n *annotate.Node) string { return keys.Pid(uint32(n.Value)) },
		Meaning: "The pid of the key. Where the flags leave it out, it is 4096."})
	streamOffset = declarations.Field(annotate.Field{Name: "BitStreamOffset", Section: "MS-CIFO 2.5.7",
		Meaning: "The bit, within the data of its page, at which the index record starts."})
	streamPage = declarations.Field(annotate.Field{Name: "BitStreamPage", Section: "MS-CIFO 2.5.7",
		Meaning: "The page of the index on which the record starts, less the Page Base.",
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("Page Base %d + %d = page %d", n.Derived-int64(n.Value), n.Value, n.Derived)}
		}})
	padding = declarations.Field(annotate.Field{Name: "Padding", Section: "MS-CIFO 2.5.6", Role: annotate.Padding,
		Meaning: "The free space between the records and their offsets. It may hold leftovers of earlier pages."})
	offsetArray = declarations.Field(annotate.Field{Name: "Record Offset Array", Section: "MS-CIFO 2.5.6",
		Meaning: "Where each record starts in the page, the last record first. It allows a binary search."})
	recordOffset = declarations.Field(annotate.Field{Name: "Record Offset", Section: "MS-CIFO 2.5.6",
		Show:    func(n *annotate.Node) string { return fmt.Sprintf("%d · record %d", n.Value, n.Derived) },
		Meaning: "The byte, from the start of the page, at which one record starts."})
	lostPage = declarations.Field(annotate.Field{Name: "Lost records", Role: annotate.Lost,
		Meaning: "Bytes of the directory in which no record can be read. The index itself is not damaged by this."})
	slack = declarations.Field(annotate.Field{Name: "Slack", Role: annotate.Slack,
		Meaning: "Bytes past the last page that the header counts."})
)

var (
	badHeader = declarations.Rule(annotate.Rule{ID: "directory.header", Severity: annotate.Error, Section: "MS-CIFO 2.5.5",
		Meaning: "The counts in the file header must be those of the pages, records and levels that follow.",
		Message: "the header counts {stored} {detail}, but there are {expected}"})
	badPage = declarations.Rule(annotate.Rule{
		ID:       "directory.page-unreadable",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.5.4",
		Meaning: "A page holds at least one record, and no more than fit. One that does not is zeroed or overwritten. A run " +
			"of such pages is one finding.",
		Message: "a directory page is {detail}: it counts {stored} records",
	})
	badSequence = declarations.Rule(annotate.Rule{ID: "directory.page-sequence", Severity: annotate.Error, Section: "MS-CIFO 2.5.4",
		Meaning: "A page must take up where the one before has stopped, and a page of a higher level must name the level below.",
		Message: "{detail} is {stored}, expected {expected}"})
	badRecord = declarations.Rule(annotate.Rule{
		ID:       "directory.record-malformed",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.5.7",
		Meaning: "A record must have valid flags and a key of 1 to 129 bytes, hold a position on level 1 and only " +
			"there, and end before the offsets.",
		Message: "malformed directory record: {detail}",
	})
	badOffset = declarations.Rule(annotate.Rule{ID: "directory.offset-mismatch", Severity: annotate.Error, Section: "MS-CIFO 2.5.6",
		Meaning: "Records follow each other without a gap, and the offsets at the end of the page must say where each starts.",
		Erratum: "The .dir that section 3.1.6 prints breaks this; that is a printing error.",
		Message: "the offset array puts a record at {stored}, but it starts at {expected}"})
	badOrder = declarations.Rule(annotate.Rule{ID: "directory.key-order", Severity: annotate.Error, Section: "MS-CIFO 2.5.1",
		Meaning: "The keys of a level must ascend, or a lookup goes astray.",
		Message: "a directory key is not above the one before it"})
	badPosition = declarations.Rule(annotate.Rule{
		ID:       "directory.position",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.5.1",
		Meaning: "Level 1 has one record for an index page, so the first must point to the start of the index, and each " +
			"other to a later page than the one before and to a bit within that page.",
		Message: "a directory record points to {detail}",
	})
	badClosing = declarations.Rule(annotate.Rule{ID: "directory.closing-record", Severity: annotate.Error, Section: "MS-CIFO 2.5.1",
		Meaning: "Level 1 of a finished directory ends in the max key with pid 0x7FFFFFFF.",
		Erratum: "The closing record of the .bsd that section 3.1.3 prints is four bytes short; that is a printing error.",
		Message: "level 1 does not end in the max key with pid 0x7FFFFFFF"})
	unclosed = declarations.Rule(annotate.Rule{
		ID:       "directory.unfinished",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.5.1",
		Meaning: "A directory with one level and no closing record is sound only while a merge is writing it. Without the " +
			"index table that cannot be told.",
		Message: "there is no closing record: either a merge was still writing this directory, or its end is lost",
	})
	badParent = declarations.Rule(annotate.Rule{ID: "directory.level-key", Severity: annotate.Error, Section: "MS-CIFO 2.5.1",
		Meaning: "Record n of a higher level must repeat the first key of page n of the level below, and the top level must be a single page.",
		Message: "{detail}"})
)

// The bits of Flags.
const (
	hasPosition = 0x80
	spreadKey   = 0x40
	zeroFirst   = 0x20
	shortOffset = 0x10
)

// widths gives the bytes of BitStreamPage and PropertyID by their two flag bits.
var widths = [4]int{1, 2, 4, 0}

func showFlags(n *annotate.Node) string {
	var set []string
	for i, name := range []string{"L", "K", "Z", "B", "P1", "P2", "I1", "I2"} {
		if n.Value&(0x80>>i) != 0 {
			set = append(set, name)
		}
	}
	return strings.TrimSpace(cursor.Hex(n) + "  " + strings.Join(set, " "))
}

func workFlags(n *annotate.Node) []string {
	var steps []string
	if n.Value&zeroFirst != 0 {
		steps = append(steps, "Z: the key's first byte, 00, is left out")
	}
	if n.Value&spreadKey != 0 {
		steps = append(steps, "K: so is the 00 before each later byte")
	}
	if n.Value&hasPosition != 0 {
		steps = append(steps, fmt.Sprintf("L: a position follows; B: offset in %s; P: page in %s",
			words.Count(2-n.Value&shortOffset>>4, "byte"), words.Count(widths[n.Value>>2&3], "byte")))
	}
	return append(steps, "I: pid in "+words.Count(widths[n.Value&3], "byte"))
}
