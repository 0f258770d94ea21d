package docset

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
)

var schemes = []uint32{List, Indexed, Bitmap}

func formatOf(name string) *format.Format {
	if name == wsb {
		return BitmapFormat
	}
	return Format
}

func decode(t *testing.T, files decodetest.Files, name string) decodetest.Decoded {
	t.Helper()
	return decodetest.Decode(t, formatOf(name), files.Input(name))
}

// set returns an edit that writes DWORDs.
func set(offset int, values ...uint32) func([]byte) []byte {
	return func(data []byte) []byte {
		put(data, offset, values...)
		return data
	}
}

func cut(size int) func([]byte) []byte { return func(data []byte) []byte { return data[:size] } }

func TestSoundSets(t *testing.T) {
	for _, scheme := range schemes {
		for _, shape := range [][2]uint32{{1, 1}, {300, 1}, {3000, 7}, {40, 40_000}} {
			t.Run(fmt.Sprint(scheme, shape), func(t *testing.T) {
				ids := spaced(shape[0], shape[1])
				files := write(scheme, ids)
				for name := range files {
					decode(t, files, name).Clean(t)
				}
				if sniff(decodetest.Files{"x.chk": files[wid]}.Input("x.chk")).Strength != format.Strong {
					t.Error("it is not detected without its name")
				}
				s := mustOpen(t, files.Input(wid))
				outdated, absent := NotFresh, NotFresh
				if scheme == List {
					outdated, absent = Outdated, Absent
				} else if shape[1] == 1 {
					outdated = Outdated
				}
				var fresh []uint32
				for _, stored := range ids {
					id, want := stored&^topBit, outdated
					if stored == id {
						want, fresh = Fresh, append(fresh, id)
					}
					if s.State(id) != want || shape[1] > 1 && s.State(id+1) != absent {
						t.Fatalf("id %d is %d, want %d; the next is %d", id, s.State(id), want, s.State(id+1))
					}
				}
				if s.State(0) != absent || s.State(math.MaxUint32) != absent || !slices.Equal(idsOf(t, s, Fresh), fresh) {
					t.Error("the set names other ids than were written")
				}
				nFresh, nOutdated, _ := s.Counts(t.Context())
				if doubt, _ := s.Doubt(t.Context()); nFresh != int64(len(fresh)) || nOutdated != int64(len(ids)/10) || doubt != "" {
					t.Errorf("%d fresh, %d outdated, doubt %q", nFresh, nOutdated, doubt)
				}
			})
		}
	}
}

func TestRangesAreShown(t *testing.T) {
	for _, c := range []struct {
		scheme, step    uint32
		fresh, outdated string
	}{
		{List, 1, "23 · 40–48, 50–58, 60–64", "2 · 49, 59"},
		{Bitmap, 1, "23 · 40–48, 50–58, 60–64", "2 · 49, 59"},
		{Indexed, 1, "23 · 40–48, 50–58, 60–64", "2 · 49, 59"},
		{List, 2, "23 · 40, 42, ", "2 · 58, 78"},
		{Bitmap, 2, "23 · 40, 42, ", "about 2; a bitmap does not tell"},
	} {
		d := decode(t, write(c.scheme, spaced(25, c.step)), wid)
		fresh, outdated := d.Named("Fresh documents")[0].Summary(), d.Named("Outdated documents")[0].Summary()
		if !strings.HasPrefix(fresh, c.fresh) || !strings.HasPrefix(outdated, c.outdated) {
			t.Errorf("scheme %d, step %d: fresh %q, outdated %q", c.scheme, c.step, fresh, outdated)
		}
	}
}

func TestHintsPointIntoTheList(t *testing.T) {
	hints := decode(t, write(List, spaced(120, 1)), wid).Named("Hint")
	if len(hints) != 3 || hints[2].Summary() != "from 140 · some outdated" || hints[2].Target.Bit != (dataStart+4*100)*8 {
		t.Errorf("%d hints, the last %+v", len(hints), hints[len(hints)-1])
	}
}

func TestEveryRuleFires(t *testing.T) {
	list, bitmap, indexed := write(List, spaced(300, 2)), write(Bitmap, spaced(300, 2)), write(Indexed, spaced(300, 600))
	fired := map[string]bool{}
	for _, c := range []struct {
		rule   string
		files  decodetest.Files
		name   string
		offset int64
		says   string
	}{
		{"docset.scheme", list.With(wid, set(0, 9)), wid, 0, "scheme 9"},
		{"docset.scheme", list.With(wid, set(0, make([]uint32, 1024)...)), wid, 0, "the header is zeroed"},
		{"docset.reserved-not-zero", bitmap.With(wid, set(0x18, 4)), wid, 0x18, "0x4"},
		{"docset.bounds", indexed.With(wid, set(0x24, 50)), wid, 0x10, "only 11"},
		{"docset.hint-count", list.With(wid, set(0x14, 7)), wid, 0x14, "at most 6"},
		{"docset.bitmap-size", bitmap.With(wid, set(0x24, 700)), wid, 0x1C, "needs 21"},
		{"docset.order", list.With(wid, set(dataStart+12, 5000)), wid, dataStart + 16, "48 follows document 5000"},
		{"docset.order", list.With(wid, set(dataStart+4, make([]uint32, 40)...)), wid, dataStart + 4, "the list is zeroed"},
		{"docset.hint-mismatch", list.With(wid, set(hintsStart+4, topBit|141)), wid, hintsStart + 4, "starts with 140"},
		{"docset.hint-unmarked", list.With(wid, set(hintsStart+4, 140)), wid, hintsStart + 4, "document 158"},
		{"docset.id-out-of-range", list.With(wid, set(dataStart+4*299, topBit|900)), wid, dataStart + 4*299, "document 900"},
		{"docset.id-out-of-range", bitmap.With(wid, set(dataStart, 0x55555401)), wid, dataStart, "document 32"},
		{"docset.count-exceeded", bitmap.With(wid, set(0x10, 200)), wid, 0x10, "270 documents"},
		{"docset.count-exceeded", indexed.With(wid, set(0x10, 200)), wsb, 0, "270 documents"},
		{"docset.outdated-estimate", list.With(wid, set(0x0C, 34)), wid, 0x0C, "has 30"},
		{"docset.count-mismatch", list.With(wid, set(0x0C, 60)), wid, 0x0C, "far from the 60"},
		{"docset.overwritten", indexed.With(wsb, set(0, make([]uint32, 1024)...)), wsb, 0, "seem zeroed"},
		{"docset.head-missing",
			list.With(wid, func(b []byte) []byte { return slices.Concat(b, make([]byte, fileStep))[512:fileStep] }), wid, 0, "300 rising ids"},
		{"docset.h1-range", indexed.With(wid, set(0x24, 4<<16)), wid, dataStart, "to page 4"},
		{"docset.h1-order", indexed.With(wid, set(dataStart, 2<<16)), wid, dataStart + 4, "entry 2 follows entry 2"},
		{"docset.h1-unmarked", indexed.With(wid, set(dataStart, 1<<16, 2)), wsb, 0, "30 documents"},
		{"docset.fill-not-zero", indexed.With(wsb, set(40_000, 7)), wsb, 40_000, "0x7"},
		{"file.truncated", list.With(wid, cut(dataStart+99)), wid, dataStart + 98, "calls for 5296"},
		{"file.truncated", indexed.With(wsb, cut(9000)), wsb, 8999, "3 pages"},
		{"file.truncated", indexed.With(wsb, cut(40_000)), wsb, 39_999, "64 KiB"},
		{"file.empty", indexed.With(wsb, cut(0)), wsb, 0, "empty"},
	} {
		t.Run(c.rule, func(t *testing.T) {
			found := decode(t, c.files, c.name).Findings
			if f := decodetest.Fires(t, found, c.rule, c.offset); !strings.Contains(f.Message(), c.says) || len(found) != 1 {
				t.Errorf("%d findings, among them %q; want one that says %q", len(found), f.Message(), c.says)
			}
			fired[c.rule] = true
		})
	}
	for _, d := range slices.Concat(Format.Declares, BitmapFormat.Declares) {
		for _, rule := range d.Rules {
			if !fired[rule.ID] {
				t.Errorf("no test makes %s fire", rule.ID)
			}
		}
	}
}

func TestADamagedSchemeIsInferred(t *testing.T) {
	for _, scheme := range schemes {
		files := write(scheme, spaced(300, 600)).With(wid, set(0, 0x41))
		p := decode(t, files, wid).Decoder.Parameters()[0]
		s := mustOpen(t, files.Input(wid))
		if doubt := s.Caveat(t.Context()); !p.Inferred || p.Value != schemeNames[uint64(scheme)] || s.State(640) != Fresh || doubt == "" {
			t.Errorf("scheme %d: %+v, doubt %q", scheme, p, doubt)
		}
	}
}

// What a cut has taken away is Unknown, and all else is as it was.
func TestCutSets(t *testing.T) {
	ids := spaced(400, 300)
	for _, scheme := range schemes {
		files, name, end := write(scheme, ids), wid, dataStart+1600
		if scheme == Indexed {
			name, end = wsb, 2*pageBytes
		}
		sound := mustOpen(t, files.Input(wid))
		for _, size := range []int{1, 3, 43, 44, hintsStart + 6, dataStart - 1, dataStart, dataStart + 2, end - 101, end - 4} {
			short := files.With(name, cut(size))
			if found := decode(t, short, name).Findings; len(found) != 1 || found[0].Rule != cursor.Truncated {
				t.Fatalf("scheme %d cut at %d: %v", scheme, size, found)
			}
			s, err := Open(short.Input(wid))
			if (err != nil) != (name == wid && size < fieldBytes) {
				t.Fatalf("scheme %d cut at %d: %v", scheme, size, err)
			}
			if err != nil {
				continue
			}
			for i, id := range ids {
				got, want := s.State(id&^topBit), sound.State(id&^topBit)
				if got != want && (got != Unknown || i == 0 && size > dataStart+4) {
					t.Fatalf("scheme %d cut at %d: id %d is %d, want %d", scheme, size, id&^topBit, got, want)
				}
			}
		}
	}
}

func TestAListIsReadPastAnOverwrittenPage(t *testing.T) {
	ids := spaced(5*fenceIDs, 3)
	noise := make([]uint32, fenceIDs)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range noise {
		noise[i] = random.Uint32()
	}
	for _, page := range [][]uint32{make([]uint32, fenceIDs), noise} {
		s := mustOpen(t, write(List, ids).With(wid, set(3*dataStart, page...)).Input(wid))
		for i, stored := range ids {
			want := Fresh - State(stored>>31)
			if i/fenceIDs == 2 {
				want = Unknown
			}
			if got := s.State(stored &^ topBit); got != want {
				t.Fatalf("entry %d is %d, want %d", i, got, want)
			}
		}
	}
}

func TestStatesAreTheSameWithAFullCache(t *testing.T) {
	for _, scheme := range schemes {
		files := write(scheme, spaced(300, 333))
		roomy, full := mustOpen(t, files.Input(wid)), mustOpen(t, files.Input(wid))
		full.cache.held.Store(cachedBlocks)
		for id := uint32(40); id < 110_000; id += 111 {
			if roomy.State(id) != full.State(id) {
				t.Fatalf("scheme %d: id %d is %d, want %d", scheme, id, full.State(id), roomy.State(id))
			}
		}
	}
}

// exercise decodes a set and asks it all that can be asked.
func exercise(t *testing.T, files decodetest.Files) {
	t.Helper()
	for name := range files {
		sniff(files.Input(name))
		decode(t, files, name)
	}
	s, err := Open(files.Input(wid))
	if err != nil {
		return
	}
	doubt, err := s.Doubt(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	s.State(math.MaxUint32)
	for _, id := range idsOf(t, s, Fresh) {
		if s.State(id) != Fresh && doubt == "" {
			t.Fatalf("id %d is listed as fresh, but is %d", id, s.State(id))
		}
	}
}

func TestExtremeHeaders(t *testing.T) {
	for _, scheme := range schemes {
		files := write(scheme, spaced(120, 3))
		for offset := 4; offset < fieldBytes; offset += 4 {
			for _, value := range []uint32{0, 1, topBit - 1, math.MaxUint32} {
				exercise(t, files.With(wid, set(offset, value)))
			}
		}
		exercise(t, files.With(wid, set(4, slices.Repeat([]uint32{math.MaxUint32}, 10)...)))
	}
}

// sparse is some bytes, followed by zeros without end.
type sparse struct {
	head []byte
	read atomic.Int64
}

func (s *sparse) ReadAt(p []byte, offset int64) (int, error) {
	clear(p)
	copy(p, s.head[min(offset, int64(len(s.head))):])
	s.read.Add(int64(len(p)))
	return len(p), nil
}

func TestAHugeSetShowsAtOnce(t *testing.T) {
	for _, scheme := range schemes {
		for name, head := range write(scheme, spaced(120, 3)) {
			if name == wid {
				put(head, 0x1C, 1<<30)
			}
			file := &sparse{head: head}
			in := &format.Input{Source: cursor.Source{ReaderAt: file, Size: 5 << 30}, Name: name}
			d, err := formatOf(name).Open(t.Context(), in)
			if err != nil {
				t.Fatal(err)
			}
			root := formatOf(name).Root(in.Source, d)
			top := open(t, &root)
			for i := range top[:min(len(top), 5)] {
				open(t, &top[i])
			}
			if read := file.read.Load(); read > 8<<20 {
				t.Errorf("scheme %d: the top of %s has taken %d bytes", scheme, name, read)
			}
		}
	}
}

func open(t *testing.T, n *annotate.Node) []annotate.Node {
	t.Helper()
	branch, err := n.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return branch.Nodes
}

type failing struct{ io.ReaderAt }

func (f failing) ReadAt(p []byte, offset int64) (int, error) {
	if offset >= dataStart {
		return 0, io.ErrClosedPipe
	}
	return f.ReaderAt.ReadAt(p, offset)
}

func TestAReadErrorIsNoState(t *testing.T) {
	for _, scheme := range []uint32{List, Bitmap} {
		in := write(scheme, spaced(120, 3)).Input(wid)
		in.ReaderAt = failing{in.ReaderAt}
		s := mustOpen(t, in)
		if _, err := s.Doubt(t.Context()); err == nil || s.State(40) != Unknown {
			t.Errorf("scheme %d: error %v, state %d", scheme, err, s.State(40))
		}
	}
}

// FuzzSet takes the header's numbers, the hints and the data apart, so that the
// fuzzer need not find its way across the reserved bytes.
func FuzzSet(f *testing.F) {
	for _, scheme := range schemes {
		data := write(scheme, spaced(60, 5))[wid]
		f.Add(data[:fieldBytes], data[hintsStart:hintsStart+8], data[dataStart:])
	}
	f.Add([]byte{1, 0, 0, 0, 5}, []byte{}, []byte{})
	f.Fuzz(func(t *testing.T, numbers, hints, data []byte) {
		file := numbers
		if len(data) > 0 {
			file = append(make([]byte, dataStart), data...)
			copy(file[:dataStart], numbers)
			copy(file[hintsStart:dataStart], hints)
		}
		exercise(t, decodetest.Files{wid: file})
	})
}

func FuzzBitmap(f *testing.F) {
	files := write(Indexed, spaced(60, 5))
	f.Add(files[wid][:fieldBytes], files[wid][dataStart:dataStart+4], files[wsb][:64], uint16(pageBytes))
	f.Add([]byte{}, []byte{}, []byte{0xFF, 0xFF, 0xFF, 0xFF, 1}, uint16(0))
	f.Fuzz(func(t *testing.T, numbers, h1, masks []byte, zeros uint16) {
		file := append(make([]byte, dataStart), h1...)
		copy(file[:dataStart], numbers)
		exercise(t, decodetest.Files{wid: file, wsb: slices.Concat(masks, make([]byte, zeros))})
	})
}

// BenchmarkCheck shows the same speed at ten times the size, sound or damaged.
func BenchmarkCheck(b *testing.B) {
	for _, scheme := range schemes {
		for _, n := range []uint32{400_000, 4_000_000} {
			files, name := write(scheme, spaced(n, 3)), wid
			if scheme == Indexed {
				name = wsb
			}
			for state, fill := range map[string]func([]byte){
				"sound": func([]byte) {},
				"zeros": func(data []byte) { clear(data) },
				"noise": func(data []byte) { _, _ = rand.NewChaCha8([32]byte{}).Read(data) },
			} {
				in := files.With(name, func(data []byte) []byte {
					fill(data[dataStart:])
					return data
				}).Input(name)
				b.Run(fmt.Sprintf("%s/%s/%d", schemeNames[uint64(scheme)], state, n), func(b *testing.B) {
					b.SetBytes(in.Size)
					for b.Loop() {
						d, err := formatOf(name).Open(b.Context(), in)
						if err != nil {
							b.Fatal(err)
						}
						d.Decode(cursor.New(b.Context(), in.Source, in.Whole()))
					}
				})
			}
		}
	}
}
