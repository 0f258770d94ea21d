package decode_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/decodetest"
)

func padTo(data []byte, cluster int) []byte {
	return append(bytes.Clone(data), make([]byte, -len(data)&(cluster-1))...)
}

// verdict words a result without its notes about padding, which it counts.
func verdict(r decode.Result) (text string, notes int) {
	text = fmt.Sprint(r.Format, r.Errors, r.Warnings, r.Parameters, r.Survival, r.Err)
	for _, f := range r.Findings {
		if f.Rule.ID == "file.padded" {
			notes++
		} else {
			text += fmt.Sprint("\n", f.Rule.ID, f.Offset(), f.Message())
		}
	}
	return text, notes
}

func requireSameWhenPadded(t *testing.T, clean, padded *decode.File, wantNotes int) {
	t.Helper()
	for _, o := range []decode.CheckOptions{{}, {Quick: true}} {
		want, _ := verdict(clean.Check(t.Context(), o))
		if got, notes := verdict(padded.Check(t.Context(), o)); got != want || notes != wantNotes {
			t.Errorf("%s of %d bytes, quick %v: %d notes and\n%s\nwant %d and\n%s",
				clean.Path(), padded.Size(), o.Quick, notes, got, wantNotes, want)
		}
	}
}

func TestPaddedFilesCheckLikeCleanOnes(t *testing.T) {
	t.Parallel()
	paths := everyFormat(t)
	for _, cluster := range []int{512, 4 << 10, 64 << 10, 256 << 10} {
		t.Run(fmt.Sprint(cluster), func(t *testing.T) {
			t.Parallel()
			root := t.TempDir()
			for _, path := range paths {
				if err := os.MkdirAll(filepath.Dir(root+path), 0o700); err != nil {
					t.Fatal(err)
				}
				put(t, root+path, padTo(contents(t, path), cluster))
			}
			for _, path := range paths {
				data, notes := contents(t, path), 1
				if len(data)%cluster == 0 {
					continue
				}
				requireSameWhenPadded(t, openPath(t, path), openPath(t, root+path), notes)
				// Alone and with no name, an unfinished file has nothing to show its end.
				if clean := openBytes(t, "x", data); clean.Detection().Format.ID != "unknown" &&
					clean.Check(t.Context(), decode.CheckOptions{}).Errors == 0 {
					requireSameWhenPadded(t, clean, openBytes(t, "x", padTo(data, cluster)), notes)
				}
			}
		})
	}
}

func TestPaddingIsTheLastLeaf(t *testing.T) {
	t.Parallel()
	for _, path := range filesBelow(t, soundDemo(t)) {
		data := contents(t, path)
		if len(data) > 16<<10 {
			continue
		}
		f := openBytes(t, filepath.Base(path), padTo(data, 32<<10))
		nodes, findings := decodetest.Invariants(t, f.Root(), shown(t, f))
		want := annotate.Bytes(int64(len(data)), int64(32<<10-len(data)))
		if f.Transform() != "" {
			want = annotate.Bytes(f.Size(), 0)
		}
		if last := nodes[len(nodes)-1]; last.Field.Name != "Cluster padding" ||
			last.Span != want || strings.Count(ruleIDs(findings), "file.padded") != 1 {
			t.Errorf("%s ends in %s at %v, with %s", path, last.Field.Name, last.Span, ruleIDs(findings))
		}
	}
}

func TestZeroedDataIsNoPadding(t *testing.T) {
	t.Parallel()
	for _, path := range everyFormat(t) {
		data := contents(t, path)
		used := len(bytes.TrimRight(data, "\x00"))
		ext := filepath.Ext(path)
		if strings.Contains(path, "merging") || !slices.Contains([]string{".ci", ".bsi", ".cix", ".dir", ".LEX", ".xml", ".fixml", ".gz"}, ext) {
			continue
		}
		for _, keep := range []int{used - 3, (used - 1) &^ 4095, (used-1)&^4095 - 4096} {
			if keep <= 0 || keep == used-3 && len(data)%4096 == 0 {
				continue
			}
			put(t, path, padTo(append(bytes.Clone(data[:keep]), make([]byte, len(data)-keep)...), 128<<10))
			r := openPath(t, path).Check(t.Context(), decode.CheckOptions{})
			for _, f := range r.Findings {
				if f.Rule.ID == "file.padded" && f.Span.Len > 8 && f.Offset() < int64(len(data)) {
					t.Errorf("%s, zeroed from %d: %s", path, keep, f.Message())
				}
			}
			if r.Errors == 0 {
				t.Errorf("%s, zeroed from %d of %d: no error, only %s", path, keep, len(data), ruleIDs(r.Findings))
			}
		}
		put(t, path, data)
	}
}

func TestPaddedXML(t *testing.T) {
	t.Parallel()
	zip := func(text string) []byte {
		var b bytes.Buffer
		w := gzip.NewWriter(&b)
		_, _ = w.Write([]byte(text))
		_ = w.Close()
		return b.Bytes()
	}
	const open, item = `<fixmlDocumentCollection>`, `<document><catalog name="a"/></document>`
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(item)
	for _, data := range [][]byte{[]byte(item + "\n<!-- </end> -->\n"), []byte(`<document lang="en"/>`), []byte(wide), zip(item)} {
		requireSameWhenPadded(t, openBytes(t, "a.fixml", data), openBytes(t, "a.fixml", padTo(data, 512)), 1)
	}
	for _, data := range [][]byte{[]byte(open + item), zip(open + item)} {
		r := openBytes(t, "a.fixml", padTo(data, 512)).Check(t.Context(), decode.CheckOptions{})
		if _, notes := verdict(r); notes > 0 || r.Errors == 0 {
			t.Errorf("zeros inside a collection: %s", ruleIDs(r.Findings))
		}
	}
}
