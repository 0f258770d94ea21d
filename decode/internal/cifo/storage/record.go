package storage

import (
	"bytes"
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const recordSection = "MS-CIFO 2.2.5.1"

var checksummed = &cursor.Declarations{Title: "Checksummed records"}

var (
	checksumField = checksummed.Field(annotate.Field{
		Name:    "CheckSum",
		Section: recordSection,
		Show:    showChecksum,
		Work:    workChecksum,
		Meaning: "The sum of the record's data, taken as little-endian DWORDs, without the carry. A sum of 0 is stored as 1, " +
			"so zeroed bytes never pass; in turn, sums 0 and 1 cannot be told apart. Nor can DWORDs that have changed places.",
	})

	// BadChecksum is the rule of every checksummed record.
	BadChecksum = checksummed.Rule(annotate.Rule{
		ID:       "storage.checksum",
		Severity: annotate.Error,
		Section:  recordSection,
		Quick:    true,
		Meaning: "A record must add up to its checksum. The finding says whether the other copy has the record sound, and " +
			"which bits differ; bit 0 is a byte's top bit. A run of bad records is one finding. The fields of such a record are " +
			"shown, but neither judged nor used.",
		Message: "checksum {stored:x}, expected {expected:x}",
	})
)

// A body decodes the Data field of a record, and words it.
type body func(j judge) (summary string)

// fixedLayout is that of a list of checksummed records of one size. Whole, if
// set, judges the list once its records are decoded.
func fixedLayout(f *annotate.Field, of pattern, fields body, whole func(c *cursor.Cursor, d *data)) layout {
	size := of.longest
	return layout{size: size, pattern: of, measure: of.measure,
		records: func(c *cursor.Cursor, d *data) {
			cursor.Array(c, "records", c.Left()>>3/size, size<<3, func(c *cursor.Cursor, _ int64) { d.fixedRecord(c, f, size, fields) })
			if whole != nil {
				whole(c, d)
			}
		},
		stale: func(c *cursor.Cursor, _ *data) string {
			summary, _ := summed(judge{c, false}, size-4, fields)
			return summary
		},
	}
}

// summed decodes a Data field of n bytes and its checksum, and reports whether
// that holds. It leaves the finding to the caller.
func summed(j judge, n int64, fields body) (summary string, ok bool) {
	raw := j.c.Peek(n + 4)
	ok = sound(raw)
	total := sum(raw[:max(len(raw)-4, 0)])
	summary = fields(judge{j.c, j.on && ok})
	j.c.U32(checksumField)
	j.c.Derive(int64(total))
	if !ok {
		summary += " · bad checksum"
	}
	return summary, ok
}

func (d *data) fixedRecord(c *cursor.Cursor, f *annotate.Field, size int64, fields body) {
	at := c.Offset()
	c.Open(f)
	summary, ok := summed(d.judge(c), size-4, fields)
	c.Close()
	c.Label(summary)
	if record := peekAt(c, at, size); d.target != nil && int64(len(record)) == size {
		if file, bit := d.target(record); file != "" {
			c.Point(file, bit)
		}
	}
	if ok || at > d.start && !sound(peekAt(c, at-size, size)) {
		return
	}
	count := int64(1)
	for ; c.OK(); count++ {
		if next := peekAt(c, at+count*size, size); int64(len(next)) < size || sound(next) {
			break
		}
	}
	d.flagChecksum(c, at, size, count)
}

// flagChecksum reports count bad records in a row, each a Data field with its
// checksum, of size bytes together.
func (d *data) flagChecksum(c *cursor.Cursor, at, size, count int64) {
	record := bytes.Clone(peekAt(c, at, size))
	if int64(len(record)) < size {
		return
	}
	var detail []string
	if count > 1 {
		detail = append(detail, fmt.Sprintf("%s in a row are bad", words.Count(count, "record")))
	}
	if isZero(record) || count > 1 && isZero(peekAt(c, at+size, size)) {
		detail = append(detail, "the bytes are zeroed")
	}
	detail = append(detail, d.compare(at, size, count))
	d.judge(c).flagAt(BadChecksum, annotate.Bytes(at+size-4, (count-1)*size+4),
		uint64(le.Uint32(record[size-4:])), uint64(checksum(record[:size-4])), strings.Join(detail, "; "))
}

func showChecksum(n *annotate.Node) string {
	if expected := uint64(max(n.Derived, 1)); n.Value != expected {
		return fmt.Sprintf("%s · expected 0x%08X", cursor.Hex(n), expected)
	}
	return cursor.Hex(n) + " · holds"
}

func workChecksum(n *annotate.Node) []string {
	steps := []string{fmt.Sprintf("the DWORDs of the data add up to %d (0x%08X)", n.Derived, n.Derived)}
	if n.Derived == 0 {
		steps = append(steps, "a sum of 0 is stored as 1")
	}
	if expected := uint32(max(n.Derived, 1)); uint32(n.Value) != expected {
		return append(steps, fmt.Sprintf("stored − expected = 0x%08X: the record is damaged", uint32(n.Value)-expected))
	}
	return append(steps, "that is the stored value")
}

// sniffFixed looks for sound records among the first few.
func sniffFixed(d *data, of pattern) (first []byte, count int64) {
	for b := d.head(8 * int(of.longest)); int64(len(b)) >= of.longest; b = b[of.longest:] {
		if of.probe(b) > 0 {
			count++
			if count == 1 {
				first = b[:of.longest]
			}
		}
	}
	return first, count
}

// eachRecord visits the fixed-size records of this copy, sound or not, up to maxRecords.
func (d *data) eachRecord(c *cursor.Cursor, visit func(record []byte, offset int64)) {
	for at := d.start; at+d.size <= min(d.end, d.in.Size, d.start+maxRecords*d.size) && c.OK(); at += d.size {
		if record := peekAt(c, at, d.size); record != nil {
			visit(record, at)
		}
	}
}
