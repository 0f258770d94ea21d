package legacy

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// No specification covers this version: the sections are those of the fields
// that carry over.
const recordSection = "MS-CIFO 2.3.1"

var declarations = &cursor.Declarations{Title: "Index Server record"}

var (
	recordsField = declarations.Field(annotate.Field{Name: "Records",
		Meaning: "One stream of bits in little-endian DWORDs, each read from its top bit down. Unlike in later versions it has no pages and no signatures."})
	recordField = declarations.Field(annotate.Field{Name: "Legacy record", Role: annotate.Record,
		Meaning: "One key with its documents. Only the key is laid out as in later versions."})
	linkField = declarations.Field(annotate.Field{Name: "Link", Section: recordSection, Show: cursor.Unit("bit"),
		Meaning: "The length of the record, which leads to the next one. Zero for the max key, and for a record too long for 20 bits.",
		Work: func(n *annotate.Node) []string {
			if n.Value == 0 {
				return nil
			}
			return []string{fmt.Sprintf("bit %d + %d = the next record at bit %d", n.Span.Start, n.Value, n.Span.Start+int64(n.Value))}
		}})
	prefixField = declarations.Field(annotate.Field{Name: "Prefix Length", Section: "MS-CIFO 2.2.2.4", Show: cursor.Unit("byte"),
		Meaning: "How much of the previous key this one keeps."})
	suffixField = declarations.Field(annotate.Field{Name: "Suffix Length", Section: "MS-CIFO 2.2.2.4", Show: cursor.Unit("byte"),
		Meaning: "How many new bytes follow."})
	suffixValue = declarations.Field(annotate.Field{Name: "SuffixValue", Section: recordSection,
		Meaning: "The new bytes of the key. A word is a zero byte and upper-case, big-endian UTF-16. Keys with another first byte hold property values, and 129 bytes of 0xFF end the index."})
	pidField = declarations.Field(annotate.Field{Name: "Pid", Section: "MS-CIFO 2.2.2.2",
		Meaning: "The property in which the key occurs."})
	postingsField = declarations.Field(annotate.Field{Name: "Postings", Role: annotate.Undecoded, Show: showPostings,
		Meaning: "The key's documents and positions. This version lays them out in a way that no specification describes."})
	slackField = declarations.Field(annotate.Field{Name: "After the max key", Role: annotate.Slack,
		Meaning: "What follows the last record."})

	olderVersion = declarations.Rule(annotate.Rule{ID: "legacy.older-version", Severity: annotate.Note, Quick: true,
		Meaning: "The file comes from an indexer older than those that the specification covers. That is no damage, but only its keys can be read and checked.",
		Message: "an index of Index Server (version 0x20): its keys are listed, its postings are not decoded"})
	longRecord = declarations.Rule(annotate.Rule{ID: "legacy.link-zero", Severity: annotate.Note, Section: recordSection,
		Meaning: "A Link of zero marks a record too long for it. Only decoding the postings would find the next record, so the list of keys ends here.",
		Message: "the record is too long for its Link; the keys after it are not decoded"})
	brokenChain = declarations.Rule(annotate.Rule{ID: "legacy.chain-broken", Severity: annotate.Warning, Section: recordSection,
		Meaning: "Each Link leads to a record with a greater key, up to the max key. Where one does not, the file is damaged, or uses a layout that is not known. The rest is not decoded.",
		Message: "the list of keys breaks off: {detail}"})
)

func showPostings(n *annotate.Node) string { return cursor.Length(n) + " · not decoded" }
