package decode_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

func TestEveryBitLeadsToItsLeaf(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, path := range everyFormat(t) {
		f := openPath(t, path)
		if _, err := f.Locate(t.Context(), 8*f.Size()); err == nil {
			t.Errorf("%s: a bit past the end is found", path)
		}
		for i := range min(f.Size(), 6) {
			bit := rng.Int64N(8 * min(f.Size(), 64<<(3*i)))
			nodes, err := f.Locate(t.Context(), bit)
			if err != nil {
				t.Fatal(err)
			}
			if leaf := nodes[len(nodes)-1]; !leaf.Leaf() || !leaf.Span.Contains(bit) {
				t.Errorf("%s: bit %d leads to %s %+v", path, bit, leaf.Field.Name, leaf.Span)
			}
		}
	}
}

func TestRecordsAreNumberedAsTheTreeShowsThem(t *testing.T) {
	dir := soundDemo(t)
	for _, name := range []string{sample.Master + ".bsi", sample.IndexTable + ".001"} {
		f := openPath(t, filepath.Join(dir, name))
		root, n := f.Root(), int64(0)
		for v, err := range root.Walk(t.Context()) {
			if err != nil {
				t.Fatal(err)
			}
			if v.Field.Role == annotate.Record {
				if span, err := f.Record(t.Context(), n); err != nil || span != v.Span {
					t.Errorf("%s: record %d is %+v, want %+v: %v", name, n, span, v.Span, err)
				}
				n++
			}
		}
		if _, err := f.Record(t.Context(), n); n == 0 || err == nil {
			t.Errorf("%s has a record %d", name, n)
		}
	}
}

func TestAFlipExistsOnlyInMemory(t *testing.T) {
	path := filepath.Join(soundDemo(t), sample.DemoIndex)
	before, f := contents(t, path), openPath(t, path)
	const signature = 2*sample.PageSize - 4
	flipped, err := f.Flipped(t.Context(), []int64{8 * signature})
	closeAfter(t, flipped, err)
	decodetest.Fires(t, flipped.Check(t.Context(), decode.CheckOptions{}).Findings, "page.signature-mismatch", signature)
	if r := f.Check(t.Context(), decode.CheckOptions{}); r.Errors > 0 || !bytes.Equal(contents(t, path), before) ||
		shown(t, flipped)[signature] != before[signature]^0x80 {
		t.Errorf("the flip is in the wrong place: %s", ruleIDs(r.Findings))
	}
}

func TestAFileThatShrinksIsNotCorrupt(t *testing.T) {
	for _, path := range everyFormat(t) {
		f, data := openPath(t, path), contents(t, path)
		if len(data) < 2 {
			continue
		}
		if err := os.Truncate(path, 1); err != nil {
			t.Fatal(err)
		}
		if r := f.Check(t.Context(), decode.CheckOptions{}); !errors.Is(r.Err, decode.ErrChanged) || r.Errors > 0 {
			t.Errorf("%s: %s %v", path, ruleIDs(r.Findings), r.Err)
		}
		put(t, path, data)
	}
}

// A badSector cannot be read from an offset on.
type badSector struct {
	io.ReaderAt
	from int64
}

var errSector = errors.New("bad sector")

func (b *badSector) ReadAt(p []byte, offset int64) (int, error) {
	if offset+int64(len(p)) <= b.from {
		return b.ReaderAt.ReadAt(p, offset)
	}
	n, _ := b.ReaderAt.ReadAt(p[:max(b.from-offset, 0)], offset)
	return n, errSector
}

func TestAReadErrorIsNotCorruption(t *testing.T) {
	for _, path := range everyFormat(t) {
		data := contents(t, path)
		if len(data) == 0 || strings.HasSuffix(path, ".gz") || strings.Contains(path, sample.MergeTarget) { // read on opening; needs neighbours
			continue
		}
		disk := &badSector{bytes.NewReader(data), int64(len(data))}
		f, err := decode.OpenReader(t.Context(), filepath.Base(path), disk, int64(len(data)), decode.Options{})
		closeAfter(t, f, err)
		disk.from = min(int64(len(data)), 40) / 2
		if r := f.Check(t.Context(), decode.CheckOptions{}); !errors.Is(r.Err, errSector) || r.Errors > 0 {
			t.Errorf("%s: %s %v", path, ruleIDs(r.Findings), r.Err)
		}
	}
}

//ci:race
func TestACancelledCheckSaysSo(t *testing.T) {
	f := openPath(t, filepath.Join(soundDemo(t), sample.DemoIndex))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r := f.Check(ctx, decode.CheckOptions{}); !errors.Is(r.Err, context.Canceled) || r.Survival != nil || r.Errors > 0 {
		t.Errorf("%+v", r)
	}
}

func TestFindingsAreCappedAndCounted(t *testing.T) {
	page := contents(t, filepath.Join(soundDemo(t), sample.DemoIndex))[:sample.PageSize]
	bad := bytes.Clone(page)
	bad[0]++
	const times = 250
	r := openBytes(t, "x.ci", bytes.Repeat(append(page, bad...), times)).Check(t.Context(), decode.CheckOptions{Quick: true})
	if r.Errors != times || len(r.Findings)+r.Omitted != times || r.Omitted == 0 {
		t.Errorf("%d errors, %d listed, %d omitted", r.Errors, len(r.Findings), r.Omitted)
	}
}

func TestACheckDoesNotAllocateForEachField(t *testing.T) {
	allocations := func(size int64) float64 {
		dir := t.TempDir()
		if err := sample.Write(t.Context(), dir, sample.Options{Size: size}); err != nil {
			t.Fatal(err)
		}
		f := openPath(t, filepath.Join(dir, sample.Master+".ci"))
		return testing.AllocsPerRun(1, func() { f.Check(t.Context(), decode.CheckOptions{Workers: 1}) })
	}
	if small, large := allocations(80<<10), allocations(800<<10); large > 2*small {
		t.Errorf("%v allocations grow to %v for ten times the fields", small, large)
	}
}
