package record

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// No specification covers this version, so its fields cite no section.
var Server = &cursor.Declarations{Title: "Index Server records"}

var (
	olderPid = Server.Field(annotate.Field{Name: "Pid", Show: func(n *annotate.Node) string { return keys.OlderPid(uint32(n.Value)) },
		Meaning: "The property that the key belongs to. The single bit stands for pid 20, the contents.",
		Erratum: "Pid 11 seems to hold file names, and pid 30 the same reversed. That is inferred from one catalog."})
	olderCount = Server.Field(annotate.Field{Name: "Count", Show: cursor.Unit("document"),
		Meaning: "The number of documents in this record, stored unchanged; if Exact is 0, an upper bound. " +
			"It also sets the code of the ids: each is a BitCompress whose K is the bit length of top ÷ Count."})
	isExact = Server.Field(annotate.Field{Name: "Exact", Show: showYesNo,
		Meaning: "Whether Count is the number of documents. If not, there may be fewer, and a gap of zero ends the list."})
	olderLength = Server.Field(annotate.Field{Name: "Length",
		Meaning: "One value for each document and property, coded as Count is.",
		Erratum: "It is about the document's last position ÷ 512, and at least 1. That is inferred from one catalog, and not checked."})
	endMark = Server.Field(annotate.Field{Name: "End of documents", Show: cursor.Always("a gap of zero"),
		Meaning: "Ends a list whose Count is only an upper bound."})
)
