package index

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

// seeded makes a property test quick and repeatable, unless its flags are given.
func seeded(t *testing.T, checks string) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": checks, "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			if err := f.Value.Set(value); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = f.Value.Set(f.DefValue) })
		}
	}
}

var dialects = rapid.Custom(func(t *rapid.T) sample.Dialect {
	sometimes := func(label string) bool { return rapid.IntRange(0, 3).Draw(t, label) == 3 }
	width := func(label string, least, most int) int {
		if sometimes("other " + label) {
			return rapid.IntRange(least, most).Draw(t, label)
		}
		return 0
	}
	return sample.Dialect{
		OtherSBRI:            sometimes("SBRI"),
		NoSkips:              sometimes("no skips"),
		NoBucket:             sometimes("no bucket"),
		NoOccSkip:            sometimes("no OccSkip"),
		NoPadding:            sometimes("no padding"),
		BucketBits:           width("bucket", 1, 12),
		CountK:               width("count K", 1, 6),
		PositionK:            width("position K", 3, 12),
		LengthsLikePositions: sometimes("lengths"),
		DocCountUnchanged:    sometimes("DocIDCount"),
		IDsUnchanged:         sometimes("ids"),
		CountsLessOne:        sometimes("counts"),
		PositionsUnchanged:   sometimes("positions"),
	}
})

// meaning leaves out of records where they lie, which a dialect changes.
func meaning(rows []row) []row {
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].start, rows[i].bits = 0, 0
	}
	return rows
}

func inferredNames(f *File) (names []string) {
	for _, p := range f.listParameters() {
		if p.Inferred && strings.HasPrefix(p.Source, "inferred") && p.Name != "version" && p.Name != "DocIDMax" {
			names = append(names, p.Name)
		}
	}
	return names
}

func TestAnyDeparturesAreReadBack(t *testing.T) {
	seeded(t, "40")
	rapid.Check(t, func(r *rapid.T) {
		o := sample.Options{
			Seed:    rapid.Uint64Range(0, 99).Draw(r, "seed"),
			Version: rapid.SampledFrom(versions).Draw(r, "version"),
			Size:    24 << 10,
		}
		documented, _ := catalog(t, o)
		o.Dialect = dialects.Draw(r, "dialect")
		files, _ := catalog(t, o)
		name := rapid.SampledFrom([]string{masterIndex, sample.Shadow + ".ci"}).Draw(r, "file")
		if rapid.Bool().Draw(r, "alone") {
			files = decodetest.Files{name: files[name]}
		}
		want, got := meaning(recordsOf(t, documented, name)), meaning(recordsOf(t, files, name))
		f, _ := openFile(t, files, name)
		v := verifyFile(t, f, 1)
		if !reflect.DeepEqual(got, want) || errorsIn(v.findings)+v.warnings > 0 {
			r.Fatalf("%d records are read for %d, or differ: %v\n%v", len(got), len(want), v, f.listParameters())
		}
	})
}

func TestEachDepartureIsNamed(t *testing.T) {
	for name, d := range map[string]sample.Dialect{
		"":                                     {},
		"DocIDCount":                           {DocCountUnchanged: true},
		"IsSBRIPresent":                        {OtherSBRI: true},
		"logCDocIDs and skips":                 {NoSkips: true},
		"MaxDocIDOccBucket":                    {BucketBits: 5},
		"OccCount":                             {CountK: 2},
		"OccCount values":                      {CountsLessOne: true},
		"OccSkip":                              {NoOccSkip: true},
		"Padding_dword_align before positions": {NoPadding: true},
		"OccsDelta":                            {PositionK: 9},
		"DocIDDelta values":                    {IDsUnchanged: true},
		"OccsDelta values":                     {PositionsUnchanged: true},
	} {
		files, _ := catalog(t, sample.Options{Size: 40 << 10, Dialect: d})
		decoded := decodetest.Decode(t, Content, files.Input(masterIndex))
		decoded.Clean(t)
		if got := strings.Join(inferredNames(decoded.Decoder.Index.(*File)), "; "); got != name {
			t.Errorf("%+v is named %q, want %q", d, got, name)
		}
	}
}

func TestADialectWithLongRecordsIsReadAlone(t *testing.T) {
	o := sample.Options{Size: 3 << 20, Documents: 40000}
	documented, _ := catalog(t, o)
	o.Dialect = sample.Dialect{NoBucket: true, PositionK: 6, IDsUnchanged: true, PositionsUnchanged: true}
	files, _ := catalog(t, o)
	want := meaning(recordsOf(t, documented, masterIndex))
	for _, folder := range []decodetest.Files{files, {masterIndex: files[masterIndex]}} {
		if got := meaning(recordsOf(t, folder, masterIndex)); !reflect.DeepEqual(got, want) {
			t.Errorf("with %d files, %d records are read for %d, or differ", len(folder), len(got), len(want))
		}
	}
}

// rareLong returns an index of n words, the last few of which occur 9 times in
// their document. Long writes what stands between OccCount and those positions.
func rareLong(n, few int, long func(w *sample.BitWriter)) decodetest.Files {
	var w sample.BitWriter
	var key []byte
	for i := range n + 1 {
		start, before := w.Len(), key
		key = sample.ServerKey(fmt.Sprintf("w%05d", i))
		if i == n {
			key = append([]byte{0x7F}, slices.Repeat([]byte{0xFF}, 128)...)
		}
		w.Bits(0, record.LinkBits)
		w.Key(before, key)
		w.Pid(1)
		if i == n {
			break
		}
		w.Count(1)
		w.Bits(3<<5, 11) // IsSBRIPresent, AverageDocIDbitcount and logCDocIDs
		w.Compress(uint32(i%3), 4)
		w.Bits(90+uint32(i%2), 7)
		count := 1 + uint32(i%7)
		if i >= n-few {
			count = 9
		}
		w.Compress(count, 3)
		if count == 9 {
			long(&w)
		}
		for j := range count {
			w.Compress(uint32(i)*j%50, 7)
		}
		w.Patch(start, uint32(w.Len()-start), record.LinkBits)
	}
	return decodetest.Files{masterIndex: w.Pages(1)}
}

func otherThanLengths(findings []annotate.Finding) []annotate.Finding {
	return slices.DeleteFunc(findings, func(f annotate.Finding) bool { return f.Rule == missingBound })
}

func TestADepartureThatShowsLateIsNoDamage(t *testing.T) {
	for _, few := range []int{1, 20} {
		f, _ := openFile(t, rareLong(900, few, func(*sample.BitWriter) {}), masterIndex)
		if names := inferredNames(f); len(names) > 0 {
			t.Fatalf("opening has read far enough to name %v", names)
		}
		v := verifyFile(t, f, 1)
		if names := inferredNames(f); len(otherThanLengths(v.findings)) > 0 || v.survival.Records != 901 || len(names) != 2 {
			t.Errorf("%d long entries: %v are named: %v", few, names, v)
		}
	}
}

func TestOnlyTheRecordsThatNoGrammarFitsAreLeftUndecoded(t *testing.T) {
	files := rareLong(900, 20, func(w *sample.BitWriter) {
		w.Bits(0, 21+int(w.Len()%7))
		w.Bits(0, 32)
	})
	d := decodetest.Decode(t, Content, files.Input(masterIndex))
	if len(d.Findings) != 1 || d.Findings[0].Rule != notDecoded || d.Findings[0].Repeats != 19 ||
		len(d.Named("Postings")) != 20 || len(d.Named("DocIDData")) != 880 {
		t.Errorf("%d records are not decoded: %v", len(d.Named("Postings")), d.Findings)
	}
}

func TestAFewLongEntriesOfAnUnknownFormAreNoDamage(t *testing.T) {
	t.Parallel()
	files, _ := catalog(t, sample.Options{Size: 20 << 10, Dialect: sample.Dialect{UnknownFrom: 8}})
	if v := verify(t, files, masterIndex, 1); errorsIn(v.findings) > 0 ||
		!slices.ContainsFunc(v.findings, func(f annotate.Finding) bool { return f.Rule == notDecoded }) {
		t.Error(v)
	}
}

func TestWhereNoGrammarFitsEveryKeyIsListed(t *testing.T) {
	for _, o := range []sample.Options{{Size: 30 << 10}, {Size: 3 << 20, Documents: 40000, Version: record.Version52}} {
		o.Dialect.UnknownFrom = 1
		files, truth := catalog(t, o)
		var got []string
		for _, r := range recordsOf(t, files, masterIndex) {
			got = append(got, r.line())
			if r.docs != nil || r.partial {
				t.Fatalf("%+v has documents, or is in doubt", r)
			}
		}
		for i, line := range truth[masterIndex] {
			if want := line[:strings.LastIndex(line, "\t")] + "\t0"; i >= len(got) || got[i] != want {
				t.Fatalf("record %d of %d is not %s", i, len(got), want)
			}
		}
		for _, folder := range []decodetest.Files{files, {masterIndex: files[masterIndex]}} {
			v := verify(t, folder, masterIndex, 2)
			if report := decodetest.Fires(t, v.findings, notDecoded.ID, 7).Message(); errorsIn(v.findings) > 0 ||
				!strings.Contains(report, "bug report") {
				t.Errorf("with %d files: %v", len(folder), v)
			}
		}
	}
}

func TestDamageInADialectIsFoundAtItsPlace(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for _, d := range []sample.Dialect{
		{NoBucket: true, PositionK: 5},
		{NoSkips: true, NoOccSkip: true, NoPadding: true, IDsUnchanged: true},
		{UnknownFrom: 1},
	} {
		files, _ := catalog(t, sample.Options{Size: 40 << 10, Dialect: d})
		truth := recordsOf(t, files, masterIndex)
		for _, i := range []int{0, 7, rng.IntN(len(truth) - 1)} {
			r := truth[i]
			v := verify(t, files.With(masterIndex, flip(r.start+record.LinkBits-3)), masterIndex, 1)
			at := slices.IndexFunc(v.findings, func(f annotate.Finding) bool { return f.Rule.Severity == annotate.Error })
			if errorsIn(v.findings) != 1 || v.findings[at].Span.Start < r.start || v.findings[at].Span.Start > r.start+r.bits+64 {
				t.Errorf("%+v, with a wrong Link at bit %d: %v", d, r.start, v)
			}
		}
		if d.UnknownFrom == 0 {
			sweep(t, files, masterIndex, 3)
		}
	}
}

func TestASkipDistanceThatCannotFitIsAcceptedOnlyThere(t *testing.T) {
	files, _ := catalog(t, sample.Options{Size: 40 << 10, Dialect: sample.Dialect{CrowdedSkips: true}})
	d := decodetest.Decode(t, Content, files.Input(masterIndex))
	d.Clean(t)
	skips, fitting, overflowing := d.Named("DocIDSkipbits"), false, false
	for i, skip := range skips[:len(skips)-1] {
		fits := skips[i+1].Span.Start-skip.Span.Start < 1<<skip.Span.Len
		seen := &overflowing
		if fits {
			seen = &fitting
		}
		if skip.Value != 0 && !*seen {
			*seen = true
			if v := verify(t, files.With(masterIndex, flip(skip.Span.End()-1)), masterIndex, 1); (errorsIn(v.findings) == 1) != fits {
				t.Errorf("a flip in a distance that fits (%v): %v", fits, v)
			}
		}
	}
	if !fitting || !overflowing {
		t.Fatalf("distances fit: %v; overflow: %v", fitting, overflowing)
	}
}

func TestOutsideDialects(t *testing.T) {
	for name, departures := range map[string][]string{
		"narrow":  {"MaxDocIDOccBucket", "OccsDelta"},
		"plain":   {"logCDocIDs and skips", "OccSkip", "Padding_dword_align before positions", "DocIDDelta values"},
		"foreign": nil,
	} {
		files := decodetest.Load(t, shared.Case(t, "dialects/"+name+"/catalog"))
		rows := recordRows(shared.ReadCase(t, "dialects/"+name+"/records.tsv"))
		for _, file := range []string{"00010006.ci", "0001000B.ci"} {
			for _, folder := range []decodetest.Files{files, {file: files[file]}} {
				d := decodetest.Decode(t, Content, folder.Input(file))
				got := recordsOf(t, folder, file)
				for i, want := range rows[file] {
					if name == "foreign" {
						want = want[:strings.LastIndex(want, "\t")] + "\t0"
					}
					if i >= len(got) || got[i].line() != want {
						t.Fatalf("%s/%s: record %d of %d is not %s", name, file, i, len(got), want)
					}
				}
				if named := inferredNames(d.Decoder.Index.(*File)); errorsIn(d.Findings) > 0 ||
					!slices.Equal(named, departures) || (len(d.Findings) == 1) != (name == "foreign") {
					t.Errorf("%s/%s with %d files: %v are named; %v", name, file, len(folder), named, d.Findings)
				}
			}
		}
	}
}
