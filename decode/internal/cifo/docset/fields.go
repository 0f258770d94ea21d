package docset

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

const (
	anySet     = "MS-CIFO 2.7"
	listSet    = "MS-CIFO 2.7.1"
	bitmapSet  = "MS-CIFO 2.7.2"
	indexedSet = "MS-CIFO 2.7.3"
)

var (
	headers = &cursor.Declarations{Title: "Document set header"}
	lists   = &cursor.Declarations{Title: "List of documents"}
	bitmaps = &cursor.Declarations{Title: "Bitmap of documents"}
	h1s     = &cursor.Declarations{Title: "H1, the index of a bitmap"}
	pages   = &cursor.Declarations{Title: "Pages of masks"}
	tallies = &cursor.Declarations{Title: "Fresh and outdated documents"}
)

var schemeNames = map[uint64]string{List: "list", Indexed: "indexed bitmap", Bitmap: "bitmap"}

var (
	headerField = headers.Field(annotate.Field{Name: "Header", Section: anySet, Role: annotate.Record,
		Meaning: "The first 4096 bytes: how the ids are stored, how many there are, and how recent the set is."})
	schemeField = headers.Field(annotate.Field{
		Name:    "Type of scheme",
		Section: anySet,
		Show:    cursor.Enum(schemeNames),
		Meaning: "How the ids are stored: 1, a sorted list, for few documents; 3, one bitmap, for ids that lie close " +
			"together; 2, pages of a bitmap in a .wsb file, for many that lie far apart.",
	})
	bdateField = headers.Field(annotate.Field{
		Name:    "Bdate",
		Section: anySet,
		Meaning: "The set's place in the order of creation. It is a counter, not a date: of two copies of a document, the one " +
			"under the greater Bdate is the newer.",
	})
	flagField = headers.Field(annotate.Field{
		Name:    "Flag",
		Section: anySet,
		Show:    showFlag,
		Meaning: "Only the top bit counts. Clear: the older sets have marked their copies of these documents as outdated. " +
			"Set: they may not have yet, so a copy that an older set calls fresh can be replaced all the same.",
	})
	outdatedField = headers.Field(annotate.Field{Name: "Outdated DocIDs", Section: anySet, Show: cursor.Unit("document"),
		Meaning: "About how many of the documents are outdated now. The indexer uses it to choose a scheme at the next merge."})
	countField = headers.Field(annotate.Field{Name: "Number of DocIDs", Section: anySet, Show: cursor.Unit("document"),
		Meaning: "How many documents the component holds, fresh and outdated together.",
		Erratum: "The example of the bitmap scheme lists its fields in another order than its own bytes have."})
	reserved1 = headers.Field(annotate.Field{Name: "Reserved1", Section: anySet, Role: annotate.Padding,
		Meaning: "Ignored. In Microsoft's example of a list it repeats the number of documents."})
	reserved2 = headers.Field(annotate.Field{Name: "Reserved2", Section: anySet, Role: annotate.Padding,
		Meaning: "In the two bitmap schemes a DWORD of zero. In a list, the unused bytes before the hints, which may hold anything."})
	reserved3 = headers.Field(annotate.Field{Name: "Reserved3", Section: anySet, Role: annotate.Padding,
		Meaning: "The unused rest of the header. It may hold leftover memory."})
	hintPagesField = headers.Field(annotate.Field{Name: "Number of Hint Pages", Section: listSet, Show: cursor.Unit("hint"),
		Meaning: "Into how many parts the list is divided for searching, at most 512. Zero for a short list."})
	hintSizeField = headers.Field(annotate.Field{Name: "Hint page size", Section: listSet, Show: cursor.Unit("id"),
		Meaning: "How many ids each part of the list holds, but for the last. Zero for a short list."})
	bitmapSizeField = headers.Field(annotate.Field{Name: "Size of bitmap", Section: bitmapSet, Show: cursor.Unit("DWORD"),
		Meaning: "How many masks of 32 ids the bitmap has.",
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("%d × 32 = room for %d ids", n.Value, n.Value*32)}
		}})
	h1SizeField = headers.Field(annotate.Field{Name: "SizeOfH1", Section: indexedSet, Show: cursor.Unit("DWORD"),
		Meaning: "The length of H1. Each DWORD holds two entries; the very last may be padding."})
	minField = headers.Field(annotate.Field{Name: "Minimum DocID Value", Section: anySet,
		Meaning: "The least id when the set was written. A plain bitmap starts at this id, rounded down to a multiple of 32.",
		Erratum: "The diagram of the indexed bitmap puts the maximum first. In Microsoft's bytes the minimum comes first in every scheme."})
	maxField = headers.Field(annotate.Field{Name: "Maximum DocID Value", Section: anySet,
		Meaning: "The greatest id when the set was written."})
	deltaField = headers.Field(annotate.Field{Name: "Number of DocIDs Delta", Section: anySet, Show: cursor.Unit("document"),
		Meaning: "How many documents were outdated already when the set was written."})
	freshAside = tallies.Field(annotate.Field{Name: "Fresh documents",
		Meaning: "The ids whose newest text is in this component, gathered from the list or the bitmap."})
	outdatedAside = tallies.Field(annotate.Field{
		Name: "Outdated documents",
		Meaning: "The ids that have been replaced or deleted since. Their words stay in the index until the next merge. A " +
			"list marks them. A bitmap has a zero for an outdated id and for one it never held, so it names them only if the " +
			"header shows that no id between the least and the greatest is left out.",
	})
	lostField = headers.Field(annotate.Field{Name: "Lost header", Role: annotate.Lost,
		Meaning: "Bytes that stand where the header should. The scheme and the range of ids are inferred from the body, where that shows them."})
	slackField = headers.Field(annotate.Field{Name: "Slack", Role: annotate.Slack,
		Meaning: "What follows the data. The file grows in steps of 64 KiB."})

	headMissing = headers.Rule(annotate.Rule{
		ID:       "docset.head-missing",
		Severity: annotate.Error,
		Section:  anySet,
		Meaning: "The file starts with no header that fits its body, and is short of a multiple of 64 KiB by no more than a " +
			"header. Its body is looked for that much earlier.",
		Message: "the first {stored} bytes of the header seem to be missing: {detail}",
	})
	badScheme = headers.Rule(annotate.Rule{ID: "docset.scheme", Severity: annotate.Error, Section: anySet,
		Meaning: "The scheme is 1, 2 or 3. With another number the data is read only if the rest of the file fits one of them.",
		Message: "scheme {stored} is none of 1 (list), 2 (indexed bitmap) and 3 (bitmap)"})
	badReserved = headers.Rule(annotate.Rule{ID: "docset.reserved-not-zero", Severity: annotate.Error, Section: bitmapSet,
		Meaning: "In the two bitmap schemes Reserved2 must be zero.",
		Message: "Reserved2 is {stored:x}, expected 0"})
	badBounds = headers.Rule(annotate.Rule{ID: "docset.bounds", Severity: annotate.Error, Section: anySet,
		Meaning: "The range from the least id to the greatest has room for all the documents that the header counts.",
		Message: "{stored} documents are counted, but the range of ids holds only {expected}"})
	badHintCount = headers.Rule(annotate.Rule{ID: "docset.hint-count", Severity: annotate.Error, Section: listSet,
		Meaning: "There are at most 512 hints, and the part of the list that each stands for starts inside the list.",
		Message: "{stored} hints, but at most {expected} are possible"})
	smallBitmap = headers.Rule(annotate.Rule{ID: "docset.bitmap-size", Severity: annotate.Error, Section: bitmapSet,
		Meaning: "A bitmap reaches from the least id to the greatest.",
		Message: "the bitmap has {stored} DWORDs, but the range of ids needs {expected}"})
)

var (
	hintsField = lists.Field(annotate.Field{Name: "Hint Array", Section: listSet,
		Meaning: "The first id of each part of the list, so that a search reads one part only.",
		Erratum: "No example has hints. That they start at 0x800 follows from the lengths of the fields before them."})
	hintField = lists.Field(annotate.Field{Name: "Hint", Section: listSet,
		Meaning: "The first id of one part of the list. The top bit is set if any id of that part is outdated.",
		Show:    showMarked("from %d", "from %d · some outdated"), Work: workMarked})
	listField = lists.Field(annotate.Field{Name: "Array of DocIDs", Section: listSet,
		Meaning: "Every document of the component, in rising order."})
	runField = lists.Field(annotate.Field{Name: "Documents", Role: annotate.Item, Show: showRun,
		Meaning: "Neighbours in the list that are all fresh, or all outdated."})
	idField = lists.Field(annotate.Field{Name: "DocID", Section: listSet,
		Meaning: "A document id in the low 31 bits. The top bit is set once the document is outdated.",
		Show:    showMarked("%d · fresh", "%d · outdated"), Work: workMarked})

	badOrder = lists.Rule(annotate.Rule{ID: "docset.order", Severity: annotate.Error, Section: listSet, Once: true,
		Meaning: "The ids of a list rise. Where they do not, an id is damaged, the list is overwritten, or its count is too high.",
		Message: "document {stored} follows document {expected}"})
	badHint = lists.Rule(annotate.Rule{ID: "docset.hint-mismatch", Severity: annotate.Error, Section: listSet, Once: true,
		Meaning: "A hint repeats the first id of its part of the list.",
		Message: "the hint names document {stored}, but its part of the list starts with {expected}"})
	unmarkedHint = lists.Rule(annotate.Rule{
		ID:       "docset.hint-unmarked",
		Severity: annotate.Error,
		Section:  listSet,
		Once:     true,
		Meaning: "The top bit of a hint must be set if its part of the list has an outdated id. If it is not, queries can " +
			"return the outdated document.",
		Message: "document {stored} is outdated, but hint {expected} says that none in its part is",
	})
)

const bitOrder = "Bits count from the lowest, as Microsoft's examples show."

var (
	bitmapField = bitmaps.Field(annotate.Field{Name: "Bitmap", Section: bitmapSet,
		Meaning: "A bit for each id: 1 if the document is here and fresh, 0 if it is outdated or was never here."})
	maskField = bitmaps.Field(annotate.Field{Name: "Mask", Section: bitmapSet, Work: workMask, Erratum: bitOrder,
		Meaning: "The bits of 32 consecutive ids. The lowest bit is that of the least id."})
	masksField = bitmaps.Field(annotate.Field{Name: "Masks", Section: bitmapSet,
		Meaning: "Consecutive masks whose bits are all 1, or all 0."})

	h1Field = h1s.Field(annotate.Field{Name: "H1", Section: indexedSet,
		Meaning: "Says which 65,536 ids each page of the .wsb file stands for. Ranges with no document have no page."})
	h1Entry = h1s.Field(annotate.Field{Name: "H1 entry", Section: indexedSet, Show: showH1, Work: workH1,
		Meaning: "The high half of the ids of one page of masks. The top bit is set if any document of that page is outdated."})
	h1Padding = h1s.Field(annotate.Field{Name: "H1 padding", Section: indexedSet, Role: annotate.Padding,
		Meaning: "A zero that fills the last DWORD after an odd number of entries."})
	badH1 = h1s.Rule(annotate.Rule{ID: "docset.h1-order", Severity: annotate.Error, Section: indexedSet, Once: true,
		Meaning: "The entries of H1 rise, and none comes twice.",
		Message: "H1 entry {stored} follows entry {expected}"})

	shortH1 = h1s.Rule(annotate.Rule{ID: "docset.h1-range", Severity: annotate.Error, Section: indexedSet,
		Meaning: "H1 has entries for the pages of the header's least and greatest id. If not, it is not known which ids the pages stand for.",
		Message: "H1 does not reach from page {stored} to page {expected}, as the header's range of ids does"})

	pageField = pages.Field(annotate.Field{Name: "Page of Masks", Section: indexedSet, Role: annotate.Record,
		Meaning: "The bits of 65,536 consecutive ids. The entry of H1 with the same number, in the .wid file, says which."})
	fillField = pages.Field(annotate.Field{Name: "Reserved1", Section: indexedSet, Role: annotate.Slack,
		Meaning: "Zeros up to the next multiple of 64 KiB."})
	unmarkedH1 = pages.Rule(annotate.Rule{
		ID:       "docset.h1-unmarked",
		Severity: annotate.Warning,
		Section:  indexedSet,
		Meaning: "The top bit of an entry of H1 is set if its page has an outdated document. If the pages mark fewer " +
			"documents fresh than the set counts, some entry has that bit.",
		Message: "{stored} documents are outdated, but H1 in the .wid file marks no page as having any",
	})
	badFill = pages.Rule(annotate.Rule{ID: "docset.fill-not-zero", Severity: annotate.Warning, Section: indexedSet,
		Meaning: "What follows the last page of masks is ignored, but should be zero. Set bits there may be a page that H1 has lost.",
		Message: "a byte after the last page of masks is {stored:x}, expected 0"})
)

var (
	outOfRange = tallies.Rule(annotate.Rule{ID: "docset.id-out-of-range", Severity: annotate.Error, Section: anySet, Once: true,
		Meaning: "No document joins a set after it is written, so every id lies between the header's least and greatest.",
		Message: "document {stored} lies outside the header's range of ids, which ends at {expected} on that side"})
	tooMany = tallies.Rule(annotate.Rule{ID: "docset.count-exceeded", Severity: annotate.Error, Section: anySet,
		Meaning: "A bitmap cannot have more fresh documents than the set has documents.",
		Message: "{stored} documents are marked fresh, but the set counts only {expected}"})
	badEstimate = tallies.Rule(annotate.Rule{
		ID:       "docset.outdated-estimate",
		Severity: annotate.Warning,
		Section:  anySet,
		Meaning: "The header's number of outdated documents is an estimate that should be right to a tenth. A poor one only " +
			"slows merges, but it may also mean that marks are damaged, so those of which there are too many prove nothing.",
		Message: "the set estimates {stored} outdated documents, but has {expected}",
	})
	farEstimate = tallies.Rule(annotate.Rule{
		ID:       "docset.count-mismatch",
		Severity: annotate.Error,
		Section:  anySet,
		Meaning: "The marks are more than a quarter, and more than three documents, away from the header's number of " +
			"outdated documents. One of the two is damaged, or they come from different times.",
		Message: "the set has {expected} outdated documents, far from the {stored} that its header estimates",
	})
	overwritten = tallies.Rule(annotate.Rule{
		ID:       "docset.overwritten",
		Severity: annotate.Error,
		Section:  anySet,
		Meaning: "A bitmap has fewer or more set bits than its header calls for, and one stretch differs from the rest by " +
			"about that number. The documents of that stretch have no known state.",
		Message: "{detail}: {stored} documents are marked fresh, where the header calls for {expected}",
	})
)

func showFlag(n *annotate.Node) string {
	if n.Value&topBit != 0 {
		return cursor.Hex(n) + " · older sets may still call replaced copies fresh"
	}
	return cursor.Hex(n) + " · older sets are up to date with this one"
}

func showMarked(plain, marked string) func(*annotate.Node) string {
	return func(n *annotate.Node) string {
		if n.Value&topBit != 0 {
			return fmt.Sprintf(marked, n.Value&^topBit)
		}
		return fmt.Sprintf(plain, n.Value)
	}
}

func workMarked(n *annotate.Node) []string {
	return []string{fmt.Sprintf("top bit %d; the low 31 bits = document %d", n.Value>>31, n.Value&^topBit)}
}

func showRun(n *annotate.Node) string {
	var ids ranges
	for _, child := range n.Children {
		ids.add(uint32(child.Value &^ topBit))
	}
	if n.Children[0].Value&topBit != 0 {
		return "outdated " + ids.String()
	}
	return "fresh " + ids.String()
}

func workMask(n *annotate.Node) []string {
	return []string{
		fmt.Sprintf("%032b", n.Value),
		fmt.Sprintf("the rightmost bit is id %d, the leftmost id %d + 31 = %d", n.Derived, n.Derived, n.Derived+31),
	}
}

func showH1(n *annotate.Node) string {
	text := "ids " + span(int64(n.Value&^h1Mark)*blockIDs, blockIDs)
	if n.Value&h1Mark != 0 {
		text += " · some outdated"
	}
	return text
}

func workH1(n *annotate.Node) []string {
	high := n.Value &^ h1Mark
	return []string{
		fmt.Sprintf("top bit %d; %d × 65536 = first id %d", n.Value>>15, high, high*blockIDs),
		fmt.Sprintf("entry %d × 8192 = offset %d in the .wsb file", n.Derived, n.Derived*pageBytes),
	}
}
