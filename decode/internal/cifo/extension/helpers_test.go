package extension

import (
	"encoding/binary"
	"slices"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

// The places of some fields, in bits from the start of a page's data.
const (
	widthsAt   = 16 + 32 + 64 // BitsUsed of the first category; the others follow every 128 bits
	codesAt    = 16 + 32 + categories*128
	lastAt     = 16
	leftAt     = 48
	marksAt    = 80
	codeBits   = 10 // each symbol's code is its number plus a shift
	valueWidth = 7  // of category 2
	pageDocs   = 40
	markEvery  = 16
)

// A testKey is the ids of a key. Its codes are shifted by a number of its own.
type testKey struct {
	ids   []uint32
	shift uint32
}

// keyOf returns a key of some data pages, with gaps of all three sizes.
func keyOf(pages int, shift uint32) testKey {
	k, id := testKey{shift: shift}, uint32(0)
	for i := range pages * pageDocs {
		id += []uint32{2, 1, 3, 127, 128, 5, 70_000}[i%7]
		k.ids = append(k.ids, id)
	}
	return k
}

func valueOf(i int) uint32 { return uint32(i/3%100 + 1) }

// write returns a file of keys, each with pageDocs documents to a page.
func write(r reading, keys ...testKey) []byte {
	var w sample.BitWriter
	for _, k := range keys {
		w.Bits(tableSignature, 16)
		w.Bits(categories, 32)
		for i, width := range []uint32{0, 3, valueWidth, 10, 24} {
			for _, field := range []uint32{symbolsEach, threshold, width, uint32(i) * symbolsEach} {
				w.Bits(field, 32)
			}
		}
		for symbol := range uint32(categories * symbolsEach) {
			w.Bits(codeBits, 5)
			w.Bits(symbol+k.shift, codeBits)
		}
		w.AlignPage()
		for first := 0; first < len(k.ids); first += pageDocs {
			k.writePage(&w, r, first)
		}
	}
	return w.Pages(2)
}

func (k testKey) writePage(w *sample.BitWriter, r reading, first int) {
	start, ids, tag := w.Len(), k.ids[first:first+pageDocs], uint32(moreTag)
	if first+pageDocs == len(k.ids) {
		tag = lastTag
	}
	w.Bits(tag, 8)
	w.Bits((pageDocs+markEvery-1)/markEvery, 8)
	w.Bits(ids[pageDocs-1], 32)
	w.Bits(uint32(len(k.ids)-first), 32)
	w.Bytes(make([]byte, maxBookmarks*entryBits/8))
	mark := func(i int, field int64, value uint32, width int) {
		if i%markEvery == 0 {
			w.Patch(start+marksAt+int64(i/markEvery)*entryBits+field, value, width)
		}
	}
	stored := func(i int) bool { return i%markEvery == 0 || valueOf(first+i) != valueOf(first+i-1) }
	for i, id := range ids {
		gap := id
		if i > 0 || first > 0 && r == fromPrevious {
			gap -= k.ids[first+i-1]
		} else if first > 0 && r == fromDirectory {
			gap = 0
		}
		mark(i, 0, id, 32)
		mark(i, 32, uint32(i), 16)
		mark(i, 48, uint32(w.Len()-start), 16)
		rest := min(gap, threshold) + min(gap>>16, 1)
		symbol := rest + k.shift
		if stored(i) {
			w.Bits(symbol+2*symbolsEach, codeBits)
		} else {
			w.Bits(symbol, codeBits)
		}
		if rest >= threshold {
			w.Bits(gap, 16<<(rest-threshold))
		}
	}
	for i := range ids {
		mark(i, 64, uint32(w.Len()-start), 16)
		if stored(i) {
			w.Bits(valueOf(first+i), valueWidth)
		}
	}
	w.AlignPage()
}

// patched returns a copy of a file with another value in a field of a page.
func patched(data []byte, page, bit int64, value uint32, width int) []byte {
	data = slices.Clone(data)
	for i := range width {
		offset, mask := sample.FileBit(page*bitstream.PageBits + bit + int64(i))
		data[offset] &^= mask
		if value>>(width-1-i)&1 != 0 {
			data[offset] |= mask
		}
	}
	return data
}

// offsetOf returns the byte of the file that holds a bit of a page's data.
func offsetOf(page, bit int64) int64 { return bitstream.FileBit(page*bitstream.PageBits+bit) / 8 }

func pageOf(data []byte, page int) []byte {
	return data[page*bitstream.PageBytes:][:bitstream.PageBytes]
}

// sign gives a page sound signatures.
func sign(page []byte) {
	binary.LittleEndian.PutUint32(page, 2)
	binary.LittleEndian.PutUint32(page[len(page)-4:], 2)
}

func input(data []byte) *format.Input { return decodetest.Files{"x.chk": data}.Input("x.chk") }

func decode(t *testing.T, data []byte) decodetest.Decoded {
	t.Helper()
	return decodetest.Decode(t, Format, input(data))
}

// entriesAt returns the documents of the key at a page, and the error that ends them.
func entriesAt(t *testing.T, f *File, page int64) (list []Entry, _ error) {
	t.Helper()
	for entries, err := range f.Pages(t.Context(), page) {
		if err != nil {
			return list, err
		}
		list = append(list, entries...)
	}
	return list, nil
}
