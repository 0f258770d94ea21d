package storage

import (
	"context"
	"fmt"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// TableFormat is a data file of the index table.
var TableFormat = format.Padded(dataEnd, &format.Format{
	ID: "index-table", Title: "index table", Section: "MS-CIFO 2.13", Names: "INDEX.001, INDEX.002", MayBeEmpty: true,
	About: "The catalog's table of contents: a checksummed record for each component, AVDL file and merge log. It holds the version and " +
		"DocIDMax that are needed to read a component's indexes.",
	Declares: []*cursor.Declarations{tableRecords, serverTable, checksummed, dataFiles, opaqueRecords, versions},
	Named:    tableContent.named,
	Sniff:    sniffTable,
	Open:     openTable,
})

// tableVersion returns the version that a table's records or header state, and how.
func tableVersion(d *data) (version uint16, evidence string) {
	if first, count := sniffFixed(d, tablePattern); count > 0 {
		version = parseIndexRecord(first).Version
		return version, fmt.Sprintf("starts with %s of 36 bytes, with good checksums and version %s",
			words.Count(count, "index record"), versionName(version))
	}
	if serverRecords(d.head(2*serverRecordSize)) == 2 {
		return IndexServer, "starts with index records of 32 bytes, with version " + versionName(IndexServer)
	}
	version, _ = d.otherVersion()
	return version, ""
}

func sniffTable(in *format.Input) format.Match {
	if _, evidence := tableVersion(newData(in)); evidence != "" {
		return format.Match{Strength: format.Strong, Evidence: []string{evidence}}
	}
	return format.Match{}
}

func openTable(ctx context.Context, in *format.Input) (*format.Decoder, error) {
	d := newData(in)
	switch version, _ := tableVersion(d); {
	case version == IndexServer:
		return openServerTable(ctx, d)
	case version != 0 && !Current(version):
		return openOpaque(ctx, d, version, true)
	}
	l := fixedLayout(indexRecord, tablePattern, tableRecord, judgeTable)
	l.required, l.target = true, tableTarget
	d.locate(ctx, l)
	return d.decoder(ctx)
}

func tableRecord(j judge) string {
	c := j.c
	raw := c.Peek(16)
	if len(raw) < 16 {
		return ""
	}
	r := parseIndexRecord(raw)
	r.Offset = c.Offset()

	c.U32(componentID)
	if r.Stem() != "" {
		c.Point(r.Stem()+".000", 0)
	}
	c.U32(indexID)
	if r.IsComponent() {
		c.Point(indexName(r.IndexID), bitstream.FileBit(0))
	}
	c.LE(typeField, 2)
	if _, ok := types[r.Type]; ok {
		judgeValues(j, r)
	} else {
		j.flag(badType, uint64(r.Type), 0)
	}
	c.LE(recordVersion, 2)
	if !Current(r.Version) && r.Type != Deleted {
		j.flag(badRecordVersion, uint64(r.Version), 0)
	}
	c.U32(maxDocID)
	c.Slack(reserved, 64)
	if flag := c.U32(propagationFlag); flag&^0x8000 != 0 {
		j.flag(badPropagation, uint64(flag), 0)
	}
	c.Slack(reserved, 32)
	return r.summary()
}

// indexName returns the name of a component's content index.
func indexName(id uint32) string { return fmt.Sprintf("%08X.ci", id) }

// tableTarget returns the place that a record leads to, if any.
func tableTarget(b []byte) (file string, bit int64) {
	r := parseIndexRecord(b)
	switch {
	case r.Stem() != "":
		return r.Stem() + ".000", 0
	case r.IsComponent():
		return indexName(r.IndexID), bitstream.FileBit(0)
	}
	return "", 0
}

func (r IndexRecord) summary() string {
	switch {
	case r.Stem() != "":
		return r.Type.String() + " " + r.Stem()
	case r.IsComponent():
		return fmt.Sprintf("%s %08X · version 0x%X · DocIDMax %d", r.Type, r.IndexID, r.Version, r.MaxDocID)
	case r.Type == KeyList:
		return "the master has " + words.Count(r.MaxDocID, "key")
	case r.Type == Deleted && validID(r.ComponentID):
		return fmt.Sprintf("deleted record · once component %08X with DocIDMax %d", r.ComponentID, r.MaxDocID)
	}
	return r.Type.String()
}
