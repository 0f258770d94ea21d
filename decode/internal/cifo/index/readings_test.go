package index

import (
	"fmt"
	"strings"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

func TestEachReadingIsAcceptedAndShown(t *testing.T) {
	with := func(o sample.Options, r sample.Readings) sample.Options { o.Readings = r; return o }
	v54 := sample.Options{Version: version54}
	for name, test := range map[string]struct {
		options sample.Options
		file    string
		want    map[point]bool
	}{
		"0x52":             {sample.Options{Version: version52}, masterIndex, map[point]bool{pointOccSkip: false}},
		"wide OccSkip":     {with(sample.Options{}, sample.Readings{WideOccSkip: true}), masterIndex, map[point]bool{pointOccSkip: true}},
		"0x54":             {v54, masterIndex, map[point]bool{pointSkipDoc: false, pointSkipsPointer: false, pointBitmapBase: false}},
		"0x54, other ways": {with(v54, sample.Readings{SkipHoldsPrevious: true, SkipsPastCount: true, AllItemsFromZero: true, AllItemsUncounted: true, RankBoundaries: true, WideOccSkip: true}), masterIndex, map[point]bool{pointSkipDoc: true, pointSkipsPointer: true, pointBitmapBase: true}},
		"SBRI":             {longRecords, masterIndex, map[point]bool{pointSBRIGaps: false, pointSBRIOffset: true}},
		"SBRI, other ways": {with(longRecords, sample.Readings{SBRISevenBits: true, SBRIOffsetRoundedUp: true}), masterIndex, map[point]bool{pointSBRIGaps: true, pointSBRIOffset: false}},
		"clicks":           {sample.Options{Anchor: true}, sample.ClickDistance, map[point]bool{pointClickTotals: false}},
		"clicks, buckets":  {with(sample.Options{Anchor: true}, sample.Readings{ClickDistanceBucket: true}), sample.ClickDistance, map[point]bool{pointClickTotals: true}},
		"diacritics":       {sample.Options{Diacritics: true}, sample.Master + ".bsi", nil},
		"merge":            {sample.Options{Merge: sample.ExtendedMasterMerge}, sample.MergeTarget + ".ci", nil},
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
				names := pointNames[p]
				if got, want := parameter(d, names.name).Value, map[bool]string{false: names.first, true: names.second}[second]; got != want {
					t.Errorf("%s is shown as %q, want %q", names.name, got, want)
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
			if p := parameter(d, "version"); f.version != version || !p.Inferred || !strings.Contains(p.Source, "agree with their Links") {
				t.Errorf("0x%X less %d pages: %+v", version, lost, p)
			}
			if version < version54 && (f.probed.widths != onlyWidth(log2(docIDMax)) || !parameter(d, "DocIDMax").Inferred) {
				t.Errorf("0x%X less %d pages: widths %b for DocIDMax %d", version, lost, f.probed.widths, docIDMax)
			}
		}
	}
}

func TestALongFirstRecordTellsTheLayout(t *testing.T) {
	for _, version := range []uint16{version53, version54} { // these start with BOF records
		files, _ := catalog(t, sample.Options{Version: version, Size: 3 << 20, Documents: 120000})
		listed, _ := openFile(t, files, masterIndex)
		in := decodetest.Files{masterIndex: files[masterIndex]}.Input(masterIndex)
		chosen := surveyOf(in).choose(layout{})
		if !chosen.skipping || len(surveyOf(in).found) > 0 || chosen.version != version || version < version54 && chosen.widths() != listed.probed.widths {
			t.Errorf("0x%X is taken for 0x%X and widths %b: %s", version, chosen.version, chosen.widths(), chosen.agreement())
		}
	}
}

func TestLinksOverruleAnIndexTableThatTheyContradict(t *testing.T) {
	files, truth := catalog(t, sample.Options{Size: 40 << 10})
	for name, other := range map[string]sample.Options{
		"version":  {Size: 40 << 10, Version: version54},
		"DocIDMax": {Size: 40 << 10, Documents: 2000},
	} {
		foreign, _ := catalog(t, other)
		foreign[masterIndex], foreign[sample.Master+".dir"] = files[masterIndex], files[sample.Master+".dir"]
		v := verify(t, foreign, masterIndex, 1)
		if decodetest.Fires(t, v.findings, contradicted.ID, 7); errorsIn(v.findings) > 0 || v.survival.Records != int64(len(truth[masterIndex])) {
			t.Errorf("wrong %s: %v", name, v)
		}
	}
}

func TestOverridesAreObeyed(t *testing.T) {
	files, _ := catalog(t, sample.Options{Size: 20 << 10})
	in := files.Input(masterIndex)
	in.Version, in.DocIDMax = version52, 77777
	d := decodetest.Decode(t, Content, in)
	if p := parameter(d.Decoder, "version"); p.Value != "0x52" || p.Source != "as you asked" || parameter(d.Decoder, "DocIDMax").Value != "77777" || errorsIn(d.Findings) == 0 {
		t.Errorf("%v with %d errors", d.Decoder.Parameters(), errorsIn(d.Findings))
	}
}
