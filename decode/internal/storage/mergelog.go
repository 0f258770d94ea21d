package storage

import (
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/keys"
)

// MergeLogFormat is a data file of a merge log.
var MergeLogFormat = &format.Format{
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
}

const (
	logSection   = "MS-CIFO 2.10.2"
	splitSection = "MS-CIFO 2.10.3"

	shadowMerge = 2
	masterMerge = 3
)

var logNames = map[uint32]string{shadowLog: "shadow merge log", masterLog: "master merge log",
	extendedShadowLog: "extended shadow merge log", extendedMasterLog: "extended master merge log"}

var logRecords = &cursor.Declarations{Title: "Merge log"}

var (
	logSignature = logRecords.Field(annotate.Field{Name: "Merge log signature", Section: logSection,
		Meaning: "Which of the four kinds of log this is. The extended ones state the target's version in their user header.",
		Show: func(n *annotate.Node) string {
			if name, ok := logNames[uint32(n.Value)]; ok {
				return showSignature(n) + " · " + name
			}
			return showSignature(n)
		}})
	mergeType = logRecords.Field(annotate.Field{Name: "Merge type", Section: logSection,
		Show:    cursor.Enum(map[uint64]string{shadowMerge: "shadow merge", masterMerge: "master merge"}),
		Meaning: "A shadow merge joins shadows into a new shadow. A master merge writes a new master."})
	targetComponent = logRecords.Field(annotate.Field{Name: "Target index ComponentID", Section: logSection, Show: cursor.Hex,
		Meaning: "The same number as the next field."})
	targetIndex = logRecords.Field(annotate.Field{Name: "Target index IndexID", Section: logSection, Show: cursor.Hex,
		Meaning: "The component that is being written."})
	sourceIndex = logRecords.Field(annotate.Field{Name: "Source index", Section: logSection, Show: cursor.Hex,
		Meaning: "A component that is being merged. It stays in use until the merge ends."})
	splitKey = logRecords.Field(annotate.Field{Name: "Split key descriptor", Section: splitSection,
		Meaning: "The last key that the merge has written whole, and where its record lies in the target. What the target holds past it is not valid."})
	unusedSplitKey = logRecords.Field(annotate.Field{Name: "Unused split key", Section: logSection, Role: annotate.Padding,
		Meaning: "A second descriptor, which only master merges have. Readers ignore it."})
	splitSignature = logRecords.Field(annotate.Field{Name: "Signature", Section: splitSection, Show: showSignature,
		Meaning: `The letters "MGSK", which mark a split key.`})
	splitLength = logRecords.Field(annotate.Field{Name: "cbKey", Section: splitSection, Show: cursor.Unit("byte"),
		Meaning: "How much of the 129 bytes of KeyBuf the key takes."})
	splitBytes = logRecords.Field(annotate.Field{Name: "KeyBuf", Section: splitSection,
		Meaning: "The key string, whole: it shares no prefix with another."})
	splitRest = logRecords.Field(annotate.Field{Name: "Unused KeyBuf bytes", Section: splitSection, Role: annotate.Slack,
		Meaning: "The rest of KeyBuf. It may hold the ends of earlier split keys."})
	splitPadding = logRecords.Field(annotate.Field{Name: "Padding", Section: splitSection, Role: annotate.Padding,
		Meaning: "Aligns the next field.",
		Erratum: "The diagram puts PID off its boundary; the text, which is followed here, aligns it."})
	splitPid = logRecords.Field(annotate.Field{Name: "PID", Section: splitSection, Show: showPid,
		Meaning: "The split key's property."})
	startFields     = positionFields("Start", "the split key's record starts in the target's content index")
	endFields       = positionFields("End", "the first bit after that record lies, and with it the end of the valid index")
	extensionFields = positionFields("Extension end", "the valid part of the target's .cix ends. Only targets from version 0x53 on have it")

	badLogSignature = logRecords.Rule(annotate.Rule{ID: "merge.signature", Severity: annotate.Error, Section: logSection, Quick: true,
		Meaning: "A merge log starts with one of four signatures, and its split key with another.",
		Message: "signature {stored:x} is not that of {detail}"})
	badMergeType = logRecords.Rule(annotate.Rule{ID: "merge.type", Severity: annotate.Error, Section: logSection,
		Meaning: "The merge type is the one that the signature stands for.",
		Message: "merge type {stored}, expected {expected} by the signature"})
	badLogID = logRecords.Rule(annotate.Rule{ID: "merge.component-id", Severity: annotate.Error, Section: logSection,
		Meaning: "The target and the sources are different components, with identifiers from 0x10001 to 0x100FF. The target's two fields are equal.",
		Message: "{stored:x} {detail}"})
	badSplitKey = logRecords.Rule(annotate.Rule{ID: "merge.split-key", Severity: annotate.Error, Section: splitSection,
		Meaning: "A key has at most 129 bytes, an offset lies within its page, and a record does not end before it starts.",
		Message: "{detail}"})
)

func positionFields(name, what string) [2]*annotate.Field {
	return [2]*annotate.Field{
		logRecords.Field(annotate.Field{Name: name + " page", Section: splitSection, Meaning: "The page on which " + what + "."}),
		logRecords.Field(annotate.Field{Name: name + " offset", Section: splitSection, Show: cursor.Unit("bit"),
			Meaning: "The bit of that page's data at which " + what + ".",
			Work: func(n *annotate.Node) []string {
				page := (n.Derived - int64(n.Value)) / bitstream.PageBits
				return []string{fmt.Sprintf("page %d × %d + %d = stream bit %d", page, bitstream.PageBits, n.Value, n.Derived)}
			}}),
	}
}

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

// A logPlan is how many parts a log has, and how long they are.
type logPlan struct {
	sources, splitKeys, splitKeySize int64
}

func (p logPlan) size() int64 { return sourcesAt + 4*p.sources + p.splitKeys*p.splitKeySize }

// planLog goes by the signatures in the log where it can, and else by the
// header, if there is one. It returns false if b shows nothing of a log.
func planLog(b []byte, stated *Extent) (logPlan, bool) {
	b = append(b, make([]byte, longestLog)...)
	master, extended, found := logKind(le.Uint32(b))
	p := logPlan{splitKeys: 1, splitKeySize: shortSplitKey}
	if master || !found && le.Uint32(b[4:]) == masterMerge {
		p.splitKeys = 2
	}
	word := func(i int64) uint32 { return le.Uint32(b[sourcesAt+4*i:]) }
	for p.sources <= maxSources && word(p.sources) != splitKeySignature {
		p.sources++
	}
	// The signature that is found may be that of the unused split key.
	if p.sources <= maxSources && (p.sources < shortSplitKey/4 || validID(word(p.sources-1))) {
		found = true
	} else {
		for p.sources = 0; p.sources < maxSources && validID(word(p.sources)); {
			p.sources++
		}
	}
	if extended && word(p.sources+shortSplitKey/4) != splitKeySignature || word(p.sources+longSplitKey/4) == splitKeySignature {
		p.splitKeySize = longSplitKey
	}
	for _, size := range []int64{shortSplitKey, longSplitKey} {
		if other := (logPlan{p.sources, p.splitKeys, size}); stated != nil && other.size() == int64(stated.Valid) {
			p = other
		}
	}
	return p, found
}

func measureLog(_ context.Context, src cursor.Source) (start, end int64) {
	if p, ok := planLog(src.Head(0, longestLog), nil); ok {
		return 0, p.size()
	}
	return 0, 0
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
	if kind := c.U32(mergeType); known {
		j.expect(badMergeType, uint64(kind), map[bool]uint64{false: shadowMerge, true: masterMerge}[master])
	}
	component := c.U32(targetComponent)
	seen := map[uint32]bool{}
	target := logID(j, targetIndex, seen)
	if validID(target) && component != target {
		j.flagAt(badLogID, annotate.Bytes(d.start+8, 4), uint64(component), uint64(target), fmt.Sprintf("is the target's ComponentID, but its IndexID is 0x%X", target))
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
		j.flagAt(badSplitKey, c.Last(), uint64(length), keys.MaxLen, fmt.Sprintf("the split key has %d bytes, expected at most %d", length, keys.MaxLen))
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
		if c.Derive(pos); inForce {
			c.Point(file, bitstream.FileBit(pos))
		}
		if offset > bitstream.PageBits {
			j.flagAt(badSplitKey, c.Last(), uint64(offset), bitstream.PageBits, fmt.Sprintf("offset %d lies outside its page of %d bits", offset, bitstream.PageBits))
			j.on = false
		}
		return pos
	}
	start := position(startFields, indexName(target))
	if end := position(endFields, indexName(target)); end < start {
		j.flagAt(badSplitKey, c.Last(), uint64(end), uint64(start), fmt.Sprintf("the split key's record ends at %s, before its start at %s", bitstream.Where(end), bitstream.Where(start)))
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
