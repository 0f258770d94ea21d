package index

import (
	"context"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// Content is the content index.
var Content = declare(record.Layout{}, format.Format{
	ID: "content-index", Title: "content index", Section: "MS-CIFO 2.3", Names: "*.ci",
	Holds: format.Terms | format.Words | format.Documents,
	About: "The inverted index of one component: for each token in each property, the documents that hold it and its positions there. " +
		"Records are packed bit by bit, sorted by key, and cut into pages. Reading them takes the format version and DocIDMax, " +
		"which come from the index table or are inferred from the Links. Pages have no checksum, so a flipped bit that leaves " +
		"its record well-formed goes unnoticed.",
	Declares: []*cursor.Declarations{bitstream.Declarations, cursor.Codes, record.Common, record.Content, record.Departures},
	Named:    format.HasExt(".ci"),
})

// Scope is the basic or compound scope index.
var Scope = declare(record.Layout{Scope: true}, format.Format{
	ID: "scope-index", Title: "scope index", Section: "MS-CIFO 2.4", Names: "*.bsi, *.csi",
	Holds: format.Terms,
	About: "Sets of documents that a search can be limited to. A basic scope (.bsi) is all documents with one value of a property, " +
		"or all that one document links to; a compound scope (.csi) is a rule that an administrator has set up. " +
		"Records are those of a content index without positions, and are the same in all versions.",
	Declares: []*cursor.Declarations{bitstream.Declarations, cursor.Codes, record.Common, record.Departures},
	Named:    format.HasExt(".bsi", ".csi"),
})

// ClickDistance is the click distance file.
var ClickDistance = declare(record.Layout{Click: true}, format.Format{
	ID: "click-distance", Title: "click distance file", Section: "MS-CIFO 2.14", Names: "00CD00CD.ci",
	Holds: format.Terms,
	About: "For each document of an anchor text catalog, how many links lead to it from an authority page. " +
		"It is a content index of version 0x52 with just two records: the greatest and the average distance, and then the distances.",
	Declares: []*cursor.Declarations{bitstream.Declarations, cursor.Codes, record.Common, record.Content, record.Departures, clicks},
	Named:    func(name string) bool { return name == "00cd00cd.ci" },
})

func declare(kind record.Layout, f format.Format) *format.Format {
	f.Searches = true
	f.Sniff = func(in *format.Input) format.Match { return inferenceOf(in).match(kind) }
	f.Open = func(_ context.Context, in *format.Input) (*format.Decoder, error) {
		return open(in, kind).decoder(), nil
	}
	return format.Padded(dataEnd(bitstream.Signed, 0x7F), &f)
}
