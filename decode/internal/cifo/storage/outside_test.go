package storage

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/shared"
)

// expectation is the part of Microsoft's expected.json that describes a storage file.
type expectation struct {
	FileVersion uint64              `json:"file_version"`
	PrimaryCopy uint64              `json:"primary_copy"`
	Copies      []map[string]uint64 `json:"copies"`
	UserHeaders []map[string]uint64 `json:"user_headers"`
	Records     []map[string]uint64 `json:"records"`
	MaxDocID    *uint64             `json:"max_doc_id"`
	Default     float32             `json:"default_value"`
	Denominator float32             `json:"denominator"`
	Blocks      []struct {
		Runs []map[string]uint64 `json:"runs"`
	} `json:"blocks"`
}

var fieldNames = map[string]string{
	"records": "Number of records", "valid_bytes": "Number of valid bytes", "unused_bytes": "Number of unused bytes",
	"master_merge_count": "iMMergeSeqNum", "compilation_id": "idCompilationCompleted", "initialized": "CatalogInitialized",
	"component_id": "ComponentID", "index_id": "IndexID", "type": "Type", "version": "Version", "max_doc_id": "MaxDocID",
	"propagation_flag": "PropagationFlag", "checksum": "CheckSum", "pid": "PID", "doc_count": "cDocIDs", "min_occ": "cMinOcc",
	"max_occ": "cMaxOcc", "avg_occ": "cAvgOcc", "total_occ": "cOcc", "terms": "cTerms", "stored": "Rank",
}

func TestMicrosoftExamples(t *testing.T) {
	var expected struct {
		Files map[string]struct{ Decoded json.RawMessage }
	}
	if err := json.Unmarshal(shared.Read(t, "microsoft/expected.json"), &expected); err != nil {
		t.Fatal(err)
	}
	files := decodetest.Load(t, shared.Path(t, "microsoft/whole"))
	for _, stem := range []string{"INDEX", "CiAB0002", "CiDL0000", "CiQR0000"} {
		for _, name := range []string{stem + ".000", stem + ".001"} {
			var e expectation
			if err := json.Unmarshal(expected.Files["whole/"+name].Decoded, &e); err != nil {
				t.Fatal(err)
			}
			d := decode(t, files, name)
			if len(d.Findings) > 0 {
				t.Errorf("%s: %s", name, d.Findings[0].Message())
			}
			for field, want := range e.values() {
				if got := d.Values(field); !slices.Equal(got, want) {
					t.Errorf("%s: %s is %v, want %v", name, field, got, want)
				}
			}
			for _, block := range e.Blocks {
				for i, text := range summaries(d.Named("Rank")) {
					if first := strings.FieldsFunc(text,
						func(r rune) bool { return r == ' ' || r == '–' })[1]; first != fmt.Sprint(block.Runs[i]["first_doc_id"]) {
						t.Errorf("%s: run %d is %q, want %v", name, i, text, block.Runs[i])
					}
				}
			}
		}
	}
}

func (e expectation) values() map[string][]uint64 {
	values, rows := map[string][]uint64{}, slices.Concat(e.Copies, e.UserHeaders, e.Records)
	for _, block := range e.Blocks {
		rows = append(rows, block.Runs...)
	}
	for _, row := range rows {
		for key, v := range row {
			if field, ok := fieldNames[key]; ok {
				values[field] = append(values[field], v)
			}
		}
	}
	if e.Copies != nil {
		values["File version"], values["Current primary copy number"] = []uint64{e.FileVersion}, []uint64{e.PrimaryCopy}
	}
	if e.MaxDocID != nil {
		values["Maximum DocID"] = []uint64{*e.MaxDocID}
		values["DefaultValue"] = []uint64{uint64(math.Float32bits(e.Default))}
		values["Denominator"] = []uint64{uint64(math.Float32bits(e.Denominator))}
	}
	return values
}

// Every sample is clean, has the same records without its name and header, and
// is claimed by its own format alone.
func TestOutsideSamples(t *testing.T) {
	err := filepath.WalkDir(shared.Path(t, "."), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		stem, ok := StemOf(entry.Name())
		var want []string
		if ok && !isZero(data) {
			want = []string{formatOf(entry.Name()).ID}
		}
		if got := strongest(data); !slices.Equal(got, want) {
			t.Errorf("%s is claimed by %v, want %v", path, got, want)
		}
		if !ok || strings.HasSuffix(path, ".002") && !strings.Contains(path, "relatives") {
			return err
		}
		files := decodetest.Files{entry.Name(): data}
		if files[stem+".000"], err = os.ReadFile(filepath.Join(filepath.Dir(path), stem+".000")); err != nil {
			return err
		}
		named := decode(t, files, entry.Name())
		alone := decodetest.Decode(t, formatOf(entry.Name()), decodetest.Files{"file0001.chk": data}.Input("file0001.chk"))
		named.Clean(t)
		alone.Clean(t)
		for _, field := range []string{"CheckSum", "Source index", "iMMergeSeqNum", "cKeys", "Rank", "Uncompressed rank", "Language"} {
			if !slices.Equal(named.Values(field), alone.Values(field)) {
				t.Errorf("%s: without its name, %s differs", path, field)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestIndexingServiceTable(t *testing.T) {
	d := decode(t, decodetest.Load(t, shared.Path(t, "relatives")), "INDEX.002")
	if got := d.Values("Version"); !slices.Equal(got, slices.Repeat([]uint64{0x3B}, 5)) || len(d.Named("CheckSum")) != 5 {
		t.Errorf("versions %x", got)
	}
	decodetest.Fires(t, d.Findings, "storage.older-version", 0)
}
