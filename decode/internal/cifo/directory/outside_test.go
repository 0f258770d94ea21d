package directory

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/shared"
)

// Tests against files that other programs have written.

func TestMicrosoftsDirectories(t *testing.T) {
	var all struct{ Files map[string]json.RawMessage }
	if err := json.Unmarshal(shared.Read(t, "microsoft/expected.json"), &all); err != nil {
		t.Fatal(err)
	}
	for path, defect := range map[string]struct {
		rule   string
		offset int64
	}{
		"whole/00010006.0000000A.csd": {},
		"derived/00010006.bsd":        {},
		"derived/00010006.dir":        {},
		"as-printed/00010006.bsd":     {"directory.closing-record", 64},
		"as-printed/00010006.dir":     {"directory.offset-mismatch", 4092},
	} {
		t.Run(path, func(t *testing.T) {
			var want struct {
				Decoded struct {
					Level1Records uint64 `json:"level1_records"`
					Pages         []struct {
						OffsetArray []uint64 `json:"offset_array"`
						Records     []struct {
							Flags     uint64
							KeyHex    string `json:"key_hex"`
							Pid       uint32
							BitOffset uint32 `json:"bit_offset"`
							Page      uint32
						}
					}
				}
			}
			if err := json.Unmarshal(all.Files[path], &want); err != nil {
				t.Fatal(err)
			}
			in := decodetest.Files{filepath.Base(path): shared.Read(t, "microsoft/"+path)}.Input(filepath.Base(path))
			d, page := decodetest.Decode(t, Format, in), want.Decoded.Pages[0]
			offsets := d.Values("Record Offset")
			slices.Reverse(offsets)
			if !slices.Equal(offsets, page.OffsetArray) || d.Values("Count Of Level 1 Records")[0] != want.Decoded.Level1Records {
				t.Errorf("offsets %v, want %v, or the header differs", offsets, page.OffsetArray)
			}
			c, s := openPage(t.Context(), in.Source, 0)
			for i, w := range page.Records {
				var e Entry
				if fault := decodeEntry(c, s.base, &e); fault != "" || e.flags != w.Flags || e.Key.Hex() != w.KeyHex ||
					e.Key.Pid != w.Pid || e.Pos != bitstream.Position(w.Page, w.BitOffset) {
					t.Errorf("record %d is %s at %d %s, want %+v", i, &e.Key, e.Pos, fault, w)
				}
			}
			if defect.rule == "" {
				d.Clean(t)
			} else {
				decodetest.Fires(t, d.Findings, defect.rule, defect.offset)
				if len(d.Findings) != 1 {
					t.Errorf("one defect has given %d findings", len(d.Findings))
				}
			}
		})
	}
}

func TestSecondWritersDirectories(t *testing.T) {
	catalogs, err := filepath.Glob(shared.Path(t, "written/*/catalog"))
	if err != nil || len(catalogs) == 0 {
		t.Fatal("no catalogs", err)
	}
	for _, catalog := range catalogs {
		files := decodetest.Load(t, catalog)
		for name := range files {
			in := files.Input(name)
			if Format.Named(name) {
				decodetest.Decode(t, Format, in).Clean(t)
				if sniff(in).Strength != format.Strong {
					t.Errorf("%s of %s is not detected", name, catalog)
				}
			} else if sniff(in).Strength != format.None {
				t.Errorf("%s of %s is taken for a directory", name, catalog)
			}
		}
	}
}
