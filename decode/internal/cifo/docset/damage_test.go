package docset

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
)

// scattered returns n ids that lie so far apart on average, a tenth of them outdated.
func scattered(n, step int) (ids []uint32) {
	random, id := rand.New(rand.NewPCG(2, 2)), uint32(1)
	for range n {
		id += uint32(1 + random.IntN(2*step-1))
		ids = append(ids, id)
		if random.IntN(10) == 0 {
			ids[len(ids)-1] |= topBit
		}
	}
	return ids
}

// tally counts the documents that a set has no state for, and those that it is wrong about.
func tally(t *testing.T, s *Set, ids []uint32) (unknown, wrong int) {
	t.Helper()
	for _, stored := range ids {
		switch state, why := s.Explain(stored &^ topBit); {
		case (state == Unknown) != (why != ""):
			t.Fatalf("id %d is %d, because %q", stored&^topBit, state, why)
		case state == Unknown:
			unknown++
		case state == Absent || (state == Fresh) != (stored&topBit == 0):
			wrong++
		}
	}
	return unknown, wrong
}

func bodyOf(scheme uint32) (name string, start int) {
	if scheme == Indexed {
		return wsb, 0
	}
	return wid, dataStart
}

func TestAnOverwrittenSectorIsLocated(t *testing.T) {
	t.Parallel()
	fills := map[string]func([]byte){
		"zeros": func(b []byte) { clear(b) },
		"noise": func(b []byte) { _, _ = rand.NewChaCha8([32]byte{}).Read(b) },
		"text":  func(b []byte) { copy(b, strings.Repeat("All work and no play. ", len(b))) },
	}
	for _, scheme := range schemes {
		for _, shape := range [][2]int{{3, 1}, {300, 2}, {300_000, 1}, {20_000, 8}} {
			ids := scattered(shape[0], shape[1])
			sound := write(scheme, ids)
			name, at := bodyOf(scheme)
			if len(ids) > 300 {
				at += 5 * sectorBytes
			}
			for how, fill := range fills {
				files := sound.With(name, func(b []byte) []byte {
					fill(b[at:min(at+sectorBytes, len(b))])
					return b
				})
				unknown, wrong := tally(t, mustOpen(t, files.Input(wid)), ids)
				if errors := errorsIn(t, files, name); wrong > 0 || unknown > 3*sectorIDs/shape[1]*11/10 || errors == 0 {
					t.Errorf("scheme %d, %v, %s: %d wrong, %d unknown, %d errors", scheme, shape, how, wrong, unknown, errors)
				}
			}
		}
	}
}

func errorsIn(t *testing.T, files decodetest.Files, name string) int {
	t.Helper()
	in := files.Input(name)
	d, err := formatOf(name).Open(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	c := cursor.New(t.Context(), in.Source, in.Whole())
	formatOf(name).Run(c, d, d.Decode)
	return c.Log().Errors
}

func TestAnEstimateMayBeOffByATenth(t *testing.T) {
	t.Parallel()
	ids := spaced(3000, 2)
	for _, scheme := range schemes {
		for estimate, wantUnknown := range map[uint32]int{280: 0, 325: 0, 250: 300, 350: 2700} {
			s := mustOpen(t, write(scheme, ids).With(wid, set(0x0C, estimate)).Input(wid))
			if unknown, wrong := tally(t, s, ids); unknown != wantUnknown || wrong > 0 || (s.Caveat(t.Context()) != "") != (unknown == 0) {
				t.Errorf("scheme %d, estimate %d: %d unknown, %d wrong, caveat %q", scheme, estimate, unknown, wrong, s.Caveat(t.Context()))
			}
		}
	}
}

func TestALostHeaderIsRecovered(t *testing.T) {
	t.Parallel()
	ids := scattered(3000, 40)
	for _, scheme := range schemes {
		for how, lose := range map[string]func([]byte) []byte{
			"zeroed": func(b []byte) []byte {
				clear(b[:512])
				return b
			},
			"foreign": func(b []byte) []byte {
				_, _ = rand.NewChaCha8([32]byte{}).Read(b[:dataStart])
				return b
			},
			"cut off": func(b []byte) []byte { return slices.Concat(b, make([]byte, fileStep))[dataStart:fileStep] },
		} {
			files := write(scheme, ids).With(wid, lose)
			s, found := mustOpen(t, files.Input(wid)), decode(t, files, wid).Findings
			unknown, wrong := tally(t, s, ids)
			recovered := unknown == 0 && strings.Contains(s.Caveat(t.Context()), "recovered") && strings.Contains(found[0].Message(), "recovered")
			if wrong > 0 || len(found) != 1 || recovered != (scheme != Bitmap) {
				t.Errorf("scheme %d, %s: %d unknown, %d wrong, %v", scheme, how, unknown, wrong, found)
			}
		}
	}
}

func TestLocateFindsTheMark(t *testing.T) {
	t.Parallel()
	ids := scattered(3000, 40)
	for _, scheme := range schemes {
		files := write(scheme, ids)
		s := mustOpen(t, files.Input(wid))
		for _, stored := range ids {
			at, found := s.Locate(stored &^ topBit)
			data := files[s.DataFile()][at.Start/8:]
			if fresh := data[0]&(0x80>>(at.Start%8)) != 0; !found ||
				scheme == List && binary.LittleEndian.Uint32(data) != stored || scheme != List && fresh != (stored&topBit == 0) {
				t.Fatalf("scheme %d: id %d at %v", scheme, stored&^topBit, at)
			}
		}
		if _, found := s.Locate(1 << 30); found {
			t.Errorf("scheme %d has a mark far outside its range", scheme)
		}
	}
}
