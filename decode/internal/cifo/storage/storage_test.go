package storage

import (
	"bytes"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
)

func TestChecksum(t *testing.T) {
	for data, want := range map[string]uint32{
		"\x12\x34\x56\x78\x9a\xbc\xde\xf0\x01\x23\x45\x67\x89\xab\xcd": 0xD103BF7A, // the example of MS-CIFO 2.2.5.1
		"\xff\xff\xff\xff\x01\x00\x00\x00":                             1,
	} {
		if got := checksum([]byte(data)); got != want {
			t.Errorf("checksum of % x = %#x, want %#x", data, got, want)
		}
	}
}

func TestFourKindsOfMergeLog(t *testing.T) {
	for _, tc := range []struct {
		signature, version uint32
		extensionEnd       int64
	}{{shadowLog, 0x52, -1}, {masterLog, 0x52, -1}, {extendedShadowLog, 0x54, 4 * bitstream.PageBits},
		{extendedMasterLog, 0x53, 4 * bitstream.PageBits}, {extendedMasterLog, 0x52, -1}} {
		files := newLog(tc.signature, tc.version)
		decode(t, files, "CiMG0003.000").Clean(t)
		for _, files := range []decodetest.Files{files, without(files, "CiMG0003.000")} {
			d := decode(t, files, "CiMG0003.001")
			d.Clean(t)
			key := d.Named("Split key descriptor")[0]
			if want := (annotate.Target{
				File: "00010003.ci",
				Bit:  bitstream.FileBit(bitstream.Position(2, 100)),
			}); *key.Target != want || key.Summary() != `"ox" · pid 1 · at 2:100` {
				t.Errorf("%x: split key %s points to %+v", tc.signature, key.Summary(), key.Target)
			}
			m, ok := ReadMerge(files.Folder(), "cimg0003")
			if !ok || m.ExtensionEnd != tc.extensionEnd || m.End != bitstream.Position(2, 300) ||
				len(m.Sources) != 2 || m.Stated && uint32(m.Version) != tc.version {
				t.Errorf("%x: got %+v", tc.signature, m)
			}
		}
	}
}

func TestShadowMergeTargetTakesItsParametersFromTheLog(t *testing.T) {
	files := newTable(tableRow(0x30000, 0x10003, ShadowMergeLog, 0))
	maps.Copy(files, newLog(extendedShadowLog, 0x54))
	c, _ := FindComponent(files.Folder(), "00010003.ci")
	if !c.Unfinished || c.Master || c.Version != 0x54 || c.DocIDMax != 77 || c.Source != "CiMG0003.000" {
		t.Errorf("got %+v", c)
	}
}

func TestPointers(t *testing.T) {
	table := newTable()
	if got := decode(t, table, "INDEX.000").Named("Data file")[1].Target; *got != (annotate.Target{File: "INDEX.002"}) {
		t.Errorf("the second extent points to %+v", got)
	}
	records := decode(t, table, "INDEX.001").Named("CIndexRecord")
	if records[0].Target != nil || records[1].Target.File != "CiAD0001.000" || records[4].Target.File != "00010002.ci" {
		t.Errorf("records point to %+v, %+v and %+v", records[0].Target, records[1].Target, records[4].Target)
	}
	log := decode(t, newLog(extendedMasterLog, 0x53), "CiMG0003.001")
	for name, want := range map[string]annotate.Target{
		"Source index":         {File: "00010001.ci", Bit: bitstream.FileBit(0)},
		"Split key descriptor": {File: "00010003.ci", Bit: bitstream.FileBit(bitstream.Position(2, 100))},
		"Extension end offset": {File: "00010003.cix", Bit: bitstream.FileBit(bitstream.Position(4, 0))},
	} {
		if got := log.Named(name)[0].Target; got == nil || *got != want {
			t.Errorf("%s points to %+v, want %+v", name, got, want)
		}
	}
}

func TestSparseValues(t *testing.T) {
	floats := newSparse("CiQR00AC", 0.25, math.Float32bits(2.5), math.Float32bits(8), 1)
	for _, tc := range []struct {
		files       decodetest.Files
		name, field string
		want        [2]string
	}{
		{newSparse("CiQR0000", 0.25, 10, 7, 1), "CiQR0000.001", "Rank", [2]string{"2.5", "1.75"}},
		{floats, "CiQR00AC.001", "Uncompressed rank", [2]string{"2.5", "8"}},
		{newSparse("CiDL0000", 1, 0x409, 0x1E, 1), "CiDL0000.001", "Language", [2]string{"English, United States (0x0409)", "Thai (0x001E)"}},
	} {
		want := []string{"documents 256–264 · " + tc.want[0], "documents 265–511 · " + tc.want[1]}
		for _, in := range []*format.Input{tc.files.Input(tc.name), decodetest.Files{"x.chk": tc.files[tc.name]}.Input("x.chk")} {
			if got := summaries(decodetest.Decode(t, SparseFormat, in).Named(tc.field)); !slices.Equal(got, want) {
				t.Errorf("%s as %s: got %q", tc.name, in.Name, got)
			}
		}
	}
}

func TestReadsPastDamageWithoutAHeader(t *testing.T) {
	for _, tc := range []struct {
		files        decodetest.Files
		name, record string
		at, records  int
	}{
		{newTable(), "INDEX.001", "CIndexRecord", 0, 6},
		{newTable(), "INDEX.001", "CIndexRecord", 5*indexRecordSize + 12, 6},
		{newAVDL(), "CiAD0001.001", "CAVDLItem", 50, 3},
		{newRanks(), "CiQR0000.001", "SparseArrayBlock", firstBlock + 80, 3},
		{newRanks(), "CiQR0000.001", "SparseArrayBlock", firstBlock + 2*blockBytes + 80, 3},
	} {
		d := decode(t, decodetest.Files{tc.name: tc.files[tc.name]}.With(tc.name, flip(tc.at, 4)), tc.name)
		if got := len(d.Named(tc.record)); got != tc.records || len(d.Findings) != 2 || d.Findings[1].Rule != BadChecksum {
			t.Errorf("%s, byte %d: %d records, findings %+v", tc.name, tc.at, got, d.Findings)
		}
	}
}

func TestSlack(t *testing.T) {
	stale := slices.Concat([]byte("left in memory.."), tableRow(0x10009, 0x10009, Shadow, 5))
	files := newTable().With("INDEX.001", func(b []byte) []byte { return slices.Concat(stale, b)[:allotment] }).
		With("INDEX.000", put(0x18, dwords(uint32(len(stale)))))
	d := decode(t, files, "INDEX.001")
	d.Clean(t)
	if got := summaries(d.Named("Stale record")); len(got) != 1 ||
		!strings.HasPrefix(got[0], "shadow 00010009") || len(d.Named("CIndexRecord")) != 6 {
		t.Errorf("stale records: %q", got)
	}
	if got := d.Named("Slack")[0].Summary(); !strings.Contains(got, "left in memory") {
		t.Errorf("slack: %q", got)
	}
	if _, ok := FindComponent(files.Folder(), "00010009.ci"); ok {
		t.Error("a stale record counts as a component")
	}
	ranks := newRanks()
	ranks = ranks.With("CiQR0000.001", put(1000, ranks["CiQR0000.001"][firstBlock:][:blockBytes]))
	if got := summaries(decode(t, ranks, "CiQR0000.001").Named("Stale record")); !slices.Equal(got, []string{"documents 0–255 · 2 runs"}) {
		t.Errorf("stale blocks: %q", got)
	}
}

func TestOlderVersions(t *testing.T) {
	record := func(n uint32) []byte { return fixed(dwords(n, 0x1234, 0x5678, 0, 0, 0, 0, 0, 0)) }
	search := newSet("CiST0000", 0x42, nil, record(1), record(2), record(3))
	for _, tc := range []struct {
		files   decodetest.Files
		name    string
		records int
	}{
		{newSet("CiSP0000", 0x20, nil, dwords(5, 6), dwords(8, 9)), "CiSP0000.001", 2},
		{search, "CiST0000.001", 3},
		{without(search, "CiST0000.000"), "CiST0000.001", 3},
		{newSet("CiPT0000", 0x44, nil, record(1), record(2), record(3), []byte("another pattern")), "CiPT0000.001", 3},
		{newSet("CiPT0000", 0x44, nil, record(1), record(2), record(3), bytes.Repeat([]byte("pattern"), 8)), "CiPT0000.001", 3},
		{newSet("CiDL0001", 0x3B, nil, dwords(5, 6, 7), dwords(8, 9, 1)), "CiDL0001.001", 2},
		{newSet("CiFL0001", 0x3B, nil).With("CiFL0001.001", cut(0)), "CiFL0001.001", 0},
	} {
		d := decode(t, tc.files, tc.name)
		d.Clean(t)
		if len(d.Named("Record")) != tc.records {
			t.Errorf("%s: %d records, want %d", tc.name, len(d.Named("Record")), tc.records)
		}
	}
	decodetest.Fires(t, decode(t, search.With("CiST0000.001", flip(45, 1)), "CiST0000.001").Findings, "storage.checksum", 76)
}

func TestSniffClaimsNoNoise(t *testing.T) {
	noise := make([]byte, allotment)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for _, data := range [][]byte{
		noise, make([]byte, allotment), bytes.Repeat([]byte{0xFF}, 4096), bytes.Repeat(dwords(4), 1024), bytes.Repeat(dwords(1), 1024),
	} {
		if ids := strongest(data); ids != nil {
			t.Errorf("% x… is claimed by %v", data[:8], ids)
		}
	}
}

// A flip goes unnoticed only where it turns a sum of 0 into 1, or 1 into 0.
func TestEverySingleBitFlipIsDetected(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, tc := range []struct {
		files decodetest.Files
		name  string
		blind []int // the bytes whose lowest bit is such a case
	}{
		{newTable(tableRow(0x10003, 0x10003, Shadow, random.Uint32())), "INDEX.001", nil},
		{newAVDL(), "CiAD0001.001", nil},
		{newSparse("CiQR0000", random.Float32(), random.Uint32(), random.Uint32(), 0, 2), "CiQR0000.001", []int{12, firstBlock}},
	} {
		valid, f := int(le.Uint32(tc.files[strings.TrimSuffix(tc.name, "1")+"0"][0x14:])), formatOf(tc.name)
		files := tc.files.With(tc.name, cut(valid))
		var missed []int
		for bit := range 8 * valid {
			in := files.With(tc.name, flip(bit/8, 1<<(bit%8))).Input(tc.name)
			d, err := f.Open(t.Context(), in)
			if err != nil {
				t.Fatal(err)
			}
			c := cursor.New(t.Context(), in.Source, in.Whole())
			c.Log().Keep = func(r *annotate.Rule) bool { return r.Quick }
			f.Run(c, d, d.Decode)
			if c.Log().Errors == 0 {
				missed = append(missed, bit/8)
			}
		}
		t.Logf("%s: %d of %d flips detected", f.ID, 8*valid-len(missed), 8*valid)
		if !slices.Equal(missed, tc.blind) {
			t.Errorf("%s: flips go unnoticed in bytes %v, want %v", f.ID, missed, tc.blind)
		}
	}
}

// fuzzSet decodes a header and a data file of any bytes, with the sound copy beside them.
func fuzzSet(f *testing.F, stem string, seeds ...decodetest.Files) {
	for _, files := range seeds {
		f.Add(files[stem+".000"], files[stem+".001"][:512])
		f.Add([]byte{}, files[stem+".001"][:512])
	}
	f.Fuzz(func(t *testing.T, header, data []byte) {
		files := decodetest.Files{stem + ".000": header, stem + ".001": data, stem + ".002": seeds[0][stem+".002"][:512]}
		strongest(header)
		strongest(data)
		decode(t, files, stem+".000")
		decode(t, files, stem+".001")
		folder := files.Folder()
		Components(folder)
		ReadAVDL(folder, stem)
		ReadMerge(folder, stem)
		if _, _, err := OpenSet(folder, stem).Difference(t.Context()); err != nil {
			t.Fatal(err)
		}
	})
}

func FuzzIndexTable(f *testing.F)  { fuzzSet(f, "INDEX", newTable()) }
func FuzzAVDL(f *testing.F)        { fuzzSet(f, "CiAD0001", newAVDL()) }
func FuzzSparseArray(f *testing.F) { fuzzSet(f, "CiQR0000", newRanks()) }
func FuzzMergeLog(f *testing.F) {
	fuzzSet(f, "CiMG0003", newLog(extendedMasterLog, 0x53), newLog(shadowLog, 0x52))
}
func FuzzStorageData(f *testing.F) {
	fuzzSet(f, "CiPT0000", newSet("CiPT0000", 0x42, nil, avdlRow(1, 4), avdlRow(2, 4), avdlRow(3, 4)))
}
