package index

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

const olderIndex = sample.Master + ".CI"

func serverCatalog(t testing.TB, o sample.Options) (decodetest.Files, []string) {
	t.Helper()
	o.Version = sample.ServerVersion
	files, truth := catalog(t, o)
	files[olderIndex] = files[masterIndex]
	return without(files, masterIndex), truth[masterIndex]
}

func TestARealIndexServerFile(t *testing.T) {
	in := decodetest.Files{"x": shared.ReadCase(t, "index-server/00010004.ci")}.Input("x")
	d := decodetest.Decode(t, Older, in)
	d.Clean(t)
	got := "key_hex\tpid\tstream_bit\tbits\tpostings\n"
	for r, err := range d.Decoder.Index.Records(t.Context(), nil) {
		if err != nil || r.Kind == keys.Max {
			break
		}
		got += fmt.Sprintf("%s\t%d\t%d\t%d", r.Key.Hex(), r.Key.Pid, r.Span.Start, r.Span.Len)
		doc := uint32(0)
		for p := range r.Postings {
			switch {
			case doc == 0:
				got += fmt.Sprintf("\t%d:%d", p.Doc, p.Position)
			case doc != p.Doc:
				got += fmt.Sprintf(" %d:%d", p.Doc, p.Position)
			default:
				got += fmt.Sprintf(",%d", p.Position)
			}
			doc = p.Doc
		}
		got += "\n"
	}
	if want := string(shared.ReadCase(t, "index-server.tsv")); got != want {
		t.Errorf("line %d differs", firstDifference(strings.Split(got, "\n"), strings.Split(want, "\n")))
	}
	if top := parameter(d.Decoder, "top"); top.Value != "17568" || !top.Inferred || Older.Sniff(in).Strength != format.Strong {
		t.Errorf("top is %+v, or the file is not detected", top)
	}
}

func TestIndexServerSamplesAreReadWhole(t *testing.T) {
	smallParts(t)
	for _, o := range []sample.Options{{Size: 8 << 10, Documents: 3}, {Seed: 1}, {Seed: 2, Size: 3 << 20, Documents: 40000}} {
		files, truth := serverCatalog(t, o)
		for _, folder := range []decodetest.Files{files, {olderIndex: files[olderIndex]}} {
			got := recordsOf(t, folder, olderIndex)
			for i, want := range truth[:len(truth)-1] {
				// The writer reports Count, which may be only a bound.
				if line := got[min(i, len(got)-1)].line(); line[:strings.LastIndex(line, "\t")] != want[:strings.LastIndex(want, "\t")] ||
					int(got[i].count) != len(got[i].docs) {
					t.Fatalf("record %d is %s, want %s", i, line, want)
				}
			}
			if v := verify(t, folder, olderIndex, 2); errorsIn(v.findings)+v.warnings > 0 || v.survival.Records != int64(len(truth)) {
				t.Errorf("%+v with %d files: %v", o, len(folder), v)
			}
		}
		if o.Size < 1<<20 {
			decodetest.Decode(t, Older, files.Input(olderIndex)).Clean(t)
		}
	}
}

// The first records allow a range of top, and later ones need either end of it.
func TestEveryCountFindsItsCode(t *testing.T) {
	for _, top := range []uint32{1030, 1535, 2040} {
		var records []sample.ServerRecord
		for i := range 400 {
			r := sample.ServerRecord{Key: sample.ServerKey(fmt.Sprintf("W%03d", i)), Pid: keys.PidContents}
			for n := range uint32(max(i-199, 1)) {
				r.Documents = append(r.Documents, sample.ServerDocument{ID: 1 + 3*n + uint32(i*37%400), Length: 1, Positions: []uint16{uint16(1 + i)}})
			}
			records = append(records, r)
		}
		ci, _ := sample.ServerIndex(top, records)
		for i, r := range recordsOf(t, decodetest.Files{olderIndex: ci}, olderIndex)[:400] {
			if n := len(records[i].Documents); r.partial || len(r.docs) != n || r.docs[n-1] != records[i].Documents[n-1].ID {
				t.Fatalf("top %d: record %d is %+v", top, i, r)
			}
		}
	}
}

func TestIndexServerDamageIsAnErrorAndIsReadPast(t *testing.T) {
	files, _ := serverCatalog(t, sample.Options{Seed: 3, Size: 48 << 10})
	truth, rng := recordsOf(t, files, olderIndex), rand.New(rand.NewPCG(2, 2))
	for page := range len(files[olderIndex]) / pageBytes {
		for _, way := range []string{"zeros", "noise", "text"} {
			damaged := files.With(olderIndex, func(data []byte) []byte {
				overwriters[way](rng, data, page)
				return data
			})
			for _, folder := range []decodetest.Files{damaged, {olderIndex: damaged[olderIndex]}} {
				if v := verify(t, folder, olderIndex, 1); errorsIn(v.findings) == 0 || Older.Sniff(folder.Input(olderIndex)).Strength != format.Strong {
					t.Fatalf("%s on page %d is not found, or hides the format: %v", way, page, v)
				}
				got := recordsOf(t, folder, olderIndex)
				from, to := int64(page)*bitstream.Bare.Bits, int64(page+1)*bitstream.Bare.Bits
				for _, want := range truth {
					i := slices.IndexFunc(got, func(r row) bool { return r.start == want.start })
					if want.start+want.bits > from && want.start < to {
						continue
					}
					if i < 0 || !couldBe(got[i].key, want.key) || !slices.Equal(got[i].docs, want.docs) || got[i].positions != want.positions {
						t.Fatalf("%s on page %d, with %d files: the record at %d is lost or wrong", way, page, len(folder), want.start)
					}
				}
			}
		}
	}
}

func TestEveryCutOfAnIndexServerFile(t *testing.T) {
	data, words := sample.LegacyIndex(12)
	whole := recordsOf(t, decodetest.Files{olderIndex: data}, olderIndex)
	for size := 1; int64(size)*8 < whole[len(words)].start+whole[len(words)].bits; size += 3 {
		files := decodetest.Files{olderIndex: data[:size]}
		findings := decodetest.Decode(t, Older, files.Input(olderIndex)).Findings
		decodetest.Fires(t, findings, "file.truncated", int64(size-1))
		for i, r := range recordsOf(t, files, olderIndex) {
			if r.text != words[i] {
				t.Fatalf("cut at %d: record %d is %q, want %q", size, i, r.text, words[i])
			}
		}
	}
}

// otherRelative returns an index of n words whose postings are in no known layout.
func otherRelative(n int, link func(record int) uint32) decodetest.Files {
	var w sample.BitWriter
	for i := range n + 1 {
		start, key, size := w.Len(), sample.ServerKey(fmt.Sprintf("W%05d", i)), link(i)
		if i == n {
			key, size = slices.Repeat([]byte{0xFF}, keys.MaxLen), 0
		}
		w.Bits(size, record.LinkBits)
		w.Key(nil, key)
		for w.Flag(false); w.Len() < start+256; {
			w.Flag(true)
		}
	}
	return decodetest.Files{olderIndex: w.Raw()}
}

func TestAnotherRelativeIsNotDecodedAndNeverDamaged(t *testing.T) {
	for rule, third := range map[*annotate.Rule]uint32{notDecoded: 256, record.NoLink: 0, brokenChain: 256 - 64} {
		files := otherRelative(40, func(i int) uint32 {
			if i == 30 {
				return third
			}
			return 256
		})
		d := decodetest.Decode(t, Older, files.Input(olderIndex))
		found := slices.ContainsFunc(d.Findings, func(f annotate.Finding) bool { return f.Rule == rule })
		if !found || errorsIn(d.Findings) > 0 || len(d.Named("Postings")) < 30 || Older.Sniff(files.Input(olderIndex)).Strength != format.Strong {
			t.Errorf("%s: %d records; %v", rule.ID, len(d.Named("Postings")), d.Findings)
		}
	}
}

func TestNothingElseIsTakenForAnOlderIndex(t *testing.T) {
	data := make([]byte, 1<<15)
	for seed := range byte(40) {
		_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
		if Older.Sniff(decodetest.Files{"a.ci": data}.Input("a.ci")).Strength != format.None {
			t.Fatalf("noise of seed %d is claimed", seed)
		}
	}
	dirs, _ := filepath.Glob(shared.Path(t, "written/*/catalog"))
	for _, dir := range append(dirs, shared.Path(t, "microsoft/whole"), shared.Path(t, "microsoft/fragments"), shared.Path(t, "fast")) {
		files := decodetest.Load(t, dir)
		for name := range files {
			if Older.Sniff(files.Input(name)).Strength != format.None {
				t.Errorf("%s/%s is claimed", dir, name)
			}
		}
	}
}

func FuzzOlderIndex(f *testing.F) {
	data, _ := sample.LegacyIndex(12)
	f.Add(data[:400], []byte(nil))
	f.Add(otherRelative(5, func(int) uint32 { return 256 })[olderIndex], []byte(nil))
	files, _ := serverCatalog(f, sample.Options{Size: 8 << 10})
	f.Add(files[olderIndex], files[sample.Master+".dir"])
	f.Fuzz(func(t *testing.T, index, directory []byte) {
		files := decodetest.Files{olderIndex: index[:min(len(index), 4*pageBytes)], sample.Master + ".dir": directory}
		decodetest.Decode(t, Older, files.Input(olderIndex))
		verify(t, files, olderIndex, 1)
		recordsOf(t, files, olderIndex)
	})
}
