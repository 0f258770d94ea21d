package storage

import (
	"context"
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// FreshLogFormat is a data file of Index Server's fresh log.
var FreshLogFormat = format.Padded(dataEnd, &format.Format{
	ID: "fresh-log", Title: "Index Server fresh log", Names: "CiFL*.001, CiFL*.002", MayBeEmpty: true,
	About: "Index Server's list of changed documents: for each, the index that holds its current copy, or a mark that it is deleted. " +
		"No specification covers it; the meaning of its records is inferred from one real catalog. They have no checksums.",
	Declares: []*cursor.Declarations{freshLogRecords, dataFiles},
	Named:    func(name string) bool { return isFreshLogName(name) && !strings.HasSuffix(name, ".000") },
	Sniff:    sniffFreshLog,
	Open: func(ctx context.Context, in *format.Input) (*format.Decoder, error) {
		d := newData(in)
		d.locate(ctx, freshLogLayout)
		return d.decoder(ctx, format.Parameter{Name: "record layout", Value: "document id, IndexID",
			Source: "inferred: it fits every byte of one real catalog", Inferred: true})
	},
})

const freshRecordSize = 8

var freshLogRecords = &cursor.Declarations{Title: "Index Server fresh log"}

var (
	freshRecordField = freshLogRecords.Field(annotate.Field{Name: "Fresh log record", Role: annotate.Record,
		Meaning: "Says where the current copy of one document is (inferred). Its copies in other indexes are outdated."})
	freshDoc = freshLogRecords.Field(annotate.Field{Name: "Document id",
		Meaning: "The document, by the id that the content indexes have for it."})
	freshIndex = freshLogRecords.Field(annotate.Field{
		Name: "IndexID",
		Show: cursor.Hex,
		Meaning: "The eight digits in the name of the index that holds the current copy. 0xFFFF00FE and 0xFFFF00FF say that " +
			"the document is deleted (inferred).",
	})

	oddFreshRecord = freshLogRecords.Rule(annotate.Rule{
		ID:       "fresh-log.record",
		Severity: annotate.Warning,
		Once:     true,
		Meaning: "A record names a document, and an index or a deletion. One that does not is damaged, or of a kind that is " +
			"not known, or the header is from another time. It settles no document's state.",
		Message: "a record is not understood: document {detail}, IndexID {stored:x}",
	})
)

// A FreshRecord is a record of the fresh log.
type FreshRecord struct{ Doc, IndexID uint32 }

func parseFreshRecord(b []byte) FreshRecord { return FreshRecord{le.Uint32(b), le.Uint32(b[4:])} }

// Deleted reports whether the record says that its document is deleted.
func (r FreshRecord) Deleted() bool { return r.IndexID == 0xFFFF00FE || r.IndexID == 0xFFFF00FF }

// Understood reports whether the record names a document, and an index or a deletion.
func (r FreshRecord) Understood() bool { return r.Doc != 0 && (r.Deleted() || validID(r.IndexID)) }

func isFreshLogName(name string) bool {
	name = strings.ToLower(name)
	return storageName.MatchString(name) && strings.HasPrefix(name, "cifl")
}

func (e Extent) holdsFreshRecords() bool { return uint64(e.Valid) == uint64(e.Records)*freshRecordSize }

// understoodBytes returns the length of the run of understood records that b starts with.
func understoodBytes(b []byte) (n int) {
	for n+freshRecordSize <= len(b) && parseFreshRecord(b[n:]).Understood() {
		n += freshRecordSize
	}
	return n
}

// freshLogEvidence says what shows a data file to be a fresh log, if anything does.
func freshLogEvidence(d *data) string {
	const enough, enoughUnnamed = 4 * freshRecordSize, 16 * freshRecordSize
	if h := d.set.Header; h != nil {
		if h.Version == IndexServer && isFreshLogName(d.sibling(".000")) && h.Copies[d.number].holdsFreshRecords() {
			return fmt.Sprintf("its header, %s, has version %s and counts records of 8 bytes", d.sibling(".000"), versionName(IndexServer))
		}
		return ""
	}
	b := d.head(enoughUnnamed)
	_, named := StemOf(d.in.Name)
	if n := understoodBytes(b); !named && n == enoughUnnamed || isFreshLogName(d.in.Name) && (n >= enough || n > 0 && isZero(b[n:])) {
		return "starts with records of 8 bytes that name a document and an index"
	}
	return ""
}

func sniffFreshLog(in *format.Input) format.Match {
	if evidence := freshLogEvidence(newData(in)); evidence != "" {
		return format.Match{Strength: format.Strong, Evidence: []string{evidence}}
	}
	return format.Match{}
}

var freshLogLayout = layout{
	measure: func(ctx context.Context, src cursor.Source) (start, end int64) {
		for n := allotment; n == allotment && ctx.Err() == nil; end += int64(n) {
			n = understoodBytes(src.Head(end, allotment))
		}
		return 0, end
	},
	records: func(c *cursor.Cursor, d *data) {
		cursor.Array(c, "records", c.Left()>>3/freshRecordSize,
			freshRecordSize<<3, func(c *cursor.Cursor, _ int64) { decodeFreshRecord(d.judge(c)) })
	},
}

func decodeFreshRecord(j judge) {
	c, start := j.c, j.c.Pos()
	c.Open(freshRecordField)
	r := FreshRecord{c.U32(freshDoc), c.U32(freshIndex)}
	c.Close()
	switch {
	case !r.Understood():
		c.Label("not understood")
		j.flagAt(oddFreshRecord, c.Since(start), uint64(r.IndexID), 0, fmt.Sprint(r.Doc))
	case r.Deleted():
		c.Describe(func() string { return fmt.Sprintf("document %d · deleted", r.Doc) })
	default:
		c.Describe(func() string { return fmt.Sprintf("document %d · current in %08X", r.Doc, r.IndexID) })
		c.Point(indexName(r.IndexID), 0)
	}
}
