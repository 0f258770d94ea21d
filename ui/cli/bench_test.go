package cli

import (
	"bytes"
	"io"
	"path/filepath"
	"testing"

	"cifoscope/internal/sample"
)

type lineCounter struct{ lines int }

func (c *lineCounter) Write(data []byte) (int, error) {
	c.lines += bytes.Count(data, []byte{'\n'})
	return len(data), nil
}

func BenchmarkCommands(b *testing.B) {
	index := filepath.Join(writeCatalog(b, sample.Options{Size: 4 << 20}), sample.Master+".ci")
	for _, args := range [][]string{{"dump", "--json"}, {"dump"}, {"terms", "--postings", "--json"}} {
		b.Run(filepath.Join(args...), func(b *testing.B) {
			var out lineCounter
			for b.Loop() {
				if code := newApp(nil, &out, io.Discard).run(b.Context(), append(args, index)); code != exitSound {
					b.Fatalf("exit code %d", code)
				}
			}
			b.ReportMetric(float64(out.lines)/b.Elapsed().Seconds(), "lines/s")
		})
	}
}
