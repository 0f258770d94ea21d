package docset

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/shared"
)

func TestMicrosoftSets(t *testing.T) {
	var expected struct {
		Files map[string]struct{ Decoded json.RawMessage }
	}
	if err := json.Unmarshal(shared.Read(t, "microsoft/expected.json"), &expected); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{"whole", "whole/list-scheme", "whole/bitmap-scheme"} {
		var want struct {
			Scheme, Bdate uint32
			Count         uint32   `json:"doc_count"`
			Min           uint32   `json:"min_doc_id"`
			Max           uint32   `json:"max_doc_id"`
			Fresh         []uint32 `json:"fresh_doc_ids"`
		}
		if err := json.Unmarshal(expected.Files[dir+"/00010006.wid"].Decoded, &want); err != nil {
			t.Fatal(err)
		}
		in := decodetest.Load(t, shared.Path(t, "microsoft/"+dir)).Input("00010006.wid")
		d := decodetest.Decode(t, Format, in)
		d.Clean(t)
		if got := d.Named("Fresh documents")[0].Summary(); got != "152 · 2–153" {
			t.Errorf("%s: fresh documents are shown as %q", dir, got)
		}
		s := mustOpen(t, in)
		got := []uint32{s.Scheme.Value, s.Bdate.Value, s.Count.Value, s.Min.Value, s.Max.Value}
		if !slices.Equal(got, []uint32{want.Scheme, want.Bdate, want.Count, want.Min, want.Max}) {
			t.Errorf("%s: header %v, want %+v", dir, got, want)
		}
		if got := idsOf(t, s, Fresh); !slices.Equal(got, want.Fresh) {
			t.Errorf("%s: fresh ids %v, want %v", dir, got, want.Fresh)
		}
	}
}

func TestOutsideSetsAreCleanAndAloneInBeingDetected(t *testing.T) {
	root := shared.Path(t, "")
	dirs, _ := filepath.Glob(root + "/written/*/catalog")
	for _, dir := range append(dirs, root+"/microsoft/whole", root+"/microsoft/fragments", root+"/relatives") {
		files := decodetest.Load(t, dir)
		for name := range files {
			in := files.Input(name)
			want := format.None
			switch {
			case strings.HasSuffix(name, ".wid"):
				want = format.Strong
				decodetest.Decode(t, Format, in).Clean(t)
			case strings.HasSuffix(name, ".wsb"):
				decodetest.Decode(t, BitmapFormat, in).Clean(t)
			}
			if got := sniff(in).Strength; got != want {
				t.Errorf("%s/%s: strength %d, want %d", dir, name, got, want)
			}
		}
	}
}
