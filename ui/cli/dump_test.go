package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
)

// The JSON alone must be enough to find every bit, and to read each value again.
//
//ci:race
func TestDumpAccountsForEveryBit(t *testing.T) {
	for _, name := range []string{sample.DemoTornFile, sample.Master + ".dir", sample.DemoFlippedFile, "INDEX.000"} {
		file := filepath.Join(writeDemo(t), name)
		data := must(os.ReadFile(file))
		seen := make([]byte, 8*len(data))
		for _, row := range rows[struct {
			Name, Encoding string
			Value          *uint64
			Bits           [][2]int
		}](t, run(t, "dump", "--json", file)) {
			var value uint64
			for _, r := range row.Bits {
				for bit := r[0]; bit < r[0]+r[1]; bit++ {
					seen[bit]++
					value = value<<1 | uint64(data[bit/8]>>(7-bit%8)&1)
				}
			}
			if (row.Value != nil) != (row.Encoding != "") || row.Encoding == "bits" && *row.Value != value {
				t.Fatalf("%s: %+v, but its bits give %d", name, row, value)
			}
		}
		if bytes.Count(seen, []byte{1}) != len(seen) {
			t.Errorf("%s: some bit is not in exactly one leaf", name)
		}
	}
}

func TestInferenceIsSaidApartFromTheRows(t *testing.T) {
	file := writeFile(t, "lone.ci", smallIndex())
	for _, command := range []string{"dump", "terms", "docs"} {
		if o := run(t, command, "--json", "--verbose", file); !regexp.MustCompile(`version.*0x53.*inferred`).MatchString(o.stderr) ||
			strings.Contains(o.stdout, "inferred") {
			t.Errorf("%s says %q", command, o.stderr)
		}
	}
	run(t, "docs", file).want(t, exitSound, "--verbose lists 1 inference")
	run(t, "check", file).want(t, exitSound, "version: 0x53 (inferred")
	run(t, "detect", "--json", file).want(t, exitSound, `"inferred":true`)
	if o := run(t, "terms", "--index-version", "0x53", "--docid-max", "3", file); strings.Contains(o.stderr, "version") {
		t.Errorf("a given version is called inferred: %s", o.stderr)
	}
}

func TestPostingsAreTheCorpus(t *testing.T) {
	type term struct {
		Text, Kind string
		Docs       []struct {
			ID        uint32
			Positions []int
		}
	}
	text := sample.DemoCorpus()[0]
	words := strings.Fields(text.Text)
	got := make([]string, len(words))
	file := filepath.Join(writeDemo(t), text.Component+".ci")
	id, pid := string(must(json.Marshal(text.Doc))), string(must(json.Marshal(text.Pid)))
	for _, row := range rows[term](t, run(t, "terms", "--json", "--postings", "--doc", id, "--pid", pid, file).want(t, exitSound)) {
		if len(row.Docs) != 1 || row.Docs[0].ID != text.Doc {
			t.Fatalf("%+v", row)
		}
		for _, at := range row.Docs[0].Positions {
			got[at-1] = row.Text
		}
	}
	if !slices.Equal(got, words) {
		t.Errorf("got %q, want %q", got, words)
	}
}

// A widestWriter keeps the size of the largest write.
type widestWriter struct{ widest, total int }

func (w *widestWriter) Write(data []byte) (int, error) {
	w.widest, w.total = max(w.widest, len(data)), w.total+len(data)
	return len(data), nil
}

func TestLongRowsAreStreamed(t *testing.T) {
	var out widestWriter
	file := filepath.Join(writeCatalog(t, sample.Options{Size: 64 << 10, Documents: 20_000}), sample.Master+".ci")
	code := newApp(nil, &out, &bytes.Buffer{}).run(t.Context(), []string{"terms", "--json", "--postings", file})
	if code != exitSound || out.widest > 2*flushSize || out.total < 10*flushSize {
		t.Errorf("exit code %d; wrote %d bytes, up to %d at once", code, out.total, out.widest)
	}
}
