package storage

import (
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// AVDLFormat is a data file of average document lengths.
var AVDLFormat = format.Padded(dataEnd, &format.Format{
	ID: "avdl", Title: "average document lengths", Section: "MS-CIFO 2.8", Names: "CiAD*.001, CiAB*.001, and .002", MayBeEmpty: true,
	About: "For each property, how long it is in the master's documents, which ranking needs. CiAD is the current file; a master merge " +
		"gathers the next one in a CiAB backup.",
	Declares: []*cursor.Declarations{avdlItems, checksummed, dataFiles, opaqueRecords, versions},
	Named:    avdlContent.named,
	Sniff:    sniffAVDL,
	Open: openCurrent(func(ctx context.Context, d *data) (*format.Decoder, error) {
		d.locate(ctx, fixedLayout(avdlItem, avdlPattern, avdlRecord, judgeAVDL))
		return d.decoder(ctx)
	}),
})

const (
	avdlSection  = "MS-CIFO 2.8.1"
	avdlItemSize = 44 // with the checksum
)

var avdlItems = &cursor.Declarations{Title: "Average document lengths"}

var (
	avdlItem = avdlItems.Field(annotate.Field{Name: "CAVDLItem", Section: avdlSection, Role: annotate.Record,
		Meaning: "The lengths of one property, in tokens. The item for pidEOFile covers all properties together.",
		Erratum: "The labels in example 3.1.8 slip by one field from cOcc on."})
	avdlPid = avdlItems.Field(annotate.Field{Name: "PID", Section: avdlSection, Show: showPid,
		Meaning: "The property that is described."})
	avdlDocs = avdlItems.Field(annotate.Field{Name: "cDocIDs", Section: avdlSection, Show: cursor.Unit("document"),
		Meaning: "How many documents have the property."})
	avdlMin = avdlItems.Field(annotate.Field{Name: "cMinOcc", Section: avdlSection, Show: cursor.Unit("token"),
		Meaning: "The property's least length in any of them."})
	avdlMax = avdlItems.Field(annotate.Field{Name: "cMaxOcc", Section: avdlSection, Show: cursor.Unit("token"),
		Meaning: "The property's greatest length in any of them."})
	avdlAverage = avdlItems.Field(annotate.Field{Name: "cAvgOcc", Section: avdlSection, Show: cursor.Unit("token"),
		Meaning: "The property's mean length: cOcc divided by cDocIDs, rounded down.",
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("cOcc ÷ cDocIDs, rounded down, is %d", n.Derived)}
		}})
	avdlPadding = avdlItems.Field(annotate.Field{Name: "Padding", Section: avdlSection, Role: annotate.Padding,
		Meaning: "Aligns the 64-bit fields. The checksum covers it; Microsoft's example has 0xCCCCCCCC here."})
	avdlTotal = avdlItems.Field(annotate.Field{Name: "cOcc", Section: avdlSection, Show: cursor.Unit("token"),
		Meaning: "The property's lengths in all documents, added up."})
	avdlTerms = avdlItems.Field(annotate.Field{Name: "cTerms", Section: avdlSection, Show: cursor.Unit("term"),
		Meaning: "How many different tokens occur in the property."})

	duplicatePid = avdlItems.Rule(annotate.Rule{ID: "avdl.duplicate-pid", Severity: annotate.Error, Section: "MS-CIFO 2.8",
		Meaning: "Each property has one item.",
		Message: "pid {detail} has a second item"})
	badStatistics = avdlItems.Rule(annotate.Rule{
		ID:       "avdl.statistics",
		Severity: annotate.Warning,
		Section:  avdlSection,
		Meaning: "The mean length follows from the total and the count, and lies between the least and the greatest. Only " +
			"ranking suffers if it does not.",
		Message: "cAvgOcc is {stored}, but {detail}",
	})
)

// Lengths is a CAVDLItem whose checksum holds.
type Lengths struct {
	Pid, Docs, Min, Max, Average uint32
	Total, Terms                 uint64

	File string // the copy that it was read from
	Span annotate.Span
}

func parseLengths(b []byte) Lengths {
	return Lengths{Pid: le.Uint32(b), Docs: le.Uint32(b[4:]), Min: le.Uint32(b[8:]), Max: le.Uint32(b[12:]), Average: le.Uint32(b[16:]),
		Total: le.Uint64(b[24:]), Terms: le.Uint64(b[32:])}
}

// ReadAVDL reads the sound items of an AVDL file, from either copy, and reports
// whether they are all that its header counts.
func ReadAVDL(folder *format.Folder, stem string) (items []Lengths, whole bool) {
	set := OpenSet(folder, stem)
	return set.lengths(set.copies()...)
}

// HoldsLengths reports whether the set's name is that of an AVDL file or a backup of one.
func (s Set) HoldsLengths() bool { return contentOf(s.DataName(0)) == avdlContent }

// LengthsIn returns the sound items of copy 0 or 1 alone.
func (s Set) LengthsIn(number int) (items []Lengths) {
	if in, err := s.folder.Open(s.DataName(number)); err == nil {
		items, _ = s.lengths(in)
	}
	return items
}

func (s Set) lengths(copies ...*format.Input) (items []Lengths, whole bool) {
	whole = s.eachSound(copies, avdlPattern, func(b []byte, file string, offset int64) {
		item := parseLengths(b)
		item.File, item.Span = file, annotate.Bytes(offset, avdlItemSize)
		items = append(items, item)
	})
	return items, whole
}

var avdlPattern = fixedPattern(avdlItemSize, func(b []byte) bool {
	l := parseLengths(b)
	return l.Docs > 0 && l.Min <= l.Average && l.Average <= l.Max && l.Total >= uint64(l.Max) && l.Total <= uint64(l.Docs)*uint64(l.Max)
})

func sniffAVDL(in *format.Input) format.Match {
	d := newData(in)
	if _, other := d.otherVersion(); other {
		return format.Match{}
	}
	if _, count := sniffFixed(d, avdlPattern); count > 0 {
		evidence := fmt.Sprintf("starts with %s of 44 bytes, with good checksums and consistent lengths", words.Count(count, "item"))
		return format.Match{Strength: format.Strong, Evidence: []string{evidence}}
	}
	return format.Match{}
}

func avdlRecord(j judge) string {
	c := j.c
	raw := c.Peek(avdlItemSize)
	if len(raw) < avdlItemSize {
		return ""
	}
	l := parseLengths(raw)
	mean := l.Total / uint64(max(l.Docs, 1))

	c.U32(avdlPid)
	c.U32(avdlDocs)
	c.U32(avdlMin)
	c.U32(avdlMax)
	c.U32(avdlAverage)
	c.Derive(int64(mean))
	switch {
	case l.Docs == 0:
	case uint64(l.Average) != mean:
		j.flagAt(badStatistics, c.Last(), uint64(l.Average), mean,
			fmt.Sprintf("the mean of %s in %s is %d", words.Count(l.Total, "token"), words.Count(l.Docs, "document"), mean))
	case l.Average < l.Min || l.Average > l.Max:
		j.flagAt(badStatistics, c.Last(), uint64(l.Average), mean, fmt.Sprintf("lengths run from %d to %d", l.Min, l.Max))
	}
	c.Slack(avdlPadding, 32)
	c.LE(avdlTotal, 8)
	c.LE(avdlTerms, 8)
	return fmt.Sprintf("pid %s · %s · %d to %d tokens, mean %d", keys.Pid(l.Pid), words.Count(l.Docs, "document"), l.Min, l.Max, l.Average)
}

func judgeAVDL(c *cursor.Cursor, d *data) {
	j := judge{c, !d.ignored && d.stated != nil}
	seen := map[uint32]bool{}
	d.eachRecord(c, func(b []byte, offset int64) {
		pid := le.Uint32(b)
		if sound(b) {
			if seen[pid] {
				j.flagAt(duplicatePid, annotate.Bytes(offset, 4), uint64(pid), 0, keys.Pid(pid))
			}
			seen[pid] = true
		}
	})
}

func showPid(n *annotate.Node) string { return keys.Pid(uint32(n.Value)) }
