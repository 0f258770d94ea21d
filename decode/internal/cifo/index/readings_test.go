package index

import (
	"fmt"
	"strings"
	"testing"

	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

func TestEachReadingIsAcceptedAndShown(t *testing.T) {
	with := func(o sample.Options, r sample.Readings) sample.Options {
		o.Readings = r
		return o
	}
	v54 := sample.Options{Version: record.Version54}
	for name, test := range map[string]struct {
		options sample.Options
		file    string
		want    map[record.Ambiguity]bool
	}{
		"0x52": {sample.Options{Version: record.Version52}, masterIndex, map[record.Ambiguity]bool{record.AmbiguousOccSkip: false}},
		"wide OccSkip": {with(sample.Options{}, sample.Readings{WideOccSkip: true}),
			masterIndex, map[record.Ambiguity]bool{record.AmbiguousOccSkip: true}},
		"0x54": {v54, masterIndex,
			map[record.Ambiguity]bool{record.AmbiguousSkipDoc: false, record.AmbiguousSkipsPointer: false, record.AmbiguousBitmapBase: false}},
		"0x54, other ways": {with(v54, sample.Readings{
			SkipHoldsPrevious: true,
			SkipsPastCount:    true,
			AllItemsFromZero:  true,
			AllItemsUncounted: true,
			RankBoundaries:    true,
			WideOccSkip:       true,
		}), masterIndex,
			map[record.Ambiguity]bool{record.AmbiguousSkipDoc: true, record.AmbiguousSkipsPointer: true, record.AmbiguousBitmapBase: true}},
		"SBRI": {longRecords, masterIndex,
			map[record.Ambiguity]bool{record.AmbiguousSBRIGaps: false, record.AmbiguousSBRIOffset: true}},
		"SBRI, other ways": {with(longRecords, sample.Readings{SBRISevenBits: true, SBRIOffsetRoundedUp: true}), masterIndex,
			map[record.Ambiguity]bool{record.AmbiguousSBRIGaps: true, record.AmbiguousSBRIOffset: false}},
		"clicks": {sample.Options{Anchor: true}, sample.ClickDistance, map[record.Ambiguity]bool{record.AmbiguousClickTotals: false}},
		"clicks, buckets": {with(sample.Options{Anchor: true}, sample.Readings{ClickDistanceBucket: true}),
			sample.ClickDistance, map[record.Ambiguity]bool{record.AmbiguousClickTotals: true}},
		"diacritics": {sample.Options{Diacritics: true}, sample.Master + ".bsi", nil},
		"merge":      {sample.Options{Merge: sample.ExtendedMasterMerge}, sample.MergeTarget + ".ci", nil},
	} {
		t.Run(name, func(t *testing.T) {
			files, truth := catalog(t, test.options)
			folders := []decodetest.Files{files, {test.file: files[test.file]}}
			if test.options.Merge != sample.NoMerge {
				folders = folders[:1]
			}
			for _, folder := range folders {
				var got []string
				for _, r := range recordsOf(t, folder, test.file) {
					got = append(got, r.line())
				}
				v := verify(t, folder, test.file, 2)
				if i := firstDifference(got, truth[test.file]); i >= 0 || errorsIn(v.findings)+v.warnings > 0 || v.survival.Partial > 0 {
					t.Fatalf("with %d files, record %d differs, or: %v", len(folder), i, v)
				}
			}
			f, d := openFile(t, files, test.file)
			verifyFile(t, f, 1)
			for p, second := range test.want {
				names := record.AmbiguityNames[p]
				want := names.First
				if second {
					want = names.Second
				}
				if got := parameter(d, names.Name).Value; got != want {
					t.Errorf("%s is shown as %q, want %q", names.Name, got, want)
				}
			}
			if len(files[test.file]) < 1<<20 {
				decodetest.Decode(t, formatOf(test.file), files.Input(test.file)).Clean(t)
			}
		})
	}
}

func TestALoneIndexNeedsNoFlags(t *testing.T) {
	for _, version := range versions {
		files, _ := catalog(t, sample.Options{Version: version, Size: 40 << 10})
		_, listed := openFile(t, files, masterIndex)
		var docIDMax uint32
		if _, err := fmt.Sscan(parameter(listed, "DocIDMax").Value, &docIDMax); err != nil || parameter(listed, "version").Inferred {
			t.Fatalf("the index table is not used: %v", listed.Parameters())
		}
		for lost := range 3 {
			lone := decodetest.Files{masterIndex: files[masterIndex]}.With(masterIndex, func(data []byte) []byte {
				clear(data[:lost*pageBytes])
				return data
			})
			f, d := openFile(t, lone, masterIndex)
			if p := parameter(d, "version"); f.Version != version || !p.Inferred || !strings.Contains(p.Source, "agree with their Links") {
				t.Errorf("0x%X less %d pages: %+v", version, lost, p)
			}
			if version < record.Version54 && (f.probed.Widths != record.OnlyWidth(record.Log2(docIDMax)) || !parameter(d, "DocIDMax").Inferred) {
				t.Errorf("0x%X less %d pages: widths %b for DocIDMax %d", version, lost, f.probed.Widths, docIDMax)
			}
		}
	}
}

func TestALongFirstRecordTellsTheLayout(t *testing.T) {
	for _, version := range []uint16{record.Version53, record.Version54} { // these start with BOF records
		files, _ := catalog(t, sample.Options{Version: version, Size: 3 << 20, Documents: 120000})
		listed, _ := openFile(t, files, masterIndex)
		in := decodetest.Files{masterIndex: files[masterIndex]}.Input(masterIndex)
		chosen := inferenceOf(in).choose(record.Layout{})
		if !chosen.skipping || len(inferenceOf(in).found) > 0 || chosen.Version != version ||
			version < record.Version54 && chosen.widths() != listed.probed.Widths {
			t.Errorf("0x%X is taken for 0x%X and widths %b: %s", version, chosen.Version, chosen.widths(), chosen.agreement())
		}
	}
}

func TestLinksOverruleAnIndexTableThatTheyContradict(t *testing.T) {
	files, truth := catalog(t, sample.Options{Size: 40 << 10})
	for name, other := range map[string]sample.Options{
		"version":  {Size: 40 << 10, Version: record.Version54},
		"DocIDMax": {Size: 40 << 10, Documents: 2000},
	} {
		foreign, _ := catalog(t, other)
		foreign[masterIndex], foreign[sample.Master+".dir"] = files[masterIndex], files[sample.Master+".dir"]
		v := verify(t, foreign, masterIndex, 1)
		decodetest.Fires(t, v.findings, contradicted.ID, 7)
		if errorsIn(v.findings) > 0 || v.survival.Records != int64(len(truth[masterIndex])) {
			t.Errorf("wrong %s: %v", name, v)
		}
	}
}

func TestOverridesAreObeyed(t *testing.T) {
	files, _ := catalog(t, sample.Options{Size: 20 << 10})
	in := files.Input(masterIndex)
	in.Version, in.DocIDMax = record.Version52, 77777
	d := decodetest.Decode(t, Content, in)
	if p := parameter(d.Decoder, "version"); p.Value != "0x52" || p.Source != "as you asked" ||
		parameter(d.Decoder, "DocIDMax").Value != "77777" || errorsIn(d.Findings) == 0 {
		t.Errorf("%v with %d errors", d.Decoder.Parameters(), errorsIn(d.Findings))
	}
}
