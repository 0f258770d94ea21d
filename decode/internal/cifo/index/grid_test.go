package index

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

func remove(at, n int) func([]byte) []byte {
	return func(data []byte) []byte { return slices.Delete(data, at, at+n) }
}

func insert(at, n int) func([]byte) []byte {
	return func(data []byte) []byte { return slices.Insert(data, at, bytes.Repeat([]byte{0xA5}, n)...) }
}

var shifts = []struct {
	name    string
	edit    func([]byte) []byte
	damaged [][2]int
	words   string // with the directory
}{
	{"a byte more", insert(9000, 1), [][2]int{pagesAt(2, 1)}, "1 byte inserted between offsets 8192 and 12289;"},
	{"four less", remove(9000, 4), [][2]int{pagesAt(2, 1)}, "4 bytes removed between offsets 8192 and 12284;"},
	{"a sector less", remove(12288, 512), [][2]int{pagesAt(3, 1)}, "512 bytes removed"},
	{"two pages more", insert(9000, 8192), [][2]int{pagesAt(2, 1)}, "8192 bytes inserted"},
	{"two pages less", remove(9000, 8192), [][2]int{pagesAt(2, 3)}, "8192 bytes removed"},
	{"no head", remove(0, 5001), [][2]int{pagesAt(0, 2)}, "5001 bytes removed at the head"},
	{"two shifts", func(d []byte) []byte { return remove(5000, 1)(insert(21000, 3)(d)) },
		[][2]int{pagesAt(1, 1), pagesAt(5, 1)}, "1 byte removed"},
	{"line ends", func(d []byte) []byte { return bytes.ReplaceAll(d, []byte("\n"), []byte("\r\n")) }, nil, "each LF has become CR LF"},
}

func TestShiftedPagesAreFoundAndRead(t *testing.T) {
	for v, version := range versions {
		t.Run(fmt.Sprintf("0x%X", version), func(t *testing.T) {
			t.Parallel()
			files, _ := catalog(t, sample.Options{Version: version, Size: 36 << 10})
			truth := recordsOf(t, files, masterIndex)
			for i, test := range shifts {
				shifted := files.With(masterIndex, test.edit)
				alone := decodetest.Files{"x": shifted[masterIndex]}
				if lost, marked := hold(t, truth, recordsOf(t, shifted, masterIndex), bitstream.Signed, test.damaged...); lost+marked > 0 {
					t.Errorf("%s: %d intact records are lost, and %d marked", test.name, lost, marked)
				}
				if lost, _ := hold(t, truth, recordsOf(t, alone, "x"), bitstream.Signed,
					test.damaged...); lost > 0 || Content.Sniff(alone.Input("x")).Strength != format.Strong {
					t.Errorf("%s, alone: %d intact records are lost, or it is not recognised", test.name, lost)
				}
				_, d := openFile(t, shifted, masterIndex)
				src := shifted.Input(masterIndex).Source
				quick := cursor.New(t.Context(), src, src.Whole())
				d.Quick(quick)
				if found := (verified{findings: quick.Log().Findings}); quick.Log().Errors != max(strings.Count(found.String(), "page.shifted"),
					1) || !strings.Contains(found.String(), test.words) {
					t.Errorf("%s: a quick check finds %v", test.name, found)
				}
				if i%len(versions) == v {
					decodetest.Decode(t, Content, shifted.Input(masterIndex))
				}
			}
		})
	}
}

func TestTheSpanOfAShiftedRecordHoldsItsBits(t *testing.T) {
	t.Parallel()
	files, _ := catalog(t, sample.Options{Size: 36 << 10})
	shifted := files.With(masterIndex, remove(9000, 4097))
	f, _ := openFile(t, shifted, masterIndex)
	var last format.Record
	for r, err := range f.Records(t.Context(), nil) {
		if err != nil {
			t.Fatal(err)
		}
		last = *r
	}
	span := f.Place(last.Span)
	if span.Start != last.Span.Start || span.Len != last.Span.Len || span.First() != last.Span.First()-4097*8 {
		t.Errorf("%+v is placed at file bit %d", last.Span, span.First())
	}
}

func TestASectorRemovedFromTheSecondWritersIndex(t *testing.T) {
	t.Parallel()
	files := decodetest.Load(t, shared.Path(t, "written/v53/catalog"))
	shifted := files.With(masterIndex, remove(20480, 512))
	lost, marked := hold(t, recordsOf(t, files, masterIndex), recordsOf(t, shifted, masterIndex), bitstream.Signed, pagesAt(5, 1))
	if v := verify(t, shifted, masterIndex, 2); lost+marked > 0 ||
		errorsIn(v.findings) != 1 || !strings.Contains(v.String(), "512 bytes removed") {
		t.Errorf("%d lost, %d marked: %v", lost, marked, v)
	}
}

func TestTheDirectoryFindsShiftedBarePages(t *testing.T) {
	t.Parallel()
	const name = sample.Master + ".CI"
	files, _ := catalog(t, sample.Options{Version: record.Version20, Size: 40 << 10})
	files[name] = files[masterIndex]
	truth := recordsOf(t, files, name)
	for _, test := range shifts[:len(shifts)-1] {
		if lost, _ := hold(t, truth, recordsOf(t, files.With(name, test.edit), name), bitstream.Bare, test.damaged...); lost > 0 {
			t.Errorf("%s: %d intact records are lost", test.name, lost)
		}
	}
}
