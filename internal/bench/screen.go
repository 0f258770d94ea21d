package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// screen runs the benchmarks of the interface, which need its model, on each index.
func (b *bench) screen() {
	tests := filepath.Join(b.dir, "app.test")
	b.output(exec.CommandContext(b.ctx, "go", "test", "-c", "-o", tests, "./ui/internal/app"))
	sizes, reports := append([]string{"100K"}, b.sizes...), map[string]string{}
	for _, size := range sizes {
		cmd := exec.CommandContext(b.ctx, tests, "-test.run=^$", "-test.bench=.", "-test.benchtime=20x", "-test.v")
		cmd.Env = append(os.Environ(), "CIFOSCOPE_BENCH_INDEX="+b.index(size))
		reports[size] = b.output(cmd)
	}
	heading("The screen, ms", sizes)
	for _, r := range []struct{ name, benchmark, unit string }{
		{"First screen", "BenchmarkFirstScreen", "ns/op"},
		{"The first record is unfolded", "BenchmarkFirstScreen", "record-ms"},
		{"A key during the check, 99th percentile", "BenchmarkKeys", "p99-ms"},
		{"Go to an offset", "BenchmarkGoTo/offset", "ns/op"},
		{"Go to a term", "BenchmarkGoTo/term", "ns/op"},
		{"Go to the end", "BenchmarkGoTo/end", "ns/op"},
	} {
		b.row(r.name, sizes, func(size string) string {
			if strings.Contains(reports[size], "SKIP: "+r.benchmark) {
				return "–"
			}
			value, err := metric(reports[size], r.benchmark, r.unit)
			b.fail(err)
			if r.unit == "ns/op" {
				value /= 1e6
			}
			return fmt.Sprintf("%.1f", value)
		})
	}
}

// metric finds a figure in the output of Go benchmarks.
func metric(report, benchmark, unit string) (float64, error) {
	for line := range strings.Lines(report) {
		words := strings.Fields(line)
		if i := slices.Index(words, unit); i > 1 && strings.Split(words[0], "-")[0] == benchmark {
			return strconv.ParseFloat(words[i-1], 64)
		}
	}
	return 0, fmt.Errorf("%s has reported no %s", benchmark, unit)
}
