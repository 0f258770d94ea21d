package extension

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/shared"
)

const fragments = "fragments/cix/00010006.cix"

func expected[T any](t *testing.T, name string) (want T) {
	t.Helper()
	var all struct {
		Files map[string]struct{ Decoded json.RawMessage }
	}
	if err := json.Unmarshal(shared.Read(t, "microsoft/expected.json"), &all); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(all.Files[name].Decoded, &want); err != nil {
		t.Fatal(err)
	}
	return want
}

func fragment(t *testing.T, suffix string) decodetest.Decoded {
	t.Helper()
	in := decodetest.Files{"piece": shared.Read(t, "microsoft/"+fragments+suffix)}.Input("piece")
	d := decodetest.Decode(t, Format, in)
	decodetest.Fires(t, d.Findings, "file.truncated", in.Size-1)
	return d
}

func TestMicrosoftTable(t *testing.T) {
	want := expected[struct {
		Codes      []string
		Categories []struct {
			BitsUsed uint64 `json:"bits_used"`
			Base     uint64
		}
	}](t, fragments)
	d := fragment(t, "")
	var codes []string
	for _, n := range d.Named("Code") {
		codes = append(codes, n.Summary())
	}
	if !slices.Equal(codes, want.Codes) || len(d.Findings) != 1 || len(want.Categories) != categories {
		t.Errorf("codes %v, want %v; %d findings", codes, want.Codes, len(d.Findings))
	}
	for i, c := range want.Categories {
		if d.Values("BitsUsed value")[i] != c.BitsUsed || d.Values("Base symbol value")[i] != c.Base {
			t.Errorf("category %d is not %+v", i, c)
		}
	}
}

func TestMicrosoftDataPage(t *testing.T) {
	d := fragment(t, ".at-1000")
	for name, want := range map[string][]uint64{
		"Page tag": {0x50}, "Directory size": {2}, "Last DOCID": {4746}, "DOCIDs left": {100001},
		"DOCID": {4, 3371}, "cDocIDsInPage": {0, 3367}, "DocIDOffset": {720, 4815}, "occOffset": {6489, 25100},
	} {
		if got := d.Values(name); !slices.Equal(got, want) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	fragment(t, ".at-0ff0")
	fragment(t, ".at-1320")
}

// The three codes that the example's text gives decode its first documents.
func TestMicrosoftStreams(t *testing.T) {
	page := make([]byte, bitstream.PageBytes)
	copy(page, shared.Read(t, "microsoft/"+fragments+".at-1000"))
	copy(page[0x320:], shared.Read(t, "microsoft/"+fragments+".at-1320"))
	k := &key{file: Open(decodetest.Files{"page": page}.Input("page")), first: -1, table: &table{
		widths: [categories]uint32{0, 3, 7, 10, 24},
		codes: []code{
			{bits: 0b01 << 30, length: 2, symbol: 1},
			{bits: 1 << 31, length: 1, symbol: 0x105},
			{bits: 0b00101110001 << 21, length: 11, symbol: 0x108},
		},
	}}
	k.table.arrange()
	c := k.file.cursor(t.Context(), 0)
	var ids, values []uint32
	k.header(c).walk(c, func(d document) bool {
		ids, values = append(ids, d.id), append(values, d.value)
		return len(ids) < 17
	})
	if want := []uint32{67, 67, 67, 68, 69, 68, 69, 69, 68, 68,
		70, 67, 70, 69, 69, 68, 70}; !slices.Equal(values, want) || ids[0] != 4 || ids[16] != 20 {
		t.Errorf("documents %v have buckets %v, want 4 to 20 with %v", ids, values, want)
	}
}

func TestWrittenFilesAreCleanAndAloneInBeingDetected(t *testing.T) {
	root := shared.Path(t, "")
	dirs, _ := filepath.Glob(root + "/written/*/catalog")
	for _, dir := range append(dirs, root+"/microsoft/whole", root+"/relatives") {
		files := decodetest.Load(t, dir)
		for name, data := range files {
			in, want := files.Input(name), format.None
			if strings.HasSuffix(name, ".cix") {
				decodetest.Decode(t, Format, in).Clean(t)
				if len(data) > bitstream.PageBytes {
					want = format.Strong
				}
			}
			if got := sniff(in).Strength; got != want {
				t.Errorf("%s/%s: strength %d, want %d", dir, name, got, want)
			}
		}
	}
}
