package decode_test

import (
	"errors"
	"flag"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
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
		if v.Leaf() && v.Span.Len > 0 && v.Field.Role != annotate.Padding && v.Field.Role != annotate.Slack && v.Field.Role != annotate.Undecoded {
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

// With -v this prints the table of docs/formats.md.
func TestShareOfFlippedBitsThatIsFound(t *testing.T) {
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
		rng, found := rand.New(rand.NewPCG(2, 2)), 0
		spans, bits := usedBits(t, fullest[id])
		for range *flips {
			n, rest := rng.Int64N(bits), spans
			for ; n >= rest[0].Len; rest = rest[1:] {
				n -= rest[0].Len
			}
			if noticed(t, fullest[id], rest[0].Layout.FileBit(rest[0].Start+n), decode.CheckOptions{}) {
				found++
			}
		}
		t.Logf("%-16s %5.1f%% of %d", id, 100*float64(found)/float64(*flips), *flips)
		if checksummed := slices.Contains([]string{"index-table", "avdl", "sparse-array"}, id); checksummed && found < *flips {
			t.Errorf("%s: %d of %d flips are found", id, found, *flips)
		}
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
