package directory

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

const name = sample.Master + ".dir"

// A written entry is the first record of a page of the index.
type written struct {
	key []byte
	pid uint32
	pos int64
}

// catalog writes a sample and returns what its master's directory should list.
func catalog(t testing.TB, size int64) (decodetest.Files, []written) {
	t.Helper()
	var want []written
	dir, o := t.TempDir(), sample.Options{Size: size}
	o.Record = func(r sample.Record) {
		if r.File == sample.Master+".ci" && (want == nil || r.StreamBit/bitstream.PageBits > want[len(want)-1].pos/bitstream.PageBits) {
			want = append(want, written{bytes.Clone(r.Key), r.Pid, r.StreamBit})
		}
	}
	if err := sample.Write(t.Context(), dir, o); err != nil {
		t.Fatal(err)
	}
	return decodetest.Load(t, dir), want
}

// twoLevels is the size of an index whose directory has three pages on level 1.
const twoLevels = 3 << 20

func (w written) is(e Entry) bool {
	return bytes.Equal(e.Key.Bytes(), w.key) && e.Key.Pid == w.pid && e.Pos == w.pos
}

func TestReaderFindsEveryEntry(t *testing.T) {
	files, want := catalog(t, twoLevels)
	in := files.Input(name)
	d := decodetest.Decode(t, Format, in)
	d.Clean(t)
	if d.Values(levels.Name)[0] != 2 {
		t.Fatal("the sample has not two levels")
	}
	r := NewReader(t.Context(), in.Source)
	if got := slices.Collect(r.From(0)); !slices.EqualFunc(want, got, written.is) {
		t.Fatalf("%d entries differ from the %d written", len(got), len(want))
	}
	for i := 1; i < len(want); i += 7 {
		for e := range r.From(want[i-1].pos + 1) {
			if !want[i].is(e) {
				t.Fatalf("after entry %d comes %s", i-1, &e.Key)
			}
			break
		}
		below := slices.IndexFunc(want, func(w written) bool { return bytes.Equal(w.key, want[i].key) }) - 1
		if e, ok := r.Below(want[i].key); ok != (below >= 0) || ok && !want[below].is(e) {
			t.Fatalf("below entry %d lies %s", i, &e.Key)
		}
	}
	if e, ok := r.Last(); !ok || !want[len(want)-1].is(e) {
		t.Errorf("the last entry is %s", &e.Key)
	}
}

func TestALostPageCostsOnlyItsEntries(t *testing.T) {
	files, want := catalog(t, twoLevels)
	for page := range 2 {
		lost := int(binary.LittleEndian.Uint16(files[name][page*pageBytes+8:]))
		in := files.With(name, func(data []byte) []byte {
			clear(data[page*pageBytes:][:pageBytes])
			return data
		}).Input(name)
		got := slices.Collect(NewReader(t.Context(), in.Source).From(0))
		gap := slices.IndexFunc(got, func(e Entry) bool { return e.AfterGap })
		if len(got) != len(want)-lost || gap < 0 || !want[gap+lost].is(got[gap]) {
			t.Errorf("page %d: %d of %d entries, and a gap at %d", page, len(got), len(want), gap)
		}
		d := decodetest.Decode(t, Format, in)
		decodetest.Fires(t, d.Findings, badPage.ID, int64(page*pageBytes+8))
		if len(d.Findings) != 1 || sniff(in).Strength != format.Strong {
			t.Errorf("page %d: %d findings, or not detected", page, len(d.Findings))
		}
	}
}

func TestRulesFireOnTheDamagedField(t *testing.T) {
	files, want := catalog(t, twoLevels)
	sound := decodetest.Decode(t, Format, files.Input(name))
	at := func(field *annotate.Field, n int) int64 { // a negative n counts from the end
		nodes := sound.Named(field.Name)
		return nodes[(n+len(nodes))%len(nodes)].Span.First() / 8
	}
	closing := len(want)
	add := func(offset int64, n byte) func([]byte) []byte {
		return func(data []byte) []byte {
			data[offset] += n
			return data
		}
	}
	for _, test := range []struct {
		rule   string
		offset int64
		by     byte
	}{
		{badHeader.ID, at(level1Records, 0), 1},
		{badHeader.ID, at(levels, 0), 1},
		{badPage.ID, at(recordCount, 1) + 1, 0x40},
		{badSequence.ID, at(firstRecord, 1), 1},
		{badSequence.ID, at(pageBase, -1), 1},
		{badRecord.ID, at(keySize, 50), 200},
		{badOffset.ID, at(recordOffset, 9), 1},
		{badOrder.ID, at(keyBytes, 100), 0xC0},
		{badPosition.ID, at(streamPage, 50), 0xFF},
		{badClosing.ID, at(propertyID, closing), 0xFF},
		{badParent.ID, at(keyBytes, -1) + 1, 1},
	} {
		d := decodetest.Decode(t, Format, files.With(name, add(test.offset, test.by)).Input(name))
		decodetest.Fires(t, d.Findings, test.rule, test.offset)
		if len(d.Findings) != 1 {
			t.Errorf("%s: one byte has given %d findings", test.rule, len(d.Findings))
		}
	}
}

func TestADirectoryWithoutItsEnd(t *testing.T) {
	files, want := catalog(t, twoLevels)
	for _, size := range []int{1, 20, 3000, pageBytes, pageBytes + 100} {
		d := decodetest.Decode(t, Format, files.With(name, func(data []byte) []byte { return data[:size] }).Input(name))
		decodetest.Fires(t, d.Findings, "file.truncated", int64(size-1))
		if size >= 3000 && len(d.Named(recordField.Name)) < len(want)/5 {
			t.Errorf("cut at %d, it shows %d records", size, len(d.Named(recordField.Name)))
		}
	}

	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, sample.Options{Merge: sample.ExtendedShadowMerge}); err != nil {
		t.Fatal(err)
	}
	merging, target := decodetest.Load(t, dir), sample.MergeTarget+".dir"
	decodetest.Decode(t, Format, merging.Input(target)).Clean(t)
	alone := decodetest.Decode(t, Format, decodetest.Files{target: merging[target]}.Input(target))
	records := alone.Named(recordField.Name)
	decodetest.Fires(t, alone.Findings, unclosed.ID, records[len(records)-1].Span.First()/8)
}

func FuzzDirectory(f *testing.F) {
	small, _ := catalog(f, 40<<10)
	f.Add(small[name])
	f.Add(small[sample.Master+".bsd"])
	f.Add(slices.Concat(small[name], small[name][:500]))
	f.Fuzz(anyDirectory)
}

// anyDirectory checks what holds for any bytes.
func anyDirectory(t *testing.T, data []byte) {
	in := decodetest.Files{name: data}.Input(name)
	sniff(in)
	decodetest.Decode(t, Format, in)
	r, last := NewReader(t.Context(), in.Source), int64(-1)
	for e := range r.From(0) {
		if e.Pos <= last {
			t.Fatalf("position %d follows %d", e.Pos, last)
		}
		last = e.Pos
	}
	r.Below([]byte{0, 0, 'm'})
	r.Last()
}
