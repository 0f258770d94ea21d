package extension

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

// twoKeys has tables on pages 0 and 6.
func twoKeys() []byte { return write(fromPrevious, keyOf(5, 0), keyOf(4, 300)) }

func TestEveryReadingIsAcceptedAndShown(t *testing.T) {
	k := keyOf(3, 0)
	for r, shown := range []string{"previous page", "from zero", "directory entry"} {
		data := write(reading(r), k)
		d := decode(t, data)
		d.Clean(t)
		if p := d.Decoder.Parameters(); len(p) != 1 || !strings.Contains(p[0].Value, shown) || !p[0].Inferred {
			t.Errorf("reading %d is shown as %+v", r, p)
		}
		list, err := entriesAt(t, Open(input(data)), 0)
		if err != nil || len(list) != len(k.ids) || len(d.Named("EncodedDOCIDDelta")) != len(k.ids) {
			t.Fatalf("reading %d: %d documents, %v", r, len(list), err)
		}
		for i, e := range list {
			if e.Doc != k.ids[i] || e.Value != valueOf(i) {
				t.Fatalf("reading %d: entry %d is %+v", r, i, e)
			}
		}
	}
}

func TestSampleFiles(t *testing.T) {
	for _, o := range []sample.Options{{}, {Version: 0x54}, {Merge: sample.ExtendedMasterMerge}} {
		dir := t.TempDir()
		if err := sample.Write(t.Context(), dir, o); err != nil {
			t.Fatal(err)
		}
		files, keys := decodetest.Load(t, dir), 0
		for name := range files {
			if strings.HasSuffix(name, ".cix") {
				d := decodetest.Decode(t, Format, files.Input(name))
				d.Clean(t)
				keys += len(d.Named("KeyExtensionData"))
			}
		}
		if keys == 0 {
			t.Errorf("%+v: no key", o)
		}
	}
}

func TestAFileWithNoKeys(t *testing.T) {
	d := decode(t, write(fromPrevious))
	d.Clean(t)
	if len(d.Named("Empty file filler")) != 1 {
		t.Error("the filler is not shown")
	}
}

func TestEveryRuleFiresOnceForItsCause(t *testing.T) {
	sound, fired := twoKeys(), map[string]bool{}
	const second = marksAt + entryBits // directory entry
	for _, c := range []struct {
		rule      string
		data      []byte
		page, bit int64
	}{
		{"extension.table-missing", sound[bitstream.PageBytes:], 0, 0},
		{"extension.table-missing", patched(patched(sound, 6, 0, 0, 16), 6, 16, 0, 32), 6, 0},
		{"extension.key-unfinished", patched(sound, 5, 0, moreTag, 8), 5, 0},
		{"extension.key-unfinished", slices.Concat(pageOf(sound, 0), sound), 0, 0},
		{"extension.table-constant", patched(sound, 6, 0, 0x4B53, 16), 6, 0},
		{"extension.table-constant", patched(sound, 0, 16, 1<<31, 32), 0, 16},
		{"extension.value-width", patched(sound, 0, widthsAt, 33, 32), 0, widthsAt},
		{"extension.code-ambiguous", patched(sound, 0, codesAt+15+5, 0, codeBits), 0, codesAt + 15 + 5},
		{"extension.table-mismatch", patched(sound, 0, widthsAt+2*128, valueWidth-1, 32), 1, 0},
		{"extension.page-tag", patched(sound, 2, 0, 0x51, 8), 2, 0},
		{"extension.page-tag", patched(sound, 2, 0, 0, 16), 2, 0},
		{"extension.directory-size", patched(sound, 2, 8, 9, 8), 2, 8},
		{"extension.bookmark", patched(sound, 2, second+48, 800, 16), 2, second + 48},
		{"extension.bookmark", patched(sound, 2, second+32, 999, 16), 2, second + 32},
		{"extension.bookmark-without-value", patched(sound, 1, streamsStart, 2, codeBits), 1, streamsStart},
		{"extension.code-unknown", patched(sound, 1, streamsStart+codeBits, 1023, codeBits), 1, streamsStart + codeBits},
		{"extension.stream-overrun", patched(sound, 2, marksAt+64, streamsStart+5, 16), 2, marksAt + 64},
		{"extension.stream-overrun", patched(sound, 2, marksAt+64, 0xFFFF, 16), 2, marksAt + 64},
		{"extension.doc-order", patched(sound, 1, streamsStart+codeBits, 0, codeBits), 1, streamsStart + codeBits},
		{"extension.first-delta", patched(sound, 2, streamsStart, 2*symbolsEach+6, codeBits), 2, streamsStart},
		{"extension.last-docid", patched(sound, 2, lastAt, 1<<30, 32), 2, lastAt},
		{"extension.docs-left", patched(sound, 3, leftAt, 121, 32), 3, leftAt},
		{"extension.docs-left", patched(sound, 5, leftAt, 41, 32), 5, leftAt},
	} {
		t.Run(c.rule, func(t *testing.T) {
			found := decode(t, c.data).Findings
			decodetest.Fires(t, found, c.rule, offsetOf(c.page, c.bit))
			for _, f := range found[1:] {
				t.Errorf("after %s also %s at %d: %s", found[0].Rule.ID, f.Rule.ID, f.Offset(), f.Message())
			}
			fired[c.rule] = true
		})
	}
	for _, rule := range slices.Concat(files.Rules, tables.Rules, dataPages.Rules) {
		if !fired[rule.ID] {
			t.Errorf("no test makes %s fire", rule.ID)
		}
	}
}

// Only the documents of the lost pages are lost, and those whose table is.
func TestReadsPastLostPages(t *testing.T) {
	noise := rand.NewChaCha8([32]byte{3})
	for _, c := range []struct{ first, n, survive int }{
		{0, 1, 4}, {1, 1, 8}, {3, 1, 8}, {5, 1, 8}, {6, 1, 5}, {10, 1, 8}, {2, 2, 7}, {5, 2, 4}, {4, 4, 3},
	} {
		for _, wipe := range []func([]byte){func(page []byte) { clear(page) }, func(page []byte) { _, _ = noise.Read(page) }} {
			data := twoKeys()
			wipe(data[c.first*bitstream.PageBytes:][:c.n*bitstream.PageBytes])
			d := decode(t, data)
			if len(d.Findings) != 1 || !strings.HasPrefix(d.Findings[0].Rule.ID, "page.signature") {
				t.Errorf("%+v: %v", c, d.Findings)
			}
			if docs, lost := len(d.Named("EncodedDOCIDDelta")), len(d.Named("Unreadable page")); docs != c.survive*pageDocs || lost != c.n {
				t.Errorf("%+v: %d documents, %d unreadable pages", c, docs, lost)
			}
			if strength := sniff(input(data)).Strength; strength != format.Strong {
				t.Errorf("%+v: detected with strength %d", c, strength)
			}
		}
	}
}

// A flip that changes any document's id is found, and none is found twice.
func TestFlippedBitsOfADataPage(t *testing.T) {
	k := keyOf(3, 0)
	sound := write(fromPrevious, k, keyOf(3, 0))
	for page := int64(1); page <= 3; page++ {
		for bit := page; bit < streamsStart+pageDocs*25; bit += 11 {
			data := slices.Clone(sound)
			offset, mask := sample.FileBit(page*bitstream.PageBits + bit)
			data[offset] ^= mask
			in := input(data)
			c := cursor.New(t.Context(), in.Source, bitstream.Data(in.Size))
			Open(in).stream(c)
			list, err := entriesAt(t, Open(in), 0)
			same := slices.EqualFunc(list, k.ids, func(e Entry, id uint32) bool { return e.Doc == id })
			if found := c.Log().Findings; len(found) > 1 || len(found) == 0 && (!same || err != nil) {
				t.Errorf("bit %d of page %d: %d findings, the same ids: %t, %v", bit, page, len(found), same, err)
				for _, f := range found {
					t.Log(f.Offset(), f.Message())
				}
			}
		}
	}
}

func TestATornPageIsOneFinding(t *testing.T) {
	for page := range 11 {
		data := twoKeys()
		clear(pageOf(data, page)[120:])
		if found := decode(t, data).Findings; len(found) != 1 || found[0].Rule.ID != "page.signature-mismatch" {
			t.Errorf("page %d: %v", page, found)
		}
	}
}

func TestCutFiles(t *testing.T) {
	sound := write(fromPrevious, keyOf(2, 0))
	for page := range 3 {
		for _, within := range []int{0, 1, 4, 7, 30, 101, 200, 2000, 4095} {
			size := page*bitstream.PageBytes + within
			if found := decode(t, sound[:size]).Findings; len(found) != 1 || found[0].Rule != cursor.Truncated && size > 0 {
				t.Errorf("cut at %d: %v", size, found)
			}
		}
	}
}

func TestEntriesTellAWrongPageFromDamage(t *testing.T) {
	sound := twoKeys()
	for i, c := range []struct {
		data []byte
		page int64
		docs int
		err  error
	}{
		{sound, 6, 4 * pageDocs, nil},
		{sound, 1, 0, ErrNoKey},
		{sound, 11, 0, ErrNoKey},
		{sound[:3*bitstream.PageBytes], 0, 2 * pageDocs, ErrDamaged},
		{patched(sound, 2, lastAt, 1<<30, 32), 0, pageDocs, ErrDamaged},
		{patched(sound, 0, widthsAt, 33, 32), 0, 0, ErrDamaged},
	} {
		if list, err := entriesAt(t, Open(input(c.data)), c.page); len(list) != c.docs || !errors.Is(err, c.err) {
			t.Errorf("case %d: %d documents, %v", i, len(list), err)
		}
	}
}

func TestAFileThatShrinksIsNotDamaged(t *testing.T) {
	sound := twoKeys()
	for _, size := range []int{1, 200, bitstream.PageBytes, 2*bitstream.PageBytes + 30, 6 * bitstream.PageBytes} {
		in := input(sound[:size])
		in.Size = int64(len(sound))
		d, err := Format.Open(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		c := cursor.New(t.Context(), in.Source, in.Whole())
		d.Decode(c)
		if _, err := entriesAt(t, Open(in), 6); !errors.Is(err, cursor.ErrShrunk) ||
			!errors.Is(c.Err(), cursor.ErrShrunk) || len(c.Log().Findings) > 0 {
			t.Errorf("with %d bytes left: %v, %v, %v", size, err, c.Err(), c.Log().Findings)
		}
	}
}

// repeating is one page, over and over.
type repeating struct {
	page  []byte
	reads int
}

func (r *repeating) ReadAt(p []byte, offset int64) (int, error) {
	r.reads++
	for n := 0; n < len(p); {
		n += copy(p[n:], r.page[(offset+int64(n))%bitstream.PageBytes:])
	}
	return len(p), nil
}

func TestAHugeFileShowsAtOnce(t *testing.T) {
	sound := twoKeys()
	for name, page := range map[string][]byte{"zeros": make([]byte, bitstream.PageBytes), "tables": pageOf(sound, 0)} {
		file := &repeating{page: page}
		in := &format.Input{Source: cursor.Source{ReaderAt: file, Size: 16 << 30}}
		d, err := Format.Open(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		node := Format.Root(in.Source, d)
		for range 3 {
			branch, err := node.Open(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			node = branch.Nodes[0]
		}
		if file.reads > 60_000 {
			t.Errorf("%s: the first nodes have taken %d reads", name, file.reads)
		}
	}
}

// FuzzExtension lays its bytes over a sound file, so that it gets past the table.
func FuzzExtension(f *testing.F) {
	sound := write(fromPrevious, keyOf(2, 0))
	f.Add(uint16(0), []byte{}, uint16(0))
	f.Add(uint16(20), []byte{0xFF, 0xFF, 0xFF, 0xFF}, uint16(5000))
	f.Add(uint16(bitstream.PageBytes+4), slices.Repeat([]byte{0xFF}, 40), uint16(0))
	f.Add(uint16(2*bitstream.PageBytes+4), pageOf(sound, 1)[4:240], uint16(3900))
	f.Fuzz(func(t *testing.T, at uint16, patch []byte, cut uint16) {
		data := slices.Clone(sound)
		copy(data[int(at)%len(data):], patch)
		data = data[:len(data)-int(cut)%len(data)]
		if decodetest.Sometimes(32, data) { // a coding table alone has over 1,000 nodes
			sniff(input(data))
			decode(t, data)
		}
		d, err := Format.Open(t.Context(), input(data))
		if err != nil {
			t.Fatal(err)
		}
		src := input(data).Source
		c := cursor.New(t.Context(), src, src.Whole())
		Format.Run(c, d, d.Decode)
		if c.Err() != nil {
			t.Fatal(c.Err())
		}
		list, _ := entriesAt(t, Open(input(data)), 0)
		for i := 1; i < len(list); i++ {
			if list[i].Doc <= list[i-1].Doc {
				t.Fatalf("document %d follows %d", list[i].Doc, list[i-1].Doc)
			}
		}
	})
}

// BenchmarkCheck shows the same speed at ten times the size, sound or damaged.
func BenchmarkCheck(b *testing.B) {
	for _, pages := range []int{500, 5000} {
		sound := write(fromPrevious, keyOf(pages, 0))
		noise := make([]byte, len(sound))
		_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
		for page := range pages + 1 {
			sign(pageOf(noise, page))
		}
		for name, data := range map[string][]byte{
			"sound": sound, "wrong table": patched(sound, 0, widthsAt+2*128, 6, 32), "zeros": make([]byte, len(sound)), "noise": noise,
		} {
			b.Run(fmt.Sprintf("%s/%d", name, pages), func(b *testing.B) {
				b.SetBytes(int64(len(data)))
				for in := input(data); b.Loop(); {
					d, err := Format.Open(b.Context(), in)
					if err != nil {
						b.Fatal(err)
					}
					d.Decode(cursor.New(b.Context(), in.Source, in.Whole()))
				}
			})
		}
	}
}
