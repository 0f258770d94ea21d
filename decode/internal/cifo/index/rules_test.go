package index

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

// A target finds a field in a sound file, so that a test can damage just that.
type target struct {
	field *annotate.Field
	where func(n *annotate.Node) bool // nil for the first
}

func (g target) in(t *testing.T, files decodetest.Files, name string) annotate.Span {
	t.Helper()
	f, d := openFile(t, files, name)
	root := formatOf(name).Root(f.src, d)
	for v, err := range root.Walk(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		if v.Field == g.field && (g.where == nil || g.where(v.Node)) {
			return v.Span
		}
	}
	t.Fatalf("%s has no such %s", name, g.field.Name)
	return annotate.Span{}
}

func valued(v uint64) func(*annotate.Node) bool {
	return func(n *annotate.Node) bool { return n.Value == v }
}

func nonzero(n *annotate.Node) bool { return n.Value != 0 }

func nth(n int) func(*annotate.Node) bool {
	return func(*annotate.Node) bool {
		n--
		return n < 0
	}
}

func TestRulesFireOnTheDamagedField(t *testing.T) {
	v53, _ := catalog(t, sample.Options{Size: 40 << 10})
	v54, _ := catalog(t, sample.Options{Size: 40 << 10, Version: record.Version54})
	big, _ := catalog(t, longRecords)
	anchor, _ := catalog(t, sample.Options{Size: 20 << 10, Anchor: true})
	for _, test := range []struct {
		rule  *annotate.Rule
		files decodetest.Files
		name  string
		target
		bit int64 // of the field; from its end if negative
	}{
		{record.LinkMismatch, v53, masterIndex, target{record.Link, nth(30)}, -1},
		{record.LinkMismatch, v53, masterIndex, target{record.Link, valued(0)}, 3},
		{record.BadLengths, v53, masterIndex, target{record.PrefixLength, nil}, 0},
		{record.KeyKind, v53, sample.Master + ".bsi", target{record.PidField, nil}, -2},
		{record.SkipDistance, v53, masterIndex, target{record.SkipBits, nonzero}, -1},
		{record.SkipDistance, v53, masterIndex, target{record.SkipBits, valued(0)}, -1},
		{record.SkipTarget, v53, masterIndex, target{record.SkipDoc, nonzero}, -1},
		{record.SkipTarget, v54, masterIndex, target{record.SkipField, nil}, 1},
		{record.OccSkipRule, v53, masterIndex, target{record.OccSkip, nil}, -1},
		{record.SBRIRule, v53, masterIndex, target{record.IsSBRIPresent, nil}, 0},
		{record.PointerRule, big, masterIndex, target{record.SBRIOffset, nil}, 8},
		{record.PointerRule, v53, masterIndex, target{record.CIXOffset, nil}, 0},
		{record.PointerRule, v54, masterIndex, target{record.SkipsOffset, nil}, -9},
		{record.SkipDistance, v54, masterIndex, target{record.SkipOffsetDelta, nil}, 0},
		{record.SkipBeyond, v54, masterIndex, target{record.SkipCount, valued(1)}, 0},
		{record.AllItemsRule, v54, masterIndex, target{record.AllItemsVersion, nil}, 0},
		{clickTotals, anchor, sample.ClickDistance, target{record.ClickDistance, nil}, 0},
	} {
		t.Run(test.rule.ID+"/"+test.field.Name, func(t *testing.T) {
			span := test.in(t, test.files, test.name)
			bit := span.Start + (test.bit+span.Len)%span.Len
			v := verify(t, test.files.With(test.name, flip(bit)), test.name, 1)
			offset, _ := sample.FileBit(bit)
			decodetest.Fires(t, v.findings, test.rule.ID, offset)
			if errorsIn(v.findings)+v.warnings != 1 {
				t.Errorf("one flip has given %v", v)
			}
		})
	}
}

// A crafted record has documents with one position, or one length, for all.
type crafted struct {
	token             string
	key               []byte // instead of a token
	pid               uint32
	doc               uint32   // the first gap
	later             []uint32 // the ids of further documents
	bucket            uint32
	position          uint32
	occCountUnchanged uint32 // added to 1
	extraBits         int64  // added to the Link
}

var (
	eofKey = []byte{0x7E, 0xFF}
	maxKey = append([]byte{0x7F}, bytes.Repeat([]byte{0xFF}, 128)...)
	ending = []crafted{{key: eofKey, pid: 1, position: 1}, {key: eofKey, pid: keys.PidEOFile, position: 1}, {key: maxKey, pid: 1}}
)

// craft writes records of version 0x52, and returns the file and their starts.
func craft(records ...crafted) (data []byte, starts []int64) {
	var w sample.BitWriter
	var previous []byte
	for _, r := range records {
		start, key := w.Len(), r.key
		starts = append(starts, start)
		if key == nil {
			key = append([]byte{0}, keys.AsTyped(r.token)...)
		}
		w.Bits(0, record.LinkBits)
		w.Key(previous, key)
		w.Pid(r.pid)
		previous = key
		if bytes.Equal(key, maxKey) {
			continue
		}
		w.Count(1 + uint32(len(r.later)))
		w.Bits(7<<5, 11)
		var last uint32
		for _, doc := range append([]uint32{r.doc + 1}, r.later...) {
			w.Compress(doc-last-1, 8)
			last = doc
			if r.key == nil {
				w.Bits(r.bucket, 7)
				w.Compress(1+r.occCountUnchanged, 3)
			}
			w.Compress(r.position, 7)
		}
		w.Patch(start, uint32(w.Len()-start+r.extraBits), record.LinkBits)
	}
	return w.Pages(1), starts
}

func TestRulesFireOnTheCraftedRecord(t *testing.T) {
	a, b := crafted{token: "a", pid: 1}, crafted{token: "b", pid: 1}
	for _, test := range []struct {
		rule    *annotate.Rule
		records []crafted
		at      int
	}{
		{record.KeyOrder, slices.Concat([]crafted{b, a}, ending), 1},
		{record.KeyOrder, slices.Concat([]crafted{a, a}, ending), 1},
		{record.DocRange, slices.Concat([]crafted{a, {token: "b", pid: 1, doc: 200}}, ending), 1},
		{wrongBucket, slices.Concat([]crafted{a, {token: "b", pid: 1, bucket: 3}}, ending), 1},
		{beyondLength, slices.Concat([]crafted{a, {token: "b", pid: 1, position: 1}}, ending), 1},
		{withoutLength, slices.Concat([]crafted{a, {token: "b", pid: 1, doc: 1}}, ending), 1},
		{record.BeyondBucket, slices.Concat([]crafted{a, {token: "b", pid: 9, bucket: 3, position: 4}}, ending), 1},
		{record.ZeroCount, slices.Concat([]crafted{a, {token: "b", pid: 1, occCountUnchanged: 1<<32 - 1}}, ending), 1},
		{record.Overrun, slices.Concat([]crafted{a, {token: "b", pid: 1, occCountUnchanged: 6}}, ending), 1},
		{lostRule, slices.Concat([]crafted{a, {token: "b", pid: 1, occCountUnchanged: 6}}, ending), 1},
		{record.RankRule, slices.Concat([]crafted{a, {token: "a", pid: keys.PidRank}}, ending), 1},
		{missingBound, slices.Concat([]crafted{a, {token: "b", pid: 9}}, ending), 1},
		{staleRule, slices.Concat([]crafted{a}, ending, []crafted{a, b}), 4},
	} {
		t.Run(test.rule.ID, func(t *testing.T) {
			data, starts := craft(test.records...)
			in := decodetest.Files{masterIndex: data}.Input(masterIndex)
			in.Version, in.DocIDMax = record.Version52, 100
			d := decodetest.Decode(t, Content, in)
			v := verifyFile(t, d.Decoder.Index.(*File), 1)
			if !slices.ContainsFunc(v.findings, func(f annotate.Finding) bool {
				return f.Rule == test.rule && f.Span.Start >= starts[test.at] && f.Span.End() <= starts[test.at+1]
			}) {
				t.Errorf("nothing in the record at %d: %v", starts[test.at], v)
			}
		})
	}
}

func TestRulesOfWholeFiles(t *testing.T) {
	t.Run(unfinishedRule.ID, func(t *testing.T) {
		files, _ := catalog(t, sample.Options{Size: 20 << 10, Merge: sample.ExtendedShadowMerge})
		name := sample.MergeTarget + ".ci"
		records := recordsOf(t, files, name)
		last := records[len(records)-1]
		offset, _ := sample.FileBit(last.start + last.bits - 1)
		decodetest.Fires(t, verify(t, files, name, 1).findings, unfinishedRule.ID, offset)
	})
	t.Run(wrongEnd.ID, func(t *testing.T) {
		files, _ := catalog(t, sample.Options{Size: 20 << 10, Merge: sample.ExtendedShadowMerge})
		earlier, _ := catalog(t, sample.Options{Size: 12 << 10, Merge: sample.ExtendedShadowMerge})
		for _, ext := range []string{".001", ".002"} {
			files = files.With(sample.MergeLog+ext, func([]byte) []byte { return earlier[sample.MergeLog+ext] })
		}
		name := sample.MergeTarget + ".ci"
		records := recordsOf(t, earlier, name)
		last := records[len(records)-1]
		offset, _ := sample.FileBit(last.start + last.bits)
		v := verify(t, files, name, 1)
		decodetest.Fires(t, v.findings, wrongEnd.ID, offset)
		if _, told := v.survival.Share(); told {
			t.Errorf("a share is given: %v", v)
		}
	})
	t.Run(staleText.ID, func(t *testing.T) {
		files, _ := catalog(t, sample.Options{Size: 20 << 10, Damage: "stale-slack"})
		d := decodetest.Decode(t, Content, files.Input(masterIndex))
		if found := decodetest.Fires(t, d.Findings, staleText.ID,
			int64(len(files[masterIndex])-8)); !strings.Contains(found.Detail, "harbour lease") {
			t.Error(found.Detail)
		}
	})
	t.Run(clickRecords.ID, func(t *testing.T) {
		data, _ := craft(crafted{key: []byte{0}, pid: 96}, crafted{key: eofKey, pid: 96}, ending[2])
		decodetest.Fires(t, verify(t, decodetest.Files{sample.ClickDistance: data}, sample.ClickDistance, 1).findings, clickRecords.ID, 7)
	})
	t.Run(record.MixedReadings.ID, func(t *testing.T) {
		o := sample.Options{Size: 40 << 10, Version: record.Version54}
		files, _ := catalog(t, o)
		o.Readings.SkipsPastCount = true
		other, _ := catalog(t, o)
		span := target{record.SkipsOffset, nth(3)}.in(t, files, masterIndex)
		from, to := span.Extent()
		mixed := files.With(masterIndex, func(data []byte) []byte {
			copy(data[from:to], other[masterIndex][from:])
			return data
		})
		v := verify(t, mixed, masterIndex, 1)
		decodetest.Fires(t, v.findings, record.MixedReadings.ID, span.First()/8)
		if errorsIn(v.findings) > 0 {
			t.Error(v)
		}
	})
	t.Run("one wrong gap in a huge record", func(t *testing.T) {
		files, truth := catalog(t, longRecords)
		records := recordsOf(t, files, masterIndex)
		huge := records[slices.IndexFunc(records, func(r row) bool { return r.bits >= record.Longest })]
		gap := target{record.IDLessOne,
			func(n *annotate.Node) bool { return n.Span.Start > huge.start && n.Value%2 == 1 && n.Span.Len == 2 }}.in(t, files, masterIndex)
		v := verify(t, files.With(masterIndex, flip(gap.Start)), masterIndex, 1)
		if v.survival.Gaps > 0 || v.survival.Records != int64(len(truth[masterIndex])-1) ||
			len(v.findings) != 1 || v.findings[0].Rule != record.SkipTarget {
			t.Error(v)
		}
	})
	t.Run(record.SBRIMember.ID, func(t *testing.T) {
		files, _ := catalog(t, longRecords)
		list := target{record.SBRIField, nil}.in(t, files, masterIndex)
		v := verify(t, files.With(masterIndex, flip(list.Start)), masterIndex, 1)
		if len(v.findings) != 1 || v.findings[0].Rule != record.SBRIMember || !list.Overlaps(v.findings[0].Span) {
			t.Error(v)
		}
	})
}
