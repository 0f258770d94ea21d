package directory

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

// serverFile writes a directory with keys of many lengths, and returns its entries.
func serverFile(n int) ([]byte, []written) {
	var entries []sample.ServerEntry
	var want []written
	for i := range n {
		key := sample.ServerKey(fmt.Sprintf("W%05d%s", i, strings.Repeat("X", i*i%59)))
		e := sample.ServerEntry{Key: key, Pid: 20, StreamBit: int64(i)*sample.ServerPageBits + int64(i*i*31%sample.ServerPageBits)}
		entries, want = append(entries, e), append(want, written{e.Key, e.Pid, e.StreamBit})
	}
	return sample.ServerDirectory(entries), want
}

func alone(data []byte) *format.Input { return decodetest.Files{name: data}.Input(name) }

func TestRealServerDirectory(t *testing.T) {
	in := alone(shared.ReadCase(t, "index-server/00010004.dir"))
	d := decodetest.Decode(t, Format, in)
	d.Clean(t)
	if len(d.Named(serverEntry.Name)) != 4 || !slices.Equal(d.Values(serverCount.Name), []uint64{2, 2}) ||
		sniff(in).Strength != format.Strong {
		t.Errorf("%d entries, counts %v, match %v", len(d.Named(serverEntry.Name)), d.Values(serverCount.Name), sniff(in))
	}
	got := slices.Collect(NewReader(t.Context(), in.Source).From(0))
	if !slices.EqualFunc([]written{{sample.ServerKey("$104.00"), 20, 0}}, got, written.is) {
		t.Errorf("level 1 is %v", got)
	}
}

func TestServerReaderFindsEveryEntry(t *testing.T) {
	for _, n := range []int{0, 1, 2, 63, 64, 65, 128, 700} {
		data, want := serverFile(n)
		in := alone(data)
		d := decodetest.Decode(t, Format, in)
		d.Clean(t)
		if len(d.Named(serverEntry.Name)) != n+(n+63)/64+2 {
			t.Errorf("%d entries: the tree has %d", n, len(d.Named(serverEntry.Name)))
		}
		r := NewReader(t.Context(), in.Source)
		got := slices.Collect(r.From(0))
		if !slices.EqualFunc(want, got, written.is) || slices.ContainsFunc(got, func(e Entry) bool { return e.AfterGap }) {
			t.Fatalf("%d entries differ from the %d written, or have gaps", len(got), n)
		}
		if last, ok := r.Last(); ok != (n > 0) || ok && !want[n-1].is(last) {
			t.Errorf("%d entries: the last is %s", n, &last.Key)
		}
		for i := 1; i < n; i++ {
			if e, ok := r.Below(want[i].key); !ok || !want[i-1].is(e) {
				t.Fatalf("below entry %d of %d lies %s", i, n, &e.Key)
			}
			for e := range r.From(want[i-1].pos + 1) {
				if !want[i].is(e) || e.AfterGap {
					t.Fatalf("after entry %d of %d comes %s", i-1, n, &e.Key)
				}
				break
			}
		}
	}
}

func TestDamagedServerDirectoryYieldsNoFalseEntry(t *testing.T) {
	sound, want := serverFile(400)
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 150 {
		data, at := bytes.Clone(sound), rng.IntN(len(sound)-700)*min(trial/3, 1)
		least := len(want) - 35
		switch trial % 3 {
		case 0:
			clear(data[at : at+512])
		case 1:
			for i := range 512 {
				data[at+i] = byte(rng.Uint32())
			}
		default:
			data, least = data[:at+600], min(at/longestEntry, least)
		}
		in := alone(data)
		if d := decodetest.Decode(t, Format, in); len(d.Findings) == 0 || len(d.Findings) > 2 {
			t.Errorf("trial %d, at %d: %d findings", trial, at, len(d.Findings))
		}
		next, found := 0, 0
		for e := range NewReader(t.Context(), in.Source).From(0) {
			i := slices.IndexFunc(want, func(w written) bool { return w.is(e) })
			if i < next || i > next && !e.AfterGap {
				t.Fatalf("trial %d, at %d: entry %d (%s) comes for %d", trial, at, i, &e.Key, next)
			}
			next, found = i+1, found+1
		}
		if found < least {
			t.Errorf("trial %d, at %d: only %d entries", trial, at, found)
		}
	}
}

func TestServerRules(t *testing.T) {
	sound, want := serverFile(70)
	second := int64(entryHeadBytes + len(want[0].key))
	level2 := level1End(alone(sound).Source) + longestEntry
	for _, c := range []struct {
		rule           string
		changed, place int64
		to             byte
	}{
		{serverMalformed.ID, second + 1, second, 1},
		{serverMalformed.ID, second + 8, second, 1},
		{serverOrder.ID, second + entryHeadBytes + 2, second, 'A'},
		{serverRepeat.ID, level2 + 10, level2, 21},
		{serverMiscount.ID, int64(len(sound) - 8), int64(len(sound) - 8), 9},
		{serverMiscount.ID, int64(len(sound) - 4), int64(len(sound) - 4), 9},
	} {
		data := bytes.Clone(sound)
		data[c.changed] = c.to
		decodetest.Fires(t, decodetest.Decode(t, Format, alone(data)).Findings, c.rule, c.place)
	}
	small, _ := serverFile(3)
	for size := 100; size < len(small); size++ {
		decodetest.Fires(t, decodetest.Decode(t, Format, alone(small[:size])).Findings, "file.truncated", int64(size-1))
	}
}

func FuzzServerDirectory(f *testing.F) {
	for _, n := range []int{0, 3, 70} {
		data, _ := serverFile(n)
		f.Add(data)
	}
	f.Fuzz(anyDirectory)
}
