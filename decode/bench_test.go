package decode_test

import (
	"os"
	"path/filepath"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

// These are for profiles; the ratios come from internal/bench.

// benchIndex returns the index that CIFOSCOPE_BENCH_INDEX names, or else a new one.
func benchIndex(b *testing.B) string {
	b.Helper()
	if path := os.Getenv("CIFOSCOPE_BENCH_INDEX"); path != "" {
		return path
	}
	dir := b.TempDir()
	if err := sample.Write(b.Context(), dir, sample.Options{Size: 10 << 20}); err != nil {
		b.Fatal(err)
	}
	return filepath.Join(dir, sample.Master+".ci")
}

func BenchmarkOpen(b *testing.B) {
	path := benchIndex(b)
	for b.Loop() {
		f, err := decode.Open(b.Context(), path, decode.Options{})
		if err == nil {
			err = f.Close()
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	f := openPath(b, benchIndex(b))
	for name, o := range map[string]decode.CheckOptions{"one": {Workers: 1}, "all": {}, "quick": {Quick: true}} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(f.Size())
			b.ReportAllocs()
			for b.Loop() {
				if r := f.Check(b.Context(), o); r.Err != nil {
					b.Fatal(r.Err)
				}
			}
		})
	}
}
