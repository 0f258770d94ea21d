package crosscheck_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

func expectClean(t *testing.T, f files, kind string) {
	t.Helper()
	report := check(t, f)
	if found := faults(t, report); len(found) > 0 || report.Severity != 0 || report.Catalog.Kind != kind {
		t.Errorf("a %q catalog of severity %s:%s", report.Catalog.Kind, report.Severity, listing(found))
	}
	if len(report.Files) != len(f) || len(report.Catalog.Files) != len(f) {
		t.Errorf("%d results and %d entries for %d files", len(report.Files), len(report.Catalog.Files), len(f))
	}
}

func kindOf(anchor bool) string {
	if anchor {
		return "anchor"
	}
	return "main"
}

func TestWrittenCatalogsAreCleanInAnyLetterCase(t *testing.T) {
	for _, name := range []string{"v52", "v53", "v54", "anchor", "merging", "large"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := decodetest.Load(t, shared.Path(t, "written/"+name+"/catalog"))
			for _, rename := range []func(string) string{strings.Clone, strings.ToUpper, strings.ToLower} {
				expectClean(t, renamed(f, rename), kindOf(name == "anchor"))
			}
		})
	}
}

// Microsoft's example has no whole content index, but its scope indexes, their
// directories and its document set are whole, and belong together.
func TestMicrosoftsFilesAgreeWithEachOther(t *testing.T) {
	f := decodetest.Load(t, shared.Path(t, "microsoft/whole"))
	maps.Copy(f, without(decodetest.Load(t, shared.Path(t, "microsoft/derived")), master+".dir"))
	report := check(t, f)
	for _, found := range faults(t, report) {
		if _, there := f[filepath.Base(found.File)]; there || !strings.HasSuffix(found.Rule.ID, "file-missing") {
			t.Error(listing([]annotate.Finding{found}))
		}
	}
	if m := report.Catalog.Components; len(m) != 1 || m[0].Role != "master" || m[0].DocIDMax != 153 || m[0].Fresh != 152 {
		t.Errorf("components %+v", m)
	}
}

func TestSampleCatalogsAreClean(t *testing.T) {
	others := sample.Readings{WideOccSkip: true, SkipHoldsPrevious: true, SkipsPastCount: true, AllItemsFromZero: true,
		AllItemsUncounted: true, RankBoundaries: true, CIXPageFromZero: true, ClickDistanceBucket: true}
	for version := uint16(0x52); version <= 0x54; version++ {
		for merge := sample.NoMerge; merge <= sample.ExtendedMasterMerge; merge++ {
			o := sample.Options{
				Seed:    uint64(merge),
				Version: version,
				Merge:   merge,
				Scheme:  sample.Scheme(merge),
				Anchor:  (int(version)+int(merge))%4 == 0,
			}
			if merge%2 == 0 {
				o.Readings = others
			}
			t.Run(fmt.Sprintf("%x-%d", version, merge), func(t *testing.T) {
				t.Parallel()
				expectClean(t, written(t, o), kindOf(o.Anchor))
			})
		}
	}
}

func TestEveryDamageGivesOneError(t *testing.T) {
	for _, d := range sample.Damages() {
		t.Run(d.Name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(4) {
				var harm sample.Harm
				report := check(t, written(t, sample.Options{
					Seed:    seed,
					Version: 0x52 + uint16(seed%3),
					Damage:  d.Name,
					Damaged: func(h sample.Harm) { harm = h },
				}))
				found := faults(t, report)
				switch {
				case d.Benign && report.Severity < annotate.Error:
				case d.Benign || len(found) != 1 || report.Severity != annotate.Error:
					t.Errorf("seed %d: severity %s:%s", seed, report.Severity, listing(found))
				case filepath.Base(found[0].File) != harm.File && filepath.Base(found[0].Other) != harm.File,
					!strings.Contains(report.Verdict[2], harm.File):
					t.Errorf("seed %d: %s is damaged, but the verdict is %q:%s", seed, harm.File, report.Verdict, listing(found))
				}
			}
		})
	}
}

// Whichever file loses a page, the files that depend on it stay out of it.
func TestALostPageDoesNotCascade(t *testing.T) {
	base, random := written(t, sample.Options{Merge: sample.ExtendedMasterMerge}), rand.NewChaCha8([32]byte{})
	for i, name := range slices.Sorted(maps.Keys(base)) {
		if name == target+".dir" {
			continue // no log vouches for it
		}
		damaged := base.With(name, func(b []byte) []byte {
			page := b[:min(len(b), sample.PageSize)]
			clear(page)
			if i%2 == 0 {
				_, _ = random.Read(page)
			}
			return b
		})
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found := faults(t, check(t, damaged))
			if len(found) == 0 ||
				slices.ContainsFunc(found, func(f annotate.Finding) bool { return filepath.Base(f.File) != name || f.Other != "" }) {
				t.Errorf("got:%s", listing(found))
			}
		})
	}
}

func TestALostPageHidesNoOtherFault(t *testing.T) {
	f := written(t, sample.Options{Size: 60 << 10})
	f = inItem(f, 0, 12, 60000).With(master+".ci", func(b []byte) []byte {
		clear(b[8*sample.PageSize:][:sample.PageSize])
		return b
	})
	if found := faults(t, check(t, f)); len(found) != 2 ||
		found[0].Rule.ID != "page.signature-zero" || found[1].Rule.ID != "catalog.avdl-mismatch" {
		t.Errorf("got:%s", listing(found))
	}
}

func TestUserHeadersThatDifferAreStillReported(t *testing.T) {
	const mergeCountAt = userAt + userSize + 4
	found := faults(t, check(t, put(written(t, sample.Options{}), "INDEX.000", mergeCountAt, 9)))
	decodetest.Fires(t, found, "storage.user-headers-differ", mergeCountAt)
}

//ci:race
func TestFindingsDoNotDependOnTheWorkers(t *testing.T) {
	o := sample.Options{Size: 3300 << 10, Documents: 600, Scheme: sample.List}
	base, wid := written(t, o), master+".wid"
	o.Seed++
	other := written(t, o)
	shorter := put(base, wid, 0x1C, dword(base, wid, 0x1C)-1)
	shorter = put(shorter, wid, 0x24, dword(shorter, wid, setData+4*int(dword(shorter, wid, 0x1C)-1))&^(1<<31))
	for rule, f := range map[string]files{
		"catalog.document-not-in-set": without(shorter, master+".dir"),
		"catalog.directory-mismatch":  with(base, master+".dir", other[master+".dir"]),
		"catalog.extension-mismatch":  with(base, master+".cix", other[master+".cix"]),
	} {
		t.Run(rule, func(t *testing.T) {
			t.Parallel()
			dir := stored(t, f)
			one, several := checkDir(t, dir, decode.CheckOptions{Workers: 1}), checkDir(t, dir, decode.CheckOptions{Workers: 3})
			if found := faults(t, one); !reflect.DeepEqual(one.Files, several.Files) || !strings.Contains(listing(found), rule) {
				t.Errorf("one worker finds:%s\nand three:%s", listing(found), listing(faults(t, several)))
			}
		})
	}
}

// BenchmarkCheck shows what the other files and the rules between them add to the
// check of the master's content index.
func BenchmarkCheck(b *testing.B) {
	dir := b.TempDir()
	if err := sample.Write(b.Context(), dir, sample.Options{Size: 100 << 20}); err != nil {
		b.Fatal(err)
	}
	for _, name := range []string{master + ".ci", "."} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				for report, err := range decode.Check(b.Context(), filepath.Join(dir, name), decode.Options{}, decode.CheckOptions{}) {
					if err != nil || report.Severity != 0 {
						b.Fatal(err, report.Verdict)
					}
				}
			}
		})
	}
}

// Every entry of a directory's page adds its Page Base. A wrong one looks like pages that
// the index has lost, terabytes of them if the bit is a high one.
func TestAWrongPageBaseIsTheDirectorysFault(t *testing.T) {
	t.Parallel()
	base := written(t, sample.Options{Size: 1500 << 10})
	for name, pages := range map[string]int64{master + ".dir": 2, master + ".bsd": 1} {
		for page := range pages {
			for _, bit := range []int64{7, 4, 25} {
				report := check(t, flip(base, name, page*sample.PageSize*8+bit))
				found := faults(t, report)
				if len(found) == 0 || slices.ContainsFunc(found, func(f annotate.Finding) bool { return filepath.Base(f.File) != name }) {
					t.Errorf("bit %d of page %d of %s:%s", bit, page, name, listing(found))
				}
			}
		}
	}
}
