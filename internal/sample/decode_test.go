package sample_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
)

// complaints checks a file or a tree of folders, and returns its errors and warnings by file name.
func complaints(t *testing.T, path string) map[string][]annotate.Finding {
	t.Helper()
	found := map[string][]annotate.Finding{}
	for report, err := range decode.Check(t.Context(), path, decode.Options{}, decode.CheckOptions{}) {
		if err != nil {
			t.Fatal(err)
		}
		for _, result := range report.Files {
			name := filepath.Base(result.Path)
			if result.Err != nil {
				t.Errorf("%s: %v", name, result.Err)
			}
			for _, f := range result.Findings {
				if f.Rule.Severity != annotate.Note {
					found[name] = append(found[name], f)
				}
			}
		}
	}
	return found
}

func wantSound(t *testing.T, path string) {
	t.Helper()
	for name, findings := range complaints(t, path) {
		t.Errorf("%s: %d findings, first %s: %s", name, len(findings), findings[0].Rule.ID, findings[0].Message())
	}
}

var otherReadings = sample.Readings{
	WideOccSkip: true, SkipHoldsPrevious: true, SkipsPastCount: true, AllItemsFromZero: true,
	AllItemsUncounted: true, RankBoundaries: true, SBRISevenBits: true, SBRIOffsetRoundedUp: true,
	CIXPageFromZero: true, ClickDistanceBucket: true,
}

// variants pairs each version with every value of every other option.
func variants() map[string]sample.Options {
	all := map[string]sample.Options{
		"tiny":                 {Size: 1},
		"one document":         {Size: 1, Documents: 1},
		"large":                {Size: 5 << 20, Documents: 40000},
		"large, other reading": {Size: 5 << 20, Documents: 40000, Readings: otherReadings},
		"large 0x54":           {Size: 1 << 20, Documents: 70000, Version: 0x54},
	}
	for version := uint16(0x52); version <= 0x54; version++ {
		for merge := sample.NoMerge; merge <= sample.ExtendedMasterMerge; merge++ {
			n := int(version) + int(merge)
			o := sample.Options{
				Seed: uint64(n), Size: 40 << 10, Version: version, Merge: merge,
				Scheme: sample.Scheme(n % 5), Diacritics: n%2 == 0, Anchor: n%3 == 0,
			}
			all[fmt.Sprintf("%#x merge %d", version, merge)] = o
		}
		for _, anchor := range []bool{false, true} {
			o := sample.Options{Version: version, Anchor: anchor, Readings: otherReadings}
			all[fmt.Sprintf("%#x other reading, anchor %t", version, anchor)] = o
		}
	}
	return all
}

func TestDecodersAgree(t *testing.T) {
	for name, o := range variants() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			written := map[string][]string{}
			row := func(key string, pid uint32, bit int64) string { return fmt.Sprint(key, " ", pid, " ", bit) }
			o.Record = func(r sample.Record) {
				written[r.File] = append(written[r.File], row(hex.EncodeToString(r.Key), r.Pid, r.StreamBit))
			}
			dir := write(t, o)
			wantSound(t, dir)
			for name, want := range written {
				f, err := decode.Open(t.Context(), filepath.Join(dir, name), decode.Options{})
				if err != nil {
					t.Fatal(err)
				}
				var got []string
				for term, err := range f.Terms(t.Context(), decode.TermFilter{}) {
					if err != nil {
						t.Fatal(err)
					}
					got = append(got, row(term.KeyHex, term.Pid, term.Span.Start))
				}
				if err := f.Close(); err != nil || !slices.Equal(got, want) {
					t.Errorf("%s: read %d records that differ from the %d written (close: %v)", name, len(got), len(want), err)
				}
			}
		})
	}
}

// The large variant is there for the structures that only long records have.
func TestLargeHasLongRecords(t *testing.T) {
	o := variants()["large"]
	var documents int
	var bits int64
	o.Record = func(r sample.Record) {
		if r.File == sample.Master+".ci" && len(r.Key) > 2 {
			documents, bits = max(documents, r.Documents), max(bits, r.Bits)
		}
	}
	directory := files(t, write(t, o))[sample.Master+".dir"]
	const levelsAt = 24
	if documents <= 16<<10 || bits < 1<<20 || directory[levelsAt] < 2 {
		t.Errorf("%d documents, %d bits, %d levels: want SBRI data, no Link and two levels", documents, bits, directory[levelsAt])
	}
}

func TestDamageIsFound(t *testing.T) {
	for i, d := range sample.Damages() {
		t.Run(d.Name, func(t *testing.T) {
			t.Parallel()
			if strings.HasPrefix(d.Name, "missing-") {
				t.Skip("needs the rules between files")
			}
			var harm sample.Harm
			dir := write(t, sample.Options{Seed: uint64(i), Size: 40 << 10, Damage: d.Name, Damaged: func(h sample.Harm) { harm = h }})
			var errors int
			for name, findings := range complaints(t, dir) {
				for _, f := range findings {
					if f.Rule.Severity == annotate.Error && (d.Benign || name == harm.File || strings.Contains(f.Message(), harm.File)) {
						errors++
					}
				}
			}
			if (errors == 0) != d.Benign {
				t.Errorf("%d errors for %+v", errors, harm)
			}
		})
	}
}

func TestDemoChecks(t *testing.T) {
	sound, damaged := t.TempDir(), t.TempDir()
	must(t, sample.SoundDemo(sound))
	must(t, sample.Demo(damaged))
	wantSound(t, sound)
	found := complaints(t, damaged)
	if len(found) != 2 || found[sample.DemoTornFile] == nil || found[sample.DemoFlippedFile] == nil {
		t.Errorf("want findings in the two damaged files alone, got %v", found)
	}
}

func TestOtherFormatsAreDetected(t *testing.T) {
	legacy := func(w io.Writer, _ uint64, _ int64) error {
		file, _ := sample.LegacyIndex(200)
		_, err := w.Write(file)
		return err
	}
	for _, c := range append(fastWriters, fastWriter{"legacy-index", legacy}) {
		var b bytes.Buffer
		must(t, c.write(&b, 3, 30<<10))
		path := filepath.Join(t.TempDir(), "file")
		must(t, os.WriteFile(path, b.Bytes(), 0o600))
		if d, err := decode.Detect(path); err != nil || d.Format.ID != c.format {
			t.Errorf("%s is detected as %s (%v)", c.format, d.Format.ID, err)
		}
		wantSound(t, path)
	}
	dir, table := t.TempDir(), sample.LegacyTable()
	must(t, os.WriteFile(filepath.Join(dir, "INDEX.000"), table.Header(), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "INDEX.002"), table.Data(), 0o600))
	wantSound(t, filepath.Join(dir, "INDEX.002"))
}
