package cli

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/shared"
)

// These tests hold the commands against catalogs from a second writer.

func eachWritten(t *testing.T, test func(t *testing.T, dir string)) {
	for _, name := range []string{"v52", "v53", "v54", "anchor", "merging", "large"} {
		t.Run(name, func(t *testing.T) { test(t, shared.Path(t, "written/"+name)) })
	}
}

// readTable returns the rows of a TSV file, which may be gzipped, without its heading.
func readTable(path string) (table [][]string) {
	data, err := os.ReadFile(path)
	if err != nil {
		data = must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(path + ".gz")))))))
	}
	for line := range strings.Lines(string(data)) {
		table = append(table, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return table[1:]
}

func wantSameLines(t *testing.T, got, want []string) {
	t.Helper()
	slices.Sort(got)
	slices.Sort(want)
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("line %d in sorted order:\n got: %s\nwant: %s", i, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(want) == 0 {
		t.Errorf("%d lines, want %d", len(got), len(want))
	}
}

func TestWrittenRecords(t *testing.T) {
	eachWritten(t, func(t *testing.T, dir string) {
		var got, want []string
		for _, r := range readTable(filepath.Join(dir, "records.tsv")) {
			want = append(want, fmt.Sprintln(r[0], r[1], r[2], r[3], r[5]))
		}
		for _, r := range rows[struct {
			File    string
			Key     string `json:"key_hex"`
			Pid     uint32
			Bit     int64 `json:"stream_bit"`
			Count   int   `json:"doc_count"`
			Docs    []struct{}
			Partial bool
		}](t, run(t, "terms", "--json", "--postings", filepath.Join(dir, "catalog")).want(t, exitSound)) {
			if r.Partial || len(r.Docs) != r.Count {
				t.Fatalf("%s %s: %d of %d documents, partial %t", r.File, r.Key, len(r.Docs), r.Count, r.Partial)
			}
			got = append(got, fmt.Sprintln(filepath.Base(r.File), r.Key, r.Pid, r.Bit, r.Count))
		}
		wantSameLines(t, got, want)
	})
}

func TestWrittenCorpus(t *testing.T) {
	eachWritten(t, func(t *testing.T, dir string) {
		corpus := readTable(filepath.Join(dir, "corpus.tsv"))
		for _, flags := range [][]string{nil, {"--deleted"}} {
			var got, want []string
			for _, r := range corpus {
				if flags == nil || r[2] == "deleted" {
					want = append(want, strings.Join(r, " "))
				}
			}
			for _, r := range rows[struct {
				Component, State, Text string
				Doc, Pid               uint32
			}](t, run(t, append([]string{"docs", "--json", filepath.Join(dir, "catalog")}, flags...)...).want(t, exitSound)) {
				got = append(got, fmt.Sprintf("%s %d %s %d %s", r.Component, r.Doc, r.State, r.Pid, r.Text))
			}
			wantSameLines(t, got, want)
		}
	})
}

func TestWrittenCatalogsAreSound(t *testing.T) {
	run(t, "check", shared.Path(t, "written")).want(t, exitSound)
}
