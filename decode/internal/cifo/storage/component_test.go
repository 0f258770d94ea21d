package storage

import (
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/shared"
)

func TestFindComponent(t *testing.T) {
	files := decodetest.Load(t, shared.Path(t, "written/merging/catalog"))
	damaged := files.With("INDEX.002", flip(5*indexRecordSize+12, 1))
	headless := damaged.With("INDEX.000", func([]byte) []byte { return nil })
	for _, tc := range []struct {
		files      decodetest.Files
		name       string
		version    uint16
		docIDMax   uint32
		source     string
		indexEnd   int64
		unfinished bool
	}{
		{files, "00010006.CI", 0x53, 599, "INDEX.002", -1, false},
		{files, "0001000b.0000000A.csi", 0x53, 618, "INDEX.002", -1, false},
		{files, "00CD00CD.ci", 0x52, 599, "INDEX.002", -1, false},
		{files, "0001000C.ci", 0x53, 618, "INDEX.002", bitstream.Position(9, 0x2BA8), true},
		{damaged, "00010006.ci", 0x53, 599, "INDEX.001", -1, false},
		{headless, "00010006.ci", 0x53, 599, "INDEX.001", -1, false},
	} {
		c, ok := FindComponent(tc.files.Folder(), tc.name)
		if !ok || c.Version != tc.version || c.DocIDMax != tc.docIDMax ||
			c.Source != tc.source || c.IndexEnd != tc.indexEnd || c.Unfinished != tc.unfinished {
			t.Errorf("%s: got %+v, %v", tc.name, c, ok)
		}
	}
	if c, ok := FindComponent(damaged.With("INDEX.001", flip(5*indexRecordSize, 1)).Folder(), "00010006.ci"); ok {
		t.Errorf("a record that is bad in both copies gives %+v", c)
	}
	if _, ok := FindComponent(nil, "00010006.ci"); ok {
		t.Error("a component is found without a folder")
	}
}
