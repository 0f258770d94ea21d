package index

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

const pageBytes = bitstream.PageBytes

// overwriters are the ways in which the tests destroy a page.
var overwriters = map[string]func(rng *rand.Rand, data []byte, page int){
	"zeros": func(_ *rand.Rand, data []byte, page int) { clear(data[page*pageBytes:][:pageBytes]) },
	"noise": func(rng *rand.Rand, data []byte, page int) { fillNoise(rng, data[page*pageBytes:][:pageBytes]) },
	"text": func(_ *rand.Rand, data []byte, page int) {
		copy(data[page*pageBytes:][:pageBytes], bytes.Repeat([]byte("a line of some other file\r\n"), 200))
	},
	"a torn write": func(rng *rand.Rand, data []byte, page int) {
		fillNoise(rng, data[page*pageBytes:][512*(1+rng.IntN(7)):pageBytes])
	},
}

func fillNoise(rng *rand.Rand, b []byte) {
	for i := range b {
		b[i] = byte(rng.Uint32())
	}
}

// A recovery counts what is left of the records outside a destroyed page.
type recovery struct{ pages, outside, found, exact int }

// couldBe reports whether a key with unknown bytes may be another.
func couldBe(partial, whole string) bool {
	for i := range min(len(partial), len(whole)) {
		if partial[i] != '?' && partial[i] != whole[i] {
			return false
		}
	}
	return len(partial) == len(whole)
}

// add compares the records of a damaged index with the true ones. It fails the
// test if one is invented, or wrong without saying so.
func (r *recovery) add(t *testing.T, truth, got []row, page int) {
	t.Helper()
	at := map[int64]row{}
	for _, g := range got {
		i, ok := slices.BinarySearchFunc(truth, g.start, func(r row, start int64) int { return int(r.start - start) })
		if !ok || !couldBe(g.key, truth[i].key) || g.pid != truth[i].pid {
			t.Fatalf("page %d: invented %+v", page, g)
		}
		at[g.start] = g
		if !g.partial && !reflect.DeepEqual(g, truth[i]) {
			t.Fatalf("page %d: %+v is not marked partial, but should be %+v", page, g, truth[i])
		}
	}
	r.pages++
	for _, want := range truth {
		if want.start+want.bits <= int64(page)*bitstream.PageBits || want.start >= int64(page+1)*bitstream.PageBits {
			r.outside++
			if g, ok := at[want.start]; ok && slices.Equal(g.docs, want.docs) && g.positions == want.positions {
				r.found++
				if !g.partial {
					r.exact++
				}
			}
		}
	}
}

// sweep destroys pages of an index one at a time, in every way, and demands
// that all else is recovered with the directory and 99% found without it.
func sweep(t *testing.T, files decodetest.Files, name string, pages int) {
	t.Helper()
	truth := recordsOf(t, files, name)
	withoutDirectory := without(files, directory.NameFor(name))
	rng := rand.New(rand.NewPCG(5, 5))
	all := len(files[name]) / pageBytes
	chosen := append([]int{0, all - 1}, rng.Perm(all)...)[:min(pages, all)]
	ways := slices.Sorted(maps.Keys(overwriters))

	var with, unguided, alone recovery
	for i, page := range chosen {
		way := ways[i%len(ways)]
		data := bytes.Clone(files[name])
		overwriters[way](rng, data, page)
		damaged := func(folder decodetest.Files) decodetest.Files {
			return folder.With(name, func([]byte) []byte { return data })
		}
		with.add(t, truth, recordsOf(t, damaged(files), name), page)
		unguided.add(t, truth, recordsOf(t, damaged(withoutDirectory), name), page)
		alone.add(t, truth, recordsOf(t, decodetest.Files{name: data}, name), page)
		if v := verify(t, damaged(files), name, 1); errorsIn(v.findings) != 1 {
			t.Errorf("%s on page %d: one cause should give one error: %v", way, page, v)
		}
	}
	t.Logf("with the directory %+v; without it %+v; with no other file %+v", with, unguided, alone)
	if with.exact != with.outside {
		t.Errorf("with the directory, %d of %d records are exact", with.exact, with.outside)
	}
	for _, r := range []recovery{unguided, alone} {
		if r.found*100 < r.outside*99 {
			t.Errorf("without the directory, %d of %d records are found", r.found, r.outside)
		}
	}
}

func TestOnePageDestroyedInTheSecondWritersIndexes(t *testing.T) {
	for _, catalog := range []string{"v52", "v53", "v54", "anchor"} {
		t.Run(catalog, func(t *testing.T) {
			sweep(t, decodetest.Load(t, shared.Path(t, "written/"+catalog+"/catalog")), "00010006.ci", 22)
		})
	}
	t.Run("scopes", func(t *testing.T) {
		sweep(t, decodetest.Load(t, shared.Path(t, "written/large/catalog")), "00010006.bsi", 15)
	})
}

func TestOnePageDestroyed(t *testing.T) {
	for _, version := range versions {
		t.Run(fmt.Sprintf("0x%X", version), func(t *testing.T) {
			files, _ := catalog(t, sample.Options{Seed: 7, Version: version, Size: 128 << 10})
			sweep(t, files, masterIndex, 32)
		})
	}
}

// A page from elsewhere in the file has sound signatures and real records.
func TestAMisplacedPageInventsNothing(t *testing.T) {
	files, _ := catalog(t, sample.Options{Seed: 8})
	truth, pages := recordsOf(t, files, masterIndex), len(files[masterIndex])/pageBytes
	var with, unguided recovery
	for page := 1; page < pages-1; page++ {
		damaged := files.With(masterIndex, func(data []byte) []byte {
			copy(data[page*pageBytes:][:pageBytes], files[masterIndex][(page+pages/2)%pages*pageBytes:])
			return data
		})
		with.add(t, truth, recordsOf(t, damaged, masterIndex), page)
		unguided.add(t, truth, recordsOf(t, without(damaged, sample.Master+".dir"), masterIndex), page)
	}
	if with.exact != with.outside || unguided.found*100 < unguided.outside*99 {
		t.Errorf("with the directory %+v, without it %+v", with, unguided)
	}
}

func TestDamageIsNamedOnceAndShownAsOneNode(t *testing.T) {
	files, _ := catalog(t, sample.Options{Size: 40 << 10})
	rng := rand.New(rand.NewPCG(6, 6))
	for _, test := range []struct {
		edit        func([]byte) []byte
		rule, words string
		offset      int64
		gaps        int
	}{
		{func(d []byte) []byte {
			clear(d[2*pageBytes : 5*pageBytes])
			return d
		}, "page.signature-zero", "pages 2 to 4 are zeroed", 2 * pageBytes, 1},
		{func(d []byte) []byte {
			fillNoise(rng, d[pageBytes:4*pageBytes])
			return d
		}, "page.signature-mismatch", "pages 1 to 3 are overwritten", 2*pageBytes - 4, 1},
		{func(d []byte) []byte {
			clear(d[3*pageBytes-1024 : 3*pageBytes])
			return d
		}, "page.signature-mismatch", "torn", 3*pageBytes - 4, 1},
		{func(d []byte) []byte {
			d[2*pageBytes-4] ^= 0x40
			return d
		}, "page.signature-mismatch", "flipped", 2*pageBytes - 4, 0},
		{func(d []byte) []byte { return d[:3*pageBytes] }, "file.truncated", "before the max key", 3*pageBytes - 1, 0},
		{func(d []byte) []byte { return d[:3*pageBytes+1001] }, "file.truncated", "page 3 has only 1001", 3*pageBytes + 1000, 0},
		{func(d []byte) []byte { return d[:1] }, "file.truncated", "page 0 has only 1 ", 0, 0},
		{func(d []byte) []byte { return d[:0] }, "file.empty", "empty", 0, 0},
	} {
		for _, folder := range []decodetest.Files{files, without(files, sample.Master+".dir")} {
			d := decodetest.Decode(t, Content, folder.With(masterIndex, test.edit).Input(masterIndex))
			found := decodetest.Fires(t, d.Findings, test.rule, test.offset)
			lost := d.Named(record.LostField.Name)
			if !strings.Contains(found.Message(), test.words) ||
				errorsIn(d.Findings) != 1 || test.rule != "file.truncated" && len(lost) != test.gaps {
				t.Errorf("%s: %d gaps: %v", test.words, len(lost), verified{findings: d.Findings})
			}
			if test.gaps > 0 && !strings.HasPrefix(lost[0].Summary(), `between "`) {
				t.Errorf("the lost stretch reads %q", lost[0].Summary())
			}
		}
	}
}

// A flipped bit may go unnoticed, but must cost no more than the records near it,
// and the tree must find what the check finds.
func TestAFlippedBitStaysLocal(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for _, version := range versions {
		files, _ := catalog(t, sample.Options{Version: version, Size: 16 << 10})
		truth := recordsOf(t, files, masterIndex)
		for i := range 60 {
			bit := rng.Int64N(truth[len(truth)-1].start)
			damaged := files.With(masterIndex, flip(bit))
			if i%2 == 1 {
				damaged = without(damaged, sample.Master+".dir")
			}
			got := recordsOf(t, damaged, masterIndex)
			for _, g := range got {
				if !slices.ContainsFunc(truth, func(r row) bool { return r.start == g.start }) {
					t.Fatalf("0x%X, bit %d: invented %+v", version, bit, g)
				}
			}
			if v := verify(t, damaged, masterIndex, 1); len(got) < len(truth)-2 || errorsIn(v.findings) > 3 {
				t.Errorf("0x%X, bit %d: %d of %d records: %v", version, bit, len(got), len(truth), v)
			}
			if i < 20 {
				decodetest.Decode(t, Content, damaged.Input(masterIndex))
			}
		}
	}
}
