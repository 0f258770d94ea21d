package blob

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence/container"
)

var le = binary.LittleEndian

func streamOf(count uint32, words ...uint64) []byte {
	stream := le.AppendUint32(le.AppendUint32(nil, count), uint32(len(words)+1))
	for _, w := range words {
		stream = le.AppendUint64(stream, w)
	}
	return stream
}

// wide gives each value a word of its own.
func wide(values ...uint64) []byte {
	words := slices.Clone(values)
	for i := range words {
		words[i] |= 0xFB << plainBits
	}
	return streamOf(uint32(len(values)), words...)
}

const (
	pair   = 0xFA<<plainBits | 1<<28 | 2 // yields 1 and 2
	noTail = 0xFB                        // whose one value fits in no tail
)

func unpacked(stream []byte, faults ...container.Fault) *Blob {
	var b Blob
	b.reset(stream, faults)
	b.readStreams(1)
	return &b
}

func TestEscapes(t *testing.T) {
	for want, words := range map[string][]uint64{
		"[1 2]":             {pair},
		"[1 2 9 1 2 7]":     {pair, 0xFB<<56 | 9, 0xFF<<56 | 1<<46 | 0xFA<<38 | 7<<10 | 0x3FF},
		"[1 2 1 2 1 2 1 2]": {pair, 0xFE<<56 | 1<<48 | 1<<47 | noTail<<29},
		"[1 2 1 2 5 9]":     {0xFE<<56 | 0xFA<<39 | 5<<11, pair, 0xFB<<56 | 9},
	} {
		b := unpacked(streamOf(uint32(len(strings.Fields(want))), words...))
		if got := fmt.Sprint(b.stream(0).values); got != want || b.Findings != nil {
			t.Errorf("%x yields %s, not %s: %v", words, got, want, b.Findings)
		}
	}
}

func TestEverySelectorFillsItsWord(t *testing.T) {
	known := 0
	for selector, widths := range selectors() {
		sum := 0
		for _, width := range widths {
			sum += int(width)
		}
		if widths != nil && sum != plainBits {
			t.Errorf("selector %02X has %d bits", selector, sum)
		}
		known += min(len(widths), 1)
	}
	if known != 251 {
		t.Errorf("%d selectors", known)
	}
}

func TestWhatIsKeptOfABrokenStream(t *testing.T) {
	const secret = 0x123456
	lost := container.Fault{Offset: 16, Length: 8, Kind: container.Lost, Reason: "gone"}
	for name, c := range map[string]struct {
		blob     *Blob
		rule     *annotate.Rule
		values   int
		doubtful bool
	}{
		"an unknown selector":   {unpacked(streamOf(10, pair, 0x6B<<56|secret, pair)), NotDecoded, 2, false},
		"two unknown selectors": {unpacked(streamOf(10, pair, 0x6B<<56, 0xFC<<56)), NotDecoded, 2, true},
		"too many after it":     {unpacked(streamOf(3, pair, 0x6B<<56, pair)), wrongCount, 0, true},
		"too few":               {unpacked(streamOf(5, pair, pair)), wrongCount, 0, true},
		"zeros":                 {unpacked(streamOf(14, pair, pair, pair, 0, 0, 0, 0)), wrongCount, 4, true},
		"no source":             {unpacked(streamOf(4, pair, 0xFF<<56|5<<46)), badEscape, 0, true},
		"an escape as source":   {unpacked(streamOf(4, 0xFE<<56, 0xFE<<56, pair)), badEscape, 0, true},
		"lost bytes":            {unpacked(streamOf(6, pair, 0, pair), lost), lostBytes, 2, true},
		"a cut":                 {unpacked(streamOf(4, pair, pair)[:16]), badLength, 2, true},
	} {
		f, values := c.blob.Trouble(), c.blob.stream(0).values
		if f.Rule != c.rule || len(values) != c.values || c.blob.Doubtful != c.doubtful {
			t.Errorf("%s: values %d, doubtful %t, findings %v", name, values, c.blob.Doubtful, c.blob.Findings)
		} else if strings.Contains(f.Message(), fmt.Sprintf("%X", secret)) {
			t.Errorf("%s: %s", name, f.Message())
		}
	}
}

func TestAFewWordsCannotFillMemory(t *testing.T) {
	words := append([]uint64{0}, slices.Repeat([]uint64{0xFE<<56 | 0xFF<<48 | noTail<<39, 0}, 1000)...)
	b := unpacked(streamOf(168+1000*257*168, words...))
	if len(b.values) > MostValues || b.Trouble().Rule != NotDecoded {
		t.Errorf("%d values: %v", len(b.values), b.Findings)
	}
}

var firstRow = Row{Words, []byte{0x0E, 0x02}, 20}

// dataOf has the keys a, ab and b unless streams are replaced.
func dataOf(flag uint64, replaced map[int][]byte) []byte {
	blob := le.AppendUint64(nil, 3<<ordinalShift|flag)
	for range bitmapScales {
		blob = le.AppendUint64(blob, 1)
	}
	for i, stream := range [][]byte{wide(4, 9), wide(1, 0), wide(1, 1), wide(0x0E09<<1, 0), wide(20, 11), wide(1, 0, 0), wide(10, 1, 3, 6)} {
		if replaced[i] != nil {
			stream = replaced[i]
		}
		blob = append(blob, stream...)
	}
	return blob
}

func entriesOf(d *Data) (list []string) {
	for e := range d.Entries() {
		list = append(list, fmt.Sprint(Words.Name(e.Key), e.Pid, e.Docs))
	}
	return list
}

func TestKeysAndDocuments(t *testing.T) {
	var d Data
	d.Read(dataOf(0, nil), nil, &firstRow)
	if got := fmt.Sprint(entriesOf(&d), d.Ordinal, d.Start, d.Findings); got != `["a"20 [5 7] "ab"20 [4] "b"11 [7]] 3 {4 9} []` {
		t.Error(got)
	}
	d.Read(dataOf(1, map[int][]byte{5: wide(1, 0), 6: wide(10, 1, 3)}), nil, &firstRow)
	if got := fmt.Sprint(entriesOf(&d), d.Complete, d.Findings); got != `["a"20 [5 7] "ab"20 [4]] true []` {
		t.Errorf("with a key that only announces the next row: %s", got)
	}
}

func TestRulesOfData(t *testing.T) {
	for rule, replaced := range map[*annotate.Rule]map[int][]byte{
		wrongSum:   {5: wide(1, 0, 1)},
		outOfRange: {6: wide(10, 1, 11, 6)},
		missingBit: {6: wide(10, 100, 3, 6)},
		badKey:     {1: wide(2, 0)},
		keyOrder:   {3: wide(0x0E09<<1, 0x100<<1|1)},
	} {
		var d Data
		d.Read(dataOf(0, replaced), nil, &firstRow)
		if d.Trouble().Rule != rule || !d.Doubtful {
			t.Errorf("%s: %v", rule.ID, d.Findings)
		}
	}
}

func TestVoids(t *testing.T) {
	var v Voids
	v.Read(wide(7, 0, 3, 13, 2, 0), nil)
	if got := fmt.Sprint(v.Docs, v.Pids, v.Findings); got != "[7 7 10] [13 15 0] []" {
		t.Error(got)
	}
}

func TestAGUIDReadsAsWindowsWritesIt(t *testing.T) {
	key := append([]byte{0, 1}, 0xA, 0xB, 0xC, 0xD, 0xE, 0xF, 8, 9, 7, 6, 5, 4, 3, 2, 1, 0)
	if text, _ := Numbers.Text(key); text != "03020100-0504-0706-0809-0a0b0c0d0e0f" {
		t.Error(text)
	}
}

// decoded holds the tree of some bytes to the invariants of all decoders.
func decoded(t *testing.T, data []byte, b *Blob, decode func(*cursor.Cursor)) decodetest.Decoded {
	if b.Cost() > 200_000 {
		return decodetest.Decoded{}
	}
	f := &format.Format{Declares: []*cursor.Declarations{StreamDeclarations, DataDeclarations, OccDeclarations, VoidDeclarations}}
	f.Open = func(context.Context, *format.Input) (*format.Decoder, error) {
		return &format.Decoder{Decode: decode}, nil
	}
	return decodetest.Decode(t, f, &format.Input{Source: cursor.Source{ReaderAt: bytes.NewReader(data), Size: int64(len(data))}})
}

var escaped = slices.Concat(make([]byte, occHeader), wide(13),
	streamOf(14, pair, 0xFF<<56|noTail<<38, 0xFE<<56|1<<47|1<<37|noTail<<29, 0xFE<<56|1<<48|noTail<<39, pair))

func TestACopiedWordPointsToItsSource(t *testing.T) {
	var o Occ
	o.Read(escaped, nil)
	d := decoded(t, escaped, &o.Blob, o.Decode)
	d.Clean(t)
	source := d.Named("PackedWord")[1].Span
	for _, n := range append(d.Named("Distance"), d.Named("Copied value")[:2]...) {
		if n.Target == nil || !source.Contains(n.Target.Bit) {
			t.Errorf("%s points to %+v", n.Field.Name, n.Target)
		}
	}
	if steps := d.Named("PositionGap")[0].Working(); !slices.Contains(steps, "0 + 2 + 1 = 3") {
		t.Error(steps)
	}
}

func FuzzData(f *testing.F) {
	for _, partition := range []uint8{0, 2, 3, 129, 5} {
		f.Add(dataOf(0, nil), partition)
	}
	f.Fuzz(func(t *testing.T, data []byte, partition uint8) {
		d, row := Data{Blob: Blob{WithPlaces: true}}, &Row{Partition(partition), firstRow.Key, 20}
		if partition == 1 {
			row = nil
		}
		d.Read(data, nil, row)
		for e := range d.Entries() {
			if _, end := d.SpanOf(e).Extent(); end > int64(len(data)) || !slices.IsSorted(e.Docs) {
				t.Fatalf("%+v ends at %d", e, end)
			}
		}
		decoded(t, data, &d.Blob, d.Decoder())
	})
}

// FuzzOcc also holds the quick way through plain words against the one that keeps their places.
func FuzzOcc(f *testing.F) {
	f.Add(escaped, uint16(1000))
	f.Add(escaped, uint16(40))
	f.Fuzz(func(t *testing.T, data []byte, lost uint16) {
		var faults []container.Fault
		if int(lost) < len(data) {
			faults = []container.Fault{{Offset: int64(lost), Length: 1, Kind: container.Lost}}
		}
		quick, placed := Occ{}, Occ{Blob: Blob{WithPlaces: true}}
		quick.Read(data, faults)
		placed.Read(data, faults)
		if !slices.Equal(quick.Members(), placed.Members()) || !slices.Equal(quick.Findings, placed.Findings) {
			t.Fatalf("%v and %v", quick.Findings, placed.Findings)
		}
		decoded(t, data, &quick.Blob, quick.Decode)
	})
}

func FuzzVoids(f *testing.F) {
	f.Add(wide(7, 0, 3, 13, 2, 0))
	f.Fuzz(func(t *testing.T, data []byte) {
		var v Voids
		v.Read(data, nil)
		if len(v.Docs) != len(v.Pids) || !slices.IsSorted(v.Docs) {
			t.Fatalf("documents %d, pids %d", v.Docs, v.Pids)
		}
		decoded(t, data, &v.Blob, v.Decode)
	})
}
