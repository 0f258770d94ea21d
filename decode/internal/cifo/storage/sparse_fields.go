package storage

import (
	"fmt"
	"math/bits"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

const (
	arraySection = "MS-CIFO 2.2.6"
	blockSection = "MS-CIFO 2.2.6.1"
	bodySection  = "MS-CIFO 2.2.6.2"
)

var sparseArray = &cursor.Declarations{Title: "Sparse array"}

var (
	sparseRecord = sparseArray.Field(annotate.Field{Name: "CheckSummedRecord", Section: recordSection,
		Meaning: "One value with its checksum. A record whose size may vary starts with that size."})
	dataSize = sparseArray.Field(annotate.Field{Name: "Data field size", Section: recordSection, Show: cursor.Unit("byte"),
		Meaning: "The size of the data that follows. The checksum does not cover it."})
	sparseMax = sparseArray.Field(annotate.Field{Name: "Maximum DocID", Section: arraySection, Show: showMaxDocID,
		Meaning: "The last document that has a value.",
		Erratum: "It is 0xFFFFFFFF in an empty array. In Microsoft's example it is one more than the master's DocIDMax."})
	defaultValue = sparseArray.Field(annotate.Field{Name: "DefaultValue", Section: arraySection, Show: showFloat, Work: workFloat,
		Meaning: "A float: the value of documents that no block covers."})
	denominator = sparseArray.Field(annotate.Field{Name: "Denominator", Section: arraySection, Show: showFloat, Work: workFloat,
		Meaning: "A float: the unit in which ranks are stored. A stored number times this is the rank.",
		Erratum: "Writers divide by it in single precision."})
	block = sparseArray.Field(annotate.Field{Name: "SparseArrayBlock", Section: blockSection, Role: annotate.Record,
		Meaning: "The values of 256 documents in a row, as two checksummed records."})
	blockNumber = sparseArray.Field(annotate.Field{Name: "Block number", Section: blockSection,
		Meaning: "The document ids of the block without their last eight bits.",
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("%d × 256 = document %d, the block's first", n.Value, n.Value*blockDocs)}
		}})
	bitmaps = sparseArray.Field(annotate.Field{Name: "Bitmaps", Section: bodySection,
		Meaning: "32 pairs of bytes, each for eight documents, which say where the value changes."})
	previousBits = sparseArray.Field(annotate.Field{Name: "Previous Bits", Section: bodySection,
		Meaning: "How many bits are set in the bitmaps before this one, so that a lookup need not count them."})
	bitmap = sparseArray.Field(annotate.Field{Name: "Bitmap", Section: bodySection, Show: showBitmap,
		Meaning: "A bit for each of eight documents, lowest bit first. A set bit starts a run with the next value of Valarray.",
		Erratum: "A lookup must count the document's own bit too; the text stops one short."})
	valarray = sparseArray.Field(annotate.Field{Name: "Valarray", Section: bodySection,
		Meaning: "A DWORD for each set bit of the bitmaps."})
	lostBlocks = sparseArray.Field(annotate.Field{Name: "Lost blocks", Role: annotate.Lost,
		Meaning: "Bytes in which no block can be made out. Decoding goes on at the next block whose checksums hold."})

	badSize = sparseArray.Rule(annotate.Rule{ID: "sparse.record-size", Severity: annotate.Error, Section: recordSection, Quick: true,
		Meaning: "A float takes 4 bytes, and a block's data 64 and 4 more for each set bit. Where the checksum holds for that size, it is used.",
		Message: "data field size {stored}, expected {expected}"})
	badPrevious = sparseArray.Rule(annotate.Rule{ID: "sparse.previous-bits", Severity: annotate.Error, Section: bodySection,
		Meaning: "Previous Bits counts the bits that are set before it. If it is wrong, lookups give other documents' values.",
		Message: "Previous Bits is {stored}, expected {expected}"})
	blockOrder = sparseArray.Rule(annotate.Rule{ID: "sparse.block-order", Severity: annotate.Warning, Section: blockSection,
		Meaning: "Blocks come in rising order in every known file, though the specification does not demand it.",
		Message: "block {stored} follows block {expected}"})
	blockRange = sparseArray.Rule(annotate.Rule{ID: "sparse.block-range", Severity: annotate.Warning, Section: arraySection, Once: true,
		Meaning: "No block should lie wholly past Maximum DocID.",
		Message: "the block starts at document {stored}, past Maximum DocID {expected}"})
	blocksLost = sparseArray.Rule(annotate.Rule{ID: "sparse.blocks-lost", Severity: annotate.Error, Section: blockSection, Quick: true,
		Meaning: "The valid bytes are whole records, one after another. Here neither sizes nor checksums hold.",
		Message: "{stored} bytes hold no readable record"})
)

func showMaxDocID(n *annotate.Node) string {
	if n.Value == noDocuments {
		return "0xFFFFFFFF · the array is empty"
	}
	return fmt.Sprint(n.Value)
}

func showBitmap(n *annotate.Node) string {
	text, separator := fmt.Sprintf("%08b", n.Value), " · runs start at "
	for set := n.Value; set != 0; set &= set - 1 {
		text += fmt.Sprint(separator, n.Derived+int64(bits.TrailingZeros64(set)))
		separator = ", "
	}
	return text
}
