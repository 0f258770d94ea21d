package index

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"cifoscope/decode/internal/bitstream"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/directory"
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
		if at[g.start] = g; !g.partial && !reflect.DeepEqual(g, truth[i]) {
			t.Fatalf("page %d: %+v is not marked partial, but should be %+v", page, g, truth[i])
		}
	}
	r.pages++
	for _, want := range truth {
		if want.start+want.bits <= int64(page)*bitstream.PageBits || want.start >= int64(page+1)*bitstream.PageBits {
			r.outside++
			if g, ok := at[want.start]; ok && slices.Equal(g.docs, want.docs) && g.positions == want.positions {
				if r.found++; !g.partial {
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
	withoutDirectory := maps.Clone(files)
	delete(withoutDirectory, directory.NameFor(name))
	rng := rand.New(rand.NewPCG(5, 5))
	all := len(files[name]) / pageBytes
	chosen := append([]int{0, all - 1}, rng.Perm(all)...)[:min(pages, all)]
	ways := slices.Sorted(maps.Keys(overwriters))

	var with, without, alone recovery
	for i, page := range chosen {
		way := ways[i%len(ways)]
		data := bytes.Clone(files[name])
		overwriters[way](rng, data, page)
		damaged := func(folder decodetest.Files) decodetest.Files {
			return folder.With(name, func([]byte) []byte { return data })
		}
		with.add(t, truth, recordsOf(t, damaged(files), name), page)
		without.add(t, truth, recordsOf(t, damaged(withoutDirectory), name), page)
		alone.add(t, truth, recordsOf(t, decodetest.Files{name: data}, name), page)
		if v := verify(t, damaged(files), name, 1); errorsIn(v.findings) != 1 {
			t.Errorf("%s on page %d: one cause should give one error: %v", way, page, v)
		}
	}
	t.Logf("with the directory %+v; without it %+v; with no other file %+v", with, without, alone)
	if with.exact != with.outside {
		t.Errorf("with the directory, %d of %d records are exact", with.exact, with.outside)
	}
	for _, r := range []recovery{without, alone} {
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
