package extension

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

const (
	fileSection     = "MS-CIFO 2.6"
	keySection      = "MS-CIFO 2.6.1"
	tableSection    = "MS-CIFO 2.6.1.1"
	categorySection = "MS-CIFO 2.6.1.1.1"
	codeSection     = "MS-CIFO 2.6.1.1.2"
	pageSection     = "MS-CIFO 2.6.1.2"
	entrySection    = "MS-CIFO 2.6.1.2.1"
	deltaSection    = "MS-CIFO 2.6.1.2.2"
)

var (
	files     = &cursor.Declarations{Title: "Index extension"}
	tables    = &cursor.Declarations{Title: "Compression table page"}
	dataPages = &cursor.Declarations{Title: "Extension data page"}
)

var (
	streamField = files.Field(annotate.Field{
		Name:    "Keys",
		Section: fileSection,
		Meaning: "The data of one key after another, each on pages of its own. The file does not name the keys: a record of " +
			"the content index points to its page here.",
		Erratum: "The diagrams count in bytes, but in Microsoft's example every field is a BitStream field, not a little-endian integer.",
	})
	keyField = files.Field(annotate.Field{Name: "KeyExtensionData", Section: keySection, Role: annotate.Record,
		Meaning: "A second, faster copy of one key's documents, without positions: a page with the codes, then pages of data."})
	fillerField = files.Field(annotate.Field{Name: "Empty file filler", Section: fileSection, Role: annotate.Padding,
		Meaning: "The one page of a file that holds no key. Only its signatures count."})
	incompleteField = files.Field(annotate.Field{
		Name:    "Incomplete KeyExtensionData",
		Section: fileSection,
		Role:    annotate.Slack,
		Meaning: "What an unfinished merge has written past the point that its log vouches for. It is ignored, and written " +
			"again when the merge goes on.",
	})
	lostField = files.Field(annotate.Field{Name: "Unreadable page", Role: annotate.Lost,
		Meaning: "A page that is neither a table nor data any more. The content index still has the same documents."})
	paddingField = files.Field(annotate.Field{Name: "Padding", Section: keySection, Role: annotate.Padding,
		Meaning: "The unused rest of a page. It may hold leftover memory."})

	noTable = files.Rule(annotate.Rule{ID: "extension.table-missing", Severity: annotate.Error, Section: keySection,
		Meaning: "A key starts with a table page. Without it, only the headers and directories of its data pages can be read.",
		Message: "page {stored} starts a key but is no table page"})
	unfinished = files.Rule(annotate.Rule{ID: "extension.key-unfinished", Severity: annotate.Error, Section: pageSection,
		Meaning: "A key has at least one data page, and its last one is tagged 0x4C.",
		Message: "the key stops at page {stored}, which is not tagged as its last data page"})
)

var (
	tableField = tables.Field(annotate.Field{
		Name:    "ExtensionCompressionTablePage",
		Section: tableSection,
		Role:    annotate.Item,
		Meaning: "The prefix code of one key. Each symbol stands for two things at once: the gap to the next document, and " +
			"the width of that document's value.",
		Erratum: "Microsoft's dump of this page lacks the end signature that its text describes.",
	})
	signatureField = tables.Field(annotate.Field{Name: "Compression table signature", Section: tableSection, Show: cursor.Hex,
		Meaning: "0x4B52, which tells a table page from a data page."})
	categoryCount = tables.Field(annotate.Field{Name: "Number of symbol categories", Section: tableSection,
		Meaning: "Always 5: one for each width that a value can have."})
	categoryField = tables.Field(annotate.Field{Name: "SymbolCategory", Section: categorySection, Role: annotate.Item,
		Meaning: "A range of symbols whose documents have values of the same width."})
	symbolsField = tables.Field(annotate.Field{Name: "Number of symbols", Section: categorySection,
		Meaning: "Always 130: one for each gap below the threshold, and two for greater gaps."})
	thresholdField = tables.Field(annotate.Field{Name: "DOCIDDelta value threshold", Section: categorySection,
		Meaning: "Always 128. A gap this great has no symbol of its own: it follows a special symbol, in 16 or 32 bits."})
	bitsUsedField = tables.Field(annotate.Field{Name: "BitsUsed value", Section: categorySection, Show: cursor.Unit("bit"),
		Meaning: "The width of a value in the OccCount bit stream. With zero, none is stored: the document has the value of the one before."})
	baseField = tables.Field(annotate.Field{Name: "Base symbol value", Section: categorySection,
		Meaning: "The category's first symbol: the number of symbols in the categories before it."})
	codingField = tables.Field(annotate.Field{Name: "Coding table", Section: tableSection,
		Meaning: "The code of every symbol, in order. Frequent symbols have short codes."})
	codingEntry = tables.Field(annotate.Field{Name: "CodingTableEntry", Section: codeSection, Role: annotate.Item,
		Meaning: "The code of one symbol."})
	lengthField = tables.Field(annotate.Field{Name: "Length", Section: codeSection, Show: cursor.Unit("bit"),
		Meaning: "The length of the code. A symbol with a length of zero cannot occur."})
	codeField = tables.Field(annotate.Field{Name: "Code", Section: codeSection, Show: showBits,
		Meaning: "The bits that stand for the symbol on this key's data pages."})

	badConstant = tables.Rule(annotate.Rule{
		ID:       "extension.table-constant",
		Severity: annotate.Error,
		Section:  categorySection,
		Meaning: "The signature and the shape of a table are fixed: 5 categories of 130 symbols each, with a threshold of " +
			"128. Decoding goes on with the fixed values.",
		Message: "{detail} is {stored}, expected {expected}",
	})
	badWidth = tables.Rule(annotate.Rule{ID: "extension.value-width", Severity: annotate.Error, Section: categorySection,
		Meaning: "A value is at most 32 bits wide. With a greater width the key's documents cannot be decoded.",
		Message: "values are said to have {stored} bits, but at most {expected} are possible"})
	ambiguous = tables.Rule(annotate.Rule{ID: "extension.code-ambiguous", Severity: annotate.Error, Section: tableSection,
		Meaning: "No code may be the start of another. If one is, the table is damaged and the key's documents cannot be decoded.",
		Message: "the code of symbol {stored} starts with that of symbol {expected}"})
)

var (
	pageField = dataPages.Field(annotate.Field{Name: "ExtensionDataPage", Section: pageSection, Role: annotate.Item,
		Meaning: "As many of the key's documents as fit a page: their ids in one stream, and their values in a second."})
	tagField = dataPages.Field(annotate.Field{Name: "Page tag", Section: pageSection, Show: showTag,
		Meaning: "0x4C, an L, on the key's last page; 0x50, a P, on the others."})
	sizeField = dataPages.Field(annotate.Field{Name: "Directory size", Section: pageSection,
		Meaning: "How many of the eight directory entries are in use: at least one."})
	lastField = dataPages.Field(annotate.Field{Name: "Last DOCID", Section: pageSection,
		Meaning: "The page's greatest document id, so that a search can pass the page without decoding it."})
	leftField = dataPages.Field(annotate.Field{Name: "DOCIDs left", Section: pageSection, Show: cursor.Unit("document"),
		Meaning: "The documents of this page and of the key's later pages."})
	entryField = dataPages.Field(annotate.Field{
		Name:    "DirectoryEntry",
		Section: entrySection,
		Role:    annotate.Item,
		Meaning: "A bookmark: a place at which both streams can be taken up. The first one marks the page's first document, " +
			"and so the start of the OccCount bit stream.",
	})
	docField = dataPages.Field(annotate.Field{Name: "DOCID", Section: entrySection,
		Meaning: "The document that the bookmark marks."})
	beforeField = dataPages.Field(annotate.Field{Name: "cDocIDsInPage", Section: entrySection, Show: cursor.Unit("document"),
		Meaning: "How many documents of the page come before it."})
	docOffsetField = dataPages.Field(annotate.Field{Name: "DocIDOffset", Section: entrySection, Show: cursor.Unit("bit"),
		Meaning: "Where the document's code lies, counted from the page tag."})
	occOffsetField = dataPages.Field(annotate.Field{Name: "occOffset", Section: entrySection, Show: cursor.Unit("bit"),
		Meaning: "Where the document's value lies, counted from the page tag."})
	unusedField = dataPages.Field(annotate.Field{Name: "Unused directory entries", Section: pageSection, Role: annotate.Padding,
		Meaning: "Room for further bookmarks. In Microsoft's example it holds leftover memory."})
	docStream = dataPages.Field(annotate.Field{Name: "DOCID bit stream", Section: pageSection,
		Meaning: "A code for each document of the page."})
	deltaField = dataPages.Field(annotate.Field{
		Name:    "EncodedDOCIDDelta",
		Section: deltaSection,
		Role:    annotate.Item,
		Meaning: "One document: the gap from the one before, and the width of its value.",
		Erratum: "Unlike in the content index, the gap is not stored less one. What the first gap of a key's later pages " +
			"counts from is not specified; the directory entries decide that, once for the file.",
	})
	symbolField = dataPages.Field(annotate.Field{Name: "Symbol code", Section: deltaSection, Show: showSymbol, Work: workSymbol,
		Meaning: "The Code field of a document: the bits of one symbol, as the key's coding table gives them."})
	longDelta = dataPages.Field(annotate.Field{Name: "DOCIDDelta", Section: deltaSection,
		Meaning: "A gap that has no symbol of its own: 16 bits after the first special symbol of a category, 32 after the second."})
	valueStream = dataPages.Field(annotate.Field{Name: "OccCount bit stream", Section: pageSection,
		Meaning: "The values of the page's documents, each as wide as its symbol says. A value that repeats the one before takes no bits."})
	valueField = dataPages.Field(annotate.Field{
		Name:    "OccCount or MaxOccBucket",
		Section: pageSection,
		Show:    showValue,
		Meaning: "How often the key's token occurs in the document or, for a BOF or EOF key, the bucket of the document's " +
			"length. Only the content index tells which.",
		Erratum: "The example's text gives the buckets 0x83 to 0x85; its bytes hold 0x43 to 0x45.",
	})

	badTag = dataPages.Rule(annotate.Rule{ID: "extension.page-tag", Severity: annotate.Error, Section: pageSection,
		Meaning: "A data page is tagged 0x50, or 0x4C if it is the key's last.",
		Message: "page tag {stored:x}, expected 0x50 or 0x4C"})
	badSize = dataPages.Rule(annotate.Rule{ID: "extension.directory-size", Severity: annotate.Error, Section: pageSection,
		Meaning: "A page has between one and eight bookmarks.",
		Message: "{stored} directory entries, expected 1 to 8"})
	badBookmark = dataPages.Rule(annotate.Rule{
		ID:       "extension.bookmark",
		Severity: annotate.Error,
		Section:  entrySection,
		Meaning: "A directory entry agrees with what decoding the page finds at its document. If not, the entry or the " +
			"streams before it are damaged.",
		Message: "{detail} of a directory entry is {stored}, but the streams give {expected}",
	})
	bareBookmark = dataPages.Rule(annotate.Rule{ID: "extension.bookmark-without-value", Severity: annotate.Error, Section: entrySection,
		Meaning: "A document that a directory entry marks must store its value, since a reader that starts there has not seen the one before.",
		Message: "document {stored} is bookmarked, but repeats the value before it"})
	badCode = dataPages.Rule(annotate.Rule{ID: "extension.code-unknown", Severity: annotate.Error, Section: deltaSection,
		Meaning: "The DOCID bit stream consists of the table's codes. The rest of the page is lost; the next page decodes on its own.",
		Message: "after document {stored}, the bits are no code of the key's table"})
	overrun = dataPages.Rule(annotate.Rule{ID: "extension.stream-overrun", Severity: annotate.Error, Section: pageSection,
		Meaning: "The DOCID bit stream ends where the OccCount bit stream starts, and that one ends within the page.",
		Message: "{detail} reaches bit {stored} of the page, past {expected}"})
	badGap = dataPages.Rule(annotate.Rule{ID: "extension.doc-order", Severity: annotate.Error, Section: deltaSection,
		Meaning: "Document ids rise and fit 32 bits, so no gap is zero.",
		Message: "document {stored} follows document {expected}"})
	badFirstGap = dataPages.Rule(annotate.Rule{
		ID:       "extension.first-delta",
		Severity: annotate.Error,
		Section:  deltaSection,
		Meaning: "The first gap of a page leads to the document of its first directory entry, counting from the same place " +
			"on all of a file's later pages.",
		Message: "the page's first gap is {stored}, but its directory calls for {expected}",
	})
	wrongTable = dataPages.Rule(annotate.Rule{
		ID:       "extension.table-mismatch",
		Severity: annotate.Error,
		Section:  keySection,
		Meaning: "A key's table decodes all its data pages. If three in a row with sound signatures fail, the table is most " +
			"likely what is damaged. The run is one finding.",
		Message: "pages {stored} to {expected} do not decode with their key's table, which is most likely damaged",
	})
	badLast = dataPages.Rule(annotate.Rule{ID: "extension.last-docid", Severity: annotate.Error, Section: pageSection,
		Meaning: "The gaps of a page add up to its Last DOCID. If not, that field or a code is damaged.",
		Message: "Last DOCID is {stored}, but the page ends with document {expected}"})
	badLeft = dataPages.Rule(annotate.Rule{ID: "extension.docs-left", Severity: annotate.Error, Section: pageSection,
		Meaning: "DOCIDs left counts the documents of this page and those that the next page says are left.",
		Message: "DOCIDs left is {stored}, expected {expected}"})
)

func showBits(n *annotate.Node) string { return fmt.Sprintf("%0*b", int(n.Span.Len), n.Value) }

func showTag(n *annotate.Node) string {
	switch n.Value {
	case lastTag:
		return "0x4C · the key's last page"
	case moreTag:
		return "0x50 · more pages follow"
	}
	return cursor.Hex(n) + " · unknown"
}

func showSymbol(n *annotate.Node) string {
	return fmt.Sprintf("%s · symbol %d", showBits(n), n.Derived)
}

func workSymbol(n *annotate.Node) []string {
	category, rest := n.Derived/symbolsEach, n.Derived%symbolsEach
	return []string{
		fmt.Sprintf("the coding table gives symbol %d (0x%X), of category %d", n.Derived, n.Derived, category),
		fmt.Sprintf("%d − base %d = %d: %s", n.Derived, category*symbolsEach, rest, gapText(int(rest))),
	}
}

// gapText words a symbol's place in its category.
func gapText(rest int) string {
	if rest < threshold {
		return fmt.Sprintf("gap %d", rest)
	}
	return fmt.Sprintf("a gap follows in %d bits", extraBits(rest))
}

func widthText(bits uint32) string {
	if bits == 0 {
		return "value repeated"
	}
	return fmt.Sprintf("%d-bit value", bits)
}

func showValue(n *annotate.Node) string { return fmt.Sprintf("%d · document %d", n.Value, n.Derived) }
