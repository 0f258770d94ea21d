package storage

import (
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

const dataSection = "MS-CIFO 2.2.4.2"

var dataFiles = &cursor.Declarations{Title: "Storage data file"}

var (
	unusedSpace = dataFiles.Field(annotate.Field{Name: "Unused space", Section: dataSection, Role: annotate.Slack,
		Meaning: "Bytes before the first record. Records that once stood here may still be readable."})
	dataPadding = dataFiles.Field(annotate.Field{
		Name:    "Padding",
		Section: dataSection,
		Role:    annotate.Slack,
		Meaning: "Bytes after the last record, which fill the file up to a multiple of 64 KiB. Writers do not clear them, so " +
			"older records may still be readable.",
	})

	headerLost = dataFiles.Rule(annotate.Rule{
		ID:       "storage.no-header",
		Severity: annotate.Note,
		Section:  "MS-CIFO 2.2.4",
		Quick:    true,
		Meaning: "Only the .000 file says where the valid records lie, and which copy counts. Without it the file is read as " +
			"far as its checksums or signatures carry, which may take in stale records or leave out damaged ones at the end.",
		Message: "{detail}, so the records were found by their own bytes, and the last of them may be stale",
	})
	copyIgnored = dataFiles.Rule(annotate.Rule{ID: "storage.copy-ignored", Severity: annotate.Note, Section: headerSection, Quick: true,
		Meaning: "While an operation is in progress the secondary copy may hold anything. It is shown, but not judged.",
		Message: "a storage operation was interrupted, so this secondary copy is not judged: {detail} is the valid one"})
	headerMismatch = dataFiles.Rule(annotate.Rule{
		ID:       "storage.header-mismatch",
		Severity: annotate.Error,
		Section:  headerSection,
		Meaning: "The header's counts must describe the records that the data file holds. If not, one of the two is damaged, " +
			"or they come from different times.",
		Message: "{detail}",
	})
	noRecords = dataFiles.Rule(annotate.Rule{
		ID:       "storage.no-records",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.4",
		Quick:    true,
		Meaning: "An index table or a merge log that is in use holds records. In this file none can be found, and no " +
			"header says that it is empty.",
		Message: "no record can be found: {detail}",
	})
	maybeEmpty = dataFiles.Rule(annotate.Rule{
		ID:       "storage.unreadable",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.2.4",
		Quick:    true,
		Meaning: "The file holds data but no sound record. Without the header that may be damage, the padding of an empty " +
			"file, or another product's format.",
		Message: "no sound record can be found, and no header says whether there should be one",
	})
	oddSize = dataFiles.Rule(annotate.Rule{
		ID:       "storage.data-size",
		Severity: annotate.Warning,
		Section:  dataSection,
		Quick:    true,
		Meaning: "Writers pad a data file to a multiple of 65,536 bytes. Another size suggests that it was cut short, " +
			"though behind its last record.",
		Message: "the file has {stored} bytes, which is no multiple of {expected}: its padding is cut short",
	})
)

// A judge raises findings about fields that deserve it. Those of a record with
// a bad checksum, of a stale record and of an ignored copy do not.
type judge struct {
	c  *cursor.Cursor
	on bool
}

func (j judge) flagAt(r *annotate.Rule, span annotate.Span, stored, expected uint64, detail string) {
	if j.on {
		j.c.Report(annotate.Finding{Rule: r, Span: span, Stored: stored, Expected: expected, Detail: detail})
	}
}

func (j judge) flag(r *annotate.Rule, stored, expected uint64) {
	j.flagAt(r, j.c.Last(), stored, expected, "")
}

func (j judge) expect(r *annotate.Rule, stored, expected uint64) {
	if stored != expected {
		j.flag(r, stored, expected)
	}
}

// A layout is what the container must know of the format that it holds.
type layout struct {
	size     int64 // of each record with its checksum; zero if it varies
	required bool  // a file in use has records
	// measure finds the records without a header.
	measure func(ctx context.Context, src cursor.Source) (start, end int64)
	// records decodes from the first record up to the cursor's end.
	records func(c *cursor.Cursor, d *data)
	// target, if set, says where a record of fixed size points.
	target func(record []byte) (file string, bit int64)

	// If stale is set, slack is searched for records of this pattern, and stale
	// decodes the fields of one.
	pattern pattern
	stale   func(c *cursor.Cursor, d *data) (summary string)
}

// A data is an opened data file.
type data struct {
	layout
	in     *format.Input
	set    Set
	number int // which copy it is; -1 if unknown

	start, end int64   // the bytes of the records; end may lie past the file's
	stated     *Extent // nil if those come from the bytes and not from the header
	ignored    bool
	remark     annotate.Finding // why the header is not followed; no Rule if it is
}

func newData(in *format.Input) *data {
	d := &data{in: in}
	d.set, d.number = setOf(in)
	d.ignored = d.set.Header != nil && d.set.Header.Operating && d.set.Header.Primary != d.number
	return d
}

// dataEnd is the End of a data file, which has padding of its own up to a multiple of 64 KiB.
func dataEnd(_ context.Context, in *format.Input, zeros int64) int64 {
	if in.Size <= allotment {
		return in.Size
	}
	end := max(zeros, 1)
	if set, number := setOf(in); set.Header != nil {
		e := set.Header.Copies[number]
		end = max(end, int64(min(e.Unused, uint64(in.Size)))+int64(e.Valid))
	}
	return format.RoundUp(end, allotment)
}

// otherVersion returns the header's version, if that is not one of MS-CIFO.
func (d *data) otherVersion() (uint16, bool) {
	if h := d.set.Header; h != nil && !Current(h.Version) && h.Version != 0 && h.Version <= 0xFF {
		return h.Version, true
	}
	return 0, false
}

// head returns the first bytes of the records, for detection.
func (d *data) head(n int) []byte {
	if h := d.set.Header; h != nil && h.Copies[d.number].Unused < uint64(d.in.Size) {
		return d.in.Head(int64(h.Copies[d.number].Unused), n)
	}
	return d.in.Head(0, n)
}

func (d *data) sibling(extension string) string {
	name, _ := d.in.Folder.Find(d.set.Stem + extension)
	if name == "" {
		return d.set.Stem + extension
	}
	return name
}

// locate decides where the records lie: by the header, unless that is lost or
// cannot be right.
func (d *data) locate(ctx context.Context, l layout) {
	d.layout = l
	h, header := d.set.Header, d.sibling(".000")
	if h == nil {
		d.remark = annotate.Finding{Rule: headerLost, Detail: "its header is missing or unreadable"}
		d.start, d.end = l.measure(ctx, d.in.Source)
		return
	}
	e := h.Copies[d.number]
	d.start = int64(min(e.Unused, uint64(d.in.Size)))
	d.end = d.start + int64(e.Valid)
	switch {
	case !h.consistent():
		d.remark = annotate.Finding{Rule: headerLost, Detail: header + " contradicts itself"}
	case l.size > 0 && int64(e.Valid) != int64(e.Records)*l.size:
		d.remark = annotate.Finding{
			Rule:     headerMismatch,
			Stored:   uint64(e.Valid),
			Expected: uint64(e.Records) * uint64(l.size),
			Detail: fmt.Sprintf("%s counts %s in %s, but a record has %d",
				header, words.Count(e.Records, "record"), words.Count(e.Valid, "byte"), l.size),
		}
	case e.Unused != h.Copies[1-d.number].Unused && e.Valid > 0 && d.startsElsewhere(ctx):
		d.remark = annotate.Finding{Rule: headerMismatch, Stored: e.Unused, Expected: h.Copies[1-d.number].Unused,
			Detail: fmt.Sprintf("%s says that the records start at byte %d, but they start where the other copy's do", header, e.Unused)}
	default:
		d.stated = &e
		return
	}
	d.start, d.end = l.measure(ctx, d.in.Source)
}

// startsElsewhere reports whether the records lie where the header puts those
// of the other copy, and not where it puts this one's.
func (d *data) startsElsewhere(ctx context.Context) bool {
	start, end := d.measure(ctx, d.in.Source)
	return end > start && uint64(start) == d.set.Header.Copies[1-d.number].Unused && end < d.end && !d.set.Header.Operating
}

func (d *data) decoder(ctx context.Context, more ...format.Parameter) (*format.Decoder, error) {
	records := format.Parameter{
		Name:     "records",
		Value:    words.Count(d.end-d.start, "byte"),
		Source:   "inferred from their own bytes",
		Inferred: true,
	}
	if d.stated != nil {
		records.Source, records.Inferred = "from "+d.sibling(".000"), false
	}
	if h := d.set.Header; h != nil {
		role := "secondary"
		if h.Primary == d.number {
			role = "primary"
		}
		if d.ignored {
			role = "secondary, to be ignored"
		}
		more = append(more, format.Parameter{Name: "copy", Value: role, Source: "from " + d.sibling(".000")})
	}
	return &format.Decoder{Decode: d.decode, Parameters: format.Fixed(append(more, records)...)}, ctx.Err()
}

func (d *data) judge(c *cursor.Cursor) judge { return judge{c, !d.ignored} }

// firstByte is where findings about the file as a whole go.
func (d *data) firstByte() annotate.Span { return annotate.Bytes(0, min(d.in.Size, 1)) }

func (d *data) decode(c *cursor.Cursor) {
	size := d.in.Size
	end := min(d.end, size)
	d.flagFile(c)
	d.slack(c, unusedSpace, d.start)
	if d.start < end {
		c.Limit(end<<3, func() { d.records(c, d) })
		c.Rest(end << 3)
	}
	d.slack(c, dataPadding, size)

	_, other := d.otherVersion()
	switch {
	case d.ignored || size == 0:
	case d.end > size:
		c.FlagCut(fmt.Sprintf("its records need %d", d.end))
	case size%allotment == 0 || other:
	case d.stated == nil && end > d.start && size-end < d.pattern.longest && !isZero(d.in.Head(end, int(size-end))):
		c.FlagCut("it ends inside a record")
	case end > d.start:
		c.FlagAt(oddSize, annotate.Bytes(size-1, 1), uint64(size), allotment)
	}
}

// flagFile says how far the header could be followed.
func (d *data) flagFile(c *cursor.Cursor) {
	remark := d.remark
	switch lost := d.stated == nil && d.start == d.end; {
	case d.ignored:
		remark = annotate.Finding{Rule: copyIgnored, Detail: d.sibling([...]string{".002", ".001"}[d.number])}
	case d.in.Size == 0 && (d.end > 0 || lost && d.required):
		remark = annotate.Finding{Rule: cursor.Empty}
	case lost && d.required && isZero(d.in.Head(0, allotment)):
		remark = annotate.Finding{Rule: noRecords, Detail: "the file is zeroed"}
	case lost && d.required:
		remark = annotate.Finding{Rule: noRecords, Detail: "the file holds foreign data, or too little"}
	case lost && remark.Rule == headerLost && !isZero(d.in.Head(0, 64)):
		remark = annotate.Finding{Rule: maybeEmpty}
	}
	if remark.Rule != nil {
		remark.Span = d.firstByte()
		c.Report(remark)
	}
}

// expectRecords compares the records that were read with the header's count.
func (d *data) expectRecords(c *cursor.Cursor, count int64) {
	if d.stated != nil && d.end <= d.in.Size && int64(d.stated.Records) != count {
		detail := fmt.Sprintf("%s counts %s, but the valid bytes hold %d", d.sibling(".000"), words.Count(d.stated.Records, "record"), count)
		d.judge(c).flagAt(headerMismatch, annotate.Bytes(d.end-1, 1), uint64(d.stated.Records), uint64(count), detail)
	}
}
