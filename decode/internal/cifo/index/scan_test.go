package index

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

func TestTheSievePassesEveryRecord(t *testing.T) {
	v54 := sample.Options{Size: 60 << 10, Version: record.Version54, Readings: sample.Readings{AllItemsUncounted: true, RankBoundaries: true}}
	for _, o := range []sample.Options{longRecords, {Version: record.Version52}, v54, {Anchor: true}} {
		files, _ := catalog(t, o)
		for name := range files {
			if !Content.Named(strings.ToLower(name)) && !Scope.Named(name) {
				continue
			}
			f, _ := openFile(t, files, name)
			w := f.walker(cursor.New(t.Context(), f.src, bitstream.Data(f.src.Size)))
			for r, err := range f.Records(t.Context(), nil) {
				if err != nil || !w.Sieve(r.Span.Start, record.AnyWidth) || !w.Sieve(r.Span.Start, f.probed.Widths) {
					t.Fatalf("%s of 0x%X: %s is sieved out: %v", name, o.Version, &r.Key, err)
				}
			}
		}
	}
}

// BenchmarkScan searches pages that have sound signatures and no start of a record.
func BenchmarkScan(b *testing.B) {
	const pages = 8
	files, _ := catalog(b, sample.Options{Size: 8 << 20, Documents: 120000})
	records := recordsOf(b, files, masterIndex)
	inside := func(positions bool) []byte {
		r := records[slices.IndexFunc(records, func(r row) bool {
			return r.bits > (pages+2)*bitstream.PageBits && r.positions != 0 == positions
		})]
		return files[masterIndex][(r.start/bitstream.PageBits+1)*pageBytes:][:pages*pageBytes]
	}
	noise := make([]byte, pages*pageBytes)
	fillNoise(rand.New(rand.NewPCG(1, 1)), noise)
	for page := range slices.Chunk(noise, pageBytes) {
		binary.LittleEndian.PutUint32(page, 1)
		binary.LittleEndian.PutUint32(page[pageBytes-4:], 1)
	}
	for name, data := range map[string][]byte{"lengths": inside(false), "positions": inside(true), "noise": noise} {
		for width, widths := range map[string]record.WidthSet{"known": record.OnlyWidth(17), "unknown": record.AnyWidth} {
			b.Run(name+"/width-"+width, func(b *testing.B) {
				f := &File{
					src:     decodetest.Files{"x": data}.Input("x").Source,
					dialect: dialect{Layout: record.Layout{Version: record.Version53}.Documented()},
					final:   true,
				}
				b.SetBytes(int64(len(data)))
				for b.Loop() {
					w := f.walker(cursor.New(b.Context(), f.src, bitstream.Data(f.src.Size)))
					if pos, found := w.scan(0, w.Cursor.End(), chain{start: unknownPreceding(record.Readings{Widths: widths}), goal: -1}); found {
						b.Fatalf("a record is invented at %d", pos)
					}
				}
			})
		}
	}
}
