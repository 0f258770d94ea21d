package storage

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// staleReach is how many bytes of slack are searched for stale records. Files
// grow by far less, so more would be no writer's slack.
const staleReach = 1 << 20

var (
	staleRecord = dataFiles.Field(annotate.Field{
		Name: "Stale record",
		Role: annotate.Slack,
		Meaning: "A whole record with a good checksum that lies outside the valid bytes. It is left from an earlier state of " +
			"the file, and is no part of the present one.",
	})
	leftover = dataFiles.Field(annotate.Field{Name: "Slack", Role: annotate.Slack,
		Meaning: "Bytes beside stale records, in which no whole record was found."})

	staleRecords = dataFiles.Rule(annotate.Rule{ID: "storage.stale-records", Severity: annotate.Note, Section: dataSection,
		Meaning: "Records outside the valid bytes are no damage, but show what the file held earlier. The first MiB of slack is searched.",
		Message: "the slack holds {detail}"})
)

// slack decodes the bytes up to an offset that hold no valid data.
func (d *data) slack(c *cursor.Cursor, f *annotate.Field, end int64) {
	start := c.Offset()
	limit := min(end, start+staleReach)
	var first annotate.Span
	var count int64
	c.Limit(end<<3, func() {
		for at := start; d.stale != nil; count++ {
			offset, length := d.pattern.find(c, at, limit, 4)
			if length == 0 {
				break
			}
			at = offset + length
			if count == 0 {
				first = annotate.Bytes(offset, length)
			}
		}
	})
	if count == 0 {
		c.Slack(f, (end-start)<<3)
		return
	}
	found := words.Count(count, "stale record")
	c.Report(annotate.Finding{Rule: staleRecords, Span: first, Stored: uint64(count), Detail: found})
	pieces := &cursor.Sequence[struct{}]{Noun: "pieces", Step: func(c *cursor.Cursor, _ *struct{}) bool { return d.slackPiece(c, limit) }}
	c.Branch(f, annotate.Bytes(start, end-start), func(c *cursor.Cursor) { cursor.List(c, pieces, &struct{}{}) })
	c.Label(words.Size(end-start) + " · " + found)
	c.MoveTo(end << 3)
}

// slackPiece decodes a stale record, or the bytes up to the next one.
func (d *data) slackPiece(c *cursor.Cursor, limit int64) bool {
	if c.Left() == 0 {
		return false
	}
	switch offset, length := d.pattern.find(c, c.Offset(), limit, 4); {
	case length == 0:
		c.Slack(leftover, c.Left())
	case offset > c.Offset():
		c.Slack(leftover, offset<<3-c.Pos())
	default:
		c.Open(staleRecord)
		summary := d.stale(c, d)
		c.Close()
		c.Label(summary)
	}
	return true
}
