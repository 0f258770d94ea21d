package storage

import (
	"context"
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// DataFormat is a data file whose records are not understood.
var DataFormat = format.Padded(dataEnd, &format.Format{
	ID:         "storage-data",
	Title:      "storage data",
	Section:    dataSection,
	Names:      "Ci*.001, Ci*.002",
	MayBeEmpty: true,
	About: "A data file of recoverable storage whose contents MS-CIFO does not describe, as Index Server, " +
		"Indexing Service and Windows Search " +
		"wrote them. Its records are told apart and their checksums verified, where they have one size and checksums. " +
		"What they hold is not decoded.",
	Declares: []*cursor.Declarations{opaqueRecords, checksummed, dataFiles, versions},
	Named:    func(name string) bool { return storageName.MatchString(name) && !strings.HasSuffix(name, ".000") },
	Sniff:    sniffData,
	Open: func(ctx context.Context, in *format.Input) (*format.Decoder, error) {
		d := newData(in)
		version, _ := d.otherVersion()
		return openOpaque(ctx, d, version, false)
	},
})

const (
	versionAt     = 10 // in an index record of any version
	longestOpaque = 512
)

var opaqueRecords = &cursor.Declarations{Title: "Records of unknown contents"}

var (
	opaqueRecord = opaqueRecords.Field(annotate.Field{
		Name:    "Record",
		Section: dataSection,
		Role:    annotate.Record,
		Meaning: "A record that MS-CIFO does not describe. Its size is the header's valid bytes divided by its record count, " +
			"or else the one at which checksums hold.",
	})
	olderRecordVersion = opaqueRecords.Field(annotate.Field{Name: "Version", Section: tableSection, Show: showVersion,
		Meaning: "The format version, which the index records of every known product have at byte 10."})
)

// openCurrent returns an Open function that leaves other versions undecoded.
func openCurrent(open func(context.Context, *data) (*format.Decoder, error)) func(context.Context, *format.Input) (*format.Decoder, error) {
	return func(ctx context.Context, in *format.Input) (*format.Decoder, error) {
		d := newData(in)
		if version, other := d.otherVersion(); other {
			return openOpaque(ctx, d, version, false)
		}
		return open(ctx, d)
	}
}

func sniffData(in *format.Input) format.Match {
	d := newData(in)
	named := contentOf(in.Name)
	version, other := d.otherVersion()
	switch {
	case named == tableContent || named != noContent && !other || freshLogEvidence(d) != "":
		return format.Match{}
	case other:
		return format.Match{
			Strength: format.Strong,
			Evidence: []string{fmt.Sprintf("its header, %s, has version %s", d.sibling(".000"), versionName(version))},
		}
	case d.set.Header != nil:
		return format.Match{Strength: format.Family, Evidence: []string{d.sibling(".000") + " is a storage header"}}
	}
	if size := guessSize(d.head(3 * longestOpaque)); size > 0 {
		return format.Match{
			Strength: format.Family,
			Evidence: []string{fmt.Sprintf("starts with records of %d bytes that have good checksums", size)},
		}
	}
	return format.Match{}
}

// guessSize returns the least size at which the first two records have good
// checksums. Each must add up several numbers: one alone is merely repeated.
func guessSize(b []byte) int64 {
	telling := func(record []byte) bool {
		words := 0
		for i := 0; i < len(record); i += 4 {
			words += int(min(le.Uint32(record[i:]), 1))
		}
		return words >= 3 && sound(record) && le.Uint32(record[len(record)-4:]) > 0xFF
	}
	for size := 12; size <= longestOpaque && 2*size <= len(b); size += 4 {
		if telling(b[:size]) && (telling(b[size:2*size]) || 3*size <= len(b) && telling(b[2*size:3*size])) {
			return int64(size)
		}
	}
	return 0
}

// An opaque is what can be told of records that are not understood.
type opaque struct {
	version uint16 // zero if unknown
	table   bool
	size    int64 // zero if the records cannot be told apart
	summed  bool
	// ragged says that records of another pattern may follow the last sound one.
	ragged bool
}

func openOpaque(ctx context.Context, d *data, version uint16, table bool) (*format.Decoder, error) {
	o := &opaque{version: version, table: table}
	o.chooseSize(d)
	d.locate(ctx, o.layout())
	var parameters []format.Parameter
	if version != 0 {
		source := "from " + d.sibling(".000")
		if stated, _ := d.otherVersion(); stated != version {
			source = "from the records"
		}
		parameters = append(parameters, format.Parameter{Name: "version", Value: versionName(version), Source: source})
	}
	if o.size > 0 {
		source := "inferred; there are no checksums"
		if o.summed {
			source = "inferred: checksums hold at this size"
		}
		parameters = append(parameters, format.Parameter{Name: "record size", Value: words.Count(o.size, "byte"), Source: source, Inferred: true})
	}
	decoder, err := d.decoder(ctx, parameters...)
	decoder.Decode = func(c *cursor.Cursor) {
		// The header reports a version that is not known; once is enough.
		if Writer(version) != "" || version != 0 && d.set.Header == nil {
			flagVersion(c, d.firstByte(), version)
		}
		d.decode(c)
	}
	return decoder, err
}

func (o *opaque) chooseSize(d *data) {
	b := d.head(allotment)
	if h := d.set.Header; h != nil && h.consistent() {
		if e := h.Copies[d.number]; e.Records > 0 && e.Valid > 0 && e.Valid%e.Records == 0 {
			o.size = int64(e.Valid / e.Records)
			o.summed = mostlySound(b[:min(int64(len(b)), int64(e.Valid))], o.size)
		}
	}
	// Windows Search ends its CiPT files with records of another pattern.
	o.ragged = strings.HasPrefix(strings.ToLower(d.in.Name), "cipt")
	switch guess := guessSize(b); {
	case o.summed:
	case o.table && tablePattern.probe(b) > 0:
		o.size, o.summed = indexRecordSize, true
	case guess > 0:
		o.size, o.summed, o.ragged = guess, true, o.ragged || guess != o.size
	}
}

func mostlySound(b []byte, size int64) bool {
	lead := 0
	for ; size > 4 && int64(len(b)) >= size; b = b[size:] {
		if sound(b[:size]) {
			lead++
		} else {
			lead--
		}
	}
	return lead > 0
}

func (o *opaque) layout() layout {
	if !o.summed {
		return layout{measure: func(_ context.Context, src cursor.Source) (start, end int64) { return 0, src.Size }, records: o.bare}
	}
	l := fixedLayout(opaqueRecord, fixedPattern(o.size, func(b []byte) bool { return !isZero(b[:len(b)-4]) }), o.fields, nil)
	l.size = 0 // the size was not given, so the header cannot contradict it
	all := l.records
	if o.ragged {
		l.records = func(c *cursor.Cursor, d *data) {
			c.Limit(o.soundEnd(c)<<3, func() { all(c, d) })
		}
	}
	return l
}

// soundEnd returns the offset after the last record that is sound, or nearly so.
func (o *opaque) soundEnd(c *cursor.Cursor) int64 {
	start := c.Offset()
	end := start + c.Left()>>3/o.size*o.size
	for end > start && c.OK() {
		n := min(end-start, max(allotment/o.size, 1)*o.size)
		for b := peekAt(c, end-n, n); int64(len(b)) >= o.size; b = b[:int64(len(b))-o.size] {
			if last := b[int64(len(b))-o.size:]; sound(last) || oneBitOff(last) {
				return end - n + int64(len(b))
			}
		}
		end -= n
	}
	return start
}

func (o *opaque) bare(c *cursor.Cursor, _ *data) {
	if o.size == 0 {
		return
	}
	cursor.Array(c, "records", c.Left()>>3/o.size, o.size<<3, func(c *cursor.Cursor, _ int64) {
		c.Open(opaqueRecord)
		summary := o.fields(judge{c, false})
		c.Close()
		c.Label(summary)
	})
}

func (o *opaque) fields(j judge) string {
	c, size := j.c, o.size
	if o.summed {
		size -= 4
	}
	end := c.Pos() + size<<3
	summary := words.Count(size, "byte") + " · not decoded"
	if o.table && size >= versionAt+2 {
		c.Slack(cursor.NotDecoded, versionAt<<3)
		summary = "version " + versionName(uint16(c.LE(olderRecordVersion, 2))) + " · the rest is not decoded"
	}
	c.Slack(cursor.NotDecoded, end-c.Pos())
	return summary
}
