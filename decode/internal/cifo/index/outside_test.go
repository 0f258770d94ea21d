package index

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/shared"
)

// Tests against files that other programs have written.

type expectedRecord struct {
	BitOffset      int64    `json:"bit_offset"`
	BitLength      int64    `json:"bit_length"`
	KeyHex         string   `json:"key_hex"`
	KeyText        string   `json:"key_text"`
	Pid            uint32   `json:"pid"`
	Link           uint64   `json:"link"`
	DocIDs         []uint32 `json:"doc_ids"`
	MaxOccurrences []uint32 `json:"max_occurrences"`
	Truncated      bool     `json:"truncated"`
	Skips          []struct {
		Bits  uint64 `json:"bits"`
		DocID uint64 `json:"doc_id"`
	} `json:"skips"`
}

func expectedRecords(t *testing.T, name string) []expectedRecord {
	t.Helper()
	var all struct{ Files map[string]json.RawMessage }
	var file struct {
		Decoded struct{ Records []expectedRecord }
	}
	if err := json.Unmarshal(shared.Read(t, "microsoft/expected.json"), &all); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(all.Files[name], &file); err != nil {
		t.Fatal(err)
	}
	return file.Decoded.Records
}

func TestMicrosoftsIndexes(t *testing.T) {
	for _, path := range []string{"whole/00010006.bsi", "whole/00010006.0000000A.csi", "fragments/00010006.ci"} {
		for _, alone := range []bool{false, true} {
			t.Run(fmt.Sprint(path, " alone=", alone), func(t *testing.T) {
				name, want := filepath.Base(path), expectedRecords(t, path)
				files := decodetest.Files{}
				if !alone {
					files = decodetest.Load(t, shared.Path(t, "microsoft/whole"))
				}
				files[name] = shared.Read(t, "microsoft/"+path)
				d := decodetest.Decode(t, formatOf(name), files.Input(name))
				got := recordsOf(t, files, name)
				if len(got) != len(want) {
					t.Fatalf("%d records, want %d", len(got), len(want))
				}
				var links, skipBits, skipDocs []uint64
				for i, w := range want {
					g := got[i]
					if g.start != w.BitOffset || g.key != w.KeyHex || g.pid != w.Pid || g.text != w.KeyText || g.partial != w.Truncated {
						t.Errorf("record %d is %+v, want %+v", i, g, w)
					}
					if !w.Truncated &&
						(g.bits != w.BitLength || !slices.Equal(g.docs, w.DocIDs) || w.MaxOccurrences != nil && !slices.Equal(g.values, w.MaxOccurrences)) {
						t.Errorf("record %d holds %+v, want %+v", i, g, w)
					}
					links = append(links, w.Link)
					for _, skip := range w.Skips {
						skipBits, skipDocs = append(skipBits, skip.Bits), append(skipDocs, skip.DocID)
					}
				}
				if !slices.Equal(d.Values("Link"), links) || !slices.Equal(d.Values("DocIDSkipbits")[:len(skipBits)], skipBits) ||
					!slices.Equal(d.Values("DocIDSkip")[:len(skipDocs)], skipDocs) {
					t.Errorf("Links %v or skips differ from %v, %v, %v", d.Values("Link"), links, skipBits, skipDocs)
				}
				if !want[len(want)-1].Truncated {
					d.Clean(t)
				} else {
					decodetest.Fires(t, d.Findings, "file.truncated", 639)
					if errorsIn(d.Findings) != 1 {
						t.Errorf("one cut has given %v", d.Findings)
					}
				}
			})
		}
	}
}

// writtenRecords returns the rows of a catalog's records.tsv, by file.
func writtenRecords(t *testing.T, catalog string) map[string][]string {
	t.Helper()
	data, err := os.ReadFile(shared.Path(t, "written/"+catalog+"/records.tsv"))
	if err != nil {
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(shared.Read(t, "written/"+catalog+"/records.tsv.gz"))); err == nil {
			data, err = io.ReadAll(r)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return recordRows(data)
}

func recordRows(data []byte) map[string][]string {
	rows := map[string][]string{}
	for _, line := range strings.Split(strings.TrimSpace(string(data)), "\n")[1:] {
		file, row, _ := strings.Cut(line, "\t")
		rows[file] = append(rows[file], row)
	}
	return rows
}

func TestSecondWritersIndexes(t *testing.T) {
	for _, catalog := range []string{"v52", "v53", "v54", "anchor", "merging", "large"} {
		rows := writtenRecords(t, catalog)
		files := decodetest.Load(t, shared.Path(t, "written/"+catalog+"/catalog"))
		for _, name := range slices.Sorted(maps.Keys(rows)) {
			t.Run(catalog+"/"+name, func(t *testing.T) {
				folders := []decodetest.Files{files, {name: files[name]}}
				if name == "0001000C.ci" { // alone, it is just an index that lacks its end
					folders = folders[:1]
				}
				for _, folder := range folders {
					var got []string
					for _, r := range recordsOf(t, folder, name) {
						got = append(got, r.line())
						if r.partial || len(r.docs) != int(r.count) {
							t.Fatalf("%+v is partial, or lacks documents", r)
						}
					}
					if i := firstDifference(got, rows[name]); i >= 0 {
						t.Fatalf("with %d files, record %d of %d differs from the %d wanted: %v",
							len(folder), i, len(got), len(rows[name]), got[i:min(i+1, len(got))])
					}
					if v := verify(t, folder, name, 2); errorsIn(v.findings) > 0 || v.warnings > 0 || v.survival.Records != int64(len(got)) {
						t.Errorf("with %d files: %+v", len(folder), v)
					}
				}
				if len(files[name]) < 500<<10 {
					decodetest.Decode(t, formatOf(name), files.Input(name)).Clean(t)
				}
			})
		}
	}
}

func firstDifference(a, b []string) int {
	for i := range max(len(a), len(b)) {
		if i >= min(len(a), len(b)) || a[i] != b[i] {
			return i
		}
	}
	return -1
}
