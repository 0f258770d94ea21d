package carve

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/sample"
)

const master = sample.Master + ".ci"

func catalog(t testing.TB, o sample.Options) decodetest.Files {
	t.Helper()
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, o); err != nil {
		t.Fatal(err)
	}
	return decodetest.Load(t, dir)
}

func noise(seed byte, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data) // it cannot fail
	return data
}

// sign gives each page of a copy of some bytes a signature.
func sign(data []byte, signature func(page int) uint32) []byte {
	data = slices.Clone(data)
	for page := range len(data) / pageBytes {
		le.PutUint32(data[page*pageBytes:], signature(page))
		le.PutUint32(data[(page+1)*pageBytes-4:], signature(page))
	}
	return data
}

func six(int) uint32 { return 6 }

func pages(file []byte, from, to int) []byte { return file[from*pageBytes : to*pageBytes] }

func plain(blob []byte) container.Data {
	return container.Plain(bytes.NewReader(blob), int64(len(blob)))
}

func scan(t testing.TB, data container.Data) (finds []Find, faults []Fault) {
	t.Helper()
	for f, err := range Scan(t.Context(), data) {
		if fault, ok := errors.AsType[*Fault](err); ok {
			faults = append(faults, *fault)
		} else if err != nil {
			t.Fatal(err)
		} else {
			finds = append(finds, f)
		}
	}
	return finds, faults
}

// A piece is some bytes of a blob, and the find that they should be, if any.
type piece struct {
	data   []byte
	format string
	part   Part
}

func content(data []byte, part Part) piece { return piece{data, index.Content.ID, part} }

func filler(data []byte) piece { return piece{data: data} }

func wantFinds(t *testing.T, name string, pieces ...piece) []Find {
	t.Helper()
	var blob []byte
	var got, want []string
	for _, p := range pieces {
		if p.format != "" {
			want = append(want, fmt.Sprintf("%d+%d %s %s", len(blob), len(p.data), p.format, p.part))
		}
		blob = append(blob, p.data...)
	}
	finds, _ := scan(t, plain(blob))
	for _, f := range finds {
		got = append(got, fmt.Sprintf("%d+%d %s %s", f.Offset, f.Length, f.Format.ID, f.Part))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", name, got, want)
	}
	return finds
}

// wholeFiles returns a catalog's files as pieces, in the order of their names.
func wholeFiles(files decodetest.Files) (pieces []piece) {
	var names []string
	for name := range files {
		names = append(names, name)
	}
	slices.Sort(names)
	for _, name := range names {
		p := piece{data: files[name], part: Whole}
		switch name = strings.ToLower(name); {
		case index.ClickDistance.Named(name):
			p.format = index.ClickDistance.ID
		case index.Content.Named(name):
			p.format = index.Content.ID
		case index.Scope.Named(name):
			p.format = index.Scope.ID
		case strings.HasSuffix(name, ".000"):
			p.format = "storage-header"
		}
		pieces = append(pieces, p, filler(make([]byte, -len(p.data)&(sectorBytes-1))))
	}
	return pieces
}

var variants = map[string]sample.Options{
	"0x52":   {Version: 0x52},
	"0x53":   {Version: 0x53, Diacritics: true},
	"0x54":   {Version: 0x54},
	"anchor": {Anchor: true},
	"readings": {
		Version:  0x54,
		Readings: sample.Readings{WideOccSkip: true, SkipHoldsPrevious: true, SkipsPastCount: true, AllItemsUncounted: true},
	},
	"narrow":      {Dialect: sample.Dialect{NoBucket: true, PositionK: 5}},
	"plain":       {Dialect: sample.Dialect{NoSkips: true, NoOccSkip: true, NoPadding: true, IDsUnchanged: true}},
	"unpadded":    {Version: 0x52, Dialect: sample.Dialect{NoPadding: true}},
	"biased":      {Dialect: sample.Dialect{IDsUnchanged: true, PositionsUnchanged: true}},
	"foreign":     {Dialect: sample.Dialect{UnknownFrom: 1}},
	"partly read": {Dialect: sample.Dialect{UnknownFrom: 8}},
}

func TestWholeCatalogs(t *testing.T) {
	t.Parallel()
	for name, o := range variants {
		files := catalog(t, o)
		if name == "partly read" { // the shadow has too few long entries to tell them from damage
			files = decodetest.Files{master: files[master]}
		}
		pieces := append([]piece{filler(noise(1, 3*sectorBytes))}, wholeFiles(files)...)
		finds := wantFinds(t, name, pieces...)
		if undecoded := slices.ContainsFunc(finds, func(f Find) bool { return f.Undecoded }); undecoded != (o.Dialect.UnknownFrom != 0) {
			t.Errorf("%s: undecoded is %t", name, undecoded)
		}
	}
}

func TestNeighboursAndSignatures(t *testing.T) {
	t.Parallel()
	a, b := catalog(t, sample.Options{Seed: 1})[master], catalog(t, sample.Options{Seed: 2, Version: 0x54})[master]
	for phase := range pageBytes / sectorBytes {
		before := bytes.Repeat([]byte{6, 0, 0, 0}, (blockBytes-pageBytes+phase*sectorBytes)/4)
		wantFinds(t, "in a row", filler(before), content(a, Whole),
			content(a, Whole), content(b, Whole), filler(sign(noise(1, 4*pageBytes), six)))
	}
	wantFinds(t, "between fragments", content(pages(b, 3, 6), Middle), content(a, Whole), content(pages(b, 6, 9), Middle))
	wantFinds(t, "a signature for each page", content(sign(a, func(page int) uint32 { return 0xF0000000 + uint32(page) }), Whole))
}

func TestRecordsWithoutLinks(t *testing.T) {
	t.Parallel()
	var long sample.Record
	var short int64 // where short records follow it again
	file := catalog(t, sample.Options{Size: 5 << 20, Documents: 40000, Record: func(r sample.Record) {
		if r.File == master && r.Bits >= 1<<20 && r.StreamBit > 1<<21 && long.Bits == 0 {
			long = r
		} else if r.File == master && long.Bits != 0 && short == 0 && r.Bits < 200 {
			short = r.StreamBit
		}
	}})[master]
	if long.Bits == 0 {
		t.Fatal("the sample has no record without a Link")
	}
	wantFinds(t, "whole", content(file, Whole))
	first, last := int(long.StreamBit/pageBits), int((long.StreamBit+long.Bits)/pageBits)
	wantFinds(t, "cut inside it", content(pages(file, first-3, first+9), Middle), filler(sign(noise(1, 40*pageBytes), six)))
	if f := wantFinds(t, "from inside it",
		content(pages(file, last-5, int(short/pageBits)+4), Middle)); len(f) == 1 && f[0].Unlinked < 5*pageBytes {
		t.Errorf("%d bytes are called unlinked", f[0].Unlinked)
	}
	wantFinds(t, "only the start of the first record", content(pages(file, 0, 2), Head))
}

func partOf(file []byte, from, to int) piece {
	part := Middle
	if from == 0 {
		part = Head
	} else if to == len(file)/pageBytes {
		part = Tail
	}
	return content(pages(file, from, to), part)
}

func TestEverySinglePage(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"0x52", "0x53", "0x54", "foreign"} {
		o, starts := variants[name], map[int]int{}
		o.Record = func(r sample.Record) {
			if r.File == master {
				starts[int(r.StreamBit/pageBits)]++
			}
		}
		file := catalog(t, o)[master]
		for page := range len(file) / pageBytes {
			if starts[page] >= 4 && name != "foreign" || starts[page] >= 16 && page%8 == 1 {
				wantFinds(t, fmt.Sprint(name, ", page ", page), filler(noise(2, sectorBytes)), partOf(file, page, page+1), filler(noise(3, pageBytes)))
			}
		}
	}
}

func TestUnrelatedFragmentsAreToldApart(t *testing.T) {
	t.Parallel()
	a, b := catalog(t, sample.Options{Seed: 1})[master], catalog(t, sample.Options{Seed: 2})[master]
	for end := 3; end < len(a)/pageBytes; end += 2 {
		for start := 0; start+3 <= len(b)/pageBytes; start++ {
			wantFinds(t, fmt.Sprint("pages ", end, " and ", start), partOf(a, end-3, end), partOf(b, start, start+3))
		}
	}
	last := len(a) / pageBytes
	wantFinds(t, "a page is missing", partOf(a, 0, 7), partOf(a, 8, last))
	wantFinds(t, "a page is noise", partOf(a, 0, 7), filler(sign(noise(1, pageBytes), six)), partOf(a, 8, last))
}

func TestDamageIsNotWhole(t *testing.T) {
	t.Parallel()
	var inner []sample.Record // those that lie well inside a page, as the one before does
	before := false
	file := catalog(t, sample.Options{Record: func(r sample.Record) {
		inside := r.File == master && r.StreamBit > pageBits && r.StreamBit%pageBits+r.Bits < pageBits/4
		if inside && before {
			inner = append(inner, r)
		}
		before = inside
	}})[master]
	for i := 0; i < len(inner); i += 1 + len(inner)/20 {
		for _, bit := range []int64{3, 19} { // of the Link
			damaged := slices.Clone(file)
			offset, mask := sample.FileBit(inner[i].StreamBit + bit)
			damaged[offset] ^= mask
			wantFinds(t, fmt.Sprint("bit ", inner[i].StreamBit+bit), content(damaged, Damaged))
		}
	}
}

func TestNoFalseFinds(t *testing.T) {
	t.Parallel()
	const size = 64 * pageBytes
	sparse, counters := noise(1, size), make([]byte, size)
	for i, b := range noise(2, size) {
		sparse[i] &= b & (b >> 3)
	}
	for at := 0; at < size; at += 32 { // each has a Link to the next, and a rising key
		le.PutUint32(counters[at+4:], 256<<12|2<<4)
		le.PutUint32(counters[at+8:], uint32(at)<<15|0x7FFFF)
	}
	for name, data := range map[string][]byte{
		"noise": noise(1, size), "zeros": make([]byte, size), "sparse noise": sparse, "counters": counters,
		"text": bytes.Repeat([]byte("no index "), size/9), "sixes": bytes.Repeat([]byte{6, 0, 0, 0}, size/4),
		"ones": bytes.Repeat([]byte{0xFF}, size), "a pattern": bytes.Repeat(noise(3, 12), size/12),
		"extension": catalog(t, sample.Options{})[sample.Master+".cix"],
	} {
		wantFinds(t, name, filler(data), filler(sign(data, six)))
	}
}

// failing gives a read error for one sector.
type failing struct {
	container.Data
	bad int64
}

func (f failing) ReadAt(p []byte, offset int64) (int, error) {
	if offset < f.bad+sectorBytes && f.bad < offset+int64(len(p)) {
		n, _ := f.Data.ReadAt(p[:max(f.bad-offset, 0)], offset)
		return n, errors.New("bad sector")
	}
	return f.Data.ReadAt(p, offset)
}

func TestLostBytesAreToldAndLeftOut(t *testing.T) {
	t.Parallel()
	file := catalog(t, sample.Options{})[master]
	const bad = 7*pageBytes + sectorBytes
	lost := container.Fault{Offset: bad, Length: sectorBytes, Kind: container.Lost, Reason: "bad sector"}
	for _, data := range []container.Data{failing{plain(file), bad}, container.WithFaults(plain(file), lost)} {
		finds, faults := scan(t, data)
		if len(finds) != 2 || finds[0].Length != 7*pageBytes || finds[1].Offset != 8*pageBytes ||
			finds[1].Part != Tail || !slices.Equal(faults, []Fault{Fault(lost)}) {
			t.Errorf("%T: finds %+v, faults %+v", data, finds, faults)
		}
	}
	lost.Kind = container.Suspect
	if finds, faults := scan(t, container.WithFaults(plain(file), lost)); len(finds) != 1 ||
		finds[0].Doubt != lost.Reason || len(faults) != 1 {
		t.Errorf("suspect bytes: finds %+v, faults %+v", finds, faults)
	}
}

func TestProgressAndCancellation(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	var reached int64
	ctx = annotate.WithProgress(ctx, func(done, _ int64) {
		reached = done
		if done > 0 {
			cancel()
		}
	})
	var last error
	for _, last = range Scan(ctx, plain(make([]byte, 8*blockBytes))) {
	}
	if !errors.Is(last, context.Canceled) || reached != blockBytes {
		t.Errorf("it ended at %d with %v", reached, last)
	}
}

func FuzzScan(f *testing.F) {
	for _, name := range []string{"0x53", "0x54", "anchor"} {
		o := variants[name]
		o.Size = 8 << 10
		for _, p := range wholeFiles(catalog(f, o)) {
			if p.format != "" {
				f.Add(p.data, false)
			}
		}
	}
	f.Fuzz(func(t *testing.T, blob []byte, signAll bool) {
		if signAll {
			blob = sign(blob, six)
		}
		finds, _ := scan(t, plain(blob))
		var end int64
		for _, find := range finds {
			if find.Offset < end || find.Offset%sectorBytes != 0 || find.Length <= 0 || find.Offset+find.Length > int64(len(blob)) {
				t.Fatalf("%+v, after a find that ends at %d", find, end)
			}
			end = find.Offset + find.Length
		}
	})
}
