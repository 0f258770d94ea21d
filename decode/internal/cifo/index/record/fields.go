package record

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// What content and scope indexes share, and what only the first has.
var (
	Common  = &cursor.Declarations{Title: "Index records"}
	Content = &cursor.Declarations{Title: "Content index records"}
)

var (
	Link = Common.Field(annotate.Field{
		Name:    "Link",
		Section: "MS-CIFO 2.3.1",
		Meaning: "The size of this record in bits, and so the way to the next one. It is zero for the max key and for " +
			"a record of 2^20 bits or more.",
		Erratum: "The Links in the figures of 3.1.6.1 and 3.1.6.2 are wrong.",
		Show: func(n *annotate.Node) string {
			if n.Value == 0 {
				return "0 · no size given"
			}
			return words.Count(n.Value, "bit")
		},
		Work: func(n *annotate.Node) []string {
			if n.Value == 0 {
				return nil
			}
			pages := bitstream.PagingOf(n.Span)
			return []string{fmt.Sprintf("%s + %s = the next record at page:bit %s",
				pages.Where(n.Span.Start), words.Count(n.Value, "bit"), pages.Where(n.Span.Start+int64(n.Value)))}
		},
	})
	keyField = Common.Field(annotate.Field{
		Name:    "Key",
		Section: "MS-CIFO 2.2.3",
		Meaning: "The key string, stored as a change to the one before: so many bytes are kept, and new ones follow. A token " +
			"is a zero byte and then UTF-16.",
		Erratum: "Tokens and scope values are big-endian UTF-16.",
	})
	PrefixLength = Common.Field(annotate.Field{
		Name:    "PrefixLength",
		Section: "MS-CIFO 2.2.2.4",
		Show:    cursor.Unit("byte"),
		Meaning: "How many bytes are kept from the start of the previous key. Sorted keys share much, so this saves much; but " +
			"damage to one key also costs bytes of those after it.",
	})
	suffixLength = Common.Field(annotate.Field{Name: "SuffixLength", Section: "MS-CIFO 2.2.2.4", Show: cursor.Unit("byte"),
		Meaning: "How many new bytes follow the kept ones. Zero repeats the previous key string, with another pid."})
	suffixValue = Common.Field(annotate.Field{
		Name:    "SuffixValue",
		Section: "MS-CIFO 2.3.1",
		Meaning: "The new bytes of the key. Each is 8 bits of the stream, so they rarely line up with the bytes of the file, " +
			"and no text shows in a hex dump.",
	})
	PidField = Common.Field(annotate.Field{Name: "Pid", Section: "MS-CIFO 2.2.2.2",
		Show:    func(n *annotate.Node) string { return keys.Pid(uint32(n.Value)) },
		Meaning: "The property that the key belongs to. Pid 1 takes a single bit.",
		Erratum: "The max key's pid is 1 in Microsoft's files, and is ignored."})
	countPlusOne = Common.Field(annotate.Field{Name: "DocIDCount", Section: "MS-CIFO 2.2.2.3",
		Meaning: "The number of documents in this record, stored plus one so that zeros can announce a wider field.",
		Erratum: "The examples of section 3 quote the stored value as the count. What it holds for pid 0x7FFEFFC9 is left open, and not checked.",
		Show:    func(n *annotate.Node) string { return words.Count(max(int64(n.Value)-1, 0), "document") },
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("%d − 1 = %s", n.Value, words.Count(int64(n.Value)-1, "document"))}
		}})
	averageBits = Common.Field(annotate.Field{Name: "AverageDocIDbitcount", Section: "MS-CIFO 2.3.1",
		Meaning: "Tunes the code of the gaps between document ids to this record: small for a common key, large for a rare one.",
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("%d + 1: each DocIDDelta is a BitCompress(%d)", n.Value, n.Value+1)}
		}})
	logCDocIDs = Common.Field(annotate.Field{Name: "logCDocIDs", Section: "MS-CIFO 2.3.1",
		Meaning: "Sets how many documents one skip passes over, and how wide its fields are. Zero means no skips.",
		Show: func(n *annotate.Node) string {
			if n.Value == 0 {
				return "0 · no skips"
			}
			return fmt.Sprintf("%d · a skip every %d documents", n.Value, 4*n.Value)
		},
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("4 × %d = %d documents to a skip", n.Value, 4*n.Value)}
		}})

	entryField = Common.Field(annotate.Field{Name: "DocIDData", Section: "MS-CIFO 2.3.1", Role: annotate.Item, Show: showEntry,
		Meaning: "One document of the record and, for a token, the positions at which it stands there."})
	SkipBits = Common.Field(annotate.Field{
		Name:    "DocIDSkipbits",
		Section: "MS-CIFO 2.3.1",
		Meaning: "How far it is to the document that this skip leads to, so that a search can jump there. Zero in the last skip.",
		Erratum: "It counts from its own first bit, and the first document has one too; section 3.1.5 forgets it. Where the " +
			"distance does not fit the field, any value is accepted.",
		Show: func(n *annotate.Node) string {
			if n.Value == 0 {
				return "0 · last skip"
			}
			return words.Count(n.Value, "bit") + " ahead"
		},
	})
	SkipDoc = Common.Field(annotate.Field{Name: "DocIDSkip", Section: "MS-CIFO 2.3.1",
		Meaning: "The id of the document that this skip leads to, in full. It is as wide as DocIDMax, which the file does not store.",
		Erratum: "log2 means the length in bits, so DocIDMax 153 gives 8."})
	OccCountUnchanged = Common.Field(annotate.Field{Name: "OccCount", Section: "MS-CIFO 2.3.1", Show: cursor.Unit("occurrence"),
		Meaning: "How often the token occurs in this property of the document."})
	IDLessOne = Common.Field(annotate.Field{
		Name:    "DocIDDelta",
		Section: "MS-CIFO 2.3.1",
		Show:    showGap("document ", 1),
		Work:    workGap("document ", 1),
		Meaning: "The gap to the previous document id, less one.",
		Erratum: "The first id of a list is stored less one too.",
	})

	LostField = Common.Field(annotate.Field{
		Name: "Lost stretch",
		Role: annotate.Lost,
		Meaning: "Bits in which no record can be read. Keys are sorted, so whatever was here lay between the two keys named. " +
			"Reading goes on at the next sound record or, inside a long record, at the next skip.",
	})
)

var (
	IsSBRIPresent = Content.Field(annotate.Field{Name: "IsSBRIPresent", Section: "MS-CIFO 2.3.1", Show: showYesNo,
		Meaning: "Whether a list of the best-ranked documents follows the postings. Only records of many thousands of documents have one."})
	SBRIOffset = Content.Field(annotate.Field{Name: "SBRIOffset", Section: "MS-CIFO 2.3.1", Show: cursor.Unit("DWORD"),
		Meaning: "How far it is from this field to the SBRI data, in DWORDs.",
		Erratum: "Whether it is rounded up or down is left open; the file decides."})
	skipsPage = Content.Field(annotate.Field{Name: "SkipsPage", Section: "MS-CIFO 2.3.1",
		Meaning: "The page on which this record's skips start. From version 0x54 they follow the postings instead of standing among them.",
		Erratum: "Whether it points at DocIDSkipCount or just past it is left open; the file decides."})
	SkipsOffset = Content.Field(annotate.Field{Name: "SkipsOffset", Section: "MS-CIFO 2.3.1",
		Meaning: "The bit of that page at which the skips start."})
	isCIXLinkPresent = Content.Field(annotate.Field{Name: "IsCIXLinkPresent", Section: "MS-CIFO 2.3.1", Show: showYesNo,
		Meaning: "Whether a pointer follows to a second, tighter copy of the documents in the .cix file."})
	cixPage = Content.Field(annotate.Field{Name: "CIXPage", Section: "MS-CIFO 2.3.1",
		Meaning: "The page of the .cix file at which this key's data starts. All ones means that there is none after all.",
		Show: func(n *annotate.Node) string {
			if n.Value == NoCIXPage {
				return "0xFFFFFFFF · no data"
			}
			return strconv.FormatUint(n.Value, 10)
		}})
	CIXOffset = Content.Field(annotate.Field{Name: "CIXOffset", Section: "MS-CIFO 2.3.1",
		Meaning: "The bit of that page at which the data starts. The data is aligned to pages, so this is zero."})

	occBucket = Content.Field(annotate.Field{
		Name:    "MaxDocIDOccBucket",
		Section: "MS-CIFO 2.1.2",
		Show:    showBucket,
		Meaning: "The length of this property of the document, rounded up to one of 128 steps. Ranking uses it to " +
			"weigh a match against the length.",
		Work: func(n *annotate.Node) []string {
			if n.Span.Len != bucketBits {
				return nil
			}
			return []string{fmt.Sprintf("bucket %d stands for lengths up to %d", n.Value, keys.BucketBound(uint32(n.Value)))}
		},
	})
	allPropertyRank = Content.Field(annotate.Field{Name: "AllPropertyRank", Section: "MS-CIFO 2.3.1",
		Meaning: "How well the document matches the token over all its properties, worked out beforehand."})
	OccSkip = Content.Field(annotate.Field{
		Name:    "OccSkip",
		Section: "MS-CIFO 2.3.1",
		Show:    cursor.Unit("bit"),
		Meaning: "The size of the padding and the positions that follow, so that a search that needs no positions can jump " +
			"them. It is there from 8 occurrences on.",
		Erratum: "Whether it has 9 or 10 bits for 8 to 15 occurrences is left open; the file decides.",
	})
	alignment = Content.Field(annotate.Field{
		Name:    "Padding_dword_align",
		Section: "MS-CIFO 2.3.1",
		Role:    annotate.Padding,
		Show:    cursor.Length,
		Meaning: "Fills the DWORD, so that what follows starts on a whole one. Its bits may be anything.",
	})
	positionLessOne = Content.Field(annotate.Field{
		Name:    "OccsDelta",
		Section: "MS-CIFO 2.3.1",
		Show:    showGap("position ", 1),
		Work:    workGap("position ", 1),
		Meaning: "The gap to the token's previous position in the document, less one. Positions count tokens from 1; they are " +
			"what lets the text be rebuilt.",
	})
	maxOccurrence = Content.Field(annotate.Field{
		Name:    "MaxOccurrence",
		Section: "MS-CIFO 2.3.1",
		Meaning: "The one OccsDelta of a BOF or EOF record: the document's last position in this property, or for pid " +
			"0x7FFEFFFF the sum over all of them.",
		Erratum: "Unlike other OccsDelta values it is stored unchanged.",
	})
	ClickDistance = Content.Field(annotate.Field{
		Name:    "ClickDistance",
		Section: "MS-CIFO 2.14",
		Show:    cursor.Unit("click"),
		Meaning: "How many links lead from an authority page to the document. In the first record, the greatest such " +
			"distance and then the average.",
	})

	SBRIField = Content.Field(annotate.Field{
		Name:    "SBRIData",
		Section: "MS-CIFO 2.3.1",
		Meaning: "The best-ranked documents of a very common key: 1024 for each bit of DocIDCount. A query can be answered from them alone.",
		Erratum: "Their gaps are BitCompress(7) by the text and follow a formula by the table; the file decides. Ranks and " +
			"the choice of documents depend on statistics of the time, and are not checked.",
	})
	sbriEntry = Content.Field(annotate.Field{Name: "SBRI entry", Section: "MS-CIFO 2.3.1", Role: annotate.Item, Show: showEntry,
		Meaning: "One of the best-ranked documents. It must be among the record's postings."})
	sbriRank = Content.Field(annotate.Field{Name: "Rank", Section: "MS-CIFO 2.3.1",
		Meaning: "The document's rank for this key, on a logarithmic scale.",
		Erratum: "The formula for ranks of 1 and more overflows the 12 bits."})

	SkipCount = Content.Field(annotate.Field{Name: "DocIDSkipCount", Section: "MS-CIFO 2.3.1", Show: cursor.Unit("skip"),
		Meaning: "The number of skips that follow."})
	SkipField = Content.Field(annotate.Field{Name: "DocIDSkipData", Section: "MS-CIFO 2.3.1", Role: annotate.Item,
		Meaning: "A way into the middle of the postings: which entry, where it starts, and which document id to go on from.",
		Erratum: "The text gives it the id of its entry, figure 4 that of the entry before; the file decides."})
	SkipOffsetDelta = Content.Field(annotate.Field{Name: "DocIDSkipOffsetDelta", Section: "MS-CIFO 2.3.1", Show: cursor.Unit("bit"),
		Meaning: "How far this skip's entry is from that of the skip before, or from the first entry."})
	isDefaultSkip = Content.Field(annotate.Field{Name: "IsDefaultDocIDSkip", Section: "MS-CIFO 2.3.1", Show: showYesNo,
		Meaning: "Whether the skip passes the usual 4 × logCDocIDs entries. If not, their number follows."})
	skipEntries = Content.Field(annotate.Field{Name: "DocIdSkip", Section: "MS-CIFO 2.3.1", Show: cursor.Unit("document"),
		Meaning: "How many entries this skip passes."})

	allItemsField = Content.Field(annotate.Field{Name: "AllItems", Section: "MS-CIFO 2.3.1",
		Meaning: "The documents that have this token in any property, as a bitmap that leaves out the low bytes that no id has."})
	AllItemsVersion = Content.Field(annotate.Field{Name: "Version", Section: "MS-CIFO 2.3.1",
		Meaning: "The layout of AllItems. Only 0 exists."})
	docIDMask = Content.Field(annotate.Field{Name: "DocIDMask", Section: "MS-CIFO 2.3.1",
		Meaning: "256 bits, shown 32 at a time. Bit n is set if the low byte of some document id is n."})
	bitmapSize = Content.Field(annotate.Field{Name: "DocIdBitmapSize", Section: "MS-CIFO 2.3.1", Show: cursor.Unit("bit"),
		Meaning: "The length of the bitmap, which ends with the highest document."})
	docIDBitmap = Content.Field(annotate.Field{Name: "DocIdBitmap", Section: "MS-CIFO 2.3.1",
		Meaning: "For each block of 256 ids, a bit for each low byte that the mask has set; shown 32 bits at a time.",
		Erratum: "The text leaves the first bit unused and the example the last; the file decides."})
)

// The forms that a number has in a dialect and in Index Server, and each pair of
// forms by bias.
var (
	Departures = &cursor.Declarations{Title: "Index records that depart from MS-CIFO"}

	countUnchanged = Departures.Field(annotate.Field{Name: "DocIDCount", Show: cursor.Unit("document"),
		Meaning: "The number of documents in this record, in a file that stores it unchanged."})
	idUnchanged = Departures.Field(annotate.Field{Name: "DocIDDelta", Show: showGap("document ", 0), Work: workGap("document ", 0),
		Meaning: "The gap to the previous document id, in a file that stores it unchanged."})
	occCountLessOne = Departures.Field(annotate.Field{Name: "OccCount",
		Meaning: "How often the token occurs in this property of the document, in a file that stores that less one.",
		Show:    func(n *annotate.Node) string { return words.Count(int64(n.Value)+1, "occurrence") },
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("%d + 1 = %s", n.Value, words.Count(int64(n.Value)+1, "occurrence"))}
		}})
	positionUnchanged = Departures.Field(annotate.Field{Name: "OccsDelta", Show: showGap("position ", 0), Work: workGap("position ", 0),
		Meaning: "The gap to the token's previous position in the document, in a file that stores it unchanged."})
	undecodedField = Departures.Field(annotate.Field{Name: "Postings", Role: annotate.Undecoded,
		Show:    func(n *annotate.Node) string { return cursor.Length(n) + " · not decoded" },
		Meaning: "The key's documents and positions, laid out in a way that no known grammar fits. The Link says where they end."})

	docIDCount = [2]*annotate.Field{countUnchanged, countPlusOne}
	docIDDelta = [2]*annotate.Field{idUnchanged, IDLessOne}
	occCount   = [2]*annotate.Field{OccCountUnchanged, occCountLessOne}
	occsDelta  = [2]*annotate.Field{positionUnchanged, positionLessOne}
)

func showYesNo(n *annotate.Node) string { return [...]string{"no", "yes"}[n.Value&1] }

func showGap(noun string, bias uint64) func(*annotate.Node) string {
	return func(n *annotate.Node) string {
		text := strconv.AppendUint(append(make([]byte, 0, 64), '+'), n.Value+bias, 10)
		return string(strconv.AppendInt(append(append(text, " → "...), noun...), n.Derived, 10))
	}
}

func workGap(noun string, bias uint64) func(*annotate.Node) []string {
	plus := [...]string{"", " + 1"}[bias]
	return func(n *annotate.Node) []string {
		return []string{fmt.Sprintf("%d + %d%s = %s%d (0x%[5]X)", n.Derived-int64(n.Value+bias), n.Value, plus, noun, n.Derived)}
	}
}

func showBucket(n *annotate.Node) string {
	if n.Span.Len != bucketBits {
		return fmt.Sprintf("%d · its steps are unknown at this width", n.Value)
	}
	return bucketTexts()[n.Value]
}

var bucketTexts = sync.OnceValue(func() (texts []string) {
	for bucket := range uint32(keys.LastBucket) {
		texts = append(texts, fmt.Sprintf("%d · length up to %s", bucket, words.Number(keys.BucketBound(bucket))))
	}
	return append(texts, "127 · any length above 431,318")
})

// showEntry sums a document's fields up, as in "document 32 · at 4, 19".
func showEntry(n *annotate.Node) string {
	const mostPositions = 8
	var text strings.Builder
	var digits [20]byte
	put := func(words string, v int64) {
		text.WriteString(words)
		text.Write(strconv.AppendInt(digits[:0], v, 10))
	}
	text.Grow(48)
	shown, all := 0, 0
	for i := range n.Children {
		switch child := &n.Children[i]; child.Field.Name {
		case "DocIDDelta":
			put("document ", child.Derived)
		case "OccCount":
			all = int(child.Value)
			if child.Field == occCountLessOne {
				all++
			}
		case "OccsDelta":
			if shown == 0 {
				put(" · at ", child.Derived)
			} else if shown < mostPositions {
				put(", ", child.Derived)
			}
			shown = min(shown+1, mostPositions)
		case "MaxOccurrence":
			put(" · length ", int64(child.Value))
		case "ClickDistance":
			put(" · distance ", int64(child.Value))
		case "Rank", "AllPropertyRank":
			put(" · rank ", int64(child.Value))
		}
	}
	if all > shown {
		put(" … in all ", int64(all))
	}
	return text.String()
}
