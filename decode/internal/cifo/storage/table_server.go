package storage

import (
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

const (
	serverRecordSize = 32 // with no checksum
	serverFreeType   = 11
)

// No specification covers this layout: it is worked out from one real catalog.
var serverTable = &cursor.Declarations{Title: "Index Server table"}

var (
	serverRecord = serverTable.Field(annotate.Field{
		Name:    "Index Server table record",
		Role:    annotate.Record,
		Meaning: "32 bytes that start as a CIndexRecord does, and have no checksum. The table may be from another time than the files beside it.",
	})
	serverComponentID = serverTable.Field(annotate.Field{Name: "ComponentID", Show: cursor.Hex,
		Meaning: "For a component, its index identifier again. What it means in other records is not known."})
	serverIndexID = serverTable.Field(annotate.Field{Name: "IndexID", Show: cursor.Hex,
		Meaning: "For a component, the eight digits that its file names start with."})
	serverType = serverTable.Field(annotate.Field{
		Name: "Type",
		Meaning: "What the record stands for. The meanings of this version's types are not known, and need not be those of " +
			"MS-CIFO. That 11 marks a free record is inferred.",
	})
	serverVersion = serverTable.Field(annotate.Field{Name: "Version", Show: showVersion,
		Meaning: "The format version, by which a table with no header is known."})
	serverMaxDocID = serverTable.Field(annotate.Field{Name: "MaxDocID",
		Meaning: "For a component, its highest document id when the table was saved. It is only a hint for reading the index."})

	serverOddRecord = serverTable.Rule(annotate.Rule{
		ID:       "legacy-table.version",
		Severity: annotate.Warning,
		Once:     true,
		Meaning: "Every record that the header counts has version 0x20. If one has not, the file is damaged or its header is " +
			"from another time. With no checksums, that cannot be told.",
		Message: "a record has version {stored:x}, not 0x20: it is damaged, or the header is from another time",
	})
)

// serverRecords counts the index records of Index Server that b starts with.
func serverRecords(b []byte) (n int64) {
	for ; len(b) >= serverRecordSize; b = b[serverRecordSize:] {
		r := parseIndexRecord(b)
		isRecord := r.Version == IndexServer && r.Type <= MasterMergeLog && r.IndexID >= 0x10000
		mayBeFirst := r.IndexID>>16 == 1 || r.IndexID>>20 == 0xFFF
		if !isRecord || n == 0 && !mayBeFirst {
			break
		}
		n++
	}
	return n
}

// serverTableLayout has no size, so that a header from another time is no error.
var serverTableLayout = layout{
	// Without a header, the table reaches to the last record that shows its version.
	measure: func(_ context.Context, src cursor.Source) (start, end int64) {
		b := src.Head(0, maxRecords*serverRecordSize)
		for at := 0; at+serverRecordSize <= len(b); at += serverRecordSize {
			if parseIndexRecord(b[at:]).Version == IndexServer {
				end = int64(at + serverRecordSize)
			}
		}
		return 0, end
	},
	records: func(c *cursor.Cursor, d *data) {
		cursor.Array(c, "records", c.Left()>>3/serverRecordSize,
			serverRecordSize<<3, func(c *cursor.Cursor, _ int64) { decodeServerRecord(d.judge(c)) })
	},
}

func openServerTable(ctx context.Context, d *data) (*format.Decoder, error) {
	d.locate(ctx, serverTableLayout)
	version := format.Parameter{Name: "version", Value: versionName(IndexServer), Source: "from the records"}
	if stated, _ := d.otherVersion(); stated == IndexServer {
		version.Source = "from " + d.sibling(".000")
	}
	return d.decoder(ctx, version)
}

func decodeServerRecord(j judge) {
	c := j.c
	c.Open(serverRecord)
	r := IndexRecord{
		ComponentID: c.U32(serverComponentID),
		IndexID:     c.U32(serverIndexID),
		Type:        IndexType(c.LE(serverType, 2)),
		Version:     uint16(c.LE(serverVersion, 2)),
	}
	j.expect(serverOddRecord, uint64(r.Version), IndexServer)
	r.MaxDocID = c.U32(serverMaxDocID)
	c.Slack(cursor.NotDecoded, (serverRecordSize-16)<<3)
	c.Close()
	c.Describe(func() string {
		switch {
		case r.Version != IndexServer:
			return "no record of this version"
		case r.namesServerComponent():
			return fmt.Sprintf("component %08X · type %d · MaxDocID %d", r.IndexID, r.Type, r.MaxDocID)
		case r.Type == serverFreeType:
			return "type 11 · free (inferred)"
		}
		return fmt.Sprintf("type %d · meaning not known", r.Type)
	})
	if r.namesServerComponent() {
		c.Point(indexName(r.IndexID), 0)
	}
}

func (r IndexRecord) namesServerComponent() bool {
	return r.Version == IndexServer && r.Type != serverFreeType && validID(r.IndexID) && r.ComponentID == r.IndexID
}

// ServerComponents lists the components that a table of Index Server names, by
// the first copy that names any. Each is only a Hint.
func (t Table) ServerComponents() []Component {
	var list []Component
	for _, in := range t.copies() {
		d := newData(in)
		if version, _ := tableVersion(d); version != IndexServer || d.ignored || list != nil {
			continue
		}
		d.locate(context.Background(), serverTableLayout)
		b := in.Head(d.start, int(min(d.end-d.start, maxRecords*serverRecordSize)))
		for at := 0; at+serverRecordSize <= len(b); at += serverRecordSize {
			if r := parseIndexRecord(b[at:]); r.namesServerComponent() {
				r.File, r.Offset = in.Name, d.start+int64(at)
				list = append(list, Component{ID: r.IndexID, Type: Shadow, Version: IndexServer, DocIDMax: r.MaxDocID,
					Source: in.Name, Hint: true, IndexEnd: -1, ExtensionEnd: -1, Record: r})
			}
		}
	}
	return list
}
