package directory

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
)

// No specification covers this layout: it is worked out from real files.
var serverDeclarations = &cursor.Declarations{Title: "Index Server directory"}

var (
	serverEntry = serverDeclarations.Field(annotate.Field{
		Name: "Directory entry",
		Role: annotate.Record,
		Meaning: "A whole key and where its record starts in the index. Level 1 has an entry for each index page on which a " +
			"record starts; level 2 repeats every 64th. Each level closes with the max key, pid 0xFFFFFFFF and position 0:0.",
	})
	serverKeyLength = serverDeclarations.Field(annotate.Field{Name: "Key length", Show: cursor.Unit("byte"),
		Meaning: "The length of the key that ends the entry."})
	serverPage = serverDeclarations.Field(annotate.Field{Name: "Page",
		Meaning: "The page of the index on which the record starts. A page has 32,768 bits, and no signatures."})
	serverBit = serverDeclarations.Field(annotate.Field{Name: "Bit in the page",
		Meaning: "The bit of that page at which the record starts.",
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("page %d × 32,768 + %d = stream bit %d", (n.Derived-int64(n.Value))/bitstream.Bare.Bits, n.Value, n.Derived)}
		}})
	serverPid = serverDeclarations.Field(annotate.Field{Name: "Entry pid",
		Meaning: "The property of the record. 20 is the contents of a document."})
	serverKey = serverDeclarations.Field(annotate.Field{
		Name: "Entry key",
		Meaning: "The whole key. A word is a zero byte and upper-case, big-endian UTF-16; the max key is 129 bytes of 0xFF; " +
			"other keys hold a property's value.",
	})
	serverCount = serverDeclarations.Field(annotate.Field{Name: "Count of entries",
		Meaning: "The entries of one level, with its closing one. The two counts end the file."})
	serverLost = serverDeclarations.Field(annotate.Field{Name: "Lost entries", Role: annotate.Lost,
		Meaning: "Bytes of the directory in which no entry can be read. The index itself is not damaged by this."})
	serverSlack = serverDeclarations.Field(annotate.Field{Name: "After the counts", Role: annotate.Slack,
		Meaning: "Bytes past the two counts, with which a directory ends."})

	serverMalformed = serverDeclarations.Rule(annotate.Rule{ID: "legacy-directory.entry-malformed", Severity: annotate.Error,
		Meaning: "An entry has a key of 1 to 129 bytes and a bit within its page. Reading goes on where entries chain again.",
		Message: "malformed directory entry: {detail}"})
	serverOrder = serverDeclarations.Rule(annotate.Rule{ID: "legacy-directory.order", Severity: annotate.Error,
		Meaning: "Within a level both the keys and the positions ascend, or a lookup goes astray.",
		Message: "the {detail} of a directory entry is not above that of the one before"})
	serverRepeat = serverDeclarations.Rule(annotate.Rule{ID: "legacy-directory.level-2", Severity: annotate.Error,
		Meaning: "Each entry of level 2 repeats one of level 1. If it does not, one of the two is damaged.",
		Message: "level 2 holds {detail}, which level 1 does not"})
	serverMiscount = serverDeclarations.Rule(annotate.Rule{ID: "legacy-directory.count", Severity: annotate.Error,
		Meaning: "The two counts at the end of the file are those of the entries of the two levels.",
		Message: "the file counts {stored} entries on {detail}, but there are {expected}"})
)
