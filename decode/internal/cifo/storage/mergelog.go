package storage

import (
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// MergeLogFormat is a data file of a merge log.
var MergeLogFormat = format.Padded(dataEnd, &format.Format{
	ID: "merge-log", Title: "merge log", Section: "MS-CIFO 2.10", Names: "CiMG*.001, CiMG*.002", MayBeEmpty: true,
	About: "Says which components are being merged into which, and up to which key the target is written, so that a merge can go on after " +
		"a stop. It has no checksums. Its layout rests on the specification's text alone: no example by Microsoft exists.",
	Declares: []*cursor.Declarations{logRecords, dataFiles, opaqueRecords, checksummed, versions},
	Named:    logContent.named,
	Sniff:    sniffLog,
	Open: openCurrent(func(ctx context.Context, d *data) (*format.Decoder, error) {
		d.locate(ctx, layout{required: true, measure: measureLog, records: logFields})
		return d.decoder(ctx)
	}),
})

func sniffLog(in *format.Input) format.Match {
	b := newData(in).head(sourcesAt)
	if len(b) < sourcesAt || logNames[le.Uint32(b)] == "" {
		return format.Match{}
	}
	match := format.Match{Strength: format.Weak, Evidence: []string{fmt.Sprintf("signature %q: %s", b[:4], logNames[le.Uint32(b)])}}
	if validID(le.Uint32(b[8:])) || validID(le.Uint32(b[12:])) {
		match.Strength, match.Evidence = format.Strong, append(match.Evidence, "an index identifier follows")
	}
	return match
}

func logFields(c *cursor.Cursor, d *data) {
	j := d.judge(c)
	p, found := planLog(d.in.Head(d.start, longestLog), d.stated)
	signature := c.U32(logSignature)
	master, _, known := logKind(signature)
	if !known {
		j.flagAt(badLogSignature, c.Last(), uint64(signature), 0, "a merge log")
	}
	if !found {
		return
	}
	kind := c.U32(mergeType)
	if known {
		want := uint64(shadowMerge)
		if master {
			want = masterMerge
		}
		j.expect(badMergeType, uint64(kind), want)
	}
	component := c.U32(targetComponent)
	seen := map[uint32]bool{}
	target := logID(j, targetIndex, seen)
	if validID(target) && component != target {
		j.flagAt(badLogID, annotate.Bytes(d.start+8, 4), uint64(component), uint64(target),
			fmt.Sprintf("is the target's ComponentID, but its IndexID is 0x%X", target))
	}
	for range p.sources {
		logID(j, sourceIndex, seen)
	}

	var m Merge
	m.Stage = MergingIndex
	if d.stated != nil {
		m.readUserHeader(d.stated.user)
	}
	splitKeyFields(j, splitKey, target, p.splitKeySize, m.Stage == MergingIndex)
	if p.splitKeys > 1 {
		splitKeyFields(judge{c, false}, unusedSplitKey, target, p.splitKeySize, false)
	}
	c.Resume()
	if known {
		judgeLogHeader(j, d, p, m.Stated)
	}
}

func judgeLogHeader(j judge, d *data, p logPlan, hasUser bool) {
	if d.stated == nil || d.end > d.in.Size {
		return
	}
	mismatch := func(what string, stored uint32, expected int64) {
		detail := fmt.Sprintf("%s counts %d %s, but the log has %d", d.sibling(".000"), stored, what, expected)
		j.flagAt(headerMismatch, annotate.Bytes(d.end-1, 1), uint64(stored), uint64(expected), detail)
	}
	sources, offset := le.Uint32(d.stated.user[16:]), le.Uint32(d.stated.user[20:])
	switch {
	case hasUser && offset == sourcesAt+4*sources && int64(sources) != p.sources:
		mismatch("sources", sources, p.sources)
	case int64(d.stated.Valid) != p.size():
		mismatch("valid bytes", d.stated.Valid, p.size())
	default:
		d.expectRecords(j.c, sourcesAt/4+p.sources+p.splitKeys)
	}
}

func logID(j judge, f *annotate.Field, seen map[uint32]bool) uint32 {
	id := j.c.U32(f)
	switch {
	case !validID(id):
		j.flagAt(badLogID, j.c.Last(), uint64(id), 0, "is no index identifier")
		return id
	case seen[id]:
		j.flagAt(badLogID, j.c.Last(), uint64(id), 0, "is named twice")
	}
	seen[id] = true
	j.c.Point(indexName(id), bitstream.FileBit(0))
	return id
}

// splitKeyFields decodes a CMergeSplitKey. Unless it is in force, only its
// signature means anything.
func splitKeyFields(j judge, f *annotate.Field, target uint32, size int64, inForce bool) {
	c := j.c
	c.Open(f)
	if signature := c.U32(splitSignature); signature != splitKeySignature {
		j.flagAt(badLogSignature, c.Last(), uint64(signature), splitKeySignature, "a split key")
		j.on = false
	}
	j.on = j.on && inForce
	length := int64(c.U32(splitLength))
	if length > keys.MaxLen {
		j.flagAt(badSplitKey, c.Last(), uint64(length), keys.MaxLen,
			fmt.Sprintf("the split key has %d bytes, expected at most %d", length, keys.MaxLen))
		length = keys.MaxLen
	}
	key := keys.New(c.Bytes(splitBytes, length), 0)
	c.Describe(key.Name)
	if c.OK() {
		c.Slack(splitRest, (keys.MaxLen-length)<<3)
		c.Slack(splitPadding, 24)
	}
	key.Pid = c.U32(splitPid)

	position := func(fields [2]*annotate.Field, file string) int64 {
		page, offset := c.U32(fields[0]), c.U32(fields[1])
		pos := bitstream.Position(page, offset)
		c.Derive(pos)
		if inForce {
			c.Point(file, bitstream.FileBit(pos))
		}
		if offset > bitstream.PageBits {
			j.flagAt(badSplitKey, c.Last(), uint64(offset), bitstream.PageBits,
				fmt.Sprintf("offset %d lies outside its page of %d bits", offset, bitstream.PageBits))
			j.on = false
		}
		return pos
	}
	start := position(startFields, indexName(target))
	if end := position(endFields, indexName(target)); end < start {
		j.flagAt(badSplitKey, c.Last(), uint64(end), uint64(start),
			fmt.Sprintf("the split key's record ends at %s, before its start at %s", bitstream.Where(end), bitstream.Where(start)))
	}
	if size == longSplitKey {
		position(extensionFields, indexName(target)+"x")
	}
	c.Close()
	if !inForce {
		c.Label("not in force")
		return
	}
	c.Describe(func() string { return key.String() + " · at " + bitstream.Where(start) })
	c.Point(indexName(target), bitstream.FileBit(start))
}
