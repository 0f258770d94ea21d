package storage

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
)

// largeFiles returns data files of about a size, with headers that call all of
// it valid: sound ones, and those that make a decoder search the most.
func largeFiles(size int) map[string]largeFile {
	noise := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	repeat := func(b []byte) []byte { return bytes.Repeat(b, size/len(b)) }
	item, ranks := avdlRow(1, 4), newRanks()["CiQR0000.001"]
	bad, preamble, block := flip(0, 1)(avdlRow(1, 4)), ranks[:firstBlock], ranks[firstBlock:][:blockBytes]
	large := func(stem string, version uint32, record int, data ...[]byte) largeFile {
		all := slices.Concat(data...)
		count := dwords(uint32(len(all) / record))
		files := newSet(stem, version, nil, all[:len(all)/record*record])
		return largeFile{stem + ".001", files.With(stem+".000", put(extentsAt, count)).With(stem+".000", put(extentsAt+16, count))}
	}
	headless := func(f largeFile) largeFile { return largeFile{f.name, decodetest.Files{f.name: f.files[f.name]}} }
	return map[string]largeFile{
		"table":              large("INDEX", 0x53, indexRecordSize, repeat(tableRow(0x30000, 0x10003, ShadowMergeLog, 0))),
		"table of noise":     large("INDEX", 0x53, indexRecordSize, noise),
		"items, no header":   headless(large("CiAD0001", 0x53, avdlItemSize, repeat(item))),
		"every other bad":    large("CiAD0001", 0x53, avdlItemSize, repeat(slices.Concat(item, bad))),
		"blocks":             large("CiQR0000", 0x53, 4, preamble, repeat(block)),
		"blocks, no header":  headless(large("CiQR0000", 0x53, 4, preamble, repeat(block))),
		"blocks among noise": large("CiQR0000", 0x53, 4, preamble, repeat(slices.Concat(block, noise[:96]))),
		"blocks of zeros":    large("CiQR0000", 0x53, 4, preamble, make([]byte, size)),
		"log of noise":       large("CiMG0003", 0x53, 4, noise),
		"ragged end":         large("CiPT0000", 0x44, avdlItemSize, item, item, item, make([]byte, size)),
	}
}

type largeFile struct {
	name  string
	files decodetest.Files
}

type countingReader struct {
	io.ReaderAt
	bytes int64
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	r.bytes += int64(len(p))
	return r.ReaderAt.ReadAt(p, offset)
}

// check returns how many bytes of the file a check reads.
func (f largeFile) check(t testing.TB) int64 {
	in := f.files.Input(f.name)
	reader := &countingReader{ReaderAt: in.ReaderAt}
	in.ReaderAt = reader
	d, err := formatOf(f.name).Open(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	formatOf(f.name).Run(cursor.New(t.Context(), in.Source, in.Whole()), d, d.Decode)
	return reader.bytes
}

func TestLargeFilesAreReadOnlyAFewTimes(t *testing.T) {
	const size, most = 1 << 20, 8
	for name, f := range largeFiles(size) {
		if read := f.check(t); read > most*size {
			t.Errorf("%s: read %d times over", name, read/size)
		}
	}
}

// BenchmarkLargeFiles shows the same speed at both sizes if the work is linear.
func BenchmarkLargeFiles(b *testing.B) {
	for _, size := range []int{2 << 20, 20 << 20} {
		files := largeFiles(size)
		for _, name := range slices.Sorted(maps.Keys(files)) {
			b.Run(fmt.Sprintf("%s/%dM", name, size>>20), func(b *testing.B) {
				b.SetBytes(int64(size))
				for b.Loop() {
					files[name].check(b)
				}
			})
		}
	}
}
