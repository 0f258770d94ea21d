package sample

import (
	"encoding/binary"
	"math/bits"
)

// The geometry of a BitStream file (MS-CIFO 2.2.1).
const (
	PageSize = 4096  // bytes in a page, with its two signatures
	PageBits = 32704 // stream bits in a page

	pageWords = PageBits / 32
)

// BitWriter builds a BitStream (MS-CIFO 2.2.1 and 2.2.2). The zero value is an
// empty stream.
type BitWriter struct {
	words   []uint32
	partial uint64 // its low `pending` bits follow words
	pending uint
	dropped int64 // words that came before words, and have gone to a file
}

// Len returns the number of bits written.
func (w *BitWriter) Len() int64 {
	return (w.dropped+int64(len(w.words)))*32 + int64(w.pending)
}

// Bits writes the low n bits of v, most significant first. n is at most 32.
func (w *BitWriter) Bits(v uint32, n int) {
	w.put(uint64(v)&(1<<n-1), uint(n))
}

// put is Bits for a value that is known to fit.
func (w *BitWriter) put(v uint64, n uint) {
	w.partial = w.partial<<(n&63) | v
	w.pending += n
	if w.pending >= 32 {
		w.pending -= 32
		w.words = append(w.words, uint32(w.partial>>(w.pending&63)))
	}
}

// Flag writes one bit.
func (w *BitWriter) Flag(set bool) {
	if set {
		w.put(1, 1)
	} else {
		w.put(0, 1)
	}
}

// Bytes writes each byte as an 8-bit field.
func (w *BitWriter) Bytes(b []byte) {
	for _, c := range b {
		w.put(uint64(c), 8)
	}
}

// Align writes zeros up to the next DWORD boundary.
func (w *BitWriter) Align() { w.put(0, -w.pending&31) }

// AlignPage writes zeros up to the next page boundary.
func (w *BitWriter) AlignPage() {
	w.Align()
	for w.Len()%PageBits != 0 {
		w.put(0, 32)
	}
}

// Compress writes v as BitCompress(k), in its shortest form. k is at most 32.
func (w *BitWriter) Compress(v uint32, k int) {
	wide := uint64(v)
	switch {
	case k < 32 && wide>>k == 0:
		w.put(wide<<1, uint(k)+1)
	case k < 29 && wide>>(k+2) == 0:
		w.put(wide>>2<<4|8|wide&3<<1, uint(k)+4)
	default:
		extra, last := 0, 1
		for k+extra < bits.Len32(v) {
			last++
			extra += last
		}
		w.put(wide>>extra, uint(k))
		for group := 2; group <= last; group++ {
			extra -= group
			w.put(1<<group|wide>>extra&(1<<group-1), uint(group)+1)
		}
		w.put(0, 1)
	}
}

// Pid writes a property id as PidCompress.
func (w *BitWriter) Pid(pid uint32) {
	w.Flag(pid != 1)
	if pid != 1 {
		w.Compress(pid, 4)
	}
}

// Count writes a number of documents as DocIDCountCompress, which stores n+1.
func (w *BitWriter) Count(n uint32) {
	n++
	switch {
	case n < 16:
		w.Bits(n, 4)
	case n < 256:
		w.Bits(n, 12)
	default:
		w.Bits(0, 12)
		w.Bits(n, 32)
	}
}

// PrefixSuffix writes two key lengths as PrefixSuffixCompress.
func (w *BitWriter) PrefixSuffix(prefix, suffix int) {
	if prefix < 16 && suffix < 16 && prefix+suffix > 0 {
		w.Bits(uint32(prefix<<4|suffix), 8)
	} else {
		w.Bits(uint32(prefix<<8|suffix), 24)
	}
}

// Key writes the lengths and the suffix that turn previous into key.
func (w *BitWriter) Key(previous, key []byte) {
	n := 0
	for n < len(previous) && n < len(key) && previous[n] == key[n] {
		n++
	}
	w.PrefixSuffix(n, len(key)-n)
	w.Bytes(key[n:])
}

// Patch fills in an n-bit field at stream bit at, which was written as zeros.
func (w *BitWriter) Patch(at int64, v uint32, n int) {
	for i, mask := range wordMasks(at, v, n) {
		switch word := at/32 + int64(i) - w.dropped; {
		case mask == 0 || word < 0:
		case word < int64(len(w.words)):
			w.words[word] |= mask
		default:
			w.partial |= uint64(mask >> (32 - w.pending))
		}
	}
}

// wordMasks spreads an n-bit field at stream bit at over the two DWORDs that it may touch.
func wordMasks(at int64, v uint32, n int) [2]uint32 {
	both := uint64(v) << (64 - n) >> (at % 32)
	return [2]uint32{uint32(both >> 32), uint32(both)}
}

// Raw returns the stream as little-endian DWORDs, without pages.
func (w *BitWriter) Raw() []byte {
	return appendWords(nil, w.allWords()...)
}

// Pages returns the stream as a file of at least one page, padded with zeros.
func (w *BitWriter) Pages(signature uint32) []byte {
	words := w.allWords()
	pages := max(1, (len(words)+pageWords-1)/pageWords)
	words = append(words, make([]uint32, pages*pageWords-len(words))...)
	return appendPages(nil, words, signature)
}

func (w *BitWriter) allWords() []uint32 {
	words := w.words[:len(w.words):len(w.words)]
	if w.pending > 0 {
		words = append(words, uint32(w.partial<<(32-w.pending)))
	}
	return words
}

// appendPages frames words, a whole number of pages, with their signatures.
func appendPages(b []byte, words []uint32, signature uint32) []byte {
	for ; len(words) > 0; words = words[pageWords:] {
		b = appendWords(b, signature)
		b = appendWords(b, words[:pageWords]...)
		b = appendWords(b, signature)
	}
	return b
}

func appendWords(b []byte, words ...uint32) []byte {
	for _, word := range words {
		b = binary.LittleEndian.AppendUint32(b, word)
	}
	return b
}

// FileBit returns the byte of a BitStream file that holds a stream bit, and the bit's mask.
func FileBit(streamBit int64) (offset int64, mask byte) {
	r := streamBit % PageBits
	return streamBit/PageBits*PageSize + 4 + r/32*4 + 3 - r%32/8, 0x80 >> (r % 8)
}

// log2 is the specification's logarithm: the number of bits in n.
func log2(n int) int { return bits.Len(uint(n)) }
