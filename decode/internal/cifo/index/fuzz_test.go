package index

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

// fuzz mutates an index and its directory. With sign set it repairs the page
// signatures, so that the damage has to be found in the records. Most inputs come
// with their parameters, since a search costs far more than a read. Every run reads
// the first bytes, and some read up to six pages.
func fuzz(f *testing.F, kind *format.Format, name, dir string, options ...sample.Options) {
	const short = 160
	for _, o := range options {
		files, _ := catalog(f, o)
		listed, _ := openFile(f, files, name)
		f.Add(files[name], files[dir], true, listed.Version, listed.DocIDMax)
		for _, size := range []int{60, short, 500} {
			f.Add(files[name][:size], files[dir][:min(size, len(files[dir]))], false, listed.Version, listed.DocIDMax)
		}
		f.Add(files[name][:301], []byte(nil), false, uint16(0), uint32(0))
	}
	f.Fuzz(func(t *testing.T, index, directory []byte, sign bool, version uint16, docIDMax uint32) {
		read := func(most int) {
			files := decodetest.Files{name: bytes.Clone(index[:min(len(index), most)]), dir: directory[:min(len(directory), most)]}
			for page := range slices.Chunk(files[name], pageBytes) {
				if sign && len(page) == pageBytes {
					binary.LittleEndian.PutUint32(page, 1)
					binary.LittleEndian.PutUint32(page[pageBytes-4:], 1)
				}
			}
			in := files.Input(name)
			in.DocIDMax = docIDMax
			if slices.Contains(versions, version) {
				in.Version = version
			}
			readEveryWay(t, kind, in)
		}
		read(short)
		if len(index) > short && decodetest.Sometimes(64, index, directory, fmt.Append(nil, version, docIDMax, sign)) {
			read(6 * pageBytes)
		}
	})
}

func readEveryWay(t *testing.T, kind *format.Format, in *format.Input) {
	file := decodetest.Decode(t, kind, in).Decoder.Index.(*File)
	verifyFile(t, file, 1)
	for r, err := range file.Records(t.Context(), []byte{0, 0, 'm'}) {
		if err != nil {
			t.Fatal(err)
		}
		if r.Postings != nil {
			for range r.Postings {
			}
		}
	}
}

func FuzzContentIndex(f *testing.F) {
	fuzz(f, Content, sample.Shadow+".ci", sample.Shadow+".dir",
		sample.Options{Size: 16 << 10}, sample.Options{Size: 16 << 10, Version: record.Version52},
		sample.Options{Size: 16 << 10, Version: record.Version54},
		sample.Options{Size: 16 << 10, Dialect: sample.Dialect{NoBucket: true, IDsUnchanged: true}})
}

func FuzzScopeIndex(f *testing.F) {
	fuzz(f, Scope, sample.Master+".bsi", sample.Master+".bsd", sample.Options{Size: 16 << 10}, sample.Options{Size: 16 << 10, Anchor: true})
}

func FuzzClickDistance(f *testing.F) {
	fuzz(f, ClickDistance, sample.ClickDistance, "00CD00CD.dir", sample.Options{Size: 16 << 10, Anchor: true})
}

func TestCountsAtTheirMaximumSizeNothing(t *testing.T) {
	for _, fill := range []uint32{0, 1<<32 - 1, 0x00100010} {
		var w sample.BitWriter
		w.Bits(0, record.LinkBits)
		w.Key(nil, []byte{0, 0, 'a'})
		w.Pid(1)
		w.Count(1<<32 - 2)
		for w.Len() < 2*bitstream.PageBits-32 {
			w.Bits(fill, 32)
		}
		for _, kind := range []*format.Format{Content, Scope} {
			if d := decodetest.Decode(t, kind, decodetest.Files{"x": w.Pages(1)}.Input("x")); errorsIn(d.Findings) == 0 {
				t.Errorf("%s filled with %x has no error", kind.ID, fill)
			}
		}
	}
}
