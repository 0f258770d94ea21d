package decode_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

var flips = flag.Int("flips", 40, "single-bit flips for each format")

// usedBits returns the leaves of a file that mean something: no padding,
// slack or undecoded bits.
func usedBits(t *testing.T, f *decode.File) (spans []annotate.Span, bits int64) {
	t.Helper()
	root := f.Root()
	for v, err := range root.Walk(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		if v.Leaf() && v.Span.Len > 0 && v.Field.Role != annotate.Padding &&
			v.Field.Role != annotate.Slack && v.Field.Role != annotate.Undecoded {
			spans, bits = append(spans, v.Span), bits+v.Span.Len
		}
	}
	return spans, bits
}

// noticed reports whether a check of the file alone finds a flipped bit.
func noticed(t *testing.T, f *decode.File, bit int64, o decode.CheckOptions) bool {
	t.Helper()
	flipped, err := f.Flipped(t.Context(), []int64{bit})
	if err != nil {
		t.Fatal(err)
	}
	r := flipped.Check(t.Context(), o)
	if err := errors.Join(r.Err, flipped.Close()); err != nil {
		t.Fatal(err)
	}
	return r.Errors+r.Warnings > 0
}

// expectShare flips used bits of a file one at a time, and demands that about a
// percentage of them is found. Few flips may fall short of it by chance.
func expectShare(t *testing.T, f *decode.File, floor float64) {
	t.Helper()
	rng, found := rand.New(rand.NewPCG(2, 2)), 0
	spans, bits := usedBits(t, f)
	for range *flips {
		n, rest := rng.Int64N(bits), spans
		for ; n >= rest[0].Len; rest = rest[1:] {
			n -= rest[0].Len
		}
		if noticed(t, f, rest[0].Layout.FileBit(rest[0].Start+n), decode.CheckOptions{}) {
			found++
		}
	}
	share, chance := 100*float64(found)/float64(*flips), 2*math.Sqrt(floor*(100-floor)/float64(*flips))
	t.Logf("%5.1f%% of %d", share, *flips)
	if share < floor-chance {
		t.Errorf("%d of %d flips are found, expected %.0f%%", found, *flips, floor)
	}
}

// floors holds, by format, the percentage of flips that a check finds at least.
// The sample's content index is small, so two fifths of it are the letters of its
// keys, which nothing repeats.
var floors = map[string]float64{
	"index-table": 100, "avdl": 100, "sparse-array": 100, "document-bitmap": 98, "document-set": 93, "diacritics": 93,
	"index-extension": 92, "click-distance": 84, "user-store": 80, "storage-header": 75, "aliaser-map": 74, "user-upload": 71,
	"scope-index": 69, "content-index": 58, "fixml": 53, "index-directory": 81, "merge-log": 29, "legacy-index": 36, "lexicon": 9,
	"fresh-log": 35,
}

// With -v this prints the table of docs/formats.md.
func TestShareOfFlippedBitsThatIsFound(t *testing.T) {
	t.Parallel()
	fullest := map[string]*decode.File{}
	used := map[string]int64{}
	for _, path := range everyFormat(t) {
		f := openPath(t, path)
		id := f.Detection().Format.ID
		if _, bits := usedBits(t, f); bits > used[id] && f.Transform() == "" {
			fullest[id], used[id] = f, bits
		}
	}
	for _, id := range slices.Sorted(maps.Keys(fullest)) {
		t.Run(id, func(t *testing.T) {
			floor, listed := floors[id]
			if !listed {
				t.Error("the format has no floor")
			}
			expectShare(t, fullest[id], floor)
		})
	}
}

func TestShareOfFlippedBitsInContentIndexes(t *testing.T) {
	t.Parallel()
	const floor = 63
	for _, version := range []uint16{0x52, 0x53, 0x54} {
		t.Run(fmt.Sprintf("0x%X", version), func(t *testing.T) {
			dir := t.TempDir()
			if err := sample.Write(t.Context(), dir, sample.Options{Size: 80 << 10, Version: version}); err != nil {
				t.Fatal(err)
			}
			expectShare(t, openPath(t, filepath.Join(dir, sample.Master+".ci")), floor)
		})
		t.Run(fmt.Sprintf("0x%X by the second writer", version), func(t *testing.T) {
			expectShare(t, openPath(t, shared.Path(t, fmt.Sprintf("written/v%x/catalog/00010006.ci", version))), floor)
		})
	}
}

func TestEveryFlipOfAPageSignatureIsFound(t *testing.T) {
	dir := soundDemo(t)
	for _, ext := range []string{".ci", ".bsi", ".cix"} {
		f := openPath(t, filepath.Join(dir, sample.Master+ext))
		for _, signature := range []int64{0, sample.PageSize - 4, f.Size() - sample.PageSize, f.Size() - 4} {
			for bit := 8 * signature; bit < 8*signature+32; bit++ {
				if !noticed(t, f, bit, decode.CheckOptions{Quick: bit%4 != 0}) {
					t.Errorf("%s: bit %d goes unnoticed", ext, bit)
				}
			}
		}
	}
}

func TestAPostingThatContradictsItsDocumentIsPartialInTerms(t *testing.T) {
	t.Parallel()
	f := openPath(t, filepath.Join(soundDemo(t), sample.Master+".ci"))
	root := f.Root()
	var bucket annotate.Span
	for v, err := range root.Walk(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		if v.Field.Name == "MaxDocIDOccBucket" {
			bucket = v.Span
		}
	}
	flipped, err := f.Flipped(t.Context(), []int64{bucket.Layout.FileBit(bucket.Start)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = flipped.Close() }() // only read
	partial := func(prefix string) (terms []decode.Term) {
		for term, err := range flipped.Terms(t.Context(), decode.TermFilter{Prefix: prefix}) {
			if err != nil {
				t.Fatal(err)
			}
			if term.Partial {
				terms = append(terms, term)
			}
		}
		return terms
	}
	all := partial("")
	if len(all) != 1 || bucket.Start < all[0].Span.Start || bucket.End() > all[0].Span.End() || len(partial(all[0].Text)) != 1 {
		t.Errorf("partial are %+v", all)
	}
}
