package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// No specification covers this version, so its fields cite no section.
var server = &cursor.Declarations{Title: "Index Server records"}

var (
	olderRecords = server.Field(annotate.Field{Name: "Records",
		Meaning: "One stream of bits in little-endian DWORDs, each read from its top bit down: a record for each key, up to the max key of 129 bytes of 0xFF. " +
			"A word is a zero byte and upper-case, big-endian UTF-16; keys with another first byte hold a property's value. Pages are 32,768 bits, with no signatures."})
	olderPid = server.Field(annotate.Field{Name: "Pid", Show: func(n *annotate.Node) string { return keys.OlderPid(uint32(n.Value)) },
		Meaning: "The property that the key belongs to. The single bit stands for pid 20, the contents.",
		Erratum: "Pid 11 seems to hold file names, and pid 30 the same reversed. That is inferred from one catalog."})
	olderCount = server.Field(annotate.Field{Name: "Count", Show: cursor.Unit("document"),
		Meaning: "The number of documents in this record, stored unchanged; if Exact is 0, an upper bound. " +
			"It also sets the code of the ids: each is a BitCompress whose K is the bit length of top ÷ Count."})
	isExact = server.Field(annotate.Field{Name: "Exact", Show: showYesNo,
		Meaning: "Whether Count is the number of documents. If not, there may be fewer, and a gap of zero ends the list."})
	olderLength = server.Field(annotate.Field{Name: "Length",
		Meaning: "One value for each document and property, coded as Count is.",
		Erratum: "It is about the document's last position ÷ 512, and at least 1. That is inferred from one catalog, and not checked."})
	endMark = server.Field(annotate.Field{Name: "End of documents", Show: cursor.Always("a gap of zero"),
		Meaning: "Ends a list whose Count is only an upper bound."})

	olderVersion = server.Rule(annotate.Rule{ID: "legacy.older-version", Severity: annotate.Note, Quick: true,
		Meaning: "The file comes from an indexer older than those that the specification covers. That is no damage. It has no signatures and no checksums, so only its Links, the order of its keys and the range of its ids can be checked.",
		Message: "an index of an older product, version {detail}, which no specification covers"})
	zeroedPage = server.Rule(annotate.Rule{ID: "legacy.page-zeroed", Severity: annotate.Error, Quick: true,
		Meaning: "No record holds 4096 zero bytes in a row. A zeroed page before the max key was never written, or was replaced by a repair of the disk or the file system.",
		Message: "page {stored} is zeroed"})
)
